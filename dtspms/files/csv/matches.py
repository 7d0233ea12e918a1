"""Which column identifies the same orders in both cities.

A *match* is a column of each city with values in common. A column of any header can match, but the less the two headers
agree, the more values must. If two matches disagree, their headers settle it, by the rules in ``OVERRULING``.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from ..cities import City
from .columns import ID_ROLES, Column, Role, canonical

BY_POSITION = "position"
BY_HAND = f"name the column that pairs the rows with key= (--key), or give {BY_POSITION!r} there"
# A column that matches this share of the rows is meant to match them all. Plain numbers agree by chance more often.
STRONG_SHARE, STRONG_SHARE_OF_NUMBERS = 0.75, 0.8


class Match(NamedTuple):
    """A pickup column, a delivery column, and the ``partner`` row in delivery of each pickup row that has one."""

    pickup: Column
    delivery: Column
    partner: dict[int, int]
    is_complete: bool = False  # whether every order that is wanted has a partner

    @property
    def role(self) -> Role:
        return min(self.pickup.role, self.delivery.role)

    @property
    def holds_labels(self) -> bool:
        """Whether these are names or ids, so that even one common value is hardly chance."""
        return all(each.is_text or each.is_id or each.role is not Role.UNKNOWN for each in (self.pickup, self.delivery))

    @property
    def is_rank(self) -> bool:
        return self.pickup.is_rank or self.delivery.is_rank

    @property
    def keeps_the_rows(self) -> bool:
        return all(row == other for row, other in self.partner.items())

    def contradicts(self, partner: dict[int, int]) -> bool:
        return any(partner.get(row, other) != other for row, other in self.partner.items())

    def __str__(self) -> str:
        return str(self.pickup) if self.pickup.words == self.delivery.words else f"{self.pickup} with {self.delivery}"


def match_columns(pickup: Column, delivery: Column) -> Match:
    """Rows are partners if they have a value that stands once in each column. Two numberings pair in order."""
    if pickup.is_numbering and delivery.is_numbering:
        return Match(pickup, delivery, dict(zip(pickup.sorted_rows(), delivery.sorted_rows())))
    common = [key for key in pickup.row_of if key in delivery.row_of]
    return Match(pickup, delivery, {pickup.row_of[key]: delivery.row_of[key] for key in common})


def _candidates(pickup: City, delivery: City) -> Iterator[Match]:
    """The matches that are worth considering. The less two headers agree, the more their values must."""
    ours, theirs = ([each for each in city.columns if each.is_varied] for city in (pickup, delivery))
    shared_headers = {each.words for each in ours} & {each.words for each in theirs}
    found = [match for a in ours for b in theirs if (match := match_columns(a, b)).partner]

    def count_shared_headers(match: Match) -> int:
        return (match.pickup.words in shared_headers) + (match.delivery.words in shared_headers)

    def pairs_all(match: Match) -> bool:
        return len(match.partner) >= min(len(pickup), len(delivery)) - 1

    renamed = [match for match in found if count_shared_headers(match) == 0 and pairs_all(match)]
    paired_already = [column for match in renamed for column in (match.pickup, match.delivery)]
    for match in found:
        if match.pickup.words == match.delivery.words:
            yield match
        elif count_shared_headers(match) == 0:  # the files may call one column by two names
            if match.holds_labels or pairs_all(match):
                yield match
        elif count_shared_headers(match) == 1:  # one of them has a namesake, so this is the last resort
            # Any ranking in one city alone would match the other's row numbers.
            is_telling = pairs_all(match) and (match.holds_labels or not match.pickup.is_numbering)
            if is_telling and match.pickup not in paired_already and match.delivery not in paired_already:
                yield match


def _anything_beats_row_numbers(match: Match, other: Match) -> bool:
    return other.role is Role.ROW_NUMBER


def _anything_beats_a_ranking(match: Match, other: Match) -> bool:
    return other.is_rank and not match.is_rank


def _an_order_id_beats_the_rest(match: Match, other: Match) -> bool:
    return match.role is Role.ORDER_ID and other.role is not Role.ORDER_ID


def _an_id_beats_a_place(match: Match, other: Match) -> bool:
    """Unless it is a column "No." that may just as well number the rows."""
    numbers_the_rows = match.pickup.words in ("no", "nr") and match.pickup.is_numbering and match.keeps_the_rows
    return (match.role, other.role) == (Role.ID, Role.PLACE) and not (numbers_the_rows and other.is_complete)


def _a_complete_id_beats_an_unknown_column_with_gaps(match: Match, other: Match) -> bool:
    return (match.role, other.role) == (Role.ID, Role.UNKNOWN) and match.is_complete and not other.is_complete


OVERRULING = (
    _anything_beats_row_numbers,
    _anything_beats_a_ranking,
    _an_order_id_beats_the_rest,
    _an_id_beats_a_place,
    _a_complete_id_beats_an_unknown_column_with_gaps,
)


def _overrules(match: Match, other: Match) -> bool:
    has_a_say = match.role is not Role.ROW_NUMBER and match.contradicts(other.partner)
    return has_a_say and any(rule(match, other) for rule in OVERRULING)


def choose_match(pickup: City, delivery: City, orders: list[int], by_position: dict[int, int]) -> Match | None:
    """The match that pairs the pickup rows ``orders``, or ``None`` to pair ``by_position``.

    1. Keep the *strong* matches, which pair most rows, and drop those that another overrules.
    2. Those left must agree. The best that is complete decides, unless it only numbers the rows.
    3. Otherwise position decides, unless any match speaks against it. That one is returned, so that the caller
       refuses the order that it leaves without a partner.
    """
    matches = [each._replace(is_complete=set(orders) <= each.partner.keys()) for each in _candidates(pickup, delivery)]
    strong = [match for match in matches if _is_strong(match, len(by_position))]
    standing = [match for match in strong if not any(_overrules(other, match) for other in strong)]
    standing.sort(key=lambda match: (not match.is_complete, match.role, not match.holds_labels))
    for first, second in combinations(standing, 2):
        if first.contradicts(second.partner):
            raise ValueError(f"{first} and {second} pair the rows in different ways: {BY_HAND}")
    best = next((match for match in standing if match.is_complete), None)
    if best and best.role is not Role.ROW_NUMBER:
        pickup.warnings += _warnings_about_match(best, strong, by_position, pickup)
        return best
    # A complete match that is not standing was overruled, and the caller would pair by it instead of refusing.
    incomplete = [match for match in matches if not match.is_complete]
    for match in *standing, *filter(_is_rarely_chance, incomplete):
        if match.contradicts(best.partner if best else by_position):
            return match
    pickup.warnings += _warnings_about_position(standing, orders)
    return best


def _is_strong(match: Match, rows: int) -> bool:
    if match.holds_labels or match.is_complete:
        return len(match.partner) >= STRONG_SHARE * (rows - 1)
    return len(match.partner) > STRONG_SHARE_OF_NUMBERS * rows


def _is_rarely_chance(match: Match) -> bool:
    """Whether even one common value means something. House numbers, or suppliers' and customers' ids, do not."""
    same_ids = match.pickup.words == match.delivery.words and match.role is not Role.PLACE
    are_unique_labels = match.holds_labels and match.pickup.identifies and match.delivery.identifies
    return are_unique_labels and (match.pickup.is_text or same_ids or match.role is Role.ORDER_ID)


def _warnings_about_match(best: Match, strong: list[Match], by_position: dict[int, int], pickup: City) -> Iterator[str]:
    if not best.pickup.is_numbering:
        return
    named = [each for each in strong if each.role is not Role.ROW_NUMBER and not each.is_rank]
    overruled = [each for each in named if best.contradicts(each.partner)]
    if overruled and best.role is Role.ID:  # a bare id may only number the rows
        yield f"the rows are paired by {best}, though {overruled[0]} says otherwise; or {BY_HAND}"
    may_be_rank = not best.holds_labels and best.contradicts(by_position)
    if may_be_rank and (best.is_rank or best.pickup.sorted_rows() != rows_in_order(pickup)):
        yield f"the rows are paired by {best}, which is wrong if it only ranks them; then {BY_HAND}"


def _warnings_about_position(standing: list[Match], orders: list[int]) -> Iterator[str]:
    for match in standing:
        alone = [row for row in orders if row not in match.partner]
        if alone and match.role in ID_ROLES:
            yield f"{match.pickup.values[alone[0]]!r} in {match} has no partner, and is paired by position"


def named_match(key: str, pickup: City, delivery: City) -> Match:
    """The best match of the column ``key``, which one of the cities may call otherwise."""
    ours, theirs = (
        [each for each in city.columns if canonical(each.name or "index") == canonical(key)]
        for city in (pickup, delivery)
    )
    matches = [match_columns(a, b) for a in ours or pickup.columns for b in theirs or delivery.columns]
    if not (ours or theirs) or not matches:
        known = dict.fromkeys([*(each.name or "index" for each in (*pickup.columns, *delivery.columns)), BY_POSITION])
        raise ValueError(f"the key {key!r} is not a column of both cities: choose from {', '.join(map(repr, known))}")
    return max(matches, key=lambda match: (len(match.partner), -match.pickup.role - match.delivery.role))


def id_column(city: City) -> Column | None:
    """The column that numbers the rows from 0 or from 1, and is named as an id or not at all."""
    named = [each for each in city.columns if each.is_id or each.role is not Role.UNKNOWN]
    return min((each for each in named if each.is_numbering), key=lambda each: each.role, default=None)


def rows_in_order(city: City) -> list[int]:
    """The rows in the order of the vertices, before any pairing."""
    ids = id_column(city) if city.sorts_by_id else None
    return ids.sorted_rows() if ids else list(range(len(city)))
