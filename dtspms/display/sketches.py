"""Small pictures of a city for a notebook, drawn with no plotting library: a map, and a table of its distances."""

from __future__ import annotations

import base64
import io
import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..support.numeric import Array, ceil_div, circle, moved_apart, off_diagonal
from .colours import DELIVERY, PICKUP, TINTS

if TYPE_CHECKING:
    from ..problem.distances import Number
    from ..problem.instance import Instance

LABELLED_VERTICES = 70
RADIUS, MARGIN = 8, 12  # of a vertex, and round a map, in pixels
MOST_PRINTED, MOST_SHADED = 16, 100  # rows of a table of distances


def layout(instance: Instance) -> list[Array]:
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


def is_to_scale(points: Array, matrix: Array) -> bool:
    """Whether a map shows the distances, to within a twentieth of the longest. It looks at a sample of the vertices."""
    sample = slice(None, None, ceil_div(len(matrix), MOST_SHADED))
    drawn = np.linalg.norm(points[sample, None] - points[sample], axis=2)
    true = matrix[sample, sample].astype(float)
    return bool(abs(drawn / (drawn.max() or 1) - true / (true.max() or 1)).max() < 0.05)


def city_map(name: str, points: Array, tour: Sequence[int], stack_of: dict[int, int]) -> str:
    """An SVG that grows with the number of vertices, for as long as they can be numbered."""
    labelled = len(points) <= LABELLED_VERTICES
    side = max(220, round(54 * len(points) ** 0.5)) if labelled else 300
    if labelled:
        points = moved_apart(points, 2.2 * RADIUS / (side - 2 * MARGIN))
    centred = points - (points.min(axis=0) + points.max(axis=0)) / 2
    reach, middle = side / 2 - MARGIN, side // 2
    xy = np.rint(centred / (abs(centred).max() or 1) * (reach, -reach) + (middle, middle + 18)).astype(int)
    parts = [f'<text x="{middle}" y="12" fill="currentColor" font-size="12">{name}</text>']
    colour = PICKUP if name == "pickup" else DELIVERY
    if tour:
        corners = " ".join(f"{x},{y}" for x, y in xy[list(tour)])
        width = 1.2 if len(xy) < 200 else 0.3
        line = f'stroke="{colour}"' + ("" if name == "pickup" else ' stroke-dasharray="5 2"')
        parts.append(f'<polygon points="{corners}" fill="none" {line} stroke-width="{width}"/>')
    if not labelled:
        dots = "".join(f"M{x} {y}h0" for x, y in xy[1:])
        width = 5 if len(xy) < 200 else 2.5
        parts.append(f'<path d="{dots}" stroke="#777" stroke-width="{width}" stroke-linecap="round"/>')
    else:
        for (x, y), (dx, dy) in ((xy[u] / 2 + xy[v] / 2, xy[v] - xy[u]) for u, v in zip(tour, [*tour[1:], 0])):
            turn = f"translate({x} {y}) rotate({math.degrees(math.atan2(dy, dx)):.0f})"
            parts.append(f'<path d="M4 0L-4 3V-3Z" fill="{colour}" transform="{turn}"/>')
        for v, (x, y) in enumerate(xy[1:], 1):
            tint = TINTS[stack_of.get(v, -1) % len(TINTS)]
            parts.append(f'<circle cx="{x}" cy="{y}" r="{RADIUS}" fill="{tint}" stroke="#555"/>')
            parts.append(f'<text x="{x}" y="{y + 3.5}">{v}</text>')
    x, y = xy[0]
    parts.append(f'<rect x="{x - 7}" y="{y - 7}" width="14" height="14" fill="#333" stroke="#fff"/>')
    parts.append(f'<text x="{x}" y="{y + 3.5}" fill="#fff">0</text>')
    parts.append(f'<rect x="0.5" y="18.5" width="{side - 1}" height="{side}" rx="4" fill="none" stroke="#8886"/>')
    size = f'width="{side}" height="{side + 20}"'
    return f'<svg {size} font-size="10" text-anchor="middle" role="img">{"".join(parts)}</svg>'


def distance_table(matrix: Array, spell: Callable[[Number], str]) -> str:
    """Rows are origins, and a longer distance is darker. A small table has the numbers, as ``spell`` writes them."""
    step = ceil_div(len(matrix), MOST_SHADED)
    shown = matrix[::step, ::step].astype(float)
    apart = shown[off_diagonal(len(shown))]
    darkness = (shown - apart.min()) / (np.ptp(apart) or 1)
    greys = np.where(off_diagonal(len(shown)), np.rint(244 - 94 * darkness), 255).astype(np.uint8)
    if len(matrix) > MOST_PRINTED:
        return _grey_image(greys)

    def cell(text: object, style: str = "") -> str:
        return f'<span style="padding:1px 4px;{style}">{text}</span>'

    cells = [cell(""), *(cell(v, "font-weight:bold") for v in range(len(matrix)))]
    for u, row in enumerate(matrix.tolist()):
        cells.append(cell(u, "font-weight:bold"))
        for v, (distance, grey) in enumerate(zip(row, greys[u])):
            cells.append(cell("" if u == v else spell(distance), f"color:#000;background:rgb({grey},{grey},{grey})"))
    grid = f"display:inline-grid;grid-template-columns:repeat({len(matrix) + 1},auto);font-size:11px;text-align:center"
    return f'<div style="{grid}">{"".join(cells)}</div>'


def _grey_image(greys: Array) -> str:
    from PIL import Image

    png = io.BytesIO()
    Image.fromarray(greys).save(png, "png")
    source = f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"
    return f'<img src="{source}" alt="the distances" style="width:240px;image-rendering:pixelated"/>'
