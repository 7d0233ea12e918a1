"""The performance profile of a sweep's methods."""

from __future__ import annotations

from itertools import cycle
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullFormatter, PercentFormatter, StrMethodFormatter

from ..measure.comparisons import performance_ratios
from ..support.numeric import ceil_div
from .charts import key_below, looks_of, wrapped
from .style import axes_or_new

MARKS = 4  # on each line


def profile(table: Any, ax: Axes | None = None) -> Axes:
    """Dolan and Moré's performance profile: how often each method comes within a factor of the best of them.

    A line's left end shows how often its method is the best, and a higher line is better. It needs no OPT. A method
    counts with its mean value over the seeds. An instance on which one of its runs failed, or did not apply, is never
    reached, so its line ends under 100%.

    Parameters
    ----------
    table : pandas.DataFrame
        From `sweep`, with or without ratios.
    ax : Axes, optional
        Where to draw; by default on a new figure.

    Returns
    -------
    Axes

    Examples
    --------
    >>> import dtspms
    >>> table = dtspms.sweep(["random", "exact"], [dtspms.generate.metric(6)], ratios=False, progress=False)
    >>> [name.get_text() for name in dtspms.plots.profile(table).get_legend().get_texts()]
    ['exact', 'random']
    """
    factors = performance_ratios(table)
    ax = axes_or_new(ax, (6.4, profile_inches(table, 6.4)))
    finite = factors.to_numpy()[np.isfinite(factors.to_numpy())]
    right = max(finite.max(initial=1), 1.01) ** 1.08
    looks, key = looks_of(table["method"]), []
    by_area = np.log(factors.clip(upper=right)).mean().sort_values(kind="stable").index  # the best comes first
    other_dashes = cycle(["-", "-.", ":"])
    for place, method in enumerate(by_area):
        own = np.sort(factors[method])
        dashes = "--" if looks[method].is_hollow else next(other_dashes)
        steps = np.unique([1, *own[own < right], right])
        style: dict[str, Any] = looks[method].style | {"linewidth": 1.3, "linestyle": dashes, "clip_on": False}
        ax.plot(steps, _share_within(own, steps), drawstyle="steps-post", markevery=[], **style)
        # The marks lie where the line rises, and each line has them at other places, so that none hides an equal one.
        end_of_rise = max(steps[-2], right**0.3)
        marks = end_of_rise ** ((np.arange(MARKS) + (place + 0.5) / len(by_area)) / MARKS)
        ax.plot(marks, _share_within(own, marks), **style)[0].set_linestyle("")
        key.append(Line2D([], [], label=wrapped(method), **style))

    if right > 5:
        ax.set_xscale("log")
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if right < 200 else (1,)))
        ax.xaxis.set(major_formatter=StrMethodFormatter("{x:g}"), minor_formatter=NullFormatter())
    ax.set(xlim=(1, right), ylim=(0, 1), xlabel="factor from the best method's value")
    ax.set_ylabel(f"share of the {len(factors)} instances\nwithin that factor")
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_zorder(1)
    key_below(ax, key, columns=_key_columns(table, ax.bbox.width / ax.figure.dpi))
    return ax


def _share_within(sorted_factors: Any, bounds: Any) -> Any:
    return np.searchsorted(sorted_factors, bounds, side="right") / len(sorted_factors)


def profile_inches(table: Any, width: float) -> float:
    """The height of a figure that is ``width`` inches wide, with its key."""
    lines = sum(1 + wrapped(method).count("\n") for method in table["method"].unique())
    key_lines = ceil_div(lines, _key_columns(table, 0.8 * width))
    return 0.3 * width + 1 + 1.4 * key_lines * rcParams["font.size"] / 72


def _key_columns(table: Any, inches: float) -> int:
    letters = max(len(line) for method in table["method"].unique() for line in wrapped(method).split("\n"))
    entry_inches = (0.46 * letters + 2.8) * rcParams["font.size"] / 72
    return max(int(1.2 * inches / entry_inches), 1)
