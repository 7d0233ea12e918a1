"""Pictures of bad instances, each with the solution that the algorithm returns."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ... import plots
from ...measure.methods import solve
from ...measure.worst_cases import WorstCase
from ...plots.style import LINES, literal
from ...problem.distances import Array, Edge, arcs, weight
from ...problem.instance import Tour, goal_sign
from ...problem.solution import Solution
from ...support.html import number
from ...support.sketches import TINTS
from ...tsp.matchings import normalised
from ..panels import LINE_OF, matchings_on_plan, plan_rows, unlabelled, with_legend


def _tour(ax: Axes, solution: Solution, city: str, marked: Iterable[Edge], **options: Any) -> None:
    tour = getattr(solution, city)
    plots.lanes(solution.plan, ax, tour=tour, **options, **unlabelled(marked=marked, **{LINE_OF[city]: arcs(tour)}))


def _distances(ax: Axes, matrix: Array) -> None:
    ax.imshow(matrix.astype(float), cmap="Greys", vmin=0, vmax=3 * float(matrix.max()) or 1)
    for (u, v), distance in np.ndenumerate(matrix):
        ax.text(v, u, number(distance) if u != v else "", ha="center", va="center", size=8.5)
    ax.set(xticks=range(len(matrix)), yticks=range(len(matrix)))
    ax.tick_params(length=0, labelsize=8, labelcolor="0.35", labeltop=True, labelbottom=False)
    ax.spines[:].set_visible(False)


def _nearest_optimum(solution: Solution) -> Solution:
    """An optimal solution. With whole distances, it is one that shares most edges with ``solution``."""
    instance = solution.instance
    cities = np.array([instance.pickup, instance.delivery])
    if cities.dtype.kind != "i" or cities.max() > 2**30:
        return solve(instance)
    cities = cities * (2 * instance.n + 3) + 1
    for city, tour in zip(cities, (solution.pickup, solution.delivery)):
        for u, v in set(normalised(arcs(tour))):
            city[[u, v], [v, u]] -= goal_sign(instance.goal)
    return solve(instance.replace(pickup=cities[0], delivery=cities[1])).on(instance)


def missed_edges(solutions: Mapping[str, Solution], names: Mapping[int, str] | None = None) -> Figure:
    """Each solution on its plan, in the city where it loses most, with the edges of an optimal tour that it lacks.

    Small instances also show that city's distances. ``names`` replace the numbers of the vertices.
    """
    small = all(solution.instance.n <= 8 for solution in solutions.values())
    width = max(0.62 * max(len(stack) for each in solutions.values() for stack in each.plan) + 2.9, 6.4)
    size = ((width + 2.2) / 2, 2.4) if small else (width, 2.9)
    shares = [width, 2.2] if small else [width]
    figure, axes = plots.panels(len(solutions), len(shares), size, squeeze=False, width_ratios=shares)
    legend = {}
    for (ax, *beside), (name, solution) in zip(axes, solutions.items()):
        instance, optimum = solution.instance, _nearest_optimum(solution)
        lengths: Any = {
            city: [weight(getattr(instance, city), arcs(getattr(each, city))) for each in (solution, optimum)]
            for city in LINE_OF
        }
        city = max(lengths, key=lambda city: abs(lengths[city][0] - lengths[city][1]))
        driven, optimal = (set(normalised(arcs(getattr(each, city)))) for each in (solution, optimum))
        _tour(ax, solution, city, sorted(optimal - driven), names=names)
        if beside:
            _distances(beside[0], getattr(instance, city))
        ours, best = map(number, lengths[city])
        ax.set_title(literal(f"{name}: {city} has length {ours}, and {best} in an optimal solution"), loc="left")
        legend[LINE_OF[city]] = f"the algorithm's {city}"
    return with_legend(figure, **legend, marked="optimal edges that it lacks")


def bad_instances(cases: Mapping[str, WorstCase]) -> Figure:
    """``missed_edges`` for worst cases, each named with its ratio."""
    return missed_edges({f"{name}, ratio {case.ratio}": case.solution for name, case in cases.items()})


def unusable(solution: Solution, edges: Sequence[Edge]) -> Figure:
    """A pickup tour on its plan, and ``edges`` that no tour on that plan can use."""
    figure, (ax,) = plan_rows(1, solution.plan)
    figure.set_size_inches(6.5, 2.2)
    _tour(ax, solution, "pickup", edges)
    return with_legend(figure, solid="the algorithm's pickup", marked="unusable")


def hidden_tour(solution: Solution, matchings: Sequence[Sequence[Edge]], hidden: Tour) -> Figure:
    """A plan with both matchings, and again with the algorithm's pickup tour and the tour that it misses."""
    figure, (above, below) = plan_rows(2, solution.plan)
    figure.set_size_inches(figure.get_figwidth() + 1, 4.8)
    matchings_on_plan(above, "the matchings: two edges of $M_D$ cross in every cycle", solution.plan, matchings)
    _tour(below, solution, "pickup", arcs(hidden))
    below.set_title("the algorithm's pickup tour, and the hidden tour", loc="left")
    return with_legend(figure, solid="pickup", dashed="delivery", marked="the hidden tour")


