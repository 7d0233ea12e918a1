"""Plain text as LaTeX, for matplotlib's ``text.usetex``."""

COMMANDS = {"\\": "textbackslash", "^": "textasciicircum", "~": "textasciitilde"}
SIGNS = {"<": "<", ">": ">", "|": "|", "−": "-", "′": "'", "≤": r"\le", "≥": r"\ge", "∞": r"\infty"}
GREEK = {"α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "ε": "epsilon", "λ": "lambda", "μ": "mu", "Σ": "Sigma"}
KNOWN_TO_LATEX = "–—‘’“”…→↑×·°ßæøåłŁÆØÅàáâäãçèéêëìíîïñòóôöõùúûüýÿÀÁÂÄÇÈÉÊÍÑÓÖÚÜćčěńňřśšźżžČŘŚŠŽ"


def as_latex(text: str) -> str:
    r"""A letter at which LaTeX would stop is shown by its code.

    >>> print(as_latex("50% ≥ a_b 中"))
    50\% $\ge$ a\_b [U+4E2D]
    """
    return "".join(map(_letter, text))


def _letter(letter: str) -> str:
    if letter in "#$%&_{}":
        return rf"\{letter}"
    if letter in COMMANDS:
        return rf"\{COMMANDS[letter]}{{}}"
    if letter in SIGNS:
        return f"${SIGNS[letter]}$"
    if letter in GREEK:
        return rf"$\{GREEK[letter]}$"
    if letter == "-":
        return "-{}"  # two would make a dash
    if letter.isascii() or letter in KNOWN_TO_LATEX:
        return letter
    return f"[U+{ord(letter):04X}]"
