"""What a column holds, as far as its header and its values tell: an axis, an id or a name."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

from ..problem.labelled import LATITUDE, LONGITUDE, canonical, comparable, words_of

# Each pattern is for one word of a header.
AXIS_WORDS = {
    "lat": LATITUDE,
    "lon": LONGITUDE,
    "x": r"([ck]oord\w*|pos\w*)?x(([ck]oord|pos)\w*)?|east(ing)?",
    "y": r"([ck]oord\w*|pos\w*)?y(([ck]oord|pos)\w*)?|north(ing)?",
}
SIDE_WORDS = {
    "pickup": r"pick\w*|orig\w*|source|from|start|von",
    "delivery": r"deliv\w*|dest\w*|drop\w*|target|to|end|nach",
}
ID = r"(id|no|nr|num|number|nummer|numero|número|ref)"
ORDER = r"(order|shipment|request|job|parcel|auftrags?|bestell(ung)?|commande|ordine|pedido)"
LENGTH_UNITS = {"mm", "cm", "m", "km", "in", "ft"}
ROW_NUMBER = r"|index|row|fid|objectid|(unnamed|level) \d+"
RANKING = r"priority|rank|seq|sequence|reihenfolge|position|visit|slot|eta|(visit|sort) order|(.* )?time"
DATE_OR_TIME = r"\d\d?:\d\d|\d{4}-\d\d-\d\d\b(?!-)|\d\d?[./]\d\d?[./]\d\d"
PLACE = r"name|label|place|city|location|site|address|street|house|town|nom|nombre|nome|ort|lieu|lugar"


class Role(IntEnum):
    """What a header says that its values are. The first describes the orders best."""

    ORDER_ID, ID, PLACE, UNKNOWN, ROW_NUMBER = range(5)


ID_ROLES = Role.ORDER_ID, Role.ID


class Axes(NamedTuple):
    """The columns of x and y, or of longitude and latitude. ``words`` is what else their headers say."""

    x: int
    y: int
    degrees: bool = False
    words: str = ""

    @property
    def is_plain(self) -> bool:
        """Whether those words only tell a city or a unit, unlike the "size" of size_x."""
        return all(side_of(word) or word in LENGTH_UNITS or word.isdecimal() for word in self.words.split())


def _meaning(word: str, patterns: dict[str, str]) -> str | None:
    return next((name for name, pattern in patterns.items() if re.fullmatch(pattern, word)), None)


def side_of(header: str) -> str | None:
    return next(filter(None, (_meaning(word, SIDE_WORDS) for word in words_of(header))), None)


def axis_of(header: str) -> str | None:
    return _axis_and_rest(header)[0]


def _axis_and_rest(header: str) -> tuple[str | None, str]:
    """The axis that a header names, and its other words. "X (longitude)" is in degrees, and "Länge (cm)" is not."""
    words = [word for word in words_of(header) if not re.fullmatch(r"[ck]oord[^xy]*|pos(ition)?", word)]
    axes = [_meaning(word, AXIS_WORDS) for word in words]
    degrees = [axis for axis in axes if axis in ("lat", "lon")]
    if degrees and not LENGTH_UNITS & set(words):
        return degrees[0], " ".join(word for word, axis in zip(words, axes) if not axis)
    for place, axis in enumerate(axes):
        if axis in ("x", "y"):
            return axis, " ".join(words[:place] + words[place + 1 :])
    return None, ""


def axis_pairs(headers: Sequence[str]) -> list[Axes]:
    """The pairs of axes whose headers agree but for the axis."""
    found: dict[str | None, list[tuple[int, str]]] = {}
    for place, (axis, rest) in enumerate(map(_axis_and_rest, headers)):
        found.setdefault(axis, []).append((place, rest))
    pairs = []
    for first, second in ("x", "y"), ("lon", "lat"):
        xs, ys = found.get(first, []), found.get(second, [])
        alone = len(xs) == len(ys) == 1
        pairs += [Axes(x, y, first == "lon", words) for x, words in xs for y, same in ys if alone or words == same]
    return pairs


def find_columns(headers: Sequence[str], names: Sequence[str]) -> list[int] | None:
    """The places of the columns with these names, if all are there."""
    known = [canonical(header) for header in headers]
    if not all(canonical(name) in known for name in names):
        return None
    return [headers.index(name) if name in headers else known.index(canonical(name)) for name in names]


def is_numbering(values: Sequence[object]) -> bool:
    """Whether the values are 0, 1, 2, … or 1, 2, 3, …, in any order."""
    found = set(map(canonical, values))
    return any(found == set(map(str, range(first, first + len(values)))) for first in (0, 1))


@dataclass(frozen=True)
class Column:
    """A column beside the coordinates, or the labels of a matrix. A missing value is the empty string."""

    name: str
    values: Sequence[object]
    is_positional: bool = False  # whatever its name, it only numbers the rows

    @cached_property
    def words(self) -> str:
        return " ".join(words_of(self.name))

    @cached_property
    def keys(self) -> list[str]:
        return comparable(self.values)

    @cached_property
    def row_of(self) -> dict[str, int]:
        """The row of each value that stands once."""
        times = Counter(self.keys)
        return {key: row for row, key in enumerate(self.keys) if key and times[key] == 1}

    @property
    def is_varied(self) -> bool:
        """Whether most rows have a value of their own, or among very few rows, all."""
        return len(self.row_of) > max(len(self.values) / 2, min(2, len(self.values) - 1))

    @property
    def identifies(self) -> bool:
        """Whether every row has a value of its own, but for the depot's at most."""
        return len(self.row_of) >= len(self.values) - 1

    @cached_property
    def is_numbering(self) -> bool:
        return is_numbering(self.values)

    @cached_property
    def is_text(self) -> bool:
        return 2 * sum(any(map(str.isalpha, key)) for key in self.keys) >= len(self.keys)

    @cached_property
    def is_id(self) -> bool:
        named_id = re.fullmatch(rf"(.* )?{ID}|{ID} .*|(node|vertex|customer|cust|city) ?{ID}?", self.words)
        return bool(named_id) or self.name == "#" or self.role is Role.ORDER_ID

    @cached_property
    def role(self) -> Role:
        if re.fullmatch(rf"({ID} (de )?)?{ORDER}( ?{ID}| name| code)?|.* {ORDER} {ID}", self.words):
            return Role.ORDER_ID
        if self.is_positional or (re.fullmatch(ROW_NUMBER, self.words) and not self.is_text):
            return Role.ROW_NUMBER
        if re.search(rf"\b({PLACE})(id)?\b", self.words):
            return Role.PLACE
        return Role.ID if re.search(rf"\b({ID}|node|vertex|customer)(id)?\b", self.words) else Role.UNKNOWN

    @property
    def is_ranking(self) -> bool:
        """Whether it holds ranks, dates or times, which may well differ between the cities."""
        return bool(re.fullmatch(RANKING, self.words) or re.match(DATE_OR_TIME, self.keys[-1]))

    @property
    def is_index(self) -> bool:
        return self.role is Role.ROW_NUMBER or not self.name

    @property
    def holds_labels(self) -> bool:
        """Whether its values are names or ids, and not weights or times."""
        return self.is_text or self.is_id or self.role is not Role.UNKNOWN

    def sorted_rows(self) -> list[int]:
        """The rows by rising value, for a column that ``is_numbering``."""
        return sorted(range(len(self.keys)), key=lambda row: int(canonical(self.values[row])))

    def __str__(self) -> str:
        return repr(self.name) if self.name else "the row labels"
