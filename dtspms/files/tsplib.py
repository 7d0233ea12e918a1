"""The TSPLIB syntax, with ids from 0 or from 1."""

import re
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.spatial.distance import cdist

from ..problem.distances import Array, Number, euclidean, squared_distances, whole
from ..problem.limits import MAX_ORDERS, TooLargeError
from ..support.numeric import off_diagonal
from .cities import City, Measure, without_zero_triangle
from .columns import Column
from .options import Options
from .text import LineError

Rows = list[tuple[int, list[str]]]
KEYS = (
    "NAME|TYPE|COMMENT|DIMENSION|CAPACITY|EDGE_WEIGHT_TYPE|EDGE_WEIGHT_FORMAT|EDGE_DATA_FORMAT|"
    r"NODE_COORD_TYPE|DISPLAY_DATA_TYPE|[A-Z_]+_SECTION|EOF"
)
KEY_LINE = re.compile(rf"\s*({KEYS})\b\s*[:=]?\s*(.*)", re.IGNORECASE)
SIGNATURE = re.compile(r"\s*(DIMENSION\s*:|EDGE_WEIGHT_|NODE_COORD_|(NAME|TYPE)\s*:\s*(A?TSP)\b)", re.IGNORECASE)
POINTS, WEIGHTS, DISPLAY = SECTIONS = "NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION"


def _geographic(points: Array) -> Array:
    # Coordinates are degrees.minutes. The published optima depend on these very constants.
    degrees = np.trunc(points)
    latitude, longitude = (3.141592 * (degrees + 5 * (points - degrees) / 3) / 180).T
    q1 = np.cos(longitude[:, None] - longitude)
    q2, q3 = np.cos(latitude[:, None] - latitude), np.cos(latitude[:, None] + latitude)
    return whole(6378.388 * np.arccos(np.clip(((1 + q1) * q2 - (1 - q1) * q3) / 2, -1, 1)) + 1)


def _norm(order: float, points: Array) -> Array:
    """The Manhattan (1), Euclidean (2) or maximum (inf) distance, to the nearest integer."""
    return whole(np.floor(cdist(points, points, "minkowski", p=order) + 0.5))


MEASURES: dict[str, Callable[[Array], Array]] = {
    "EUC_2D": partial(euclidean, rounded=True),
    "EUC_3D": partial(_norm, 2),
    **dict.fromkeys(["MAN_2D", "MAN_3D"], partial(_norm, 1)),
    **dict.fromkeys(["MAX_2D", "MAX_3D"], partial(_norm, np.inf)),
    "CEIL_2D": lambda points: whole(np.ceil(np.sqrt(squared_distances(points)))),
    "ATT": lambda points: whole(np.ceil(np.sqrt(squared_distances(points) / 10))),
    "GEO": _geographic,
}


def is_tsplib(lines: list[str]) -> bool:
    return any(map(SIGNATURE.match, lines))


def parse(lines: list[str], options: Options) -> City:
    if options.degrees:
        raise ValueError("degrees is for CSV: a TSPLIB file says itself how to measure")
    keys, sections, end = split(lines, options)

    def required(key: str) -> tuple[int, str]:
        if key not in keys:
            raise LineError(end, f"the file ends without {key}")
        return keys[key]

    line, kind = keys.get("TYPE", (0, "TSP"))
    if kind.split()[:1] not in (["TSP"], ["ATSP"], []):
        raise LineError(line, f"TYPE is {kind}, but a city must be a TSP or an ATSP")
    hint = "" if "EOF" in keys else "; is the file truncated?"
    size = int(required("DIMENSION")[1])
    line, kind = required("EDGE_WEIGHT_TYPE")
    if kind in MEASURES:
        axes = 3 if kind.endswith("3D") else 2
        points, ids = _points(sections.get(POINTS), required(POINTS)[0], size, axes, hint)
        measure = Measure(MEASURES[kind], f"{kind}, in whole numbers", lambda points: points if axes == 2 else None)
        if not options.rounded:
            _require_fitting_kind(kind, points)
        return City(None, points, measure, [Column("id", ids, is_positional=True)], "TSPLIB coordinates")
    if kind != "EXPLICIT":
        raise LineError(line, f"unknown EDGE_WEIGHT_TYPE {kind}: use {', '.join(MEASURES)} or EXPLICIT")
    layout = required("EDGE_WEIGHT_FORMAT")
    matrix = _matrix(sections.get(WEIGHTS), required(WEIGHTS)[0], size, layout, hint)
    drawn = [name for name in (POINTS, DISPLAY) if name in sections]
    shown = [_points(sections[name], keys[name][0], size, 2, hint) for name in drawn]
    picture, ids = shown[0] if shown else (None, range(1, size + 1))
    if options.matrix == "to-from":
        matrix = matrix.T
    return City(
        without_zero_triangle(matrix, options), picture, columns=[Column("", ids)], form=f"TSPLIB's {layout[1]}"
    )


