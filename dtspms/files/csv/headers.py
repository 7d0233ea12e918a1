"""Where the table of a CSV file starts, and which row is its header. What stands above that is a title."""

import re
from statistics import mode

from ...problem.labelled import canonical
from ..columns import axis_of, is_numbering
from ..numbers import is_numeric, is_zero
from ..options import Options
from ..tables.lists import ends_by_header
from ..tables.points import named_axes
from ..tables.table import Table, not_understood
from ..text import TITLE_ROWS, LineError
from .rows import HEADER_OR_NOT, Row, separator_of, split_rows, without_comments
from .triangles import squared_triangle


def table_of(lines: list[str], options: Options) -> Table:
    import pandas as pd

    separator = separator_of(lines)
    all_rows = split_rows(lines, separator)
    rows = without_comments(all_rows, lines, options.comments)
    if not rows:
        raise ValueError("the file has only comments and empty cells")
    header, body = (
        squared_triangle(rows, separator, options)
        or _under_names(rows, lines, options)
        or _under_comment(rows, lines, separator, options)
        or _by_shape(rows, options)
    )
    if separator == " " and all(len(row.cells) < len(header) for row in body):
        cause = f"the header has {len(header)} words, and the rows {len(body[0].cells)} cells"
        raise ValueError(f"{cause}: put quotes round a name with a space, or separate with commas")
    body = _rectangle(body, len(header))
    frame = pd.DataFrame([row.cells for row in body], [row.line for row in body], header, dtype=object)
    title = [row.cells for row in all_rows if row.line < body[0].line]
    return Table(frame.rename_axis("line"), usual_decimal="," if separator == ";" else ".", title=title)


def _under_names(rows: list[Row], lines: list[str], options: Options) -> tuple[list[str], list[Row]] | None:
    """The header is a row that says what its columns hold. A title may do so too, but then no numbers follow it."""
    found = []
    for top, row in enumerate(rows[:-1][:TITLE_ROWS]):
        names_columns = (options.names or row.values < 2) and _names_columns(row.cells, options)
        if names_columns or (not row.values and _names_rows(row.cells, rows[top + 1 :])):
            found.append(top)
    if not found:
        return None
    top = next((place for place in found if rows[place + 1].values), found[0])
    header, body = rows[top].cells, rows[top + 1 :]
    for row in rows[:top]:
        if row.values > 1 and len(row.cells) == len(header) and not options.header:
            advice = "Move it under the header, or give header=True (--header) to skip it"
            raise LineError(row.line, f"ambiguous: is this row a title or a vertex? {advice}")

    first = [row.cells[0] for row in body]
    are_names = not any(map(is_numeric, first))
    is_quoted = lines[body[0].line - 1].startswith('"') and (are_names or is_numbering(first))
    is_labelled = options.row_labels or is_quoted or (are_names and axis_of(header[0]))
    if is_labelled and all(len(row.cells) == len(header) + 1 and row.cells[-1] for row in body):
        header = ["", *header]  # R gives the row labels no header
    return header, body


def _names_columns(header: list[str], options: Options) -> bool:
    has_axes = named_axes(header, options, "pickup") or named_axes(header, options, "delivery")
    return bool(has_axes or (len(header) > 2 and ends_by_header(header, options)))


def _names_rows(header: list[str], body: list[Row]) -> bool:
    """Whether it repeats the labels in one of the columns, as that of a matrix does."""
    if len(header) <= len(body):
        return False
    names = set(map(canonical, header))
    columns = zip(*(row.cells for row in body))
    return any(len(names.intersection(map(canonical, column))) == len(body) > 1 for column in columns)


