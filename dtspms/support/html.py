"""Compact HTML for the objects that end a notebook cell.

It knows instances and solutions only by their attributes, and needs no plotting library, so every layer can use it.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from html import escape
from typing import Any

import numpy as np

from .numeric import Array, ceil_div, circle

# One colour has one meaning. These three are from Okabe and Ito's palette for colour-blind readers.
PICKUP, DELIVERY, HIGHLIGHT = "#0072B2", "#D55E00", "#009E73"
TINTS = ("#FBEFA6", "#DCD6E8", "#F6D5DF", "#DCCBB0", "#BDBDBD", "#F2F2F2")  # one for each stack
LABELLED_VERTICES = 26


def literal(text: Any) -> str:
    """A user's text as HTML. Jupyter would read $…$ or \\(…\\) as a formula, but not across elements."""
    return escape(str(text)).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")


def number(value: Any) -> str:
    if isinstance(value, float) or (isinstance(value, Fraction) and value.denominator > 200):
        return f"{float(value):.6g}"
    return str(value)


def interval(low: Any, high: Any) -> str:
    """A point, or two ends rounded outwards, so that the printed interval is still true."""
    if low == high:
        return number(low)

    def rounded(value: Any, way: Any) -> str:
        if value == math.inf or value == int(value):
            return number(value if value == math.inf else int(value))
        return f"{way(Fraction(value) * 10_000) / 10_000:.4f}"

    return f"[{rounded(low, math.floor)}, {rounded(high, math.ceil)}]"


def vertex_names(instance: Any, city: int, longest: int | None = None) -> list[str]:
    """What the user calls each vertex in the pickup (0) or the delivery city (1), on one line; "" for no name."""
    names = []
    for v in range(instance.n + 1):
        label = instance.labels[v] if instance.labels else ""
        place = instance.places[city][v] if instance.places else ""
        if place and instance.labels == instance.places[0]:  # the labels are only the pickup city's names
            label = ""
        label = f"id {label}" if label.isdecimal() else label  # not to be taken for a vertex number
        name = f"{label}: {place}" if label and place else label or place
        name = "".join(letter if letter.isprintable() else " " for letter in name)
        names.append(name[: longest - 1] + "…" if longest and len(name) > longest else name)
    return names


def layout(instance: Any) -> list[Array]:
    """Points for both cities: their coordinates, or else an embedding of their distances."""
    return list(instance.coordinates or map(_embedding, (instance.pickup, instance.delivery)))


def _embedding(matrix: Array) -> Array:
    """Classical scaling on at most 200 landmarks; a circle where the distances are far from planar."""
    marks = np.arange(0, len(matrix), ceil_div(len(matrix), 200))
    apart = matrix[:, marks].astype(float) + matrix[marks].T.astype(float)
    squared = (apart / (apart.max() or 1)) ** 2
    squared -= squared[marks].mean(axis=0)
    values, vectors = np.linalg.eigh(-(squared[marks] - squared[marks].mean(axis=1, keepdims=True)) / 2)
    if values[-2] < 1e-9 or values[-2:].sum() < 0.8 * abs(values).sum():
        return circle(len(matrix))
    points = squared @ vectors[:, [-1, -2]] / np.sqrt(values[[-1, -2]])  # the two largest come last
    return points * np.where(points[1] < points[0], -1, 1)  # eigenvectors come with either sign


def instance_html(instance: Any) -> str:
    kinds = ["symmetric" if instance.symmetric else "asymmetric"]
    if instance.n <= 300:  # the check is cubic
        kinds.append("metric" if instance.metric else "not metric")
    if instance.two_valued:
        kinds.append("distances {} and {}".format(*map(number, instance.two_valued)))
    container = f"{instance.n} orders, {instance.stacks} stacks of {instance.capacity}, goal {instance.goal}"
    return _panel(f"<b>Instance</b>: {container}; {', '.join(kinds)}", _cities(instance, ((), ()), {})) + _key(instance)


def plan_html(plan: Sequence[Sequence[int]]) -> str:
    rows = []
    for s, stack in enumerate(plan[:8]):
        shown: Sequence[Any] = stack if len(stack) <= 14 else [*stack[:6], f"… {len(stack) - 12} more …", *stack[-6:]]
        style = f"background:{TINTS[s % len(TINTS)]};color:#000;border:1px solid #777;padding:1px 6px"
        boxes = "".join(f'<span style="{style}">{escape(str(v))}</span>' for v in shown)
        rows.append(f'<div style="margin:6px 0;white-space:nowrap">stack {s + 1}&ensp;{boxes or "empty"}</div>')
    more = f"<div>… {len(plan) - 8} more stacks</div>" if len(plan) > 8 else ""
    return f"<div><small>plan, bottom → top</small>{''.join(rows)}{more}</div>"


