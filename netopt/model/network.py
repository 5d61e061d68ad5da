"""Nodes and undirected links."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from netopt.errors import InputError, did_you_mean
from netopt.model import checks
from netopt.model.checks import MAX_LINKS, MAX_NODES, Floats, Label, shown
from netopt.model.exposure import Members, members_of
from netopt.model.frozen import Frozen, fields_of
from netopt.model.geometry import all_pairs, checked_coordinates
from netopt.model.interchange import is_networkx, networkx_parts
from netopt.model.risk import Risk, checked_risks

if TYPE_CHECKING:
    import networkx as nx

NetworkLike: TypeAlias = "Network | nx.Graph[Any] | Iterable[Sequence[Label]] | NDArray[Any]"
LinkP: TypeAlias = float | str | ArrayLike
NodeP: TypeAlias = float | str | Mapping[Any, float] | ArrayLike
Attributes: TypeAlias = Mapping[str, Sequence[object]]


class NumberedLinks(NamedTuple):
    """Links given by the positions of their ends in `nodes`, by a caller that has checked them."""

    ends: NDArray[np.int32]


class Network(Frozen):
    """Nodes and undirected links, which may be parallel, with what is known about them.

    `nodes` is needed only to fix the order or to add nodes without links. Without it, whole numbers
    are sorted and other labels come in order of appearance. `p`, `terminals`, `node_p`, `sources`
    and `risks` are the defaults for `netopt.reliability`. `notes` tells what a file reader had to
    decide.
    """

    nodes: tuple[Label, ...]
    ends: NDArray[np.int32]
    p: Floats | None
    terminals: tuple[Label, ...]
    node_p: Floats | None
    coordinates: Floats | None
    geographic: bool
    link_attributes: dict[str, tuple[object, ...]]
    node_attributes: dict[str, tuple[object, ...]]
    name: str
    notes: tuple[str, ...]
    sources: tuple[Label, ...]
    risks: tuple[Risk, ...]

    _uncompared = ("notes",)

    def __init__(
        self,
        links: Iterable[Sequence[Label]] | NDArray[Any] | NumberedLinks,
        nodes: Iterable[Label] | None = None,
        *,
        p: LinkP | None = None,
        terminals: Iterable[Label] | None = None,
        node_p: NodeP | None = None,
        coordinates: ArrayLike | None = None,
        geographic: bool = False,
        link_attributes: Attributes | None = None,
        node_attributes: Attributes | None = None,
        name: str = "",
        notes: Iterable[str] = (),
        sources: Iterable[Label] | None = None,
        risks: Iterable[Risk] = (),
    ) -> None:
        labels, ends = _number_links(links, None if nodes is None else _checked_nodes(nodes))
        if not labels:
            raise InputError("the network has no nodes")
        checks.within_limit(len(labels), MAX_NODES, "nodes")
        self._fill(
            nodes=labels,
            ends=ends,
            link_attributes=_columns(link_attributes, len(ends), "link"),
            node_attributes=_columns(node_attributes, len(labels), "node"),
            geographic=bool(geographic) and coordinates is not None,
            name=checks.text(name, "name"),
            notes=tuple(notes),
        )
        self._fill(sources=() if sources is None else self._in_node_order(sources, "source"))
        self._fill(
            risks=checked_risks(risks),
            p=None if p is None else self._link_p(p),
            terminals=usual_terminals(self) if terminals is None else self._terminals(terminals),
            node_p=None if node_p is None else self._node_p(node_p),
            coordinates=None
            if coordinates is None
            else checked_coordinates(coordinates, labels, self.geographic),
        )
        if self.risks:
            risk_members(self)

    @cached_property
    def links(self) -> tuple[tuple[Label, Label], ...]:
        """The ends of each link, as labels."""
        return tuple((self.nodes[a], self.nodes[b]) for a, b in self.ends.tolist())

    def __repr__(self) -> str:
        title = f"{self.name!r}: " if self.name else ""
        return f"<Network {title}{len(self.nodes)} nodes, {len(self.ends)} links>"

    def __getstate__(self) -> dict[str, Any]:
        """All pairs are left out, since a batch sends its problems many times."""
        fields = fields_of(self)
        if has_all_pairs(self):
            del fields["ends"]
        return fields

    def __setstate__(self, fields: dict[str, Any]) -> None:
        self._fill(**({"sources": (), "risks": ()} | fields))
        if "ends" not in fields:
            self._fill(ends=all_pairs(len(self.nodes)))

    @cached_property
    def _numbers(self) -> dict[Label, int]:
        return {node: number for number, node in enumerate(self.nodes)}

    def _number_of(self, node: object, role: str) -> int:
        number = self._numbers.get(checks.label(node, f"a {role}"))
        if number is None:
            raise InputError(f"unknown {role}: {shown(node)}{did_you_mean(node, self.nodes)}")
        return number

    @cached_property
    def _by_spelling(self) -> dict[str, list[Label]]:
        found: dict[str, list[Label]] = {}
        for node in self.nodes:
            found.setdefault(_spelling(node), []).append(node)
        return found

    def _describe_node(self, index: int) -> str:
        return f"node {shown(self.nodes[index])}"

    def _link_p(self, p: LinkP) -> Floats:
        values, what = (
            (link_column(self, p), f"attribute {p!r}") if isinstance(p, str) else (p, "p")
        )
        return checks.probabilities(values, len(self.ends), what, partial(describe_link, self))

    def _node_p(self, node_p: NodeP) -> Floats | None:
        """None where no node fails. A node that a mapping or an attribute omits does not fail."""
        values: object = node_p
        if isinstance(node_p, str):
            column = _attribute(self.node_attributes, node_p, "node")
            values = [1.0 if value is None else value for value in column]
        elif isinstance(node_p, Mapping):
            given = {self._number_of(node, "node in node_p"): p for node, p in node_p.items()}
            values = [given.get(number, 1.0) for number in range(len(self.nodes))]
        chances = checks.probabilities(values, len(self.nodes), "node_p", self._describe_node)
        return None if chances.min() == 1 else chances

    def _terminals(self, terminals: Iterable[Label]) -> tuple[Label, ...]:
        return self.nodes if terminals is self.nodes else self._in_node_order(terminals, "terminal")

    def _in_node_order(self, nodes: Iterable[Label], role: str) -> tuple[Label, ...]:
        """Each once."""
        if isinstance(nodes, str | bytes) or not np.iterable(nodes):
            raise InputError(f"{role}s must be a list of nodes, not {shown(nodes)}")
        numbers = sorted({self._number_of(node, role) for node in nodes})
        if not numbers:
            usual = "make every node a terminal" if role == "terminal" else "have none"
            raise InputError(f"{role}s is empty; leave it out to {usual}")
        return tuple(self.nodes[number] for number in numbers)

    @cached_property
    def _risk_members(self) -> list[Members]:
        return members_of(self.risks, self._numbers, self.ends)


def as_network(network: NetworkLike) -> Network:
    if isinstance(network, Network):
        return network
    if is_networkx(network):
        return Network(**networkx_parts(network))
    return Network(network)


def changed(network: Network, **changes: Any) -> Network:
    """A copy with some of the constructor's arguments replaced."""
    fields = fields_of(network)
    fields["links"] = NumberedLinks(fields.pop("ends"))
    fields["sources"] = network.sources or None
    if not network.terminals or (
        "sources" in changes and network.terminals == usual_terminals(network)
    ):
        fields["terminals"] = None
    return Network(**(fields | changes))


