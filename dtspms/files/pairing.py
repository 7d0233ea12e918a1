"""Which row of the delivery city belongs to which row of the pickup city.

There is one rule: a column whose values identify the same orders in both cities decides, whatever its header.
Headers only settle a disagreement between two such columns. Rows pair by position if no column says otherwise.
"""

from collections.abc import Hashable, Iterator
from itertools import combinations, product
from typing import Any, NamedTuple

from ..problem.limits import whole_number
from .cities import City
from .columns import Column, Role, canonical

BY_POSITION = "position"
# A column that matches this share of the rows is meant to match them all. Plain numbers agree by chance more often.
MOST, NEARLY_ALL = 0.75, 0.8
BY_HAND = f"name the column that pairs the rows with key= (--key), or give {BY_POSITION!r} there"


class Match(NamedTuple):
    """A column of each city, and the delivery row of each pickup row whose value both have once."""

    ours: Column
    theirs: Column
    partner: dict[int, int]

    @property
    def role(self) -> Role:
        return min(self.ours.role, self.theirs.role)

    @property
    def holds_labels(self) -> bool:
        """Whether these are names or ids, so that even one common value is hardly chance."""
        return all(each.is_text or each.is_id or each.role is not Role.UNKNOWN for each in (self.ours, self.theirs))

    @property
    def is_rank(self) -> bool:
        return self.ours.is_rank or self.theirs.is_rank

    @property
    def keeps_the_rows(self) -> bool:
        return all(row == other for row, other in self.partner.items())

    def contradicts(self, partner: dict[int, int]) -> bool:
        return any(partner.get(row, other) != other for row, other in self.partner.items())

    def __str__(self) -> str:
        return str(self.ours) if self.ours.words == self.theirs.words else f"{self.ours} with {self.theirs}"


class Pairing(NamedTuple):
    """For each vertex, its row in the pickup city and in the delivery city; and the columns that decided that."""

    there: list[int]
    back: list[int]
    match: Match | None = None


def pair(
    pickup: City, delivery: City, orders: int | None, depot: Hashable, key: str | None, same_rows: bool
) -> Pairing:
    """The depot and the first ``orders`` orders. ``same_rows`` says that the cities share one list of rows."""
    if orders is None and len(pickup) != len(delivery):
        raise ValueError(f"the pickup city has {len(pickup)} vertices, but the delivery city {len(delivery)}")
    most = min(len(pickup), len(delivery)) - 1
    if orders is not None and whole_number(orders, "orders") > most:
        raise ValueError(f"orders={orders}, but there are only {most} orders beside the depot")

    def vertices(rows: list[int]) -> list[int]:
        first = rows[0] if depot is None else _depot_row(pickup, depot)
        return [first, *(row for row in rows if row != first)][: (orders or most) + 1]

    there = vertices(pickup.rows())
    if key == BY_POSITION or (same_rows and key is None):
        match, partner = None, {row: row for row in range(most + 1)}
    else:
        by_position = dict(zip(pickup.rows(), delivery.rows()))
        matches = list(_matches(pickup, delivery))
        match = _decide(matches, there, by_position, pickup) if key is None else _named(key, pickup, delivery)
        partner = match.partner if match else by_position
        if not match or match.role is Role.ROW_NUMBER:
            _doubt_unmatched_ids(pickup, delivery)
    if match and match.ours.counts and match.theirs.counts:
        if ("0" in match.ours.keys) != ("0" in match.theirs.keys):
            pickup.doubts.append("the ids count from 0 in one city and from 1 in the other, and are paired in order")
        # Numbers that put the rows into another order are ids, whatever their header.
        if pickup.sorts_by_id and not pickup.id_column() and not match.keeps_the_rows:
            there = vertices(match.ours.sorted_rows())
    if depot is None:
        _doubt_the_depot(pickup, there[0], match)
    return Pairing(there, _partners(there, partner, match, delivery), match)


