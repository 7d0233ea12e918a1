"""The paper's numbered statements, each with a check that can fail. A finite check is evidence, not proof."""

from .corrections import CASES, corrections
from .ledger import ledger, markdown
from .page import ledger_page
from .shapes import admits_completions
from .theorem_table import theorem_3_4

__all__ = ["CASES", "admits_completions", "corrections", "ledger", "ledger_page", "markdown", "theorem_3_4"]
