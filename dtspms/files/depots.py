"""Which row of a city is its depot."""

from collections.abc import Hashable

from ..problem.labelled import canonical
from .cities import City
from .columns import ID_ROLES, Role

FIRST = "first"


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


def require_no_other_depot(city: City, row: int, side: str, *, by_name_only: bool = False) -> None:
    """Refuse a table that marks another depot: by that word, by the id 0, or by putting it before the ids."""
    marked = [column.row_of["depot"] for column in city.columns if "depot" in column.row_of]
    if not marked and not by_name_only:
        marked = [each.row_of["0"] for each in city.columns if each.role in ID_ROLES and "0" in each.row_of]
        ids = city.id_column()
        if ids and (ids.role is not Role.ROW_NUMBER or city.sorts_by_id):
            rising = ids.sorted_rows()
            first_row_has_last_id = rising == [*range(1, len(city)), 0]
            marked = [0] if first_row_has_last_id and row != 0 else rising[:1]
    if marked and row not in marked:
        advice = f"name it with depot= (--depot), or give {FIRST!r} there for the first row"
        if by_name_only:
            advice = "say how its rows pair with the pickup city's, with key= (--key)"
        raise ValueError(f"the depot of the {side} city may be row {row + 1} or {marked[0] + 1} of the data: {advice}")
