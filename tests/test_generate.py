"""The random instances."""

from fractions import Fraction

import pytest

from dtspms import generate


@pytest.mark.parametrize("name", generate.CLASSES)
def test_generators_are_seeded(name):
    make = getattr(generate, name)
    assert make(9, 1) == make(9, 1) != make(9, 2)
    assert make(9).symmetric == (name != "asymmetric")


def test_generators_keep_their_class():
    assert generate.metric(12).metric
    assert generate.metric(12, symmetric=False).metric
    assert generate.two_valued(9, a=Fraction(1, 2), b=3).two_valued == (Fraction(1, 2), 3)
    assert generate.euclidean(9).coordinates[1][0].tolist() == [50, 50]
