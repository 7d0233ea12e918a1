"""What a notebook needs beside the algorithms: its parameters, and a place for its figures and tables."""

import base64
import io
import re
from html import escape
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context, rcParams

from .course.notebooks import parse_value, shipped_course, working_folder
from .course.outputs import publish
from .files.store import encode
from .plots.style import STYLE, TRUE_TYPE
from .support.atomic import PathLike
from .support.html import literal

__all__ = ["Lesson"]

DPI, SCREEN_DPI = 160, 100


class Lesson:
    """Writes a notebook's results under ``out``, absolute or relative to the project's root, in its style.

    It replaces only files that dtspms wrote.
    """

    def __init__(self, name: str, out: PathLike) -> None:
        self.name, self.folder = name, working_folder() / out
        self.settings: dict[str, Any] = {}
        use_style()

    def parameters(self, **values: Any) -> list[Any]:
        """The values, converted from papermill's text. They are also recorded in each figure."""
        self.settings |= {name: parse_value(value) for name, value in values.items()}
        return [self.settings[name] for name in values]

    def sample(self, name: str) -> Path:
        """A file of data/instances: this project's if it has it, or else the shipped one."""
        return _own_or_shipped(Path("data", "instances", name))

    def stored_result(self, name: str) -> Path:
        """The same for data/results, where the benchmarks keep what takes too long for a lesson."""
        return _own_or_shipped(Path("data", "results", name))

    def file_pairs(self, folder: PathLike) -> dict[str, tuple[Path, Path]]:
        """The pairs NAMEp.tsp and NAMEd.tsp in and below ``folder``, by name."""
        root = working_folder() / Path(folder).expanduser()
        pairs = {path: path.with_name(path.name[:-5] + "d.tsp") for path in sorted(root.rglob("*p.tsp"))}
        if not (pairs := {pickup: delivery for pickup, delivery in pairs.items() if delivery.exists()}):
            raise ValueError(f"{root} holds no pair of files NAMEp.tsp and NAMEd.tsp")
        return {pickup.relative_to(root).as_posix()[:-5]: (pickup, delivery) for pickup, delivery in pairs.items()}

    def figure(self, figure: Any, name: str, caption: str) -> None:
        """Show a figure with its caption under it, and save figures/NAME.pdf and .png, the same bytes on every run.

        ``figure`` may also be the axes that ``plots`` returns. The gallery reads the PNG's notes.
        """
        figure = np.ravel(figure)[0].figure
        settings = ", ".join(f"{key}={_spelt(value)}" for key, value in self.settings.items())
        notes = {
            "pdf": {"Title": caption, "CreationDate": None},
            "png": {"Title": caption, "Source": self.name, "Description": settings, "Software": None},
        }
        saved = {kind: io.BytesIO() for kind in notes}
        with rc_context(TRUE_TYPE):  # the notebook may have changed the style
            for kind, data in saved.items():
                figure.savefig(data, format=kind, dpi=DPI, metadata=notes[kind], bbox_inches="tight")
        publish(self.folder, {f"figures/{name}.{kind}": data.getvalue() for kind, data in saved.items()})
        _show(figure, saved["png"], caption)

    def table(self, table: Any, name: str) -> None:
        """Save data/results/NAME.csv."""
        text = table.map(_inert).rename(columns=_inert).to_csv(index=False, float_format="%.10g", lineterminator="\n")
        self.text(text, f"data/results/{name}.csv")

    def instance(self, item: Any, name: str) -> None:
        """Save an instance, a solution or a worst case as data/instances/NAME.json."""
        publish(self.folder, {f"data/instances/{name}.json": encode(item)})

    def text(self, text: str, path: str) -> None:
        """Save a text under that path."""
        publish(self.folder, {Path(path).as_posix(): text.encode()})


def _own_or_shipped(path: Path) -> Path:
    return working_folder() / path if (working_folder() / path).exists() else shipped_course() / path


def use_style() -> None:
    rcParams.update(STYLE)


def _show(figure: Any, png: io.BytesIO, caption: str) -> None:
    """In a notebook, show the saved picture in place of the bare figure."""
    import matplotlib.pyplot as plt
    from IPython import get_ipython
    from IPython.display import display
    from PIL import Image

    if get_ipython() is None:
        return
    plt.close(figure)
    width = Image.open(png).width * SCREEN_DPI // DPI
    source, text = base64.b64encode(png.getvalue()).decode(), escape(caption)
    image = f'<img src="data:image/png;base64,{source}" alt="{text}" width="{width}" style="max-width:100%">'
    numbered = re.sub(r"^\w+ [\d.]+\.", r"<b>\g<0></b>", literal(caption))
    html = f'<figure style="margin:8px 0;text-align:center">{image}<figcaption>{numbered}</figcaption></figure>'
    display({"text/html": html, "text/plain": caption}, raw=True)


def _spelt(value: Any) -> str:
    return f"[{','.join(map(_spelt, value))}]" if isinstance(value, list) else str(value)


def _inert(cell: Any) -> Any:
    """Keep a spreadsheet from running a text as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell
