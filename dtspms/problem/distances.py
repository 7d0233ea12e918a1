"""Distance matrices: validation, exact arithmetic and properties.

A matrix is a read-only array of int64, of float64, or of ``Fraction`` objects.
"""

import math
import os
from collections.abc import Callable, Collection, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational, Real

import numpy as np

from ..support.compiling import compiled
from ..support.numeric import Array, off_diagonal, rounding_slack
from .labelled import frame_matrix, has_zero_triangle, is_frame
from .limits import MAX_FLOAT_SUM, MAX_INTEGER_SUM, require_orders

Number = int | Fraction | float
Edge = tuple[int, int]
# An array, a DataFrame or a list of rows. Where ints mix with other numbers, mypy knows a row only as an object.
MatrixLike = Collection[object]

# The triangle inequality is checked for so many middle vertices at once, as their rows stay in the cache.
VIAS_AT_ONCE = 16
UNCOMPILED_VERTICES = 100  # so few need no compiled loop for that check


def as_number(value: object, name: str) -> Number:
    """``value`` as a plain int, Fraction or float; it must be finite and non-negative."""
    number: Number
    if isinstance(value, Integral | np.bool_):
        number = int(value)
    elif isinstance(value, Rational) or (isinstance(value, Decimal) and value.is_finite()):
        number = simplest(Fraction(value))
    elif isinstance(value, Real | Decimal):
        number = float(value)
        if not math.isfinite(number):
            raise ValueError(f"{name} is {'NaN' if math.isnan(number) else 'infinite'}: it must be finite")
    else:
        raise ValueError(f"{name} is not a number: {value!r}")
    if number < 0:
        raise ValueError(f"{name} is negative: {number}")
    return number


def simplest(value: Fraction) -> int | Fraction:
    if value.denominator == 1:
        return value.numerator
    return value


def divide(above: Number, below: Number) -> Fraction | float:
    """The quotient, exact unless a float is involved."""
    if isinstance(above, float) or isinstance(below, float):
        return above / below
    return Fraction(above, below)


def as_matrix(data: MatrixLike, name: str) -> Array:
    """A validated private copy of ``data``. No tour uses the diagonal, so it is set to 0."""
    if isinstance(data, str | os.PathLike):
        raise ValueError(f"{name} must be a matrix; for files, use dtspms.read")
    rows = data
    if is_frame(data):
        rows = frame_matrix(data).to_numpy()
    elif hasattr(data, "to_numpy") or isinstance(data, np.matrix):
        rows = np.asarray(data)
    try:
        size = len(rows)
        widths = [len(row) for row in rows]  # type: ignore[arg-type]
    except TypeError:
        raise ValueError(f"{name} must be a square matrix: a sequence of rows of numbers") from None
    require_orders(size - 1)
    for i, width in enumerate(widths):
        if width != size:
            raise ValueError(f"{name} is not square: it has {size} rows, but row {i} has {width} entries")
    if size < 2:
        raise ValueError(f"{name} needs the depot and at least one order, so at least 2 rows")
    matrix = _typed(rows, name)
    np.fill_diagonal(matrix, 0)
    if is_frame(data) and has_zero_triangle(matrix):
        advice = "dtspms.from_frames with matrix='triangle' mirrors the other, and .to_numpy() keeps the zeros"
        raise ValueError(f"one triangle of {name} is all 0: {advice}")
    matrix.flags.writeable = False
    return matrix


def _typed(rows: MatrixLike, name: str) -> Array:
    """A new array of floats if any entry is one, else of Fractions if any is one, else of ints."""
    try:
        matrix = np.array(rows, order="C")
    except ValueError:
        matrix = np.empty(0)
    if matrix.ndim != 2:
        raise ValueError(f"{name} must be a square matrix: a sequence of rows of numbers")

    # numpy would silently round a list of very large ints to floats, so those take the slow way.
    if matrix.dtype.kind in "biuf" and float(matrix.min()) >= 0 and float(matrix.max()) < 2**62:
        if matrix.dtype.kind == "f":
            return matrix.astype(np.float64, copy=False)
        return matrix.astype(np.int64, copy=False)

    numbers = np.array(rows, dtype=object, order="C")
    for (i, j), value in np.ndenumerate(numbers):
        number = as_number(value, f"{name}[{i},{j}]")
        numbers[i, j] = number if i != j else number * 0
    kinds = {type(number) for number in numbers.flat}
    try:
        if float in kinds:
            return numbers.astype(np.float64)
        if Fraction in kinds:
            return numbers
        return numbers.astype(np.int64)
    except OverflowError:
        raise ValueError(f"{name} holds distances so large that their sums would overflow") from None


def common_denominator(*matrices: Array) -> int:
    denominators: set[int] = set()
    for matrix in matrices:
        if matrix.dtype == object:
            denominators.update(value.denominator for value in matrix.flat)
    return math.lcm(*denominators)


def machine_numbers(*matrices: Array) -> tuple[list[Array], int]:
    """The matrices times their common denominator, all int64 or all float64, and that denominator."""
    edges = len(matrices[0])
    if any(m.dtype == np.float64 for m in matrices):
        if sum(float(m.max()) for m in matrices) * edges > MAX_FLOAT_SUM:
            raise ValueError(f"sums of these distances would overflow: keep tours under {MAX_FLOAT_SUM:g}")
        return [m.astype(np.float64) for m in matrices], 1
    scale = common_denominator(*matrices)
    largest = sum(as_number(m.max(), "a distance") for m in matrices)
    if max(largest * edges, 1) * scale > MAX_INTEGER_SUM:
        scaled = f" over their common denominator {scale}" if scale > 1 else ""
        raise ValueError(f"sums of these distances{scaled} would overflow 2^59: rescale them, or use floats")
    return [(m * scale).astype(np.int64) for m in matrices], scale


