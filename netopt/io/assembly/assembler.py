"""The one place where what files hold becomes a network, and where the user is told how."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from netopt.errors import InputError, located
from netopt.io.assembly.link_types import Menu, read_link_types
from netopt.io.assembly.links import Linked, read_links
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
        for table in with_roles(tables, options, self.decisions):
            if other := self.readings.get(table.kind):
                raise InputError(f"{other.table.origin} and {table.origin} both hold {table.kind}")
            self.readings[table.kind] = Reading(table, options, self.decisions)
        roles = {role for reading in self.readings.values() for role in reading.table.roles}
        roles |= {"length"} if "x" in roles or files[0].document is not None else set()
        roles |= {"unit_cost"} if "cost" in roles else set()
        for role in options.unit:
            if not any(role.endswith(own) for own in roles):
                raise InputError(f"--unit {role}: no column has that role")
        heeded = {"column", "unit"}.union(*(file.heeded for file in files))
        self._given_km = unit_in(options.unit.get("length", "")).km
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
        for other in (SITES, RISKS) if kind != SITES else ():
            if (reading := self.readings.get(other)) and reading.given.repair_hours is None:
                reading.given = reading.given._replace(
                    repair_hours=rates.repair_hours, is_fallback=True
                )

    def with_risks(self, network: Network, linked: Linked | None) -> Network:
        listed = None
        if self._risk_file:
            listed = risk_drafts(
                self._risk_file.risks, network, self._risk_file.name, linked and linked.left_out
            )
        if network.risks and (listed is not None or RISKS in self.readings):
            self.decisions.append("--risks takes the place of the file's own risks")
        if self._given_km and not network.km_per_length:
            network = changed(network, km_per_length=self._given_km)
        plane_km = (self.sites and self.sites.km_per_length) or network.km_per_length
        return with_risks(network, self.readings, linked, listed, plane_km, self.decisions)

    def linked(self) -> Linked:
        """Its notes are still to be added, by `with_notes`."""
        status = None
        if reading := self.readings.get(SITES):
            with located(reading.table.origin):
                status = read_status(reading)
                self.sites = read_sites(reading)
            has_lengths = LINKS in self.readings and "length" in self.readings[LINKS].table
            if self._given_km and "x" in reading.table and not has_lengths:
                self.sites = changed(self.sites, km_per_length=self._given_km)
        if reading := self.readings.get(LINKS):
            with located(reading.table.origin):
                linked = read_links(reading, self.sites, status)
        elif self.sites:
            linked = Linked.without_links(self.sites)
        else:
            table = next(iter(self.readings.values())).table
            raise InputError(
                f"{table.origin}: this holds {table.kind}, but neither sites nor links"
            )
        self.decisions += near_twins(linked.network.nodes)
        return linked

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
        parts = [f"{len(network.nodes):,} sites{sites}", f"{len(network.ends):,} links{links}"]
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
            more = len(unused) - _MOST_LISTED
            parts.append(
                f"not used: {', '.join(unused[:_MOST_LISTED])}{f' and {more} more' * (more > 0)}"
            )
        line = f"read {'; '.join(parts)} (--column ROLE=HEADING changes this)"
        return changed(network, name=self._name, notes=[*dict.fromkeys(self.decisions), line])

    def _taken(self, kind: str, phrases: dict[str, list[str]]) -> str:
        if not (reading := self.readings.get(kind)):
            return ""
        table = reading.table
        told = {"id", *(role for group in phrases.values() for role in group)}
        phrases = phrases | {
            _PHRASES.get((kind, role), role.replace("_", " ")): [role]
            for role in table.roles
            if role not in told
        }
        said = []
        for phrase, group in phrases.items():
            columns = [_column(reading, table.roles[role]) for role in group if role in table]
            has_own_ends = phrase == "ends" and (
                table.is_graph or isinstance(table.columns[0], np.ndarray)
            )
            if columns and not has_own_ends:
                said.append(f"{phrase} {' and '.join(columns)}")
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
