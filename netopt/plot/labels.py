"""Puts each site's name on the side where it covers least."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from netopt.model.checks import Floats, Label
from netopt.wording import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Sizes are in typographic points. The final scale is not known until the figure is drawn.
_GAP = 6
_LETTER_WIDTH = 0.56
_SIDES = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)])


def _on_paper(ax: Axes, points: Floats, aspect: float) -> Floats:
    stretched: Floats = points * (1, aspect)
    room = np.array(ax.bbox.size) * 72 / ax.figure.dpi
    scale: float = 0.8 * np.min(room / np.maximum(np.ptp(stretched, axis=0), 1e-200))
    return (stretched - stretched[:1]) * scale


def draw_labels(
    ax: Axes, names: Mapping[int, Label], points: Floats, ends: NDArray[np.int32], aspect: float
) -> None:
    from matplotlib.patheffects import withStroke

    font_size = 9 if len(names) <= 25 else 7
    paper = _on_paper(ax, points, aspect)
    along = np.linspace(0, 1, min(30, 3 + 30_000 // (len(ends) + 1)))[:, None, None]
    on_links = (paper[ends[:, 0]] * along + paper[ends[:, 1]] * (1 - along)).reshape(-1, 2)
    # Each obstacle is a box: its centre, its half sizes, and how bad it is to cover it.
    centres = np.concatenate([on_links, paper])
    halves = np.concatenate([np.ones_like(on_links), np.full_like(paper, 3)])
    harms = np.concatenate([np.ones(len(on_links)), np.full(len(paper), 20)])
    for site, name in names.items():
        text = printable(name)[:40]
        half = np.array([_LETTER_WIDTH * len(text), 1]) * font_size / 2
        choices = paper[site] + _SIDES * (half + _GAP)
        covers = (np.abs(choices[:, None] - centres) < half + halves).all(axis=2)
        choice = int(np.argmin(covers @ harms))
        centres, halves = np.vstack([centres, choices[choice]]), np.vstack([halves, half])
        harms = np.append(harms, 50)
        x, y = _SIDES[choice].tolist()
        gap = _GAP * (0.7 if x and y else 1.1)
        ax.annotate(
            text,
            (points[site, 0], points[site, 1]),
            (gap * x, gap * y),
            textcoords="offset points",
            ha=("center", "left", "right")[x],
            va=("center", "bottom", "top")[y],
            fontsize=font_size,
            parse_math=False,
            zorder=6,
            path_effects=[withStroke(linewidth=2.2, foreground="white")],
        )
