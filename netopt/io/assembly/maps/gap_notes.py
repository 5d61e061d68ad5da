"""Tells where a map's lines only nearly join, and which `--snap` would join them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from netopt.io.assembly.maps.nodes import place_name
from netopt.io.assembly.maps.routes import Links
from netopt.io.assembly.maps.scale import Scale
from netopt.maps.gaps import Gap, GapFinder
from netopt.maps.ground import Indices
from netopt.model.checks import shown
from netopt.model.network import Network

_MOST_NAMED = 3


def gap_notes(
    routes: Links,
    cables: Indices,
    nodes: Network,
    sites: Indices,
    tips: Indices,
    scale: Scale,
    snap: float,
) -> list[str]:
    """`cables` are the ends of those, and `tips` the nodes beside the sites where a route ends."""
    places = nodes.coordinates
    assert places is not None
    ends = np.concatenate((routes.ends, cables))
    finder = GapFinder(
        routes.lines, routes.lengths, ends, places, np.union1d(sites, tips), scale.geographic
    )

    def listed(gaps: Sequence[Gap]) -> str:
        texts = []
        for width, node in gaps[:_MOST_NAMED]:
            name, place = nodes.nodes[node], place_name(*places[node].tolist())
            where = place if name == place else f"{shown(name)} ({place})"
            texts.append(f"{scale.text(width)} at {where}")
        return ", ".join(texts) + " ..." * (len(gaps) > _MOST_NAMED)

    notes = []
    if (count := len(np.unique(finder.piece_of[sites]))) > 1:
        gaps, left = finder.between_pieces(sites, snap)
        note = f"the map is in {count:,} pieces"
        if gaps:
            outcome = "join them all" if left == 1 else f"leave {left:,}"
            snaps = [f"--snap {scale.text(gaps[-1].width, above=True)} would {outcome}"]
            near = [gap for gap in gaps if gap.width <= scale.widest_miss(places)]
            if 0 < len(near) < len(gaps):
                flag = f"--snap {scale.text(near[-1].width, above=True)}"
                snaps.insert(0, f"{flag} would close {len(near):,} of the {len(gaps):,}")
            note += f"; the nearest gaps are {listed(gaps)}; {', and '.join(snaps)}"
        notes.append(note if gaps else f"{note}; --snap joins lines that nearly touch")
    degrees = np.bincount(ends.ravel(), minlength=len(places))
    loose = np.intersect1d(np.flatnonzero(degrees == 1), routes.ends)
    misses = finder.near_misses(loose, scale.widest_miss(places)) if len(loose) else []
    # A narrower gap was left open on purpose, since a short walk leads across it.
    if misses := [gap for gap in misses if gap.width > snap]:
        notes.append(
            f"{len(misses):,} end(s) nearly touch a line, which decides whether a ring is closed: "
            f"{listed(misses)}; --snap {scale.text(misses[-1].width, above=True)} would join them"
        )
    return notes
