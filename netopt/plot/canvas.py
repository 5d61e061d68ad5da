"""Axes, colours and picture files."""

from __future__ import annotations

import io
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from netopt.errors import require
from netopt.files import FilePath, checked_suffix, write_atomically

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's colours, which stay distinct under the common kinds of colour blindness.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_SIZE = (8, 6)


def axes_or_new(ax: Axes | None) -> Axes:
    if ax is None:
        pyplot = require("matplotlib.pyplot", "plot", "plotting")
        ax = pyplot.subplots(figsize=_SIZE, layout="constrained")[1]
    assert ax is not None
    return ax


def add_legend(ax: Axes, handles: Sequence[Any], labels: Sequence[str], **placement: Any) -> None:
    """Labels are set afterwards, since Matplotlib gives meanings to `$` and a leading `_`."""
    legend = ax.legend(handles, ["label"] * len(labels), frameon=False, **placement)
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set(text=label, parse_math=False)


def check_picture_path(path: FilePath) -> str:
    require("matplotlib", "plot", "plotting")
    return checked_suffix(path, (".png", ".svg"))


def write_picture(path: FilePath, draw: Callable[[Axes], object]) -> None:
    """Needs no screen, and leaves nothing open in pyplot."""
    suffix = check_picture_path(path)
    from matplotlib.figure import Figure

    figure = Figure(figsize=_SIZE, layout="constrained")
    buffer = io.BytesIO()
    draw(figure.add_subplot())
    figure.savefig(buffer, format=suffix[1:], dpi=130, bbox_inches="tight")
    write_atomically(path, buffer.getvalue())