def _matches(pickup: City, delivery: City) -> Iterator[Match]:
    """Columns meet their namesakes. One that has none meets the others that have none, and failing that, all."""
    ours, theirs = ([each for each in city.columns if each.is_varied] for city in (pickup, delivery))
    shared = {each.words for each in ours} & {each.words for each in theirs}
    found = [match for a in ours for b in theirs if (match := _match(a, b)).partner]

    def namesakes(match: Match) -> int:
        return (match.ours.words in shared) + (match.theirs.words in shared)

    def is_whole(match: Match) -> bool:
        return len(match.partner) >= min(len(pickup), len(delivery)) - 1

    served = [each for match in found if not namesakes(match) and is_whole(match) for each in match[:2]]
    for match in found:
        among_the_rest = not namesakes(match) and (match.holds_labels or is_whole(match))
        # Any ranking in one city alone would match the other's row numbers.
        is_telling = is_whole(match) and (match.holds_labels or not match.ours.counts)
        last_resort = namesakes(match) == 1 and is_telling and not any(each in served for each in match[:2])
        if match.ours.words == match.theirs.words or among_the_rest or last_resort:
            yield match


def _match(ours: Column, theirs: Column) -> Match:
    if ours.counts and theirs.counts:
        return Match(ours, theirs, dict(zip(ours.sorted_rows(), theirs.sorted_rows())))
    return Match(ours, theirs, {row: theirs.row_of[key] for key, row in ours.row_of.items() if key in theirs.row_of})


def _decide(matches: list[Match], there: list[int], by_position: dict[int, int], pickup: City) -> Match | None:
    """The match that pairs the rows, if any. It may lack a partner, which ``_partners`` then reports."""

    def is_complete(match: Match) -> bool:
        return all(row in match.partner for row in there[1:])

    def overrules(match: Match, other: Match) -> bool:
        if not match.contradicts(other.partner) or match.role is Role.ROW_NUMBER:
            return False
        if other.role is Role.ROW_NUMBER or other.is_rank > match.is_rank:
            return True
        if match.role is Role.ID and other.role is Role.PLACE:  # but a column "No." may just as well number the rows
            return not (
                match.ours.words in ("no", "nr") and match.ours.counts and match.keeps_the_rows and is_complete(other)
            )
        if match.role is Role.ID and other.role is Role.UNKNOWN:
            return is_complete(match) > is_complete(other)
        return match.role is Role.ORDER_ID and other.role is not Role.ORDER_ID

    def is_strong(match: Match) -> bool:
        if match.holds_labels or is_complete(match):
            return len(match.partner) >= MOST * (len(by_position) - 1)
        return len(match.partner) > NEARLY_ALL * len(by_position)

    strong = list(filter(is_strong, matches))
    standing = [match for match in strong if not any(overrules(other, match) for other in strong)]
    standing.sort(key=lambda match: (not is_complete(match), match.role, not match.holds_labels))
    for first, second in combinations(standing, 2):
        if first.contradicts(second.partner):
            raise ValueError(f"{first} and {second} pair the rows in different ways: {BY_HAND}")
    best = next(filter(is_complete, standing), None)
    if best and best.role is not Role.ROW_NUMBER:
        named = [each for each in strong if each.role is not Role.ROW_NUMBER and not each.is_rank]
        overruled = [each for each in named if best.contradicts(each.partner)]
        if overruled and best.role is Role.ID and best.ours.counts:  # a bare id may only number the rows
            pickup.doubts.append(f"the rows are paired by {best}, though {overruled[0]} says otherwise; or {BY_HAND}")
        may_be_rank = best.ours.counts and not best.holds_labels and best.contradicts(by_position)
        if may_be_rank and (best.is_rank or best.ours.sorted_rows() != pickup.rows()):
            pickup.doubts.append(f"the rows are paired by {best}, which is wrong if it only ranks them; then {BY_HAND}")
        return best
    # Only row numbers or positions are left, and even one name in another row speaks against those.
    faint = [each for each in matches if each.ours.identifies and each.theirs.identifies and _is_rarely_chance(each)]
    for match in *standing, *faint:
        if match.contradicts(best.partner if best else by_position):
            return match
    for match in standing:
        if match.role <= Role.ID and (odd := [row for row in there[1:] if row not in match.partner]):
            pickup.doubts.append(f"{match.ours.values[odd[0]]!r} in {match} has no partner, and is paired by position")
    return best


