"""What the user calls the vertices."""

from typing import Any

from ..problem.labelled import canonical
from .cities import City
from .columns import Column, Role
from .pairing import Pairing


def labels_of(pickup: City, delivery: City, pairing: Pairing) -> dict[str, Any]:
    """The fields ``labels`` and ``places`` of the instance. Ids that only repeat the vertex numbers yield to names."""
    match, numbers = pairing.match, tuple(map(str, range(len(pairing.there))))
    # Weights may pair the rows as well as ids do, but they label nothing.
    pairs_by_label = match and (match.holds_labels or match.pickup is pickup.columns[0])
    key = match.pickup if match and pairs_by_label and match.pickup.role is not Role.ROW_NUMBER else None
    ids = sorted((each for each in pickup.columns if each.is_id and each.identifies), key=lambda each: each.role)
    row_numbers = [each for each in pickup.columns if each.role is Role.ROW_NUMBER]
    best_first = [column for column in (key, *ids[:1], _names(pickup), *row_numbers) if column]
    candidates = (_texts(column, pairing.there) for column in best_first)
    labels = next((each for each in candidates if each != numbers), None)
    places = _texts(_names(pickup), pairing.there), _texts(_names(delivery), pairing.back)
    say_more = any(any(names) and names != labels for names in places)
    return {"labels": labels, "places": places if say_more else None}


def _names(city: City) -> Column | None:
    """The column that is headed as names, or else the first one of varied text."""
    no_ids = [each for each in city.columns if not each.is_id]
    headed = [each for each in no_ids if each.role is Role.PLACE]
    varied = [each for each in no_ids if each.is_text and each.is_varied]
    return next(iter([*headed, *varied]), None)


def _texts(column: Column | None, rows: list[int]) -> tuple[str, ...]:
    if column is None:
        return ("",) * len(rows)
    values = [column.values[row] for row in rows]
    return tuple(canonical(value) if column.is_numbering else " ".join(str(value).split()) for value in values)
