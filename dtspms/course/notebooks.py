"""Where the notebooks are, which of them are lessons, and which parameters they declare."""

import ast
import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..support.paths import kind_of_fault
from .cells import assigned_in

EXPERIMENTS = "notebooks/experiments"
CLOSING = "closing"  # the tag of the cell that says where the results are
IN_REPRODUCE = "DTSPMS_IN_REPRODUCE"  # set for a kernel whose results go to a temporary folder first


def shipped_course() -> Path:
    """The folder with the notebooks and sample data of this installation."""
    in_wheel = Path(__file__).with_name("shipped")
    return in_wheel if (in_wheel / "notebooks").is_dir() else Path(__file__).parents[2]


def working_folder() -> Path:
    """The project's root, whether the kernel started there (papermill) or beside its notebook (JupyterLab)."""
    here = Path.cwd()
    if here.match(EXPERIMENTS):
        return here.parents[1]
    return here.parent if here.name == "notebooks" else here


def read(notebook: Path) -> Any:
    """The notebook in format 4, with each cell's source as one text."""
    import nbformat

    try:
        content = json.loads(notebook.read_bytes())
        if content["nbformat"] < 4:
            return nbformat.reads(json.dumps(content), 4)
        return nbformat.v4.to_notebook_json(content)
    except (OSError, ValueError, KeyError, TypeError, AttributeError, nbformat.ValidationError) as error:
        raise kind_of_fault(error)(f"{notebook} cannot be read as a notebook: {error}") from None


def has_tag(cell: Any, tag: str) -> bool:
    return tag in cell["metadata"].get("tags", ())


def add_tag(cell: Any, tag: str) -> None:
    if not has_tag(cell, tag):
        cell["metadata"].setdefault("tags", []).append(tag)


def clear_outputs(notebook: Any) -> None:
    notebook.metadata.pop("widgets", None)  # their saved state
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None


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


def experiments(course: Path) -> list[Path]:
    """Ours only: a user's own copy in that folder may run for hours, so it runs only when it is named."""
    names = sorted(path.name for path in (shipped_course() / EXPERIMENTS).glob("*.ipynb"))
    return [course / EXPERIMENTS / name for name in names if (course / EXPERIMENTS / name).is_file()]


def writes_as_a_lesson(notebook: Path) -> bool:
    """Whether ``out`` is the folder of its results. In another notebook that name may mean anything."""
    out = str(defaults(notebook).get("out"))
    if Path(out).suffix:
        return False
    return "scratch" in out or is_lesson(notebook) or any("Lesson(" in code for code in _code(notebook))


def declared_results(name: str) -> list[str]:
    """The patterns of the files that the notebook of that name writes, if its metadata or our own copy's list them."""
    for course in working_folder(), shipped_course():
        with suppress(OSError, ValueError, KeyError):  # not by nbformat, whose import would delay every notebook
            notebook = json.loads((course / "notebooks" / f"{name}.ipynb").read_bytes())
            return list(notebook["metadata"]["dtspms"]["results"])
    return []


def takes_decimals(notebook: Path, parameter: str) -> bool:
    return bool(re.search(rf"^{re.escape(parameter)}: *list\[float\]", _parameters_cell(notebook), re.MULTILINE))


def _code(notebook: Path) -> list[str]:
    return [cell["source"] for cell in read(notebook)["cells"] if cell["cell_type"] == "code"]


def _parameters_cell(notebook: Path) -> str:
    cells = [cell for cell in read(notebook)["cells"] if has_tag(cell, "parameters")]
    return cells[0]["source"] if cells else ""


def defaults(notebook: Path) -> dict[str, Any]:
    """Each name that the parameters cell assigns, with its value if that is a literal, and otherwise None."""
    from IPython.core.inputtransformer2 import TransformerManager

    try:
        cell = ast.parse(TransformerManager().transform_cell(_parameters_cell(notebook)))  # it may hold magics
    except SyntaxError as error:
        raise ValueError(f"{notebook.name}: the parameters cell is not valid Python: {error}") from None
    found = dict.fromkeys(sorted(assigned_in(_parameters_cell(notebook))))
    for line in cell.body:
        match line:
            case ast.Assign([ast.Name(name)], value) | ast.AnnAssign(ast.Name(name), _, ast.expr() as value):
                with suppress(ValueError, TypeError):
                    found[name] = ast.literal_eval(value)
    return found


def remove_hidden(notebook: Any) -> None:
    """Delete what myst-nb would leave out of the page, so that the download lacks it too."""
    for cell in list(notebook.cells):
        parts = hidden_parts(cell)
        is_all_hidden = "cell" in parts or ("input" in parts and cell.cell_type != "code")
        if is_all_hidden or (cell.cell_type == "raw" and not cell.metadata.get("format")):
            notebook.cells.remove(cell)
        elif cell.cell_type == "code":
            cell.source = "" if "input" in parts else cell.source
            cell.outputs = [] if "output" in parts else [each for each in cell.outputs if each.get("name") not in parts]


def hidden_parts(cell: Any) -> set[str]:
    """Those of cell, input, output, stdout and stderr that have a tag such as remove-input, or the like setting."""
    settings = {"remove_code_source": "input", "remove_code_outputs": "output"}
    tagged = {match[1] for tag in cell.metadata.get("tags", ()) if (match := re.fullmatch("remove[-_](.*)", tag))}
    return tagged | {part for setting, part in settings.items() if cell.metadata.get("mystnb", {}).get(setting)}
