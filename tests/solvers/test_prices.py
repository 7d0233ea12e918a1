"""The raw bound by prices, before `extremes` clips it, against brute force and the bounds that it contains."""

import math
import threading
from fractions import Fraction
from itertools import combinations, pairwise, permutations, product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dtspms
from dtspms import generate, tsp
from dtspms.cli import main
from dtspms.solvers.exact import two_tsp_bound
from dtspms.solvers.prices import ascent
from dtspms.solvers.prices.ascent import Ascent, PricedCity, price_bound
from dtspms.solvers.prices.loops import MOST_PRICE, relaxed_plan
from dtspms.support.clock import Clock


def plans(n, k):
    """The arcs of every plan with k stacks, none of them empty."""
    for ordering, cuts in product(permutations(range(1, n + 1)), combinations(range(1, n), k - 1)):
        yield [arc for a, b in pairwise([0, *cuts, n]) for arc in pairwise([0, *ordering[a:b], 0])]


def cheapest_plan(cost, k):
    return min(sum(cost[arc] for arc in plan) for plan in plans(len(cost) - 1, k))


def optimum_without_capacity(pickup, delivery, k):
    """Both tours climb. They fit k stacks unless k + 1 orders are visited in opposite sequences."""
    orderings = list(permutations(range(1, len(pickup))))
    lengths = [{each: sum(d[arc] for arc in pairwise([0, *each, 0])) for each in orderings} for d in (pickup, delivery)]
    for there, back in sorted(product(orderings, repeat=2), key=lambda pair: lengths[0][pair[0]] + lengths[1][pair[1]]):
        if not set(combinations(there, k + 1)) & set(combinations(back[::-1], k + 1)):
            return lengths[0][there] + lengths[1][back]


def raw(instance, effort=1, time_limit=None):
    """From a poor solution, so that the ascent does not stop at the optimum."""
    return price_bound(dtspms.solve(instance, "random"), effort, time_limit, progress=False)


@st.composite
def cases(draw):
    n = draw(st.integers(1, 5))
    return n, draw(st.integers(1, n)), np.random.default_rng(draw(st.integers(0, 10**6)))


@given(
    cases(), st.sampled_from([2, 10, 100]), st.sampled_from([1, 2, 10, 100, MOST_PRICE]), st.sampled_from([0, 1, 20])
)
def test_no_prices_or_multipliers_lift_the_bound_above_the_optimum(case, distance, price, multiplier):
    n, k, rng = case
    costs = rng.integers(0, distance, (2, n + 1, n + 1))
    opt = optimum_without_capacity(*costs, k)
    both = Ascent(*(PricedCity(cost, k, rng.integers(0, price, (n + 1,) * 3)) for cost in costs))
    for part in both, both.pickup, both.delivery:
        part.multipliers[:] = rng.integers(-multiplier, multiplier + 1, (2, n + 1))
    both.pickup.solve(), both.delivery.solve()
    for step in rng.integers(1, distance, 30).tolist():
        assert both.bound() <= opt
        both.move(step)


@given(cases(), st.sampled_from([2, 50, MOST_PRICE]))
def test_legs_and_rests_follow_their_definitions_after_any_steps(case, price):
    n, k, rng = case
    costs, vertices = rng.integers(0, 99, (2, n + 1, n + 1)), range(n + 1)
    both = Ascent(*(PricedCity(cost, k, rng.integers(0, price + 1, (n + 1,) * 3)) for cost in costs))
    for step in rng.integers(1, price + 1, 4).tolist():
        both.bound()
        both.move(step)
    city, prices = both.pickup, both.pickup.prices.astype(int)
    for u, v in permutations(vertices, 2):
        others = [0] * (k - 1) + [i for i in vertices if u and i not in (0, u, v)]
        paid = max(prices[[u, *tops], u, v].sum() for tops in combinations(others, k - 1))
        assert city.rest[u, v] == costs[0, u, v] - paid
        roads = nx.DiGraph((a, b, {"p": prices[u, a, b]}) for a, b in permutations(vertices, 2) if a or not u)
        assert city.legs[u, v] == nx.shortest_path_length(roads, u, v, "p")


@given(cases())
def test_the_relaxed_plan_is_the_cheapest_forest_and_never_above_a_plan(case):
    n, k, rng = case
    cost, multipliers = rng.integers(-50, 50, (n + 1, n + 1)), rng.integers(-9, 9, (2, n + 1))
    found = relaxed_plan(cost, multipliers, np.zeros((n + k, 2), np.int64))
    assert found <= cheapest_plan(cost, k)
    multipliers[:, 0] = 0
    charged = cost + multipliers[0][:, None] + multipliers[1]
    pairs = nx.Graph((u, v, {"weight": min(charged[u, v], charged[v, u])}) for u, v in combinations(range(1, n + 1), 2))
    forest = sorted(edge["weight"] for *_, edge in nx.minimum_spanning_edges(pairs))[: n - k]
    assert found == sum(forest + sorted(charged[0, 1:])[:k] + sorted(charged[1:, 0])[:k]) - multipliers.sum()


