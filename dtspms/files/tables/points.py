"""A city from the columns of a table that are its coordinates."""

from collections.abc import Sequence

from ...problem.labelled import is_lost_point, words_of
from ..cities import PLANE_OR_DEGREES, City, measure_of
from ..columns import Axes, Role, axis_of, axis_pairs, find_columns, is_numbering, side_of
from ..numbers import is_numeric, is_value
from ..options import Options
from .table import Table, not_understood

NAME_THEM = "name the coordinates with columns= (--columns), and add degrees=True (--degrees) for latitude, longitude"


def named_axes(headers: Sequence[str], options: Options, side: str) -> list[Axes]:
    """The pairs of axes that the caller names for this city, or else that the headers name."""
    if not options.names:
        return axis_pairs(headers)
    wanted = options.names[:2] if side == "pickup" else options.names[-2:]
    places = find_columns(headers, wanted)
    if len(options.names) == 3 or not places:
        return []
    for known in axis_pairs(wanted):
        return [Axes(places[known.x], places[known.y], known.degrees)]
    return [_in_usual_order(places, options)]


def _in_usual_order(places: Sequence[int], options: Options) -> Axes:
    """Two columns whose headers do not say which is which: x and y, or latitude and longitude."""
    first, second = places
    return Axes(second, first) if options.degrees else Axes(first, second)


def points_city(table: Table, pairs: list[Axes], options: Options, side: str, *, one_source: bool) -> City:
    """The city in one of the ``pairs`` of axes."""
    pairs = _of_one_kind(pairs, options, side)
    axes = _pair_for(side, table, pairs, one_source=one_source)
    coordinates = {place for pair in [*pairs, *axis_pairs(table.headers)] for place in (pair.x, pair.y)}
    others = [table.column(place) for place in range(len(table.headers)) if place not in coordinates]
    others = [column for column in others if any(column.keys)]
    others.sort(key=lambda column: table.is_users_frame and column.name == table.headers[0])  # the index comes last
    for column in others:
        if column.name == table.headers[0] or column.is_id or column.role is Role.PLACE:
            is_key = column.role is Role.ORDER_ID or column.words in ("id", "no", "nr", "node", "vertex")
            table.require_places(column, unique=is_key and not table.is_users_frame)
    has_other_city = len(options.names) == 4 or len(pairs) > 1
    if has_other_city:
        others = [column for column in others if side_of(column.name) in (None, side)]

    x, y = table.headers[axes.x], table.headers[axes.y]
    if not options.names:
        if not options.plane and any(column.words == "z" and len(set(column.keys)) > 1 for column in others):
            advice = "give plane=True (--plane) to ignore it; for three dimensions, use a TSPLIB file of type EUC_3D"
            raise ValueError(f"the column z may be a third axis: {advice}")
        # Parcels have an x and a y too, and in German a length is a longitude.
        may_be_sizes = y.lower() == "breite" if axes.degrees else not axes.is_plain
        if may_be_sizes and sum(bool(each.name) and not each.is_text and not each.is_id for each in others) > 1:
            raise ValueError(f"{x!r} and {y!r} may not be the coordinates: {NAME_THEM}")
    in_degrees = options.degrees or (axes.degrees and not options.plane)
    form = "coordinates with no header"
    if x and y:
        form = f"the columns {y!r}, {x!r}" if in_degrees else f"the columns {x!r}, {y!r}"
    measure = measure_of(degrees=in_degrees, plane=options.plane, rounded=options.rounded)
    return City(None, table.numbers([axes.x, axes.y], options), measure, others, form, has_other_city)


def _of_one_kind(pairs: list[Axes], options: Options, side: str) -> list[Axes]:
    """Any other pair that may be this city's wins over "size_x" and the like."""
    plain = [pair for pair in pairs if pair.is_plain or pair.degrees]
    if any(side_of(pair.words) in (side, None) for pair in plain):
        pairs = plain
    if len({pair.degrees for pair in pairs}) == 1:
        return pairs
    if not (options.degrees or options.plane):
        raise ValueError(f"there are x and y, and also latitude and longitude: {PLANE_OR_DEGREES}")
    return [pair for pair in pairs if pair.degrees == options.degrees]


def _pair_for(side: str, table: Table, pairs: list[Axes], *, one_source: bool) -> Axes:
    own = [pair for pair in pairs if side_of(pair.words) == side]
    # Beside dest_x, a bare x is the other city only if this table must give both.
    possible = [pair for pair in pairs if side_of(pair.words) in (side, None)]
    for candidates in pairs, own if one_source else [], possible:
        if len(candidates) == 1:
            return candidates[0]
    spelt = "; ".join(f"{table.headers[pair.x]}, {table.headers[pair.y]}" for pair in pairs)
    raise ValueError(f"there are several pairs of coordinates ({spelt}): {NAME_THEM}. Four names give both cities")


def unnamed_axes(table: Table) -> list[int] | None:
    """The two columns that may be coordinates: the only two, the two after a label, or the only two of numbers."""
    width = len(table.headers)
    if width == 2 and not table.is_users_frame:
        return [0, 1]
    first = table.column(0)
    is_index = table.is_users_frame or (any(table.headers) and not first.name)
    if width == 3 and (is_index or is_numbering(first.values) or not any(map(is_numeric, first.values))):
        return [1, 2]
    if not any(table.headers) or sum(map(is_numeric, table.frame.iloc[0])) > 20:
        return None
    columns = {place: table.column(place) for place in range(is_index, width)}
    places = [place for place, each in columns.items() if not each.is_id and all(map(is_numeric, each.values))]
    if len(places) == 3 and columns[places[0]].is_numbering:
        del places[0]
    return places if len(places) == 2 else None


def unnamed_city(table: Table, places: list[int], options: Options) -> City:
    """The city in two columns whose headers name no axes."""
    first, second = map(table.column, places)
    for column in first, second:
        if not any(is_value(str(cell)) for cell in column.values):
            raise not_understood(f"the column of {str(column.values[0])[:40]!r} holds no plain numbers")
    if axis_of(first.name) or axis_of(second.name):
        raise ValueError(f"the header needs one column x and one column y, or lat and lon; or {NAME_THEM}")
    if table.is_users_frame and not options.header and is_lost_point(table.frame.columns[places]):
        advice = "if it is the depot, read the file with header=None, and otherwise give header=True"
        raise ValueError(f"the header {first}, {second} looks like a point: {advice}")
    if not (options.plane or options.degrees):
        if any(map(str.isalpha, first.name + second.name)):
            raise ValueError(f"the headers {first} and {second} name no axes: {PLANE_OR_DEGREES}")
        if {"lat", "lon"} <= {axis_of(word) for cells in table.title for word in words_of(" ".join(cells))}:
            raise ValueError(f"the title speaks of degrees: {PLANE_OR_DEGREES}")
    return points_city(table, [_in_usual_order(places, options)], options, "pickup", one_source=False)
