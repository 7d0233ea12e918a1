"""A sweep's finished work on disk, each piece in a file that is named by a digest of what decides it."""

import hashlib
import json
import uuid
import warnings
from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any

from ..problem.instance import Instance
from ..problem.solution import Solution
from ..support.atomic import write_atomically
from ..support.json_text import to_json
from .digests import Description, UntraceableError, digest
from .ratios import Extremes, Interval
from .watch import Watch, file_digest

VERSION = 1
# Part of every digest in format 1. It is not the package's version: changing it would discard all stored rows.
FORMAT_TAG = "0.1.0"
PACKAGE = Path(__file__).parents[1]
Fields = dict[str, Any]
Run = tuple[Any, str, int]  # the labels of an instance and of a method, and a seed
UNREADABLE = OSError, ValueError, KeyError, TypeError, AttributeError


def _source_on_disk() -> str:
    source = b"".join(file.read_bytes() for file in sorted(PACKAGE.rglob("*.py")))
    return hashlib.sha256(source.replace(b"\r\n", b"\n")).hexdigest()[:12]


SOURCE_AT_IMPORT = _source_on_disk()


def package_source() -> str:
    """A digest of this package's source. After an edit either state may be running, so it then names both."""
    on_disk = _source_on_disk()
    return on_disk if on_disk == SOURCE_AT_IMPORT else f"{SOURCE_AT_IMPORT}+{on_disk}"


class Checkpoint:
    """The rows of a sweep in ``folder``, and OPT and WOR of its instances in the subfolder extremes/."""

    def __init__(
        self, folder: Path, methods: Mapping[str, Any], instances: Mapping[Any, Instance], ratios: Any
    ) -> None:
        self.folder, self.instances, self.ratios = folder, instances, ratios
        self.settings = VERSION, FORMAT_TAG, ratios
        self.id, self.source = uuid.uuid4(), package_source()
        self.rows_from_other_source = 0
        self._write_has_failed = False
        self.watches: dict[str, Watch] = {}
        self.instance_digests = {case: digest(instance) for case, instance in instances.items()}
        self.methods: dict[str, Description] = {}
        for name, method in methods.items():
            try:
                self.methods[name] = Description((self.settings, method))
            except UntraceableError as error:
                cause = f"it cannot be told what the method depends on ({error})"
                warnings.warn(f"the rows of {name!r} are run every time, and not saved: {cause}", stacklevel=3)

    def watch(self, name: str) -> Watch | None:
        """The watch on a method's runs, if it has a user's code."""
        if name not in self.watches and name in self.methods and self.methods[name].has_users_code:
            self.watches[name] = Watch(self.id, self.settings, self.methods[name])
        return self.watches.get(name)

    def read_row(self, run: Run) -> Fields | None:
        if run[1] not in self.methods:
            return None
        try:
            saved = json.loads(self._row_file(run).read_text())
            row = saved["row"]
            if any(file_digest(path) != then for path, then in saved.get("read", {}).items()):
                return None
        except UNREADABLE:
            return None
        self.rows_from_other_source += saved.get("source") != self.source
        return row

    def write_row(self, run: Run, row: Fields, read: Mapping[str, Any]) -> None:
        """``read`` has the digest of each file that the method read."""
        if run[1] in self.methods:
            self._write(self._row_file(run), {"source": self.source, "row": row, "read": dict(read)})

    def _row_file(self, run: Run) -> Path:
        case, name, seed = run
        method, instance = self.methods[name], self.instances[case]
        deciding = [self.instance_digests[case], method.digest, seed]
        if method.has_users_code:  # it may read what our own methods ignore
            deciding += [instance.coordinates, instance.labels, instance.places]
        return self.folder / f"{digest(deciding)}.json"

    def read_extremes(self, case: Any) -> Extremes | None:
        instance = self.instances[case]
        try:
            saved = json.loads(self._extremes_file(case).read_text())
            opt, wor = ([Fraction(end) if isinstance(end, str) else end for end in saved[n]] for n in ("opt", "wor"))
            best, worst = Solution(instance, **saved["best"]), Solution(instance.opposite(), **saved["worst"])
            return Extremes(Interval(*opt), Interval(*wor), best, worst)
        except UNREADABLE:
            return None

    def write_extremes(self, case: Any, found: Extremes) -> None:
        fields: Fields = {"opt": (found.opt.low, found.opt.high), "wor": (found.wor.low, found.wor.high)}
        for name, solution in ("best", found.best), ("worst", found.worst):
            fields[name] = {"plan": solution.plan, "pickup": solution.pickup, "delivery": solution.delivery}
        self._write(self._extremes_file(case), fields)

    def _extremes_file(self, case: Any) -> Path:
        return self.folder / "extremes" / f"{digest((VERSION, self.instance_digests[case], self.ratios))}.json"

    def _write(self, file: Path, fields: Fields) -> None:
        try:
            write_atomically(file, to_json({"version": VERSION} | fields).encode(), overwrite=True)
        except ValueError as error:
            if not self._write_has_failed:
                warnings.warn(f"the sweep goes on without its checkpoint: {error}", stacklevel=4)
            self._write_has_failed = True