@pytest.mark.parametrize("k", [1, 2, 3])
def test_two_choices_of_prices_give_the_two_older_bounds(k):
    instance = generate.metric(5, k, symmetric=False, stacks=k)
    costs = [k * instance.pickup, k * instance.delivery.T]

    def theorem(share):
        cities = [PricedCity(cost, k, np.array([cost * share // k] * 6)) for cost in costs]
        exact = sum(cheapest_plan(city.rest, 1) for city in cities) + cheapest_plan(sum(c.legs for c in cities), k)
        assert Ascent(*cities).bound() <= exact
        return Fraction(int(exact), k)

    assert theorem(0) == two_tsp_bound(instance)
    assert theorem(1) == Fraction(int(cheapest_plan(instance.tsp_sum.distances, k)), k)
    assert theorem(1) >= Fraction(tsp.exact(instance.tsp_sum).value, k)


NUMBERS = {
    "ints": lambda d: d,
    "zeros": lambda d: d // 70,
    "wide ints": lambda d: d * 10**13 + 2**20 - 1,
    "thirds": lambda d: d * Fraction(1, 3),
    "floats": lambda d: d * 0.1,
    "tiny floats": lambda d: d * 1e-200,
    "forbidden roads": lambda d: np.where(d > 80, 1e20, d / 7),
}


@pytest.mark.slow
@pytest.mark.parametrize("numbers", NUMBERS)
def test_rounding_never_raises_the_tuned_bound(numbers):
    shares = []
    for n, seed in product(range(1, 6), range(2)):
        base, k = generate.asymmetric(n, seed), 1 + (n + seed) % 4
        pickup, delivery = (NUMBERS[numbers](d) for d in (base.pickup, base.delivery))
        instance = dtspms.Instance(pickup, delivery, stacks=k, capacity=n)
        opt = optimum_without_capacity(instance.pickup, instance.delivery.T, k)
        bound = raw(instance)
        assert bound <= opt * (1 + 1e-15 if isinstance(bound, float) else 1)
        shares.append(bound / opt if opt else 1)
    assert max(shares) > 0.99


def test_whole_numbers_are_rounded_up_so_the_bound_can_meet_the_optimum():
    instances = [generate.metric(3, seed, capacity=3) for seed in range(8)]
    assert sum(raw(instance) == dtspms.solve(instance).value for instance in instances) >= 2


LARGE = generate.euclidean(50, 1)


def test_the_bound_repeats_with_or_without_threads_and_halves_the_gap(monkeypatch):
    found = dtspms.solve(LARGE, "search", iterations=3000)
    bound = price_bound(found, 0.2, progress=False)
    monkeypatch.setattr(ascent, "THREAD_ORDERS", 0)
    assert price_bound(found, 0.2, 1000, progress=False) == bound
    assert 0 < found.value - bound < (found.value - two_tsp_bound(LARGE)) * 0.6


def test_it_does_nothing_without_effort_time_or_memory_or_for_a_maximum(monkeypatch):
    monkeypatch.setattr(ascent, "PricedCity", None)
    assert raw(LARGE, 0) == raw(LARGE, time_limit=0) == raw(LARGE.opposite()) == raw(generate.euclidean(301)) == 0
    monkeypatch.setenv("DTSPMS_MEMORY_GB", "0.0001")
    assert raw(LARGE) == 0


def test_a_time_limit_shrinks_the_steps_and_ends_them(monkeypatch):
    steps, move = [], Ascent.move
    monkeypatch.setattr(Clock, "elapsed", property(lambda _: len(steps)))
    monkeypatch.setattr(Ascent, "move", lambda self, step, pool: (steps.append(step), move(self, step, pool)))
    raw(LARGE, math.inf, 100)
    assert len(steps) == 100
    assert steps[-1] < steps[0] / 100


def test_effort_raises_the_bound_on_the_least_value_for_either_goal():
    instance = generate.asymmetric(12)
    without, least = (dtspms.extremes(instance, exact=False, effort=effort) for effort in (0, 1))
    assert without.opt.low == two_tsp_bound(instance) < least.opt.low
    assert without.wor == least.wor
    assert dtspms.extremes(instance.opposite(), exact=False, effort=1).wor == least.opt


@pytest.mark.parametrize("goal", ["min", "max"])
@pytest.mark.parametrize("orders", [22, 45])
def test_exact_with_a_time_limit_takes_the_bound_only_for_a_minimum(monkeypatch, goal, orders):
    instance = generate.symmetric(orders, goal=goal)
    old = two_tsp_bound(instance)
    monkeypatch.setattr("dtspms.solvers.exact.price_bound", lambda *_, **__: old + 50)
    monkeypatch.setattr("dtspms.solvers.exact.Tables.close_gap", lambda *_: None)
    monkeypatch.setattr("dtspms.solvers.exact.two_tsp_bound", lambda *_: old)
    monkeypatch.setattr("dtspms.solvers.exact.search", lambda *_, **__: dtspms.solve(instance, "random"))
    assert dtspms.solve(instance, time_limit=60).bound == old + 50 * (goal == "min")


def test_the_command_line_reports_it(tmp_path, capsys):
    dtspms.save(instance := generate.euclidean(30), tmp_path / "instance.json")
    assert main(["solve", str(tmp_path / "instance.json"), "--method", "apx"]) == 0
    assert int(capsys.readouterr().out.split("OPT >= ")[1]) > 1.05 * two_tsp_bound(instance)


def test_it_shows_progress_and_an_interrupt_leaves_no_thread(monkeypatch, capsys):
    monkeypatch.setattr("dtspms.support.progress.QUIET_SECONDS", 0)
    monkeypatch.setattr(ascent, "THREAD_ORDERS", 0)
    found, bound = dtspms.solve(LARGE, "random"), Ascent.bound
    price_bound(found, 0.01, progress=True)
    assert "prices: bound" in capsys.readouterr().err
    before, calls = threading.active_count(), iter(range(5, -1, -1))

    def interrupted(self):
        if not next(calls):
            raise KeyboardInterrupt
        return bound(self)

    monkeypatch.setattr(Ascent, "bound", interrupted)
    with pytest.raises(KeyboardInterrupt):
        price_bound(found, 1, progress=False)
    assert threading.active_count() <= before
