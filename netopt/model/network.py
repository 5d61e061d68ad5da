"""Nodes and undirected links."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from netopt.errors import InputError, did_you_mean
from netopt.maps.lines import Lines
from netopt.model import checks
from netopt.model.checks import MAX_NODES, Floats, Label, shown
from netopt.model.exposure import Members, SettledRisks, members_of
from netopt.model.frozen import Frozen, fields_of, replaced
from netopt.model.geometry import all_pairs, checked_coordinates, checked_lines
from netopt.model.interchange import is_networkx, networkx_parts
from netopt.model.numbering import NumberedLinks, checked_nodes, number_links
from netopt.model.rates import Rated, refuse_half_a_rate
from netopt.model.risk import Risk, chance_arguments, checked_risks, risk_title
from netopt.model.skeleton import (
    attribute,
    describe_link,
    describe_node,
    link_amounts,
    link_column,
    link_lengths,
)

if TYPE_CHECKING:
    import networkx as nx

NetworkLike: TypeAlias = "Network | nx.Graph[Any] | Iterable[Sequence[Label]] | NDArray[Any]"
LinkP: TypeAlias = float | str | ArrayLike
NodeP: TypeAlias = float | str | Mapping[Any, float] | ArrayLike
Attributes: TypeAlias = Mapping[str, Sequence[object]]


# What pickles of earlier releases lack.
_ADDED_FIELDS: dict[str, Any] = {"sources": (), "risks": (), "weight_name": ""} | dict.fromkeys(
    (
        "failure_rate",
        "repair_hours",
        "node_failure_rate",
        "node_repair_hours",
        "weights",
        "km_per_length",
        "lines",
    )
)
# The arguments that decide what a risk holds.
_PLACING = {"links", "nodes", "coordinates", "geographic", "lines", "risks"}


class Network(Frozen):
    """Nodes and undirected links, which may be parallel, with what is known about them.

    `nodes` is needed only to fix the order or to add nodes without links. Without it, whole numbers
    are sorted and other labels come in order of appearance. `p`, `terminals`, `node_p`, `sources`,
    `risks` and `weights` are the defaults for the functions that take a network. `notes` tells what
    a file reader had to decide. `km_per_length` is the unit of the lengths: 0.001 for metres.
    `lines` has each link's route as points from its first end to its second, or None for a link
    that runs straight.

    A link fails `unit_failure_rate * length + failure_rate` times a year while it is up, and is
    then down for `repair_hours`. That gives `p`, and `node_failure_rate` and `node_repair_hours`
    give `node_p`. A chance that is given as well multiplies it.

    >>> Network([("a", "b")], failure_rate=1, repair_hours=974).p.round(9).tolist()
    [0.9]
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
    failure_rate: Floats | None
    repair_hours: Floats | None
    node_failure_rate: Floats | None
    node_repair_hours: Floats | None
    weights: Floats | None
    weight_name: str
    km_per_length: float | None
    lines: Lines | None
    # Terminals that were named stay so whatever the sources. The others are all sites but those.
    _names_terminals: bool

    _uncompared = ("weight_name", "notes", "km_per_length", "_names_terminals")

    def __init__(
        self,
        links: Iterable[Sequence[Label]] | NDArray[Any] | nx.Graph[Any] | NumberedLinks,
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
        risks: Iterable[Risk] | SettledRisks = (),
        failure_rate: LinkP | None = None,
        unit_failure_rate: LinkP | None = None,
        repair_hours: LinkP | None = None,
        node_failure_rate: NodeP | None = None,
        node_repair_hours: NodeP | None = None,
        weights: NodeP | None = None,
        weight_name: str = "",
        km_per_length: float | None = None,
        lines: Lines | Iterable[ArrayLike | None] | None = None,
    ) -> None:
        if is_networkx(links):
            if nodes is not None:
                raise InputError("a NetworkX graph has its own nodes; leave `nodes` out")
            own = networkx_parts(links)
            links, nodes, name = own["links"], own["nodes"], name or own["name"]
            link_attributes = own["link_attributes"] | _columns(link_attributes, len(links), "link")
            node_attributes = own["node_attributes"] | _columns(node_attributes, len(nodes), "node")
            if coordinates is None:
                coordinates, geographic = own.get("coordinates"), own.get("geographic", False)
        labels, ends = number_links(links, None if nodes is None else checked_nodes(nodes))
        if not labels:
            raise InputError("the network has no nodes")
        checks.within_limit(len(labels), MAX_NODES, "nodes")
        self._fill(
            nodes=labels,
            ends=ends,
            link_attributes=_columns(link_attributes, len(ends), "link"),
            node_attributes=_columns(node_attributes, len(labels), "node"),
            geographic=bool(geographic) and coordinates is not None,
            coordinates=None
            if coordinates is None
            else checked_coordinates(coordinates, labels, bool(geographic)),
            name=checks.text(name, "name"),
            notes=(notes,) if isinstance(notes, str) else tuple(checks.listed(notes, "notes")),
            km_per_length=None
            if km_per_length is None
            else checks.amount(checks.positive(km_per_length, "km_per_length"), "km_per_length"),
        )
        if lines is not None and coordinates is None:
            raise InputError("lines need the coordinates of the nodes")
        self._fill(lines=None if lines is None else checked_lines(lines, len(ends), geographic))
        # The empty tuple is what a network without sources has. An empty list is likelier a slip.
        has_none = sources is None or (type(sources) is tuple and not sources)
        self._fill(sources=() if has_none else self._in_node_order(sources, "source"))
        self._fill(
            terminals=usual_terminals(self) if terminals is None else self._terminals(terminals),
            _names_terminals=terminals is not None,
        )
        self._fill_links(p, failure_rate, unit_failure_rate, repair_hours)
        self._fill_nodes(node_p, node_failure_rate, node_repair_hours)
        self._fill_weights(weights, checks.text(weight_name, "weight_name"))
        if isinstance(risks, SettledRisks):
            self._fill(risks=risks.risks, _risk_members=risks.members)
            return
        self._fill(risks=tuple(map(self._by_names, checked_risks(risks))))
        if self.risks:
            risk_members(self)

    def _fill_links(
        self, p: LinkP | None, rate: LinkP | None, unit_rate: LinkP | None, hours: LinkP | None
    ) -> None:
        rated = Rated(None if p is None else self._link_p(p), None, None)
        refuse_half_a_rate(rate is not None or unit_rate is not None, hours is not None)
        if hours is not None:
            rates = link_amounts(self, 0 if rate is None else rate, "failure_rate")
            if unit_rate is not None:
                rates += link_amounts(self, unit_rate, "unit_failure_rate") * link_lengths(self)
            repairs = link_amounts(self, hours, "repair_hours")
            rated = Rated.of(rated.p, rates, repairs, partial(describe_link, self))
        self._fill(**rated._asdict())

    def _fill_nodes(self, p: NodeP | None, rate: NodeP | None, hours: NodeP | None) -> None:
        rated = Rated(None if p is None else self._node_p(p), None, None)
        refuse_half_a_rate(rate is not None, hours is not None, "node_")
        if rate is not None and hours is not None:
            rates = node_amounts(self, rate, "node_failure_rate")
            repairs = node_amounts(self, hours, "node_repair_hours")
            rated = Rated.of(rated.p, rates, repairs, partial(describe_node, self))
        never_fail = rated.p is None or rated.p.min() == 1
        self._fill(
            node_p=None if never_fail else rated.p,
            node_failure_rate=None if never_fail else rated.failure_rate,
            node_repair_hours=None if never_fail else rated.repair_hours,
        )

    def _fill_weights(self, weights: NodeP | None, name: str) -> None:
        amounts = None if weights is None else node_amounts(self, weights, "weights")
        if amounts is not None and not amounts.any():
            raise InputError("weights are all 0")
        name = name or (weights if isinstance(weights, str) else "")
        self._fill(weights=amounts, weight_name="" if weights is None else name)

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
        self._fill(**(_ADDED_FIELDS | fields))
        if "_names_terminals" not in fields:
            self._fill(_names_terminals=self.terminals != usual_terminals(self))
        if "ends" not in fields:
            self._fill(ends=all_pairs(len(self.nodes)))

    @cached_property
    def _numbers(self) -> dict[Label, int]:
        return {node: number for number, node in enumerate(self.nodes)}

    @cached_property
    def _by_id(self) -> dict[str, Label]:
        """The nodes that have an attribute "id" of their own, by its spelling."""
        ids = [
            None if key is None else _spelling(key) for key in self.node_attributes.get("id", ())
        ]
        counts = Counter(ids)
        pairs = zip(ids, self.nodes, strict=False)
        return {key: node for key, node in pairs if key is not None and counts[key] == 1}

    def _name_of(self, node: Label) -> Label:
        """A node may go by its id wherever by its name. The name comes first."""
        return node if node in self._numbers else self._by_id.get(_spelling(node), node)

    def _number_of(self, node: object, role: str) -> int:
        number = self._numbers.get(self._name_of(checks.label(node, f"a {role}")))
        if number is None:
            raise InputError(f"unknown {role}: {shown(node)}{did_you_mean(node, self.nodes)}")
        return number

    def _by_names(self, risk: Risk) -> Risk:
        if not self._by_id:
            return risk
        links = [
            link if isinstance(link, int) else tuple(map(self._name_of, link))
            for link in risk.links
        ]
        nodes = tuple(map(self._name_of, risk.nodes))
        is_same = (tuple(links), nodes) == (risk.links, risk.nodes)
        return risk if is_same else replaced(risk, links=tuple(links), nodes=nodes)

    @cached_property
    def _by_spelling(self) -> dict[str, list[Label]]:
        found: dict[str, list[Label]] = {}
        for node in self.nodes:
            found.setdefault(_spelling(node), []).append(node)
        return found

    def _link_p(self, p: LinkP) -> Floats:
        values, what = (
            (link_column(self, p), f"attribute {p!r}") if isinstance(p, str) else (p, "p")
        )
        return checks.probabilities(values, len(self.ends), what, partial(describe_link, self))

    def _node_p(self, node_p: NodeP) -> Floats | None:
        """None where no node fails. A node that a mapping or an attribute omits does not fail."""
        values = node_values(self, node_p, "node_p", omitted=1.0)
        place = partial(describe_node, self)
        chances = checks.probabilities(values, len(self.nodes), "node_p", place)
        return None if chances.min() == 1 else chances

    def _terminals(self, terminals: Iterable[Label]) -> tuple[Label, ...]:
        return self.nodes if terminals is self.nodes else self._in_node_order(terminals, "terminal")

    def _in_node_order(self, nodes: Any, role: str) -> tuple[Label, ...]:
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
        return members_of(self.risks, self._numbers, self)


