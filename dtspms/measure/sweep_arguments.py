"""The arguments of a sweep, checked before its first run: a wrong one is the caller's mistake, and no failed run."""

import inspect
import warnings
from collections.abc import Hashable, Iterable, Mapping
from itertools import repeat

from ..problem.instance import Instance, described
from ..problem.limits import whole_number
from ..support.clock import seconds
from .methods import Method, name_of, options_of, require_method
from .ratios import extremes
from .workers import MethodAndOptions


def labelled_methods(methods: str | Method | Iterable[object] | Mapping[str, object]) -> dict[str, MethodAndOptions]:
    """Each method with its options, by the label of its rows."""
    if isinstance(methods, str) or callable(methods):
        methods = [methods]
    labelled = methods.items() if isinstance(methods, Mapping) else zip(repeat(None), methods)
    named = {}
    for label, entry in labelled:
        method, options = entry if isinstance(entry, tuple) else (entry, {})
        require_method(method)
        label = label or name_of(method)
        if label in named:
            raise ValueError(f"two methods are called {label!r}: pass a dict with a label for each")
        named[label] = method, dict(options)
    return named


def labelled_instances(instances: object) -> dict[Hashable, Instance]:
    """Each instance, by the label of its rows."""
    if not isinstance(instances, Iterable):
        instances = [instances]
    labelled = instances.items() if isinstance(instances, Mapping) else enumerate(instances)
    cases: dict[Hashable, Instance] = {}
    for label, instance in labelled:
        if not isinstance(instance, Instance):
            raise ValueError(f"instances[{label!r}] is not an Instance, but {described(instance)}")
        cases[label] = instance
    return cases


def distinct_seeds(seeds: Iterable[int]) -> list[int]:
    if not isinstance(seeds, Iterable):
        raise ValueError(f"seeds must be a sequence, such as range({seeds!r})")
    checked = [whole_number(seed, "a seed", 0) for seed in seeds]
    return list(dict.fromkeys(checked))


def warn_of_unused_seeds(named: Mapping[str, MethodAndOptions], seeds: list[int]) -> None:
    unseeded = []
    for name, (method, options) in named.items():
        if "seed" in options or (callable(method) and "seed" not in options_of(method)):
            unseeded.append(repr(name))
    if unseeded and len(seeds) > 1:
        cause = f"there are several seeds, but {', '.join(unseeded)} has no argument seed, or options that fix it"
        effect = "the rows either repeat each other, or use randomness that may differ with jobs and between runs"
        warnings.warn(f"{cause}: {effect}", stacklevel=3)


def options_of_extremes(ratios: bool | Mapping[str, object]) -> dict[str, object]:
    options = dict(ratios) if isinstance(ratios, Mapping) else {}
    inspect.signature(extremes).bind(None, **options)  # refuses an unknown one
    for name in "time_limit", "effort":
        seconds(options.get(name), name)
    return options


def reuses_stale(stale: str) -> bool:
    if stale not in ("recompute", "reuse"):
        raise ValueError(f"stale must be 'recompute' or 'reuse', got {stale!r}")
    return stale == "reuse"
