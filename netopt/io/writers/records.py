"""A network's sites and links as records.

They hold all that the reliability depends on, so that reading them back gives the same figures.
"""

from typing import Any

from netopt.errors import InputError
from netopt.io.cells.risk_lists import risk_cells
from netopt.io.cells.units import length_unit
from netopt.model.checks import Label
from netopt.model.network import Network, link_rates, site_data
from netopt.wording import printable

Record = dict[str, Any]
_AXES = ("lon", "lat", "x", "y")


def network_records(network: Network) -> tuple[list[Record], list[Record]]:
    """Of the sites, less their names and places; and of the links, less their ends."""
    terminals, sources = set(network.terminals), set(network.sources)
    of_links, of_sites = risk_cells(network)
    sites = [
        {"terminal": node in terminals}
        | ({"is_source": node in sources} if sources else {})
        | {key: value for key, value in site_data(network, at).items() if key not in _AXES}
        | ({"risks": of_sites[at]} if of_sites[at] else {})
        for at, node in enumerate(network.nodes)
    ]
    rated = link_rates(network)
    links = [
        rated.data_of(at) | ({"risks": cell} if cell else {}) for at, cell in enumerate(of_links)
    ]
    return sites, links


def unit_record(network: Network) -> Record:
    return {"length_unit": unit} if (unit := length_unit(network)) else {}


def names_as_text(network: Network, format_name: str) -> dict[Label, str]:
    names = {node: printable(node) for node in network.nodes}
    if len(set(names.values())) < len(names):
        raise InputError(
            f"two sites have the same name as text, which {format_name} cannot tell apart"
        )
    return names
