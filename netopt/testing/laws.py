"""Holds a reliability function to the laws that every correct one obeys."""

from collections.abc import Callable
from typing import SupportsFloat

from netopt.model.network import Network, changed, own_p
from netopt.testing.oracle import brute_force
from netopt.testing.strategies import networks

ReliabilityFunction = Callable[[Network], SupportsFloat]


def _with_p(network: Network, link: int, p: float) -> Network:
    chances = own_p(network).tolist()
    chances[link] = p
    return changed(network, p=chances)


def _relabelled(network: Network) -> Network:
    """Nodes, links and the ends of each link, all in reverse."""
    name = dict(zip(network.nodes, reversed(network.nodes), strict=True))
    return Network(
        [(name[b], name[a]) for a, b in reversed(network.links)],
        network.nodes,
        p=own_p(network)[::-1],
        terminals=[name[node] for node in network.terminals],
        node_p=None if network.node_p is None else network.node_p[::-1],
    )


def _without(network: Network, link: int, contract: bool) -> Network:
    """The network less one link, with its ends made one node if `contract`."""
    kept, gone = network.links[link]
    nodes = [node for node in network.nodes if not (contract and node == gone != kept)]
    name = {node: number for number, node in enumerate(nodes)}
    name.setdefault(gone, name[kept])
    others = [index for index in range(len(network.links)) if index != link]
    node_p = network.node_p
    return Network(
        [(name[network.links[index][0]], name[network.links[index][1]]) for index in others],
        range(len(nodes)),
        p=own_p(network)[others],
        terminals=[name[node] for node in network.terminals],
        node_p=None if node_p is None else [node_p[network.nodes.index(node)] for node in nodes],
    )


def _check_network(function: ReliabilityFunction, network: Network, tolerance: float) -> None:
    chances = own_p(network).tolist()

    def require(law: str, holds: bool, found: str) -> None:
        if not holds:
            raise AssertionError(
                f"{law} is broken: {found}\nnodes={network.nodes} links={network.links} "
                f"p={chances} terminals={network.terminals} node_p={network.node_p}"
            )

    def require_equal(law: str, expected: float) -> None:
        require(law, abs(value - expected) <= tolerance, f"{value!r} is not {expected!r}")

    value = float(function(network))
    require("the range of a probability", -tolerance <= value <= 1 + tolerance, f"got {value!r}")
    require_equal("relabelling", float(function(_relabelled(network))))
    for link, p in enumerate(chances):
        better = float(function(_with_p(network, link, (1 + p) / 2)))
        require(
            "monotonicity", better >= value - tolerance, f"improving link {link} gave {better!r}"
        )
        # The ends of a link can be made one node only if neither can fail.
        if network.node_p is None or network.node_p[network.ends[link]].min() == 1:
            contracted = float(function(_without(network, link, contract=True)))
            deleted = float(function(_without(network, link, contract=False)))
            require_equal(
                f"deletion-contraction on link {link}", p * contracted + (1 - p) * deleted
            )
    require_equal("agreement with enumeration", brute_force(network).value)


def check_reliability(
    function: ReliabilityFunction,
    *,
    terminals: bool = True,
    failing_nodes: bool = False,
    tolerance: float = 1e-9,
    examples: int = 100,
) -> None:
    """Raises AssertionError, with a smallest failing network, if `function` breaks a law.

    `function` takes a Network, reads its `nodes`, `links`, `p`, `terminals` and `node_p`, and
    returns the reliability. The laws are the range 0 to 1, relabelling, monotonicity,
    deletion-contraction, and agreement with `brute_force`. The same networks are tried every time.

    >>> import netopt
    >>> check_reliability(lambda network: netopt.reliability(network).value, examples=5)
    """
    from hypothesis import HealthCheck, Phase, given, settings

    @settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        phases=(Phase.generate, Phase.shrink),
        deadline=None,
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
    )
    @given(networks(max_links=9, terminals=terminals, failing_nodes=failing_nodes))
    def obeys_the_laws(network: Network) -> None:
        _check_network(function, network, tolerance)

    obeys_the_laws()
