"""What kind of table a CSV file holds, and where it starts, with or without a title, a header and labels."""

import re
from collections.abc import Callable

import numpy as np

from ...problem.distances import Array
from ...problem.labelled import rows_are_destinations
from ..cities import City
from ..text import TITLE_ROWS, LineError, not_understood
from .cells import (
    FILLERS,
    WITH_UNIT,
    Row,
    Sheet,
    is_numeric,
    is_zero,
    number_reader,
    records,
    rectangle,
    require_labels,
    split_rows,
    usual_width,
)
from .columns import Axes, Column, Role, axis_of, is_numbering, words_of
from .lists import pair_list
from .matrices import has_labels, heads_matrix, named_matrix, square
from .points import NAME_THEM, Request, named_axes, points_city, two_number_columns, unnamed_city
from .triangles import triangle


def parse(lines: list[str], request: Request) -> City:
    """The layouts are tried in this order. The first that fits decides."""
    sheet = split_rows(records(lines))
    rows, separator = sheet.rows, sheet.separator
    if city := _points_under_named_axes(sheet, request) or pair_list(rows, request.columns, separator):
        return city
    if request.columns:
        raise ValueError(f"no header has the columns {', '.join(map(repr, request.columns))}")
    city = named_matrix(rows, separator) or triangle(rows, separator) or _by_shape(rows, separator, request)
    _warn_of_what_the_title_says(city, lines, rows, request)
    return city


def _warn_of_what_the_title_says(city: City, lines: list[str], rows: list[Row], request: Request) -> None:
    data_line = next((row.line for row in rows if _count_numbers(row) > 1), 1)
    mentioned = {axis_of(word) for line in lines[: data_line - 1] for word in words_of(line)}
    if city.measure and not request.degrees and {"lat", "lon"} <= mentioned:
        city.warnings.append(f"the title speaks of degrees, but the points are taken for a plane; {NAME_THEM}")
    above_header = [row.cells[0] for row in rows if row.line < data_line][:-1]
    if city.form == "a matrix" and any(map(rows_are_destinations, above_header)):
        city.warnings.append("the rows are taken for origins, since only the row directly above them is the header")


def _points_under_named_axes(sheet: Sheet, request: Request) -> City | None:
    if not (found := _header_with_axes(sheet, request)):
        return None
    header, body, pairs = found
    if sheet.separator == " " and body and all(len(row.cells) < len(header.cells) for row in body):
        cause = f"the header has {len(header.cells)} words, and the rows {len(body[0].cells)} cells"
        raise LineError(header.line, f"{cause}: put quotes round a name with a space, or separate with commas")
    body = rectangle(body, len(header.cells))
    return points_city(_columns(header.cells, body), pairs, request, _point_reader(body, sheet.separator))


def _header_with_axes(sheet: Sheet, request: Request) -> tuple[Row, list[Row], list[Axes]] | None:
    """The header, the rows under it and its pairs of axes. The last comment above the data may be the header."""
    rows = sheet.rows
    candidates = [(row, rows[top + 1 :]) for top, row in enumerate(rows[:TITLE_ROWS])]
    if sheet.last_comment and len(rows[0].cells) - len(sheet.last_comment.cells) in (0, 1):
        # If the rows have one cell more, the # of the comment may head their ids.
        cells = sheet.last_comment.cells
        if is_numbering([row.cells[0] for row in rows]):
            cells = ["#", *cells]
        if len(cells) >= len(rows[0].cells):
            candidates.append((Row(sheet.last_comment.line, cells[-len(rows[0].cells) :]), rows))
    found = []
    for header, body in candidates:
        if _count_numbers(header) > 1 and not request.columns:
            continue
        if body and _lacks_corner(header, body, sheet):
            header = Row(header.line, ["", *header.cells])
        if (pairs := named_axes(header.cells, request)) and (request.columns or not heads_matrix(header, body)):
            found.append((header, body, pairs))
    # A title may mention x and y too, but the header stands directly above the numbers.
    above_numbers = [(header, body, pairs) for header, body, pairs in found if body and _count_numbers(body[0])]
    return next(iter(above_numbers or found), None)


