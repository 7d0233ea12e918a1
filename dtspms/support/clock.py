"""Running compiled loops side by side, so that a deadline or an interrupt can stop them."""

import math
import time
import traceback
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from numbers import Real
from typing import Any, TypeVar

import numpy as np
from numba.core import event

from .numeric import Array

T = TypeVar("T")


class _WorkingTime(event.Listener):
    """A time that stands still while numba compiles, so that a first call gets its whole time limit."""

    depth, paused, since = 0, 0.0, 0.0

    def on_start(self, _event: Any) -> None:
        if not self.depth:
            self.since = time.monotonic()
        self.depth += 1

    def on_end(self, _event: Any) -> None:
        if self.depth == 1:
            self.paused += time.monotonic() - self.since
        self.depth -= 1

    def now(self) -> float:
        return (self.since if self.depth else time.monotonic()) - self.paused


_working_time = _WorkingTime()
event.register("numba:compile", _working_time)


def seconds(value: Any, name: str = "time_limit") -> float:
    """A checked time limit; ``None`` becomes infinity."""
    if value is None:
        return math.inf
    if isinstance(value, bool) or not isinstance(value, Real) or not float(value) >= 0:
        raise ValueError(f"{name} must be a non-negative number of seconds, got {value!r}")
    return float(value)


@contextmanager
def freed_on_interrupt() -> Iterator[None]:
    """A notebook keeps each interrupt, and with its traceback the tables of the calls that it stopped."""
    try:
        yield
    except KeyboardInterrupt as interrupt:
        traceback.clear_frames(interrupt.__traceback__)
        raise


class Clock:
    """A deadline, and the flag ``stop[0]`` that compiled loops poll."""

    def __init__(self, time_limit: float | None = None) -> None:
        self.started = _working_time.now()
        self.limit = seconds(time_limit)
        self.stop: Array = np.zeros(1, np.int64)

    @property
    def elapsed(self) -> float:
        return max(_working_time.now() - self.started, 0.0)

    @property
    def left(self) -> float:
        return max(self.limit - self.elapsed, 0.0)

    def share(self, part: float) -> float | None:
        """A time limit for a step that may use ``part`` of the time left."""
        return None if self.limit == math.inf else self.left * part

    def run(self, tasks: Sequence[Callable[[], T]], *, brief: bool = False) -> list[T]:
        """Run each task in a thread, unless all are ``brief``. Past the deadline they are told to stop.

        Python cannot raise ``KeyboardInterrupt`` inside compiled code, so the calling thread only waits.
        """
        if brief:
            return [task() for task in tasks]
        with ThreadPoolExecutor(len(tasks)) as pool:
            try:
                futures = [pool.submit(task) for task in tasks]
                while wait(futures, timeout=0.02).not_done:
                    if not self.left:
                        self.stop[0] = 1
            except BaseException:
                self.stop[0] = 1
                raise
        return [future.result() for future in futures]
