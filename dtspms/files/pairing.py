"""Which row of the delivery city belongs to which row of the pickup city.

A *match* is a column of each city that has the same value for most orders. The best by one ranking decides: an order
id, an id, any other column, a row number. Equals that disagree are refused. With no match, rows pair by position.
"""

from enum import IntEnum
from typing import NamedTuple

from ..problem.labelled import canonical, counts_up, numbers_disagree
from ..problem.limits import require_orders, whole_number
from .cities import City
from .columns import ID_ROLES, Column, Role
from .depots import NAME_IT, depot_row, named_depots, numbered_depots, require_no_other_depot
from .options import Options

BY_POSITION = "position"
BY_HAND = f"name the column that pairs the rows with key= (--key), or give {BY_POSITION!r} there"
MOST = 0.75  # the share of the orders that makes a match


class Rank(IntEnum):
    ORDER_ID, ID, OTHER, ROW_NUMBER = range(4)


class Match(NamedTuple):
    """A pickup column, a delivery column, and the ``partner`` row in delivery of each pickup row that has one."""

    pickup: Column
    delivery: Column
    partner: dict[int, int]

    @property
    def rank(self) -> Rank:
        roles = self.pickup.role, self.delivery.role
        if Role.ROW_NUMBER in roles or self.pickup.is_ranking or self.delivery.is_ranking:
            return Rank.ROW_NUMBER
        if Role.ORDER_ID in roles:
            return Rank.ORDER_ID
        return Rank.ID if Role.ID in roles and not self.only_counts else Rank.OTHER

    @property
    def only_counts(self) -> bool:
        """Whether both columns just count their rows, and so say no more than position does."""
        return counts_up(self.pickup.keys) and counts_up(self.delivery.keys)

    @property
    def holds_labels(self) -> bool:
        """Whether these are names or ids, so that even one common value is hardly chance."""
        return self.pickup.holds_labels and self.delivery.holds_labels

    def pairs_all(self, orders: list[int]) -> bool:
        return self.partner.keys() >= set(orders)

    def contradicts(self, partner: dict[int, int]) -> bool:
        return any(partner.get(row, other) != other for row, other in self.partner.items())

    def __str__(self) -> str:
        return str(self.pickup) if self.pickup.words == self.delivery.words else f"{self.pickup} with {self.delivery}"


class Pairing(NamedTuple):
    """For each vertex, its row in the pickup city and in the delivery city; and the columns that decided that."""

    there: list[int]
    back: list[int]
    match: Match | None = None


def pair(pickup: City, delivery: City, options: Options, *, same_rows: bool) -> Pairing:
    """The depot and the orders that are asked for. ``same_rows`` says that the cities share one list of rows."""
    orders = _count_orders(pickup, delivery, options.orders)
    rows = pickup.rows_in_order()
    match, partner = None, {row: row for row in range(min(len(pickup), len(delivery)))}
    if options.key not in (None, BY_POSITION):
        match = _named_match(str(options.key), pickup, delivery)
        if pickup.sorts_by_id and not pickup.id_column() and match.pickup.is_numbering and match.contradicts(partner):
            rows = match.pickup.sorted_rows()
    depot = depot_row(pickup, rows, options.depot)
    there = [depot, *(row for row in rows if row != depot)][: orders + 1]
    if options.key is None and not same_rows:
        partner = dict(zip(rows, delivery.rows_in_order()))
        match = _best_match(pickup, delivery, there[1:], partner)
    if match:
        partner = match.partner
    back = _partners(there, partner, match, delivery)
    if options.depot is None:
        rivals = named_depots(pickup) or numbered_depots(pickup, depot) or pickup.possible_depots
        require_no_other_depot("pickup", depot, rivals, NAME_IT)
    if options.key is None and not same_rows and (options.depot is None or not match):
        rivals = named_depots(delivery) or (() if match else delivery.possible_depots)
        require_no_other_depot("delivery", back[0], rivals, BY_HAND)
    return Pairing(there, back, match)


def _count_orders(pickup: City, delivery: City, orders: int | None) -> int:
    most = min(len(pickup), len(delivery)) - 1
    if orders is None:
        if len(pickup) != len(delivery):
            raise ValueError(f"the pickup city has {len(pickup)} vertices, but the delivery city {len(delivery)}")
        orders = most
    elif whole_number(orders, "orders") > most:
        raise ValueError(f"orders={orders}, but there are only {most} orders beside the depot")
    require_orders(orders)
    return orders


def _match(pickup: Column, delivery: Column) -> Match:
    """Rows are partners if they have a value that stands once in each column. Two numberings pair in order."""
    if pickup.is_numbering and delivery.is_numbering:
        return Match(pickup, delivery, dict(zip(pickup.sorted_rows(), delivery.sorted_rows())))
    common = [key for key in pickup.row_of if key in delivery.row_of]
    return Match(pickup, delivery, {pickup.row_of[key]: delivery.row_of[key] for key in common})


def _comparable(pickup: City, delivery: City) -> list[Match]:
    """Two columns with one header are compared. So are labels, or columns, that lack such a namesake."""
    ours = [column for column in pickup.columns if column.is_varied or column.role is Role.ORDER_ID]
    theirs = [column for column in delivery.columns if column.is_varied or column.role is Role.ORDER_ID]
    shared = {column.words for column in ours} & {column.words for column in theirs}
    matches = []
    for a in ours:
        for b in theirs:
            alone = (a.words not in shared) + (b.words not in shared)
            is_telling = (a.holds_labels and b.holds_labels) or not a.is_numbering
            if a.words == b.words or alone == 2 or (alone == 1 and is_telling):
                matches.append(_match(a, b))
    return matches


