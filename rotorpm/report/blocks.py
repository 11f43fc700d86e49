"""The pieces that a section of the report is made of."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import xarray as xr

from rotorpm.report.limits import Gauge
from rotorpm.report.numbers import MILLIS_FROM, capital, described, in_one_unit, units_of
from rotorpm.report.style import Picture

_OF_MEMBERS = ("max_steady_", "max_alternating_", "max_peak_")


@dataclass(frozen=True)
class Plot:
    figure: Picture
    caption: str
    gauges: Sequence[Gauge] = ()  # where its limits go


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""


@dataclass(frozen=True)
class Facts:
    rows: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Listing:
    text: str


@dataclass(frozen=True)
class Folded:
    """Details, which show once the reader opens them, and in print."""

    title: str
    blocks: Sequence["Block"]


Block = str | Plot | Table | Facts | Listing | Folded


def folded(title: str, blocks: Iterable[Block]) -> Iterator[Block]:
    if inside := list(blocks):
        yield Folded(title, inside)


def unfolded(blocks: Iterable[Block]) -> Iterator[Block]:
    for block in blocks:
        yield from unfolded(block.blocks) if isinstance(block, Folded) else [block]


def facts(dataset: xr.Dataset, *without: str) -> Facts:
    """Every scalar, under its own description. Those of the links and sections are in a table of their own."""
    if "member" in dataset.dims and dataset.attrs.get("analysis") != "torsion":
        without += tuple(name for name in map(str, dataset) if name.startswith(_OF_MEMBERS))
    scalars = [values for name, values in dataset.data_vars.items() if not values.ndim and name not in without]
    return Facts([described(values, dataset.attrs.get("analysis", "")) for values in scalars])


def table(caption: str = "", /, **columns: xr.DataArray) -> Table:
    """A column for each array, headed by its keyword."""
    lengths = [values.values for values in columns.values() if units_of(values) in ("m", "rad")]
    in_millis = any(((abs(values) > MILLIS_FROM) & (abs(values) < 1)).any() for values in lengths)
    cells = [in_one_unit(values.values.tolist(), units_of(values), in_millis=in_millis) for values in columns.values()]
    return Table([capital(name.replace("_", " ")) for name in columns], list(zip(*cells, strict=True)), caption)
