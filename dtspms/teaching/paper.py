"""Figures 1 to 12 of the paper, reconstructed from their captions. Each function takes computed objects.

They are drawn at the size at which they are printed: at most 460 pt wide, with no text under 7 pt.
course/site/gallery.py lists where they depart from the captions.
"""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import plots
from ..apx import Component, Construction, matchings_of
from ..completions import N_Q, A, A_prime, exchange, plan_Q
from ..insertion import candidate_plans
from ..lanes import Lanes
from ..plots.drawings import FORMULA_SIZE, LABELLED, Stacks, line_legend
from ..problem.distances import Edge, arcs
from ..problem.solution import Solution
from ..problem.vertices import Tour
from ..tsp.matchings import normalised
from .panels import LINE_OF, matchings_on_plan, tour_on_plan, unlabelled, with_legend

__all__ = [f"figure_{number}" for number in range(1, 13)]

MATCHINGS = {"solid": "$M_P$", "dashed": "$M_D$"}
WIDTH = 6.2  # inches; with the margin of a saved figure, 455 pt
MOST_LEVELS = 11  # at that width, a higher plan has no room for the names of its orders


def figure_1(plan: Sequence[Sequence[int]], tour: Tour) -> Figure:
    """The round trip C_r through each stack, from s_r to t_r, and the tour T that chains them."""
    stacks = [stack for stack in plan if stack]
    names = {v: "" for stack in stacks for v in stack}
    for r, stack in enumerate(stacks, 1):
        names[stack[-1]], names[stack[0]] = f"$t_{{{r}}}$", f"$s_{{{r}}}$"
    round_trips = [edge for stack in stacks for edge in arcs((0, *stack))]
    shortcuts = [(stack[-1], following[0]) for stack, following in pairwise(stacks)]
    kept = [edge for edge in arcs(tour) if edge not in shortcuts]

    figure, (left, right) = plots.panels(1, 2, (WIDTH / 2, 0.55 * len(stacks) + 0.7), gridspec_kw={"wspace": 0.06})
    plots.lanes(stacks, left, names, **unlabelled(plain=round_trips)).set_title("the round trips $C_r$", loc="left")
    for r, stack in enumerate(stacks, 1):
        left.text((len(stack) + 1) / 2, 1.4 - r, f"$C_{{{r}}}$", ha="center", va="center", size=FORMULA_SIZE)
    plots.lanes(stacks, right, names, tour=tour, **unlabelled(plain=kept, dotted=shortcuts))
    right.set_title("the tour $T$", loc="left")
    return _finished(figure, plain="edges of the $C_r$", dotted="shortcuts from $t_r$ to $s_{r+1}$")


def figure_2(solution: Solution) -> Figure:
    """The two cycles of I(λ,k,c), each as a tour on the plan. If there is room, both are also drawn on a circle."""
    plan, size = solution.plan, len(solution.pickup)
    height = min(0.9 * len(plan) + 1.3, 8.5)
    figure = plt.figure(figsize=(WIDTH, height), layout="constrained")
    axes: Any
    if len(plan[0]) <= 7 and size <= 25:
        axes = figure.subplot_mosaic("RP;RD", width_ratios=(3, 5))
        cycles = unlabelled(solid=arcs(solution.pickup), dashed=arcs(solution.delivery))
        plots.ring(solution.pickup, axes["R"], **cycles).margins(0.06)
    else:
        axes = figure.subplot_mosaic("P;D")
    for key, city, title in ("P", "pickup", "stack after stack"), ("D", "delivery", "level after level"):
        tour = getattr(solution, city)
        plots.lanes(plan, axes[key], _names(plan), tour=tour, **unlabelled(**{LINE_OF[city]: arcs(tour)}))
        remark = f" (the {size - 1} orders are too many to number)" if _is_crowded(plan) else ""
        axes[key].set_title(f"{city} tour $T_{key}$: {title}{remark}", loc="left")
        axes[key].set_aspect("auto")
    return with_legend(figure, solid="distance λ for $d_P$", dashed="distance 1 for $d_D$")


def figure_3(*runs: Construction) -> Figure:
    """The plans of Algorithm 1, with their matchings."""
    figure, axes = _rows(len(runs))
    for ax, run in zip(axes, runs):
        title = f"{sum(map(len, run.components))} vertices"
        if not _is_crowded(run.lanes):
            title += ":  " + "  ".join(map(_listed, run.components))
        matchings_on_plan(ax, title, run.lanes, run.matchings, names=_names(run.lanes))
    return _finished(figure, **MATCHINGS)


def figure_4(run: Construction) -> Figure:
    """The pickup tour of the proof that the plan admits M_P."""
    matching, tour = run.matchings[0], [0]
    for component in run.components:
        parts = [[v for v in lane if v in component] for lane in run.lanes]
        crossing = [edge for edge in matching if edge[0] in component and not any({*edge} <= {*p} for p in parts)]
        bottoms = {0, *(part[0] for part in parts if part)}
        first = [v for edge in crossing if {*edge} <= bottoms for v in edge if v]
        last = [v for edge in crossing if not {*edge} <= bottoms for v in edge]
        tour += [*first, *(v for part in parts for v in part if v not in first + last), *last]
    completion = [edge for edge in normalised(arcs(tour)) if edge not in matching]
    figure, (ax,) = _rows(1)
    tour_on_plan(ax, "pickup", run.lanes, "pickup", {"solid": matching, "dotted": completion}, _names(run.lanes))
    return _finished(figure, solid="$M_P$", dotted="its completion")


