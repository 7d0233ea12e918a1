"""Formulas as MathML, which browsers draw without a script."""

import re
from html import unescape
from typing import Any
from xml.etree.ElementTree import tostring

from latex2mathml.converter import Converter

TEXT_OR_PRIME = re.compile(r"\\(?:text\w*|mbox|hbox|operatorname)\s*\{(?:[^{}]|\{[^{}]*\})*\}|'")


def to_mathml(latex: str, display: str, macros: dict[str, Any]) -> str:
    """``macros`` holds what the page's earlier formulas have defined, and gets this one's definitions."""
    # The converter lacks "aligned", and its primes are superscripts that some fonts shrink to a speck.
    plain = TEXT_OR_PRIME.sub(lambda part: r"\text{′}" if part[0] == "'" else part[0], latex)
    converter = Converter(display=display)
    converter.macros = macros
    try:
        formula = converter.convert_to_element(re.sub(r"\\label\{.*?\}", "", plain.replace("{aligned}", "{split}")))
    except Exception:  # the converter's errors share no base class
        raise ValueError("it cannot be parsed") from None
    for element in formula.iter():
        element.text = unescape(element.text or "")  # the converter writes entities as text, but not the user's <
        if element.tag == "mi" and re.match(r"\\\w", element.text):
            raise ValueError(f"{element.text} is not known")
        if element.tag == "mo" and element.text == "/":  # as an operator, the slash of 1/2 gets wide gaps
            element.tag = "mi"
    return tostring(formula, encoding="unicode")
