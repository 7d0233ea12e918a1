"""Which columns of a table are a city's coordinates. Files and frames share these rules."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ...problem.distances import Array
from ..cities import City, measure_of
from .columns import Axes, Column, axis_pairs, canonical, side_of

NAME_THEM = "name the coordinates with columns= (--columns), and add degrees=True (--degrees) for latitude, longitude"


class Request(NamedTuple):
    """The caller's options, and the city that is wanted. ``one_source`` is true if both come from this table."""

    side: str
    one_source: bool = False
    rounded: bool = False
    columns: Sequence[str] = ()
    degrees: bool = False


def find_columns(headers: Sequence[str], names: Sequence[str]) -> list[int] | None:
    """The places of the columns with these names, if all are there."""
    known = [canonical(header) for header in headers]
    if not all(canonical(name) in known for name in names):
        return None
    return [headers.index(name) if name in headers else known.index(canonical(name)) for name in names]


def named_axes(headers: Sequence[str], request: Request) -> list[Axes]:
    """The pairs of axes that the caller names for this city, or else that the headers name."""
    if not request.columns:
        return axis_pairs(headers)
    wanted = request.columns[:2] if request.side == "pickup" else request.columns[-2:]
    if len(request.columns) == 3 or not (places := find_columns(headers, wanted)):
        return []
    if known := axis_pairs(wanted):
        return [Axes(places[known[0].x], places[known[0].y], known[0].degrees)]
    return [_in_usual_order(places, request)]


def _in_usual_order(places: Sequence[int], request: Request) -> Axes:
    """Two columns whose headers do not say which is which: x and y, or latitude and longitude."""
    first, second = places
    return Axes(second, first) if request.degrees else Axes(first, second)


def points_city(
    table: Sequence[Column], pairs: list[Axes], request: Request, numbers: Callable[[int, int], Array]
) -> City:
    """The city in one of the ``pairs`` of axes. ``numbers`` reads two columns as points."""
    warnings: list[str] = []
    pairs = _of_one_kind(pairs, request, warnings)
    axes = _choose(table, pairs, request, warnings)
    has_other_city = len(request.columns) == 4 or len(pairs) > 1
    degrees = axes.degrees or request.degrees
    coordinates = {place for pair in [*pairs, *axis_pairs([column.name for column in table])] for place in pair[:2]}
    others = [column for place, column in enumerate(table) if place not in coordinates and any(column.keys)]
    if has_other_city:
        others = [column for column in others if side_of(column.name) in (None, request.side)]
    if not request.columns and any(column.words == "z" and len(set(column.keys)) > 1 for column in others):
        warnings.append("the column z is ignored: for three dimensions, use a TSPLIB file of type EUC_3D")
    # Parcels have an x and a y too, and in German a length is a longitude.
    is_doubtful = table[axes.y].words == "breite" if axes.degrees else not axes.is_plain
    other_numbers = [each for each in others if each.name and not each.is_text and not each.is_id]
    if is_doubtful and not request.columns and len(other_numbers) > 1:
        warnings.append(
            f"the columns {table[axes.x]} and {table[axes.y]} are taken for the coordinates; or {NAME_THEM}"
        )
    names = [table[place].name for place in ((axes.y, axes.x) if degrees else (axes.x, axes.y))]
    form = f"the columns {names[0]!r}, {names[1]!r}" if all(names) else "coordinates with no header"
    measure = measure_of(degrees=degrees, rounded=request.rounded)
    points, is_plane_assumed = numbers(axes.x, axes.y), not (degrees or request.columns)
    return City(None, points, measure, others, form, warnings, has_other_city, is_plane_assumed=is_plane_assumed)


def _of_one_kind(pairs: list[Axes], request: Request, warnings: list[str]) -> list[Axes]:
    """Any other pair wins over "size_x" and the like, and x and y over degrees unless the caller asks for those."""
    pairs = [pair for pair in pairs if pair.is_plain or pair.degrees] or pairs
    plane, degrees = [pair for pair in pairs if not pair.degrees], [pair for pair in pairs if pair.degrees]
    if not (plane and degrees):
        return pairs
    if request.degrees:
        return degrees
    warnings.append("x and y are taken for a plane: give degrees=True (--degrees) to use latitude and longitude")
    return plane


def _choose(table: Sequence[Column], pairs: list[Axes], request: Request, warnings: list[str]) -> Axes:
    if len(pairs) == 1:
        return pairs[0]

    def spelt(axes: Axes) -> str:
        return f"{table[axes.x]}, {table[axes.y]}"

    sides = [side_of(pair.words) for pair in pairs]
    bare = [pair for pair in pairs if not pair.words]
    other = "delivery" if request.side == "pickup" else "pickup"
    if sides.count(request.side) == 1:
        chosen = pairs[sides.index(request.side)]
        if bare and not request.one_source:
            warnings.append(f"{spelt(chosen)} are taken for the {request.side} city, and not {spelt(bare[0])}")
        return chosen
    if len(pairs) == 2 and sides.count(other) == 1:
        return pairs[1 - sides.index(other)]
    if len(pairs) == 2 and request.one_source:
        warnings.append(f"{spelt(pairs[0])} are taken for pickup and {spelt(pairs[1])} for delivery; or {NAME_THEM}")
        return pairs[request.side == "delivery"]
    if len(bare) == 1 and not request.one_source:
        return bare[0]
    raise ValueError(f"there are several pairs of coordinates ({'; '.join(map(spelt, pairs))}): {NAME_THEM}")


def unnamed_city(
    table: Sequence[Column], places: Sequence[int], request: Request, numbers: Callable[[int, int], Array]
) -> City:
    """The city in two columns of numbers whose headers name no axes."""
    first, second = (table[place] for place in places)
    city = points_city(table, [_in_usual_order(places, request)], request, numbers)
    if not request.degrees and any(map(str.isalpha, first.name + second.name)):
        city.warnings.append(f"the columns {first} and {second} are taken for x and y in a plane; or {NAME_THEM}")
    return city


def two_number_columns(table: Sequence[Column], is_number: Callable[[Any], bool]) -> list[int] | None:
    """The only two columns of numbers that are not ids."""
    places = [i for i, each in enumerate(table) if not each.is_id and all(map(is_number, each.values))]
    if len(places) == 3 and table[places[0]].is_numbering:
        del places[0]
    return places if len(places) == 2 else None
