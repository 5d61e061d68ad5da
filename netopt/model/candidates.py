"""Candidate links and their lengths, from the forms in which users have them."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from netopt.errors import InputError, LimitError
from netopt.model import checks
from netopt.model.checks import Floats, Label, shown
from netopt.model.geometry import all_pairs
from netopt.model.network import Network
from netopt.model.numbering import NumberedLinks
from netopt.model.skeleton import describe_link

_Value = TypeVar("_Value")


def every_pair(sites: int) -> NumberedLinks:
    if sites > checks.MAX_SITES:
        raise LimitError(
            f"{sites:,} sites are more than the limit of {checks.MAX_SITES:,} for taking every "
            "pair as a candidate; give the candidate links (--links) or a map of routes (--routes)"
        )
    return NumberedLinks(all_pairs(sites))


def _names(nodes: Iterable[Label] | None, count: int) -> list[Label]:
    """Text gives one letter to each site."""
    if isinstance(nodes, str):
        return list(nodes)
    return list(range(count)) if nodes is None else checks.listed(nodes, "nodes")


def site_network(
    coordinates: Any,
    nodes: Iterable[Label] | None,
    links: Iterable[Sequence[Label]] | None,
    geographic: bool,
) -> Network:
    if isinstance(coordinates, Mapping):
        if nodes is not None:
            raise InputError("give the names either as nodes or as the keys of coordinates")
        nodes, coordinates = list(coordinates), list(coordinates.values())
    if not np.iterable(coordinates):
        raise InputError(f"coordinates must be pairs of numbers, not {shown(coordinates)}")
    points: Any = coordinates if hasattr(coordinates, "shape") else list(coordinates)
    names = _names(nodes, len(points))
    pairs = every_pair(len(names)) if links is None else links
    return Network(pairs, names, coordinates=points, geographic=geographic)


def matrix_candidates(values: ArrayLike, nodes: Iterable[Label] | None) -> tuple[Network, Floats]:
    try:
        matrix = np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError("distances must be a square matrix of numbers") from None
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"distances must be a square matrix, but has the shape {matrix.shape}")
    names = _names(nodes, len(matrix))
    if len(names) != len(matrix):
        raise InputError(f"there are {len(names)} nodes for a matrix of {len(matrix)} rows")
    ends = every_pair(len(matrix)).ends
    there, back = matrix[ends[:, 0], ends[:, 1]], matrix[ends[:, 1], ends[:, 0]]
    for pair in np.flatnonzero(
        ~np.isclose(there, back, rtol=1e-9, atol=0, equal_nan=True)
    ).tolist():
        a, b = (shown(names[end]) for end in ends[pair])
        raise InputError(
            f"the distance matrix is not symmetric: {a} to {b} is {there[pair]:.12g}, "
            f"but {b} to {a} is {back[pair]:.12g}"
        )
    offered = there != np.inf
    return Network(NumberedLinks(ends[offered]), names), there[offered]


def positions_of(
    network: Network, by_link: Mapping[Any, _Value] | None, what: str
) -> dict[int, _Value]:
    """Rekeys a mapping whose keys are positions of links or pairs of ends."""
    if by_link is None:
        return {}
    if not isinstance(by_link, Mapping):
        raise InputError(f"{what} must be a mapping from candidate links, not {shown(by_link)}")
    by_ends: dict[tuple[int, ...], list[int]] = {}
    if any(isinstance(key, tuple) for key in by_link):
        for link, ends in enumerate(np.sort(network.ends, axis=1).tolist()):
            by_ends.setdefault(tuple(ends), []).append(link)
    found: dict[int, _Value] = {}
    for key, value in by_link.items():
        if isinstance(key, tuple):
            pair = tuple(sorted(network._number_of(end, f"site in {what}") for end in key))
            links = by_ends.get(pair, [])
            if not links:
                raise InputError(f"{what}: {shown(key)} is not a candidate link")
            if len(links) > 1:
                raise InputError(
                    f"{what}: {shown(key)} has parallel candidates; use one of {links}"
                )
            link = links[0]
        else:
            link = checks.whole_number(key, f"a link in {what}", most=len(network.ends) - 1)
        if link in found:
            raise InputError(f"{what} names {describe_link(network, link)} twice")
        found[link] = value
    return found