def as_network(network: NetworkLike) -> Network:
    return network if isinstance(network, Network) else Network(network)


def changed(network: Network, **changes: Any) -> Network:
    """A copy with some of the constructor's arguments replaced.

    A new `p` or `node_p` takes the place of the rates too, and new weights that of their name.
    New links have no lines, unless those are given too.
    """
    fields = fields_of(network)
    fields["links"] = NumberedLinks(fields.pop("ends"))
    is_named = fields.pop("_names_terminals")
    fields["terminals"] = network.terminals or None
    for prefix, rated in (("", link_rates(network)), ("node_", node_rates(network))):
        fields[prefix + "p"] = rated.own_p
        if prefix + "p" in changes:
            fields[prefix + "failure_rate"] = fields[prefix + "repair_hours"] = None
    if "weights" in changes:
        fields["weight_name"] = ""
    if "links" in changes:
        fields["lines"] = None
    if network.risks and _PLACING.isdisjoint(changes):
        fields["risks"] = SettledRisks(network.risks, risk_members(network))
    copy = Network(**(fields | changes))
    if not is_named and "terminals" not in changes:
        copy._fill(_names_terminals=False)
        if copy.sources != network.sources:
            sites = {*network.terminals, *network.sources} - {*copy.sources}
            copy._fill(terminals=tuple(node for node in copy.nodes if node in sites))
    return copy


