"""A city from a CSV table: coordinates or a matrix, with or without a title, a header and labels."""

import re
from collections.abc import Sequence
from functools import partial

import numpy as np

from ..problem.distances import euclidean
from ..problem.limits import require_orders
from .cells import Row, is_numeric, number_reader, split_rows, usual_width
from .cities import City
from .text import LineError

AXES = [
    re.compile(rf"(coord\w*[ _.-]?|pos\w*[ _.-]?)?{axis}([ _.-]?(coord|pos)\w*|[ _(\[].*)?|{compass}(ing)?", re.I)
    for axis, compass in (("x", "east"), ("y", "north"))
]
ID = re.compile(r"|#|(node|vertex|order|customer)?[ _]?(id|index|no\.?|nr\.?|number)?|\w+[ _]id", re.I)
NAME = re.compile(r"(\w+[ _])?(name|label)|place|city|location|site", re.I)
LATITUDE = re.compile(r"(.*[\W_])?lat(itude)?([\W_].*)?", re.I)
FILLERS = "", "-", "–", "—", "x", "inf", "∞", "nan", "na", "n/a"


def parse(lines: list[str], rounded: bool) -> City:
    rows, separator = split_rows(lines)
    for top, row in enumerate(rows[:20]):
        if any(map(LATITUDE.fullmatch, row.cells)) and sum(map(bool, row.cells)) > 1 and not named_axes(row.cells):
            raise LineError(
                row.line, "latitude and longitude are not planar: use a TSPLIB file of type GEO, or a matrix"
            )
        if (columns := named_axes(row.cells)) and not _heads_matrix(row, rows[top + 1 :]):
            body = _rectangle(rows[top + 1 :], len(row.cells))
            labels = label_columns(row.cells)
            if not labels and 0 not in columns and not any(is_numeric(each.cells[0]) for each in body):
                labels = [0]
            return _coordinates(body, columns, labels, separator, rounded)

    header, body = _header_and_body(rows)
    height, width, line = len(body), len(body[0].cells), body[0].line
    first = [row.cells[0] for row in body]
    labelled = not any(map(is_numeric, first)) or _counts(first) or (header is not None and not header.cells[0])
    as_matrix = width == height + 1 or (width == height and any(map(is_numeric, first)))
    as_points = width == 2 or (width == 3 and labelled)
    if as_matrix and as_points:
        # Two or three rows: only a matrix has its diagonal zero, and even then points might.
        as_matrix = all(re.fullmatch(r"[0.,]*", row.cells[i + width - height]) for i, row in enumerate(body))
        if as_matrix and width == height and header is None:
            raise LineError(line, "ambiguous: a matrix or coordinates? Add the header x,y, or label the matrix")
    if as_matrix:
        return _matrix(header, body, width - height, separator)
    if not as_points:
        raise LineError(
            body[-1].line,
            f"{height} rows of {width} cells are neither a square matrix nor x,y coordinates; "
            "is the file truncated, or a column extra?",
        )
    if header and any(AXES[0].fullmatch(name) or AXES[1].fullmatch(name) for name in header.cells):
        raise LineError(header.line, "the header needs one column x and one column y")
    if width == 2 and header is None and body[0].cells == ["0", "1"]:
        raise LineError(line, "ambiguous: is 0,1 a header or the depot? Add the header x,y")
    return _coordinates(body, (width - 2, width - 1), [0] * (width == 3), separator, rounded)


def named_axes(names: Sequence[str]) -> tuple[int, int] | None:
    x, y = ([i for i, name in enumerate(names) if axis.fullmatch(name)] for axis in AXES)
    return (x[0], y[0]) if len(x) == len(y) == 1 else None


def label_columns(names: Sequence[str]) -> list[int]:
    """The columns that identify a row, the most telling first: a name, an id, an unnamed index."""
    found = [i for pattern in (NAME, ID) for i, name in enumerate(names) if name and pattern.fullmatch(name)]
    return found + [0] * (not names[0])


def _heads_matrix(header: Row, body: list[Row]) -> bool:
    """Whether X and Y in this header are only the names of two places."""
    skip = int(bool(body) and not is_numeric(body[0].cells[0]))
    diagonal = [row.cells[i : i + 1] for i, row in enumerate(body, skip)]
    return _has_labels(header, body) or (len(body) > 2 and all(cell == ["0"] for cell in diagonal))


def _has_labels(header: Row, body: list[Row]) -> bool:
    """Whether the header names the rows too."""
    return len(body) > 1 and sorted(header.cells[-len(body) :]) == sorted(row.cells[0] for row in body)


def _counts(cells: Sequence[str]) -> bool:
    """Whether the cells are 0, 1, 2, … or 1, 2, 3, …, in any order."""
    return all(cell.isdecimal() for cell in cells) and sorted(map(int, cells)) in (
        list(range(len(cells))),
        list(range(1, len(cells) + 1)),
    )


