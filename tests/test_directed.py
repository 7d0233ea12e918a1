"""The method "directed": its structure on every shape and direction, and its guarantee."""

from fractions import Fraction
from itertools import combinations, product

import brute
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings

import dtspms
from dtspms import apx, directed, families, generate
from dtspms.claims.shapes import loading_shapes
from dtspms.problem.distances import arcs


@pytest.fixture
def little_memory(monkeypatch):
    """Large plans then get the rough tours, for which the guarantee must hold too."""
    monkeypatch.setenv("DTSPMS_MEMORY_GB", "0.03")


def directions(matching):
    """Every way to direct the edges, with the depot's leaving it."""
    return product(*([(u, v)] if u == 0 else [(u, v), (v, u)] for u, v in matching))


def can_drive(plan, wanted):
    """Whether some tour climbs the plan and has all the arcs: they must close no cycle when they are contracted."""
    block = {v: arc for arc in wanted for v in arc}
    below = [(u, v) for stack in plan for u, v in zip((0, *stack), stack)]
    order = nx.DiGraph((block.get(u, u), block.get(v, v)) for u, v in below if block.get(u) != (u, v))
    return nx.is_directed_acyclic_graph(order)


def test_the_oracle_agrees_with_brute_force():
    for plan in [(1, 3), (2, 4)], [(1, 2, 3), (4,)]:
        climbs = [t for t in brute.tours(4) if all(t.index(u) < t.index(v) for s in plan for u, v in zip(s, s[1:]))]
        for a, b, c, d in (tour[:4] for start in brute.tours(4) for tour in (start, start[1:])):
            assert can_drive(plan, [(a, b), (c, d)]) == any({(a, b), (c, d)} <= set(arcs(t)) for t in climbs)


@pytest.mark.parametrize("size", range(2, 11))
def test_two_stacks_keep_all_but_one_arc_of_each_long_cycle(size):
    for _, matchings in loading_shapes(size):
        components, edges = apx.components_of(matchings, range(size)), {*matchings[0], *matchings[1]}
        inside = [[edge for edge in edges if edge[0] in component] for component in components]
        for dropped in product(*(each for each, c in zip(inside, components) if len(each) == len(c) >= 4)):
            price = {frozenset(edge): edge in dropped for edge in edges}
            line = directed.line_of_paths([directed.opened(component, price) for component in components])
            assert sorted(line) == list(range(1, size))
            for matching in matchings:
                kept = [edge for edge in matching if edge not in dropped]
                assert all(can_drive([line[0::2], line[1::2]], way) for way in directions(kept))


@pytest.mark.parametrize("size", range(2, 13))
def test_more_stacks_keep_every_arc(size):
    for _, matchings in loading_shapes(size):
        line = directed.line_of_cycles(apx.components_of(matchings, range(size)))
        for way in (way for matching in matchings for way in directions(matching)):
            tour = directed.tour_along(line, way)
            assert sorted(tour) == list(range(size))
            assert tour[0] == 0
            assert set(way) <= set(arcs(tour))
            # Orders of one stack stand k ≥ 3 or more apart in the line.
            assert all(
                tour.index(line[i]) < tour.index(line[j]) for i, j in combinations(range(size - 1), 2) if j > i + 2
            )


def test_a_cycle_of_four_may_need_three_stacks():
    pickup, delivery = np.zeros((2, 5, 5), int)
    pickup[1, 2] = pickup[3, 4] = delivery[2, 3] = delivery[4, 1] = 1
    instances = [dtspms.Instance(pickup, delivery, k, goal="max") for k in (2, 3)]
    assert [brute.extremes(each)[1] for each in instances] == [3, 4]
    assert [dtspms.solve(each, "directed").value for each in instances] == [3, 4]


