"""What the lessons call: the paper's figures (``paper``), their other pictures (``draw``) and checkers (``check``)."""

from . import check, draw, paper

__all__ = ["check", "draw", "paper"]
