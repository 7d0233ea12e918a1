"""The workers who walk the insertion tree: threads of this process, or the workers of a joblib backend."""

import threading
import time
import uuid
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..problem.clock import Clock
from ..problem.distances import Array
from ..problem.limits import memory_limit
from .tree_bound import ENTRY, City, Meter, tighten
from .tree_costs import ABOVE_ALL_TOURS, Relaxation
from .tree_loops import NODE, Rules, walk

THREADS = 2  # fixed, so that a given amount of work gives the same bound on any number of cores
SHORTEST_TURN, LONGEST_TURN = 1 << 14, 1 << 22  # in steps; the longest takes about half a second
STEPS_AN_ENTRY = 100


class Task(NamedTuple):
    """The arguments of one turn of ``walk``."""

    rules: Rules
    nodes: Array
    limit: int
    pause: int
    most_steps: int


class Report(NamedTuple):
    open: Array
    leaves: Array
    closed: int
    steps: int


class Worker:
    """One walker of the tree. Its memory of bounds grows with its work, up to ``most_bytes``."""

    def __init__(self, relaxation: Relaxation, most_bytes: float) -> None:
        self.most_entries, self.steps = max(int(most_bytes / (2 * ENTRY.itemsize)), 1), 0
        size = len(relaxation.vertices) + 1
        room = np.zeros((5, size), np.int64), np.zeros(size**2, np.int64)  # the cities take turns in it
        self.cities = tuple(
            City(cost, relaxation.detours(i), np.zeros(0, ENTRY), *room) for i, cost in enumerate(relaxation.costs)
        )

    def walk(self, task: Task, stop: Array) -> Report:
        entries = len(self.cities[0].memory)
        if entries <= self.steps / STEPS_AN_ENTRY and entries < self.most_entries:
            entries = min(max(8 * entries, 1 << 12), self.most_entries)
            self.cities = tuple(city._replace(memory=np.zeros(entries, ENTRY)) for city in self.cities)
        meter = _meter(task.most_steps, stop)
        nodes = np.array(task.nodes)  # a cluster may deliver them read-only
        still_open, leaves, closed = walk(self.cities, task.rules, nodes, task.limit, task.pause, meter)
        self.steps += int(meter.steps[0])
        return Report(still_open, leaves, closed, int(meter.steps[0]))


def _meter(most_steps: int, stop: Array) -> Meter:
    return Meter(np.zeros(16, np.int64)[8:], most_steps, stop)  # padded, to have a cache line to itself


def root_bound(relaxation: Relaxation, most_steps: int, clock: Clock) -> Any:
    """The two TSP optima in coarse costs, as a true cost; ``None`` if they take more than ``most_steps``."""
    meter, entries = _meter(most_steps, clock.stop), np.zeros(2, ENTRY)
    entries["size"], entries["ordering"] = 1, len(relaxation.vertices) - 2
    for city, entry in zip(Worker(relaxation, 0).cities, entries):
        clock.run([partial(tighten, city, entry, 0, ABOVE_ALL_TOURS, meter)], brief=most_steps < 100_000)
    return int(entries["bound"].sum()) * relaxation.unit + relaxation.offset if entries["exact"].all() else None


# In a worker process of a backend: for each of its threads, the proof that it last worked on, and its memory.
_remote_workers: dict[int, tuple[uuid.UUID, Worker]] = {}


def _walk_elsewhere(proof_id: uuid.UUID, relaxation: Relaxation, most_bytes: float, task: Task) -> Report:
    """A turn on a backend's worker, which keeps its memory from turn to turn of one proof."""
    thread = threading.get_ident()
    known_id, worker = _remote_workers.get(thread, (None, None))
    if worker is None or known_id != proof_id:
        worker = Worker(relaxation, most_bytes)
        _remote_workers[thread] = proof_id, worker
    return worker.walk(task, np.zeros(1, np.int64))


def _forget(proof_id: uuid.UUID) -> None:
    for thread, (known_id, _) in list(_remote_workers.items()):
        if known_id == proof_id:
            _remote_workers.pop(thread, None)
    time.sleep(0.1)  # so that each process of a pool gets one of these calls


class Crew:
    """The workers of one proof, and the open nodes of each. ``jobs`` counts them as joblib does."""

    def __init__(self, relaxation: Relaxation, jobs: int | None, clock: Clock) -> None:
        count, remote, backend = THREADS, False, None
        if jobs is not None:
            from joblib.parallel import get_active_backend

            backend, _ = get_active_backend(prefer="threads")
            count, remote = backend.effective_n_jobs(jobs), not getattr(backend, "supports_sharedmem", False)
        self.clock, self.jobs, self.backend, self.proof_id = clock, jobs, backend, uuid.uuid4()
        most_bytes = memory_limit() / max(count, 8)
        self.workers = [] if remote else [Worker(relaxation, most_bytes) for _ in range(count)]
        self.walk_elsewhere = partial(_walk_elsewhere, self.proof_id, relaxation, most_bytes)
        self.stacks = [np.zeros(0, NODE)] * max(count, 1)
        self.reports: dict[int, Report] = {}

    @property
    def busy(self) -> bool:
        return any(map(len, self.stacks))

    def open_nodes(self) -> Array:
        return np.concatenate(self.stacks)

    def give(self, nodes: Array) -> None:
        self.stacks[0] = nodes

    def walk(self, rules: Rules, limit: int, turn: float, most_steps: float) -> list[Report]:
        """A turn of about ``turn`` steps in all. The nodes stay open until ``keep_open_nodes``."""
        self._share_out()
        count = len(self.stacks)
        longest = LONGEST_TURN if self.workers else 4 * LONGEST_TURN
        pause = int(min(max(turn / count, SHORTEST_TURN), longest))
        cap = int(min(most_steps / count + 1, 2**62))
        tasks = {i: Task(rules, nodes, limit, pause, cap) for i, nodes in enumerate(self.stacks) if len(nodes)}
        if self.workers:
            reports = self.clock.run(
                [partial(self.workers[i].walk, task, self.clock.stop) for i, task in tasks.items()]
            )
        else:
            from joblib import Parallel, delayed

            reports = Parallel(self.jobs, batch_size=1)(delayed(self.walk_elsewhere)(task) for task in tasks.values())
        self.reports = dict(zip(tasks, reports))
        return reports

    def keep_open_nodes(self) -> None:
        """Close what the last turn closed. That waits until its leaves are valued, so an interrupt loses none."""
        self.stacks = [self.reports[i].open if i in self.reports else nodes for i, nodes in enumerate(self.stacks)]

    def free_remote_memory(self) -> None:
        """A backend's workers outlive the proof, so they must be told to drop what they remember of it."""
        if self.workers:
            return
        from joblib import Parallel, delayed

        if client := getattr(self.backend, "client", None):  # dask can reach every worker
            client.run(_forget, self.proof_id, on_error="ignore")
        else:
            Parallel(self.jobs, batch_size=1)(delayed(_forget)(self.proof_id) for _ in self.stacks)

    def _share_out(self) -> None:
        """A worker without nodes takes every other one from the worker with the most work left."""
        stacks = list(self.stacks)
        for idle in [i for i, nodes in enumerate(stacks) if not len(nodes)]:
            richest = max(range(len(stacks)), key=lambda i: stacks[i]["share"].sum() * (len(stacks[i]) > 1))
            stacks[idle], stacks[richest] = stacks[richest][-2::-2][::-1], stacks[richest][::-2][::-1]
        self.stacks = stacks
