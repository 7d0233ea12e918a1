"""Pictures of computed objects. Each function draws on ``ax``, or on a new figure, and returns the axes."""

from .charts import curves, scale
from .drawings import city, container, lanes, ring, solution
from .measured import ratios, trend
from .style import panels

__all__ = ["city", "container", "curves", "lanes", "panels", "ratios", "ring", "scale", "solution", "trend"]