def _is_rarely_chance(match: Match) -> bool:
    """House numbers, or the ids of suppliers and of customers, may well have a value in common."""
    same_ids = match.ours.words == match.theirs.words and match.role is not Role.PLACE
    return match.holds_labels and (match.ours.is_text or same_ids or match.role is Role.ORDER_ID)


def _doubt_unmatched_ids(pickup: City, delivery: City) -> None:
    for ours, theirs in product(pickup.columns, delivery.columns):
        if (
            ours.words == theirs.words
            and ours.role <= Role.ID
            and len(_match(ours, theirs).partner) <= 1 < len(ours.row_of)
        ):
            pickup.doubts.append(f"the cities have different values of {ours}, so the rows are paired by position")


def _named(key: str, pickup: City, delivery: City) -> Match:
    """The best match of the column ``key``, which one of the cities may call otherwise."""
    ours, theirs = (
        [each for each in city.columns if canonical(each.name or "index") == canonical(key)]
        for city in (pickup, delivery)
    )
    matches = [_match(a, b) for a in ours or pickup.columns for b in theirs or delivery.columns]
    if not (ours or theirs) or not matches:
        known = dict.fromkeys([*(each.name or "index" for each in (*pickup.columns, *delivery.columns)), BY_POSITION])
        raise ValueError(f"the key {key!r} is not a column of both cities: choose from {', '.join(map(repr, known))}")
    return max(matches, key=lambda match: (len(match.partner), -match.ours.role - match.theirs.role))


def _partners(there: list[int], partner: dict[int, int], match: Match | None, delivery: City) -> list[int]:
    for row in there[1:] if match else there:
        if row not in partner:
            if not match:
                raise ValueError(f"the delivery city has no row {row + 1} to pair by position")
            key, value = match.ours.keys[row], match.ours.values[row]
            is_repeated = key and max(match.ours.keys.count(key), match.theirs.keys.count(key)) > 1
            fault = f"{value!r} is repeated" if is_repeated else f"{value!r} has no partner"
            raise ValueError(f"the cities share values of {match}, but {fault}: make them agree, or {BY_HAND}")
    # The two depots may have different names.
    taken = set(partner.values())
    depot = partner[there[0]] if there[0] in partner else next(row for row in delivery.rows() if row not in taken)
    return [depot, *(partner[row] for row in there[1:])]


def _depot_row(city: City, depot: Any) -> int:
    def is_index(column: Column) -> bool:
        return column.role is Role.ROW_NUMBER or not column.name

    labelled = sorted(city.columns, key=lambda each: (each.role is Role.UNKNOWN and not is_index(each), is_index(each)))
    for column in labelled:
        if list(column.values).count(depot) == 1:
            return list(column.values).index(depot)
        if (row := column.row_of.get(canonical(depot))) is not None:
            return row
    raise ValueError(f"the depot {depot!r} is not a vertex of the pickup city")


def _doubt_the_depot(city: City, row: int, match: Match | None) -> None:
    """Warn if the table marks another row as the depot: by that word, by the id 0, or by putting it before the ids."""
    called = [each.row_of["depot"] for each in city.columns if "depot" in each.row_of]
    ids = city.id_column() or (match.ours if match and match.ours.counts else None)
    if ids and not called and (ids.role is not Role.ROW_NUMBER or city.sorts_by_id):
        rising = ids.sorted_rows()
        called = [0] if rising == [*range(1, len(city)), 0] and row else rising[:1]
    called = called or [each.row_of["0"] for each in city.columns if each.role <= Role.ID and "0" in each.row_of]
    if called and row not in called:
        advice = "name the right one with depot= (--depot)"
        city.doubts.append(
            f"row {row + 1} of the data is taken for the depot, but row {called[0] + 1} may be: {advice}"
        )
