"""The raw bound by prices, before `extremes` clips it, against brute force and the bounds that it contains."""

import math
import threading
from fractions import Fraction
from itertools import combinations, pairwise, permutations, product
from statistics import median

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
from dtspms.solvers.prices.ascent import Ascent, price_bound
from dtspms.solvers.prices.loops import END, GO, MOST_PRICE, dearest_tops, relaxed_plan
from dtspms.solvers.prices.units import Units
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
    there, back = (sorted(orderings, key=each.get) for each in lengths)
    best = math.inf
    for first in there:
        for second in back:
            if lengths[0][first] + lengths[1][second] >= best:
                break
            if not set(combinations(first, k + 1)) & set(combinations(second[::-1], k + 1)):
                best = lengths[0][first] + lengths[1][second]
    return best


def exact_optimum(instance):
    """Without the capacity, and in fractions, so that floats get no tolerance."""
    sign = 1 if instance.goal == "min" else -1
    cities = (np.vectorize(Fraction, [object])(d.astype(object)) for d in (instance.pickup, instance.delivery.T))
    return sign * optimum_without_capacity(*(sign * d for d in cities), instance.stacks)


def is_a_bound(bound, opt, goal):
    return bound <= opt if goal == "min" else bound >= opt


def with_tables(costs, k, tables):
    both = Ascent(np.array(costs, np.int32), k)
    for city, own in zip((both.pickup, both.delivery), tables):
        city.tables[:] = own
        city.solve(city.all_arcs)
    both.solve_plan()
    return both


def raw(instance, effort=1, time_limit=None):
    """From a poor solution, so that the ascent does not stop at the optimum."""
    return price_bound(dtspms.solve(instance, "random"), effort, time_limit, progress=False)


@st.composite
def cases(draw):
    n = draw(st.integers(1, 5))
    return n, draw(st.integers(1, n)), np.random.default_rng(draw(st.integers(0, 10**6)))


NUMBERS = {
    "ints": lambda d: d,
    "zeros": lambda d: d // 70,
    "wide ints": lambda d: d * 10**13 + 2**20 - 1,
    "uneven ints": lambda d: d * 1_000_003 + d**3,
    "thirds": lambda d: d * Fraction(1, 3),
    "floats": lambda d: d * 0.1,
    "tiny floats": lambda d: d * 1e-200,
    "the tiniest floats": lambda d: d * 5e-324,
    "forbidden roads": lambda d: np.where(d > 80, 1e20, d / 7),
    "floats of all sizes": lambda d: 10.0 ** (5 * d - 250),
}


def random_instance(n, k, rng, numbers, goal):
    pickup, delivery = (
        NUMBERS[numbers](d) * ~np.eye(n + 1, dtype=bool) for d in rng.integers(0, 100, (2, n + 1, n + 1))
    )
    return dtspms.Instance(pickup, delivery, stacks=k, capacity=n, goal=goal)


@pytest.mark.parametrize("goal", ["min", "max"])
@given(cases(), st.sampled_from(list(NUMBERS)), st.sampled_from([0, 30, 3000, MOST_PRICE]), st.sampled_from([0, 2000]))
def test_no_tables_or_multipliers_carry_the_bound_past_the_optimum(goal, case, numbers, price, multiplier):
    n, k, rng = case
    instance = random_instance(n, k, rng, numbers, goal)
    opt, units = exact_optimum(instance), Units(dtspms.solve(instance, "random"))
    both = with_tables(units.cities, k, rng.integers(-price, price + 1, (2, 2, n + 1, n + 1)))
    assert is_a_bound(units.value(both.bound()), opt, goal)
    for part in both.plan, both.pickup.tour, both.delivery.tour:
        part.multipliers[:, 1:] = rng.integers(-multiplier, multiplier + 1, (2, n))
    # Arbitrary tables give a loose bound, so the steps take them to where an error of one unit shows.
    in_units = optimum_without_capacity(*units.cities.astype(int), k)
    for step in np.geomspace(price + 2000, 1, 20).astype(int).tolist():
        both.run_round(step)
        assert both.bound() <= in_units
    assert is_a_bound(units.value(in_units), opt, goal)


