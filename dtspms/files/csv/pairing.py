"""Which row of the delivery city belongs to which row of the pickup city.

A column that identifies the same orders in both cities decides (matches.py). Without one, rows pair by position.
"""

from collections.abc import Hashable
from itertools import product
from typing import Any, NamedTuple

from ...problem.limits import require_orders, whole_number
from ..cities import City
from .columns import ID_ROLES, Column, Role, canonical
from .matches import BY_HAND, BY_POSITION, Match, choose_match, id_column, match_columns, named_match, rows_in_order


class Pairing(NamedTuple):
    """For each vertex, its row in the pickup city and in the delivery city; and the columns that decided that."""

    there: list[int]
    back: list[int]
    match: Match | None = None


def pair(
    pickup: City, delivery: City, orders: int | None, depot: Hashable, key: str | None, *, same_rows: bool
) -> Pairing:
    """The depot and the first ``orders`` orders. ``same_rows`` says that the cities share one list of rows."""
    if orders is None and len(pickup) != len(delivery):
        raise ValueError(f"the pickup city has {len(pickup)} vertices, but the delivery city {len(delivery)}")
    most = min(len(pickup), len(delivery)) - 1
    if orders is None:
        require_orders(most)
    if orders is not None and whole_number(orders, "orders") > most:
        raise ValueError(f"orders={orders}, but there are only {most} orders beside the depot")

    def vertices(rows: list[int]) -> list[int]:
        first = rows[0] if depot is None else _depot_row(pickup, depot)
        return [first, *(row for row in rows if row != first)][: (orders or most) + 1]

    there = vertices(rows_in_order(pickup))
    if key == BY_POSITION or (same_rows and key is None):
        match, partner = None, {row: row for row in range(most + 1)}
    else:
        by_position = dict(zip(rows_in_order(pickup), rows_in_order(delivery)))
        if key is None:
            match = choose_match(pickup, delivery, there[1:], by_position)
        else:
            match = named_match(key, pickup, delivery)
        partner = match.partner if match else by_position
        if not match or match.role is Role.ROW_NUMBER:
            _warn_of_unmatched_ids(pickup, delivery)
    if match and match.pickup.is_numbering and match.delivery.is_numbering:
        if ("0" in match.pickup.keys) != ("0" in match.delivery.keys):
            pickup.warnings.append("the ids count from 0 in one city and from 1 in the other, and are paired in order")
        # Numbers that put the rows into another order are ids, whatever their header.
        if pickup.sorts_by_id and not id_column(pickup) and not match.keeps_the_rows:
            there = vertices(match.pickup.sorted_rows())
    if depot is None:
        _warn_of_another_depot(pickup, there[0], match)
    return Pairing(there, _partners(there, partner, match, delivery), match)


def _warn_of_unmatched_ids(pickup: City, delivery: City) -> None:
    for ours, theirs in product(pickup.columns, delivery.columns):
        are_same_ids = ours.words == theirs.words and ours.role in ID_ROLES and len(ours.row_of) > 1
        if are_same_ids and len(match_columns(ours, theirs).partner) <= 1:
            pickup.warnings.append(f"the cities have different values of {ours}, so the rows are paired by position")


def _partners(there: list[int], partner: dict[int, int], match: Match | None, delivery: City) -> list[int]:
    for row in there[1:] if match else there:
        if row not in partner:
            if not match:
                raise ValueError(f"the delivery city has no row {row + 1} to pair by position")
            key, value = match.pickup.keys[row], match.pickup.values[row]
            is_repeated = key and max(match.pickup.keys.count(key), match.delivery.keys.count(key)) > 1
            fault = f"{value!r} is repeated" if is_repeated else f"{value!r} has no partner"
            raise ValueError(f"the cities share values of {match}, but {fault}: make them agree, or {BY_HAND}")
    # The two depots may have different names.
    taken = set(partner.values())
    unpaired = [row for row in rows_in_order(delivery) if row not in taken]
    if there[0] not in partner and not unpaired:
        raise ValueError("the delivery city has no row for the depot: all its rows are partners of orders")
    depot = partner[there[0]] if there[0] in partner else unpaired[0]
    return [depot, *(partner[row] for row in there[1:])]


def _depot_row(city: City, depot: Any) -> int:
    def is_index(column: Column) -> bool:
        return column.role is Role.ROW_NUMBER or not column.name

    # Ids and names are searched first, then the index, and last the columns of unknown meaning.
    columns = sorted(city.columns, key=lambda each: (each.role is Role.UNKNOWN and not is_index(each), is_index(each)))
    for column in columns:
        if list(column.values).count(depot) == 1:
            return list(column.values).index(depot)
        if (row := column.row_of.get(canonical(depot))) is not None:
            return row
    raise ValueError(f"the depot {depot!r} is not a vertex of the pickup city")


def _warn_of_another_depot(city: City, row: int, match: Match | None) -> None:
    """Warn if the table marks another row as the depot: by that word, by the id 0, or by putting it before the ids."""
    marked = [each.row_of["depot"] for each in city.columns if "depot" in each.row_of]
    ids = id_column(city) or (match.pickup if match and match.pickup.is_numbering else None)
    if ids and not marked and (ids.role is not Role.ROW_NUMBER or city.sorts_by_id):
        rising = ids.sorted_rows()
        first_row_has_last_id = rising == [*range(1, len(city)), 0]
        marked = [0] if first_row_has_last_id and row != 0 else rising[:1]
    marked = marked or [each.row_of["0"] for each in city.columns if each.role in ID_ROLES and "0" in each.row_of]
    if marked and row not in marked:
        advice = "name the right one with depot= (--depot)"
        city.warnings.append(
            f"row {row + 1} of the data is taken for the depot, but row {marked[0] + 1} may be: {advice}"
        )
