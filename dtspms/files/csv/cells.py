"""Cells and numbers of a CSV file, as spreadsheets of any locale write them."""

import csv
import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from ...problem.distances import Number
from ..text import LineError, warn

SPACING = re.compile(r"(?<=\d)[ \u00a0\u202f'’](?=\d{3}(?!\d))")
NUMERIC = re.compile(r"[-+]?([.,]?\d[\d.,]*([eE][-+]?\d+)?|\d+/\d+)")
WITH_UNIT = re.compile(r"\d[\d.,]* ?(?:k?m|mi|miles?|mins?|s|h|°[NSEW]?)(?!\w)", re.I)
FILLERS = "", "-", "–", "—", "x", "inf", "∞", "nan", "na", "n/a"
GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}


class Row(NamedTuple):
    line: int
    cells: list[str]


class Sheet(NamedTuple):
    """The rows that are not empty. ``last_comment`` is the one just above them, split into cells."""

    rows: list[Row]
    separator: str
    last_comment: Row | None
    starts_quoted: bool  # whether the last row does


def is_numeric(cell: str) -> bool:
    return bool(NUMERIC.fullmatch(SPACING.sub("", cell)))


def is_zero(cell: str) -> bool:
    return bool(re.fullmatch(r"0[0.,]*(e[-+]0+)?", cell, re.I))


