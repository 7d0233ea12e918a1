"""Lesson 10's picture of branch and bound."""

from collections.abc import Callable, Sequence
from itertools import product
from typing import Any

from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ... import plots
from ...display.colours import HIGHLIGHT
from ...plots.style import MUTED, visible
from ...problem.distances import Number

Ordering = tuple[int, ...]
KEPT: dict[str, Any] = {"facecolor": "white", "edgecolor": "black"}
DISCARDED: dict[str, Any] = {"facecolor": "0.8", "edgecolor": "0.8"}
FOLLOWED: dict[str, Any] = {"edgecolor": HIGHLIGHT, "linewidth": 2.5}


def branching(bound: Callable[..., Number], goal: Sequence[Ordering], upper: Number) -> Figure:
    """The pairs of orderings on the way from the order 1 alone to the pair ``goal``, each with its siblings."""
    figure, ax = plots.panels(size=(9.6, 4))
    parent: tuple[Ordering, ...] = (), ()
    above = None
    for order in sorted(goal[0]):
        children = list(product(*(_insertions(ordering, order) for ordering in parent)))
        on_the_way = tuple(tuple(v for v in ordering if v <= order) for ordering in goal)
        places = {child: ((place + 0.5) / len(children), -order) for place, child in enumerate(children)}
        for child, (x, y) in places.items():
            value = bound(*child)
            box = (DISCARDED if value >= upper else KEPT) | (FOLLOWED if child == on_the_way else {})
            lines = [",".join(map(str, ordering)) for ordering in child] + [rf"$\mathbf{{{value}}}$"]
            ax.text(x, y, "\n".join(lines), ha="center", va="center", color="black", size=9, bbox=box)
            if above:
                ax.plot([above[0], x], [above[1] - 0.27, y + 0.3], color=visible(MUTED), linewidth=0.7)
        parent, above = on_the_way, places[on_the_way]
    ax.text(0.535, -1, "← pickup ordering\n← delivery ordering\n← bound", va="center", size=9, color=visible(MUTED))
    ax.set(xlim=(0, 1), ylim=(-len(goal[0]) - 0.35, -0.65))
    ax.set_axis_off()
    key = [
        Patch(label="to be split", **KEPT),
        Patch(label=f"discarded: its bound reaches U = {upper}, the best value so far", **DISCARDED),
        Patch(label="the pairs that we follow", **KEPT | FOLLOWED),
    ]
    figure.legend(handles=key, loc="outside lower center", ncols=3, frameon=False)
    return figure


def _insertions(ordering: Ordering, order: int) -> list[Ordering]:
    return [(*ordering[:place], order, *ordering[place:]) for place in range(len(ordering) + 1)]
