"""The lessons' own pictures and charts. Each function takes computed objects and returns a figure."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.figure import Figure

from .. import plots
from ..apx import Component, matchings_of
from ..claims.structure import merged
from ..insertion import allowed_edges, candidate_plans
from ..lanes import Lanes
from ..measure.methods import solve
from ..measure.worst_cases import WorstCase
from ..plots.style import literal
from ..problem.distances import Edge, arcs
from ..problem.instance import Instance, Tour
from ..problem.plans import conflict_graph
from ..tsp.matchings import normalised
from .panels import LINE_OF, matchings_on_plan, plan_rows, tour_on_plan, unlabelled, with_legend

__all__ = [
    "bad_instances",
    "both_ratios",
    "conflicts",
    "differential_family",
    "folding",
    "halves",
    "insertion",
    "lost_edges",
    "matching_family",
    "metric_family",
    "narrowing",
    "ratios_by_class",
    "shortest_through",
    "tolls",
]


def conflicts(pickup: Tour, delivery: Tour, clique: Sequence[int]) -> Figure:
    """The conflict graph of two tours, with ``clique`` marked."""
    figure, ax = plots.panels(size=(4.6, 3))
    edges = conflict_graph(pickup, delivery).edges
    plots.ring(pickup[1:], ax, plain=("conflict", edges), marked=("pairwise in conflict", combinations(clique, 2)))
    return figure


def halves(*tours: Tour) -> Figure:
    """Every other edge of each tour, starting with the first and with the second."""
    figure, axes = plots.panels(1, len(tours), (3.6, 2.9), squeeze=False)
    for ax, tour in zip(axes.flat, tours):
        paired = arcs(tour)[: len(tour) // 2 * 2]
        plots.ring(tour, ax, **unlabelled(plain=paired[::2], dotted=paired[1::2], faint=arcs(tour)[len(paired) :]))
        ax.set_title(f"N = {len(tour)}")
    return with_legend(figure, plain="one matching", dotted="another matching", faint="left over")


def folding(plan: Lanes, matchings: Sequence[Sequence[Edge]], imaginary: Edge) -> Figure:
    """A plan with both matchings, the edges that do not lie within a stack marked, and the edge that closes a chain."""
    figure, (ax,) = plan_rows(1, plan)
    figure.set_size_inches(8, 2.4)
    crossing = [edge for matching in matchings for edge in matching if not any({*edge} <= {*lane} for lane in plan)]
    plots.lanes(plan, ax, **unlabelled(solid=matchings[0], dashed=matchings[1], faint=[imaginary], marked=crossing))
    return with_legend(figure, solid="$M_P$", dashed="$M_D$", faint="imaginary edge", marked="bottom and top edges")


def lost_edges(plan: Lanes, matching: Sequence[Edge]) -> Figure:
    """A plan with the matching of both cities, and the other edges of the cycle 0, 1, …, n."""
    figure, (ax,) = plan_rows(1, plan)
    figure.set_size_inches(figure.get_figwidth() + 1.2, 2.8)
    cycle = range(sum(map(len, plan)) + 1)
    lost = [edge for edge in normalised(arcs(cycle)) if edge not in normalised(matching)]
    plots.lanes(plan, ax, **unlabelled(plain=matching, marked=lost))
    return with_legend(figure, plain="the matching of both cities", marked="the other edges of the cycle")


def insertion(
    components: Sequence[Component],
    x: int,
    edge: Edge,
    completions: Mapping[str, Sequence[Edge]],
    gamma: Sequence[int] = (),
) -> Figure:
    """One case of Lemma A.2: the plans, the pickup tours that two named completions make, F_x and the merged tour."""
    matchings, plans = matchings_of(components), candidate_plans(components, x, edge)
    size = sum(map(len, components)) + 1
    tour = merged(*completions.values(), size, (x, edge))  # type: ignore[call-arg,arg-type]
    if tour is None:
        raise ValueError(f"the completions do not merge into a tour along the edge {edge}")
    axes: Any
    figure, axes = plt.subplot_mosaic(
        "MF;MF;1F;1T;2T;2T", figsize=(9.2, 5.6), width_ratios=(2, 1), layout="constrained"
    )
    start = tuple(tuple(v for v in lane if v != x) for lane in plans[0])
    title = f"x = {x} is left out" + "; the vertices of Γ are green" * bool(gamma)
    matchings_on_plan(axes["M"], title, start, matchings, highlight=gamma or [x])
    for key, plan, (name, completion) in zip("12", (plans[0], plans[-1]), completions.items()):
        edges = {"solid": matchings[0], "dotted": completion}
        tour_on_plan(axes[key], f"pickup with {name}", plan, "pickup", edges, highlight=[x])
    order = sorted((v for component in components for v in component), key=lambda v: v not in gamma)
    plots.ring(order, axes["F"], highlight=gamma, **unlabelled(faint=allowed_edges(components, x), marked=[edge]))
    axes["F"].set_title(f"$F_x$ in grey, and $e_x$ = {edge[0]}–{edge[1]}")
    plots.ring(tour, axes["T"], highlight=[x], **unlabelled(dotted=arcs(tour), marked=[edge]))
    axes["T"].set_title("the merged tour")
    return with_legend(figure, solid="$M_P^x$", dashed="$M_D^x$", dotted="completion", faint="$F_x$", marked="$e_x$")


def metric_family(table: Any) -> Figure:
    """Lesson 2's quotients, in a panel for each k."""
    bounds = {"(kc − 1)/(k + c − 2)": "formula", "the bound k": "k"}
    groups = {f"k = {k}": rows for k, rows in table.groupby("k")}
    return _curves(
        groups, "c", {"measured": "measured"}, bounds, xlabel="capacity c", ylabel=r"OPT($I_\Sigma$) / OPT(I)"
    )


