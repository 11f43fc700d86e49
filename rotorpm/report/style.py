"""One look for every figure."""

import io
import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.text import Annotation
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator
from matplotlib.transforms import Transform

from rotorpm.numerics import Array
from rotorpm.report import layout, names
from rotorpm.report.lettering import size_of

BLUE, ORANGE, GREEN, RED, GREY = "#1f5f99", "#d9741a", "#2e8b57", "#b3261e", "#6b7280"
COLOURS = [BLUE, ORANGE, GREEN, "#8e5ea2", "#a6761d", "#17a2b8", "#d45087", GREY]
WIDTH = 9.2
_NAME_SIZE = 8.5
_LEGEND_ROW = 0.19  # inches
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_SETTINGS: Any = {
    "font.size": layout.TICK_SIZE,
    "axes.titley": 1.0,  # or matplotlib measures the ticks to find it
    "axes.titlesize": 10,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": f"cycler(color={list(COLOURS)})",
    "grid.color": "#e5e7eb",
    "lines.linewidth": 1.4,
    "legend.fontsize": 8.5,
    "legend.edgecolor": "#e5e7eb",
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "svg.fonttype": "none",  # the browser has the fonts for names in any script
    "svg.hashsalt": "rotorpm",
    "text.parse_math": False,  # users' names stay text
    "text.usetex": False,
}


class Picture(Figure):
    """A figure that shows itself in a notebook, with or without pyplot. It lays itself out as it is drawn."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.names: dict[Axes, list[names.Name]] = defaultdict(list)
        self.columns: dict[Axes, list[Annotation]] = defaultdict(list)

    def draw(self, renderer: RendererBase) -> None:
        if self.get_layout_engine() is None:
            widths = {axes: max(size_of(label)[0] for label in column) for axes, column in self.columns.items()}
            layout.arrange(self, renderer, {axes: names.LEADER + width for axes, width in widths.items()})
        for axes, wanted in self.names.items():
            axes.apply_aspect()
            names.place(axes, wanted, renderer)
        for axes, column in self.columns.items():
            names.stack(axes, column)
        super().draw(renderer)

    def _repr_svg_(self) -> str:
        text = io.StringIO()
        with styled():  # straight to the canvas, since savefig would draw everything twice
            FigureCanvasSVG(self).print_svg(
                text, metadata={"Date": None, "Creator": None, "Format": None, "Type": None}
            )
        return text.getvalue()[text.getvalue().index("<svg") :]

    def savefig(self, *args: Any, **kwargs: Any) -> None:
        with styled():
            super().savefig(*args, **kwargs)


@contextmanager
def styled() -> Iterator[None]:
    with mpl.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def panels(
    rows: int = 1, columns: int = 1, height: float = 3.2, *, colour_bar: bool = False, **options: Any
) -> tuple[Picture, list[Axes]]:
    """Only matplotlib's own layout makes room for a colour bar."""
    figure = Picture(figsize=(WIDTH, height), layout="constrained" if colour_bar else "none")
    return figure, list(figure.subplots(rows, columns, squeeze=False, **options).ravel())


def picture_of(axes: Axes) -> Picture:
    assert isinstance(axes.figure, Picture)
    return axes.figure


def name_at(
    axes: Axes,
    text: str,
    anchors: Any,
    sides: Sequence[names.Side] = (names.ABOVE, names.BELOW),
    colour: str = "black",
    transform: Transform | None = None,
    clearance: float = 0.0,
) -> None:
    """Beside a point, or the first of several [point, 2] that has room for it; `clearance` is its mark's, in points."""
    anchors = np.reshape(anchors, (-1, 2)).astype(float)
    halo = {"facecolor": "white", "edgecolor": "none", "alpha": 0.9, "pad": 0.3}
    label = _annotation(axes, text, anchors[0], colour, xycoords=transform or axes.transData, ha="center", bbox=halo)
    picture_of(axes).names[axes].append(names.Name(label, anchors, sides, clearance))


def name_beside(axes: Axes, text: str, end: tuple[float, float], colour: str) -> None:
    """In the margin, with a line to the end of its curve. If there are too many, the last are left out."""
    picture_of(axes).columns[axes].append(_annotation(axes, text, end, colour, (0, 0.5), ha="left"))


def _annotation(
    axes: Axes, text: str, point: Any, colour: str, leader_from: tuple[float, float] = (0.5, 0.5), **options: Any
) -> Annotation:
    leader = {"arrowstyle": "-", "color": colour, "linewidth": 0.5, "shrinkA": 0, "shrinkB": 1, "relpos": leader_from}
    options |= {"color": colour, "fontsize": _NAME_SIZE, "va": "center", "zorder": 5, "annotation_clip": False}
    return axes.annotate(text, tuple(point), (0, 0), textcoords="offset points", arrowprops=leader, **options)


def short(name: Any, limit: int = 28) -> str:
    """A user's name, cut to fit a label. matplotlib hides a label that starts with an underscore."""
    text = "".join(character if character.isprintable() else " " for character in str(name))
    return ("\u200a" if text.startswith("_") else "") + (text if len(text) <= limit else text[: limit - 1] + "…")


def logarithmic(axes: Axes, which: str) -> None:
    """Call it once the data are drawn."""
    for name in which:
        axes.set(**{f"{name}scale": "log"})
        axis, (low, high) = getattr(axes, f"{name}axis"), getattr(axes, f"get_{name}lim")()
        if high / low < 3:
            axes.set(**{f"{name}scale": "linear"})
            continue
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high / low < 1000 else (1,), numticks=12))
        axis.set_major_formatter(FuncFormatter(_on_a_log_scale))
        axis.set_minor_locator(NullLocator())


def _on_a_log_scale(value: float, _place: int) -> str:
    if 0.001 <= value < 1e6:
        return f"{value:g}"
    digit, power = f"{value:.0e}".split("e")
    return ("" if digit == "1" else f"{digit}×") + "10" + str(int(power)).translate(_RAISED)


def thinned(x: Array, y: Array, points: int = 1500) -> tuple[Array, Array]:
    """A long trace as the least and the greatest value of each short stretch, so that no peak is lost."""
    stretch = len(x) // (points // 2)
    if stretch < 3:
        return x, y
    starts = np.arange(0, len(x), stretch)
    return np.repeat(x[starts], 2), np.stack(
        [np.minimum.reduceat(y, starts), np.maximum.reduceat(y, starts)], axis=1
    ).ravel()


def side_legend(axes: Axes) -> None:
    """The figure grows until the panel is as tall as its legend."""
    if rows := len(axes.get_legend_handles_labels()[0]):
        axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, borderaxespad=0)
        figure, place = picture_of(axes), axes.get_subplotspec()
        assert place
        ratios = np.array(place.get_gridspec().get_height_ratios())
        needed = (rows * _LEGEND_ROW + 0.2) * ratios.sum() / ratios[place.rowspan.start] + 0.4
        figure.set_figheight(max(figure.get_figheight(), needed))


def top_legend(figure: Picture, columns: int) -> None:
    """One for all the panels."""
    entries = {
        label: handle for axes in figure.axes for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if entries:
        figure.legend(entries.values(), entries, loc="upper center", ncols=columns, frameon=False, borderaxespad=0)
        figure.set_figheight(figure.get_figheight() + _LEGEND_ROW * ((len(entries) - 1) // columns))
