"""Numbers as text. A proved bound is rounded to its weak side, so that what is printed is still true."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction

Real = int | Fraction | float
DIGITS = 6
MOST_FLOAT_DIGITS = 12  # beyond them lies the noise of sums
LONGEST_PLAIN = 17  # from so many digits before the point on, a number gets an exponent
SIMPLE_DENOMINATOR = 200  # a fraction with a larger one is hard to read


def number(value: Real, rounding: str = ROUND_HALF_EVEN) -> str:
    """Six significant digits, or more where those would look like a rounder number than it is.

    >>> number(Fraction(7, 18)), number(0.1 + 0.2), number(Fraction(1800001, 1800000))
    ('7/18', '0.3', '1.000001')
    """
    is_simple_fraction = isinstance(value, Fraction) and value.denominator <= SIMPLE_DENOMINATOR
    if is_simple_fraction or not isinstance(value, float | Fraction) or not math.isfinite(value):
        return str(value)
    digits = DIGITS
    while True:
        shown = _significant(value, digits, rounding)
        is_complete = shown == value or (isinstance(value, float) and digits == MOST_FLOAT_DIGITS)
        if is_complete or len(_without_end_zeros(shown).as_tuple().digits) >= DIGITS:
            return _spelt(shown)
        digits += 1


def bound(value: Real, *, is_upper: bool) -> str:
    """A number that is proved to be at least, or at most, another."""
    return number(value, ROUND_CEILING if is_upper else ROUND_FLOOR)


def interval(low: Real, high: Real) -> str:
    """A point, or two ends rounded outwards, with enough digits to show the width.

    >>> interval(6.84e-6, 7.21e-6), interval(Fraction(2, 3), 4)
    ('[6.84e-6, 7.21e-6]', '[0.666666, 4]')
    """
    if low == high:
        return number(low)
    digits = DIGITS
    if math.isfinite(high):
        shared_digits = math.log10(abs(Fraction(high) / (Fraction(high) - Fraction(low))) or 1)
        digits = max(DIGITS, math.ceil(shared_digits) + 2)
    return f"[{_end(low, digits, ROUND_FLOOR)}, {_end(high, digits, ROUND_CEILING)}]"


def to_decimals(value: float, decimals: int, *, up: bool) -> float:
    """Rounded up or down to so many decimal places."""
    if not math.isfinite(value):
        return value
    way = math.ceil if up else math.floor
    return way(_as_written(value) * 10**decimals) / 10**decimals


def _end(value: Real, digits: int, rounding: str) -> str:
    if value == math.inf:
        return "inf"
    if value == int(value):
        return str(int(value))
    return _spelt(_significant(value, digits, rounding))


def _as_written(value: Real) -> Fraction:
    """The float 0.35 lies a little under 0.35, but is not to be rounded down to 0.349."""
    return Fraction(repr(float(value))) if isinstance(value, float) else Fraction(value)


def _significant(value: Real, digits: int, rounding: str) -> Decimal:
    exact = _as_written(value)
    whole_digits = len(str(abs(int(exact))))
    if whole_digits < LONGEST_PLAIN:  # zeros before the point would pass for digits
        digits = max(digits, whole_digits)
    return Context(digits, rounding).divide(exact.numerator, exact.denominator)


def _without_end_zeros(value: Decimal) -> Decimal:
    return value.normalize(Context(len(value.as_tuple().digits)))


def _spelt(value: Decimal) -> str:
    value = _without_end_zeros(value)
    return format(value, "f" if -4 < value.adjusted() + 1 < LONGEST_PLAIN else "e")
