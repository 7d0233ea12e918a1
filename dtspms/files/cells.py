"""Cells and numbers of a CSV file, as spreadsheets of any locale write them."""

import csv
import math
import re
from collections import Counter
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import NamedTuple

from ..problem.distances import Number
from .text import LineError

SPACING = re.compile(r"(?<=\d)[ \u00a0\u202f'’](?=\d{3}(?!\d))")
NUMERIC = re.compile(r"[-+]?([.,]?\d[\d.,]*([eE][-+]?\d+)?|\d+/\d+)")
GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}


class Row(NamedTuple):
    line: int
    cells: list[str]


def is_numeric(cell: str) -> bool:
    return bool(NUMERIC.fullmatch(SPACING.sub("", cell)))


def _is_comment(number: int, line: str) -> bool:
    first, *cells = (cell.strip() for cell in re.split(r"[,;\t]", line))
    if re.match(r"#\S", first) and len(cells) >= 2 and all(map(is_numeric, cells)):
        raise LineError(number, f"ambiguous: is {first!r} a label or a comment? Remove the #, or put a space after it")
    return first.startswith("#") and not (first == "#" and cells)


def split_rows(lines: list[str]) -> tuple[list[Row], str]:
    """The non-empty rows without their empty columns, and the separator."""
    lines = ["" if "#" in line and _is_comment(number, line) else line for number, line in enumerate(lines, 1)]
    sample = [re.sub(r'"[^"]*"', "q", line).strip(" ") for line in lines if re.search(r"\d", line)][-50:]

    def separates(mark: str) -> bool:
        split = (line.split(mark) for line in sample if mark in line)
        return 2 * sum(any(cell == "q" or is_numeric(cell.strip()) for cell in cells) for cells in split) > len(sample)

    # Commas may be decimal ones, so any other separator that sets off numbers in most lines wins.
    separator = next(filter(separates, ";\t|,"), " ")
    if separator == " ":
        lines = [" ".join(line.split()) for line in lines]
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    try:
        rows = [Row(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise LineError(reader.line_num, f"not valid CSV: {error}") from None
    return [row for row in rows if any(row.cells)], separator


def usual_width(rows: list[Row]) -> int:
    return Counter(len(row.cells) for row in rows).most_common(1)[0][0]


def number_reader(cells: Iterable[tuple[int, str]], separator: str) -> Callable[[int, str], Number]:
    """A function that reads this file's numbers, once they have shown which mark is the decimal one."""
    decimal = _decimal_mark([(line, SPACING.sub("", cell)) for line, cell in cells if is_numeric(cell)], separator)
    grouping = "," if decimal == "." else "."

    def read(line: int, cell: str) -> Number:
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
            if math.isfinite(value := float(units + "." * bool(mark) + decimals)):
                return value
        except (ValueError, ZeroDivisionError):
            pass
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
        raise LineError(
            line,
            f"{cell!r} is ambiguous, decimals or thousands: drop thousands separators, or add a decimal place",
        )
    return usual
