"""What a caller supplies beside a file, or in place of what the file has."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from netopt.errors import InputError
from netopt.files import is_source
from netopt.io.assembly.assembler import Assembly
from netopt.io.assembly.length_units import note_bare_figure, with_unit
from netopt.io.cells.given_rates import GivenRates
from netopt.io.contents import RISKS, SITES, Contents
from netopt.io.options import Options
from netopt.io.readers.opening import open_source
from netopt.model.link_type import LinkType, type_arguments
from netopt.model.network import Network, changed, link_rates, node_named, node_rates, overridden

_MULTIPLIES = "the {}' own reliabilities multiply those that the rates give; {} 1 leaves them out"


@dataclass(frozen=True)
class Supplied:
    """`p` and `node_p` may name columns. `risks` is a file, or a list of Risk values."""

    p: Any = None
    node_p: Any = None
    terminals: Any = None
    sources: Any = None
    risks: Any = None
    link_rates: GivenRates = field(default_factory=GivenRates)
    node_rates: GivenRates = field(default_factory=GivenRates)

    @classmethod
    def of(cls, keywords: Mapping[str, Any], **own: Any) -> Supplied:
        """From all the loaders' keywords, once they are checked."""
        return cls(
            sources=keywords.get("sources"),
            risks=keywords.get("risks"),
            link_rates=GivenRates.of(keywords),
            node_rates=GivenRates.of(keywords, "node_"),
            **own,
        )

    def assembly(self, files: list[Contents], options: Options, rated: str) -> Assembly:
        """`rated` is the kind of table that the links' rates are for."""
        if is_source(self.risks):
            files = [*files, open_source(self.risks, options, RISKS)]
        columns = {"link_reliability": self.p, "site_reliability": self.node_p}
        named = {role: value for role, value in columns.items() if isinstance(value, str)}
        if files[0].document is None:
            options = replace(options, column=options.column | named)
        assembly = Assembly(files, options)
        assembly.give_rates(SITES, self.node_rates)
        assembly.give_rates(rated, self.link_rates)
        for kind, flag, value in ((rated, "--p", self.p), (SITES, "--node-p", self.node_p)):
            if value is not None and not isinstance(value, str):
                assembly.replace_reliabilities(kind, flag)
        return assembly

    def on_links(self, network: Network, assembly: Assembly, is_read: bool) -> Network:
        """`is_read`: whether a table has taken the rates and any column's name already."""
        rates = self.link_rates
        p = None if is_read and isinstance(self.p, str) else self.p
        if is_read and p is not None and rates.has_rate:
            return changed(network, p=overridden(network, p).p * network.p)  # type: ignore[operator]
        network = overridden(network, p)
        if is_read or not (rates.has_rate or network.failure_rate is not None):
            return network
        network = with_unit(network, None, rates.km, assembly.decisions)
        if rates.unit_failure_rate and not rates.km:
            note_bare_figure("the failure rate", network.km_per_length, assembly.decisions)
        own = link_rates(network).own_p
        if p is None and rates.has_rate and own is not None and (own < 1).any():
            assembly.decisions.append(_MULTIPLIES.format("links", "--p"))
        return changed(
            network,
            p=own,
            failure_rate=rates.failure_rate if rates.has_rate else network.failure_rate,
            unit_failure_rate=rates.per_length(network.km_per_length),
            repair_hours=network.repair_hours if rates.repair_hours is None else rates.repair_hours,
        )

    def on_type(self, kind: LinkType, km_per_length: float | None) -> LinkType:
        rates = self.link_rates
        given: dict[str, Any] = rates._asdict() | {
            "unit_failure_rate": rates.per_length(km_per_length)
        }
        if not (rates.has_rate or kind.repair_hours):
            return kind
        changes = {key: given[key] for key in rates._fields[:3] if given[key] is not None}
        return LinkType(**type_arguments(kind) | changes)

    def on_sites(self, network: Network, assembly: Assembly) -> Network:
        """Sites' chances and roles, and risks that are no file."""
        is_read, rates = SITES in assembly.readings, self.node_rates
        node_p = None if is_read and isinstance(self.node_p, str) else self.node_p
        if np.isscalar(node_p) and not isinstance(node_p, str) and assembly.sites and network.lines:
            # A junction of lines is no site, and never fails.
            node_p = dict.fromkeys({*assembly.sites.nodes} & {*network.nodes}, node_p)
        if is_read and node_p is not None and rates.has_rate:
            given = overridden(network, node_p=node_p).node_p
            node_p = np.prod([p for p in (given, network.node_p) if p is not None], axis=0)
        network = overridden(network, node_p=node_p)
        if not is_read and rates != GivenRates():
            hours = (
                self.link_rates.repair_hours if rates.repair_hours is None else rates.repair_hours
            )
            own = node_rates(network).own_p
            if node_p is None and own is not None and (own < 1).any():
                assembly.decisions.append(_MULTIPLIES.format("sites", "--node-p"))
            network = changed(
                network,
                node_p=own,
                node_failure_rate=rates.failure_rate
                if rates.has_rate
                else network.node_failure_rate,
                node_repair_hours=network.node_repair_hours if hours is None else hours,
            )
        return overridden(
            network,
            terminals=_named_nodes(network, self.terminals, "terminal"),
            sources=_named_nodes(network, self.sources, "source"),
            risks=None if is_source(self.risks) else self.risks,
        )

    def refuse_idle_repairs(self, network: Network, types: Iterable[LinkType] = ()) -> None:
        """A repair time for which there is no rate would be ignored."""
        has_sites = network.node_failure_rate is not None or self.node_rates.has_rate
        has_any = (
            has_sites
            or self.link_rates.has_rate
            or network.failure_rate is not None
            or any(part.failure_rate for part in network.risks)
            or any(kind.repair_hours for kind in types)
        )
        for rates, is_used, flag in (
            (self.link_rates, has_any, ""),
            (self.node_rates, has_sites, "node-"),
        ):
            if rates.repair_hours is not None and not is_used:
                raise InputError(
                    f"--{flag}repair-hours needs a failure rate, such as --{flag}failure-rate or a "
                    "column 'failures a year'"
                )


def _named_nodes(network: Network, names: Any, role: str) -> Any:
    """Finds nodes by names as typed, in which a number is text."""
    if isinstance(names, str | Mapping) or not np.iterable(names):
        return names
    return [node_named(network, name, role) for name in names]
