"""Compact HTML for the objects that end a notebook cell."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from typing import TYPE_CHECKING

import numpy as np

from ..support.numeric import off_diagonal
from ..support.rounding import bound, number
from .colours import HIGHLIGHT, TINTS
from .sketches import city_map, distance_table, is_to_scale, layout

if TYPE_CHECKING:
    from ..measure.family_members import Member
    from ..measure.ratios import Interval, Report
    from ..measure.worst_cases import WorstCase
    from ..problem.distances import Number
    from ..problem.instance import Instance
    from ..problem.solution import Solution

ROUGH_TOURS = "the plan's best tours may be far better, but their table is over the limit set by DTSPMS_MEMORY_GB"
MOST_NAMES = 46  # in the key under a picture


def as_html(text: object) -> str:
    """A user's text as HTML. Jupyter would read $…$ or \\(…\\) as a formula, but not across elements."""
    return escape(str(text)).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")


def vertex_names(instance: Instance, city: int, longest: int | None = None) -> list[str]:
    """What the user calls each vertex in the pickup (0) or the delivery city (1), on one line; "" for no name."""
    names = []
    for v in range(instance.n + 1):
        label = instance.labels[v] if instance.labels else ""
        place = instance.places[city][v] if instance.places else ""
        if place and instance.places and instance.labels == instance.places[0]:  # they only repeat the pickup names
            label = ""
        label = f"id {label}" if label.isdecimal() else label  # not to be taken for a vertex number
        name = f"{label}: {place}" if label and place else label or place
        name = "".join(letter if letter.isprintable() else " " for letter in name)
        names.append(name[: longest - 1] + "…" if longest and len(name) > longest else name)
    return names


def instance_html(instance: Instance) -> str:
    kinds = ["symmetric" if instance.symmetric else "asymmetric"]
    if instance.n <= 300:  # the check is cubic
        kinds.append("metric" if instance.metric else "not metric")
    if instance.two_valued:
        kinds.append("distances {} and {}".format(*map(number, instance.two_valued)))
    container = f"{instance.n} orders, {instance.stacks} stacks of {instance.capacity}, goal {instance.goal}"
    points, matrices = layout(instance), (instance.pickup, instance.delivery)
    to_scale = all(map(is_to_scale, points, matrices))
    maps = _cities(instance, ((), ()), {}) if to_scale or instance.coordinates else ""
    tables = "" if to_scale and instance.coordinates else _distances(instance)
    return _panel(f"<b>Instance</b>: {container}; {', '.join(kinds)}", maps + tables) + _key(instance)


def family_html(member: Member, role: str) -> str:
    """What the family claims, the member's solution, which plays that ``role``, and its distances."""
    title = f"<div><b>Family</b>: {as_html(member)}</div>"
    both_tables = _panel("", _distances(member.instance))
    if member.solution is None:
        return _panel(title, both_tables)
    title += f"<div>{escape(role, quote=False)}, of value {number(member.solution.value)}:</div>"
    return _panel(title, _solved(member.solution) + both_tables)


def worst_case_html(case: WorstCase, optimum: Solution, report: Report) -> str:
    """The method's solution above an optimal one, and then the distances that mislead it, and both ratios."""
    title = f"<b>Worst case</b> with the ratio <b>{number(case.ratio)}</b>, to be {case.instance.goal}imised"
    solutions = {"The method's solution": case.solution, "An optimal solution": optimum}
    pictures = [_panel(f"{role}, of value {number(each.value)}:", _solved(each)) for role, each in solutions.items()]
    return f"<div>{title}</div>{''.join(pictures)}{_panel('', _distances(case.instance) + report_html(report))}"


def _distances(instance: Instance) -> str:
    def spell(distance: Number) -> str:
        return f"{distance:.3g}" if isinstance(distance, float) and distance < 1000 else number(distance)

    cities = {"pickup": instance.pickup, "delivery": instance.delivery}
    if np.array_equal(instance.pickup, instance.delivery):
        cities = {"both cities": instance.pickup}
    parts = []
    for name, matrix in cities.items():
        apart = matrix[off_diagonal(len(matrix))]
        key = f"{name}, from row to column: {number(apart.min())} (light) to {number(apart.max())} (dark)"
        parts.append(f"<div><div><small>{key}</small></div>{distance_table(matrix, spell)}</div>")
    return "".join(parts)


def plan_html(plan: Sequence[Sequence[int]]) -> str:
    rows = []
    for s, stack in enumerate(plan[:8]):
        shown: Sequence[int | str] = (
            stack if len(stack) <= 35 else [*stack[:6], f"… {len(stack) - 12} more …", *stack[-6:]]
        )
        style = f"background:{TINTS[s % len(TINTS)]};color:#000;border:1px solid #777;padding:1px 6px"
        boxes = "".join(f'<span style="{style}">{escape(str(v))}</span>' for v in shown)
        rows.append(f'<div style="margin:6px 0;white-space:nowrap">stack {s + 1}&ensp;{boxes or "empty"}</div>')
    more = f"<div>… {len(plan) - 8} more stacks</div>" if len(plan) > 8 else ""
    return f"<div><small>plan, bottom → top</small>{''.join(rows)}{more}</div>"


def solution_html(solution: Solution) -> str:
    title = f"<b>Solution</b> of value <b>{number(solution.value)}</b>"
    guarantee = solution.guarantee
    if solution.optimal:
        title += f", the proved {solution.instance.goal}imum"
    else:
        if solution.bound is not None:
            title += f", bound {bound(solution.bound, is_upper=solution.instance.goal == 'max')}"
        if guarantee != type(guarantee)():
            title += f". {as_html(guarantee)}"
    if solution.rough_tours:
        title += f"<div><b>Rough tours:</b> {ROUGH_TOURS}.</div>"
    return _panel(title, _solved(solution)) + _key(solution.instance)


def _solved(solution: Solution) -> str:
    stack_of = {v: s for s, stack in enumerate(solution.plan) for v in stack}
    return _cities(solution.instance, (solution.pickup, solution.delivery), stack_of) + plan_html(solution.plan)


def report_html(report: Report) -> str:
    def x(share: Number) -> float:
        return round(40 + 320 * float(share), 1)

    low, high = report.differential.low, report.differential.high
    scale = (
        '<svg viewBox="0 0 400 62" width="400" style="max-width:100%" font-size="12" text-anchor="middle"'
        ' fill="currentColor" role="img">'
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


def _with_decimal(cell: Interval) -> str:
    return f"{cell} ≈ {float(cell.low):.3f}" if "/" in str(cell) else str(cell)


def _panel(title: str, parts: str) -> str:
    return f'<div>{title}<div style="display:flex;flex-wrap:wrap;gap:16px;align-items:center">{parts}</div></div>'


def _key(instance: Instance) -> str:
    """The user's names for the numbers in a picture, which is too small to hold them."""
    if not (instance.labels or instance.places) or instance.n >= MOST_NAMES:
        return ""
    there, back = (vertex_names(instance, city, 30) for city in (0, 1))
    names = (a if a == b else f"{a} → {b}" for a, b in zip(there, back))
    entries = (f'<span style="white-space:nowrap"><b>{v}</b> {as_html(name)}</span>' for v, name in enumerate(names))
    return f"<div><small>{'&emsp; '.join(entries)}</small></div>"


def _cities(instance: Instance, tours: Sequence[Sequence[int]], stack_of: dict[int, int]) -> str:
    names = "pickup", "delivery"
    return "".join(city_map(*city, stack_of) for city in zip(names, layout(instance), tours))