def _best_match(pickup: City, delivery: City, orders: list[int], by_position: dict[int, int]) -> Match | None:
    """The match that decides, or None to pair ``by_position``. The caller refuses an order that it leaves alone."""
    compared = _comparable(pickup, delivery)
    matches = [match for match in compared if len(match.partner) >= MOST * (len(by_position) - 1)]
    matches = [match for match in matches if match.pairs_all(orders) or not match.pickup.is_ranking]
    rank = min((match.rank for match in matches), default=Rank.ROW_NUMBER)
    equals = [match for match in matches if match.rank is rank]
    equals.sort(key=lambda match: (match.pickup.role, not match.holds_labels))  # the first gives the labels
    best = max(equals, key=lambda match: len(match.partner.keys() & orders), default=None)
    for other in equals:
        if best and other.contradicts(best.partner):
            raise ValueError(f"{best} and {other} pair the rows in different ways: {BY_HAND}")
    if best:
        _require_clear_numbering(best, pickup, by_position)
        is_decisive = rank < Rank.OTHER or best.pairs_all(orders) or best.contradicts(by_position)
        best = best if is_decisive else None

    # Where only the order of the rows is left, ids and even single names may speak against it.
    partner = best.partner if best else by_position
    is_by_rows = not best or rank is Rank.ROW_NUMBER
    for match in compared:
        if (is_by_rows or (best and best.only_counts)) and _are_other_ids(match, orders, partner):
            raise ValueError(f"the cities have different values of {match}: make them agree, or {BY_HAND}")
        if is_by_rows and match not in matches and _is_rarely_chance(match) and match.contradicts(partner):
            return match
    return best


def _are_other_ids(match: Match, orders: list[int], partner: dict[int, int]) -> bool:
    """Whether both columns should identify the orders, but would give some order two ids."""
    ours, theirs = match.pickup, match.delivery
    if numbers_disagree(ours.keys, theirs.keys):
        return True
    if ours.role not in ID_ROLES or theirs.role not in ID_ROLES:
        return False
    are_same_codes = ours.words == theirs.words and any(map(str.isdigit, "".join(ours.keys)))  # and not names
    differ = any(ours.keys[row] != theirs.keys[partner[row]] for row in orders if row in partner)
    return differ and (are_same_codes or Role.ORDER_ID in (ours.role, theirs.role))


def _is_rarely_chance(match: Match) -> bool:
    """Whether even one common value means something. House numbers, or suppliers' and customers' ids, do not."""
    ours, theirs = match.pickup, match.delivery
    are_same_ids = ours.words == theirs.words and ours.role is not Role.PLACE
    are_unique_labels = match.holds_labels and ours.identifies and theirs.identifies
    return are_unique_labels and not ours.is_ranking and (ours.is_text or are_same_ids or match.rank is Rank.ORDER_ID)


def _require_clear_numbering(match: Match, pickup: City, by_position: dict[int, int]) -> None:
    ours, theirs = match.pickup, match.delivery
    are_numberings = ours.is_numbering and theirs.is_numbering
    if are_numberings and ("0" in ours.keys) != ("0" in theirs.keys) and match.rank is not Rank.ROW_NUMBER:
        raise ValueError(f"{match} counts from 0 in one city and from 1 in the other: to pair them so, {BY_HAND}")
    is_unsorted = are_numberings and not match.holds_labels and ours.sorted_rows() != pickup.rows_in_order()
    if (ours.is_ranking or is_unsorted) and match.contradicts(by_position):
        raise ValueError(f"{match} may identify the orders, or only rank them: {BY_HAND}")


def _named_match(key: str, pickup: City, delivery: City) -> Match:
    """The best match of the column ``key``, which one of the cities may call otherwise."""
    ours = [column for column in pickup.columns if canonical(column.name or "index") == canonical(key)]
    theirs = [column for column in delivery.columns if canonical(column.name or "index") == canonical(key)]
    matches = [_match(a, b) for a in ours or pickup.columns for b in theirs or delivery.columns]
    if not (ours or theirs) or not matches:
        known = dict.fromkeys([*(each.name or "index" for each in (*pickup.columns, *delivery.columns)), BY_POSITION])
        raise ValueError(f"the key {key!r} is not a column of both cities: choose from {', '.join(map(repr, known))}")
    return max(matches, key=lambda match: (len(match.partner), -match.pickup.role - match.delivery.role))


def _partners(there: list[int], partner: dict[int, int], match: Match | None, delivery: City) -> list[int]:
    for row in there[1:] if match else there:
        if row in partner:
            continue
        if not match:
            raise ValueError(f"the delivery city has no row {row + 1} to pair by position")
        key, value = match.pickup.keys[row], match.pickup.values[row]
        is_repeated = key and max(match.pickup.keys.count(key), match.delivery.keys.count(key)) > 1
        fault = f"{value!r} is repeated" if is_repeated else f"{value!r} has no partner"
        raise ValueError(f"the cities share values of {match}, but {fault}: make them agree, or {BY_HAND}")
    # The two depots may have different names.
    taken = set(partner.values())
    unpaired = [row for row in delivery.rows_in_order() if row not in taken]
    if there[0] not in partner and not unpaired:
        raise ValueError("the delivery city has no row for the depot: all its rows are partners of orders")
    depot = partner[there[0]] if there[0] in partner else unpaired[0]
    return [depot, *(partner[row] for row in there[1:])]