@pytest.mark.parametrize("goal", ["min", "max"])
@pytest.mark.parametrize("numbers", NUMBERS)
def test_the_tuned_bound_comes_close_to_the_optimum_and_never_passes_it(numbers, goal):
    shares = []
    for n, k in (1, 1), (2, 2), (3, 2), (4, 1), (4, 2), (4, 3), (4, 4), (5, 2):
        instance = random_instance(n, k, np.random.default_rng([n, k]), numbers, goal)
        opt, bound = exact_optimum(instance), raw(instance, 0.03)
        assert is_a_bound(bound, opt, goal)
        shares.append(Fraction(bound) / opt if opt else 1)
    if numbers not in ("forbidden roads", "floats of all sizes"):  # there a random solution is no guide to the scale
        assert abs(median(shares) - 1) < 0.02


@given(cases(), st.sampled_from([1, 50, MOST_PRICE]))
def test_the_dearest_tops_follow_their_definition(case, price):
    n, k, rng = case
    vertices = range(n + 1)
    tables = rng.choice([-price, price, *rng.integers(-price, price, 6)], (2, n + 1, n + 1)).astype(np.int32)
    go, end = tables[GO].T.astype(int), tables[END].T.astype(int)
    np.fill_diagonal(go, 0)

    def payment(tops, u, v):  # the leg of the first top ends
        now = [end[w, v] if place == 0 or v == 0 else go[w, v] for place, w in enumerate(tops)]
        return sum(now) - sum(go[w, u] for w in tops)

    for u, v in permutations(vertices, 2):
        others = [0] * (k - 1) * (v != 0) + [w for w in vertices if u and w not in (0, u, v)]
        possible = {each for tops in set(combinations(others, k - 1)) for each in permutations([u, *tops])}
        tops = np.zeros(k, np.int64)
        paid = dearest_tops(tables, u, v, tops, np.zeros(n + 1, np.int32))
        assert tuple(tops) in possible
        assert paid == payment(tops, u, v) == max(payment(each, u, v) for each in possible)


def planted(n, k, goal):
    """An instance and its optimum: a hidden solution has the cheapest arc out of each vertex.

    Tolls for entering, which every tour pays, hide that from the bound's first reduction.
    """
    rng = np.random.default_rng(n)
    hidden = dtspms.solve(generate.symmetric(n, stacks=k), "random")
    cities, opt = [], 0
    for tour in hidden.pickup, hidden.delivery:
        d = rng.integers(20, 200, (n + 1, n + 1))
        d[tour, np.roll(tour, -1)] = rng.integers(0, 20, n + 1)
        d += rng.integers(0, 300, n + 1)
        d = d if goal == "min" else 500 - d
        np.fill_diagonal(d, 0)
        cities.append(d)
        opt += d[tour, np.roll(tour, -1)].sum()
    instance = dtspms.Instance(*cities, stacks=k, goal=goal)
    return instance, opt


@pytest.mark.parametrize(
    ("n", "k", "goal", "effort"),
    [(110, 2, "min", 1), (130, 3, "max", 1), pytest.param(520, 2, "min", 8, marks=pytest.mark.slow)],
)
def test_the_bound_comes_close_to_a_planted_optimum_and_never_passes_it(n, k, goal, effort):
    instance, opt = planted(n, k, goal)
    poor = dtspms.solve(instance, "directed")
    bound = price_bound(poor, effort, progress=False)
    assert is_a_bound(bound, opt, goal)
    assert abs(bound - opt) < 0.25 * abs(Units(poor).value(0) - opt)


@given(cases())
def test_the_relaxed_plan_is_the_cheapest_forest_and_never_above_a_plan(case):
    n, k, rng = case
    cost, multipliers = rng.integers(-50, 50, (n + 1, n + 1), np.int32), rng.integers(-9, 9, (2, n + 1), np.int32)
    multipliers[:, 0] = 0
    found = relaxed_plan(cost, multipliers, np.zeros((n + k, 2), np.int64))
    assert found <= cheapest_plan(cost, k)
    charged = cost + multipliers[0][:, None] + multipliers[1]
    pairs = nx.Graph((u, v, {"weight": min(charged[u, v], charged[v, u])}) for u, v in combinations(range(1, n + 1), 2))
    forest = sorted(edge["weight"] for *_, edge in nx.minimum_spanning_edges(pairs))[: n - k]
    assert found == sum(forest + sorted(charged[0, 1:])[:k] + sorted(charged[1:, 0])[:k]) - multipliers.sum()


