"""Measured against computed, and the values fitted to the measurements."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from rotorpm.report.blocks import Block, Plot, Table, facts
from rotorpm.report.numbers import capital, scale_for, scaled, written
from rotorpm.report.style import GREY, ORANGE, logarithmic, panels, short, side_legend, thinned


def measurement(dataset: xr.Dataset) -> Iterator[Block]:
    yield facts(dataset)
    figure, (top, bottom) = panels(2, 1, 4.6, sharex=True, height_ratios=(2, 1))
    place, measured, is_relative = dataset.place, dataset.measured, "rms_relative_error" in dataset
    per_place, place_unit = scale_for(place, place.units)
    factor, unit = scale_for(measured, measured.units)
    dots: dict[str, Any] = {"color": ORANGE, "markersize": 4 if len(place) < 200 else 1.5}
    is_discrete = place.units == "1"
    style = "s" if is_discrete else ".-" if dataset.sizes["computed_at"] < 12 else "-"
    top.plot(*thinned(dataset.computed_at.values * per_place, dataset.curve.values * factor), style, label="computed")
    top.plot(place * per_place, measured * factor, "o", label="measured", **dots)
    top.set_ylabel(f"{capital(short(re.split('[;:,]', dataset.computed.long_name)[0], 60))} ({unit or '–'})")
    if measured.min() > 0 and (is_relative or measured.max() > 100 * measured.min()) and unit != "dB":
        logarithmic(top, "y")
    side_legend(top)
    residual, label = scaled(dataset.residual, measured.units, "Residual")
    bottom.plot(place * per_place, 100 * dataset.residual if is_relative else residual, "o", **dots)
    bottom.axhline(0, color=GREY, linewidth=0.8)
    bottom.set(
        xlabel=f"{capital(place.long_name)} ({place_unit or '–'})", ylabel="Residual (%)" if is_relative else label
    )
    if "name" in dataset.coords:
        bottom.set_xticks(dataset.computed_at, [short(name, 18) for name in dataset["name"].values])
    elif is_discrete:
        bottom.locator_params("x", integer=bool((place % 1 == 0).all()))
    elif place.units == "Hz" and dataset.computed_at.min() > 0:
        logarithmic(bottom, "x")
    curve = dataset.attrs.get("of", "the computed curve")
    yield Plot(figure, f"The measurement on {curve}. Below, measured less computed.")


def fit(dataset: xr.Dataset) -> Iterator[Block]:
    rows = []
    for index, address in enumerate(dataset.unknown.values):
        unknown, units = dataset.isel(unknown=index), dataset.unit.values[index].replace("*", " ") or "1"
        half = float(unknown.high - unknown.value)
        interval = (
            f"± {written(half, 'kelvin' if units == 'K' else units)}" if np.isfinite(half) else "not fixed by the data"
        )
        rows.append((address, written(float(unknown.value), units), interval))
    yield Table(
        ("Address", "Fitted value", "95 % confidence"), rows, "The intervals take the residuals as independent noise."
    )
    yield "The rest of this report is of the fitted values, which fitted.yaml holds."
