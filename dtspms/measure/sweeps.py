"""Methods × instances × seeds, in parallel and resumable."""

from __future__ import annotations

import inspect
import sys
import time
import warnings
from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any

from ..problem.distances import FLOAT_TOLERANCE, Number
from ..problem.instance import Instance, described
from ..problem.limits import whole_number
from ..solvers.proof import checkpoint_folder
from ..support.atomic import PathLike
from ..support.clock import seconds
from ..support.progress import bar_options
from .checkpoints import Checkpoint, Fields, Run
from .methods import SHOW_PROGRESS, Method, options_of, resolve, solve
from .ratios import Extremes, extremes
from .ratios import ratios as rate
from .watch import Watch

if TYPE_CHECKING:
    import pandas as pd

RUN_COLUMNS = "instance", "orders", "stacks", "capacity", "goal", "method", "seed"
RESULT_COLUMNS = "value", "optimal", "guaranteed_standard", "guaranteed_differential"
RATIO_COLUMNS = [f"{name}_{end}" for name in ("opt", "wor", "standard", "differential") for end in ("low", "high")]
SHOWN_FIRST = "instance", "method", "value", "standard_low", "standard_high", "differential_low", "differential_high"


def sweep(
    methods: str | Method | Iterable[object] | Mapping[str, object],
    instances: Instance | Iterable[Instance] | Mapping[Any, Instance],
    seeds: Iterable[int] = (0,),
    *,
    ratios: bool | Mapping[str, Any] = True,
    jobs: int | None = None,
    checkpoint: PathLike | None = None,
    timed: bool = False,
    progress: bool = True,
) -> pd.DataFrame:
    """Run every method on every instance with every seed, and rate each solution.

    Parameters
    ----------
    methods : sequence or dict
        Each is a name or a function as for `solve`, or a pair of either and a dict of its options. The keys of a
        dict label the rows.
    instances : sequence or dict of Instance
        The keys of a dict label the rows. Otherwise their positions do.
    seeds : sequence of int
        Each method runs once with each. A function of yours gets it as its argument ``seed``.
    ratios : bool or dict
        False skips OPT and WOR, and so the ratios. A dict holds options for `extremes`.
    jobs : int, optional
        The number of joblib's workers, or -1 for all cores. Inside ``joblib.parallel_config(backend="dask")`` the
        runs go to the cluster. The rows are the same for any ``jobs`` only if each method draws all its randomness
        from ``seed``.
    checkpoint : path, optional
        A folder that keeps OPT, WOR and each row as they finish, so that the same call resumes after a kill. A row
        runs again if its instance, seed, options or method have changed. docs/api.md#resuming-a-sweep says which
        changes are noticed.
    timed : bool
        Whether to add the column ``seconds``.
    progress : bool
        Whether to show a progress bar.

    Returns
    -------
    pandas.DataFrame
        A row for each run. Its ``attrs["resumed"]`` counts the rows that came from the checkpoint. The columns are:

        - ``instance``, ``orders``, ``stacks``, ``capacity``, ``goal``, ``method``, ``seed``: what was run.
        - ``value``: the solution's value.
        - ``optimal``: whether it is proved optimal, by the method or by meeting the bound on OPT.
        - ``guaranteed_standard``, ``guaranteed_differential``: the method's `Guarantee` on this instance, or NaN.
        - ``opt_low``, ``opt_high``, and the same for ``wor``, ``standard`` and ``differential``: the ends of the
          intervals of its `Report`.
        - ``seconds``: the method's time.
        - ``error``: the exception, if the run failed. The sweep then goes on, and warns at its end.

    See Also
    --------
    summary : A row for each method.
    plots.ratios, plots.trend : Charts of the table.

    Examples
    --------
    >>> import dtspms
    >>> instances = [dtspms.generate.metric(6, seed) for seed in range(3)]
    >>> table = dtspms.sweep(["exact", "apx"], instances, progress=False)
    >>> len(table), float(table[table.method == "exact"].standard_high.max())
    (6, 1.0)
    """
    from joblib import Parallel, delayed
    from tqdm.auto import tqdm

    named, cases = _labelled_methods(methods), _labelled_instances(instances)
    if not isinstance(seeds, Iterable):
        raise ValueError(f"seeds must be a sequence, such as range({seeds!r})")
    seeds = list(dict.fromkeys(whole_number(seed, "a seed", 0) for seed in seeds))
    _warn_of_unused_seeds(named, seeds)
    limits = _options_of_extremes(ratios)
    runs = [(case, name, seed) for case in cases for name in named for seed in seeds]
    saved = None if checkpoint is None else Checkpoint(checkpoint_folder(checkpoint), named, cases, ratios)
    done = _resume(saved, runs, progress=progress) if saved else {}
    resumed, todo = len(done), [run for run in runs if run not in done]
    # OPT and WOR are computed once for each instance that still has a run to make.
    needed = dict.fromkeys(case for case, _, _ in todo if ratios is not False)
    known: dict[Any, Any] = {case: saved.read_extremes(case) if saved else None for case in needed}
    unrated = [case for case, found in known.items() if not found]

    def arguments(run: Run) -> tuple[Any, ...]:
        case, name, _ = run
        return run, cases[case], named[name], known.get(case), saved.watch(name) if saved else None

    def collect(results: Iterable[tuple[Run, Fields | None, Fields]]) -> None:
        for run, row, files_read in results:
            if row is not None:
                done[run] = row
                if saved and not row["error"]:
                    saved.write_row(run, row, files_read)
                bar.update()

    with tqdm(total=len(runs) + len(unrated), initial=resumed, disable=not progress, **bar_options()) as bar:
        parallel = Parallel(jobs, return_as="generator_unordered", batch_size=1 if saved else "auto")
        for case, found in parallel(delayed(_extremes)(case, cases[case], limits) for case in unrated):
            known[case] = found
            if saved and isinstance(found, Extremes):
                saved.write_extremes(case, found)
            bar.update()
        collect(parallel(delayed(_run)(*arguments(run)) for run in todo))
        if declined := [run for run in todo if run not in done]:
            cause = f"the workers hold other code or data for {declined[0][1]!r}, as after an edit to a module"
            warnings.warn(f"{cause}; until Python is restarted, its runs are made in this process", stacklevel=2)
            collect(_run(*arguments(run)) for run in declined)
    table = _table(cases, {run: done[run] for run in runs}, rated=ratios is not False, timed=timed)
    table.attrs["resumed"] = resumed
    # Programs rely on a plain DataFrame and on the order of its columns, so only this one's display changes.
    vars(table)["_repr_html_"] = lambda: _ratios_first(table)._repr_html_()
    return table


