"""The lessons' charts of families beside their formulas and bounds."""

from collections.abc import Mapping
from typing import Any

from matplotlib.figure import Figure

from ... import plots
from ...plots.style import literal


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


def covers_family(table: Any) -> Figure:
    """Lesson 15's two algorithms on the express roads, beside their guarantees."""
    figure, ax = plots.panels(size=(7, 3.2))
    measured = {"repeated covers, on their\nguarantee log₂ N": "repeated", "double covers": "double"}
    guarantee = {"the guarantee of double\ncovers, (2/3)·log₂ N": "guarantee"}
    plots.curves(table, "log_size", measured, {"": "log_size"} | guarantee, ax, legend=False)
    last = table.loc[table.log_size.idxmax()]
    for label, column in (measured | guarantee).items():
        ax.annotate(label, (last.log_size, last[column]), (12, 0), textcoords="offset points", va="center")
    ax.set(ylabel="tour / OPT", xlabel="vertices N", ylim=(0, None))
    ax.set_xticks(table.log_size, 2**table.log_size)
    return figure


def _curves(
    groups: Mapping[str, Any], x: str, measured: Mapping[str, str], bounds: Mapping[str, str], **labels: Any
) -> Figure:
    figure, axes = plots.panels(1, len(groups), (3, 3.1) if len(groups) > 1 else (5.4, 3.2), squeeze=False)
    for ax, (title, rows) in zip(axes.flat, groups.items()):
        plots.curves(rows, x, measured, bounds, ax, legend=False).set(title=literal(title), **labels)
    return _legend_below(figure)


def found_and_exact(table: Any) -> Figure:
    """Lesson 13's ratios, in a panel for each question."""
    groups, series = dict(list(table.groupby("question", sort=False))), {"exact worst case": "exact", "search": "found"}
    figure = _curves(groups, "orders", series, {"guarantee": "proved"})
    for ax, (question, rows) in zip(figure.axes, groups.items()):
        ax.set_ylabel(f"{rows.ratio.iloc[0]} ratio")
        is_minimised = question.endswith("metric") or rows.found.max() > 1
        ax.set_title("metric minimisation: high is bad" if is_minimised else "maximisation: low is bad")
        ax.lines[-1].set_markersize(9)  # the search's marker surrounds the exact one where they agree
    return figure


def worst_families(table: Any) -> Figure:
    """Lesson 13's four families against the number of orders, with the limits that they approach."""
    figure, axes = plots.panels(2, 2, (4, 2.6))
    panels = {
        "buried order": ("Algorithm 1", "differential", (-0.05, 1), None),
        "river": ("Algorithm 1", "standard", (0, None), None),
        "early and late": ("Algorithm 3", "differential", (0.48, 0.6), 0.5),
        "spiders": ("Christofides, k = 2", "standard", (0, 3.1), 3),
    }
    for ax, (name, (method, ratio, span, limit)) in zip(axes.flat, panels.items()):
        bounds = {"formula; for the spiders, lower bound": "expected"} | ({"limit": "limit"} if limit else {})
        rows = table[table.family == name].assign(limit=limit)
        plots.curves(rows, "orders", {"measured": "measured"}, bounds, ax, legend=False)
        ax.set(title=f"{name}: {method}", ylabel=f"{ratio} ratio", ylim=span)
    return _legend_below(figure)


def _legend_below(figure: Figure) -> Figure:
    entries = {label: handle for ax in figure.axes for handle, label in zip(*ax.get_legend_handles_labels())}
    columns = len(entries) if len(entries) <= 6 else 4
    figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=columns, frameon=False)
    return figure
