"""Tools for testing code that computes reliability or designs networks.

The strategies and `check_reliability` need Hypothesis; the `brute_force` functions need nothing.
"""

from netopt.testing.laws import check_reliability
from netopt.testing.oracle import (
    brute_force,
    brute_force_design,
    brute_force_feasible,
    brute_force_mean,
    brute_force_sites,
)
from netopt.testing.strategies import designs, networks, problems

__all__ = [
    "brute_force",
    "brute_force_design",
    "brute_force_feasible",
    "brute_force_mean",
    "brute_force_sites",
    "check_reliability",
    "designs",
    "networks",
    "problems",
]