@settings(max_examples=200)
@given(brute.instances(orders=(1, 9), stacks=(2, 6), numbers=brute.EXACT))
def test_the_guarantee_holds_under_any_ties(instance):
    if instance.two_valued:
        instance = instance.replace(pickup=instance.pickup + 1, delivery=instance.delivery + 1)
    solution = dtspms.solve(instance, "directed", ties=apx.Ties.random(instance, instance.stacks))
    ratio, opt = solution.guarantee.standard, dtspms.solve(instance).value
    if instance.goal == "max":
        assert solution.value >= ratio * opt
    else:
        assert solution.value <= ratio * opt if instance.two_valued else ratio is None


@pytest.mark.parametrize(("orders", "stacks"), [(39, 2), (40, 2), (39, 3), (40, 7), (99, 33), (20, 50)])
@pytest.mark.parametrize("entering", [False, True])
@pytest.mark.usefixtures("little_memory")
def test_planted_arcs_are_kept_at_any_size(orders, stacks, entering):
    for seed in range(5):
        rng, cities = np.random.default_rng(seed), np.zeros((2, orders + 1, orders + 1))
        for city in cities:
            for u, v in zip(*[iter(rng.permutation(orders + 1))] * 2):
                city[(u, v) if v else (v, u)] = rng.random()
        pickup, delivery = cities.transpose(0, 2, 1) if entering else cities
        value = dtspms.solve(dtspms.Instance(pickup, delivery.T, stacks, goal="max"), "directed").value
        assert value >= (0.75 if stacks == 2 else 1) * cities.sum() - 1e-9


@pytest.mark.parametrize("orders", range(12, 44, 4))
def test_the_ratio_for_two_stacks_is_tight(orders):
    family = families.directed_tight(orders)
    solution = dtspms.solve(family.instance, "directed", **family.tie_breaks)
    assert solution.value == family.expected_apx
    assert family.measured_opt() == family.expected_opt
    assert family.expected_ratio == solution.guarantee.standard == Fraction(3, 8) * Fraction(orders, orders + 1)


@pytest.mark.parametrize("stacks", [3, 4, 5, 8])
@pytest.mark.parametrize("height", [4, 6, 10, 40])
@pytest.mark.usefixtures("little_memory")
def test_the_ratio_for_more_stacks_is_tight(stacks, height):
    family = families.dealt_tight(stacks, height)
    solution = dtspms.solve(family.instance, "directed", **family.tie_breaks)
    assert family.solution.value == family.expected_opt == 2 * (stacks * height + 1) * family.instance.pickup.max()
    assert solution.value <= family.expected_apx_at_most
    assert family.expected_ratio_at_most < Fraction(1, 2) + Fraction(1, height)
    if stacks % 2 and height > 4:
        assert solution.value == solution.guarantee.standard * family.expected_opt


def test_with_an_even_number_of_stacks_that_family_can_exceed_the_share():
    family = families.dealt_tight(4, 10)
    solution = dtspms.solve(family.instance, "directed", **family.tie_breaks)
    assert solution.value == 42 > solution.guarantee.standard * family.expected_opt == 40


def test_it_reports_the_ratios_of_the_table_and_refuses_one_stack():
    for stacks, longest, cheapest in (2, "3/8", "13/8"), (3, "1/2", "3/2"):
        instances = (
            generate.asymmetric(9, stacks=stacks, goal="max"),
            generate.two_valued(9, symmetric=False, stacks=stacks),
        )
        assert [str(dtspms.solve(each, "directed").guarantee.standard) for each in instances] == [longest, cheapest]
    with pytest.raises(ValueError, match="at least 2 stacks"):
        dtspms.solve(generate.asymmetric(5, stacks=1), "directed")


@pytest.mark.parametrize("stacks", [2, 3])
def test_a_search_does_not_break_the_guarantee(stacks):
    case = dtspms.worst_case("directed", 6, symmetric=False, stacks=stacks, budget=600)
    assert case.solution.guarantee.standard <= case.ratio < 1
    assert "ties" in case.options
