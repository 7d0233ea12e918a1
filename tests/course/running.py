"""Running a notebook's code in this process, which takes a fraction of the time of a kernel and its pictures."""

from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pandas as pd

from dtspms.lesson import Lesson

FOLDER = Path(__file__).parents[2] / "notebooks"
NOTEBOOKS = {path.stem[:2]: path for path in sorted(FOLDER.glob("*.ipynb"))}
NOTEBOOKS |= {path.stem: path for path in sorted(FOLDER.glob("experiments/*.ipynb"))}


def run_cell(source, variables):
    variables["In"].append(source)
    exec(source, variables)


def run(name, out, parameters, cells=None):
    """Inject the ``parameters`` as papermill does, and run all cells, or so many. Figures are made, but not saved."""
    titles, captions, variables = {}, {}, {"__name__": "__main__", "In": [""]}

    def figure(_, chart, saved_as, caption):
        titles[saved_as], captions[saved_as] = np.ravel(chart)[0].figure.get_suptitle().strip(), caption
        plt.close("all")

    code = [cell for cell in nbformat.read(NOTEBOOKS[name], 4).cells if cell.cell_type == "code"]
    with patch.object(Lesson, "figure", figure), plt.rc_context():
        for cell in code[:cells]:
            tags = cell.metadata.get("tags", ())
            if "starter" not in tags and not cell.source.startswith("widgets."):
                run_cell(cell.source, variables)
            if "parameters" in tags:
                given = parameters | {"out": str(out)}
                variables["In"].append("# Parameters\n" + "".join(f"{name} = ...\n" for name in given))
                variables |= given

    def table(saved_as):
        return pd.read_csv(out / f"data/results/{saved_as}.csv")

    return SimpleNamespace(titles=titles, captions=captions, variables=variables, table=table)
