"""A parameter that gives values for each argument of a function, such as ``{k: 3, c: [3, 5]}``."""

import inspect
import math
import re
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from numbers import Integral, Real
from typing import Any

from .parameters import as_list, checked, require_no_decimal_comma, spelt


@dataclass(frozen=True)
class Grid:
    """For each argument its ``values``, and its label: its name, with its meaning if a docstring gives one."""

    values: dict[str, list[Any]]
    labels: dict[str, str]

    def combinations(self) -> list[dict[str, Any]]:
        """The keyword arguments of each call."""
        return [dict(zip(self.values, values)) for values in product(*self.values.values())]

    def columns(self, taken: Collection[str]) -> dict[str, str]:
        """The column of each argument in a table: its name, or ``grid_NAME`` if that is ``taken``."""
        columns: dict[str, str] = {}
        for name in self.values:
            column = name
            while column in taken or (column != name and column in self.values):
                column = f"grid_{column}"
            columns[name] = column
        return columns

    def cells(self, arguments: dict[str, Any], taken: Collection[str]) -> dict[str, Any]:
        """One combination, by its `columns`, as decimals and texts."""
        return {column: _cell(arguments[name]) for name, column in self.columns(taken).items()}


def read_grid(parameter: str, given: dict[str, Any], function: Callable[..., Any], label: str) -> Grid:
    """The grid, or a ValueError that says which arguments the function needs."""
    signature = inspect.signature(function)
    try:
        signature.bind(**given)
    except TypeError:
        raise ValueError(f"the parameter {parameter} needs {_wanted(signature)} for {label}; got {given}") from None
    values = {name: _values(f"{name} in {parameter}", given[name], signature.parameters.get(name)) for name in given}
    meanings = _meanings(function)
    return Grid(values, {name: f"{name}: {meanings[name]}" if name in meanings else name for name in given})


def _wanted(signature: inspect.Signature) -> str:
    named = [each for each in signature.parameters.values() if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]
    required = ", ".join(each.name for each in named if each.default is each.empty) or "to be {}"
    optional = ", ".join(each.name for each in named if each.default is not each.empty)
    return f"{required} (optional: {optional})" if optional else required


def _values(name: str, given: Any, argument: inspect.Parameter | None) -> list[Any]:
    """Without repeats, and sorted if all are numbers."""
    require_no_decimal_comma(name, given)
    annotation = getattr(argument, "annotation", "")
    kind = str(getattr(annotation, "__name__", annotation))  # a class, or already its name
    items = [_value(name, item, kind) for item in as_list(given)]
    if not items:
        raise ValueError(f"the parameter {name} needs at least one value")
    distinct = {_cell(item): item for item in items}
    if any(isinstance(cell, str) for cell in distinct):
        return list(distinct.values())
    return sorted(distinct.values())


def _value(name: str, item: Any, kind: str) -> Any:
    """As it was typed, since numpy takes no Fraction; unless the ``kind`` is one of exact numbers, or float."""
    if isinstance(item, str):
        item = spelt(item)
    if isinstance(item, str):
        with suppress(ValueError, ZeroDivisionError):
            item = Fraction(item.replace(" / ", "/"))
    if isinstance(item, str | bool | None):
        return item
    if not isinstance(item, Real):
        raise ValueError(f"the parameter {name} needs numbers, texts or booleans; got {item!r}")
    if kind in ("Fraction", "Number", "int") and not isinstance(item, Integral):
        size = checked(name, abs(item), Fraction)
        return -size if item < 0 else size
    if kind == "float":
        return float(item)
    if isinstance(item, Integral):
        return int(item)
    return item if isinstance(item, Fraction) else float(item)


def _cell(value: Any) -> int | float | str:
    if isinstance(value, str | bool | None) or not math.isfinite(value):
        return str(value)
    return value if isinstance(value, int) else float(value)


def _meanings(function: Callable[..., Any]) -> dict[str, str]:
    """From a docstring in numpydoc's form: what stands under ``name : type``, up to a full stop or a colon."""
    docstring = inspect.getdoc(inspect.unwrap(getattr(function, "func", function))) or ""
    meanings: dict[str, str] = {}
    for names, text in re.findall(r"^(\w[\w, ]*?) : .*\n((?: +\S.*\n?)+)", docstring, re.MULTILINE):
        words = re.split(r"[.:](?: |$)", " ".join(text.split()))[0]
        if re.match(r"[A-Z][a-z ]", words):  # as a sentence starts, and not as in TSP
            words = words[0].lower() + words[1:]
        meanings |= dict.fromkeys(names.split(", "), words)
    return meanings