def overridden(
    network: Network,
    p: LinkP | None = None,
    terminals: Iterable[Label] | None = None,
    node_p: NodeP | None = None,
    sources: Iterable[Label] | None = None,
    risks: Iterable[Risk] | None = None,
    weights: NodeP | None = None,
) -> Network:
    """With the arguments of `reliability` in place of its own; None keeps its own."""
    given = {"p": p, "terminals": terminals, "node_p": node_p}
    given |= {"sources": sources, "risks": risks, "weights": weights}
    changes = {key: value for key, value in given.items() if value is not None}
    return changed(network, **changes) if changes else network


def link_rates(network: Network) -> Rated:
    return Rated(network.p, network.failure_rate, network.repair_hours)


def node_rates(network: Network) -> Rated:
    return Rated(network.node_p, network.node_failure_rate, network.node_repair_hours)


def usual_terminals(network: Network) -> tuple[Label, ...]:
    """All nodes but the sources."""
    if not (sources := set(network.sources)):
        return network.nodes
    return tuple(node for node in network.nodes if node not in sources)


def names_terminals(network: Network) -> bool:
    """Whether a file that holds the network must list its terminals."""
    return network._names_terminals or network.terminals != usual_terminals(network)


def risk_members(network: Network) -> list[Members]:
    return network._risk_members


