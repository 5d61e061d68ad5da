"""Drawn routes: the lines that name no ends, and join whatever they meet."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from netopt.errors import InputError
from netopt.io.assembly.maps.nodes import Nodes, place_name
from netopt.io.assembly.maps.scale import Scale
from netopt.io.cells.reading import Reading
from netopt.io.contents import Drawing
from netopt.maps.ground import Floats, Indices
from netopt.maps.junctions import SHORT_WALK, Cutter, Tolerance
from netopt.maps.lines import Lines
from netopt.maps.nearness import CrowdedError
from netopt.maps.simplification import contracted, first_drawings, joints_between_alike


class Links(NamedTuple):
    """As for `Layout` and `Drawn`."""

    ends: Indices
    rows: Indices
    lines: Lines
    lengths: Floats
    shares: Floats

    def take(self, links: Any) -> Links:
        ends, rows, lines, lengths, shares = self
        return Links(ends[links], rows[links], lines.take(links), lengths[links], shares[links])

    def followed_by(self, others: Links) -> Links:
        return Links(
            np.concatenate((self.ends, others.ends)),
            np.concatenate((self.rows, others.rows)),
            self.lines.followed_by(others.lines),
            np.concatenate((self.lengths, others.lengths)),
            np.concatenate((self.shares, others.shares)),
        )


def _without_seams(links: Links, first_new: int) -> Links:
    """The parts of one feature, and the two ends of a closed ring, meet at no junction."""
    is_seam = joints_between_alike(links.ends, links.rows, links.ends.max() + 1)
    is_seam[:first_new] = False
    if not is_seam.any():
        return links
    lines, ends, chain_of = contracted(links.lines, links.ends, is_seam)
    rows = np.empty(len(ends), np.intp)
    rows[chain_of] = links.rows
    lengths, shares = (np.bincount(chain_of, own).astype(float) for own in links[3:])
    return Links(ends, rows, lines, lengths, shares)


class Routes:
    """Cuts the routes into `links`, and adds their junctions to the nodes.

    `firsts` has, by link, the first that was drawn the same. `tips` are the nodes where one ends.
    """

    def __init__(self, reading: Reading, nodes: Nodes, scale: Scale, tolerance: Tolerance) -> None:
        self._reading, self._nodes, self._scale, self._tolerance = reading, nodes, scale, tolerance
        none = np.empty(0, np.intp)
        self.links = Links(none.reshape(0, 2), none, Lines.of([]), np.empty(0), np.empty(0))
        self.firsts = self.tips = none
        self.loops = 0

    def cut(self, drawing: Drawing, is_route: Any, is_idle: Any) -> None:
        nodes, geographic = self._nodes, self._scale.geographic
        parts = np.flatnonzero(is_route[drawing.rows])
        lines = drawing.lines.take(parts).without_repeats(geographic)
        rows, lines = (
            drawing.rows[parts][lines.counts > 0],
            lines.take(np.flatnonzero(lines.counts)),
        )
        self.loops = len(np.setdiff1d(drawing.rows[parts], rows))
        if not len(rows):
            return
        if nodes.sites is not None and np.isnan(nodes.places).all():
            raise InputError("the lines name no sites, so the sites need coordinates")
        try:
            sites = np.where(is_idle[:, None], np.nan, nodes.places)
            pieces = (cutter := Cutter(lines, sites, geographic, self._tolerance)).pieces()
        except CrowdedError as error:
            raise CrowdedError(f"{error}; give a smaller --snap") from None
        rows, first_new = rows[pieces.routes], len(nodes.names)
        is_loop = pieces.ends[:, 0] == pieces.ends[:, 1]
        # What joining two near places leaves of a line between them was never a link.
        is_scrap = is_loop & (pieces.lengths <= SHORT_WALK * self._tolerance.snap)
        totals = np.bincount(rows, pieces.lengths * ~is_scrap)[rows]
        shares = pieces.lengths / np.where(totals > 0, totals, 1)
        links = Links(pieces.ends, rows, pieces.lines, pieces.lengths, shares)
        if is_scrap.all():
            raise InputError("every line is shorter than --snap")
        links = _without_seams(links.take(np.flatnonzero(~is_scrap)), first_new)
        # A road that loops back may still be the nearest to a site.
        is_loop = (links.ends[:, 0] == links.ends[:, 1]) & (not self._reading.options.for_routes)
        self.loops += int(is_loop.sum())
        # Without points, a ring that meets nothing still leaves its one site.
        used = np.unique(links.ends if nodes.sites is None else links.ends[~is_loop])
        links, used = links.take(np.flatnonzero(~is_loop)), used[used >= first_new]
        order = _by_appearance(used, links.ends)
        places, is_end = pieces.places[order - first_new], pieces.is_end[order - first_new]
        number = np.arange(first_new + len(pieces.places))
        number[order] = first_new + np.arange(len(order))
        nodes.add([*map(place_name, *places.T.tolist())], places, is_end & (nodes.sites is None))
        self.links = links = links._replace(ends=number[links.ends])
        self.tips = first_new + np.flatnonzero(is_end)
        self.firsts = np.arange(len(links.rows))
        if not (self._reading.options.parallel or self._reading.table.is_own):
            self.firsts = first_drawings(links.lines, links.ends, self._tolerance.tight, geographic)
        self._note(cutter, first_new)

    def _note(self, cutter: Cutter, first_new: int) -> None:
        nodes, decisions = self._nodes, self._reading.decisions
        if cutter.beside:
            decisions.append(
                f"{cutter.beside:,} end(s) of lines lie just beside a site, and were joined to it"
            )
        if cutter.snapped:
            decisions.append(
                f"closed {cutter.snapped:,} gap(s) of up to "
                f"{self._scale.text(self._tolerance.snap)}; --snap changes that distance"
            )
        if self._reading.options.for_routes:
            return
        if nodes.sites is None:
            decisions.append("there are no points, so the ends of the lines are the sites")
            return
        kept = self.links.ends[self.firsts == np.arange(len(self.firsts))]
        degrees = np.bincount(kept.ravel(), minlength=len(nodes.names))[first_new:]
        for verb, marks in (("meet", degrees > 1), ("end", degrees == 1)):
            if marks.any():
                decisions.append(
                    f"lines {verb} at {marks.sum():,} place(s) where there is no site, such as "
                    f"{nodes.names[first_new + marks.argmax()]}; these were taken as relays that "
                    "never fail"
                )


def _by_appearance(used: Indices, ends: Indices) -> Indices:
    seen, firsts = np.unique(np.concatenate((ends.ravel(), used)), return_index=True)
    is_used = np.isin(seen, used)
    order: Indices = seen[is_used][np.argsort(firsts[is_used])]
    return order
