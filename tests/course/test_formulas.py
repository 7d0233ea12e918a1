from xml.etree.ElementTree import fromstring

import pytest

from dtspms.course.formulas import to_mathml


@pytest.mark.parametrize(
    ("latex", "shown"),
    [
        (r"\text{Hall's condition}", "Hall's\xa0condition"),
        (r"\text{a<b>c}", "a<b>c"),
        (r"P' < P''", "P′<P′′"),
        (r"\begin{aligned} a &\le b \\ &= c \label{x} \end{aligned}", "a≤b=c"),
    ],
)
def test_a_formula_is_well_formed_and_shows_its_own_characters(latex, shown):
    assert "".join(fromstring(to_mathml(latex, "block", {})).itertext()) == shown


def test_a_macro_holds_for_the_rest_of_its_page_only():
    macros = {}
    to_mathml(r"\newcommand{\half}[1]{\frac{#1}{2}}", "inline", macros)
    assert "<mfrac>" in to_mathml(r"\half{n}", "inline", macros)
    with pytest.raises(ValueError, match=r"\\half is not known"):
        to_mathml(r"\half{n}", "inline", {})