def solution_html(solution: Any) -> str:
    title = f"<b>Solution</b> of value <b>{number(solution.value)}</b>"
    guarantee = solution.guarantee
    if solution.optimal:
        title += f", the proved {solution.instance.goal}imum"
    elif solution.bound is not None:
        title += f", bound {number(solution.bound)}"
    elif guarantee != type(guarantee)():
        title += f". {literal(guarantee)}"
    stack_of = {v: s for s, stack in enumerate(solution.plan) for v in stack}
    cities = _cities(solution.instance, (solution.pickup, solution.delivery), stack_of)
    return _panel(title, cities + plan_html(solution.plan)) + _key(solution.instance)


def report_html(report: Any) -> str:
    def x(share: Any) -> float:
        return round(40 + 320 * float(share), 1)

    low, high = report.differential.low, report.differential.high
    scale = (
        '<svg width="400" height="62" font-size="12" text-anchor="middle" fill="currentColor" role="img">'
        '<path d="M40 22v16M40 30h320M360 22v16" stroke="currentColor"/>'
        f'<path d="M{x(low)} 30H{x(high)}" stroke="{HIGHLIGHT}" stroke-width="12" stroke-linecap="round"/>'
        f'<text x="{x((low + high) / 2)}" y="15">value {number(report.value)}</text>'
        '<text x="40" y="54">WOR</text><text x="360" y="54">OPT</text></svg>'
    )
    cells = {"WOR": report.wor, "OPT": report.opt}
    cells |= {"standard ratio": report.standard, "differential ratio": report.differential}
    head = "".join(f"<th>{name}</th>" for name in cells)
    body = "".join(f"<td>{_with_decimal(cell)}</td>" for cell in cells.values())
    return _panel("", f"{scale}<table><tr>{head}</tr><tr>{body}</tr></table>")


def _with_decimal(cell: Any) -> str:
    return f"{cell} ≈ {float(cell.low):.3f}" if "/" in str(cell) else str(cell)


def _panel(title: str, parts: str) -> str:
    return f'<div>{title}<div style="display:flex;flex-wrap:wrap;gap:16px;align-items:center">{parts}</div></div>'


def _key(instance: Any) -> str:
    """The user's names for the numbers in a picture, which is too small to hold them."""
    if not (instance.labels or instance.places) or instance.n >= LABELLED_VERTICES:
        return ""
    there, back = (vertex_names(instance, city, 30) for city in (0, 1))
    names = (a if a == b else f"{a} → {b}" for a, b in zip(there, back))
    entries = (f'<span style="white-space:nowrap"><b>{v}</b> {literal(name)}</span>' for v, name in enumerate(names))
    return f"<div><small>{'&emsp; '.join(entries)}</small></div>"


def _cities(instance: Any, tours: Sequence[Sequence[int]], stack_of: dict[int, int]) -> str:
    names = "pickup", "delivery"
    return "".join(_city(*city, stack_of) for city in zip(names, layout(instance), tours))


def _city(name: str, points: Array, tour: Sequence[int], stack_of: dict[int, int]) -> str:
    centred = points - (points.min(axis=0) + points.max(axis=0)) / 2
    xy = np.rint(centred / (abs(centred).max() or 1) * (98, -98) + (110, 128)).astype(int)
    parts = [f'<text x="110" y="12" fill="currentColor" font-size="12">{name}</text>']
    colour = PICKUP if name == "pickup" else DELIVERY
    if tour:
        corners = " ".join(f"{x},{y}" for x, y in xy[list(tour)])
        width = 1.2 if len(xy) < 200 else 0.3
        line = f'stroke="{colour}"' + ("" if name == "pickup" else ' stroke-dasharray="5 2"')
        parts.append(f'<polygon points="{corners}" fill="none" {line} stroke-width="{width}"/>')
    if len(xy) > LABELLED_VERTICES:
        dots = "".join(f"M{x} {y}h0" for x, y in xy[1:])
        width = 5 if len(xy) < 200 else 2.5
        parts.append(f'<path d="{dots}" stroke="#777" stroke-width="{width}" stroke-linecap="round"/>')
    else:
        for (x, y), (dx, dy) in ((xy[u] / 2 + xy[v] / 2, xy[v] - xy[u]) for u, v in zip(tour, [*tour[1:], 0])):
            turn = f"translate({x} {y}) rotate({math.degrees(math.atan2(dy, dx)):.0f})"
            parts.append(f'<path d="M4 0L-4 3V-3Z" fill="{colour}" transform="{turn}"/>')
        for v, (x, y) in enumerate(xy[1:], 1):
            tint = TINTS[stack_of.get(v, -1) % len(TINTS)]
            parts.append(f'<circle cx="{x}" cy="{y}" r="8" fill="{tint}" stroke="#555"/>')
            parts.append(f'<text x="{x}" y="{y + 3.5}">{v}</text>')
    x, y = xy[0]
    parts.append(f'<rect x="{x - 7}" y="{y - 7}" width="14" height="14" fill="#333" stroke="#fff"/>')
    parts.append(f'<text x="{x}" y="{y + 3.5}" fill="#fff">0</text>')
    parts.append('<rect x="0.5" y="18.5" width="219" height="220" rx="4" fill="none" stroke="#8886"/>')
    return f'<svg width="220" height="240" font-size="10" text-anchor="middle" role="img">{"".join(parts)}</svg>'
