"""What a notebook's text tells before it runs: whether it is a lesson, its parameters, and the files that it writes."""

import ast
import json
import re
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

from ..lesson import parse_value, shipped_course

# What each method of ``Lesson`` writes, given its second argument.
TARGETS = {
    "figure": ["figures/{}.png", "figures/{}.pdf"],
    "table": ["data/results/{}.csv"],
    "instance": ["data/instances/{}.json"],
    "text": ["{}"],
}


def read(notebook: Path) -> Any:
    try:
        return json.loads(notebook.read_bytes())
    except (OSError, ValueError) as error:
        raise ValueError(f"{notebook} cannot be read as a notebook: {error}") from None


def is_lesson(notebook: Path) -> bool:
    """Whether it is called NN-name, and has the parameter ``out`` of a lesson."""
    if not re.match(r"\d\d(?!\d)", notebook.name):
        return False
    try:
        out = re.search(r"^out\b.*=(.*)", _parameters_cell(notebook), re.MULTILINE)
        return bool(out and ("scratch" in out[1] or any("dtspms" in code for code in _code(notebook))))
    except (ValueError, KeyError, TypeError):
        return _is_shipped(notebook)  # a damaged lesson is to be reported, and not passed over


def _is_shipped(notebook: Path) -> bool:
    return (shipped_course() / "notebooks" / notebook.name).exists()


def _code(notebook: Path) -> list[str]:
    return ["".join(cell["source"]) for cell in read(notebook)["cells"] if cell["cell_type"] == "code"]


def _parameters_cell(notebook: Path) -> str:
    cells = [cell for cell in read(notebook)["cells"] if "parameters" in cell["metadata"].get("tags", ())]
    return "".join(cells[0]["source"]) if cells else ""


def defaults(notebook: Path) -> dict[str, Any]:
    source = _parameters_cell(notebook)
    try:
        lines: Any = ast.parse(source).body
        names: Any = [line.target if isinstance(line, ast.AnnAssign) else line.targets[0] for line in lines]
        return {name.id: ast.literal_eval(line.value) for name, line in zip(names, lines)}
    except (SyntaxError, ValueError, AttributeError):
        raise ValueError(f"{notebook.name}: each line of the parameters cell must read name = literal") from None


def like(default: Any, name: str, text: str) -> Any:
    """``text`` as a value of the default's kind that papermill can pass; a fraction stays text."""
    if default is None:  # it has no kind, so the text decides
        try:
            return json.loads(json.dumps(ast.literal_eval(text.capitalize() if text in ("true", "false") else text)))
        except (SyntaxError, ValueError, TypeError):
            return text
    if isinstance(default, list | tuple):
        items = [item.strip("'\"") for item in re.findall(r"[^\s,]+", text.strip().strip("[]()"))]
        if not items:
            raise ValueError(f"the parameter {name} needs a list of at least one value, got {text!r}")
        return [like(default[0] if default else "", name, item) for item in items]
    value, example = parse_value(text), parse_value(default)
    if isinstance(example, str):
        return text
    if isinstance(default, int):
        if type(value) is not type(default):
            kind = "true or false" if isinstance(default, bool) else "a whole number"
            raise ValueError(f"the parameter {name} needs {kind}, got {text!r}")
        return value
    if type(value) not in (int, Fraction):
        raise ValueError(f"the parameter {name} needs a number such as 2, 0.5 or 3/2, got {text!r}")
    return float(value) if isinstance(default, float) else str(value)


def targets(notebook: Path, out: Path) -> Iterator[str]:
    """The files under ``out`` that the notebook's calls of ``lesson`` name.

    In the shipped lessons, a name that is put together at run time stands for all the files that it could match.
    """
    for method, name in _lesson_calls(notebook):
        if isinstance(name, ast.Constant):
            yield from (target.format(name.value) for target in TARGETS[method])
        elif isinstance(name, ast.JoinedStr) and _is_shipped(notebook):
            pattern = "".join(str(part.value) if isinstance(part, ast.Constant) else "*" for part in name.values)
            for target in TARGETS[method]:
                yield from (path.relative_to(out).as_posix() for path in out.glob(target.format(pattern)))


def _lesson_calls(notebook: Path) -> Iterator[tuple[str, ast.expr]]:
    for code in _code(notebook):
        try:
            nodes = ast.walk(ast.parse(code))
        except SyntaxError:  # a cell with IPython's own syntax
            continue
        for node in nodes:
            match node:
                case ast.Call(ast.Attribute(ast.Name("lesson"), method), [_, name, *_]) if method in TARGETS:
                    yield method, name
