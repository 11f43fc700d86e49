"""What a run hands to the report besides its results. Plain data, so that gathering it loads no matplotlib."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import xarray as xr


class Limit(NamedTuple):
    """`figure` is a criterion's title, or a figure of a part such as "deflection of bearing". `value` is in SI."""

    figure: str
    value: float
    words: str
    is_stop: bool = False


@dataclass(frozen=True)
class BearingExhibit:
    section: xr.Dataset | None
    curve: xr.Dataset | None
    link: str = ""
    working_point: float | None = None
    slices: xr.Dataset | None = None
    map_attributes: dict[Any, Any] = field(default_factory=dict)
    ripple: xr.Dataset | None = None  # at the working point
    retention: xr.Dataset | None = None


@dataclass
class Exhibits:
    bearings: list[BearingExhibit] = field(default_factory=list)
    layout: xr.Dataset | None = None
    structures: list[xr.Dataset] = field(default_factory=list)
    equations: dict[str, str] = field(default_factory=dict)
    inputs: list[tuple[str, str]] = field(default_factory=list)
    tables: list[xr.Dataset] = field(default_factory=list)
    limits: list[Limit] = field(default_factory=list)


def report_of(summary: dict[str, Any], datasets: dict[str, xr.Dataset], exhibits: Exhibits) -> str:
    """Where two processes meet: the one that solves loads no matplotlib, and the one that draws no solver."""
    from rotorpm.report.page import render

    return render(summary, datasets, exhibits)
