"""A problem's candidates from a map of routes: the sites' drops, and roads between junctions."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from netopt import wording
from netopt.errors import InputError, located
from netopt.io.assembly.assembler import Assembly
from netopt.io.assembly.layout import Layout
from netopt.io.assembly.length_units import coordinate_unit, with_gaps_measured
from netopt.io.assembly.links import Linked
from netopt.io.assembly.maps.nodes import Nodes, place_name
from netopt.io.assembly.maps.route_prices import class_factors, own_prices
from netopt.io.assembly.maps.scale import Scale, refuse_two_frames
from netopt.io.assembly.sites import site_limits
from netopt.io.cells.reading import Reading
from netopt.io.cells.roles import CHANCES
from netopt.io.cells.status_words import Status
from netopt.io.cells.units import RATE_ROLES
from netopt.io.contents import LINKS, SITES
from netopt.io.documents.problem import existing_level
from netopt.io.keywords import Distance
from netopt.maps.drops import Feet, find_feet, split_at
from netopt.maps.ground import Floats, Indices
from netopt.maps.lines import Lines, ranges
from netopt.maps.nearness import CrowdedError
from netopt.maps.simplification import contracted, dead_ends, joints_between_alike
from netopt.model.checks import shown
from netopt.model.link_type import LinkType
from netopt.model.network import Network, changed
from netopt.model.numbering import NumberedLinks
from netopt.model.skeleton import lines_of, placed_points

# Of `Scale.widest_miss`, which is 2 km: the usual reach, and the drop that is worth a note.
_REACH, _FAR = 0.5, 0.25
# Of the same: a site this near a route stands on it, and needs no drop.
_ON_ROUTE = 5e-6
_MOST_NAMED = 3


class _Roads(NamedTuple):
    """By link. `amounts` has a column for each of the figures that add up along a road: its length,
    the length that is paid for by the link types, its own price, and its fixed cost."""

    lines: Lines
    ends: Indices
    amounts: Floats
    existing: Indices
    # Its link in the routes' own network; -1 for a drop.
    origins: Indices

    def take(self, links: Any) -> _Roads:
        return _Roads(self.lines.take(links), *(column[links] for column in self[1:]))


def _existing_levels(reading: Reading, linked: Linked, types: list[LinkType]) -> Indices:
    levels, known = np.zeros(len(linked.status), np.intp), {}
    for link, value in enumerate(linked.network.link_attributes.get("existing", ())):
        if (word := str(value)) not in known:
            try:
                known[word] = existing_level(value, types)
            except InputError as error:
                raise reading.table.error(linked.layout.rows[link], error) from None
        levels[link] = known[word]
    # What is not in service must be paid for, whatever was there.
    return np.where(linked.status > Status.IN_SERVICE, 0, levels)


def _allowed_roads(
    reading: Reading, linked: Linked, types: list[LinkType], class_costs: Mapping[str, float]
) -> _Roads:
    network, count = linked.network, len(linked.status)
    placed_points(network, network.ends, "routes need")
    stated = linked.by_role.get("length", np.full(count, np.nan))
    lengths = with_gaps_measured(network, network.ends, stated, network.km_per_length)
    factors = class_factors(reading, class_costs)[linked.layout.rows]
    prices, fixed = (
        own_prices(reading, linked, lengths),
        linked.by_role.get("fixed_cost", 0 * lengths),
    )
    existing = _existing_levels(reading, linked, types)
    is_allowed = np.isfinite(factors) | (existing > 0)
    if not is_allowed.any():
        raise InputError("every route is of a forbidden class")
    paid = np.where(np.isnan(prices), lengths * np.where(np.isfinite(factors), factors, 1), 0)
    amounts = np.nan_to_num(np.column_stack((lengths, paid, prices, fixed)))
    roads = _Roads(
        lines_of(network), network.ends.astype(np.intp), amounts, existing, np.arange(count)
    )
    return roads.take(np.flatnonzero(is_allowed))


def _drop_notes(sites: Network, feet: Feet, scale: Scale, reach: float, far: float) -> list[str]:
    gaps = feet.contacts.gaps

    def listed(rows: Indices) -> str:
        rows = rows[np.argsort(-gaps[rows], kind="stable")]
        named = (f"{shown(sites.nodes[at])} ({scale.text(gaps[at])})" for at in rows[:_MOST_NAMED])
        return ", ".join(named) + " ..." * (len(rows) > _MOST_NAMED)

    notes = []
    if feet.pieces > 1:
        notes.append(
            f"the routes are in {feet.pieces:,} pieces, and each site's drop goes to the largest "
            f"within {scale.text(reach)}, which --reach changes"
            + f"; that is not the nearest for {listed(feet.passed)}"
            * bool(len(feet.passed))
        )
    if len(rows := np.flatnonzero(gaps > far)):
        notes.append(
            f"{wording.counted(len(rows), 'site')} far from any route, with a straight drop that "
            f"may not be possible: {listed(rows)}"
        )
    return notes


def _with_drops(
    roads: _Roads, routes: Network, sites: Network, reach: Distance | None, decisions: list[str]
) -> tuple[_Roads, Floats]:
    """Also the places of the nodes, which are then the sites and after them the junctions."""
    own = placed_points(
        sites, np.arange(len(sites.nodes), dtype=np.int32), "drops to the routes need"
    )
    assert routes.coordinates is not None
    refuse_two_frames(sites.geographic, routes.geographic, "routes")
    scale, count = Scale(routes.geographic, coordinate_unit(routes)), len(own)
    unit = scale.widest_miss(roads.lines.points)
    within = _REACH * unit if reach is None else scale.of(reach, "--reach")
    try:
        feet = find_feet(roads.lines, roads.ends, own, routes.geographic, within)
    except CrowdedError:
        raise CrowdedError(
            "the sites are too far from the routes to be of the same district; check that both "
            "have the same projection, and longitude before latitude"
        ) from None
    decisions += _drop_notes(sites, feet, scale, within, _FAR * unit)
    split = split_at(roads.lines, roads.ends, len(routes.nodes), feet.contacts, routes.geographic)
    places = np.concatenate((own, routes.coordinates, split.new_places))
    number = count + np.arange(len(places) - count)
    standing = np.flatnonzero(feet.contacts.gaps <= _ON_ROUTE * unit)[::-1]
    number[split.nodes[standing]] = standing
    drops = np.column_stack((np.arange(count), number[split.nodes]))
    drops = drops[drops[:, 0] != drops[:, 1]]
    lengths = with_gaps_measured(
        Network(
            [],
            range(len(places)),
            coordinates=places,
            geographic=routes.geographic,
            km_per_length=coordinate_unit(routes),
        ),
        drops.astype(np.int32),
        np.full(len(drops), np.nan),
        routes.km_per_length,
    )
    ends, none = np.concatenate((drops, number[split.ends])), np.zeros(len(drops), np.intp)
    lines = Lines(np.empty((0, 2)), none).followed_by(split.lines).from_end_to_end(places[ends])
    amounts = np.outer(lengths, (1, 1, 0, 0)), roads.amounts[split.wholes] * split.shares[:, None]
    existing, origins = roads.existing[split.wholes], roads.origins[split.wholes]
    return _Roads(
        lines,
        ends,
        np.concatenate(amounts),
        np.append(none, existing),
        np.append(none - 1, origins),
    ), places


def _links_by_row(linked: Linked, origins: Indices, chain_of: Indices, network: Network) -> Layout:
    """Tells risks which candidates a row of the routes has become."""
    old = linked.layout
    own = np.concatenate((np.arange(len(old.rows)), old.repeated[0]))
    rows = np.concatenate((old.rows, old.repeated[1]))[np.argsort(own, kind="stable")]
    counts, is_road = np.bincount(own), origins >= 0
    firsts, counts = (np.cumsum(counts) - counts)[origins[is_road]], counts[origins[is_road]]
    pairs = chain_of[is_road].repeat(counts), rows[ranges(firsts, counts)]
    none, is_idle = np.empty(0, np.intp), np.zeros(len(network.nodes), bool)
    return Layout(network, network.ends, none, pairs, is_idle, network.ends[:0])


def arguments_along(
    assembly: Assembly,
    types: list[LinkType] | None,
    class_costs: Mapping[str, float],
    reach: Distance | None,
) -> dict[str, Any]:
    """Those of a Problem, but for its goals. `apply_prices` must still be called on them."""
    reading, decisions = assembly.readings[LINKS], assembly.decisions
    if not types:
        raise InputError(
            "routes need link types, such as --link-type "
            "unit_cost=1,unit_failure_rate=0.003,repair_hours=14"
        )
    if reading.drop(*RATE_ROLES, *CHANCES):
        decisions.append("the routes' own reliabilities are not used: the link types give them")
    if any(kind.reliability < 1 or kind.failure_rate or kind.fixed_cost for kind in types):
        decisions.append(
            "a link type's reliability, failure rate or fixed cost is for each drop and each road "
            "between junctions, however short; unit_failure_rate and unit_cost go by length"
        )
    linked, sites = assembly.linked(), assembly.sites
    assert sites is not None
    with located(reading.table.origin):
        roads = _allowed_roads(reading, linked, types, class_costs)
    with located(assembly.readings[SITES].table.origin):
        limits = site_limits(assembly.readings[SITES], sites.nodes)
        roads, places = _with_drops(roads, linked.network, sites, reach, decisions)
    is_site = np.arange(len(places)) < len(sites.nodes)
    roads = roads.take(np.flatnonzero(~dead_ends(roads.ends, is_site)))
    if not len(roads.ends):
        raise InputError("no route joins two of the sites")
    # A drop stays a link of its own, so that a summary can tell it from the road.
    kinds = np.where(roads.origins < 0, -1, roads.existing)
    is_passed = joints_between_alike(roads.ends, kinds, len(places)) & ~is_site
    lines, ends, chain_of = contracted(roads.lines, roads.ends, is_passed)
    lengths, paid, prices, fixed = (np.bincount(chain_of, column) for column in roads.amounts.T)
    existing = np.zeros(len(ends), np.intp)
    existing[chain_of] = roads.existing

    is_used = is_site | (np.bincount(ends.ravel(), minlength=len(places)) > 0)
    nodes, junctions = Nodes(sites, sites.geographic), places[is_used & ~is_site]
    nodes.add([*map(place_name, *junctions.T.tolist())], junctions, False)
    network = changed(
        nodes.network(),
        links=NumberedLinks((np.cumsum(is_used) - 1).astype(np.int32)[ends]),
        lines=lines.without_repeats(sites.geographic),
        link_attributes={"length": lengths.tolist()},
        km_per_length=linked.network.km_per_length,
    )
    network = assembly.with_risks(network, _links_by_row(linked, roads.origins, chain_of, network))
    return limits | {
        "network": assembly.with_notes(network),
        "link_types": types,
        "existing": existing,
        "fixed_costs": fixed,
        "route_prices": prices,
        "paid_lengths": paid,
    }
