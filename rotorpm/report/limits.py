"""Limits, drawn on every axis that shows the figure which they bound."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Literal, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from rotorpm.report.exhibits import Limit
from rotorpm.report.names import ABOVE, BELOW, LEFT, RIGHT
from rotorpm.report.style import ORANGE, RED, name_at

_WIDEST = 6  # how many times a scale may grow to take in a limit, before the data are too flat to read
_ALONG_THE_LINE = (0.98, 0.02, 0.75, 0.25, 0.5)


@dataclass(frozen=True)
class Gauge:
    """An axis shows these figures; one that starts with a dot is of the analysis's own summary."""

    axes: Axes
    figures: Sequence[str]
    shown: float | Callable[[float], float] = 1.0  # the factor, or the function, from SI to that axis
    along: Literal["x", "y"] = "y"
    either_way: bool = False  # the limit is on the size of the figure
    span: tuple[float, float] | None = None  # the stretch of x for which it holds
    prefix: str = ""  # says which of several curves is meant


class _Mark(NamedTuple):
    gauge: Gauge
    limit: Limit
    place: float  # on the axis


def draw(gauges: Sequence[Gauge], limits: Sequence[Limit], analysis: str = "") -> None:
    marks: dict[tuple[Axes, str], list[_Mark]] = defaultdict(list)
    for gauge in gauges:
        figures = [analysis + figure if figure.startswith(".") else figure for figure in gauge.figures]
        for limit in (limit for limit in limits if limit.figure.removesuffix(" (max)") in figures):
            place = gauge.shown(limit.value) if callable(gauge.shown) else gauge.shown * limit.value
            places = (place, -place) if gauge.either_way else (place,)
            marks[gauge.axes, gauge.along] += [
                _Mark(gauge, limit._replace(words=gauge.prefix + limit.words), place) for place in places
            ]
    for (axes, along), of_one_axis in marks.items():
        _draw_on(axes, along, _on_the_side_of_the_data(axes, along, of_one_axis))


def _on_the_side_of_the_data(axes: Axes, along: str, marks: list[_Mark]) -> list[_Mark]:
    """Of limits on both sides of zero, those on a side to which the data never go are left out."""
    data = getattr(axes.dataLim, f"interval{along}")
    slack = 0.02 * abs(data).max()
    reached = [mark for mark in marks if (data * np.sign(mark.place) > slack).any()]
    return reached if reached and min(mark.place for mark in marks) < 0 < max(mark.place for mark in marks) else marks


def _draw_on(axes: Axes, along: str, marks: list[_Mark]) -> None:
    """A limit that is far from the data is only named."""
    scale = getattr(axes, f"{along}axis").get_transform()
    low, high = scale.transform(getattr(axes, f"get_{along}lim")())
    places = scale.transform([mark.place for mark in marks])
    is_near = np.maximum(places, high) - np.minimum(places, low) <= _WIDEST * (high - low)
    named: set[str] = set()
    for mark in compress(marks, is_near):
        _line(mark, is_named=not (mark.gauge.span and mark.limit.words in named))
        named.add(mark.limit.words)
    if is_near.any():
        border = (0.2 if along == "y" else 0.05) * np.ptp([low, high, *places[is_near]])
        ends = min(low, places[is_near].min() - border), max(high, places[is_near].max() + border)
        keeps_zero = low == 0 and places[is_near].min() >= 0
        axes.set(**{f"{along}lim": scale.inverted().transform([0 if keeps_zero else ends[0], ends[1]])})
    drawn = {mark.limit for mark in compress(marks, is_near)}
    if far := list(dict.fromkeys(mark.limit.words for mark in marks if mark.limit not in drawn)):
        corners = [(1, 1), (0, 1), (1, 0), (0, 0)]
        name_at(
            axes,
            "\n".join(f"{words}, off the scale" for words in far[:3]),
            corners,
            (BELOW, ABOVE),
            RED,
            axes.transAxes,
        )


def _line(mark: _Mark, *, is_named: bool) -> None:
    axes, place, colour = mark.gauge.axes, mark.place, ORANGE if mark.limit.is_stop else RED
    if mark.gauge.span:
        axes.plot(mark.gauge.span, [place, place], color=colour, linewidth=1.6)
        if is_named:
            name_at(axes, mark.limit.words, (np.mean(mark.gauge.span), place), (ABOVE, BELOW), colour)
    elif mark.gauge.along == "y":
        axes.axhline(place, color=colour, linestyle="--", linewidth=1.1)
        anchors = [(share, place) for share in _ALONG_THE_LINE]
        name_at(axes, mark.limit.words, anchors, (ABOVE, BELOW), colour, axes.get_yaxis_transform())
    else:
        axes.axvline(place, color=colour, linestyle="--", linewidth=1.1)
        anchors = [(place, share) for share in (0.95, 0.05, 0.85, 0.15, 0.75)]
        name_at(axes, mark.limit.words, anchors, (RIGHT, LEFT), colour, axes.get_xaxis_transform())
