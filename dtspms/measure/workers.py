"""A sweep's work on joblib's workers, which must run the caller's code, and may be killed by it."""

import os
import pickle
import sys
import threading
import uuid
import warnings
from collections.abc import Callable, Hashable, Iterator, Mapping
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

from ..support.source import SOURCE_AT_IMPORT, running_source
from .digests import UntraceableError, describe
from .loader import forget_users_modules

Key = TypeVar("Key", bound=Hashable)
MethodAndOptions = tuple[Any, dict[str, Any]]
KILLED = "the worker's process was killed, as by a crash or a lack of memory"

_THIS_PROCESS = uuid.uuid4()
_opening = threading.Lock()
# In a worker: the methods of the sweep that it last worked for, or None for one that it cannot run.
_opened: dict[uuid.UUID, dict[uuid.UUID, MethodAndOptions | None]] = {}
_callers_variables: set[str] = set()  # of the environment, as a worker last took it


class OtherCodeError(Exception):
    """This process cannot run the code that the caller has."""


class Parcel:
    """A method and its options, as a worker gets them.

    A worker outlives a sweep, and imports a module only once. So at each new sweep it forgets the user's modules, and
    takes the caller's folder and environment. It then checks that the files give it the code that the caller has,
    which may be older, or changed in memory.
    """

    def __init__(self, sweep: uuid.UUID, method: MethodAndOptions, *, is_sent: bool) -> None:
        from joblib import wrap_non_picklable_objects

        self.sweep, self.id, self.method = sweep, uuid.uuid4(), method
        self.sender = _THIS_PROCESS
        if is_sent:
            self.source, self.folder, self.path = running_source(), os.getcwd(), list(sys.path)
            is_local = type(_backend()).__name__ == "LokyBackend"  # a cluster must not get the caller's secrets
            self.environment = dict(os.environ) if is_local else None
            self.digest = _visible_digest(method)
            self.pickled = b""
            with suppress(Exception):  # no worker can then open it
                self.pickled = pickle.dumps(wrap_non_picklable_objects(method, keep_wrapper=False))

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"method": None}

    def open(self) -> MethodAndOptions:
        if self.method:
            return self.method
        with _opening:
            if self.sweep not in _opened:
                self._begin_sweep()
            known = _opened[self.sweep]
            if self.id not in known:
                known[self.id] = self._unpacked()
        if method := known[self.id]:
            return method
        raise OtherCodeError

    def _begin_sweep(self) -> None:
        _opened.clear()
        _opened[self.sweep] = {}
        if self.sender == _THIS_PROCESS:  # dask's workers may be threads of the caller
            return
        forget_users_modules()
        if self.environment is not None:
            _follow(self.environment)
        if os.path.isdir(self.folder):  # on a cluster it may not be
            os.chdir(self.folder)
            sys.path[:] = dict.fromkeys([*self.path, *sys.path])

    def _unpacked(self) -> MethodAndOptions | None:
        if self.source != SOURCE_AT_IMPORT:
            return None
        try:
            method: MethodAndOptions = pickle.loads(self.pickled)
        except (Exception, SystemExit):  # it imports the user's code
            return None
        if self.digest != _visible_digest(method, clear_caches=True):
            return None
        return method


def _follow(environment: dict[str, str]) -> None:
    """Take the caller's variables, and keep those that joblib gave to this worker."""
    for name in _callers_variables - environment.keys():
        os.environ.pop(name, None)
    os.environ.update(environment)
    _callers_variables.clear()
    _callers_variables.update(environment)


def _visible_digest(method: MethodAndOptions, *, clear_caches: bool = False) -> str | None:
    try:
        described = describe(None, *method, whole=False)
    except UntraceableError:
        return None
    if clear_caches:
        described.clear_caches()
    return described.digest


