"""Finds fonts for the letters that the usual one lacks."""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING

from netopt.errors import warn

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@functools.cache
def _letters_of(path: str) -> frozenset[int]:
    from matplotlib.ft2font import FT2Font

    try:
        return frozenset(FT2Font(path).get_charmap())
    except (OSError, RuntimeError):
        return frozenset()


def _families_for(letters: set[int]) -> tuple[list[str], set[int]]:
    """Those of the installed fonts that have some of the letters, and the letters that none has."""
    from matplotlib import font_manager

    families = []
    for font in sorted(
        font_manager.fontManager.ttflist, key=lambda f: ("Sans" not in f.name, f.name)
    ):
        # The one draws every letter as a box, and the other has pictures that cannot be scaled.
        if not letters or "Last Resort" in font.name or "Color" in font.name:
            continue
        path = font_manager.findfont(font_manager.FontProperties(family=[font.name]))
        if found := letters & _letters_of(str(path)):
            families.append(font.name)
            letters = letters - found
    return families, letters


def mend_fonts(ax: Axes) -> Axes:
    """Call it last. A letter that no font has is spelt as its code, with a warning."""
    from matplotlib import font_manager
    from matplotlib.text import Text

    texts = [text for text in ax.findobj(Text) if not text.get_text().isascii()]
    lacking = {
        ord(letter)
        for text in texts
        for letter in text.get_text()
        if letter != "\n"
        and ord(letter) not in _letters_of(str(font_manager.findfont(text.get_fontproperties())))
    }
    if not lacking:
        return ax
    families, missing = _families_for(lacking)
    codes = {code: f"<{code:04X}>" for code in missing}
    harmed = [text.get_text() for text in texts if missing & {*map(ord, text.get_text())}]
    for text in texts:
        text.set(
            fontfamily=[*text.get_fontfamily(), *families], text=text.get_text().translate(codes)
        )
    # An axis writes its labels anew when it is drawn.
    if harmed and not set(texts).isdisjoint(labels := ax.get_yticklabels()):
        ax.set_yticks(ax.get_yticks(), [label.get_text().translate(codes) for label in labels])
    if harmed:
        warn(
            f"no font that Matplotlib knows has the letters of {len(harmed)} name(s), such as "
            f"{harmed[0]!r}, so the picture shows their Unicode numbers; install such a font (Noto "
            "has most scripts), and clear Matplotlib's font cache"
        )
    return ax
