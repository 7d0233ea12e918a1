"""Our assignment solver, against scipy's."""

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from dtspms import generate
from dtspms.problem.distances import arcs
from dtspms.support.clock import Clock
from dtspms.tsp import assignment


def cheapest_cover(cost):
    rows, columns = linear_sum_assignment(np.where(np.eye(len(cost), dtype=bool), np.inf, cost))
    return cost[rows, columns].sum()


@pytest.mark.parametrize("scale", [1, -1, 0.37])
@pytest.mark.parametrize("levels", [2, 1000])
def test_our_assignment_agrees_with_scipys(monkeypatch, levels, scale):
    monkeypatch.setattr(assignment, "UNINTERRUPTED_VERTICES", 0)
    for size in range(2, 60):
        cost = np.random.default_rng(size).integers(levels, size=(size, size)) * scale
        cycles, bound = assignment.cycle_cover(cost, Clock())
        assert sorted(v for cycle in cycles for v in cycle) == list(range(size))
        assert min(map(len, cycles)) > 1
        length = sum(cost[arc] for cycle in cycles for arc in arcs(cycle))
        assert [length, bound] == pytest.approx([cheapest_cover(cost)] * 2)


def test_wide_integers_are_exact_and_can_be_stopped():
    small = generate.euclidean(300).pickup
    wide = np.where(small > 110, 10**15, small) + 10**14
    truth = int(cheapest_cover(small)) + 301 * 10**14
    assert assignment.cycle_cover(wide, Clock())[1] == truth
    stopped = Clock()
    stopped.stop[0] = 1
    cycles, bound = assignment.cycle_cover(wide, stopped)
    assert 301 * 10**14 < bound < truth
    assert sum(map(len, cycles)) == 301