def risks_among(network: Network, kept: Sequence[int]) -> list[Risk]:
    """The risks of a network of just these links. One that then holds nothing is left out."""
    position = {link: at for at, link in enumerate(kept)}
    found = []
    for number, (risk, members) in enumerate(
        zip(network.risks, risk_members(network), strict=True)
    ):
        links = sorted(position[link] for link in members.links & position.keys())
        if links or members.nodes:
            name, nodes = (
                risk_title(number, risk),
                [network.nodes[n] for n in sorted(members.nodes)],
            )
            found.append(Risk(links=links, nodes=nodes, name=name, **chance_arguments(risk)))
    return found


def node_values(network: Network, given: NodeP, what: str, omitted: float) -> object:
    """One for each node, from a mapping or an attribute's name. Anything else passes unchanged."""
    if isinstance(given, str):
        column = attribute(network.node_attributes, given, "node")
        return [omitted if value is None else value for value in column]
    if isinstance(given, Mapping):
        by_number = {network._number_of(node, f"node in {what}"): v for node, v in given.items()}
        return [by_number.get(number, omitted) for number in range(len(network.nodes))]
    return given


def node_amounts(network: Network, given: NodeP, what: str) -> Floats:
    values = node_values(network, given, what, omitted=0.0)
    return checks.amounts(values, len(network.nodes), what, partial(describe_node, network))


def site_weights(network: Network) -> Floats:
    """Without weights of its own, a terminal counts 1, unless it is a source, and a relay 0."""
    if network.weights is not None:
        return network.weights
    counted = (
        {*network.terminals} - {*network.sources} or {*network.terminals} or {*network.sources}
    )
    return np.array([node in counted for node in network.nodes], float)


def weight_shares(network: Network) -> Floats:
    """They add up to 1. The largest is divided out first, so that the sum cannot overflow."""
    weights = site_weights(network)
    weights = weights / weights.max()
    shares: Floats = weights / weights.sum()
    return shares


def weight_title(network: Network) -> str:
    """What the weights count, such as "customers"."""
    return "sites" if network.weights is None else network.weight_name or "weight"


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
    """A node's coordinates, chance and weight, under the names that files give them."""
    data: dict[str, object] = {}
    if network.coordinates is not None and not np.isnan(network.coordinates[index, 0]):
        axes = ("lon", "lat") if network.geographic else ("x", "y")
        data.update(zip(axes, network.coordinates[index].tolist(), strict=True))
    data |= node_rates(network).data_of(index)
    if network.weights is not None:
        key = "customers" if counts_customers(network) else "weight"
        data[key] = float(network.weights[index])
    return data


def counts_customers(network: Network) -> bool:
    name = network.weight_name.casefold()
    return any(word in name for word in ("customer", "subscriber", "consumer"))


def _spelling(node: Label) -> str:
    import unicodedata

    return unicodedata.normalize("NFC", str(node)).strip().casefold()


def _columns(given: Attributes | None, count: int, kind: str) -> dict[str, tuple[object, ...]]:
    if given is not None and not hasattr(given, "items"):
        raise InputError(f"{kind}_attributes must be a mapping by name, not {shown(given)}")
    columns = {}
    for name, values in () if given is None else given.items():
        if not np.iterable(values):
            raise InputError(f"attribute {name!r} must be a list, not {shown(values)}")
        columns[name] = values = tuple(values)
        if len(values) != count:
            raise InputError(f"attribute {name!r} has {len(values)} values for {count} {kind}s")
    return columns
