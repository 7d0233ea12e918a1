"""One style for all figures. Colour is never the only cue: series also differ in marker or dash."""

from typing import Any

import matplotlib.pyplot as plt
from matplotlib.axes import Axes

from ..support.html import DELIVERY, HIGHLIGHT, PICKUP

MARKERS = "osD^vPX"
STYLE: dict[Any, Any] = {
    "font.size": 10,
    "axes.titlesize": 10.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "legend.fontsize": 9.5,
    "figure.dpi": 100,
    "pdf.fonttype": 42,
}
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


def panels(rows: int = 1, columns: int = 1, size: tuple[float, float] = (3.4, 2.9), **options: Any) -> Any:
    """``plt.subplots`` with ``size`` inches for each panel."""
    return plt.subplots(rows, columns, figsize=(size[0] * columns, size[1] * rows), layout="constrained", **options)


def axes_or_new(ax: Axes | None, size: tuple[float, float] = (4.6, 3.4)) -> Axes:
    return ax or panels(size=size)[1]


def literal(text: Any) -> str:
    """A user's text, safe from being read as mathematics or hidden as a private legend entry."""
    safe = str(text).replace("$", r"\$")
    return f"\u200b{safe}" if safe.startswith("_") else safe
