"""What can be asked of a network before its chances are known: names, attributes and lengths."""

from collections.abc import Mapping
from functools import partial
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from netopt import wording
from netopt.errors import InputError, did_you_mean
from netopt.maps.ground import distances
from netopt.maps.lines import Lines
from netopt.model import checks
from netopt.model.checks import Floats, Label, shown

_LENGTH_NAMES = ("length", "distance", "dist")
_MOST_NAMED = 30


class Skeleton(Protocol):
    nodes: tuple[Label, ...]
    ends: NDArray[np.int32]
    coordinates: Floats | None
    geographic: bool
    lines: Lines | None
    km_per_length: float | None
    link_attributes: dict[str, tuple[object, ...]]


def describe_link(network: Skeleton, index: int) -> str:
    a, b = network.ends[index]
    return f"link {index} ({shown(network.nodes[a])} - {shown(network.nodes[b])})"


def describe_node(network: Skeleton, index: int) -> str:
    return f"node {shown(network.nodes[index])}"


def attribute(columns: Mapping[str, tuple[object, ...]], name: str, kind: str) -> tuple[Any, ...]:
    if name not in columns:
        raise InputError(f"no {kind} has the attribute {name!r}{did_you_mean(name, columns)}")
    return columns[name]


def link_column(network: Skeleton, name: str) -> tuple[object, ...]:
    column = attribute(network.link_attributes, name, "link") if len(network.ends) else ()
    for index, value in enumerate(column):
        if value is None:
            raise InputError(f"{describe_link(network, index)} has no attribute {name!r}")
    return column


def link_amounts(network: Skeleton, given: ArrayLike | str, what: str) -> Floats:
    """From a number, one for each link, or an attribute's name."""
    values = link_column(network, given) if isinstance(given, str) else given
    return checks.amounts(values, len(network.ends), what, partial(describe_link, network))


def link_lengths(network: Skeleton, lengths: ArrayLike | str | None = None) -> Floats:
    given = _stated_or_measured(network) if lengths is None else lengths
    return link_amounts(network, given, "the length")


def placed_points(network: Skeleton, ends: NDArray[np.int32], purpose: str) -> Floats:
    """The coordinates, which these ends must have."""
    points = network.coordinates
    if points is None:
        raise InputError(f"{purpose} coordinates, and the sites have none")
    sites = np.unique(ends[np.isnan(points[ends, 0])]).tolist()
    if unplaced := [shown(network.nodes[site]) for site in sites]:
        named = wording.some(unplaced, _MOST_NAMED)
        raise InputError(f"{purpose} coordinates, and these sites have none: {named}")
    return points


def measured_lengths(network: Skeleton, ends: NDArray[np.int32]) -> Floats:
    """In the network's unit. A plane's coordinates are in that already."""
    assert network.coordinates is not None
    straight = distances(network.coordinates, ends, network.geographic)
    return straight / (network.km_per_length or 1) if network.geographic else straight


def lines_of(network: Skeleton) -> Lines:
    """Each link's line, from the very place of its first end to that of its second."""
    assert network.coordinates is not None
    own = network.lines or Lines(np.empty((0, 2)), np.zeros(len(network.ends), np.intp))
    return own.from_end_to_end(network.coordinates[network.ends])


def _stated_or_measured(network: Skeleton) -> Any:
    stated = next(filter(None, map(network.link_attributes.get, _LENGTH_NAMES)), None)
    unstated = np.array([value is None for value in stated or [None] * len(network.ends)], bool)
    if not unstated.any():
        return stated or ()
    if network.coordinates is None:
        link = describe_link(network, int(np.argmax(unstated)))
        raise InputError(f"{link} has no length, and the sites have no coordinates")
    placed_points(network, network.ends[unstated], "link lengths need")
    measured = measured_lengths(network, network.ends)
    if network.lines is not None:
        unit = (network.geographic and network.km_per_length) or 1
        along = network.lines.lengths(network.geographic) / unit
        measured = np.where(network.lines.counts > 0, along, measured)
    if stated is None:
        return measured
    return [own if value is None else value for value, own in zip(stated, measured, strict=True)]