def records(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    """The lines that hold anything, with their numbers. Lines that a quoted cell runs over are joined."""
    open_cell: list[str] = []
    for number, line in enumerate(lines, 1):
        odd = '"' in line and line.count('"') % 2 == 1
        if open_cell:
            open_cell.append(line)
            if odd:
                yield number - len(open_cell) + 1, " ".join(open_cell)
                open_cell = []
        elif odd and not line.startswith("#") and re.search(r'(^|[,;\t|]) *"[^"]*$', line.replace('""', "")):
            open_cell = [line]
        elif line.strip(',;|" \t\u00a0'):
            yield number, line
    if open_cell:
        raise LineError(number - len(open_cell) + 1, "a quotation mark is never closed")


def split_rows(lines: Iterable[tuple[int, str]]) -> Sheet:
    """The cells of ``records``, with the separator that they show."""
    numbered = list(lines)
    separator = _separator([line for _, line in numbered[-500:] if _may_be_data(line)][-50:])
    rows = [row for number, line in numbered if any((row := _split(number, line, separator)).cells)]
    marked = {number: line.lstrip() for number, line in numbered if line.lstrip().startswith("#")}
    comments = _comment_lines(rows, marked) if marked else set()
    rows = [row for row in rows if row.line not in comments]
    if not rows:
        raise ValueError("the file has only comments and empty cells")
    last_comment = None
    above = [number for number in comments if number < rows[0].line]
    if above and (text := marked[max(above)].strip("# ")):
        last_comment = _split(max(above), text, next((mark for mark in (separator, ",") if mark in text), " "))
    return Sheet(rows, separator, last_comment, numbered[-1][1].startswith('"'))


def _separator(lines: list[str]) -> str:
    """The first mark that sets off values in most lines. The comma comes last, as it may be a decimal one."""
    sample = [re.sub(r'"[^"]*"', "quoted", line).strip(" ") for line in lines]

    def is_value(cell: str) -> bool:
        return cell == "quoted" or is_numeric(cell.strip()) or bool(WITH_UNIT.fullmatch(cell.strip()))

    def separates(mark: str) -> bool:
        split = (line.split(mark) for line in sample if mark in line)
        return 2 * sum(any(map(is_value, cells)) for cells in split) > len(sample)

    return next(filter(separates, ";\t|,"), " ")


def _split(number: int, line: str, separator: str) -> Row:
    text = " ".join(line.split()) if separator == " " else line
    try:
        cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise LineError(number, f"not valid CSV: {error}") from None
    return Row(number, [cell.strip() for cell in cells])


def _may_be_data(line: str) -> bool:
    return bool(re.search(r"\d", line)) and not re.match(r"\s*#\s", line)


def _comment_lines(rows: list[Row], marked: dict[int, str]) -> set[int]:
    """Of the lines that start with #, those that are not a header "#,x,y" or have order numbers such as #101."""
    data = [row for row in rows if sum(map(is_numeric, row.cells[1:])) > 1 or all(map(is_numeric, row.cells))]
    doubtful = [row for row in data if re.match(r"#[^\s#]", marked.get(row.line, ""))]
    headers = {row.line for row in rows if re.match(r"# *[,;\t|]", marked.get(row.line, ""))}
    unmarked = sum(row.line not in marked for row in data)
    if len(doubtful) > 1 and unmarked <= 1:  # all rows begin with #, but for the depot's
        return marked.keys() - headers - {row.line for row in doubtful}
    advice = "Remove the #, or put a space after it"
    for line, (first, *cells) in doubtful:
        if all(map(is_numeric, cells)):
            raise LineError(line, f"ambiguous: is {first!r} a label or a comment? {advice}")
    if doubtful:
        warn(f"line {doubtful[0].line} starts with {doubtful[0].cells[0]!r}, and is skipped as a comment. {advice}")
    return marked.keys() - headers


def usual_width(rows: list[Row]) -> int:
    return Counter(len(row.cells) for row in rows).most_common(1)[0][0]


def rectangle(rows: list[Row], width: int) -> list[Row]:
    """The rows with ``width`` cells each. Only empty cells are added or dropped."""
    if len(rows) < 2:
        raise LineError(rows[0].line if rows else 1, "a city needs two rows at least: the depot and an order")
    least = min(width, usual_width(rows[:50]))
    for line, cells in rows:
        if any(cells[width:]) or len(cells) < least:
            is_cut = len(cells) < least and line == rows[-1].line and any(map(is_numeric, cells))
            question = "; is it truncated?" if is_cut else ""
            raise LineError(line, f"{len(cells)} cells, where the table has {width}{question}")
    return [Row(line, (cells + [""] * width)[:width]) for line, cells in rows]


def require_labels(rows: list[Row], column: int, *, unique: bool) -> list[str]:
    """A column of labels. None may be that of a summary row, and with ``unique`` no number may be repeated."""
    seen: dict[str, int] = {}
    for line, cells in rows:
        if (label := cells[column]) in seen and unique and is_numeric(label):
            raise LineError(line, f"the id {label} is repeated; it was first on line {seen[label]}")
        if re.fullmatch(r"(grand )?(totals?|sum|mean|average):?", label, re.I):
            raise LineError(line, f"{label!r} looks like a summary, not a place: remove this row")
        seen[label] = line
    return [cells[column] for _, cells in rows]


def number_reader(cells: Iterable[tuple[int, str]], separator: str) -> Callable[..., Number]:
    """A function that reads this file's numbers, once they have shown which mark is the decimal one."""
    decimal = _decimal_mark([(line, SPACING.sub("", cell)) for line, cell in cells if is_numeric(cell)], separator)
    grouping = "," if decimal == "." else "."

    def read(line: int, cell: str, *, distance: bool = False) -> Number:
        if (value := number(line, cell)) < 0 and distance:
            raise LineError(line, f"the distance {cell} is negative")
        return value

    def number(line: int, cell: str) -> Number:
        text = SPACING.sub("", cell)
        units, mark, decimals = text.partition(decimal)
        if GROUPED[grouping].fullmatch(units):
            units = units.replace(grouping, "")
        try:
            if not is_numeric(cell) or grouping in units:
                raise ValueError
            if "/" in text:
                return Fraction(text)
            if units.lstrip("+-").isdigit() and not decimals.strip("0"):
                return int(units)
            if math.isfinite(value := float(f"{units}.{decimals}" if mark else units)):
                return value
        except (ValueError, ZeroDivisionError):
            pass
        if WITH_UNIT.fullmatch(cell.lstrip("+-")):
            raise LineError(line, f"{cell!r} has a unit: keep only the numbers, all in one unit")
        raise LineError(line, f"{cell[:40]!r} is not a finite number" if cell else "a cell is empty")

    return read


def _decimal_mark(cells: list[tuple[int, str]], separator: str) -> str:
    usual = "," if separator == ";" else "."
    doubtful = None
    for line, cell in cells:
        mark = next((c for c in reversed(cell) if c in ".,"), None)
        if mark and not GROUPED[mark].fullmatch(cell):
            return mark
        if mark and cell.count(mark) > 1:
            return "," if mark == "." else "."
        if mark and mark != usual:
            doubtful = doubtful or (line, cell)
    if doubtful:
        line, cell = doubtful
        advice = "drop thousands separators, or add a decimal place"
        raise LineError(line, f"{cell!r} is ambiguous, decimals or thousands: {advice}")
    return usual
