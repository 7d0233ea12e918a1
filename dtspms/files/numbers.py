"""Numbers as spreadsheets of any locale write them."""

import math
import re
from collections.abc import Iterable
from fractions import Fraction

from ..problem.distances import Number

SPACING = re.compile(r"(?<=\d)[ \u00a0\u202f'’](?=\d{3}(?!\d))")
NUMERIC = re.compile(r"[-−+]?([.,]?\d[\d.,]*([eE][-+]?\d+)?|\d+/\d+)")
WITH_UNIT = re.compile(r"[-+]?\d[\d.,]* ?(?:k?m|mi|miles?|mins?|s|h|°[NSEW]?)", re.I)
FILLERS = "", "-", "–", "—", "x", "inf", "∞", "nan", "na", "n/a"
GROUPED = {mark: re.compile(rf"[-−+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
OTHER_MARK = {".": ",", ",": "."}


def is_numeric(cell: object) -> bool:
    return bool(NUMERIC.fullmatch(SPACING.sub("", str(cell))))


def is_zero(cell: object) -> bool:
    return bool(re.fullmatch(r"0[0.,]*(e[-+]0+)?", str(cell), re.I))


def is_filler(cell: object) -> bool:
    return isinstance(cell, str) and cell.lower() in FILLERS


def is_value(cell: str) -> bool:
    """Whether it is meant as a number. One with a unit shows the table's layout, and is refused when it is read."""
    return is_numeric(cell) or bool(WITH_UNIT.fullmatch(cell))


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that the first clear number shows. 1.234 and 1,234 are not clear."""
    for cell in cells:
        if cell.isdecimal() or not is_numeric(cell):
            continue
        for mark in re.findall("[.,]", cell)[-1:]:
            if not GROUPED[mark].fullmatch(SPACING.sub("", cell)):
                return mark
            if cell.count(mark) > 1:
                return OTHER_MARK[mark]
    return None


def parse_number(cell: str, known: str | None, usual: str) -> Number:
    """By the ``known`` decimal mark, or else by the ``usual`` one. Whole numbers and fractions stay exact."""
    if cell.isdecimal():
        return int(cell)
    decimal = known or usual
    grouping = OTHER_MARK[decimal]
    text = SPACING.sub("", cell).replace("−", "-")
    units, mark, decimals = text.partition(decimal)
    if GROUPED[grouping].fullmatch(units):
        if not known:
            raise ValueError(f"{cell!r} is ambiguous, decimals or thousands: name the mark with decimal= (--decimal)")
        units = units.replace(grouping, "")
    try:
        if is_numeric(cell) and grouping not in units:
            if "/" in text:
                return Fraction(text)
            if units.lstrip("+-").isdigit() and not decimals.strip("0"):
                return int(units)
            number = float(f"{units}.{decimals}" if mark else units)
            if math.isfinite(number):
                return number
    except (ValueError, ZeroDivisionError):
        pass
    if WITH_UNIT.fullmatch(cell):
        raise ValueError(f"{cell!r} has a unit: keep only the numbers, all in one unit")
    raise ValueError(f"{cell[:40]!r} is not a finite number" if cell else "a cell is empty")
