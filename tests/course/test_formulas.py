from xml.etree.ElementTree import fromstring

import pytest
from latex2mathml.converter import Converter

from dtspms.course.site.formulas import to_mathml


@pytest.mark.parametrize(
    ("latex", "shown"),
    [
        (r"\text{Hall's condition}", "Hall's\xa0condition"),
        (r"\text{a<b>c}", "a<b>c"),
        (r"\text{if $x>0$.}", "if\xa0x>0."),
        (r"\begin{eqnarray*} a &=& b \end{eqnarray*} \&", "a=b&"),
        (r"P' < P''", "P′<P′′"),
        (r"\begin{aligned} a &\le b \\ &= c \label{x} \end{aligned}", "a≤b=c"),
    ],
)
def test_a_formula_is_well_formed_and_shows_its_own_characters(latex, shown):
    assert "".join(fromstring(to_mathml(latex, "block", Converter())).itertext()) == shown


def test_a_macro_holds_for_the_rest_of_its_page_only():
    converter = Converter()
    to_mathml(r"\newcommand{\half}[1]{\frac{#1}{2}}", "inline", converter)
    assert "<mfrac>" in to_mathml(r"\half{n}", "inline", converter)
    with pytest.raises(ValueError, match=r"\\half is not known"):
        to_mathml(r"\half{n}", "inline", Converter())


def test_an_unknown_environment_is_not_garbled():
    with pytest.raises(ValueError, match="environment is not known"):
        to_mathml(r"\begin{mine} a & b \end{mine}", "block", Converter())


@pytest.mark.parametrize(
    ("latex", "shown"),
    [
        (r"k \log_2 N", "k log2 N"),
        (r"O(n \log n)", "O(n log n)"),
        (r"(2/3) \log_2 N", "(2/3) log2 N"),
        (r"1 + \log(x)", "1+log(x)"),
        (r"\lceil \log N \rceil", "⌈log N⌉"),
    ],
)
def test_a_function_is_set_apart_from_letters(latex, shown):
    parts = fromstring(to_mathml(latex, "inline", Converter())).iter()
    assert "".join(" " if part.tag.endswith("mspace") else part.text or "" for part in parts) == shown


@pytest.mark.parametrize("latex", ["|V|", r"\lvert V \rvert", r"\left| V \right|"])
def test_bars_hug_their_content(latex):
    assert to_mathml(latex, "inline", Converter()).count('lspace="0" rspace="0"') == 2
