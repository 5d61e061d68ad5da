"""What a problem asks of each site: a floor of its own, and a limit on its links."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np

from netopt.errors import InputError
from netopt.model import checks
from netopt.model.checks import Floats, Label, shown
from netopt.model.downtime import checked_floor
from netopt.model.network import Network, node_numbers

_Value = TypeVar("_Value")
NO_LIMIT = 2**31 - 1


def _by_site(
    network: Network, given: Any, what: str, check: Callable[[object, str], _Value]
) -> _Value | dict[Label, _Value] | None:
    if not isinstance(given, Mapping):
        return None if given is None else check(given, what)
    numbered = {network._number_of(site, f"site in {what}"): v for site, v in given.items()}
    return {
        network.nodes[site]: check(value, f"{what} of {shown(network.nodes[site])}")
        for site, value in sorted(numbered.items())
    }


def checked_site_floors(network: Network, given: Any) -> float | dict[Label, float] | None:
    floors = _by_site(network, given, "min_site_reliability", checked_floor)
    if floors is not None and not network.sources:
        raise InputError(
            "min_site_reliability needs sources: the sites that the others must reach (--sources)"
        )
    promised = {*network.terminals, *network.sources}
    for site, floor in floors.items() if isinstance(floors, dict) else ():
        if floor and site not in promised:
            raise InputError(f"min_site_reliability names {shown(site)}, which is not a terminal")
    return floors


def checked_degrees(network: Network, given: Any) -> int | dict[Label, int] | None:
    return _by_site(network, given, "max_degree", checks.whole_number)


def site_floors(network: Network, floors: float | dict[Label, float] | None) -> Floats:
    """By site, with 0 for none."""
    found = np.zeros(len(network.nodes))
    if isinstance(floors, dict):
        found[node_numbers(network, floors)] = list(floors.values())
    else:
        found[node_numbers(network, network.terminals)] = floors or 0
    return found


def port_limits(network: Network, limits: int | dict[Label, int] | None) -> Any:
    """By site, with NO_LIMIT for none."""
    given = (
        limits
        if isinstance(limits, dict)
        else dict.fromkeys(network.nodes if limits is not None else (), limits)
    )
    return np.array([min(given.get(site, NO_LIMIT), NO_LIMIT) for site in network.nodes], np.int32)  # type: ignore[type-var]
