"""Which row of a city is its depot."""

from collections.abc import Hashable, Sequence

from ..problem.labelled import canonical
from .cities import City
from .columns import ID_ROLES, Role

FIRST = "first"
NAME_IT = f"name it with depot= (--depot), or give {FIRST!r} there for the first row"
TICKS = "1", "true", "yes", "x"


def depot_row(city: City, rows: list[int], depot: Hashable) -> int:
    """The row that the caller names, or else the first of the ``rows``."""
    if depot is None:
        return rows[0]
    # Ids and names are searched first, then the index, and last the columns of unknown meaning.
    for column in sorted(city.columns, key=lambda each: (bool(each.name) and each.role is Role.UNKNOWN, each.is_index)):
        if list(column.values).count(depot) == 1:
            return list(column.values).index(depot)
        if canonical(depot) in column.row_of:
            return column.row_of[canonical(depot)]
    if depot == FIRST:
        return 0
    raise ValueError(f"the depot {depot!r} is not a vertex of the pickup city")


def named_depots(city: City) -> list[int]:
    """The rows that alone have that word in some column, or that alone are ticked under it."""
    named = []
    for column in city.columns:
        is_tick = "depot" in column.words
        rows = [row for row, key in enumerate(column.keys) if "depot" in key or (is_tick and key in TICKS)]
        if len(rows) == 1:
            named += rows
    return named


def numbered_depots(city: City, chosen: int) -> list[int]:
    """The row with the id 0 or the lowest of a numbering; or a first row that has the last id, before all others."""
    ids = city.id_column()
    if not ids or (ids.role is Role.ROW_NUMBER and not city.sorts_by_id):
        return [each.row_of["0"] for each in city.columns if each.role in ID_ROLES and "0" in each.row_of]
    rising = ids.sorted_rows()
    first_row_has_last_id = rising == [*range(1, len(city)), 0]
    return [0] if first_row_has_last_id and chosen != 0 else rising[:1]


def require_no_other_depot(side: str, chosen: int, marked: Sequence[int], advice: str) -> None:
    if marked and chosen not in marked:
        raise ValueError(f"the depot of the {side} city may be row {chosen + 1} or {marked[0] + 1}: {advice}")