def _count_numbers(row: Row) -> int:
    return sum(map(is_numeric, row.cells))


def _lacks_corner(header: Row, body: list[Row], sheet: Sheet) -> bool:
    """Whether the rows begin with a label that has no header, as R writes them."""
    if not all(len(row.cells) == len(header.cells) + 1 and row.cells[-1] for row in body):
        return False
    first = [row.cells[0] for row in body]
    are_row_names = is_numbering(first) or not any(map(is_numeric, first))
    return are_row_names and (sheet.starts_quoted or bool(axis_of(header.cells[0]) and not is_numeric(first[0])))


def _by_shape(rows: list[Row], separator: str, request: Request) -> City:
    """A square matrix, or points whose header names no axes."""
    header, body = _header_and_body(rows)
    height, width = len(body), len(body[0].cells)
    names = header.cells[-width:] if header else []
    names = [""] * (width - len(names)) + names
    axes = _unnamed_axes(header, body, names)
    if not axes and (places := _places_of_cut_matrix(body)):
        cause = f"the matrix has {places} columns, but fewer rows: is the file truncated, or a column extra?"
        raise LineError(body[-1].line, cause)
    if _is_matrix(header, body, may_be_points=bool(axes)):
        return square(header, body, width - height, separator)
    if not axes:
        shapes = "a square matrix, a triangle, a list from–to–distance nor two columns of coordinates"
        advice = NAME_THEM if header else "add a header that names the columns x and y"
        raise not_understood(body[0].line, f"{height} rows of {width} cells are neither {shapes}; for points, {advice}")
    _require_clear_axes(header, body, names, axes)
    return unnamed_city(_columns(names, body), axes, request, _point_reader(body, separator))


def _unnamed_axes(header: Row | None, body: list[Row], names: list[str]) -> list[int] | None:
    """The two columns that may be coordinates: the only two, the two after a label, or the only two of numbers."""
    if header and has_labels(header, body):
        return None
    first = [row.cells[0] for row in body]
    is_labelled = not any(map(is_numeric, first)) or is_numbering(first) or (header is not None and not header.cells[0])
    if len(names) == 2:
        return [0, 1]
    if len(names) == 3 and is_labelled:
        return [1, 2]
    return two_number_columns(_columns(names, body), is_numeric) if header else None


def _is_matrix(header: Row | None, body: list[Row], *, may_be_points: bool) -> bool:
    label_columns = len(body[0].cells) - len(body)
    is_square = label_columns == 1 or (label_columns == 0 and any(is_numeric(row.cells[0]) for row in body))
    if not (is_square and may_be_points):
        return is_square
    # With so few rows only a diagonal of zeros speaks for a matrix, and even points might have one.
    has_zero_diagonal = all(re.fullmatch(r"[0.,]*", row.cells[i]) for i, row in enumerate(body, label_columns))
    if has_zero_diagonal and not label_columns and header is None:
        raise LineError(body[0].line, "ambiguous: a matrix or coordinates? Add the header x,y, or label the matrix")
    return has_zero_diagonal


def _require_clear_axes(header: Row | None, body: list[Row], names: list[str], axes: list[int]) -> None:
    line, first_cells = body[0]
    for place in axes:
        if not any(is_numeric(row.cells[place]) or WITH_UNIT.fullmatch(row.cells[place]) for row in body):
            raise not_understood(line, f"the column of {first_cells[place][:40]!r} holds no plain numbers")
    if header is None and first_cells == ["0", "1"]:
        raise LineError(line, "ambiguous: is 0,1 a header or the depot? Add the header x,y")
    if header and any(axis_of(names[place]) for place in axes):
        raise LineError(header.line, f"the header needs one column x and one column y, or lat and lon; or {NAME_THEM}")


def _places_of_cut_matrix(body: list[Row]) -> int | None:
    """The size of the matrix that the rows are the top of, if they show its diagonal of zeros."""
    width = len(body[0].cells)
    for rows, skip in (body, 0), (body, 1), (body[1:], 1), (body[1:], 0):  # the first row may be a header of numbers
        if 1 < len(rows) <= width - skip and all(is_zero(row.cells[i]) for i, row in enumerate(rows, skip)):
            return width - skip if len(rows) < width - skip else None
    return None


