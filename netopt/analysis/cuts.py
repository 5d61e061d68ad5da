"""The likeliest ways in which a network fails."""

import contextlib
import itertools
import math
from collections.abc import Iterable

from netopt._core.control import Control
from netopt._core.cuts import likeliest_cuts, single_failures
from netopt.analysis.resources import make_control
from netopt.analysis.signals import interruptible
from netopt.model import checks
from netopt.model.checks import Label
from netopt.model.cut import Cut
from netopt.model.network import (
    LinkP,
    Network,
    NetworkLike,
    NodeP,
    as_network,
    node_numbers,
    overridden,
    own_p,
)
from netopt.model.risk import Risk
from netopt.model.served import Wiring

_APART = Cut((), (), (), 1.0)


class CutFinder:
    """The core leaves out terminals and the risks that hold them, each of which is a cut."""

    def __init__(self, network: Network, control: Control) -> None:
        self._network, self._control = network, control
        self._wiring = Wiring.of(network)
        self._graph = self._wiring.graph(network, own_p(network))
        self._down = self._graph.chances[1]
        self._singles = single_failures(self._graph, control)

    def likeliest(self, top: int) -> list[Cut]:
        if self._singles is None:
            return [_APART]
        with contextlib.closing(likeliest_cuts(self._graph, self._control)) as found:
            return self._with_vital(map(self._cut_of, itertools.islice(found, top)))[:top]

    def single_points(self) -> list[Cut]:
        """All cuts of one part."""
        if self._singles is None:
            return []
        return self._with_vital(self._cut_of([cause]) for cause in self._singles)

    def _with_vital(self, others: Iterable[Cut]) -> list[Cut]:
        network, found = self._network, list(others)
        for node in node_numbers(network, network.terminals):
            if network.node_p is not None and (down := 1 - float(network.node_p[node])):
                found.append(Cut((), (network.nodes[node],), (), down))
        for risk in map(network.risks.__getitem__, self._wiring.vital_risks):
            found.append(Cut((), (), (risk,), risk.probability))
        # A product of many chances can underflow, and the core's order then still holds.
        return sorted(
            found, key=lambda cut: (-cut.probability, cut.links if cut.probability else ())
        )

    def _cut_of(self, causes: list[int]) -> Cut:
        network, causes = self._network, sorted(causes)
        first_node = self._graph.link_count
        first_risk = first_node + self._graph.node_count
        shared = self._wiring.shared_risks
        return Cut(
            tuple(cause for cause in causes if cause < first_node),
            tuple(network.nodes[c - first_node] for c in causes if first_node <= c < first_risk),
            tuple(network.risks[shared[c - first_risk]] for c in causes if c >= first_risk),
            math.prod(sorted(self._down[causes].tolist())),
        )


@interruptible
def cuts(
    network: NetworkLike,
    p: LinkP | None = None,
    *,
    top: int = 20,
    terminals: Iterable[Label] | None = None,
    node_p: NodeP | None = None,
    sources: Iterable[Label] | None = None,
    risks: Iterable[Risk] | None = None,
    time_limit: float | None = None,
    max_memory: float | None = None,
) -> list[Cut]:
    """The `top` likeliest minimal sets of links, nodes and risks whose failure cuts a terminal off.

    No cut that is left out is likelier than the last. A part that cannot fail is in none. Where a
    terminal is cut off even with everything up, the one cut is empty. The other arguments are those
    of `reliability`; past a limit it raises LimitError.

    >>> ring_with_tail = [("a", "b"), ("b", "c"), ("c", "a"), ("c", "d")]
    >>> found = cuts(ring_with_tail, [0.5, 0.5, 0.75, 0.5], top=2)
    >>> [(cut.links, cut.probability) for cut in found]
    [((3,), 0.5), ((0, 1), 0.25)]
    """
    control = make_control(time_limit, 1, max_memory)
    top = checks.whole_number(top, "top", least=1)
    model = overridden(as_network(network), p, terminals, node_p, sources, risks)
    return CutFinder(model, control).likeliest(top)
