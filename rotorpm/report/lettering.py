"""The size of text, in points. Adding up the widths of its letters is many times faster than typesetting it."""

import textwrap
from functools import cache

from matplotlib.font_manager import findfont, get_font
from matplotlib.text import Text

LINE = 1.25  # the height of a line, over the size of its font
_HINTED = 1.03  # letters that are fitted to pixels come out a little wider


@cache
def _advance(letter: str) -> float:
    """Over the font's size. A letter that DejaVu Sans lacks is taken as square."""
    font = get_font(findfont("DejaVu Sans"))
    if not font.get_char_index(ord(letter)):
        return 1.0
    font.set_size(100, 72)
    return font.load_char(ord(letter)).linearHoriAdvance / 65536 / 100


def width_of(text: str, size: float) -> float:
    return _HINTED * size * max(sum(map(_advance, line)) for line in text.split("\n"))


def size_of(label: Text) -> tuple[float, float]:
    """Along the writing, and across it."""
    text, size = label.get_text(), float(label.get_fontsize())
    return (width_of(text, size), LINE * size * (text.count("\n") + 1)) if text else (0.0, 0.0)


def wrapped(text: str, size: float, room: float) -> str:
    """With its unit on a line of its own, if that is enough. A word is broken only if nothing else helps."""
    if width_of(text, size) <= room:
        return text
    text = text.replace("\n", " ")
    if width_of(lines := "\n(".join(text.rsplit(" (", 1)), size) <= room:
        return lines
    for breaks_words in (False, True):
        for letters in range(len(text) // 3 + 1, len(text) + 1)[::-1]:
            lines = "\n".join(textwrap.wrap(text, letters, break_long_words=breaks_words))
            if width_of(lines, size) <= room:
                return lines
    return lines