def river(solution: Solution) -> Figure:
    """A solution of ``families.metric_unbounded``, with the far bank and the crossings marked."""
    d = solution.instance.pickup
    far_bank = np.flatnonzero(d[0] == d[0].max()).tolist()
    figure, (ax,) = plan_rows(1, solution.plan)
    figure.set_size_inches(figure.get_figwidth() + 1, 2.4)
    crossings = [(u, v) for u, v in arcs(solution.pickup) if (u in far_bank) != (v in far_bank)]
    _tour(ax, solution, "pickup", crossings, highlight=far_bank)
    ax.set_title("the green orders are on the far bank", loc="left")
    return with_legend(figure, solid="the algorithm's pickup", marked="a crossing")


def spiders(found: Solution, good: Solution, legs: int) -> Figure:
    """Two delivery tours of ``families.christofides_tight``: one with the colours apart, one with them together."""
    colours, size = found.instance.stacks, found.instance.capacity
    length = (size - 1) // legs
    leg, depth = np.r_[0, np.arange(legs).repeat(length)], np.r_[0, np.tile(np.arange(1, length + 1), legs)]
    # A slight zigzag keeps a jump from hiding the point that it passes.
    spider = (depth + 0.6 * (depth > 0) + 0.22j * (-1) ** depth * (depth > 0)) * np.exp(
        2j * np.pi * (leg + 0.25) / legs
    )
    figure, axes = plots.panels(1, 2, (4.6, 3.3), width_ratios=(colours, 1))
    for ax, solution, name, gap in zip(axes, (found, good), ("Christofides", "a good solution"), (2 * length + 3, 0)):
        points = np.concatenate([[0], *(spider + gap * colour for colour in range(colours))])
        for hub, first in product(points[1::size], range(1, size, length)):
            limb = hub + spider[[0, *range(first, first + length)]]
            ax.plot(limb.real, limb.imag, color="0.88", linewidth=5, zorder=0)
        route = points[[*solution.delivery, 0]]
        ax.plot(route.real, route.imag, **LINES["dashed"])
        tints = [TINTS[(v - 1) // size % len(TINTS)] if gap else "white" for v in range(1, len(points))]
        ax.scatter(points[1:].real, points[1:].imag, 34, tints, edgecolors="0.25", linewidths=0.7, zorder=3)
        ax.scatter(0, 0, 50, "0.2", marker="s", zorder=4)
        ax.set(title=f"{name}: value {solution.value}", aspect="equal")
        ax.set_axis_off()
    return with_legend(
        figure, dashed="the delivery tour; the legs are grey, and on the left the colours are drawn apart"
    )
