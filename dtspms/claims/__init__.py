"""The paper's numbered statements, each with a check that can fail. A finite check is evidence, not proof."""

# It may import families, measure/ and all that they may.

from .corrections import CASES, corrections
from .ledger import ledger, markdown
from .shapes import admits_completions
from .theorem_table import theorem_3_4

__all__ = ["CASES", "admits_completions", "corrections", "ledger", "markdown", "theorem_3_4"]
__dir__ = __all__.copy  # for completion
