"""The one place where what files hold becomes a network, and where the user is told how."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from netopt.errors import InputError, located
from netopt.io.columns import with_roles
from netopt.io.contents import LINK_TYPES, LINKS, SITES, Contents
from netopt.io.links import Linked, read_links
from netopt.io.options import Options
from netopt.io.reading import Reading
from netopt.io.roles import AXES, CHANCES
from netopt.io.sites import near_twins, read_sites
from netopt.model import checks
from netopt.model.checks import shown
from netopt.model.link_type import LinkType
from netopt.model.network import Network, changed

_MOST_LISTED = 6


class Assembly:
    """The tables of one or more files, at most one of each kind."""

    def __init__(self, files: Sequence[Contents], options: Options) -> None:
        self.decisions = [decision for file in files for decision in file.decisions]
        self._name = files[0].name
        self.readings: dict[str, Reading] = {}
        if any(file.document is not None for file in files[1:]):
            raise InputError("a problem or a result must be the main file, and not one beside it")
        tables = [table for file in files for table in file.tables]
        for table in with_roles(tables, options, self.decisions):
            if other := self.readings.get(table.kind):
                raise InputError(f"{other.table.origin} and {table.origin} both hold {table.kind}")
            self.readings[table.kind] = Reading(table, options, self.decisions)
        heeded = {"column"}.union(*(file.heeded for file in files))
        if links := self.readings.get(LINKS):
            heeded |= {"undirected", "parallel"}
            if links.table.roles.keys() & {"length", "reliability", "cost"}:
                heeded.add("no_link")
        options.refuse_unheeded(heeded)

    def replace_reliabilities(self, kind: str, flag: str) -> None:
        """The caller has its own, so the table's are not read."""
        if reading := self.readings.get(kind):
            reading.replaced_by = flag
            if [reading.table.roles.pop(role) for role in CHANCES if role in reading.table]:
                self.decisions.append(f"{flag} takes the place of the {kind}' own reliabilities")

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
            linked = Linked(sites, {}, np.empty(0, np.intp))
        else:
            origin = self.readings[LINK_TYPES].table.origin
            raise InputError(f"{origin}: this holds link types, but neither sites nor links")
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
            if chances is None:
                raise InputError("the link types have no reliability")
            prices = {
                role: values.amounts(role).tolist() if role in table else [0] * table.size
                for role in ("unit_cost" if "unit_cost" in table else "cost", "fixed_cost")
            }
            names = next((table[r] for r in ("type", "name") if r in table), [""] * table.size)
            types = []
            rows = zip(chances.tolist(), *prices.values(), names, strict=True)
            for row, (chance, unit_cost, fixed_cost, name) in enumerate(rows):
                if math.isnan(chance) or math.isnan(unit_cost):
                    lacking = "reliability" if math.isnan(chance) else "cost"
                    raise table.error(row, f"the link type has no {lacking}")
                types.append(LinkType(chance, unit_cost, np.nan_to_num(fixed_cost), name))
        return types

    def with_notes(self, network: Network, links_are: str = "") -> Network:
        """The decisions, and last a line on what each column was taken for."""
        sites = self._taken(SITES, {"named by": ["name"], "at": [*AXES[0], *AXES[1]]})
        links = links_are or self._taken(LINKS, {"ends": ["source", "target"]})
        parts = [f"{len(network.nodes):,} sites{sites}", f"{len(network.ends):,} links{links}"]
        if LINK_TYPES in self.readings:
            parts.append("link types" + self._taken(LINK_TYPES, {"named by": ["type", "name"]}))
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
            role.replace("_", " "): [role] for role in table.roles if role not in told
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
            and not table.roles.keys() & set(CHANCES)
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
