"""Formulas as MathML, which browsers draw without a script."""

import re
from html import unescape
from xml.etree.ElementTree import tostring

from latex2mathml.converter import Converter

TEXT_OR_PRIME = re.compile(r"(\\(?:text\w*|mbox|hbox|operatorname))\s*\{(?:[^{}]|\{[^{}]*\})*\}|'")
SYNONYMS = {"{aligned}": "{split}", "{eqnarray": "{align", r"\renewcommand": r"\newcommand"}  # for what it lacks


def to_mathml(latex: str, display: str, converter: Converter) -> str:
    """The ``converter`` keeps the macros and the equation numbers of the page's earlier formulas."""
    plain = re.sub(r"\\label\{.*?\}", "", TEXT_OR_PRIME.sub(_mend_text_or_prime, latex))
    for lacking, known in SYNONYMS.items():
        plain = plain.replace(lacking, known)
    converter.display = display
    try:
        formula = converter.convert_to_element(plain)
    except Exception:  # the converter's errors share no base class
        raise ValueError("it cannot be parsed") from None
    for element in formula.iter():
        if element.tag == "mi" and re.match(r"\\\w|&$", element.text or ""):
            raise ValueError("its environment is not known" if element.text == "&" else f"{element.text} is not known")
        element.text = unescape(element.text or "")  # the converter writes entities as text, but not the user's <
        # As an operator, the slash of 1/2 gets wide gaps. Between two texts, an operator gets none.
        if element.tag == "mtext" or (element.tag, element.text) == ("mo", "/"):
            element.tag = "mi"
            element.attrib.setdefault("mathvariant", "normal")
    return tostring(formula, encoding="unicode")


def _mend_text_or_prime(part: re.Match[str]) -> str:
    if part[0] == "'":
        return r"\text{′}"  # the converter's own is a superscript, which some fonts shrink to a speck
    return re.sub(r"(?<!\\)\$(.+?)\$", lambda inner: f"}}{inner[1]}{part[1]}{{", part[0])
