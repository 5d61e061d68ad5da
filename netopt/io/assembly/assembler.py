"""The one place where what files hold becomes a network, and where the user is told how."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from netopt import wording
from netopt.errors import InputError, did_you_mean, located
from netopt.io.assembly.layout import Layout
from netopt.io.assembly.link_types import Menu, read_link_types
from netopt.io.assembly.links import Linked, read_links
from netopt.io.assembly.maps.projected import into_frame, refuse_unknown_scale
from netopt.io.assembly.risks import with_risks
from netopt.io.assembly.sites import near_twins, read_sites
from netopt.io.cells.columns import with_roles
from netopt.io.cells.given_rates import GivenRates
from netopt.io.cells.reading import Reading
from netopt.io.cells.roles import AXES, CHANCES
from netopt.io.cells.status import read_status
from netopt.io.cells.units import RATE_ROLES, unit_in
from netopt.io.contents import LINK_TYPES, LINKS, RISKS, SITES, Contents
from netopt.io.documents.risks import risk_drafts
from netopt.io.options import Options
from netopt.model.checks import shown
from netopt.model.network import Network, changed

_MOST_LISTED = 6
_PHRASES = {(RISKS, "unreliability"): "probability", (SITES, "is_source"): "sources"}


class Assembly:
    """The tables of one or more files, at most one of each kind."""

    def __init__(self, files: Sequence[Contents], options: Options) -> None:
        self.decisions = [decision for file in files for decision in file.decisions]
        self._name = files[0].name
        self._risk_file = next((file for file in files if file.risks is not None), None)
        self.readings: dict[str, Reading] = {}
        # As their own table has them, once that is read.
        self.sites: Network | None = None
        if any(file.document is not None for file in files[1:]):
            raise InputError("a problem or a result must be the main file, and not one beside it")
        tables = [table for file in files for table in file.tables]
        sites = [table for table in tables if table.kind == SITES]
        # The points of the routes' own file, which only tell where its named ends are.
        self._ends_of_routes = sites[1] if options.for_routes and len(sites) == 2 else None
        if self._ends_of_routes:
            tables = [table for table in tables if table is not sites[1]]
        elif len(sites) == 2 and sites[0].frame:
            tables = [table for table in tables if table is not sites[0]]
            self.decisions.append(f"{sites[1].origin} takes the place of the map's own points")
        for table in with_roles(tables, options, self.decisions):
            if other := self.readings.get(table.kind):
                raise InputError(f"{other.table.origin} and {table.origin} both hold {table.kind}")
            self.readings[table.kind] = Reading(table, options, self.decisions)
        roles = {role for reading in self.readings.values() for role in reading.table.roles}
        is_plane = "x" in roles or any(t.frame and not t.frame.geographic for t in tables)
        roles |= {"length"} if is_plane or files[0].document is not None else set()
        roles |= {"unit_cost"} if "cost" in roles else set()
        for role in options.unit:
            if not any(role.endswith(own) for own in roles):
                raise InputError(f"--unit {role}: no column has that role")
        heeded = {"column", "unit"}.union(*(file.heeded for file in files))
        self._given_km = unit_in(options.unit.get("length", "")).km
        if into_frame(self.readings, options.crs):
            heeded.add("crs")
        if "part" not in heeded and (parts := [part for file in files for part in file.parts]):
            heeded.add("part")
            for name in options.part:
                if not any(options.parts_among(file.parts)[name] for file in files):
                    hint = did_you_mean(name, parts) or f"; there are {shown(parts)}"
                    raise InputError(f"there is no layer or folder {shown(name)}{hint}")
        if "status" in roles:
            heeded.add("in_service")
        if links := self.readings.get(LINKS):
            heeded |= {"undirected", "parallel"}
            if links.table.roles.keys() & {"length", "reliability", "cost"}:
                heeded.add("no_link")
        options.refuse_unheeded(heeded)

    def replace_reliabilities(self, kind: str, flag: str) -> None:
        """The caller has its own, so the table's are not read."""
        if reading := self.readings.get(kind):
            reading.replaced_by = flag
            # Beside a rate that is given too, the table may still hold the repair times.
            if reading.drop(*CHANCES, *RATE_ROLES[: -1 if reading.given.has_rate else None]):
                self.decisions.append(f"{flag} takes the place of the {kind}' own reliabilities")

    def give_rates(self, kind: str, rates: GivenRates) -> None:
        """A repair time for links also serves the sites and risks that lack one."""
        if reading := self.readings.get(kind):
            reading.given = rates if rates != GivenRates() else reading.given
            # What netopt saved is the whole of a link's rate, and its reliability only repeats it.
            is_saved = reading.table.is_own and "failure_rate" in reading.table
            if is_saved and rates.has_rate and reading.drop("failure_rate", *CHANCES):
                self.decisions.append("the rates that were given take the place of the file's")
        for other in (SITES, RISKS) if kind != SITES else ():
            if (reading := self.readings.get(other)) and reading.given.repair_hours is None:
                reading.given = reading.given._replace(
                    repair_hours=rates.repair_hours, is_fallback=True
                )

    def with_risks(self, network: Network, layout: Layout | None) -> Network:
        listed = None
        if self._risk_file:
            listed = risk_drafts(
                self._risk_file.risks, network, self._risk_file.name, layout and layout.left_out
            )
        if network.risks and (listed is not None or RISKS in self.readings):
            self.decisions.append("--risks takes the place of the file's own risks")
        if self._given_km and not network.km_per_length:
            network = changed(network, km_per_length=self._given_km)
        plane_km = (self.sites and self.sites.km_per_length) or network.km_per_length
        return with_risks(network, self.readings, layout, listed, plane_km, self.decisions)

    def linked(self) -> Linked:
        """Its notes are still to be added, by `with_notes`."""
        status = None
        if not self._given_km:
            refuse_unknown_scale(self.readings)
        if reading := self.readings.get(SITES):
            with located(reading.table.origin):
                status = read_status(reading)
                self.sites = read_sites(reading)
            has_lengths = LINKS in self.readings and "length" in self.readings[LINKS].table
            frame = reading.table.frame
            km = (frame and frame.km) or (not has_lengths and self._given_km)
            if km and "x" in reading.table:
                self.sites = changed(self.sites, km_per_length=km)
        if reading := self.readings.get(LINKS):
            if (frame := reading.table.frame) and "length" not in reading.table:
                reading.table.frame = frame._replace(km=frame.km or self._given_km)
            with located(reading.table.origin):
                if reading.options.for_routes:
                    return read_links(reading, self._nodes_of_routes(reading), None)
                linked = read_links(reading, self.sites, status)
        elif self.sites:
            linked = Linked.without_links(self.sites)
        else:
            table = next(iter(self.readings.values())).table
            raise InputError(
                f"{table.origin}: this holds {table.kind}, but neither sites nor links"
            )
        has_junctions = linked.layout.drawn and "source" not in self.readings[LINKS].table
        named = self.sites if has_junctions else linked.network
        self.decisions += near_twins(named.nodes if named else ())
        return linked

    def _nodes_of_routes(self, routes: Reading) -> Network | None:
        if not (self._ends_of_routes and "source" in routes.table):
            return None
        options = replace(routes.options, column={}, unit={})
        (table,) = with_roles([self._ends_of_routes], options, [])
        own = read_sites(Reading(table, options, []))
        return Network(
            [],
            own.nodes,
            coordinates=own.coordinates,
            geographic=own.geographic,
            node_attributes=own.node_attributes,
            km_per_length=own.km_per_length,
        )

    def menu(self) -> Menu | None:
        if not (reading := self.readings.get(LINK_TYPES)):
            return None
        with located(reading.table.origin):
            return read_link_types(reading)

    def with_decisions(self, network: Network) -> Network:
        """For a network that has its notes, if any, from elsewhere."""
        fresh = [decision for decision in self.decisions if decision not in network.notes]
        return changed(network, notes=[*dict.fromkeys(fresh), *network.notes]) if fresh else network

    def with_notes(self, network: Network, links_are: str = "") -> Network:
        """The decisions, and last a line on what each column was taken for."""
        sites = self._taken(SITES, {"named by": ["name"], "at": [*AXES[0], *AXES[1]]})
        links = links_are or self._taken(LINKS, {"ends": ["source", "target"]})
        count = len(self.sites.nodes) if self.sites and network.lines else len(network.nodes)
        if junctions := max(len(network.nodes) - count, 0):
            sites += f" and {junctions:,} junctions"
        parts = [
            f"{len(network.nodes) - junctions:,} sites{sites}",
            f"{len(network.ends):,} links{links}",
        ]
        if LINK_TYPES in self.readings:
            parts.append("link types" + self._taken(LINK_TYPES, {"named by": ["type", "name"]}))
        if network.risks:
            taken = self._taken(RISKS, {"named by": ["name"], "ends": ["source", "target"]})
            parts.append(f"{len(network.risks):,} risks{taken}")
        unused = [
            _column(reading, column)
            for reading in self.readings.values()
            for column in reading.unused()
        ]
        if unused:
            parts.append(f"not used: {wording.some(unused, _MOST_LISTED)}")
        line = f"read {'; '.join(parts)} (--column ROLE=HEADING changes this)"
        return changed(network, name=self._name, notes=[*dict.fromkeys(self.decisions), line])

    def _taken(self, kind: str, phrases: dict[str, list[str]]) -> str:
        if not (reading := self.readings.get(kind)):
            return ""
        table = reading.table
        told = {"id", "area", *(role for group in phrases.values() for role in group)}
        phrases = phrases | {
            _PHRASES.get((kind, role), role.replace("_", " ")): [role]
            for role in table.roles
            if role not in told
        }
        said = []
        for phrase, group in phrases.items():
            columns = [_column(reading, table.roles[role]) for role in group if role in table]
            has_own_ends = phrase == "ends" and (
                (table.is_graph and not table.drawing)
                or any(isinstance(column, np.ndarray) for column in table.columns[:1])
            )
            if columns and not has_own_ends:
                said.append(f"{phrase} {' and '.join(columns)}")
        if table.drawing and "length" not in table:
            said.append("length from the line itself")
        if (
            kind == LINKS
            and not table.roles.keys() & {*CHANCES, *RATE_ROLES}
            and not reading.given.has_rate
            and not reading.options.for_design
        ):
            said.append(
                f"reliability {reading.replaced_by}" if reading.replaced_by else "no reliability"
            )
        return f" ({', '.join(said)})" if said else ""


def _column(reading: Reading, column: int) -> str:
    heading = reading.table.headings[column]
    if isinstance(reading.table.columns[column], np.ndarray) and " " in heading:
        return f"from {heading}"  # a reader's own words, not the file's
    return shown(heading) if heading else f"column {column + 1}"
