"""Makes a risk of each stretch along which lines share a trench.

A link's failures are taken as spread evenly along its line. The trench has those of the best line
in it, which every line in it then loses, so that no link's own availability changes.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from netopt.errors import InputError
from netopt.io.assembly.length_units import coordinate_unit
from netopt.io.assembly.maps.nodes import place_name
from netopt.io.assembly.maps.scale import Scale
from netopt.io.keywords import Distance
from netopt.maps.ground import apart
from netopt.maps.nearness import CrowdedError
from netopt.maps.trenches import LEAST_STRETCH, shared_stretches
from netopt.model.checks import Floats
from netopt.model.link_type import LinkType, type_arguments
from netopt.model.network import Network, changed, link_rates, node_numbers
from netopt.model.risk import Risk
from netopt.model.skeleton import link_lengths


def _hazard(p: Any) -> Any:
    return -np.log(np.maximum(p, 1e-300))


class _Trenches:
    """The arguments are by link: its hazard (-ln p), and the failures a year and their hours.

    `hazards` and `downtimes` (hours a year) are what the risks took from each link.
    """

    def __init__(
        self, network: Network, within: Distance, hazards: Floats, rates: Floats, hours: Floats
    ) -> None:
        if network.lines is None:
            raise InputError("--shared-within needs a map with the lines of the links")
        geographic = network.geographic
        self._network, self._scale = network, Scale(geographic, coordinate_unit(network))
        self._distance = self._scale.of(within, "--shared-within")
        try:
            stretches, self._too_short = shared_stretches(network.lines, self._distance, geographic)
        except CrowdedError as error:
            raise CrowdedError(f"{error}; give a smaller --shared-within") from None
        spans = np.maximum(network.lines.lengths(geographic), 1e-300)
        self.hazards, self.downtimes = np.zeros(len(spans)), np.zeros(len(spans))
        self.risks: list[Risk] = []
        self._length, known = 0.0, {risk.name for risk in network.risks}
        for name, (lines, length, _) in zip(self._names(stretches), stretches, strict=True):
            links = list(lines)
            hazard, rate = ((own[links] / spans[links]).min() * length for own in (hazards, rates))
            # A map that netopt wrote has its trenches already.
            if name in known or not (hazard or rate):
                continue
            repair = hours[links].min()
            self.hazards[links] += hazard
            self.downtimes[links] += rate * repair
            self._length += length
            rated = {"failure_rate": rate, "repair_hours": repair} if rate else {}
            self.risks.append(Risk(-np.expm1(-hazard), links, name=name, **rated))

    def _names(self, stretches: list[Any]) -> list[str]:
        network, names = self._network, []
        assert network.coordinates is not None
        needed = set(node_numbers(network, (*network.terminals, *network.sources)))
        for lines, length, middle in stretches:
            ends = np.unique(network.ends[list(lines)])
            gaps = apart(network.coordinates[ends], np.array([middle]), network.geographic)
            sites = [site for site in ends[np.argsort(gaps)].tolist() if site in needed]
            near = f" near {network.nodes[sites[0]]}" if sites else ""
            place = place_name(*(round(axis, 4) for axis in middle))
            names.append(f"trench{near} ({self._scale.text(length)} at {place})")
        return names

    def notes(self) -> list[str]:
        text = self._scale.text
        least = text(LEAST_STRETCH * self._distance)
        found = (
            f"lines run within {text(self._distance)} of each other along {len(self.risks):,} "
            f"stretch(es), {text(self._length)} in all, and each was taken as a risk"
            if self.risks
            else f"no further lines that can fail run within {text(self._distance)} of each other"
        )
        short = f"; left out {self._too_short:,} stretch(es) under {least}, such as crossings"
        return [found + short * bool(self._too_short)]


def with_trenches(network: Network, within: Distance, decisions: list[str]) -> Network:
    rated, nothing = link_rates(network), np.zeros(len(network.ends))
    if network.p is None and network.lines is not None:
        raise InputError("--shared-within needs the links' failure rates or reliabilities")
    own_p = nothing + 1 if rated.own_p is None else rated.own_p
    rates, hours = (nothing if own is None else own for own in rated[1:])
    found = _Trenches(network, within, _hazard(own_p), rates, hours)
    decisions += found.notes()
    left = np.maximum(rates - found.downtimes / np.where(hours > 0, hours, 1), 0)
    has_rates = network.failure_rate is not None
    return changed(
        network,
        p=np.minimum(own_p * np.exp(found.hazards), 1),
        risks=[*network.risks, *found.risks],
        **{"failure_rate": left, "repair_hours": hours} if has_rates else {},
    )


def add_trenches(arguments: dict[str, Any], within: Distance, decisions: list[str]) -> None:
    """To a Problem's arguments. A trench is as good as the best link type that could lie in it."""
    network, own_types = arguments["network"], dict(arguments.get("own_types", {}))
    menus = [own_types.get(link, arguments["link_types"]) for link in range(len(network.ends))]
    if not all(menus):
        return
    lengths = link_lengths(network).tolist()
    best = [
        np.min([(_hazard(t.reliability), t.failure_rate_at(at), t.repair_hours) for t in menu], 0)
        for menu, at in zip(menus, lengths, strict=True)
    ]
    found = _Trenches(network, within, *np.array(best).T)
    decisions += found.notes()

    def relieved(kind: LinkType, link: int) -> LinkType:
        changes = {"reliability": min(kind.reliability * np.exp(found.hazards[link]), 1)}
        if found.downtimes[link]:
            rate = kind.failure_rate_at(lengths[link]) - found.downtimes[link] / kind.repair_hours
            changes |= {"failure_rate": max(rate, 0), "unit_failure_rate": 0}
        return LinkType(**type_arguments(kind) | changes)

    for link in np.flatnonzero(found.hazards + found.downtimes).tolist():
        own_types[link] = [relieved(kind, link) for kind in menus[link]]
    arguments["own_types"] = own_types
    arguments["network"] = changed(network, risks=[*network.risks, *found.risks])
