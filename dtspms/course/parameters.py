"""From what a user types, on the command line or in a cell, to the value of a notebook's parameter."""

import ast
import json
import math
import re
from collections.abc import Collection
from contextlib import suppress
from fractions import Fraction
from numbers import Integral
from pathlib import Path
from typing import Any

import yaml

from . import yaml_text
from .notebooks import working_folder

WORDS = {"None": None, "True": True, "False": False, "true": True, "false": False}
# Larger numerators and denominators would overflow the solvers' integers.
LARGEST_TERM = 10**9
DECIMAL_COMMA = re.compile(r"(?<![\d.,/])(\d+),(\d+)(?![\d./]|,\d)")
Kind = range | Collection[str] | type


def spelt(text: str) -> Any:
    """The value that papermill's ``-p`` reads in ``text``, or the list or dict that it spells in Python or YAML."""
    word = text.strip()
    if word in WORDS:
        return WORDS[word]
    if word.startswith(("[", "(", "{")):
        with suppress(TypeError, yaml.YAMLError):
            return json.loads(json.dumps(_container(word)))  # papermill passes only what JSON can hold
    for read in int, float:
        with suppress(ValueError):
            return read(word)
    return text


def _container(text: str) -> Any:
    try:
        value = ast.literal_eval(text)
    except (ValueError, SyntaxError):
        return yaml_text.load(text)
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Dict):
            yaml_text.require_distinct([ast.literal_eval(key) for key in node.keys if key])
    return value


def from_yaml(document: str | bytes, source: str) -> dict[str, Any]:
    try:
        parameters = yaml_text.load(document) or {}
    except (yaml.YAMLError, ValueError) as error:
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


def require_no_decimal_comma(name: str, text: Any) -> None:
    """Where numbers need not be whole, 0,5 may be one number or two."""
    if isinstance(text, str) and not text.lstrip().startswith(("[", "(")) and (found := DECIMAL_COMMA.search(text)):
        whole, part = found.groups()
        raise ValueError(f"the parameter {name} needs {whole}.{part} or [{whole}, {part}]; got {text!r}")


def like(default: Any, text: str) -> Any:
    """What ``reproduce -p`` passes. A parameter whose default is text, a list or a float gets one too, if it can."""
    if isinstance(default, str):
        return text
    if isinstance(default, list | tuple) and not text.lstrip().startswith("{"):  # a dict gives the items labels
        example = default[0] if default else None
        items = _as_texts(text) if isinstance(example, str) else as_list(text)
        return [item if isinstance(item, list | dict) else like(example, str(item)) for item in items]
    if isinstance(default, float):
        with suppress(ValueError, ZeroDivisionError, OverflowError):
            return float(Fraction(text))
    return spelt(text)


def _as_texts(text: str) -> list[Any]:
    """The items of a list, where 007 and 1.10 are names and not numbers."""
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
    elif kind is bool:
        result = spelt(value) if isinstance(value, str) else value
        is_valid, expected = isinstance(result, bool), "true or false"
    elif kind is Fraction:
        result = _exact_number(value)
        is_valid = result is not None and result >= 0
        expected = "a number such as 2, 0.1 or 1/3, at least 0, with a numerator and a denominator of at most 10^9"
    elif isinstance(kind, range):
        result = int(value) if isinstance(value, Integral) and not isinstance(value, bool) else _exact_number(value)
        is_valid, expected = isinstance(result, int) and result in kind, _described(kind)
    elif isinstance(kind, type):
        raise ValueError(f"the kind of {name} must be a range, some names, Fraction, bool, dict or Path, got {kind}")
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
