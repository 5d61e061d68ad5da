"""The problems that ship with netopt."""

from pathlib import Path

from netopt.io.load import load_problem
from netopt.model import checks
from netopt.model.problem import Problem

NAMES = ("castile", "district", "europe", "five-node", "source-sink", "ten-node")


def example_path(name: str) -> Path:
    return Path(__file__).with_name(f"{checks.one_of(name, 'the example', NAMES)}.json")


def load_example(name: str) -> Problem:
    """One of "castile", "district", "europe", "five-node", "source-sink" and "ten-node".

    >>> load_example("five-node")
    <Problem 'five-node': 5 sites, 10 candidates, min_reliability=0.99>
    """
    return load_problem(example_path(name))
