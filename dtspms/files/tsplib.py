"""The TSPLIB syntax, with ids from 0 or from 1."""

import re
from collections.abc import Callable
from functools import partial

import numpy as np

from ..problem.distances import Array, Number, euclidean, squared_distances, whole
from ..problem.limits import MAX_ORDERS
from .cities import City
from .text import LineError

Rows = list[tuple[int, list[str]]]
KEYS = (
    "NAME|TYPE|COMMENT|DIMENSION|CAPACITY|EDGE_WEIGHT_TYPE|EDGE_WEIGHT_FORMAT|EDGE_DATA_FORMAT|"
    r"NODE_COORD_TYPE|DISPLAY_DATA_TYPE|[A-Z_]+_SECTION|EOF"
)
KEY_LINE = re.compile(rf"\s*({KEYS})\b\s*[:=]?\s*(.*)", re.IGNORECASE)
SIGNATURE = re.compile(r"\s*(DIMENSION\s*:|EDGE_WEIGHT_|NODE_COORD_|(NAME|TYPE)\s*:\s*(A?TSP)\b)", re.IGNORECASE)
SECTIONS = "NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION"


def _geographic(points: Array) -> Array:
    # Coordinates are degrees.minutes. The published optima depend on these very constants.
    degrees = np.trunc(points)
    latitude, longitude = (3.141592 * (degrees + 5 * (points - degrees) / 3) / 180).T
    q1 = np.cos(longitude[:, None] - longitude)
    q2, q3 = np.cos(latitude[:, None] - latitude), np.cos(latitude[:, None] + latitude)
    return whole(6378.388 * np.arccos(np.clip(((1 + q1) * q2 - (1 - q1) * q3) / 2, -1, 1)) + 1)


MEASURES: dict[str, Callable[[Array], Array]] = {
    "EUC_2D": partial(euclidean, rounded=True),
    "CEIL_2D": lambda points: whole(np.ceil(np.sqrt(squared_distances(points)))),
    "ATT": lambda points: whole(np.ceil(np.sqrt(squared_distances(points) / 10))),
    "GEO": _geographic,
}


def is_tsplib(lines: list[str]) -> bool:
    return any(map(SIGNATURE.match, lines))


def parse(lines: list[str], orders: int | None) -> City:
    keys, sections, end = _split(lines, orders)

    def required(key: str) -> tuple[int, str]:
        if key not in keys:
            raise LineError(end, f"the file ends without {key}")
        return keys[key]

    line, kind = keys.get("TYPE", (0, "TSP"))
    if kind.split()[:1] not in (["TSP"], ["ATSP"], []):
        raise LineError(line, f"TYPE is {kind}, but a city must be a TSP or an ATSP")
    size = int(required("DIMENSION")[1])
    line, kind = required("EDGE_WEIGHT_TYPE")
    if kind in MEASURES:
        points = _points(sections.get(SECTIONS[0]), required(SECTIONS[0])[0], size)
        return City(points=points, measure=MEASURES[kind])
    if kind != "EXPLICIT":
        raise LineError(line, f"unknown EDGE_WEIGHT_TYPE {kind}: use {', '.join(MEASURES)} or EXPLICIT")
    matrix = _matrix(sections.get(SECTIONS[1]), required(SECTIONS[1])[0], size, required("EDGE_WEIGHT_FORMAT"))
    shown = [_points(sections[name], keys[name][0], size) for name in SECTIONS[::2] if name in sections]
    return City(matrix, shown[0] if shown else None)