def _ratios_first(table: pd.DataFrame) -> Any:
    first = [name for name in SHOWN_FIRST if name in table]
    return table[[*first, *table.columns.drop(first)]]


def _resume(saved: Checkpoint, runs: list[Run], *, progress: bool) -> dict[Run, Fields]:
    done = {run: row for run in runs if (row := saved.read_row(run))}
    if done and progress:
        print(f"resumed {len(done)} of {len(runs)} rows from {saved.folder}", file=sys.stderr)
    if saved.rows_from_other_source:
        cause = f"{saved.rows_from_other_source} resumed rows come from another version of dtspms, or an edited one"
        warnings.warn(f"{cause}. To run them again, delete {saved.folder / '*.json'}; OPT and WOR stay", stacklevel=3)
    return done


def _table(cases: Mapping[Any, Instance], results: Mapping[Run, Fields], *, rated: bool, timed: bool) -> pd.DataFrame:
    import pandas as pd

    rows = [
        dict(zip(RUN_COLUMNS, (case, *cases[case]._container(), name, seed))) | result
        for (case, name, seed), result in results.items()
    ]
    if failed := [row for row in rows if row["error"]]:
        first = "{method} on instance {instance}: {error}".format(**failed[0])
        warnings.warn(f"{len(failed)} of {len(rows)} runs failed, see the column 'error'; {first}", stacklevel=3)
    columns = [*RUN_COLUMNS, *RESULT_COLUMNS, *(RATIO_COLUMNS if rated else []), *(["seconds"] if timed else [])]
    table = pd.DataFrame(rows, columns=[*columns, "error"])
    return table.astype({"guaranteed_standard": float, "guaranteed_differential": float})


