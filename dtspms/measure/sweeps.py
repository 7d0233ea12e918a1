"""Methods × instances × seeds, in parallel and resumable."""

from __future__ import annotations

import inspect
import sys
import uuid
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

from ..problem.instance import Instance, described
from ..problem.limits import whole_number
from ..solvers.proof import checkpoint_folder
from ..support.atomic import require_writable
from ..support.clock import seconds
from ..support.paths import PathLike
from ..support.progress import bar_options
from .checkpoints import Checkpoint, Run
from .methods import Method, options_of, resolve
from .ratios import Extremes, extremes
from .runs import RATIO_COLUMNS, RESULT_COLUMNS, Fields, Outcome, extremes_or_error, is_failure, outcome
from .workers import KILLED, Key, MethodAndOptions, Parcel, has_workers, results

if TYPE_CHECKING:
    import pandas as pd

RUN_COLUMNS = "instance", "orders", "stacks", "capacity", "goal", "method", "seed"
SHOWN_FIRST = "instance", "method", "value", "standard_low", "standard_high", "differential_low", "differential_high"


def sweep(
    methods: str | Method | Iterable[object] | Mapping[str, object],
    instances: Instance | Iterable[Instance] | Mapping[Any, Instance],
    seeds: Iterable[int] = (0,),
    *,
    ratios: bool | Mapping[str, Any] = True,
    jobs: int | None = None,
    checkpoint: PathLike | None = None,
    stale: Literal["recompute", "reuse"] = "recompute",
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
    stale : {"recompute", "reuse"}
        What to do with rows, OPT and WOR in the checkpoint that another version of dtspms or of its libraries made.
        They stay in the folder either way.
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
        - ``error``: the exception, if the run failed. The sweep then goes on, and warns at its end. It begins with
          "does not apply" if one of our methods refuses the instance, which is no failure.
        - ``rough_tours``: that of the `Solution`. The column is there only if it is true for some run.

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
    named, cases = _labelled_methods(methods), _labelled_instances(instances)
    if not isinstance(seeds, Iterable):
        raise ValueError(f"seeds must be a sequence, such as range({seeds!r})")
    seeds = list(dict.fromkeys(whole_number(seed, "a seed", 0) for seed in seeds))
    _warn_of_unused_seeds(named, seeds)
    limits = _options_of_extremes(ratios)
    if stale not in ("recompute", "reuse"):
        raise ValueError(f"stale must be 'recompute' or 'reuse', got {stale!r}")
    runs = [Run(case, name, seed) for case in cases for name in named for seed in seeds]

    saved = None
    rows: dict[Run, Fields] = {}
    if checkpoint is not None:
        saved = Checkpoint(checkpoint_folder(checkpoint), named, cases, ratios, reuse=stale == "reuse")
        rows = {run: row for run in runs if (row := saved.read_row(run))}
    resumed = len(rows)
    todo = [run for run in runs if run not in rows]
    # OPT and WOR are needed once for each instance that still has a run to make.
    known: dict[Any, Extremes | str | None] = dict.fromkeys(run.case for run in todo if ratios is not False)
    if saved:
        known = {case: saved.read_extremes(case) for case in known}
        _say_what_is_resumed(saved, resumed, len(runs), progress=progress)
        if todo:
            require_writable(saved.folder)
        for name in {run.method for run in todo}:
            saved.refresh(name, named[name][0])
    unrated = [case for case, found in known.items() if not found]

    from tqdm.auto import tqdm

    perform = partial(_here_if_need_be, jobs=jobs, in_batches=not saved)  # a kill would lose a batch's finished rows
    pack = partial(Parcel, uuid.uuid4(), is_sent=has_workers(jobs))
    parcels = {name: pack(named[name]) for name in {run.method for run in todo}}
    with tqdm(total=len(runs) + len(unrated), initial=resumed, disable=not progress, **bar_options()) as bar:
        parcel = pack((None, limits))
        rating = {case: partial(extremes_or_error, cases[case], parcel) for case in unrated}
        for case, found in perform(rating, lambda _: "OPT and WOR"):
            known[case] = found
            if saved and isinstance(found, Extremes):
                saved.write_extremes(case, found)
            bar.update()

        running = {}
        for run in todo:
            watch = saved.watch(run.method) if saved else None
            running[run] = partial(outcome, cases[run.case], parcels[run.method], run.seed, known.get(run.case), watch)
        for run, result in perform(running, lambda run: repr(run.method)):
            made = Outcome({"error": KILLED}, {}) if result == KILLED else result
            rows[run] = made.row
            if saved and not made.row["error"]:
                saved.write_row(run, made)
            bar.update()

    table = _table(cases, {run: rows[run] for run in runs}, rated=ratios is not False, timed=timed)
    table.attrs["resumed"] = resumed
    # Programs rely on a plain DataFrame and on the order of its columns, so only this one's display changes.
    vars(table)["_repr_html_"] = lambda: _ratios_first(table)._repr_html_()
    return table


def _ratios_first(table: pd.DataFrame) -> Any:
    first = [name for name in SHOWN_FIRST if name in table]
    return table[[*first, *table.columns.drop(first)]]


def _here_if_need_be(
    tasks: Mapping[Key, Callable[[], Any]], name_of: Callable[[Any], str], *, jobs: int | None, in_batches: bool
) -> Iterator[tuple[Key, Any]]:
    """Each task's key and result. What the workers decline, as they lack the caller's code, is done here."""
    declined = []
    for key, result in results(tasks, jobs, in_batches=in_batches):
        if result is None:
            declined.append(key)
        else:
            yield key, result
    if declined:
        names = ", ".join(dict.fromkeys(map(name_of, declined)))
        cause = "a file was edited after its import, a module's variables differ from its file, or pickling failed"
        warnings.warn(f"the workers cannot get your code for {names}, so it runs on one core: {cause}", stacklevel=3)
    for key in declined:
        yield key, tasks[key]()


def _say_what_is_resumed(saved: Checkpoint, resumed: int, runs: int, *, progress: bool) -> None:
    if resumed and progress:
        print(f"resumed {resumed} of {runs} rows from {saved.folder}", file=sys.stderr)
    if saved.stale_rows or saved.stale_extremes:
        counts = f"{len(saved.stale_rows)} rows, and OPT and WOR of {len(saved.stale_extremes)} instances,"
        cause = f"{counts} in {saved.folder} were made by another version of dtspms or of its libraries"
        effect = "they are reused" if saved.reuse else 'they are computed again; stale="reuse" would take them'
        print(f"{cause}: {effect}", file=sys.stderr)


def _table(cases: Mapping[Any, Instance], made: Mapping[Run, Fields], *, rated: bool, timed: bool) -> pd.DataFrame:
    import pandas as pd

    rows: list[Fields] = [
        dict(zip(RUN_COLUMNS, (case, *cases[case]._container(), name, seed))) | result
        for (case, name, seed), result in made.items()
    ]
    if failed := [row for row in rows if is_failure(row["error"])]:
        first = "{method} on instance {instance}: {error}".format(**failed[0])
        warnings.warn(f"{len(failed)} of {len(rows)} runs failed, see the column 'error'; {first}", stacklevel=3)
    columns = [*RUN_COLUMNS, *RESULT_COLUMNS, *(RATIO_COLUMNS if rated else []), *(["seconds"] if timed else [])]
    table = pd.DataFrame(rows, columns=[*columns, "error"])
    rough_tours = [row.get("rough_tours", False) for row in rows]
    if any(rough_tours):
        table["rough_tours"] = rough_tours
    return table.astype({"guaranteed_standard": float, "guaranteed_differential": float})


def _labelled_instances(instances: Any) -> dict[Any, Instance]:
    instances = instances if isinstance(instances, Iterable) else [instances]
    cases = dict(instances) if isinstance(instances, Mapping) else dict(enumerate(instances))
    if wrong := [label for label, instance in cases.items() if not isinstance(instance, Instance)]:
        raise ValueError(f"instances[{wrong[0]!r}] is not an Instance, but {described(cases[wrong[0]])}")
    return cases


def _options_of_extremes(ratios: Any) -> dict[str, Any]:
    """Checked now, since a wrong option is the caller's mistake, and no failed run."""
    options = dict(ratios) if isinstance(ratios, Mapping) else {}
    inspect.signature(extremes).bind(None, **options)
    for name in "time_limit", "effort":
        seconds(options.get(name), name)
    return options


def _warn_of_unused_seeds(named: Mapping[str, MethodAndOptions], seeds: list[int]) -> None:
    unseeded = [
        repr(name)
        for name, (method, options) in named.items()
        if "seed" in options or (callable(method) and "seed" not in options_of(method))
    ]
    if unseeded and len(seeds) > 1:
        cause = f"there are several seeds, but {', '.join(unseeded)} has no argument seed, or options that fix it"
        effect = "the rows either repeat each other, or use randomness that may differ with jobs and between runs"
        warnings.warn(f"{cause}: {effect}", stacklevel=3)


def _labelled_methods(methods: Any) -> dict[str, MethodAndOptions]:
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