def figure_5(plan: Lanes) -> Figure:
    """The completions A and A′."""
    figure, axes = _rows(2)
    for ax, (title, edges) in zip(axes, {"A(P)": A(plan), "A′(P)": A_prime(plan)}.items()):
        plots.lanes(plan, ax, _level_names(plan), dotted=("", edges)).set_title(title, loc="left")
    return _finished(figure)


def figure_6(plan: Lanes, matchings: Sequence[Any]) -> Figure:
    """The plans P and P′, with the exchanged orders highlighted."""
    figure, axes = _rows(2)
    for ax, (title, each) in zip(axes, {"plan P": plan, "plan P′": exchange(plan)}.items()):
        matchings_on_plan(ax, title, each, matchings, names=_level_names(plan), highlight=[lane[0] for lane in plan])
    return _finished(figure, **MATCHINGS)


def figure_7(plan: Lanes, matchings: Sequence[Any]) -> Figure:
    """The four tours of the two solutions that Algorithm 2 is compared with. M_P has the edge from 0 to i₁."""
    figure, axes = _rows(4)
    rows = [("P", "pickup", "A′(P)"), ("P", "delivery", "A")]
    if (0, plan[0][0]) in matchings[1]:  # a doubled edge at the depot, so P′ is not needed
        rows += [("P", "pickup", "A"), ("P", "delivery", "A′(P)")]
    else:
        rows += [("P′", "pickup", "A"), ("P′", "delivery", "A′(P′)")]
    for ax, (name, city, completion) in zip(axes, rows):
        on = plan if name == "P" else exchange(plan)
        edges = {LINE_OF[city]: matchings[city == "delivery"], "dotted": A(on) if completion == "A" else A_prime(on)}
        tour_on_plan(ax, f"{name}, {city} with {completion}", on, city, edges, _level_names(plan))
    return _finished(figure, **MATCHINGS, dotted="the completion")


def figure_8(plan: Lanes, dealt: Lanes) -> Figure:
    """The tours A ∪ A′(P) and A ∪ A′(P′): on the plan P, and below on the plan ``dealt`` that they fit."""
    figure, axes = _rows(4)
    names, exchanged = _level_names(plan), [lane[0] for lane in plan]
    tours = ("A ∪ A′(P)", "pickup", plan), ("A ∪ A′(P′)", "delivery", exchange(plan))
    for above, below, (name, city, source) in zip(axes[:2], axes[2:], tours):
        edges = {"plain": A(plan), "dotted": A_prime(source)}
        plots.lanes(plan, above, names, highlight=exchanged, **unlabelled(**edges))
        above.set_title(f"{name} on the plan P", loc="left")
        tour_on_plan(below, f"{name} on R, as {city}", dealt, city, edges, names, exchanged)
    return _finished(figure, plain="A", dotted="A′(P) or A′(P′)")


def figure_9(tour: Tour, x: int, edge: Edge) -> Figure:
    """A tour with its square, and the move of x to another edge of a tour."""
    figure, (left, right) = plots.panels(1, 2, (WIDTH / 2, 3.35))
    plots.ring(tour, left, **unlabelled(plain=arcs(tour), dotted=arcs(tour[::2] + tour[1::2])))
    left.set_title("a tour $T$ and its square $T^2$")
    _legend_under(left, plain="$T$", dotted="$T^2$")

    before, after = tour[tour.index(x) - 1], tour[(tour.index(x) + 1) % len(tour)]
    removed = [(before, x), (x, after), edge]
    kept = [arc for arc in arcs(tour) if arc not in removed]
    added = [(before, after), (edge[0], x), (x, edge[1])]
    names = {v: "" for v in tour if v != 0}
    names |= {before: r"$i_{\ast x}$", x: "$x$", after: r"$j_{\ast x}$", edge[0]: "$i$", edge[1]: "$j$"}
    plots.ring(tour, right, names, highlight=[x], **unlabelled(plain=kept, faint=removed, dotted=added))
    orders: Any = right.collections[0]
    orders.set_sizes([520])  # a subscript of two signs needs a larger circle
    right.set_title(r"moving $x$ to the edge $(i, j)$ of $T_\ast$")
    _legend_under(right, plain="kept", faint="removed", dotted="added")
    return figure


