"""The notebooks use only public names, and each picture or checker lies in the file of its notebook."""

import ast
import inspect
import re
from pathlib import Path

import nbformat
import pytest
from course.running import NOTEBOOKS

import dtspms
from dtspms.teaching import check, draw

EXPORTED = {
    f"{module.__name__.removeprefix('dtspms.teaching.')}.{name}": getattr(module, name)
    for module in (check, draw, draw.primer)
    for name in module.__all__
    if name != "primer"
}
TEXTS = {path: "\n".join(cell.source for cell in nbformat.read(path, 4).cells) for path in NOTEBOOKS.values()}


def file_of(notebook):
    kind = "experiment" if notebook.parent.name == "experiments" else "lesson"
    return f"{kind}_{notebook.stem.replace('-', '_')}.py"


@pytest.mark.parametrize("name", EXPORTED)
def test_a_picture_or_checker_is_described_and_lies_with_its_notebook(name):
    assert EXPORTED[name].__doc__
    home = Path(inspect.getfile(inspect.unwrap(EXPORTED[name])))
    users = [file_of(notebook) for notebook, text in TEXTS.items() if f"{name}(" in text]
    if len(users) == 1:
        assert home.name == users[0]
    elif users:
        assert home.parent.name == "teaching"


@pytest.mark.parametrize("module", [check, draw, draw.primer], ids=lambda module: module.__name__)
def test_all_that_is_exported_is_public(module):
    assert {name for name in vars(module) if not name.startswith("_")} == set(module.__all__)


def names_used(code):
    """The dotted names in the package that ``code`` imports, or reaches from what it imports."""
    nodes, imported = list(ast.walk(ast.parse(code))), {}
    for node in nodes:
        for alias in node.names if isinstance(node, ast.Import | ast.ImportFrom) else ():
            full = f"{node.module}.{alias.name}" if isinstance(node, ast.ImportFrom) else alias.name
            if full.partition(".")[0] == "dtspms":
                imported[alias.asname or alias.name] = full
                yield full
    for dotted in (ast.unparse(node) for node in nodes if isinstance(node, ast.Attribute)):
        first, _, rest = dotted.partition(".")
        if first in {"dtspms", *imported} and re.fullmatch(r"[\w.]+", rest):
            yield f"{imported.get(first, first)}.{rest}"


def is_public(dotted):
    item = dtspms
    for name in dotted.split(".")[1:]:
        if not inspect.ismodule(item):
            return not name.startswith("_")
        if name not in (dir(dtspms) if item is dtspms else ["__all__", *item.__all__]):
            return False
        item = getattr(item, name)
    return True


@pytest.mark.parametrize(
    "code",
    [
        "from dtspms.solvers.prices.ascent import price_bound",
        "import dtspms.claims.page",
        "import dtspms\ndtspms.problem.plans",
        "from dtspms import tsp as t\nt.double_covers.split([])",
        "from dtspms import Instance\nInstance._costs",
    ],
)
def test_a_name_that_is_not_public_is_noticed(code):
    assert not all(map(is_public, names_used(code)))


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_notebook_and_its_answers_use_only_public_names(name):
    cells = [cell.source for cell in nbformat.read(NOTEBOOKS[name], 4).cells if cell.cell_type == "code"]
    code = "\n".join([*cells, *re.findall(r"```python\n(.*?)```", TEXTS[NOTEBOOKS[name]], re.DOTALL)])
    assert [dotted for dotted in names_used(code) if not is_public(dotted)] == []
    assert not re.findall(r"\._[a-z]\w*", code)
