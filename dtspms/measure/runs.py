"""One row of a sweep, and OPT and WOR of one instance. These run in the workers."""

import time
import uuid
from contextlib import AbstractContextManager, nullcontext, suppress
from typing import Any, NamedTuple

import numpy as np

from ..problem.distances import Number
from ..problem.instance import Instance
from ..problem.limits import NotApplicableError, TooLargeError
from ..reductions import default_algorithms
from ..support.numeric import rounding_slack
from .loader import opened
from .methods import SHOW_PROGRESS, Method, name_of, options_of, solve
from .ratios import Extremes, Report, extremes, ratios
from .watch import FileDigests, files_read
from .workers import OtherCodeError, Parcel

Fields = dict[str, Any]
RESULT_COLUMNS = "value", "optimal", "guaranteed_standard", "guaranteed_differential"
RATIO_COLUMNS = [f"{name}_{end}" for name in ("opt", "wor", "standard", "differential") for end in ("low", "high")]
DOES_NOT_APPLY = "does not apply: "  # begins an error that is no failure
WARM_UP_SECONDS = 1  # for a method that takes a time limit

_warmed_up: set[tuple[object, ...]] = set()  # in this process


class Outcome(NamedTuple):
    row: Fields
    read: FileDigests


def is_failure(error: str) -> bool:
    return bool(error) and not error.startswith(DOES_NOT_APPLY)


def extremes_or_error(instance: Instance, parcel: Parcel) -> Extremes | str | None:
    """The parcel holds the options of ``extremes``. There is no result if this process holds other code."""
    try:
        _, options = parcel.open()
        return extremes(instance, **{"progress": False, **options})
    except OtherCodeError:
        return None
    except Exception as error:
        return _failure(error)


def outcome(
    instance: Instance,
    parcel: Parcel,
    seed: int,
    known: Extremes | str | None,
    watch: tuple[uuid.UUID, str] | None,
    *,
    timed: bool,
) -> Outcome | None:
    """``watch`` has the arguments of ``files_read``. There is no outcome if this process holds other code."""
    try:
        method, options = parcel.open()
    except OtherCodeError:
        return None
    watching: AbstractContextManager[FileDigests] = files_read(*watch) if watch else nullcontext({})
    try:
        with opened(method) as function, watching as read:
            quiet = {"progress": False} if function in SHOW_PROGRESS else {}
            options = {"seed": seed} | quiet | options
            if timed:
                _warm_up(instance, parcel, function, options)
                instance = instance.replace()  # without what an earlier method has left in its cached properties
            row = _row(instance, function, options, known)
            row["is_warm"] = timed
    except (Exception, SystemExit) as error:
        return Outcome({"error": error_of(method, error)}, {})
    return Outcome(row, read)


def error_of(method: Method, error: BaseException) -> str:
    """The column ``error`` of a run. Only our own methods can refuse an instance without failing."""
    if isinstance(method, str) and isinstance(error, NotApplicableError | TooLargeError):
        return f"{DOES_NOT_APPLY}{error}"
    return _failure(error)


def _failure(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}".removesuffix(": ")


def _warm_up(instance: Instance, parcel: Parcel, method: Method, options: Fields) -> None:
    """Let the method import and compile what it needs, once for each kind of instance.

    It gets the orders in reverse, so that a method that remembers its results must still compute the timed one.
    """
    kind = parcel.id, instance.n, instance.stacks, instance.goal, instance.symmetric, instance._costs.pickup.dtype
    if kind in _warmed_up:
        return
    _warmed_up.add(kind)
    vertices = [0, *range(instance.n, 0, -1)]
    entries = np.ix_(vertices, vertices)
    twin = instance.replace(pickup=instance.pickup[entries], delivery=instance.delivery[entries])
    limit = {"time_limit": WARM_UP_SECONDS} if "time_limit" in options_of(method) else {}
    with suppress(Exception):  # the timed run reports its own failure
        solve(twin, method, **options | limit)


def _row(instance: Instance, method: Method, options: Fields, known: Extremes | str | None) -> Fields:
    started = time.perf_counter()
    solution = solve(instance, method, **options)
    guarantee = solution.guarantee
    values = _plain(solution.value), solution.optimal, _plain(guarantee.standard), _plain(guarantee.differential)
    row: Fields = dict(zip(RESULT_COLUMNS, values), seconds=time.perf_counter() - started, error="")
    if solution.rough_tours:
        row["rough_tours"] = True
    if using := ran_with(instance, method, options):
        row["using"] = using
    if isinstance(known, str):
        row["error"] = f"{known} (in OPT and WOR)"
    elif known:
        row = rated(row, ratios(instance, solution, known=known))
    return row


def ran_with(instance: Instance, method: Method, options: Fields) -> str:
    """The TSP algorithms or the random ties with which one of our methods ran."""
    if method in ("tsp-sum", "tsp-best"):
        given = options.get("tsp")
        ran = [given] if given else default_algorithms(instance, for_tsp_best=method == "tsp-best")
        names = " and ".join(map(name_of, ran))
        return f"the better of {names}" if len(ran) > 1 else names
    if isinstance(method, str) and options.get("ties") == "random":
        return "random ties"
    return ""


def rated(row: Fields, report: Report) -> Fields:
    """The row of a run, with the columns of its ``report``."""
    ends = []
    for interval in report.opt, report.wor, report.standard, report.differential:
        ends += [_plain(interval.low), _plain(interval.high)]
    gap = max(report.value - report.opt.low, report.opt.high - report.value)
    is_optimal = row["optimal"] or gap <= rounding_slack(report.value)
    return row | dict(zip(RATIO_COLUMNS, ends)) | {"optimal": is_optimal}


def _plain(value: Number | None) -> float | None:
    """A Fraction as a float, for pandas and JSON."""
    return value if value is None or isinstance(value, int) else float(value)
