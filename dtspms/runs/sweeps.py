"""Methods × instances × seeds, in parallel and resumable."""

import time
import warnings
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..files.text import PathLike
from ..measure.methods import Method, resolve, solve
from ..measure.ratios import Extremes, extremes
from ..measure.ratios import ratios as rate
from ..problem.distances import Number
from ..problem.instance import Instance
from ..problem.limits import whole_number
from . import checkpoints
from .checkpoints import Row

if TYPE_CHECKING:
    import pandas as pd

RESULT_COLUMNS = "value", "optimal", "guaranteed_standard", "guaranteed_differential"
RATIO_COLUMNS = [f"{name}_{end}" for name in ("opt", "wor", "standard", "differential") for end in ("low", "high")]


def sweep(
    methods: Iterable[Method] | Mapping[str, Any],
    instances: Iterable[Instance] | Mapping[Any, Instance],
    seeds: Iterable[int] = (0,),
    *,
    ratios: bool | Mapping[str, Any] = True,
    jobs: int | None = None,
    checkpoint: PathLike | None = None,
    timed: bool = False,
    progress: bool = True,
) -> "pd.DataFrame":
    """Run every method on every instance with every seed; one row a run, the same for any ``jobs``.

    A method is a name, a function, or a pair of either and a dict of options for ``solve``. Methods and
    instances may come as dicts, whose keys label the rows. A run that raises ``ValueError`` leaves its
    message in the column ``error``, with a warning. ``ratios`` is false to skip OPT and WOR, or a dict of
    options for ``extremes``.

    ``jobs`` counts joblib's workers (-1: all cores); inside ``joblib.parallel_config(backend="dask")`` the
    runs go to the cluster. ``checkpoint`` is a folder that keeps each finished row under a digest of its
    instance, seed, options and function, so the same call resumes after a kill. ``timed`` adds ``seconds``.
    """
    import pandas as pd
    from joblib import Parallel, delayed
    from tqdm.auto import tqdm

    named = _labelled_methods(methods)
    instances = [instances] if isinstance(instances, Instance) else instances
    if not isinstance(seeds, Iterable):
        raise ValueError(f"seeds must be a sequence, such as range({seeds!r})")
    cases = dict(instances) if isinstance(instances, Mapping) else dict(enumerate(instances))
    if wrong := [label for label, instance in cases.items() if not isinstance(instance, Instance)]:
        raise ValueError(f"instances[{wrong[0]!r}] is not an Instance")
    seeds = [whole_number(seed, "a seed", 0) for seed in seeds]
    limits = ratios if isinstance(ratios, Mapping) else {}
    rated = ratios is not False
    folder = None if checkpoint is None else Path(checkpoint)
    runs = [(case, name, seed) for case in cases for name in named for seed in dict.fromkeys(seeds)]
    files: dict[Any, Path] = {}
    if folder:
        digests = {name: checkpoints.method_digest(method, ratios) for name, method in named.items()}
        contents = {case: checkpoints.digest(instance) for case, instance in cases.items()}
        for case, name, seed in runs:
            files[case, name, seed] = checkpoints.row_file(folder, contents[case], digests[name], seed)
    done = {run: row for run, file in files.items() if (row := checkpoints.read_row(file))}
    todo = [run for run in runs if run not in done]
    unrated = list(dict.fromkeys(case for case, _, _ in todo)) if rated else []

    with tqdm(total=len(runs) + len(unrated), initial=len(done), disable=not progress, leave=False) as bar:
        parallel = Parallel(jobs, return_as="generator_unordered", batch_size=1 if folder else "auto")
        known = {}
        for case, found in parallel(
            delayed(_tagged)(case, partial(extremes, progress=False, **limits), cases[case]) for case in unrated
        ):
            known[case] = found
            bar.update()
        calls = (delayed(_tagged)(r, _row, cases[r[0]], *named[r[1]], r[2], known.get(r[0])) for r in todo)
        for run, row in parallel(calls):
            done[run] = row
            if folder and not row["error"]:
                checkpoints.write_row(files[run], row)
            bar.update()

    rows = [
        {
            "instance": case,
            "orders": cases[case].n,
            "stacks": cases[case].stacks,
            "capacity": cases[case].capacity,
        }
        | {"goal": cases[case].goal, "method": name, "seed": seed}
        | done[case, name, seed]
        for case, name, seed in runs
    ]
    if failed := [row for row in rows if row["error"]]:
        first = "{method} on instance {instance}: {error}".format(**failed[0])
        warnings.warn(f"{len(failed)} of {len(rows)} runs failed, see the column 'error'; {first}", stacklevel=2)
    columns = ["instance", "orders", "stacks", "capacity", "goal", "method", "seed", *RESULT_COLUMNS]
    columns += RATIO_COLUMNS * rated + ["seconds"] * timed + ["error"]
    return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(RESULT_COLUMNS[2:], float))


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


def _tagged(tag: Any, function: Callable[..., Any], *args: Any) -> tuple[Any, Any]:
    return tag, function(*args)


def _row(instance: Instance, method: Method, options: Row, seed: int, known: Extremes | None) -> Row:
    started = time.perf_counter()
    quiet = {"progress": False} if method in ("exact", "search") else {}
    try:
        solution = solve(instance, method, **{"seed": seed} | quiet | options)
    except ValueError as error:
        return {"error": str(error) or "ValueError"}
    guarantee = solution.guarantee
    values = (
        _plain(solution.value),
        solution.optimal,
        _plain(guarantee.standard),
        _plain(guarantee.differential),
    )
    row = dict(zip(RESULT_COLUMNS, values), seconds=time.perf_counter() - started, error="")
    if known:
        report = rate(instance, solution, known=known)
        intervals = report.opt, report.wor, report.standard, report.differential
        row |= zip(RATIO_COLUMNS, (_plain(end) for each in intervals for end in (each.low, each.high)))
    return row


def _plain(value: Number | None) -> float | None:
    return value if value is None or isinstance(value, int) else float(value)
