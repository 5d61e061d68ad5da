"""Risks from a table of them, and from the columns in which links and sites name them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from netopt.errors import InputError, did_you_mean, located
from netopt.io.assembly.layout import Layout
from netopt.io.assembly.risk_table import read_risk_table
from netopt.io.cells.reading import Reading
from netopt.io.cells.risk_lists import key_of, listed_in, with_figures_in
from netopt.io.cells.risk_members import Draft, Names, finished
from netopt.io.cells.roles import spelling
from netopt.io.cells.values import is_missing
from netopt.io.contents import LINKS, RISKS, SITES
from netopt.model.checks import shown
from netopt.model.network import Network

_LINK_IDS = (
    "id",
    "name",
    "label",
    "link",
    "linkid",
    "linkname",
    "cable",
    "cableid",
    "line",
    "span",
)


def _link_ids(links: Reading, links_by_row: list[list[int]]) -> dict[str, list[int]]:
    table = links.table
    found: dict[str, list[int]] = {}
    for column, heading in enumerate(table.headings):
        if spelling(heading) in _LINK_IDS and column not in table.roles.values():
            for cell, own in zip(table.columns[column], links_by_row, strict=True):
                if not is_missing(cell):
                    found.setdefault(key_of(cell), []).extend(own)
    return found


def _mentions(
    readings: Mapping[str, Reading], network: Network, links_by_row: list[list[int]], names: Names
) -> Iterator[tuple[Reading, int, object, str, object]]:
    """Each cell that may name risks: its table and row, and the list and the member it is for."""
    if (sites := readings.get(SITES)) and "risks" in sites.table:
        for row, (cell, node) in enumerate(zip(sites.table["risks"], network.nodes, strict=False)):
            yield sites, row, cell, "nodes", node
    if not (links := readings.get(LINKS)):
        return
    if "risks" in links.table:
        cells = list(links.table["risks"])
        for row, own in enumerate(links_by_row):
            for link in own:
                yield links, row, cells[row], "links", link
    for end in ("source", "target"):
        if f"{end}_risks" in links.table:
            pairs = zip(links.table[f"{end}_risks"], links.table[end], strict=True)
            for row, (cell, site) in enumerate(pairs):
                yield links, row, cell, "nodes", names.site(site)


def with_risks(
    network: Network,
    readings: Mapping[str, Reading],
    layout: Layout | None,
    listed: list[Draft] | None,
    plane_km: float | None,
    decisions: list[str],
) -> Network:
    """`layout` is what the table of links gave, if any. `listed` are risks that came as JSON.

    `plane_km` is the unit of the sites' x and y, where it is known.
    """
    table = readings.get(RISKS)
    is_named = any(role.endswith("risks") for r in readings.values() for role in r.table.roles)
    if not (table or listed or is_named):
        return network
    links = readings.get(LINKS)
    links_by_row = layout.links_by_row(links.table.size) if links and layout else []
    names = Names(
        network,
        _link_ids(links, links_by_row) if table and links else {},
        layout and layout.left_out,
    )
    drafts = {key_of(draft.name or draft.place): draft for draft in listed or ()}
    for draft in listed or ():
        if drafts[key_of(draft.name or draft.place)] is not draft:
            drafts[draft.place] = draft
    if table:
        with located(table.table.origin):
            drafts |= read_risk_table(table, names, plane_km)
    unpriced: dict[str, None] = {}
    for reading, row, cell, members, member in _mentions(readings, network, links_by_row, names):
        place = f"{reading.table.origin}: {reading.table.place(row)}"
        with located(place):
            figures = with_figures_in(cell)
            for name in figures or listed_in(cell, drafts):
                if name in figures:
                    drafts.setdefault(key_of(name), Draft(name, place, figures[name]))
                if key_of(name) in drafts:
                    getattr(drafts[key_of(name)], members).append(member)
                elif table or listed is not None:
                    known = [draft.name for draft in drafts.values()]
                    raise InputError(f"unknown risk {shown(name)}{did_you_mean(name, known)}")
                else:
                    unpriced[name] = None
    if unpriced:
        decisions.append(
            f"{len(unpriced):,} risk(s) are named, such as {shown(next(iter(unpriced)))}, but are "
            "not counted; --risks FILE gives their probabilities or rates"
        )
    return finished(
        network, list(drafts.values()), decisions, bool(layout and len(layout.left_out))
    )
