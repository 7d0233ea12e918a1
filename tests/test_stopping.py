"""Deadlines and interrupts reach every long step, and the package starts wherever it is installed."""

import os
import signal
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment, linprog

from dtspms import TSP, generate, tsp
from dtspms.problem.clock import Clock
from dtspms.problem.compiling import NO_CACHE
from dtspms.problem.distances import arcs
from dtspms.tsp import assignment, highs


def cheapest_cover(cost):
    rows, columns = linear_sum_assignment(np.where(np.eye(len(cost), dtype=bool), np.inf, cost))
    return cost[rows, columns].sum()


@pytest.mark.parametrize("scale", [1, -1, 0.37])
@pytest.mark.parametrize("levels", [2, 1000])
def test_our_assignment_against_scipys(monkeypatch, levels, scale):
    monkeypatch.setattr(assignment, "UNINTERRUPTED_VERTICES", 0)
    for size in range(2, 60):
        cost = np.random.default_rng(size).integers(levels, size=(size, size)) * scale
        cycles, bound = assignment.cycle_cover(cost, Clock())
        assert sorted(v for cycle in cycles for v in cycle) == list(range(size)) and min(map(len, cycles)) > 1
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
    assert 301 * 10**14 < bound < truth and sum(map(len, cycles)) == 301


def test_highs_gives_the_same_tour_in_a_child_process(monkeypatch):
    city = generate.euclidean(40).tsp_pickup
    here = tsp.exact(city)
    monkeypatch.setattr(highs, "MOST_VARIABLES_HERE", 0)
    assert tsp.exact(TSP(city.distances)) == here and here.optimal
    with closing(highs.Highs(Clock(0.01))) as late:
        result = late.solve(linprog, [1.0], bounds=(0, 1))
    assert result is None or result.x == [0]


@pytest.mark.skipif(os.name == "nt", reason="sends a signal")
def test_an_interrupt_ends_highs_and_leaves_nothing_running():
    program = """
import threading, dtspms
from dtspms.tsp import highs
exchange, children = highs.Highs._exchange, []
def announced(self, request):
    children.append(self.child)
    print("solving", flush=True)
    return exchange(self, request)
highs.Highs._exchange = announced
try:
    dtspms.tsp.exact(dtspms.generate.euclidean(500).tsp_pickup, progress=False)
except KeyboardInterrupt:
    print(threading.active_count(), children[0].poll() is not None)
"""
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE, text=True) as process:
        for _ in range(2):
            assert process.stdout.readline() == "solving\n"
        process.send_signal(signal.SIGINT)
        assert process.stdout.read().endswith("1 True\n") and process.wait() == 0


def test_it_works_with_no_folder_for_the_cache(tmp_path):
    program = """
from numba.core import caching
def refuse(self):
    raise PermissionError
caching._CacheLocator.ensure_cache_path = refuse
import dtspms
print(dtspms.best_tours(dtspms.Instance([[0, 1], [1, 0]], [[0, 2], [2, 0]]), [[1]]).value)
"""
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (run.stdout.strip(), run.stderr.strip()) == ("6", NO_CACHE)
