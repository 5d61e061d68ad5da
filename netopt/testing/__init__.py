"""Tools for testing code that computes reliability or designs networks.

The strategies and `check_reliability` need Hypothesis; `brute_force` needs nothing.
"""

from netopt.testing.laws import check_reliability
from netopt.testing.oracle import brute_force, brute_force_design
from netopt.testing.strategies import designs, networks, problems

__all__ = [
    "brute_force",
    "brute_force_design",
    "check_reliability",
    "designs",
    "networks",
    "problems",
]
