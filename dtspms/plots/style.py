"""One style for all figures. Colour is never the only cue: series also differ in marker or dash."""

from typing import Any

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb

from ..display.colours import DELIVERY, HIGHLIGHT, PICKUP
from .latex import as_latex

MARKERS = "osD^vPX"
INK, MUTED = "black", "0.4"
# matplotlib's default is Type 3, which journals refuse.
TRUE_TYPE: dict[Any, Any] = {"pdf.fonttype": 42, "ps.fonttype": 42}
STYLE: dict[Any, Any] = {
    "font.size": 10,
    "axes.titlesize": 10.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "legend.fontsize": 9.5,
    "figure.dpi": 100,
    "savefig.pad_inches": 0.1,
    **TRUE_TYPE,
}
# For a figure that is included at its own size, in an article with 10 pt text.
IN_PRINT: dict[Any, Any] = {"font.size": 8.5, "axes.titlesize": 8.5, "legend.fontsize": 7.5, "savefig.pad_inches": 0.03}
# The paper's conventions: pickup solid, delivery dashed, completions dotted.
# An edge of neither city is plain or faint, and marked if the text points at it.
LINES: dict[str, dict[str, Any]] = {
    "solid": {"color": PICKUP, "linestyle": "-", "linewidth": 1.8},
    "dashed": {"color": DELIVERY, "linestyle": (0, (4, 2)), "linewidth": 1.6},
    "dotted": {"color": "black", "linestyle": (0, (1, 1.6)), "linewidth": 1.5},
    "faint": {"color": "0.72", "linestyle": "-", "linewidth": 0.9},
    "plain": {"color": "0.25", "linestyle": "-", "linewidth": 1.5},
    "marked": {"color": HIGHLIGHT, "linestyle": "-", "linewidth": 4.5, "alpha": 0.45},
}


def visible(colour: Any) -> Any:
    """A colour that was chosen for white paper. In a dark style, a grey is inverted and any other is lightened."""
    if sum(to_rgb(plt.rcParams["text.color"])) < 1.5:
        return colour
    red, green, blue = parts = to_rgb(colour)
    return tuple(1 - part if red == green == blue else 0.4 + 0.6 * part for part in parts)


def is_in_print() -> bool:
    """Whether the type is as small as an article's, whose narrow charts have no room to spare."""
    return bool(plt.rcParams["font.size"] <= IN_PRINT["font.size"])


def line_style(kind: str) -> dict[str, Any]:
    return LINES[kind] | {"color": visible(LINES[kind]["color"])}


def panels(rows: int = 1, columns: int = 1, size: tuple[float, float] = (3.4, 2.9), **options: Any) -> Any:
    """``plt.subplots`` with ``size`` inches for each panel."""
    return plt.subplots(rows, columns, figsize=(size[0] * columns, size[1] * rows), layout="constrained", **options)


def axes_or_new(ax: Axes | None, size: tuple[float, float] = (4.6, 3.4)) -> Axes:
    return ax or panels(size=size)[1]


def as_label(text: Any) -> str:
    """A user's text, safe from being read as mathematics or hidden as a private legend entry."""
    if plt.rcParams["text.usetex"]:
        return as_latex(str(text))
    safe = str(text).replace("$", r"\$")
    return f"\u200b{safe}" if safe.startswith("_") else safe
