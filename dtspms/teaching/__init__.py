"""What the lessons call: the paper's figures (``paper``), their other pictures (``draw``) and checkers (``check``)."""

# It may import claims/, plots/ and all that they may.

from . import check, draw, paper

__all__ = ["check", "draw", "paper"]
__dir__ = __all__.copy  # for completion