def weight(matrix: Array, edges: Iterable[Edge]) -> Number:
    """Total distance of ``edges``: exact, or for floats correctly rounded whatever their order."""
    terms = [matrix.item(u, v) for u, v in edges]
    if matrix.dtype == np.float64:
        return math.fsum(terms)
    return simplest(Fraction(sum(terms)))


def arcs(tour: Sequence[int]) -> list[Edge]:
    """The arcs of a closed tour, in driving order."""
    return list(zip(tour, [*tour[1:], tour[0]]))


def asymmetry(matrix: Array, name: str) -> str | None:
    """A pair of entries that breaks symmetry, or ``None``. Floats may differ by rounding."""
    unequal = matrix - rounding_slack(matrix) > matrix.T
    if not unequal.any():
        return None
    i, j = np.argwhere(unequal | unequal.T)[0]
    return f"needs symmetry: {name}[{i},{j}]={matrix[i, j]}, {name}[{j},{i}]={matrix[j, i]}"


def broken_triangle(matrix: Array, name: str, in_time: Callable[[], object] = lambda: True) -> str | None:
    """A detour that is shorter than the direct way, or ``None`` if there is none. The check is cubic."""
    (numbers,), _ = machine_numbers(matrix)
    direct = numbers - rounding_slack(numbers)
    size = len(numbers)
    for start in range(0, size, VIAS_AT_ONCE):
        stop = min(start + VIAS_AT_ONCE, size)
        if not in_time():
            return "needs the triangle inequality, and there was no time to check it"
        if size > UNCOMPILED_VERTICES and not _has_shorter_detour(direct, numbers, start, stop):
            continue
        for via in range(start, stop):
            broken = direct > numbers[:, via, None] + numbers[via]
            if broken.any():
                i, j = np.argwhere(broken)[0]
                return (
                    f"needs the triangle inequality: {name}[{i},{j}]={matrix[i, j]} > "
                    f"{name}[{i},{via}]+{name}[{via},{j}]={matrix[i, via]}+{matrix[via, j]}"
                )
    return None


@compiled()
def _has_shorter_detour(direct: Array, numbers: Array, start: int, stop: int) -> bool:
    """Whether a detour by a vertex from ``start`` to ``stop`` − 1 is shorter than some direct way.

    Both arrays are (N, N): ``numbers[i, j]`` is the distance from i to j, and ``direct[i, j]`` the same less the
    slack for rounding. The loop has no early exit, so that it is vectorised.
    """
    found = False
    for i in range(len(numbers)):
        for via in range(start, stop):
            first_leg = numbers[i, via]
            for j in range(len(numbers)):
                found |= direct[i, j] > first_leg + numbers[via, j]
    return found


def distance_range(*matrices: Array) -> tuple[Number, Number]:
    """The least and the greatest distance between distinct vertices."""
    apart = off_diagonal(len(matrices[0]))
    least = min(matrix[apart].min() for matrix in matrices)
    greatest = max(matrix.max() for matrix in matrices)
    return as_number(least, "a"), as_number(greatest, "b")


def two_values(*matrices: Array) -> tuple[Number, Number] | None:
    """``(a, b)`` with a ≤ b if every distance between distinct vertices is a or b."""
    apart = off_diagonal(len(matrices[0]))
    values = np.concatenate([m[apart] for m in matrices])
    a, b = values.min(), values.max()
    if ((values != a) & (values != b)).any():
        return None
    return as_number(a, "a"), as_number(b, "b")


def metric_closure(matrix: Array) -> Array:
    """Shortest-path distances, by Floyd–Warshall in the matrix's own number type."""
    for via in range(len(matrix)):
        matrix = np.minimum(matrix, matrix[:, via, None] + matrix[via])
    return matrix


def as_points(data: MatrixLike, name: str) -> Array:
    try:
        points = np.array(data, dtype=float)
    except (TypeError, ValueError):
        points = np.empty(0)
    if points.ndim != 2 or points.shape[1] != 2:
        raise ValueError(f"{name} must be a sequence of (x, y) coordinates")
    require_orders(len(points) - 1)
    if not np.isfinite(points).all():
        raise ValueError(f"{name} has a NaN or infinite coordinate in row {np.argwhere(~np.isfinite(points))[0, 0]}")
    points.flags.writeable = False
    return points


def squared_distances(points: Array) -> Array:
    x, y = points.T
    with np.errstate(over="ignore"):
        return (x[:, None] - x) ** 2 + (y[:, None] - y) ** 2


def euclidean(points: Array, *, rounded: bool) -> Array:
    """Distances in the plane; ``rounded`` takes floor(d + 0.5), as TSPLIB does."""
    exact = np.sqrt(squared_distances(points))
    if rounded:
        return whole(np.floor(exact + 0.5))
    return exact


def whole(matrix: Array) -> Array:
    """Floats that hold whole numbers, as int64."""
    if not matrix.max() < MAX_INTEGER_SUM:
        raise ValueError("the points lie so far apart that sums of distances would overflow")
    return matrix.astype(np.int64)
