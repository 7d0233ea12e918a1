"""Running compiled loops side by side, so that a deadline or an interrupt can stop them."""

import math
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np
from numba.core import event

from .distances import Array
from .limits import seconds

T = TypeVar("T")
QUIET_SECONDS = 2
COMPILING = "dtspms is compiling its inner loops. That happens once, and takes up to a minute."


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
        return None if self.limit == np.inf else self.left * part

    def run(self, tasks: Sequence[Callable[[], T]], brief: bool = False) -> list[T]:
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


def bar_options() -> dict[str, Any]:
    """For tqdm. A terminal or a notebook overwrites the line; a file keeps every one, so it gets few."""
    is_overwritten = "ipykernel" in type(sys.stderr).__module__ or (sys.stderr is not None and sys.stderr.isatty())
    return {"leave": False, "miniters": 0, "mininterval": 0.5 if is_overwritten else 30}


@contextmanager
def status_line(name: str, clock: Clock, shown: bool) -> Iterator[Callable[[str], None]]:
    """A function that shows one line of progress, once the run has lasted ``QUIET_SECONDS``."""
    bars: list[Any] = []

    def show(text: str) -> None:
        if shown and clock.elapsed > QUIET_SECONDS:
            line = f"{name}: {text}, {clock.elapsed:.0f} s"
            if not bars:
                from tqdm import tqdm

                bars.append(tqdm(desc=line, bar_format="{desc}", **bar_options()))
            bars[0].set_description_str(line, refresh=False)
            bars[0].update()

    try:
        yield show
    finally:
        for bar in bars:
            bar.close()


def time_left(estimate: float) -> str:
    """The end of a status line, for an ``estimate`` in seconds; nothing if that is NaN or overdue."""
    if not estimate > 0:
        return ""
    if estimate > 1e9:
        return ", decades to go"
    for name, length in ("days", 86400), ("h", 3600), ("min", 60):
        if estimate >= 2 * length:
            return f", about {estimate / length:.0f} {name} to go"
    return f", about {math.ceil(estimate)} s to go"
