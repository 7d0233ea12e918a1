"""Running notebooks side by side, the longest first, under one line of progress."""

import sys
import time
from collections.abc import Callable, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from itertools import groupby
from pathlib import Path
from threading import Event
from typing import Any

from ..support.clock import Clock
from ..support.progress import status_line

Run = Callable[[Path, Event], Any]  # it ends its notebook once the event is set


def run_all(run: Run, seconds: Mapping[Path, float | None], at_once: int) -> dict[Path, Any]:
    """The result of each notebook. ``seconds`` has its usual time, or None if it must run alone, after those before it.

    After a failure no more are started, but those under way may finish, so that their results can be kept.
    """
    waiting = _longest_first(seconds) if at_once > 1 else list(seconds)
    running: dict[Future[Any], tuple[Path, float]] = {}
    results: dict[Path, Any] = {}
    failures: list[BaseException] = []
    stop, is_terminal = Event(), sys.stderr.isatty()

    def has_room_for(notebook: Path) -> bool:
        together = [notebook, *(other for other, _ in running.values())]
        return not running or (len(together) <= at_once and all(seconds[each] for each in together))

    with status_line("reproduce", Clock(), shown=is_terminal) as show, ThreadPoolExecutor(at_once) as pool:
        try:
            while waiting or running:
                while waiting and has_room_for(waiting[0]):
                    notebook = waiting.pop(0)
                    running[pool.submit(run, notebook, stop)] = notebook, time.monotonic()
                for future in wait(running, timeout=0.5, return_when=FIRST_COMPLETED).done:
                    notebook, started = running.pop(future)
                    if failure := future.exception():
                        failures.append(failure)
                        waiting.clear()
                        continue
                    results[notebook] = future.result()
                    if not is_terminal:  # a log cannot overwrite a line
                        taken = time.monotonic() - started
                        print(f"[{len(results)}/{len(seconds)}] {notebook.stem}: {taken:.0f} s", flush=True)
                state = "one has failed; waiting for" if failures else f"{len(results)} of {len(seconds)} done; running"
                show(f"{state} {', '.join(notebook.stem for notebook, _ in running.values())}")
        finally:
            stop.set()
    if failures:
        raise failures[0]
    return {notebook: results[notebook] for notebook in seconds}


def _longest_first(seconds: Mapping[Path, float | None]) -> list[Path]:
    """Between two that run alone, the longest go first, so that no core waits long for the last."""
    ordered: list[Path] = []
    for _, stretch in groupby(seconds, key=lambda notebook: seconds[notebook] is None):
        ordered += sorted(stretch, key=lambda notebook: seconds[notebook] or 0, reverse=True)
    return ordered
