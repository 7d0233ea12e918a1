"""Refusing a file past the limits while it streams by, before it is held in memory."""

from collections.abc import Iterator
from contextlib import closing
from itertools import chain, islice
from typing import Any

from ..problem.atomic import PathLike
from ..problem.limits import MAX_ORDERS, TooLargeError
from . import tsplib
from .cells import TITLE_ROWS, Row, is_numeric, records, split_rows
from .columns import counts
from .matrices import list_layout
from .points import Request
from .tables import header_with_axes
from .text import stream_lines

MAX_LIST_ROWS = 1_000_000
HEAD_ROWS, HEAD_CHARACTERS = 2_000, 2**18


def require_small(path: PathLike, request: Request, first_only: bool) -> None:
    """``first_only`` says that only the first orders are wanted, and so a table of points may be of any length."""
    stream: Any = stream_lines(path)
    with closing(stream):
        first = list(islice(stream, TITLE_ROWS))
        if tsplib.is_tsplib(first):
            tsplib.require_small([] if first_only else first)
        elif not "".join(first).lstrip().startswith(("{", "[")):
            _require_few_rows(records(chain(first, stream)), request, first_only)


def _require_few_rows(lines: Iterator[tuple[int, str]], request: Request, first_only: bool) -> None:
    head, size = [], 0
    for number, line in lines:
        head.append((number, line))
        size += len(line)
        if len(head) == HEAD_ROWS or (size > HEAD_CHARACTERS and len(head) > TITLE_ROWS):
            break
    else:
        return
    if tsplib.is_tsplib([line for _, line in head]):
        return tsplib.require_small([] if first_only else [line for _, line in head])
    sheet = split_rows(head)
    most, what = MAX_ORDERS + 1, f"the table has more rows than the depot and the limit of {MAX_ORDERS} orders"
    if found := header_with_axes(sheet, request):
        body = found[1]
    elif layout := list_layout(sheet.rows, request.columns):
        body, most, what = layout[1], MAX_LIST_ROWS, f"the list is over the limit of {MAX_LIST_ROWS} rows"
    else:
        body = _without_title_and_header(sheet.rows)
    if most != MAX_LIST_ROWS and (found or len(sheet.rows[-1].cells) < TITLE_ROWS):
        if first_only:
            return
        what += "; orders= (--orders) reads only the first"
    hashes_are_labels = bool(body) and body[-1].cells[0].startswith("#")
    rest = (line for _, line in lines if hashes_are_labels or not line.lstrip().startswith("#"))
    if any(islice(rest, most - len(body), None)):
        raise TooLargeError(what)


def _without_title_and_header(rows: list[Row]) -> list[Row]:
    top = next((i for i, row in enumerate(rows) if sum(map(is_numeric, row.cells[:5] + row.cells[5:][-5:])) > 1), 0)
    first = rows[top].cells
    # A header may consist of numbers: ids, over a column of the same ids or over none.
    over_ids = not is_numeric(first[0]) and is_numeric(rows[-1].cells[0]) and len(set(first)) == len(first)
    return rows[top + (over_ids or (len(first) == MAX_ORDERS + 1 and counts(first))) :]
