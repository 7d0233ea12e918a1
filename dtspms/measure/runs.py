"""One row of a sweep, and OPT and WOR of one instance. These run in the workers."""

import time
import uuid
from contextlib import AbstractContextManager, nullcontext
from typing import Any, NamedTuple

from ..problem.distances import Number
from ..problem.instance import Instance
from ..problem.limits import NotApplicableError, TooLargeError
from ..support.numeric import rounding_slack
from .loader import opened
from .methods import SHOW_PROGRESS, Method, solve
from .ratios import Extremes, extremes, ratios
from .watch import FileDigests, files_read
from .workers import OtherCodeError, Parcel

Fields = dict[str, Any]
RESULT_COLUMNS = "value", "optimal", "guaranteed_standard", "guaranteed_differential"
RATIO_COLUMNS = [f"{name}_{end}" for name in ("opt", "wor", "standard", "differential") for end in ("low", "high")]
DOES_NOT_APPLY = "does not apply: "  # begins an error that is no failure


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
    instance: Instance, parcel: Parcel, seed: int, known: Extremes | str | None, watch: tuple[uuid.UUID, str] | None
) -> Outcome | None:
    """``watch`` has the arguments of ``files_read``. There is no outcome if this process holds other code."""
    try:
        method, options = parcel.open()
    except OtherCodeError:
        return None
    watching: AbstractContextManager[FileDigests] = files_read(*watch) if watch else nullcontext({})
    try:
        with opened(method) as function, watching as read:
            row = _row(instance, function, options, seed, known)
    except (Exception, SystemExit) as error:
        if isinstance(method, str) and isinstance(error, NotApplicableError | TooLargeError):
            return Outcome({"error": f"{DOES_NOT_APPLY}{error}"}, {})
        return Outcome({"error": _failure(error)}, {})
    return Outcome(row, read)


def _failure(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}".removesuffix(": ")


def _row(instance: Instance, method: Method, options: Fields, seed: int, known: Extremes | str | None) -> Fields:
    started = time.perf_counter()
    quiet = {"progress": False} if method in SHOW_PROGRESS else {}
    solution = solve(instance, method, **{"seed": seed} | quiet | options)
    guarantee = solution.guarantee
    values = _plain(solution.value), solution.optimal, _plain(guarantee.standard), _plain(guarantee.differential)
    row: Fields = dict(zip(RESULT_COLUMNS, values), seconds=time.perf_counter() - started, error="")
    if solution.rough_tours:
        row["rough_tours"] = True
    if isinstance(known, str):
        row["error"] = f"{known} (in OPT and WOR)"
    elif known:
        report = ratios(instance, solution, known=known)
        intervals = report.opt, report.wor, report.standard, report.differential
        row |= zip(RATIO_COLUMNS, (_plain(end) for each in intervals for end in (each.low, each.high)))
        gap = max(solution.value - report.opt.low, report.opt.high - solution.value)
        row["optimal"] |= gap <= rounding_slack(solution.value)
    return row


def _plain(value: Number | None) -> float | None:
    """A Fraction as a float, for pandas and JSON."""
    return value if value is None or isinstance(value, int) else float(value)