def _require_fitting_kind(kind: str, points: Array) -> None:
    """Decimal degrees are often saved as GEO or as EUC_2D, and neither measures them rightly."""
    advice = "For decimal degrees, use CSV. To measure and round as the file says, give rounded=True (--rounded)"
    if kind == "GEO" and np.mean(abs(points) % 1 > 0.605) > 0.1:
        raise ValueError(f"GEO means degrees.minutes, but many minutes are over 60. {advice}")
    distinct = np.unique(points[:200], axis=0)
    distances = MEASURES[kind](distinct)[off_diagonal(len(distinct))]
    if np.sum(distances == 0) > len(distances) / 10:
        raise ValueError(f"{kind} rounds many distances between distinct points to 0. {advice}")


def split(lines: list[str], options: Options) -> tuple[dict[str, tuple[int, str]], dict[str, Rows], int]:
    """Each key's line and value, each section's rows, and the last line."""
    keys: dict[str, tuple[int, str]] = {}
    sections: dict[str, Rows] = {}
    rows, end = None, 1
    for number, line in enumerate(lines, 1):
        if not line.strip() or line.lstrip().startswith("#"):
            continue
        end = number
        if not (match := KEY_LINE.match(line)):
            if rows is not None and (line.strip() != "-1" or rows is sections.get(WEIGHTS)):
                rows.append((number, line.split()))
            continue
        key, value, rows = match[1].upper(), match[2].strip().upper(), None
        if key in keys and key not in ("COMMENT", "NAME"):
            raise LineError(number, f"{key} was already given on line {keys[key][0]}")
        keys[key] = number, value
        if key == "EOF":
            break
        if key == "DIMENSION":
            if not re.fullmatch(r"[0-9]{1,30}", value) or int(value) < 2:
                raise LineError(number, f"DIMENSION must be a whole number of at least 2, got {value!r}")
            if int(value) - 1 > MAX_ORDERS and options.orders is None:
                raise TooLargeError(f"line {number}: DIMENSION {value} is over the limit of {MAX_ORDERS} orders")
        elif key in SECTIONS:
            rows = sections[key] = [(number, value.split())] if value else []
        elif key.endswith("_SECTION"):
            raise LineError(number, f"{key} is not supported")
    return keys, sections, end


def _number(token: str, line: int) -> Number:
    if not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", token) or not np.isfinite(value := float(token)):
        advice = " (use a decimal point)" if "," in token else ""
        raise LineError(line, f"{token!r} is not a finite number{advice}")
    if token.isdigit():  # a float would round a long one
        return int(token)
    return int(value) if value.is_integer() else value


def _points(rows: Rows | None, start: int, size: int, axes: int, hint: str) -> tuple[Array, range]:
    found: dict[Number, tuple[int, list[Number]]] = {}
    for line, tokens in rows or []:
        if len(tokens) != axes + 1:
            cause = f"expected an id and {axes} coordinates, but found {' '.join(tokens)[:40]!r}"
            raise LineError(line, cause + hint)
        name, *point = (_number(token, line) for token in tokens)
        if name in found:
            raise LineError(line, f"the id {name} is repeated; it was first on line {found[name][0]}")
        found[name] = line, point
    if len(found) != size:
        cause = f"DIMENSION is {size}, but {len(found)} nodes are listed{hint}"
        raise LineError(rows[-1][0] if rows else start, cause)
    ids = range(size) if 0 in found else range(1, size + 1)
    for name, (line, _) in found.items():
        if name not in ids:
            raise LineError(line, f"the id {name} is outside {ids[0]}..{ids[-1]}, which DIMENSION implies")
    return np.array([found[name][1] for name in ids], dtype=float), ids


def _matrix(rows: Rows | None, start: int, size: int, layout: tuple[int, str], hint: str) -> Array:
    line, name = layout
    match = re.fullmatch(r"FULL_MATRIX|(UPPER|LOWER)(_DIAG)?_(ROW|COL)", name)
    if not match:
        raise LineError(line, f"unknown EDGE_WEIGHT_FORMAT {name}: use FULL_MATRIX or (UPPER|LOWER)[_DIAG]_(ROW|COL)")
    (half, diagonal, by), rows = match.groups(), rows or []
    triangle = size * (size - 1) // 2 + (size if diagonal else 0)
    expected = triangle if half else size * size
    if (count := sum(len(tokens) for _, tokens in rows)) != expected:
        cause = f"{name} with DIMENSION {size} needs {expected} numbers, but there are {count}{hint}"
        raise LineError(rows[-1][0] if rows else start, cause)
    values = np.array([_number(token, line) for line, tokens in rows for token in tokens])
    if not half:
        i, j = np.divmod(np.arange(expected), size)
    elif (half == "UPPER") == (by == "ROW"):  # a triangle by columns is the other one by rows
        i, j = np.triu_indices(size, 0 if diagonal else 1)
    else:
        i, j = np.tril_indices(size, 0 if diagonal else -1)
    if diagonal and len(set(values[i == j])) > 1:
        raise LineError(line, f"read as {name}, the diagonal is uneven: are the numbers in another layout?")
    values[i == j] = 0  # an ATSP fills its diagonal with a large number
    if (negative := np.flatnonzero(values < 0)).size:
        line = [line for line, tokens in rows for _ in tokens][negative[0]]
        raise LineError(line, f"the distance {values[negative[0]]} is negative")
    matrix = np.zeros((size, size), values.dtype)
    matrix[j, i] = values
    matrix[i, j] = values
    return matrix
