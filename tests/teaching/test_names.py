"""The notebooks use only public names, and each picture or checker lies in the file of its notebook."""

import inspect
from pathlib import Path

import nbformat
import pytest
from course.running import NOTEBOOKS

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
