"""Where the sites are that only the ends of cables name."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from netopt.maps.ground import Floats, Indices, apart
from netopt.maps.lines import place_keys

# Of a cable's span: ends that lie farther apart than this may not be at one site.
_AGREEMENT = 0.25
# For each place where a cable ends.
_MOST_NAMES = 1.5
_MOST_COMPARED = 24


def runs_backwards(tips: Floats, sites: Floats, geographic: bool) -> NDArray[np.bool_]:
    """Whether each line was drawn from its second site to its first. Both are (lines, 2, 2)."""

    def misses(order: tuple[int, int]) -> Floats:
        gaps = [apart(tips[:, tip], sites[:, end], geographic) for end, tip in enumerate(order)]
        total: Floats = np.nansum(gaps, axis=0)
        return total

    return misses((1, 0)) < misses((0, 1))


def fit_their_lines(sites: Floats, ends: Indices, tips: Floats, geographic: bool) -> bool:
    """Otherwise the names are something else, such as years or the ranges of house numbers."""
    drawn = np.flatnonzero(~np.isnan(tips[:, 0, 0]))
    own, tips = sites[ends[drawn]], tips[drawn]
    tips = np.where(runs_backwards(tips, own, geographic)[:, None, None], tips[:, ::-1], tips)
    misses = apart(own.reshape(-1, 2), tips.reshape(-1, 2), geographic)
    spans = np.repeat(apart(tips[:, 0], tips[:, 1], geographic), 2)
    places = len(np.unique(place_keys(tips.reshape(-1, 2), geographic)))
    is_apart = len(np.unique(ends[drawn])) >= _MOST_NAMES * places > 0
    return not is_apart and 2 * int((misses > _AGREEMENT * spans).sum()) <= len(misses)


def placed_by_cables(sites: Floats, ends: Indices, tips: Floats, geographic: bool) -> Floats:
    """Sites that are NaN go to the ends of their cables, which may be drawn either way round."""
    drawn = np.flatnonzero(~np.isnan(tips[:, 0, 0]))
    ends, tips, places = ends[drawn], tips[drawn], sites.copy()
    is_free = np.isnan(sites[:, 0])
    first_tips = np.full_like(sites, np.nan)
    first_tips[ends.ravel()[::-1]] = tips.reshape(-1, 2)[::-1]
    spans = np.repeat(apart(tips[:, 0], tips[:, 1], geographic), 2)
    misses = apart(tips.reshape(-1, 2), first_tips[ends.ravel()], geographic)
    # A site with several cables is where they all have an end.
    is_junction = is_free & (np.bincount(ends.ravel(), minlength=len(sites)) > 1)
    places[is_junction] = first_tips[is_junction]
    order = np.argsort(ends.ravel(), kind="stable")
    starts = np.searchsorted(ends.ravel()[order], np.arange(len(sites) + 1))
    for site in np.unique(
        ends.ravel()[(misses > _AGREEMENT * spans) & is_junction[ends.ravel()]]
    ).tolist():
        own = order[starts[site] : starts[site + 1]][:_MOST_COMPARED]
        choices = np.concatenate((tips[own // 2, own % 2], tips[own // 2, 1 - own % 2]))
        pairs = choices.repeat(len(choices), axis=0), np.tile(choices, (len(choices), 1))
        gaps = apart(*pairs, geographic).reshape(len(choices), 2, -1)
        places[site] = choices[gaps.min(axis=1).sum(axis=1).argmin()]
    is_backwards = runs_backwards(tips, places[ends], geographic)
    turned = np.where(is_backwards[:, None, None], tips[:, ::-1], tips)
    is_leaf = (is_free & ~is_junction)[ends]
    places[ends[is_leaf]] = turned[is_leaf]
    return places
