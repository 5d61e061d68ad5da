"""The cells that name a link's or a site's risks."""

from __future__ import annotations

import re
from collections.abc import Container
from typing import Any

from netopt.io.cells.values import is_missing, refuse_error_cell
from netopt.model.network import Network, risk_members
from netopt.model.risk import Risk, risk_title

_NUMBER = r"[\d.]+(?:e[-+]?\d+)?"
# A saved design has no table of risks, so each name carries its figures.
_WITH_FIGURES = re.compile(rf"\s*(.+?) \[({_NUMBER})(?: a year, ({_NUMBER}) h)?\](?:;|$)", re.S)


def key_of(name: object) -> str:
    """Names match in any letter case, and 7 matches "7" and 7.0."""
    return re.sub(r"^(\d+)\.0$", r"\1", str(name).strip().casefold())


def listed_in(cell: object, known: Container[str]) -> list[str]:
    """Split at semicolons or bars, and then at commas or spaces unless that parts a known name."""
    refuse_error_cell(cell, "the list")
    if isinstance(cell, list | tuple):
        return [str(item) for item in cell if not is_missing(item)]
    names = [] if is_missing(cell) else [str(cell).strip()]
    for separator in ("[;|]", ",", r"\s"):
        parted: list[str] = []
        for name in names:
            parts = [part.strip() for part in re.split(separator, name) if part.strip()]
            is_whole = key_of(name) in known or (
                separator == r"\s" and not all(key_of(part) in known for part in parts)
            )
            parted += [name] if is_whole else parts
        names = parted
    return names


def with_figures_in(cell: object) -> dict[str, dict[str, Any]]:
    """The arguments of each risk's chance, from a cell that `risk_cells` made; else nothing."""
    found, at = {}, 0
    while isinstance(cell, str) and at < len(cell):
        if not (match := _WITH_FIGURES.match(cell, at)):
            return {}
        try:
            first, hours = float(match[2]), match[3] and float(match[3])
        except ValueError:
            return {}
        found[match[1]] = (
            {"failure_rate": first, "repair_hours": hours} if hours else {"probability": first}
        )
        at = match.end()
    return found


def _with_figures(name: str, risk: Risk) -> str:
    if risk.failure_rate:
        return f"{name} [{risk.failure_rate!r} a year, {risk.repair_hours!r} h]"
    return f"{name} [{risk.probability!r}]"


def risk_cells(network: Network) -> tuple[list[str], list[str]]:
    """A cell for each link, and one for each node."""
    of_links: list[list[str]] = [[] for _ in network.ends]
    of_nodes: list[list[str]] = [[] for _ in network.nodes]
    taken: set[str] = set()
    for number, (risk, members) in enumerate(
        zip(network.risks, risk_members(network), strict=True)
    ):
        name = risk_title(number, risk).replace("];", "],").strip() or f"risk {number}"
        while key_of(name) in taken:
            name += f" ({number})"
        taken.add(key_of(name))
        for cells, held in ((of_links, members.links), (of_nodes, members.nodes)):
            for part in held:
                cells[part].append(_with_figures(name, risk))
    return ["; ".join(cell) for cell in of_links], ["; ".join(cell) for cell in of_nodes]
