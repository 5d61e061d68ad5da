"""A design along routes, as trenches: their lengths by type, and the stretches that lose most."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from netopt import wording
from netopt.analysis.stretches import Stretches
from netopt.cli.terminal import print_table
from netopt.io.cells.units import length_unit
from netopt.maps.ground import wrapped
from netopt.model.network import Network, weight_title
from netopt.model.results import DesignResult, built_kinds, built_network
from netopt.model.skeleton import lines_of, link_lengths

_MOST_NAMED = 3


def length_heading(title: str, network: Network) -> str:
    return f"{title} ({unit})" if (unit := length_unit(network)) else title


def print_trenches(result: DesignResult, stretches: Stretches) -> None:
    network, kinds = built_network(result), np.array(built_kinds(result), object)
    lengths, costs = np.array([(link.length, link.cost) for link in result.links]).T
    groups = {kind: kinds == kind for kind in dict.fromkeys(kinds)}
    is_bare = stretches.is_unprotected
    if len(groups) > 1:
        groups["total"] = np.ones(len(kinds), bool)

    def sums(own: NDArray[np.bool_]) -> Iterator[str]:
        for part in own, own & ~is_bare, own & is_bare:
            yield f"{lengths[part].sum():,.3f}"
        yield wording.amount(costs[own].sum())

    rows = [(kind, *sums(own)) for kind, own in groups.items()]
    header = ("type", length_heading("length", network), "protected", "unprotected", "cost")
    print_table("Trenches (protected: no one cut there loses a site)", header, rows, left=1)


def print_stretches(network: Network, stretches: Stretches, top: int) -> None:
    if not stretches.found:
        return
    assert network.p is not None
    lines, lengths, rows = lines_of(network), link_lengths(network), []
    for stretch in stretches.found[:top]:
        lost = [network.nodes[site] for site in stretches.lost_to(stretch)]
        middle = lines.take([stretch.links[len(stretch.links) // 2]])
        place = middle.points_along(np.array([0.5]), network.geographic)[0]
        x, y = (wrapped(place) if network.geographic else place)[0]
        rows.append(
            (
                wording.some(lost, _MOST_NAMED),
                f"{x:.5f} {y:.5f}" if network.geographic else f"{x:.7g} {y:.7g}",
                wording.amount(stretch.weight),
                f"{lengths[stretch.links].sum():,.3f}",
                wording.downtime(1 - network.p[stretch.links].prod()),
            )
        )
    header = (
        "sites cut off",
        "near (lon lat)" if network.geographic else "near (x y)",
        weight_title(network),
        length_heading("length", network),
        "down a year",
    )
    more = f" ({top} of {len(stretches.found):,})" * (len(stretches.found) > top)
    print_table(f"The stretches whose cut loses most{more}", header, rows, left=2)
