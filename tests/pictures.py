"""What is wrong with the lettering of a figure, judged by the boxes of the text that matplotlib draws."""

from itertools import combinations
from unittest import mock

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

from rotorpm.report.style import styled


def drawn_text(figure):
    """Each piece of text with its box, in pixels."""
    boxes, draw = {}, Text.draw

    def recording(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text().strip():
            boxes[text] = Text.get_window_extent(text, renderer)  # an annotation's own box includes its line

    figure.set_dpi(100)  # matplotlib's default; writing an SVG leaves 72, at which letters are fitted to coarse pixels
    with styled(), mock.patch.object(Text, "draw", recording):
        FigureCanvasAgg(figure).draw()
    return [(text.get_text(), box) for text, box in boxes.items()]


def misprints(figure):
    texts, frame = drawn_text(figure), figure.bbox.padded(1)
    cut = [f"{text!r} is cut off" for text, box in texts if not (frame.contains(*box.min) and frame.contains(*box.max))]
    pairs = combinations(texts, 2)
    return cut + [f"{a!r} is over {b!r}" for (a, one), (b, other) in pairs if one.padded(-0.5).overlaps(other)]
