"""A printed bound is still true, and a printed number does not pass for a rounder one."""

import math
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dtspms import Guarantee, Interval
from dtspms.support.rounding import to_decimals

NUMBERS = st.fractions(0, 10**15) | st.floats(0, 1e300) | st.integers(0, 2**59)


@pytest.mark.parametrize(
    ("low", "high", "shown"),
    [
        (6.84e-6, 7.21e-6, "[6.84e-6, 7.21e-6]"),
        (Fraction(2, 3), Fraction(5, 6), "[0.666666, 0.833334]"),
        (10**13 + Fraction(2, 3), 10**13 + Fraction(4, 3), "[10000000000000.66, 10000000000001.34]"),
        (1.0000001, 1.0000002, "[1.0000001, 1.0000002]"),
        (1, math.inf, "[1, inf]"),
        (Fraction(1800001, 1800000), Fraction(1800001, 1800000), "1.000001"),
        (0.5000000001, 0.5000000001, "0.5000000001"),
        (123456789.0, 123456789.0, "123456789"),
    ],
)
def test_an_interval_shows_its_significant_digits(low, high, shown):
    assert str(Interval(low, high)) == shown


@given(st.lists(NUMBERS, min_size=2, max_size=2, unique=True))
def test_a_printed_interval_contains_the_true_one_and_is_little_wider(ends):
    low, high = sorted(ends)
    left, right = map(Fraction, str(Interval(low, high)).strip("[]").split(", "))
    assert (float(left) if isinstance(low, float) else left) <= low
    assert (float(right) if isinstance(high, float) else right) >= high
    last_bits = 2 * Fraction(math.ulp(high))
    assert right - left <= (Fraction(high) - Fraction(low)) * Fraction(5, 4) + last_bits


def test_a_guarantee_is_rounded_to_its_weak_side():
    printed = str(Guarantee(Fraction(1000, 301), Fraction(200, 303), "a proof"))
    assert printed == "The standard ratio 3.32226 and the differential ratio 0.660066 are guaranteed by a proof."
    assert "0.666666 " in str(Guarantee(2 / 3))


def test_a_decimal_that_a_float_stands_for_is_not_rounded_further():
    assert [to_decimals(0.35, 3, up=up) for up in (False, True)] == [0.35, 0.35]
    assert [to_decimals(7 / 18, 3, up=up) for up in (False, True)] == [0.388, 0.389]
