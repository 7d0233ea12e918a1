"""One line of progress for a long run."""

import math
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from .clock import Clock

QUIET_SECONDS = 2
Show = Callable[[str], None]
T = TypeVar("T")
_silences: list[bool] = []  # of the blocks under way; shared by all threads, as loops compile in threads of their own


@contextmanager
def silenced(silent: bool) -> Iterator[None]:
    """If ``silent``, show no status line and no notice of compiling, also from calls that a user's function makes."""
    _silences.append(silent)
    try:
        yield
    finally:
        _silences.remove(silent)


def is_silenced() -> bool:
    return any(_silences)


def bar_options() -> dict[str, Any]:
    """For tqdm. A terminal or a notebook overwrites the line; a file keeps every one, so it gets few."""
    in_notebook = "ipykernel" in type(sys.stderr).__module__
    is_overwritten = in_notebook or (sys.stderr is not None and sys.stderr.isatty())
    stream = sys.stdout if in_notebook else sys.stderr  # a notebook paints stderr red, also once it is blank
    return {"file": stream, "leave": False, "miniters": 0, "mininterval": 0.5 if is_overwritten else 30}


@contextmanager
def status_line(name: str, clock: Clock, *, shown: bool) -> Iterator[Show]:
    """A function that shows one line of progress, once the run has lasted ``QUIET_SECONDS``."""
    bars: list[Any] = []

    def show(text: str) -> None:
        if shown and not is_silenced() and clock.elapsed > QUIET_SECONDS:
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


def show_nothing(text: str) -> None:
    pass


def counted(items: Sequence[T], noun: str, show: Show) -> Iterator[T]:
    for count, item in enumerate(items, 1):
        show(f"{noun} {count} of {len(items)}")
        yield item


def time_left(estimate: float, limit: float) -> str:
    """The end of a status line, for an ``estimate`` in seconds; nothing if that is NaN or overdue.

    The run stops after ``limit`` seconds, whether it has finished or not.
    """
    estimate = min(estimate, limit)
    if not estimate > 0:
        return ""
    if estimate > 1e9:
        return ", decades to go"
    for name, length in ("days", 86400), ("h", 3600), ("min", 60):
        if estimate >= 2 * length:
            return f", about {estimate / length:.0f} {name} to go"
    return f", about {math.ceil(estimate)} s to go"
