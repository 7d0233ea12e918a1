"""From what a user types, on the command line or in a cell, to the value of a notebook's parameter."""

import ast
import json
import math
import pkgutil
import re
import runpy
import sys
from collections.abc import Callable, Collection
from contextlib import suppress
from fractions import Fraction
from numbers import Integral
from pathlib import Path
from typing import Any

from ..support.atomic import kind_of_fault
from .notebooks import working_folder

WORDS = {"None": None, "True": True, "False": False, "true": True, "false": False}
# Larger numerators and denominators would overflow the solvers' integers.
LARGEST_TERM = 10**9
Kind = range | Collection[str] | type


def spelt(text: str) -> Any:
    """The value that papermill's ``-p`` reads in ``text``, or the list or dict that it spells in Python or YAML."""
    import yaml

    word = text.strip()
    if word in WORDS:
        return WORDS[word]
    readers: Any = (ast.literal_eval, yaml.safe_load) if word.startswith(("[", "(", "{")) else (int, float)
    for read in readers:
        with suppress(ValueError, SyntaxError, TypeError, yaml.YAMLError):
            return json.loads(json.dumps(read(word)))  # papermill passes only what JSON can hold
    return text


def from_yaml(document: str | bytes, source: str) -> dict[str, Any]:
    import yaml

    try:
        parameters = yaml.safe_load(document) or {}
    except yaml.YAMLError as error:
        raise ValueError(f"{source} is not valid YAML: {error}") from None
    if not isinstance(parameters, dict):
        raise ValueError(f"{source} must hold names and their values, as in 'sizes: [6, 8]'")
    return parameters


def as_list(value: Any) -> list[Any]:
    """A single value serves as a list of one, and the text of a list needs no brackets."""
    if isinstance(value, str):
        value = spelt(value)
    if isinstance(value, str):
        items = re.sub(r"^\((.*)\)$", r"\1", value.strip())
        separator = r"[\s,]+" if re.fullmatch(r"[-\d\s,./]*", items) else ","  # a name may have spaces
        return [spelt(item.strip()) for item in re.split(separator, items) if item.strip()]
    return list(value) if isinstance(value, Collection) and not isinstance(value, dict) else [value]


def like(default: Any, text: str) -> Any:
    """What ``reproduce -p`` passes. A parameter whose default is text, a list or a float gets one too, if it can."""
    if isinstance(default, str):
        return text
    if isinstance(default, list | tuple):
        example = default[0] if default else None
        items = _as_texts(text) if isinstance(example, str) else as_list(text)
        return [item if isinstance(item, list | dict) else like(example, str(item)) for item in items]
    if isinstance(default, float):
        with suppress(ValueError, ZeroDivisionError, OverflowError):
            return float(Fraction(text))
    return spelt(text)


def _as_texts(text: str) -> list[Any]:
    """The items of a list, where 007 and 1.10 are names and not numbers."""
    import yaml

    items = re.sub(r"^[\[(](.*)[\])]$", r"\1", text.strip())
    try:
        return yaml.load(f"[{items}]", yaml.BaseLoader)
    except yaml.YAMLError:
        return [text]


def parse_value(value: Any) -> Any:
    """For a parameter of no stated kind: the value that text such as ``false``, ``3/2`` or ``[1,2]`` spells."""
    if isinstance(value, list | tuple):
        return [parse_value(item) for item in value]
    if not isinstance(value, str):
        return value
    text = value.strip()
    if text[:1] + text[-1:] in ("[]", "()"):
        return [parse_value(item.strip(" '\"")) for item in text[1:-1].split(",") if item.strip()]
    if re.fullmatch(r"[-+]?\d+", text):
        return int(text)
    if re.fullmatch(r"[-+]?(\d*\.\d+|\d+/0*[1-9]\d*)", text):
        return Fraction(text)
    return {"true": True, "false": False}.get(text.lower(), value)