def _header_and_body(rows: list[Row]) -> tuple[Row | None, list[Row]]:
    width = usual_width(rows)

    def is_data(row: Row) -> bool:
        # A full row with one number is data with a typing error, which must not pass for a title.
        numbers = sum(map(is_numeric, row.cells))
        return numbers >= 2 or (numbers == 1 and len(row.cells) == width <= 3 and any(row.cells[1:]))

    top = next((i for i, row in enumerate(rows) if is_data(row)), None)
    if top is None:
        raise LineError(rows[0].line, "found neither TSPLIB keys nor a table of numbers")
    used = [i for row in rows[top:] for i, cell in enumerate(row.cells) if cell]
    left, right = min(used), max(used) + 1
    rows = [Row(row.line, row.cells[left:right]) for row in rows]
    first, rest = rows[top], rows[top + 1 :]
    width = min(usual_width(rows[top:]), right - left)
    if _is_numbered_header(first, rest, width):
        return first, _rectangle(rest, width)
    header = rows[top - 1] if top and sum(map(bool, rows[top - 1].cells)) >= max(width - 1, 2) else None
    return header, _rectangle(rows[top:], width)


def _is_numbered_header(first: Row, rest: list[Row], width: int) -> bool:
    """Whether a row of numbers only names the columns."""
    corner, *names = first.cells
    if not corner and names == ["0", "1"]:  # what pandas writes above points
        return True
    if len(rest) == width > 2 and _counts(first.cells):  # above a matrix with no row labels
        return True
    if len(rest) != width - 1 or not _has_labels(first, rest) or (is_numeric(corner) and len(names) == len(rest)):
        return False
    # The first row and column of a symmetric matrix are equal too, so ask for ids and a plain corner.
    odd_corner = len(names) == len(rest) and re.search(r"\d|^(nan?|n/a|inf)$", corner, re.I)
    if odd_corner or not all(map(str.isdecimal, names)):
        return False
    if (
        corner.lower() in FILLERS
        and "0" not in names
        and all(row.cells[i : i + 1] == [corner] for i, row in enumerate(rest, 1))
    ):
        if names != sorted(set(names), key=int):  # ids would rise
            return False
        raise LineError(first.line, "ambiguous: is this row a header or distances? Write 0 on the diagonal")
    return True


def _rectangle(rows: list[Row], width: int) -> list[Row]:
    for line, cells in rows:
        if any(cells[width:]) or len(cells) < min(width, usual_width(rows[:50])):
            raise LineError(
                line,
                f"{len(cells)} cells, where the table has {width}" + "; is the file truncated?" * (len(cells) < width),
            )
    if len(rows) < 2:
        raise LineError(rows[0].line if rows else 1, "a city needs two rows at least: the depot and an order")
    return [Row(line, (cells + [""] * width)[:width]) for line, cells in rows]


def _labels(rows: list[Row], column: int | None) -> list[str] | None:
    """The rows' labels; repeated numbers are an error, while repeated or missing names identify nothing."""
    if column is None:
        return None
    seen: dict[str, int] = {}
    for line, cells in rows:
        if (label := cells[column]) in seen and is_numeric(label):
            raise LineError(line, f"the id {label} is repeated; it was first on line {seen[label]}")
        if re.fullmatch(r"(grand )?(totals?|sum|mean|average):?", label, re.I):
            raise LineError(line, f"{label!r} looks like a summary, not a place: remove this row")
        seen[label] = line
    return list(seen) if len(seen) == len(rows) else None


def _coordinates(rows: list[Row], columns: tuple[int, int], keys: list[int], separator: str, rounded: bool) -> City:
    for key in keys:
        if _counts(_labels(rows, key) or [""]):
            rows = [row for _, row in sorted((int(row.cells[key]), row) for row in rows)]
            break
    labels = next(filter(None, (_labels(rows, key) for key in keys)), None)
    labels = None if labels and _counts(labels) else labels
    read = number_reader(((line, cells[i]) for line, cells in rows for i in columns), separator)
    points = np.array([[read(line, cells[i]) for i in columns] for line, cells in rows], dtype=float)
    return City(points=points, measure=partial(euclidean, rounded=rounded), labels=labels)


def _matrix(header: Row | None, rows: list[Row], skip: int, separator: str) -> City:
    require_orders(len(rows) - 1)
    labels = _labels(rows, 0 if skip else None)
    columns = list(range(skip, skip + len(rows)))
    if labels and header and _has_labels(header, rows):
        place = {name: i for i, name in zip(columns, header.cells[-len(rows) :])}
        columns = [place[label] for label in labels]
    read = number_reader(((line, cell) for line, cells in rows for cell in cells[skip:]), separator)
    matrix = np.zeros((len(rows), len(rows)), dtype=object)
    for i, (line, cells) in enumerate(rows):
        for j, column in enumerate(columns):
            if i != j and not cells[column]:
                raise LineError(line, "a cell is empty: a matrix needs every distance, in both triangles")
            if i != j or cells[column].lower() not in FILLERS:
                matrix[i, j] = read(line, cells[column])
                if matrix[i, j] < 0 and i != j:
                    raise LineError(line, f"the distance {cells[column]} is negative")
    # A table that lost a row can pass for a smaller one with labels, but its diagonal gives it away.
    if (uneven := np.flatnonzero(matrix.diagonal() != matrix[0, 0])).size:
        cause = "the diagonal must be 0, blank or one filler value: is the file truncated, or a column missing?"
        raise LineError(rows[uneven[0]].line, cause)
    np.fill_diagonal(matrix, 0)
    if labels and _counts(labels):
        order = np.argsort([int(label) for label in labels])
        return City(matrix[np.ix_(order, order)])
    if header and not skip and len(set(header.cells)) == len(rows) and not _counts(header.cells):
        labels = header.cells
    return City(matrix, labels=labels)
