"""Pictures. Each function draws on a Matplotlib Axes, a new one by default, and returns it."""

from netopt.plot.charts import convergence, importance, pareto
from netopt.plot.maps import design
from netopt.plot.weak_points import sites

__all__ = ["convergence", "design", "importance", "pareto", "sites"]