def overridden(
    network: Network,
    p: LinkP | None,
    terminals: Iterable[Label] | None,
    node_p: NodeP | None,
    sources: Iterable[Label] | None = None,
    risks: Iterable[Risk] | None = None,
) -> Network:
    """With the arguments of `reliability` in place of its own; None keeps its own."""
    given = {"p": p, "terminals": terminals, "node_p": node_p, "sources": sources, "risks": risks}
    changes = {key: value for key, value in given.items() if value is not None}
    return changed(network, **changes) if changes else network


def usual_terminals(network: Network) -> tuple[Label, ...]:
    """All nodes but the sources."""
    if not (sources := set(network.sources)):
        return network.nodes
    return tuple(node for node in network.nodes if node not in sources)


def risk_members(network: Network) -> list[Members]:
    return network._risk_members


def site_weights(network: Network, weights: NodeP | None) -> Floats:
    """A node that a mapping or an attribute omits has none."""
    values: Any = weights
    if weights is None:
        others = set(usual_terminals(network) or network.nodes)
        values = [float(node in others) for node in network.nodes]
    elif isinstance(weights, str):
        column = _attribute(network.node_attributes, weights, "node")
        values = [0.0 if value is None else value for value in column]
    elif isinstance(weights, Mapping):
        given = {network._number_of(node, "node in weights"): w for node, w in weights.items()}
        values = [given.get(number, 0.0) for number in range(len(network.nodes))]
    amounts = checks.amounts(values, len(network.nodes), "weights", network._describe_node)
    if not amounts.any():
        raise InputError("weights are all 0")
    return amounts


def has_all_pairs(network: Network) -> bool:
    """Whether its links are just those of `all_pairs`, in that order."""
    count = len(network.nodes)
    return 2 * len(network.ends) == count * (count - 1) and np.array_equal(
        network.ends, all_pairs(count)
    )


def own_p(network: Network) -> Floats:
    if network.p is None and len(network.ends):
        raise InputError("p is missing, and the network does not hold its links' reliabilities")
    return np.empty(0) if network.p is None else network.p


def node_numbers(network: Network, nodes: Iterable[Label]) -> list[int]:
    return [network._numbers[node] for node in nodes]