def _under_comment(
    rows: list[Row], lines: list[str], separator: str, options: Options
) -> tuple[list[str], list[Row]] | None:
    """numpy writes its header as a comment, whose # may head the ids."""
    comment = lines[rows[0].line - 2] if rows[0].line > 1 else ""
    header = [name.strip() for name in comment.strip("# ").split(separator if separator in comment else None)]
    if len(header) < len(rows[0].cells) and is_numbering([row.cells[0] for row in rows]):
        header.insert(0, "#")
    fits = len(header) == len(rows[0].cells) and _names_columns(header, options)
    return (header, rows) if fits else None


def _by_shape(rows: list[Row], options: Options) -> tuple[list[str], list[Row]]:
    """The data begin with the first row of numbers. A row of full width above them is the header."""
    width = mode(len(row.cells) for row in rows)
    # A full row with one number is of a list, or has a typing error, which must not pass for a title.
    is_data = (row.values > 1 or (row.values and len(row.cells) == width <= 3 and any(row.cells[1:])) for row in rows)
    top = next((place for place, found in enumerate(is_data) if found), None)
    if top is None:
        raise not_understood("found neither TSPLIB keys nor a table of numbers")
    used = [place for row in rows[top:] for place, cell in enumerate(row.cells) if cell]
    left, right = min(used), max(used) + 1
    rows = [Row(row.line, row.cells[left:right]) for row in rows]
    width = mode(len(row.cells) for row in rows[top:])
    above = rows[top - 1].cells if top else []
    filled = sum(map(bool, above))
    if filled != width or width > 3:  # under the names of a narrow table, all is data
        is_header = _is_header(rows[top], rows[top + 1 :]) if options.header is None else options.header
        if is_header:
            above, filled, top = rows[top].cells, width, top + 1
    header = above[-width:] if filled >= max(width - 1, 2) else []
    return [""] * (width - len(header)) + header, rows[top:]


def _is_header(first: Row, rest: list[Row]) -> bool:
    """Whether a row of numbers only names the columns: it counts them, or it stands above the ids of a matrix."""
    cells, size = first.cells, len(rest)
    states_size = re.fullmatch(rf"({size}|{size - 1}),[1-9]", ",".join(cells))  # with the number of stacks
    if cells == ["0", "1"] or states_size:
        raise LineError(first.line, f"ambiguous: is {','.join(cells)} a header or the depot? {HEADER_OR_NOT}")
    if cells == ["", "0", "1"] or (len(cells) == size > 2 and is_numbering(cells)):
        return True
    corner, names = "".join(cells[:-size]), cells[-size:]
    if size < 2 or len(rest[0].cells) != size + 1 or re.search(r"\d", corner):
        return False
    diagonal = {cell for place, row in enumerate(rest, 1) for cell in row.cells[place : place + 1]}
    if not corner and all(map(is_zero, diagonal)):
        return True
    if not (_names_rows(["", *names], [Row(0, row.cells[:1]) for row in rest]) and all(map(str.isdecimal, names))):
        return False
    # A symmetric matrix with a blank diagonal repeats its first row in its first column too. Ids would rise.
    may_be_distances = diagonal == {corner} and "0" not in names
    if may_be_distances and names == sorted(names, key=int):
        raise LineError(first.line, f"ambiguous: is this row a header or distances? {HEADER_OR_NOT}")
    return not may_be_distances


def _rectangle(rows: list[Row], width: int) -> list[Row]:
    """The rows with ``width`` cells each. Only empty cells are added or dropped."""
    if len(rows) < 2:
        raise ValueError("a city needs two rows at least: the depot and an order")
    least = min(width, mode(len(row.cells) for row in rows[:50]))
    for row in rows:
        if any(row.cells[width:]) or len(row.cells) < least:
            question = "; is it truncated?" if row is rows[-1] and row.values and len(row.cells) < least else ""
            if len(rows[0].cells) == width + 1:
                question = "; if the first is a label, give row_labels=True (--row-labels)"
            raise LineError(row.line, f"{len(row.cells)} cells, where the table has {width}{question}")
    return [Row(line, (cells + [""] * width)[:width]) for line, cells in rows]
