"""A map's nodes: the sites that were given, and those that its lines add."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from netopt.model import checks
from netopt.model.checks import Floats, Label
from netopt.model.frozen import replaced
from netopt.model.network import Network, changed, node_rates


def place_name(x: float, y: float) -> str:
    return f"{round(x, 7) + 0.0:.12g} {round(y, 7) + 0.0:.12g}"


class Nodes:
    """`places` has NaN for a node that is nowhere yet."""

    def __init__(self, sites: Network | None, geographic: bool) -> None:
        self.sites, self.geographic = sites, geographic
        self.names: list[Label] = list(sites.nodes) if sites else []
        own = sites.coordinates if sites else None
        self.places: Floats = np.full((len(self.names), 2), np.nan) if own is None else own.copy()
        self._terminals: list[Label] = []

    def add(self, names: Sequence[Label], places: Floats, are_sites: Any) -> None:
        taken = set(self.names)
        for name, is_site in zip(names, np.broadcast_to(are_sites, len(names)), strict=True):
            while name in taken:
                name = f"{name}'"
            taken.add(name)
            self.names.append(name)
            self._terminals += [name] if is_site else []
        self.places = np.concatenate((self.places, places))

    def network(self) -> Network:
        """Without links. What was added beside given sites is relays that never fail."""
        checks.within_limit(len(self.names), checks.MAX_NODES, "sites and junctions")
        is_placed = not np.isnan(self.places).all()
        where = {"coordinates": self.places if is_placed else None, "geographic": self.geographic}
        if (sites := self.sites) is None:
            bare = Network([], self.names, terminals=self._terminals or None, **where)  # type: ignore[arg-type]
            return replaced(bare, _names_terminals=False)
        added = len(self.names) - len(sites.nodes)
        padded = {
            key: None if values is None else np.append(values, np.full(added, blank))
            for key, values, blank in (
                ("node_p", node_rates(sites).own_p, 1),
                ("node_failure_rate", sites.node_failure_rate, 0),
                ("node_repair_hours", sites.node_repair_hours, 0),
                ("weights", sites.weights, 0),
            )
        }
        attributes = {key: [*own, *[None] * added] for key, own in sites.node_attributes.items()}
        return changed(
            sites,
            nodes=self.names,
            node_attributes=attributes,
            weight_name=sites.weight_name,
            **padded,
            **where,
        )
