"""Room for the ticks, labels and legends of a grid of panels, so that none is cut off or printed over another.

matplotlib's constrained layout does half of this, and takes as long as all the rest of the drawing. Lengths are in
points.
"""

from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, LogLocator, MaxNLocator
from matplotlib.transforms import offset_copy

from rotorpm.numerics import Array
from rotorpm.report.lettering import LINE, size_of, width_of, wrapped

TICK_SIZE = 9.5
_TICK, _PAD, _BORDER, _BETWEEN = 7.0, 4.0, 3.0, 7.0  # a tick with its gap; before a label; round the figure; panels


class _Margins(NamedTuple):
    left: float
    right: float
    top: float
    bottom: float


def arrange(figure: Figure, renderer: RendererBase, beside: Mapping[Axes, float]) -> None:
    """`beside` is the width of what stands to the right of a panel, other than a legend."""
    shown = [axes for axes in figure.axes if axes.get_visible() and axes.get_subplotspec()]
    per_pixel = 72 / figure.dpi
    above = sum(legend.get_window_extent(renderer).height * per_pixel + _PAD for legend in figure.legends)
    right = {axes: beside.get(axes, 0) + _legend_width(axes, renderer) * per_pixel for axes in shown}
    before: dict[Axes, _Margins] = {}
    for attempt in range(6):  # the ticks depend on the size of a panel, and its size on the ticks
        margins = {axes: _margins(axes, right[axes], fit=attempt > 0) for axes in shown}
        if np.allclose(list(margins.values()), [before.get(axes, [np.nan] * 4) for axes in shown], atol=0.5):
            return
        _place(figure, before := margins, above)


def _legend_width(axes: Axes, renderer: RendererBase) -> float:
    """In pixels, of one that stands outside."""
    legend = axes.get_legend()
    if legend is None or legend.get_frame_on():
        return 0.0
    return legend.get_window_extent(renderer).width + 0.01 * axes.figure.bbox.width


def _size(axes: Axes) -> Array:
    return np.array(axes.bbox.size) * 72 / axes.figure.dpi


def _margins(axes: Axes, beside: float, *, fit: bool) -> _Margins:
    """With `fit`, the words are also made to fit the panel."""
    axes.apply_aspect()
    width, height = _size(axes)
    if fit:
        for label, room in ((axes.title, width + _PAD), (axes.xaxis.label, width + _PAD), (axes.yaxis.label, height)):
            label.set_text(wrapped(label.get_text(), float(label.get_fontsize()), room))
    title = size_of(axes.title)[1] + 6 if axes.get_title() else 0.0
    if not axes.axison:
        return _Margins(0, beside, title, 0)
    if fit:
        _thin(axes.xaxis, width)
        _thin(axes.yaxis, height)
    (places, along), (_, up) = _ticks(axes.xaxis, width), _ticks(axes.yaxis, height)
    halves = np.array([width_of(text, TICK_SIZE) / 2 for text in along])
    left = _TICK + max((width_of(text, TICK_SIZE) for text in up), default=-_PAD)
    bottom = _TICK + max((LINE * TICK_SIZE * (text.count("\n") + 1) for text in along), default=-_PAD)
    if axes.xaxis.get_tick_params().get("rotation"):
        bottom, halves = _TICK + 2 * halves.max(), np.full(len(halves), TICK_SIZE)
    _set_labels(axes, left, bottom)
    left += size_of(axes.yaxis.label)[1] + _PAD * bool(axes.get_ylabel())
    bottom += size_of(axes.xaxis.label)[1] + _PAD * bool(axes.get_xlabel())
    factor = LINE * TICK_SIZE + _PAD if up and axes.yaxis.get_major_formatter().get_offset() else 0.0
    return _Margins(
        max(left, (halves - places).max(initial=0)),
        max(beside, (places + halves - width).max(initial=0)),
        max(title, factor, _PAD),
        bottom,
    )


