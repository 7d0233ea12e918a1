"""Where the notebooks are, which of them are lessons, and their parameters."""

import ast
import json
import re
from fractions import Fraction
from pathlib import Path
from typing import Any


def shipped_course() -> Path:
    """The folder with the notebooks and sample data of this installation."""
    in_wheel = Path(__file__).with_name("shipped")
    return in_wheel if (in_wheel / "notebooks").is_dir() else Path(__file__).parents[2]


def working_folder() -> Path:
    """The project's root, whether the kernel started there (papermill) or in notebooks/ (JupyterLab)."""
    return Path.cwd().parent if Path.cwd().name == "notebooks" else Path.cwd()


def parse_value(value: Any) -> Any:
    """Papermill passes ``false``, ``3/2`` and ``[1,2]`` as text; this gives the values that they spell."""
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


def read(notebook: Path) -> Any:
    try:
        return json.loads(notebook.read_bytes())
    except (OSError, ValueError) as error:
        raise ValueError(f"{notebook} cannot be read as a notebook: {error}") from None


def has_tag(cell: Any, tag: str) -> bool:
    return tag in cell["metadata"].get("tags", ())


def add_tag(cell: Any, tag: str) -> None:
    if not has_tag(cell, tag):
        cell["metadata"].setdefault("tags", []).append(tag)


def is_lesson(notebook: Path) -> bool:
    """Whether it is called NN-name, and has the parameter ``out`` of a lesson."""
    if not re.match(r"\d\d(?!\d)", notebook.name):
        return False
    try:
        out = re.search(r"^out\b.*=(.*)", _parameters_cell(notebook), re.MULTILINE)
        return bool(out and ("scratch" in out[1] or any("dtspms" in code for code in _code(notebook))))
    except (ValueError, KeyError, TypeError):
        # One of our own lessons that is damaged is to be reported, and not passed over.
        return (shipped_course() / "notebooks" / notebook.name).exists()


def _code(notebook: Path) -> list[str]:
    return ["".join(cell["source"]) for cell in read(notebook)["cells"] if cell["cell_type"] == "code"]


def _parameters_cell(notebook: Path) -> str:
    cells = [cell for cell in read(notebook)["cells"] if has_tag(cell, "parameters")]
    return "".join(cells[0]["source"]) if cells else ""


def defaults(notebook: Path) -> dict[str, Any]:
    source = _parameters_cell(notebook)
    try:
        lines: Any = ast.parse(source).body
        names: Any = [line.target if isinstance(line, ast.AnnAssign) else line.targets[0] for line in lines]
        return {name.id: ast.literal_eval(line.value) for name, line in zip(names, lines)}
    except (SyntaxError, ValueError, AttributeError):
        raise ValueError(f"{notebook.name}: each line of the parameters cell must read name = literal") from None


def parse_like(default: Any, name: str, text: str) -> Any:
    """``text`` as a value of the default's kind that papermill can pass; a fraction stays text."""
    if default is None:  # it has no kind, so the text decides
        try:
            value = ast.literal_eval(text.capitalize() if text in ("true", "false") else text)
            return json.loads(json.dumps(value))  # papermill passes only what JSON can hold
        except (SyntaxError, ValueError, TypeError):
            return text
    if isinstance(default, list | tuple):
        items = [item.strip("'\"") for item in re.findall(r"[^\s,]+", text.strip().strip("[]()"))]
        if not items:
            raise ValueError(f"the parameter {name} needs a list of at least one value, got {text!r}")
        return [parse_like(default[0] if default else "", name, item) for item in items]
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
