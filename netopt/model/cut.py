"""What `cuts` returns."""

from typing import NamedTuple

from netopt.model.checks import Label
from netopt.model.network import Network
from netopt.model.risk import Risk, risk_title


class Cut(NamedTuple):
    """Parts whose failure cuts a terminal off, and of which none can be left out.

    `links` are positions in the network. `probability` is that all of them are down at once.
    """

    links: tuple[int, ...]
    nodes: tuple[Label, ...]
    risks: tuple[Risk, ...]
    probability: float

    @property
    def size(self) -> int:
        """1 for a single point of failure."""
        return len(self.links) + len(self.nodes) + len(self.risks)


def risk_numbers(cut: Cut, network: Network) -> list[int]:
    """By identity, since two risks may be equal."""
    held = {*map(id, cut.risks)}
    return [at for at, risk in enumerate(network.risks) if id(risk) in held] if held else []


def risk_names(cut: Cut, network: Network) -> list[str]:
    return [risk_title(at, network.risks[at]) for at in risk_numbers(cut, network)]


def part_names(cut: Cut, network: Network) -> list[str]:
    return [
        *(name if name.startswith("risk") else f"risk {name}" for name in risk_names(cut, network)),
        *(f"site {node}" for node in cut.nodes),
        *("{} - {}".format(*network.links[link]) for link in cut.links),
    ]
