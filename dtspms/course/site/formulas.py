"""Formulas as MathML, which browsers draw without a script."""

import re
from html import unescape
from xml.etree.ElementTree import Element, tostring

from latex2mathml.converter import Converter

TEXT_OR_PRIME = re.compile(r"(\\(?:text\w*|mbox|hbox|operatorname))\s*\{(?:[^{}]|\{[^{}]*\})*\}|'")
SYNONYMS = {"{aligned}": "{split}", "{eqnarray": "{align", r"\renewcommand": r"\newcommand"}  # for what it lacks
FUNCTIONS = "log", "ln", "lg", "exp", "sin", "cos", "tan"  # the converter sets these like variables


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
        if element.tag == "mo" and element.text in ("|", "‖"):  # a browser would space these as it does a plus
            element.attrib.update(lspace="0", rspace="0", stretchy=element.get("stretchy", "false"))
    for row in [*formula.iter("mrow")]:
        _space_functions(row)
    return tostring(formula, encoding="unicode")


def _space_functions(row: Element) -> None:
    """As in TeX, a thin space parts a function from a letter or a number beside it, but not from a bracket."""

    def is_function(part: Element) -> bool:
        name = part[0] if part.tag in ("msub", "msup", "msubsup") else part
        return name.tag == "mi" and name.text in FUNCTIONS

    for place in range(len(row) - 1, 0, -1):
        left, right = row[place - 1], row[place]
        if (is_function(left) and right.tag != "mo") or (is_function(right) and _ends_a_value(left)):
            row.insert(place, Element("mspace", width="0.167em"))


def _ends_a_value(part: Element) -> bool:
    if part.tag == "mo":
        return part.text == ")"
    return part.text not in ("⌈", "⌊", "/")


def _mend_text_or_prime(part: re.Match[str]) -> str:
    if part[0] == "'":
        return r"\text{′}"  # the converter's own is a superscript, which some fonts shrink to a speck
    return re.sub(r"(?<!\\)\$(.+?)\$", lambda inner: f"}}{inner[1]}{part[1]}{{", part[0])
