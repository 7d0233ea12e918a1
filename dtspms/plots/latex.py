"""Plain text as LaTeX, for tables and for matplotlib's ``text.usetex``."""

import re
from string import ascii_lowercase

COMMANDS = {"\\": "textbackslash", "^": "textasciicircum", "~": "textasciitilde"}
SIGNS = {"<": "<", ">": ">", "|": "|", "−": "-", "′": "'", "≤": r"\le", "≥": r"\ge", "∞": r"\infty"}
GREEK = {"α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "ε": "epsilon", "λ": "lambda", "μ": "mu", "Σ": "Sigma"}
KNOWN_TO_LATEX = "–—‘’“”…→↑×·°ßæøåłŁÆØÅàáâäãçèéêëìíîïñòóôöõùúûüýÿÀÁÂÄÇÈÉÊÍÑÓÖÚÜćčěńňřśšźżžČŘŚŠŽĆŃŹŻőűğşıœ"

WIDTHS = {0.28: ".,:;'il", 0.4: " -()[]fjrst", 0.5: "0123456789/–_acegoz", 0.84: "+=<>mw"}  # in em


def as_latex(text: str) -> str:
    r"""A letter at which LaTeX would stop is shown by its code.

    >>> print(as_latex("50% ≥ a_b 中"))
    50\% $\ge$ a\_b [U+4E2D]
    """
    latex = "".join(map(_letter, text))
    return re.sub("-(?=-)", "-{}", latex)  # two would make a dash


def width_of(text: str) -> float:
    """At least the width of `as_latex`'s result in Computer Modern, in em."""
    return sum(map(_letter_width, text))


def _letter_width(letter: str) -> float:
    if _letter(letter).startswith("[U+"):
        return 5.5
    for width, letters in WIDTHS.items():
        if letter in letters:
            return width
    return 0.56 if letter in ascii_lowercase else 1.05


def _letter(letter: str) -> str:
    if letter in "#$%&_{}":
        return rf"\{letter}"
    if letter in COMMANDS:
        return rf"\{COMMANDS[letter]}{{}}"
    if letter in SIGNS:
        return f"${SIGNS[letter]}$"
    if letter in GREEK:
        return rf"$\{GREEK[letter]}$"
    if letter.isascii() or letter in KNOWN_TO_LATEX:
        return letter
    return f"[U+{ord(letter):04X}]"