def _split(lines: list[str], orders: int | None) -> tuple[dict[str, tuple[int, str]], dict[str, Rows], int]:
    """Each key's line and value, each section's rows, and the last line."""
    keys: dict[str, tuple[int, str]] = {}
    sections: dict[str, Rows] = {}
    rows, end = None, 1
    for number, line in enumerate(lines, 1):
        if not line.strip() or line.lstrip().startswith("#"):
            continue
        end = number
        if not (match := KEY_LINE.match(line)):
            if rows is not None and (line.strip() != "-1" or rows is sections.get("EDGE_WEIGHT_SECTION")):
                rows.append((number, line.split()))
            continue
        key, value, rows = match[1].upper(), match[2].strip().upper(), None
        if key == "EOF":
            break
        if key in keys and key not in ("COMMENT", "NAME"):
            raise LineError(number, f"{key} was already given on line {keys[key][0]}")
        keys[key] = number, value
        if key == "DIMENSION":
            if not re.fullmatch(r"[0-9]{1,30}", value) or int(value) < 2:
                raise LineError(number, f"DIMENSION must be a whole number of at least 2, got {value!r}")
            if int(value) - 1 > MAX_ORDERS and orders is None:
                raise LineError(number, f"DIMENSION {value} is over the limit of {MAX_ORDERS} orders")
        elif key in SECTIONS:
            rows = sections[key] = [(number, value.split())] if value else []
        elif key.endswith("_SECTION"):
            raise LineError(number, f"{key} is not supported")
    return keys, sections, end


def _number(token: str, line: int) -> Number:
    if not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", token) or not np.isfinite(value := float(token)):
        raise LineError(line, f"{token!r} is not a finite number" + " (use a decimal point)" * ("," in token))
    return int(token) if token.isdigit() else int(value) if value.is_integer() else value


def _points(rows: Rows | None, start: int, size: int) -> Array:
    found: dict[Number, tuple[int, Number, Number]] = {}
    for line, tokens in rows or []:
        if len(tokens) != 3:
            cut_short = "; is the file truncated?" * (len(tokens) < 3)
            raise LineError(line, f"expected an id, x and y, but found {' '.join(tokens)[:40]!r}{cut_short}")
        name, x, y = (_number(token, line) for token in tokens)
        if name in found:
            raise LineError(line, f"the id {name} is repeated; it was first on line {found[name][0]}")
        found[name] = line, x, y
    if len(found) != size:
        cut_short = ": the file is truncated, or DIMENSION is wrong" * (len(found) < size)
        raise LineError(
            rows[-1][0] if rows else start,
            f"DIMENSION is {size}, but {len(found)} nodes are listed{cut_short}",
        )
    ids = range(size) if 0 in found else range(1, size + 1)
    for name, (line, _, _) in found.items():
        if name not in ids:
            raise LineError(line, f"the id {name} is outside {ids[0]}..{ids[-1]}, which DIMENSION implies")
    return np.array([found[name][1:] for name in ids], dtype=float)


def _matrix(rows: Rows | None, start: int, size: int, layout: tuple[int, str]) -> Array:
    line, name = layout
    match = re.fullmatch(r"FULL_MATRIX|(UPPER|LOWER)(_DIAG)?_(ROW|COL)", name)
    if not match:
        raise LineError(line, f"unknown EDGE_WEIGHT_FORMAT {name}: use FULL_MATRIX or (UPPER|LOWER)[_DIAG]_(ROW|COL)")
    rows = rows or []
    expected = size * size if not match[1] else size * (size + (1 if match[2] else -1)) // 2
    if (count := sum(len(tokens) for _, tokens in rows)) != expected:
        cut_short = ": the file is truncated, or DIMENSION is wrong" * (count < expected)
        cause = f"{name} with DIMENSION {size} needs {expected} numbers, but there are {count}{cut_short}"
        raise LineError(rows[-1][0] if rows else start, cause)
    values = np.array([_number(token, line) for line, tokens in rows for token in tokens])
    if not match[1]:
        i, j = np.divmod(np.arange(expected), size)
    elif (match[1] == "UPPER") == (match[3] == "ROW"):  # a triangle by columns is the other one by rows
        i, j = np.triu_indices(size, 0 if match[2] else 1)
    else:
        i, j = np.tril_indices(size, 0 if match[2] else -1)
    if match[2] and len(set(values[i == j])) > 1:
        raise LineError(line, f"read as {name}, the diagonal is uneven: are the numbers in another layout?")
    values[i == j] = 0  # an ATSP fills its diagonal with a large number
    if (negative := np.flatnonzero(values < 0)).size:
        line = [line for line, tokens in rows for _ in tokens][negative[0]]
        raise LineError(line, f"the distance {values[negative[0]]} is negative")
    matrix = np.zeros((size, size), values.dtype)
    matrix[j, i] = values
    matrix[i, j] = values
    return matrix
