"""Whether a table holds points, a list of distances or a matrix: its headers decide, and failing that its shape."""

from ..cities import City
from ..numbers import is_zero
from ..options import Options
from .lists import ends_by_header, ends_by_repeats, list_city
from .matrices import matrix_city, square_in
from .points import NAME_THEM, named_axes, points_city, unnamed_axes, unnamed_city
from .table import Table, not_understood

TINY = 3  # so few points can make a square with an even diagonal by chance


def city_of(table: Table, options: Options, side: str, *, one_source: bool) -> City:
    """The pickup or the delivery city, as ``side`` says. ``one_source`` is true if the table must serve for both."""
    pairs = named_axes(table.headers, options, side)
    square = None if options.names else square_in(table)
    has_ids = pairs and table.column(0).is_id
    is_even = square and square.has_even_diagonal and not has_ids
    # A matrix comes first, as its places may be called X and Y, or Start and End.
    if square and (square.is_named or (is_even and len(table) > TINY)):
        return matrix_city(table, square, options)
    if len(table) >= TINY and not options.names and not has_ids:
        _require_no_lost_rows(table, top=0)
    if pairs and not (is_even and len(table) == TINY and _says_matrix(table, options)):
        return points_city(table, pairs, options, side, one_source=one_source)

    ends = ends_by_header(table.headers, options)
    if options.names and not ends:
        raise ValueError(f"no header has the columns {', '.join(map(repr, options.names))}")
    ends = ends or ends_by_repeats(table)
    if ends:
        return list_city(table, ends, options)

    places = unnamed_axes(table)
    if places and not (is_even and _says_matrix(table, options)):
        return unnamed_city(table, places, options)
    if not is_even:
        for top in 0, 1:  # the first row may be a header of numbers
            _require_no_lost_rows(table, top)
    if square:
        return matrix_city(table, square, options)
    shape = f"{len(table)} rows of {len(table.headers) - table.is_users_frame} cells"
    layouts = "a square matrix, a triangle, a list from–to–distance nor two columns of coordinates"
    raise not_understood(f"{shape} are neither {layouts}; for points, give them the headers x and y, or {NAME_THEM}")


def _says_matrix(table: Table, options: Options) -> bool:
    """For a tiny table that could be either."""
    if not (options.matrix or options.plane or options.degrees):
        advice = "Give matrix='from-to' (--matrix from-to), or plane=True (--plane)"
        raise table.fault(0, f"ambiguous: a matrix or coordinates? {advice}")
    return options.matrix is not None


def _require_no_lost_rows(table: Table, top: int) -> None:
    """Refuse the upper part of a matrix, which a diagonal of zeros from the row ``top`` gives away."""
    height = len(table) - top
    for left in range(table.is_users_frame, 2):  # the first column may hold labels
        width = len(table.headers) - left
        if 1 < height < width and all(is_zero(table.frame.iat[top + step, left + step]) for step in range(height)):
            raise table.fault(
                -1, f"the matrix has {width} columns, but fewer rows: is it truncated, or a column extra?"
            )
