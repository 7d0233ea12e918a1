"""The rows of a CSV file: its separator, its cells and its comments."""

import csv
import re
from typing import NamedTuple

from ..numbers import is_value
from ..text import LineError

HEADER_OR_NOT = "Give header=True (--header) or header=False (--no-header)"


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def values(self) -> int:
        """How many of its cells are numbers."""
        return sum(map(is_value, self.cells))


def separator_of(lines: list[str]) -> str:
    """The first mark that sets off values in most lines. The comma comes last, as it may be a decimal one."""
    last_lines = [line for line in lines[-2000:] if re.search(r"\d", line) and not re.match(r"\s*#\s", line)]
    sample = [re.sub(r'"[^"]*"', "0", line) for line in last_lines[-50:]]
    for mark in ";\t|,":
        split = [line.split(mark) for line in sample if mark in line]
        with_values = sum(any(is_value(cell.strip()) for cell in cells) for cells in split)
        if 2 * with_values > len(sample):
            return mark
    return " "


def split_rows(lines: list[str], separator: str) -> list[Row]:
    """The rows that hold anything."""
    if separator == " ":
        lines = [" ".join(line.split()) for line in lines]
    reader = csv.reader((f"{line}\n" for line in [*lines, ""]), delimiter=separator, skipinitialspace=True)
    rows, line = [], 1
    try:
        for cells in reader:
            rows.append(Row(line, [cell.strip() for cell in cells]))
            line = reader.line_num + 1
    except csv.Error as error:
        raise LineError(line, f"not valid CSV: {error}") from None
    if rows[-1].cells:  # it has swallowed the empty line that was added
        raise LineError(rows[-1].line, "a quotation mark is never closed")
    return [row for row in rows if any(row.cells)]


def without_comments(rows: list[Row], lines: list[str], comments: bool | None) -> list[Row]:
    """A line that starts with # is a comment, unless it is a header "#,x,y", or has an order's number such as #101."""
    marked = {row.line for row in rows if re.match(r"\s*#(?! *[,;\t|])", lines[row.line - 1])}
    if marked and not comments:
        data = [row for row in rows if row.values > 1]
        numbered = [row for row in data if row.line in marked and re.match(r"\s*#[^\s#]", lines[row.line - 1])]
        is_the_rule = len(numbered) > 1 and sum(row.line not in marked for row in data) <= 1  # but for the depot's
        if numbered and not is_the_rule and comments is None:
            advice = "Give comments=True (--comments) to skip such rows, or comments=False (--no-comments) to read them"
            raise LineError(numbered[0].line, f"ambiguous: is {numbered[0].cells[0]!r} a label or a comment? {advice}")
        marked -= {row.line for row in numbered}
    return [row for row in rows if row.line not in marked]
