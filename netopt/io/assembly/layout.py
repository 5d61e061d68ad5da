"""Which links a table's rows make, between which sites, before they have any figures."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netopt.errors import InputError
from netopt.io.assembly.link_ends import Ends
from netopt.io.assembly.opposite_rows import Rows
from netopt.io.cells.reading import Reading
from netopt.io.cells.status_words import Status
from netopt.maps.lines import Lines
from netopt.model.checks import Floats
from netopt.model.network import Network


class Drawn(NamedTuple):
    """By link of a map: its line, the line's length or NaN, and its share of its row's figures.

    A share of 0 marks a *tie*, which joins two sites at one place and never fails.
    """

    lines: Lines
    lengths: Floats
    shares: Floats


class Layout(NamedTuple):
    """`rows` are the links' own. `repeated` pairs some links with rows that give them again.

    `is_idle` marks the sites to leave out, and `left_out` has the ends of the links that are not in
    service.
    """

    sites: Network
    ends: Ends
    rows: Rows
    repeated: tuple[Rows, Rows]
    is_idle: NDArray[np.bool_]
    left_out: Ends
    drawn: Drawn | None = None

    def links_by_row(self, size: int) -> list[list[int]]:
        links: list[list[int]] = [[] for _ in range(size)]
        for own, rows in ((np.arange(len(self.rows)), self.rows), self.repeated):
            for link, row in zip(own.tolist(), rows.tolist(), strict=True):
                links[row].append(link)
        return links


def out_of_service(
    reading: Reading,
    status: NDArray[np.int8],
    ends: Ends,
    count: int,
    site_status: NDArray[np.int8] | None,
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """By row and by site. Where only links name the sites, one that no real link names is none.

    A row that names no sites has -1 for its ends.
    """
    is_idle = np.zeros(count + 1, bool)
    if reading.options.for_design:
        return np.zeros(len(ends), bool), is_idle[:-1]
    if site_status is not None:
        is_idle[: len(site_status)] = site_status > Status.IN_SERVICE
    elif (is_absent := status == Status.ABSENT).any():
        is_idle[ends[is_absent]] = True
        is_idle[ends[~is_absent]] = is_idle[-1] = False
        if is_idle.any():
            reading.decisions.append(
                f"left out {is_idle.sum():,} site(s) that only such links name"
            )
    is_out = status > Status.IN_SERVICE
    if is_idle.any():
        is_out |= is_idle[ends].any(axis=1)
    if len(ends) and is_out.all():
        raise InputError("no link is in service; --column status= keeps them all")
    return is_out, is_idle[:-1]


def note_loops(reading: Reading, count: int) -> None:
    if count:
        reading.decisions.append(f"left out {count:,} link(s) from a node to itself")