def _set_labels(axes: Axes, left: float, bottom: float) -> None:
    """Which saves matplotlib from measuring every tick again."""
    figure = axes.get_figure()
    assert isinstance(figure, Figure)
    axes.yaxis.set_label_coords(0, 0.5, offset_copy(axes.transAxes, figure, -left - _PAD, 0, "points"))
    axes.xaxis.set_label_coords(0.5, 0, offset_copy(axes.transAxes, figure, 0, -bottom - _PAD, "points"))


def _ticks(axis: Axis, length: float) -> tuple[Array, list[str]]:
    """The places along the axis and the texts of the labels that show."""
    if not (axis.get_visible() and axis.majorTicks[0].label1.get_visible()):
        return np.zeros(0), []
    values = axis.get_majorticklocs()
    texts = axis.get_major_formatter().format_ticks(list(values))
    low, high = axis.get_transform().transform(axis.get_view_interval())
    shares = (axis.get_transform().transform(values) - low) / (high - low)
    inside = np.flatnonzero(abs(shares - 0.5) < 0.5 + 1e-9)
    return length * shares[inside], [texts[index] for index in inside]


def _is_crowded(axis: Axis, length: float) -> bool:
    places, texts = _ticks(axis, length)
    is_flat = axis is axis.axes.xaxis and not axis.get_tick_params().get("rotation")
    sizes = [width_of(text, TICK_SIZE) + _PAD if is_flat else 1.05 * TICK_SIZE for text in texts]
    neighbours = pairwise(sorted(zip(places, sizes, strict=True)))
    return any(second - first < (size + next_size) / 2 for (first, size), (second, next_size) in neighbours)


def _thin(axis: Axis, length: float) -> None:
    """Crowded numbers become fewer. Crowded names stand on end, and then become fewer."""
    for attempt in range(6):
        if not _is_crowded(axis, length):
            return
        locator = axis.get_major_locator()
        if isinstance(locator, MaxNLocator):
            locator.set_params(
                nbins=max(len(_ticks(axis, length)[1]) - 2 - attempt, 1), min_n_ticks=1 if attempt else 2
            )
        elif isinstance(locator, LogLocator):
            axis.set_major_locator(LogLocator(numticks=12 - 2 * attempt))
        elif axis is axis.axes.xaxis and not attempt:
            axis.set_tick_params(labelrotation=90)
        elif isinstance(locator, FixedLocator):
            axis.set_major_locator(FixedLocator(list(axis.get_majorticklocs()[::2])))
        else:
            return


def _place(figure: Figure, margins: dict[Axes, _Margins], above: float) -> None:
    specs = {axes: spec for axes in margins if (spec := axes.get_subplotspec())}
    grid = next(iter(specs.values())).get_gridspec()
    across, down = np.zeros((grid.ncols, 2)), np.zeros((grid.nrows, 2))
    for axes, spec in specs.items():
        column, row = spec.colspan.start, spec.rowspan.start
        across[column] = np.maximum(across[column], margins[axes][:2])
        down[row] = np.maximum(down[row], margins[axes][2:])
    down[0, 0] += above
    width, height = 72 * figure.get_size_inches()
    lefts, widths = _spans(width, across, np.array(grid.get_width_ratios()))
    tops, heights = _spans(height, down, np.array(grid.get_height_ratios()))
    for axes, spec in specs.items():
        column, row = spec.colspan.start, spec.rowspan.start
        axes.set_position((lefts[column], 1 - tops[row] - heights[row], widths[column], heights[row]))
        axes.set_in_layout(True)


def _spans(length: float, margins: Array, ratios: Array) -> tuple[Array, Array]:
    """The starts and sizes of the panels, as shares of the length. `margins` are [panel, before and after]."""
    gaps = margins[:, 0] + np.append(_BORDER, margins[:-1, 1] + _BETWEEN)
    free = max(length - gaps.sum() - margins[-1, 1] - _BORDER, 0.1 * length)
    sizes = free * ratios / ratios.sum()
    return (np.cumsum(gaps + sizes) - sizes) / length, sizes / length
