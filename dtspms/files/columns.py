"""What a column holds, as far as its header and its values tell: an axis, an id or a name."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import IntEnum
from functools import cached_property
from typing import Any, NamedTuple

# Each pattern is for one word of a header. Degrees come first, so that "X (longitude)" is in degrees.
AXIS_WORDS = {
    "lat": r"lat(itud\w*)?|breite(ngrad)?",
    "lon": r"lon|lng|long(itud\w*)?|l(ä|ae)nge(ngrad)?",
    "x": r"([ck]oord\w*|pos\w*)?x(([ck]oord|pos)\w*)?|east(ing)?",
    "y": r"([ck]oord\w*|pos\w*)?y(([ck]oord|pos)\w*)?|north(ing)?",
}
SIDE_WORDS = {"pickup": r"pick\w*|orig\w*|source|from|start", "delivery": r"deliv\w*|dest\w*|drop\w*|target|to|end"}
ID = r"(id|no|nr|num|number|nummer|numero|número|ref)"
ORDER = r"(order|shipment|request|job|parcel|auftrags?|bestell(ung)?|commande|ordine|pedido)"
PLACE = r"name|label|place|city|location|site|address|street|town|nom|nombre|nome|ort|lieu|lugar"


class Role(IntEnum):
    """What a header says that its values are. The first describes the orders best."""

    ORDER_ID, ID, PLACE, UNKNOWN, ROW_NUMBER = range(5)


class Axes(NamedTuple):
    """The columns of x and y, or of longitude and latitude. ``words`` is what else their headers say."""

    x: int
    y: int
    degrees: bool = False
    words: str = ""


def words_of(header: str) -> list[str]:
    """The words and numbers of a header, in lower case.

    >>> words_of("destX_2 (km)")
    ['dest', 'x', '2', 'km']
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFC", header))
    return re.findall(r"[^\W\d_]+|\d+", spaced.lower())


def _meaning(header: str, patterns: dict[str, str]) -> str | None:
    words = words_of(header)
    return next((name for name, word in patterns.items() if any(re.fullmatch(word, each) for each in words)), None)


def axis_of(header: str) -> str | None:
    return _meaning(header, AXIS_WORDS)


def side_of(header: str) -> str | None:
    return _meaning(header, SIDE_WORDS)


def axis_pairs(headers: Sequence[str]) -> list[Axes]:
    """The pairs of axes whose headers agree but for the axis: those of a plane if there are any, else degrees."""
    found: dict[str | None, list[tuple[int, str]]] = {}
    for i, header in enumerate(headers):
        rest = [word for word in words_of(header) if not axis_of(word)]
        found.setdefault(axis_of(header), []).append((i, " ".join(rest)))
    for first, second in ("x", "y"), ("lon", "lat"):
        xs, ys = found.get(first, []), found.get(second, [])
        alone = len(xs) == len(ys) == 1
        if pairs := [Axes(x, y, first == "lon", words) for x, words in xs for y, same in ys if alone or words == same]:
            return pairs
    return []


def canonical(value: Any) -> str:
    """The same text for the ways to type one id: 7, 007, 7.0 and #7, or "Old  Mill" and "old mill"."""
    text = " ".join(unicodedata.normalize("NFKC", str(value)).split()).removeprefix("#").casefold()
    if re.fullmatch(r"\d{1,25}([.,]\d*)?(e[-+]\d\d)?", text):
        return format(Decimal(text.replace(",", ".")).normalize(), "f")
    return text


def counts(values: Sequence[Any]) -> bool:
    """Whether the values are 0, 1, 2, … or 1, 2, 3, …, in any order."""
    found = set(map(canonical, values))
    return any(found == set(map(str, range(first, first + len(values)))) for first in (0, 1))


@dataclass(frozen=True)
class Column:
    """A column beside the coordinates, or the labels of a matrix. A missing value is the empty string."""

    name: str
    values: Sequence[Any]

    @cached_property
    def words(self) -> str:
        return " ".join(words_of(self.name))

    @cached_property
    def keys(self) -> list[str]:
        """The values in their canonical form, unless that makes different ones equal."""
        plain, same = [str(value) for value in self.values], [canonical(value) for value in self.values]
        return same if len(set(same)) == len(set(plain)) else plain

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
    def counts(self) -> bool:
        return counts(self.values)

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
        if re.fullmatch(r"|index|row|unnamed \d+", self.words) and not self.is_text:
            return Role.ROW_NUMBER
        if re.search(rf"\b({PLACE})(id)?\b", self.words):
            return Role.PLACE
        return Role.ID if re.search(rf"\b({ID}|node|vertex|customer)(id)?\b", self.words) else Role.UNKNOWN

    def sorted_rows(self) -> list[int]:
        """The rows by rising value, for a column that counts."""
        return sorted(range(len(self.keys)), key=lambda row: int(canonical(self.values[row])))

    def __str__(self) -> str:
        return repr(self.name) if self.name else "the row labels"