def matching_family(table: Any) -> Figure:
    """Lesson 3's ratios, in a panel for each case of Theorem 4.1."""
    series = {"the bad ties": "paper", "default ties": "default", "random ties, mean": "random"}
    groups = dict(list(table.groupby("case", sort=False)))
    return _curves(groups, "n", series, {"Theorem 4.1": "bound"}, xlabel="q, for 4q orders", ylabel="APX / OPT")


def tolls(table: Any) -> Figure:
    """Lesson 5's two ratios against the toll."""
    series = {"standard ratio": "standard", "differential ratio": "differential"}
    return _curves({"": table}, "toll", series, {}, xlabel="toll on every edge", ylabel="ratio", ylim=(0, None))


def differential_family(table: Any) -> Figure:
    """Lesson 7's ratios against the number of orders."""
    series = {"the bad ties": "ours", "random ties, mean": "random"}
    return _curves({"": table}, "orders", series, {"Theorem 5.5": "bound"}, ylabel="differential ratio", ylim=(0.4, 1))


def _curves(
    groups: Mapping[str, Any], x: str, measured: Mapping[str, str], bounds: Mapping[str, str], **labels: Any
) -> Figure:
    figure, axes = plots.panels(1, len(groups), (3, 3.1) if len(groups) > 1 else (5.4, 3.2), squeeze=False)
    for ax, (title, rows) in zip(axes.flat, groups.items()):
        plots.curves(rows, x, measured, bounds, ax, legend=False).set(title=literal(title), **labels)
    return _legend_below(figure)


def ratios_by_class(table: Any, goal: str, ratio: str) -> Figure:
    """``plots.ratios`` for one goal, in a panel for each value of the column ``kind``."""
    groups = list(table[table.goal == goal].groupby("kind", sort=False))
    same_scale = ratio == "differential" or goal == "max"
    figure, axes = plots.panels(2, -(-len(groups) // 2), (3.05, 2.7), squeeze=False, sharey=same_scale)
    for ax, (kind, rows) in zip(axes.flat, groups):
        plots.ratios(rows, ratio, ax=ax, legend=False).set_title(literal(kind))
    for ax in axes.flat[len(groups) :]:
        ax.remove()
    return _legend_below(figure)


def both_ratios(table: Any) -> Figure:
    """A sweep's standard and differential ratios, side by side."""
    figure, axes = plots.panels(1, 2, (4.4, 4.2))
    for ax, ratio in zip(axes, ("standard", "differential")):
        plots.ratios(table, ratio, ax=ax, legend=False)
    return _legend_below(figure)


def shortest_through(instance: Instance, orderings: Sequence[Sequence[int]], tours: Sequence[Tour]) -> Figure:
    """In each city, some orders in a given ordering, and the shortest tour that keeps it."""
    figure, axes = plots.panels(1, 2, (3.9, 3.7))
    for ax, city, ordering, tour in zip(axes, LINE_OF, orderings, tours):
        plots.city(instance, city, tour, [ordering], ax, **unlabelled(faint=arcs((0, *ordering))))
        length = getattr(instance, f"tsp_{city}").length(tour)
        ax.set_title(f"{city} keeps {', '.join(map(str, ordering))}: length {length}")
    return with_legend(figure, faint="the ordering alone", solid="shortest pickup", dashed="shortest delivery")


def narrowing(table: Any) -> Figure:
    """Lesson 10's interval for OPT, at each effort."""
    figure, ax = plots.panels(size=(5.6, 3.2))
    places = range(len(table))
    ax.vlines(places, table.opt_low, table.opt_high, color="0.6")
    ax.plot(places, table.opt_high, "v", color="black", label="best solution found")
    ax.plot(places, table.opt_low, "^", color="black", markerfacecolor="white", label="proved lower bound")
    ax.set_xticks(places, [f"{effort:g}" for effort in table.effort])
    ax.set(xlabel="effort", ylabel="interval for OPT")
    return _legend_below(figure)


def bad_instances(cases: Mapping[str, WorstCase]) -> Figure:
    """Each city of each case: the method's tour and the city's best edges, in the order of an optimal tour."""
    figure, axes = plots.panels(-(-len(cases) // 2), 4, (2.25, 2.1), squeeze=False)
    for pair, (name, case) in zip(axes.reshape(-1, 2), cases.items()):
        optimum, best = solve(case.instance), min if case.instance.goal == "min" else max
        for ax, city in zip(pair, LINE_OF):
            distance = {edge: getattr(case.instance, city)[edge] for edge in combinations(optimum.pickup, 2)}
            good = [edge for edge in distance if distance[edge] == best(distance.values())]
            edges = {"marked": good * (len(good) < len(distance)), LINE_OF[city]: arcs(getattr(case.solution, city))}
            plots.ring(getattr(optimum, city), ax, **unlabelled(**edges))
        pair[0].set_title(literal(f"{name}: {case.ratio}"), loc="left")
    return with_legend(figure, marked="a best edge of the city", solid="the method's pickup", dashed="its delivery")


def _legend_below(figure: Figure) -> Figure:
    entries = {label: handle for ax in figure.axes for handle, label in zip(*ax.get_legend_handles_labels())}
    figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=len(entries), frameon=False)
    return figure