class Workers:
    """Where the tasks of one sweep run: on joblib's ``jobs`` workers, or in this process if need be."""

    def __init__(self, jobs: int | None, *, in_batches: bool) -> None:
        self.jobs, self.in_batches = jobs, in_batches
        self.sweep, self.is_sent = uuid.uuid4(), has_workers(jobs)

    def pack(self, method: MethodAndOptions) -> Parcel:
        return Parcel(self.sweep, method, is_sent=self.is_sent)

    def perform(
        self, tasks: Mapping[Key, Callable[[], Any]], name_of: Callable[[Key], str]
    ) -> Iterator[tuple[Key, Any]]:
        """Each task's key and result. What the workers decline, as they lack the caller's code, is done here."""
        declined = []
        for key, result in results(tasks, self.jobs, in_batches=self.in_batches):
            if result is None:
                declined.append(key)
            else:
                yield key, result
        if declined:
            names = ", ".join(dict.fromkeys(map(name_of, declined)))
            effect = f"the workers cannot get your code for {names}, so it runs on one core"
            cause = "a file was edited after its import, a module's variables differ from its file, or pickling failed"
            warnings.warn(f"{effect}: {cause}", stacklevel=3)
        for key in declined:
            yield key, tasks[key]()


def has_workers(jobs: int | None) -> bool:
    from joblib import Parallel

    return bool(_backend().effective_n_jobs(Parallel(jobs).n_jobs) != 1)


def results(tasks: Mapping[Key, Callable[[], Any]], jobs: int | None, *, in_batches: bool) -> Iterator[tuple[Key, Any]]:
    """Each task's key and result, as they finish. A task that kills its worker has the result ``KILLED``.

    A death also stops other tasks. Each of those is tried again alone, which shows whose fault it was.
    """
    attempt: Callable[..., Iterator[tuple[Key, Any]]] = partial(_on_joblib, jobs=jobs, in_batches=in_batches)
    if _is_on_dask() and has_workers(jobs):
        attempt = _on_dask
    waiting = dict(tasks)
    while waiting:
        stopped = []
        for key, result in attempt(dict(waiting)):
            if result is KILLED:
                stopped.append(key)
            else:
                del waiting[key]
                yield key, result
        for key in stopped:
            yield from attempt({key: waiting.pop(key)})


def _on_joblib(
    tasks: Mapping[Key, Callable[[], Any]], jobs: int | None, *, in_batches: bool
) -> Iterator[tuple[Key, Any]]:
    """A death ends the call. The tasks that were under way are then ``KILLED``, and the later ones are left out."""
    from joblib import Parallel, delayed

    under_way: dict[Key, None] = {}

    def calls() -> Iterator[Any]:
        for key, task in tasks.items():
            under_way[key] = None
            yield delayed(_keyed)(key, task)

    parallel = Parallel(jobs, return_as="generator_unordered", batch_size="auto" if in_batches else 1)
    try:
        for key, result in parallel(calls()):
            del under_way[key]
            yield key, result
    except BrokenExecutor:
        if not under_way:
            raise
        yield from dict.fromkeys(under_way, KILLED).items()


def _on_dask(tasks: Mapping[Key, Callable[[], Any]]) -> Iterator[tuple[Key, Any]]:
    """By dask's own client, since joblib would wait for ever for a task that has killed its worker."""
    from distributed import KilledWorker, as_completed

    backend = _backend()
    submit = partial(backend.client.submit, pure=False, **backend.submit_kwargs)
    keys = {submit(task): key for key, task in tasks.items()}
    for future in as_completed(keys):
        try:
            result = future.result()
        except KilledWorker:
            result = KILLED
        yield keys.pop(future), result


def _keyed(key: Hashable, task: Callable[[], Any]) -> tuple[Hashable, Any]:
    return key, task()


def _backend() -> Any:
    from joblib.parallel import get_active_backend

    return get_active_backend()[0]


def _is_on_dask() -> bool:
    return hasattr(_backend(), "client")
