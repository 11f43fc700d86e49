"""The source level in the water, against its limits."""

from collections.abc import Iterator

import xarray as xr
from matplotlib.axes import Axes

from rotorpm.report.blocks import Block, Plot, Table, folded, table
from rotorpm.report.isolation import by_machine, spectra
from rotorpm.report.limits import Gauge
from rotorpm.report.numbers import written
from rotorpm.report.style import GREY, RED, logarithmic, panels, short, side_legend

_UNIT = "dB re 1 µPa at 1 m"
_DASHES = ("--", "-.", ":")


def underwater_noise(dataset: xr.Dataset) -> Iterator[Block]:
    if "machine" not in dataset.dims:
        return
    yield f"{dataset.attrs['scope']} Levels are rms."
    yield _overall(dataset)
    if sources := sorted(set(dataset.limit_source.values) - {""} if "limit" in dataset.dims else ()):
        yield f"The published limits are at second hand, and no class compliance is claimed: {'. '.join(sources)}."
    yield _spectra(dataset)
    if "speed" in dataset.dims:
        yield _over_speed(dataset)
    if dataset.sizes["seating"] > 1:
        ranked = dataset.source_level_by_seating.dropna("seating")
        ranked = ranked.sortby(-ranked)
        alone = table(seating=ranked.seating, source_level=ranked)
        yield from folded("The source level that each seating would give alone", [alone])


def _overall(dataset: xr.Dataset) -> Table:
    limits = dataset.limit.values.tolist() if "limit" in dataset.dims else []
    rows = [
        (
            name,
            written(float(dataset.source_levels[index]), "dB"),
            *(written(float(dataset.margin[index, place]), "dB") for place in range(len(limits))),
        )
        for index, name in enumerate(dataset.machine.values)
    ]
    header = ("Machine", f"Source level, {_UNIT}", *(f"Margin to {name}" for name in limits))
    return Table(header, rows, "At the working point. Where a margin is below zero, the noise exceeds that limit.")


def _spectra(dataset: xr.Dataset) -> Plot:
    figure, (narrow, bands) = panels(2, 1, 4.6, sharex=True)
    if "limit" in dataset.dims:
        _limits(narrow, dataset.limit_spectrum_level)
        _limits(bands, dataset.limit_band_level)
        side_legend(narrow)
    spectra(narrow, bands, dataset, "source", "One-third octave (dB)")
    narrow.set_ylabel("Narrow band (dB)")
    bands.set_xlabel("Frequency (Hz)")
    logarithmic(bands, "x")
    return Plot(
        figure,
        f"The rms source level at the working point, in {_UNIT}. Above, tones as diamonds and broadband in 1 Hz as "
        "lines; below, both summed into bands, with a limit per hertz raised by the width of each band.",
    )


def _limits(axes: Axes, curves: xr.DataArray) -> None:
    for index, curve in enumerate(curves.transpose("limit", "band")):
        if curve.notnull().any():
            style = _DASHES[index % len(_DASHES)] + ("_" if curve.count() == 1 else "")
            axes.plot(curve.band, curve, style, color=RED, label=short(curve.limit.item()))


def _over_speed(dataset: xr.Dataset) -> Plot:
    figure, all_axes = panels(2 if "limit" in dataset.dims else 1, 1, 4.8, sharex=True)
    by_machine(all_axes[0], dataset.speed, dataset.source_level_by_speed, "Source level (dB)")
    gauges = [Gauge(all_axes[0], [".max_source_level_db"])]
    if "limit" in dataset.dims:
        all_axes[1].axhline(0, color=GREY, linewidth=0.8)
        gauges.append(Gauge(all_axes[1], ["underwater_margin", ".least_margin_db"]))
        by_machine(all_axes[1], dataset.speed, dataset.margin_by_speed.min("limit"), "Least margin (dB)")
    all_axes[-1].set_xlabel("Shaft speed (rpm)")
    caption = f"The overall rms source level over the range of speed, in {_UNIT}."
    return Plot(figure, caption, gauges)
