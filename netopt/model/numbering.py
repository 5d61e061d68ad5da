"""Turns the labels at the ends of links into positions."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netopt.errors import InputError, did_you_mean
from netopt.model import checks
from netopt.model.checks import MAX_LINKS, Label, shown


class NumberedLinks(NamedTuple):
    """Links given by the positions of their ends in `nodes`, by a caller that has checked them."""

    ends: NDArray[np.int32]


def checked_nodes(nodes: Iterable[Label]) -> tuple[Label, ...]:
    if isinstance(nodes, str | bytes) or not np.iterable(nodes):
        raise InputError(f"nodes must be a list of labels, not {shown(nodes)}")
    # The same tuple, so that a copy of a network can tell at once that all nodes are terminals.
    if type(nodes) is tuple and {*map(type, nodes)} <= {str, int} and len({*nodes}) == len(nodes):
        return nodes
    numbers: dict[Label, int] = {}
    for index, node in enumerate(nodes):
        if type(node) not in (str, int):
            node = checks.label(node, f"node {index}")
        if numbers.setdefault(node, index) != index:
            raise InputError(f"duplicate node {shown(node)}: at {numbers[node]} and at {index}")
    return tuple(numbers)


def number_links(
    links: Any, nodes: tuple[Label, ...] | None
) -> tuple[tuple[Label, ...], NDArray[np.int32]]:
    if isinstance(links, NumberedLinks) and nodes is not None:
        checks.within_limit(len(links.ends), MAX_LINKS, "links")
        return nodes, links.ends
    if isinstance(links, str | bytes) or not np.iterable(links):
        raise InputError(
            f"links must be pairs of nodes, not {shown(links)}; netopt.load_network reads files"
        )
    if isinstance(links, np.ndarray) and links.size:
        if links.ndim != 2 or links.shape[1] != 2:
            raise InputError(f"an array of links must have the shape (m, 2), not {links.shape}")
        checks.within_limit(len(links), MAX_LINKS, "links")
        if nodes is None and links.dtype.kind in "iu":
            labels, positions = np.unique(np.asarray(links).ravel(), return_inverse=True)
            return tuple(labels.tolist()), positions.astype(np.int32).reshape(-1, 2)
        links = links.tolist()

    flat = _flat_ends(links)
    if nodes is None:
        met: list[Any] = list(dict.fromkeys(flat))
        nodes = tuple(sorted(met) if all(type(node) is int for node in met) else met)
    numbers = {node: number for number, node in enumerate(nodes)}
    try:
        return nodes, np.fromiter(map(numbers.__getitem__, flat), np.int32).reshape(-1, 2)
    except KeyError as unknown:
        (node,) = unknown.args
        raise InputError(
            f"link {flat.index(node) // 2} names the unknown node {shown(node)}"
            f"{did_you_mean(node, nodes)}"
        ) from None


def _flat_ends(links: Iterable[Any]) -> list[Label]:
    flat: list[Label] = []
    for index, pair in enumerate(links):
        if index == MAX_LINKS:
            checks.within_limit(index + 1, MAX_LINKS, "or more links")
        try:
            a, b = [] if isinstance(pair, str | bytes | dict) else pair
        except (TypeError, ValueError):
            raise InputError(f"link {index} must be a pair of nodes, not {shown(pair)}") from None
        for end in (a, b):
            plain = type(end) is str or type(end) is int
            flat.append(end if plain else checks.label(end, f"an end of link {index}"))
    return flat