def figure_10(
    components: Sequence[Component], x: int, edge: Edge, completions: Sequence[Sequence[Edge]], gamma: Sequence[int]
) -> Figure:
    """Fact 1: the four tours that B and B′ make on Q, and their union. If they pass through x, it is taken out."""
    i, j = candidate_plans(components, x, edge)[0]
    Q = tuple(v for v in i if v != x), tuple(v for v in j if v != x)
    B, B_prime = (_without(x, completion) for completion in completions)
    figure, axes = _rows(5)
    _completed_tours(axes[:4], "Q", Q, components, {"B": B, "B′": B_prime})
    plots.lanes(Q, axes[4], _names(Q), highlight=gamma, **unlabelled(dotted=B + B_prime, marked=[edge]))
    axes[4].set_title("B ∪ B′: the cycle Γ on the green vertices, and the cycle Γ′ on the others", loc="left")
    return _finished(figure, solid="$M_P^x$", dashed="$M_D^x$", dotted="B or B′", marked="$e_x$, from Γ to Γ′")


def figure_11(components: Sequence[Component], edge: Edge, completions: Sequence[Sequence[Edge]]) -> Figure:
    """Lemma A.2 for x = 0 and several cycles: the four tours that C and C′ make on P, and their union."""
    (P,) = candidate_plans(components, 0, edge)
    C, C_prime = completions
    figure, axes = _rows(5)
    _completed_tours(axes[:4], "P", P, components, {"C": C, "C′": C_prime})
    plots.lanes(P, axes[4], _names(P), **unlabelled(dotted=[*C, *C_prime], marked=[edge]))
    u, y = edge
    axes[4].set_title(f"C ∪ C′: two strands, which become one tour if $e_0$ replaces {u}–0–{y}", loc="left")
    return _finished(figure, solid="$M_P^0$", dashed="$M_D^0$", dotted="C or C′", marked="$e_0$")


def figure_12(*cycles: Component) -> Figure:
    """For each cycle, the two tours that its completion N^Q makes on the plan Q(1)."""
    figure, axes = _rows(2 * len(cycles))
    for cycle, pair in zip(cycles, axes.reshape(-1, 2)):
        Q = plan_Q(cycle, 0)
        for ax, city, matching in zip(pair, LINE_OF, matchings_of([cycle])):
            edges: dict[str, Any] = {LINE_OF[city]: matching, "dotted": N_Q(cycle, 0)}
            tour_on_plan(ax, f"Q(1) for m = {len(cycle)}, {city}", Q, city, edges, _names(Q))
    return _finished(figure, solid="$M_P^0$", dashed="$M_D^0$", dotted="$N^Q(1)$")


def _completed_tours(
    axes: Sequence[Axes],
    plan_name: str,
    plan: Lanes,
    components: Sequence[Component],
    completions: Mapping[str, Sequence[Edge]],
) -> None:
    """For each named completion, its pickup tour and then its delivery tour."""
    matchings = dict(zip(LINE_OF, matchings_of(components)))
    tours = [(name, city) for name in completions for city in matchings]
    for ax, (name, city) in zip(axes, tours):
        edges = {LINE_OF[city]: matchings[city], "dotted": completions[name]}
        tour_on_plan(ax, f"{plan_name}, {city} with {name}", plan, city, edges, _names(plan))


def _without(x: int, completion: Sequence[Edge]) -> list[Edge]:
    """The completion, with the path u–x–v, if it has one, replaced by the edge u–v."""
    edges = [edge for edge in completion if x not in edge]
    neighbours = [v for edge in completion if x in edge for v in edge if v != x]
    return edges + list(pairwise(neighbours))


def _rows(count: int) -> tuple[Figure, Any]:
    """Panels for plans of two stacks. They share their scales, so that equal levels stand under each other."""
    figure, axes = plots.panels(count, 1, squeeze=False, sharex=True, sharey=True)
    figure.set_size_inches(WIDTH, 1.38 * count + 0.4)
    return figure, axes[:, 0]


def _finished(figure: Figure, **legend: str) -> Figure:
    """Let every plan fill its panel, whatever its number of levels, and add the legend."""
    for ax in figure.axes:
        ax.set_aspect("auto")
        ax.margins(y=0.04)  # for a thick edge that bends round a stack
    return with_legend(figure, **legend) if legend else figure


def _legend_under(ax: Axes, **labels: str) -> None:
    spacing: dict[str, Any] = {"ncols": len(labels), "columnspacing": 1, "handlelength": 1.6, "handletextpad": 0.4}
    ax.legend(
        handles=line_legend(labels), loc="upper center", bbox_to_anchor=(0.5, 0), fontsize=FORMULA_SIZE, **spacing
    )


def _is_crowded(plan: Stacks) -> bool:
    drawn = sum(map(len, plan)) + 2  # the depot is drawn twice
    return max(map(len, plan)) > MOST_LEVELS or drawn > LABELLED


def _names(plan: Stacks) -> dict[int, str]:
    """No names, so that the orders show their numbers. In a crowded plan, empty ones, which make them dots."""
    return {v: "" for stack in plan for v in stack} if _is_crowded(plan) else {}


def _level_names(plan: Lanes) -> dict[int, str]:
    if _is_crowded(plan):
        return _names(plan)
    return {v: f"${row}_{{{level}}}$" for row, lane in zip("ij", plan) for level, v in enumerate(lane, 1)}


def _listed(component: Component) -> str:
    return f"({' '.join(map(str, component))})"