def checked(name: str, value: Any, kind: Kind) -> Any:
    """``value`` as one of that ``kind``, which ``Lesson.value`` describes; or else a ValueError that names it."""
    result: Any
    if kind is Path:
        return working_folder() / Path(str(value)).expanduser() if value not in ("", None) else None
    if kind is dict:
        result = spelt(value) if isinstance(value, str) else value
        is_valid, expected = isinstance(result, dict), "a dict, such as {k: 2, c: [4, 8]}"
    elif kind is Fraction:
        result = _exact_number(value)
        is_valid = result is not None and result >= 0
        expected = "a number such as 2, 0.1 or 1/3, at least 0, with a numerator and a denominator of at most 10^9"
    elif isinstance(kind, range):
        result = int(value) if isinstance(value, Integral) and not isinstance(value, bool) else _exact_number(value)
        is_valid, expected = isinstance(result, int) and result in kind, _described(kind)
    elif isinstance(kind, type):
        raise ValueError(f"the kind of {name} must be a range, some names, Fraction, dict or Path, got {kind}")
    else:
        result, is_valid, expected = value, isinstance(value, str) and value in kind, f"one of {', '.join(kind)}"
    if not is_valid:
        raise ValueError(f"the parameter {name} needs {expected}; got {value!r}")
    return result


def _described(numbers: range) -> str:
    if numbers.step == 1 or len(numbers) < 3:
        return f"a whole number from {numbers[0]} to {numbers[-1]}"
    return f"one of {numbers[0]}, {numbers[1]}, …, {numbers[-1]}"


def _exact_number(value: Any) -> int | Fraction | None:
    """0.1 is 1/10. A long decimal, such as Python makes of 1/3, is the simple fraction that it stands for."""
    if re.search(r"[eE][-+]?\d{3}", str(value)):  # far out of range, and 1e999999999 would take long to compute
        return None
    try:
        number = Fraction(str(value).replace(" / ", "/"))
    except (ValueError, ZeroDivisionError):
        return None
    if max(abs(number.numerator), number.denominator) > LARGEST_TERM:
        simple = number.limit_denominator(10**6)
        if abs(simple.numerator) > LARGEST_TERM or not math.isclose(simple, number):
            return None
        number = simple
    return number.numerator if number.denominator == 1 else number


def method_from(name: str, entry: Any, ours: Collection[str]) -> Any:
    """An item of the parameter ``name``: a function, the place of one, or one of ``ours``."""
    if callable(entry):
        return entry
    if isinstance(entry, str) and ":" in entry:
        return _function_named(entry)
    return checked(name, entry, [*ours, "module:function", "file.py:function"])


def _function_named(name: str) -> Callable[..., Any]:
    """The function ``module:function`` or ``file.py:function``. A file is read anew on every call."""
    place, _, attribute = name.rpartition(":")
    is_file = place.endswith(".py")
    file = working_folder() / Path(place).expanduser()
    home = str(file.parent if is_file else working_folder())
    if home not in sys.path:
        sys.path.append(home)  # for the module, or for what the file imports from beside it
    try:
        function = runpy.run_path(str(file)).get(attribute) if is_file else pkgutil.resolve_name(name)
    except (OSError, ImportError, AttributeError, ValueError) as error:
        raise kind_of_fault(error)(f"the method {name!r} cannot be loaded: {error}") from error
    if not callable(function):
        raise ValueError(f"the method {name!r} cannot be loaded: {place} has no function {attribute!r}")
    return function


def watch_for_skipped_set_up() -> None:
    from IPython import get_ipython

    if (shell := get_ipython()) and _warn_of_skipped_set_up not in shell.events.callbacks["pre_run_cell"]:
        shell.events.register("pre_run_cell", _warn_of_skipped_set_up)


def _warn_of_skipped_set_up(cell: Any) -> None:
    """Edited parameters are neither converted nor checked until the cell that makes the Lesson runs again."""
    from IPython import get_ipython

    sources = [*get_ipython().history_manager.input_hist_raw, cell.raw_cell]
    latest = next((source for source in reversed(sources) if re.search(r"Lesson\(|^out: str =", source, re.M)), "")
    if latest and latest != cell.raw_cell and "Lesson(" not in latest:
        print("The parameters have been set anew: first run the cell below them, with the imports.", file=sys.stderr)