def node_named(network: Network, name: object, role: str) -> Label:
    """A node as a file or a flag names it, where 7 may be "7" and letter case may differ."""
    node = checks.label(name, f"a {role}")
    if node not in network._numbers:
        matches = network._by_spelling.get(_spelling(node), [])
        if len(matches) == 1:
            return matches[0]
    return network.nodes[network._number_of(node, role)]


def site_data(network: Network, index: int) -> dict[str, object]:
    """A node's coordinates and reliability, under the names that files give them."""
    data: dict[str, object] = {}
    if network.coordinates is not None and not np.isnan(network.coordinates[index, 0]):
        axes = ("lon", "lat") if network.geographic else ("x", "y")
        data.update(zip(axes, network.coordinates[index].tolist(), strict=True))
    if network.node_p is not None:
        data["reliability"] = float(network.node_p[index])
    return data


def describe_link(network: Network, index: int) -> str:
    a, b = network.ends[index]
    return f"link {index} ({shown(network.nodes[a])} - {shown(network.nodes[b])})"


def link_column(network: Network, name: str) -> tuple[object, ...]:
    column = _attribute(network.link_attributes, name, "link") if len(network.ends) else ()
    for index, value in enumerate(column):
        if value is None:
            raise InputError(f"{describe_link(network, index)} has no attribute {name!r}")
    return column


def _spelling(node: Label) -> str:
    import unicodedata

    return unicodedata.normalize("NFC", str(node)).strip().casefold()


def _attribute(columns: Mapping[str, tuple[object, ...]], name: str, kind: str) -> tuple[Any, ...]:
    if name not in columns:
        raise InputError(f"no {kind} has the attribute {name!r}{did_you_mean(name, columns)}")
    return columns[name]


def _columns(given: Attributes | None, count: int, kind: str) -> dict[str, tuple[object, ...]]:
    columns = {name: tuple(values) for name, values in (given or {}).items()}
    for name, values in columns.items():
        if len(values) != count:
            raise InputError(f"attribute {name!r} has {len(values)} values for {count} {kind}s")
    return columns


def _checked_nodes(nodes: Iterable[Label]) -> tuple[Label, ...]:
    if isinstance(nodes, str | bytes) or not np.iterable(nodes):
        raise InputError(f"nodes must be a list of labels, not {shown(nodes)}")
    # The same tuple, so that a copy of a network can tell at once that all nodes are terminals.
    if type(nodes) is tuple and {*map(type, nodes)} <= {str, int} and len({*nodes}) == len(nodes):
        return nodes
    numbers: dict[Label, int] = {}
    for index, node in enumerate(nodes):
        if type(node) not in (str, int):
            node = checks.label(node, f"node {index}")
        if numbers.setdefault(node, index) != index:
            raise InputError(f"duplicate node {shown(node)}: at {numbers[node]} and at {index}")
    return tuple(numbers)


def _number_links(
    links: Any, nodes: tuple[Label, ...] | None
) -> tuple[tuple[Label, ...], NDArray[np.int32]]:
    if isinstance(links, NumberedLinks) and nodes is not None:
        checks.within_limit(len(links.ends), MAX_LINKS, "links")
        return nodes, links.ends
    if isinstance(links, str | bytes) or not np.iterable(links):
        raise InputError(
            f"links must be pairs of nodes, not {shown(links)}; netopt.load_network reads files"
        )
    if isinstance(links, np.ndarray) and links.size:
        if links.ndim != 2 or links.shape[1] != 2:
            raise InputError(f"an array of links must have the shape (m, 2), not {links.shape}")
        checks.within_limit(len(links), MAX_LINKS, "links")
        if nodes is None and links.dtype.kind in "iu":
            labels, positions = np.unique(np.asarray(links).ravel(), return_inverse=True)
            return tuple(labels.tolist()), positions.astype(np.int32).reshape(-1, 2)
        links = links.tolist()

    flat = _flat_ends(links)
    if nodes is None:
        met: list[Any] = list(dict.fromkeys(flat))
        nodes = tuple(sorted(met) if all(type(node) is int for node in met) else met)
    numbers = {node: number for number, node in enumerate(nodes)}
    try:
        return nodes, np.fromiter(map(numbers.__getitem__, flat), np.int32).reshape(-1, 2)
    except KeyError as unknown:
        (node,) = unknown.args
        raise InputError(
            f"link {flat.index(node) // 2} names the unknown node {shown(node)}"
            f"{did_you_mean(node, nodes)}"
        ) from None


def _flat_ends(links: Iterable[Any]) -> list[Label]:
    flat: list[Label] = []
    for index, pair in enumerate(links):
        if index == MAX_LINKS:
            checks.within_limit(index + 1, MAX_LINKS, "or more links")
        try:
            a, b = [] if isinstance(pair, str | bytes | dict) else pair
        except (TypeError, ValueError):
            raise InputError(f"link {index} must be a pair of nodes, not {shown(pair)}") from None
        for end in (a, b):
            plain = type(end) is str or type(end) is int
            flat.append(end if plain else checks.label(end, f"an end of link {index}"))
    return flat
