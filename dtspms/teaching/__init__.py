"""What the lessons call: the paper's figures (``paper``), their other pictures (``draw``) and checkers (``check``).

``price_bound`` is the solvers' bound that lesson 16 explains.
"""

from ..solvers.prices.ascent import price_bound
from . import check, draw, paper

__all__ = ["check", "draw", "paper", "price_bound"]
