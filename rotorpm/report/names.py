"""Names on a drawing. Each finds its place once the panels have theirs. Lengths are in points."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.text import Annotation

from rotorpm.numerics import Array
from rotorpm.report.lettering import size_of

Side = tuple[float, float]
ABOVE, BELOW, LEFT, RIGHT, ON = (0, 1), (0, -1), (-1, 0), (1, 0), (0, 0)
LEADER = 16.0  # from a panel to the column of names beside it
_DISTANCES = (2.5, 15.5, 28.5, 41.5, 54.5)  # past the first, a line leads to the name


@dataclass(frozen=True, eq=False)
class Name:
    """It stands at one of the `anchors` [anchor, 2], on one of the `sides`; the earlier ones are better."""

    label: Annotation
    anchors: Array
    sides: Sequence[Side]
    clearance: float


def place(axes: Axes, names: Sequence[Name], renderer: RendererBase) -> None:
    """Never over another name or the legend, and where it can, not over a curve. A name with no room is left out."""
    per_pixel = 72 / axes.figure.dpi
    frame, curves = np.array(axes.bbox.extents) * per_pixel, _curve_points(axes) * per_pixel
    legend = axes.get_legend()
    taken = np.reshape([legend.get_window_extent(renderer).extents] if legend else [], (-1, 4)) * per_pixel
    for name in names:
        label, half = name.label, np.array(size_of(name.label)) / 2 + 1
        points = label.xycoords.transform(name.anchors) * per_pixel  # type: ignore[union-attr]
        distances, anchors, sides = map(
            np.array, zip(*product(_DISTANCES, range(len(points)), name.sides), strict=True)
        )
        # Only the way up or down grows with the distance, unless the name stands level with its point.
        apart = np.where(sides[:, 1:] != 0, [0.0, 1.0], [1.0, 0.0]) * (distances[:, None] + name.clearance)
        centres = points[anchors] + sides * (half + apart)
        inside = centres[:, 0].clip(frame[0] + half[0], frame[2] - half[0])
        may_slide = (sides[:, 0] == 0) | (inside == centres[:, 0])  # one beside its point would come to cover it
        centres[:, 0] = inside
        boxes = np.hstack([centres - half, centres + half])
        is_free = may_slide & (boxes[:, 1] >= frame[1]) & (boxes[:, 3] <= frame[3]) & ~_overlap(boxes, taken)
        label.set_visible(bool(is_free.any()))
        if is_free.any():
            free = np.flatnonzero(is_free)
            hides = _overlap(boxes[free], np.hstack([curves, curves]))
            best = free[np.argmin(distances[free] + 27 * hides)]
            label.xy, label.xyann = tuple(name.anchors[anchors[best]]), centres[best] - points[anchors[best]]
            if label.arrow_patch:
                label.arrow_patch.set_visible(distances[best] > _DISTANCES[0])
            taken = np.vstack([taken, boxes[best]])


def _overlap(boxes: Array, others: Array) -> Array:
    """[box]: whether it meets any of the others. Both are rows of left, bottom, right and top."""
    mine = boxes[:, None]
    meets = np.all((mine[..., :2] < others[:, 2:]) & (others[:, :2] < mine[..., 2:]), axis=2)
    return np.count_nonzero(meets, axis=1) > 0


def _curve_points(axes: Axes) -> Array:
    """[point, 2] in pixels, close together along every line."""
    points = [np.zeros((0, 2))]
    for line in axes.lines:
        path = line.get_transform().transform(np.asarray(line.get_xydata(), dtype=float))
        if line.get_linestyle() != "None" and 1 < len(path) < 100:
            along = np.linspace(0, len(path) - 1, 100)
            path = np.column_stack([np.interp(along, range(len(path)), values) for values in path.T])
        points.append(path[:: len(path) // 400 + 1])
    return np.vstack(points)


def stack(axes: Axes, labels: Sequence[Annotation]) -> None:
    """In a column to the right of the panel, each as near the height of its point as the others allow."""
    per_pixel = 72 / axes.figure.dpi
    _, bottom, right, top = np.array(axes.bbox.extents) * per_pixel
    line = size_of(labels[0])[1]
    room = int((top - bottom) / line)
    for number, label in enumerate(labels):
        label.set_visible(number < room)
    points = axes.transData.transform([label.xy for label in labels[:room]]) * per_pixel
    order = np.argsort(points[:, 1], kind="stable")
    steps = line * np.arange(len(order))
    # Less those steps, heights that leave room for each other never fall: take the middle of two such envelopes.
    wanted = points[order, 1] - steps
    level = (np.maximum.accumulate(wanted) + np.minimum.accumulate(wanted[::-1])[::-1]) / 2
    heights = level.clip(bottom + line / 2, top - line / 2 - steps[-1]) + steps
    for index, height in zip(order, heights, strict=True):
        labels[index].xyann = (right + LEADER - points[index, 0], height - points[index, 1])