@pytest.mark.parametrize("k", [1, 2, 3])
def test_two_choices_of_prices_give_the_two_older_bounds(k):
    instance = generate.metric(5, k, symmetric=False, stacks=k)
    costs = [k * instance.pickup, k * instance.delivery.T]

    def theorem(share):
        both = with_tables(costs, k, [cost.T * share // k for cost in costs])
        cities = both.pickup, both.delivery
        tours = sum(cheapest_plan(city.rest, 1) for city in cities)
        exact = tours + cheapest_plan(sum(city.tables[END] for city in cities), k)
        assert both.bound() <= exact
        return Fraction(int(exact), k)

    assert theorem(0) == two_tsp_bound(instance)
    assert theorem(1) >= Fraction(tsp.exact(instance.tsp_sum).value, k)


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


def test_it_does_nothing_without_effort_time_or_memory(monkeypatch):
    monkeypatch.setattr(ascent, "PricedCity", None)
    assert raw(LARGE, 0) == raw(LARGE, time_limit=0) == raw(generate.euclidean(1001), 100) == 0
    assert raw(generate.euclidean(500, stacks=100), math.inf) == 0
    assert raw(LARGE.opposite(), 0) == math.inf
    monkeypatch.setenv("DTSPMS_MEMORY_GB", "0.0001")
    assert raw(LARGE) == 0


def test_a_time_limit_shrinks_the_steps_and_ends_them(monkeypatch):
    steps = []
    monkeypatch.setattr(Clock, "elapsed", property(lambda _: len(steps)))
    monkeypatch.setattr(Ascent, "run_round", lambda self, step, pool: steps.append(step))
    raw(LARGE, math.inf, 100)
    assert len(steps) == 100
    assert steps[-1] < steps[0] / 100


def test_effort_narrows_both_intervals_for_either_goal():
    instance = generate.asymmetric(16)
    without, narrowed = (dtspms.extremes(instance, exact=False, effort=effort) for effort in (0, 1))
    truth = dtspms.extremes(instance)
    assert without.opt.low == two_tsp_bound(instance) < narrowed.opt.low <= truth.opt.low
    assert without.wor.high == two_tsp_bound(instance.opposite()) > narrowed.wor.high >= truth.wor.high
    opposite = dtspms.extremes(instance.opposite(), exact=False, effort=1)
    assert (opposite.wor, opposite.opt) == (narrowed.opt, narrowed.wor)


@pytest.mark.parametrize("goal", ["min", "max"])
@pytest.mark.parametrize("orders", [22, 45])
@pytest.mark.parametrize("change", [-50, 50, None])
def test_exact_with_a_time_limit_keeps_the_better_bound(monkeypatch, goal, orders, change):
    instance = generate.symmetric(orders, goal=goal)
    old, better = 600 if goal == "min" else 10_000, max if goal == "min" else min
    by_prices = old + change if change else raw(instance, 0)
    monkeypatch.setattr("dtspms.solvers.exact.price_bound", lambda *_, **__: by_prices)
    monkeypatch.setattr("dtspms.solvers.exact.Tables.close_gap", lambda *_: None)
    monkeypatch.setattr("dtspms.solvers.exact.two_tsp_bound", lambda *_: old)
    monkeypatch.setattr("dtspms.solvers.exact.search", lambda *_, **__: dtspms.solve(instance, "random"))
    assert dtspms.solve(instance, time_limit=60).bound == better(old, by_prices)


def test_the_command_line_reports_it(tmp_path, capsys):
    dtspms.save(instance := generate.euclidean(30), tmp_path / "instance.json")
    assert main(["solve", str(tmp_path / "instance.json"), "--method", "apx"]) == 0
    bound = int(capsys.readouterr().out.split("OPT >= ")[1])
    assert 1.05 * two_tsp_bound(instance) < bound <= dtspms.solve(instance, "search", iterations=3000).value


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
