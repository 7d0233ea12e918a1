"""A sweep's finished rows on disk, each in a file that is named by a digest of what decides the row."""

import hashlib
import json
import pickle
import site
import sysconfig
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

from .._aliases import MOVED
from ..files.store import to_json
from ..files.text import write_atomically
from ..problem.instance import Instance

VERSION = 1
# Part of every digest in format 1. It is not the package's version: changing it would discard all stored rows.
FORMAT_TAG = "0.1.0"
FIRST_NAMES = {new: old for old, new in MOVED.items()}
Row = dict[str, Any]


def method_digest(method: Any, ratios: Any) -> str:
    """The digest of a method with its options, and of the sweep's argument ``ratios``."""
    return digest(((VERSION, FORMAT_TAG, ratios), method))


def row_file(folder: Path, instance_digest: str, method_digest: str, seed: int) -> Path:
    return folder / f"{digest((instance_digest, method_digest, seed))}.json"


def read_row(file: Path) -> Row | None:
    try:
        return json.loads(file.read_text())["row"]
    except (OSError, ValueError, KeyError, TypeError):
        return None


def write_row(file: Path, row: Row) -> None:
    write_atomically(file, to_json({"version": VERSION, "row": row}).encode(), overwrite=True)


def digest(value: Any) -> str:
    return hashlib.sha256(repr(_describe(value, ())).encode()).hexdigest()[:32]


def _describe(value: Any, inside: tuple[int, ...]) -> Any:
    """What decides a result, in a form that is the same in every process.

    A user's function counts with its code and with all that it refers to, so an edit makes new rows.
    """
    if id(value) in inside:
        return "recursion"
    parts: Any
    if isinstance(value, FunctionType) and not _is_installed(value):
        used = {name: value.__globals__[name] for name in _names(value.__code__) if name in value.__globals__}
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        parts = value.__code__, value.__defaults__, value.__kwdefaults__, cells, used
    elif isinstance(value, CodeType):
        parts = value.co_code, value.co_consts, value.co_names
    elif isinstance(value, partial):
        parts = value.func, value.args, value.keywords
    elif isinstance(value, Instance):
        parts = value._container(), repr(value.pickup.tolist()), repr(value.delivery.tolist())
    elif isinstance(value, dict):
        parts = list(value.items())
    elif isinstance(value, set | frozenset):
        parts = sorted(value, key=repr)
    elif isinstance(value, list | tuple):
        parts = value
    elif isinstance(value, ModuleType):
        return value.__name__
    else:
        return value if isinstance(value, str | bytes | int | float | None) else _content_hash(value)
    return [_describe(part, (*inside, id(value))) for part in parts]


def _content_hash(value: Any) -> str:
    """joblib's hash of the value's pickle, in which our classes and functions keep their first modules' names."""
    from joblib.hashing import NumpyHasher

    class Hasher(NumpyHasher):
        def save(self, item: Any) -> None:
            if isinstance(item, type | FunctionType) and item.__module__ in FIRST_NAMES and id(item) not in self.memo:
                self.write(pickle.GLOBAL + f"{FIRST_NAMES[item.__module__]}\n{item.__qualname__}\n".encode())
                self.memoize(item)
            else:
                super().save(item)

    return Hasher().hash(value)


def _is_installed(function: FunctionType) -> bool:
    roots = (sysconfig.get_path("stdlib"), str(Path(__file__).parents[1]), *site.getsitepackages())
    return function.__closure__ is None and function.__code__.co_filename.startswith(roots)


def _names(code: CodeType) -> list[str]:
    return [
        *code.co_names,
        *(name for inner in code.co_consts if isinstance(inner, CodeType) for name in _names(inner)),
    ]
