"""Network reliability, and the cheapest network that meets a reliability target."""

import importlib
from typing import TYPE_CHECKING

from netopt._version import __version__
from netopt.analysis.evaluate import evaluate
from netopt.analysis.importance import importance
from netopt.analysis.reliability import reliability
from netopt.errors import InputError, LimitError, NetoptError
from netopt.model.link_type import LinkType
from netopt.model.network import Network
from netopt.model.problem import Problem
from netopt.model.results import (
    BuiltLink,
    DesignResult,
    Evaluation,
    Generation,
    Interrupted,
    ReliabilityResult,
)
from netopt.model.risk import Risk

__all__ = [
    "BuiltLink",
    "Cut",
    "DesignResult",
    "Evaluation",
    "GAParams",
    "Generation",
    "InputError",
    "Interrupted",
    "LimitError",
    "LinkType",
    "NetoptError",
    "Network",
    "Problem",
    "ReliabilityResult",
    "Risk",
    "SiteResult",
    "__version__",
    "cuts",
    "evaluate",
    "importance",
    "load_example",
    "load_network",
    "load_problem",
    "load_result",
    "optimize",
    "optimize_many",
    "pareto",
    "plot",
    "reliability",
    "save",
    "site_reliability",
    "testing",
]

if TYPE_CHECKING:
    from netopt import plot, testing
    from netopt.analysis.cuts import cuts
    from netopt.analysis.sites import site_reliability
    from netopt.batch.many import optimize_many
    from netopt.examples import load_example
    from netopt.io.load import load_network, load_problem, load_result
    from netopt.io.save import save
    from netopt.model.cut import Cut
    from netopt.model.site_result import SiteResult
    from netopt.search.optimize import optimize
    from netopt.search.params import GAParams
    from netopt.search.pareto import pareto
else:
    # The upper layers load on first use, which keeps `import netopt` close to `import numpy`.
    _HOMES = {
        "Cut": "model.cut",
        "GAParams": "search.params",
        "SiteResult": "model.site_result",
        "cuts": "analysis.cuts",
        "load_example": "examples",
        "load_network": "io.load",
        "load_problem": "io.load",
        "load_result": "io.load",
        "optimize": "search.optimize",
        "optimize_many": "batch.many",
        "pareto": "search.pareto",
        "save": "io.save",
        "site_reliability": "analysis.sites",
    }

    def __getattr__(name: str) -> object:
        if name in ("plot", "testing"):
            return importlib.import_module(f"netopt.{name}")
        if name not in _HOMES:
            raise AttributeError(f"module 'netopt' has no attribute {name!r}")
        globals()[name] = getattr(importlib.import_module(f"netopt.{_HOMES[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return __all__