def _columns(names: list[str], body: list[Row]) -> list[Column]:
    table = [Column(name, [row.cells[place] for row in body]) for place, name in enumerate(names)]
    for place, column in enumerate(table):
        if not place or column.is_id or column.role is Role.PLACE:
            is_key = column.role is Role.ORDER_ID or column.words in ("id", "no", "nr", "node", "vertex")
            require_labels(body, place, unique=is_key)
    return table


def _point_reader(body: list[Row], separator: str) -> Callable[[int, int], Array]:
    def points(*places: int) -> Array:
        read = number_reader(((line, cells[i]) for line, cells in body for i in places), separator)
        return np.array([[read(line, cells[i]) for i in places] for line, cells in body], dtype=float)

    return points


def _header_and_body(rows: list[Row]) -> tuple[Row | None, list[Row]]:
    width = usual_width(rows)

    def is_data(row: Row) -> bool:
        # A full row with one number is data with a typing error, which must not pass for a title.
        numbers = _count_numbers(row)
        return numbers >= 2 or (numbers == 1 and len(row.cells) == width <= 3 and any(row.cells[1:]))

    top = next((i for i, row in enumerate(rows) if is_data(row)), None)
    if top is None:
        for line, cells in rows[:TITLE_ROWS]:
            if len(units := WITH_UNIT.findall(" ".join(cells))) > 1:
                raise LineError(line, f"{units[0]!r} has a unit: keep only the numbers, all in one unit")
        raise not_understood(rows[0].line, "found neither TSPLIB keys nor a table of numbers")
    used = [i for row in rows[top:] for i, cell in enumerate(row.cells) if cell]
    left, right = min(used), max(used) + 1
    rows = [Row(row.line, row.cells[left:right]) for row in rows]
    first, rest = rows[top], rows[top + 1 :]
    width = min(usual_width(rows[top:]), right - left)
    is_under_names = top and sum(map(bool, rows[top - 1].cells)) == width == 3
    if not is_under_names and _is_numbered_header(first, rest, width):
        return first, rectangle(rest, width)
    header = rows[top - 1] if top and sum(map(bool, rows[top - 1].cells)) >= max(width - 1, 2) else None
    return header, rectangle(rows[top:], width)


def _is_numbered_header(first: Row, rest: list[Row], width: int) -> bool:
    """Whether a row of numbers only names the columns. It does in any of four cases."""
    corner, *names = first.cells
    diagonal = [cell for i, row in enumerate(rest, 1) for cell in row.cells[i : i + 1]]
    has_row_labels = len(rest) == width - 1
    heads_points_of_pandas = not corner and names == ["0", "1"]
    has_empty_corner = not corner and has_row_labels and len(rest) > 1 and all(map(is_zero, diagonal))
    numbers_bare_matrix = len(rest) == width and width > 2 and is_numbering(first.cells)
    if heads_points_of_pandas or has_empty_corner or numbers_bare_matrix:
        return True
    return has_row_labels and _repeats_the_row_ids(first, rest)


def _repeats_the_row_ids(first: Row, rest: list[Row]) -> bool:
    """The first row and column of a symmetric matrix are equal too, so this asks for ids and a plain corner."""
    corner, *names = first.cells
    corner_may_be_distance = len(names) == len(rest) and re.search(r"\d|^(nan?|n/a|inf)$", corner, re.I)
    if not has_labels(first, rest) or corner_may_be_distance or not all(map(str.isdecimal, names)):
        return False
    fills_diagonal = all(row.cells[i : i + 1] == [corner] for i, row in enumerate(rest, 1))
    if corner.lower() not in FILLERS or not fills_diagonal or "0" in names:
        return True
    if names == sorted(set(names), key=int):  # they rise, as ids would
        raise LineError(first.line, "ambiguous: is this row a header or distances? Write 0 on the diagonal")
    return False
