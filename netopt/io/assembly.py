"""The one place where what files hold becomes a network, and where the user is told how."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from netopt.errors import InputError, located
from netopt.io.columns import with_roles
from netopt.io.contents import LINK_TYPES, LINKS, RISKS, SITES, Contents
from netopt.io.given_rates import GivenRates
from netopt.io.links import Linked, read_links
from netopt.io.options import Options
from netopt.io.rates import own_reliabilities, read_rates
from netopt.io.reading import Reading
from netopt.io.risk_json import risk_drafts
from netopt.io.risks import with_risks
from netopt.io.roles import AXES, CHANCES
from netopt.io.sites import near_twins, read_sites
from netopt.io.units import RATE_ROLES
from netopt.model import checks
from netopt.model.checks import Floats, shown
from netopt.model.link_type import LinkType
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
        if any(file.document is not None for file in files[1:]):
            raise InputError("a problem or a result must be the main file, and not one beside it")
        tables = [table for file in files for table in file.tables]
        for table in with_roles(tables, options, self.decisions):
            if other := self.readings.get(table.kind):
                raise InputError(f"{other.table.origin} and {table.origin} both hold {table.kind}")
            self.readings[table.kind] = Reading(table, options, self.decisions)
        roles = {role for reading in self.readings.values() for role in reading.table.roles}
        for role in options.unit:
            if not any(role.endswith(own) for own in roles):
                raise InputError(f"--unit {role}: no column has that role")
        heeded = {"column", "unit"}.union(*(file.heeded for file in files))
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
            listed = risk_drafts(self._risk_file.risks, network, self._risk_file.name)
        if network.risks and (listed is not None or RISKS in self.readings):
            self.decisions.append("--risks takes the place of the file's own risks")
        return with_risks(network, self.readings, linked, listed, self.decisions)

    def linked(self) -> Linked:
        """Its notes are still to be added, by `with_notes`."""
        sites = None
        if reading := self.readings.get(SITES):
            with located(reading.table.origin):
                sites = read_sites(reading)
        if reading := self.readings.get(LINKS):
            with located(reading.table.origin):
                linked = read_links(reading, sites)
        elif sites:
            linked = Linked(sites, {}, no_rows := np.empty(0, np.intp), (no_rows, no_rows))
        else:
            table = next(iter(self.readings.values())).table
            raise InputError(
                f"{table.origin}: this holds {table.kind}, but neither sites nor links"
            )
        self.decisions += near_twins(linked.network.nodes)
        return linked

    def link_types(self) -> list[LinkType] | None:
        """A column called plain `cost` is the cost for each unit of length."""
        if not (reading := self.readings.get(LINK_TYPES)):
            return None
        table, values = reading.table, reading.values
        if "unit_cost" in table:
            table.roles.pop("cost", None)
        if "type" in table:
            table.roles.pop("name", None)
        with located(table.origin):
            checks.within_limit(table.size, checks.MAX_LINK_TYPES, "link types")
            chances = values.reliabilities(self.decisions)
            by_type = {
                "unit_cost": self._prices(reading, "unit_cost" if "unit_cost" in table else "cost"),
                "fixed_cost": np.nan_to_num(self._prices(reading, "fixed_cost")),
            }
            if rates := read_rates(reading):
                fixed = np.where(rates.unit_failure_rate > 0, 0, rates.failure_rate)
                rows = np.arange(table.size)
                chances = own_reliabilities(reading, chances, fixed, rates.repair_hours, rows)
                by_type["failure_rate"] = np.nan_to_num(rates.failure_rate)
                by_type["unit_failure_rate"] = rates.per_length(self.km_per_length)
                by_type["repair_hours"] = rates.repair_hours * rates.fails
            if chances is None:
                raise InputError("the link types have no reliability")
            names = next((table[r] for r in ("type", "name") if r in table), [""] * table.size)
            types = []
            for row, (chance, name) in enumerate(zip(chances.tolist(), names, strict=True)):
                given = {key: float(column[row]) for key, column in by_type.items()}
                if math.isnan(chance) or math.isnan(given["unit_cost"]):
                    lacking = "reliability" if math.isnan(chance) else "cost"
                    raise table.error(row, f"the link type has no {lacking}")
                types.append(LinkType(chance, name=name, **given))
        return types

    @staticmethod
    def _prices(reading: Reading, role: str) -> Floats:
        return (
            reading.values.amounts(role) if role in reading.table else np.zeros(reading.table.size)
        )

    @property
    def km_per_length(self) -> float | None:
        return self.readings[LINKS].km_per_length() if LINKS in self.readings else None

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
