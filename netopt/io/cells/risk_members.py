"""Risks while their members are being gathered, by whatever names a file has for those."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from netopt.errors import InputError, did_you_mean, located
from netopt.io.cells.risk_lists import key_of
from netopt.model.checks import Label, shown
from netopt.model.network import Network, changed, node_named, node_numbers, risk_members
from netopt.model.risk import Risk

_BETWEEN_ENDS = re.compile(r"\s*(?:<?-+>?|[\u2013\u2014:/~>])\s*|\s+to\s+|\s+")


@dataclass
class Draft:
    """A risk whose members are still being gathered. `facts` are its other arguments."""

    name: str
    place: str
    facts: dict[str, Any] = field(default_factory=dict)
    links: list[Any] = field(default_factory=list)
    nodes: list[Label] = field(default_factory=list)

    def learn(self, facts: Mapping[str, Any]) -> None:
        for key, value in facts.items():
            if (former := self.facts.setdefault(key, value)) != value:
                raise InputError(
                    f"risk {shown(self.name)} has the {key.replace('_', ' ')} {shown(value)}, but "
                    f"{shown(former)} in {self.place}"
                )

    def widen(self, area: Any) -> None:
        """A flood plain may be drawn as several features of one name."""
        import shapely

        parts = shapely.get_parts([self.facts.get("area"), area]).tolist()
        self.facts["area"] = shapely.GeometryCollection(parts) if "area" in self.facts else area


class Names:
    """Finds a network's sites and links by the names that people give them."""

    def __init__(
        self, network: Network, link_ids: Mapping[str, list[int]], left_out: Any = None
    ) -> None:
        """`left_out` has the ends of links that are not in service. A risk may still name them."""
        pairs = [] if left_out is None else left_out.tolist()
        self._left_out = {frozenset(network.nodes[end] for end in pair) for pair in pairs}
        self.network, self.link_ids = network, link_ids
        ids = network.node_attributes.get("id", ())
        self.sites = {key_of(key): node for key, node in zip(ids, network.nodes, strict=False)}
        self.sites |= {key_of(node): node for node in network.nodes}
        self._pairs: set[frozenset[Label]] | None = None

    def site(self, name: object) -> Label:
        try:
            return node_named(self.network, name, "site")
        except InputError:
            if key_of(name) not in self.sites:
                raise
            return self.sites[key_of(name)]

    def between(self, a: object, b: object) -> list[tuple[Label, Label]]:
        ends = self.site(a), self.site(b)
        self._pairs = self._pairs or set(map(frozenset, self.network.links))
        if frozenset(ends) in self._pairs:
            return [ends]
        if frozenset(ends) not in self._left_out:
            raise InputError(f"there is no link between {shown(ends[0])} and {shown(ends[1])}")
        return []

    def links(self, text: str) -> list[Any]:
        """From a link's id, or its two ends with a dash between. Names may hold dashes too."""
        if key_of(text) in self.link_ids:
            return list(self.link_ids[key_of(text)])
        splits = [(text[: m.start()], text[m.end() :]) for m in _BETWEEN_ENDS.finditer(text[:500])]
        known = [ends for ends in splits if all(key_of(end) in self.sites for end in ends)]
        if len(known) > 1:
            raise InputError(f"{shown(text)} could name two links; give the ends in two columns")
        half_known = [ends for ends in splits if any(key_of(end) in self.sites for end in ends)]
        if not half_known:
            hint = (
                did_you_mean(text, self.link_ids) or "; write a link as its two ends, such as A-B"
            )
            raise InputError(f"unknown link {shown(text)}{hint}")
        return self.between(*(known or half_known)[0])

    def centre(self, name: object) -> tuple[float, ...]:
        points, (node,) = self.network.coordinates, node_numbers(self.network, [self.site(name)])
        if points is None or np.isnan(points[node, 0]):
            raise InputError(f"the centre {shown(name)} has no coordinates")
        return tuple(points[node].tolist())


def finished(
    network: Network, drafts: list[Draft], decisions: list[str], has_left_out: bool = False
) -> Network:
    risks, idle = [], []
    for draft in drafts:
        if not (draft.links or draft.nodes or draft.facts.keys() & {"centre", "radius", "area"}):
            idle.append(draft)
            continue
        with located(draft.place):
            risks.append(Risk(links=draft.links, nodes=draft.nodes, name=draft.name, **draft.facts))
    if idle and not risks and not has_left_out:
        raise InputError(
            f"{idle[0].place}: no risk holds anything; name them in a column 'risks' of the links, "
            "or give them the columns 'links', 'from' and 'to', or 'lat', 'lon' and 'radius'"
        )
    network = changed(network, risks=risks)
    held = zip(risks, risk_members(network), strict=True)
    empty = [draft.name for draft in idle] + [
        risk.name for risk, members in held if not any(members)
    ]
    if empty:
        decisions.append(f"{len(empty):,} risk(s) hold no link or site, such as {shown(empty[0])}")
    return network