def _labelled_instances(instances: Any) -> dict[Any, Instance]:
    instances = instances if isinstance(instances, Iterable) else [instances]
    cases = dict(instances) if isinstance(instances, Mapping) else dict(enumerate(instances))
    if wrong := [label for label, instance in cases.items() if not isinstance(instance, Instance)]:
        raise ValueError(f"instances[{wrong[0]!r}] is not an Instance, but {described(cases[wrong[0]])}")
    return cases


def _options_of_extremes(ratios: Any) -> Mapping[str, Any]:
    """Checked now, since a wrong option is the caller's mistake, and no failed run."""
    options = ratios if isinstance(ratios, Mapping) else {}
    inspect.signature(extremes).bind(None, **options)
    for name in "time_limit", "effort":
        seconds(options.get(name), name)
    return options


def _warn_of_unused_seeds(named: Mapping[str, tuple[Method, Any]], seeds: list[int]) -> None:
    unseeded = [
        repr(name)
        for name, (method, options) in named.items()
        if "seed" in options or (callable(method) and "seed" not in options_of(method))
    ]
    if unseeded and len(seeds) > 1:
        cause = f"there are several seeds, but {', '.join(unseeded)} has no argument seed, or options that fix it"
        effect = "the rows either repeat each other, or use randomness that may differ with jobs and between runs"
        warnings.warn(f"{cause}: {effect}", stacklevel=3)


def _labelled_methods(methods: Any) -> dict[str, tuple[Method, dict[str, Any]]]:
    methods = [methods] if isinstance(methods, str) or callable(methods) else methods
    named = {}
    for label, entry in methods.items() if isinstance(methods, Mapping) else ((None, m) for m in methods):
        method, options = entry if isinstance(entry, tuple) else (entry, {})
        resolve(method)
        label = label or (method if isinstance(method, str) else getattr(method, "__name__", "method"))
        if label in named:
            raise ValueError(f"two methods are called {label!r}: pass a dict with a label for each")
        named[label] = method, dict(options)
    return named


def _failure(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}".removesuffix(": ")


def _extremes(case: Any, instance: Instance, limits: Fields) -> tuple[Any, Extremes | str]:
    try:
        return case, extremes(instance, **{"progress": False, **limits})
    except Exception as error:
        return case, f"{_failure(error)} (in OPT and WOR)"


def _run(
    run: Run, instance: Instance, method: Any, known: Any, watch: Watch | None
) -> tuple[Run, Fields | None, Fields]:
    """The run, its row, and the files that it read. There is no row if this process holds other code."""
    if watch and not watch.has_callers_code(method):
        return run, None, {}
    watching: Any = watch.files_read() if watch else nullcontext({})
    try:
        with watching as read:
            row = _row(instance, method[0], method[1], run[2], known)
        return run, row, read
    except (Exception, SystemExit) as error:
        return run, {"error": _failure(error)}, {}


def _row(instance: Instance, method: Method, options: Fields, seed: int, known: Extremes | str | None) -> Fields:
    started = time.perf_counter()
    quiet = {"progress": False} if method in SHOW_PROGRESS else {}
    solution = solve(instance, method, **{"seed": seed} | quiet | options)
    guarantee = solution.guarantee
    values = _plain(solution.value), solution.optimal, _plain(guarantee.standard), _plain(guarantee.differential)
    row: Fields = dict(zip(RESULT_COLUMNS, values), seconds=time.perf_counter() - started, error="")
    if isinstance(known, str):
        row["error"] = known
    elif known:
        report = rate(instance, solution, known=known)
        intervals = report.opt, report.wor, report.standard, report.differential
        row |= zip(RATIO_COLUMNS, (_plain(end) for each in intervals for end in (each.low, each.high)))
        gap = max(solution.value - report.opt.low, report.opt.high - solution.value)
        rounding: Number = FLOAT_TOLERANCE * solution.value if isinstance(solution.value, float) else 0
        row["optimal"] |= gap <= rounding
    return row


def _plain(value: Number | None) -> float | None:
    """A Fraction as a float, for pandas and JSON."""
    return value if value is None or isinstance(value, int) else float(value)
