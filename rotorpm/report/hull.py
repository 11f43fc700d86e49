"""The paths into the hull, and the passive models of what was measured."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from rotorpm.report.blocks import Block, Plot, Table, folded, table
from rotorpm.report.numbers import capital, written
from rotorpm.report.style import GREY, logarithmic, panels, short, side_legend

_MOST_DRAWN = 4


def paths(dataset: xr.Dataset) -> Iterator[Block]:
    if dataset.sizes.get("path", 0) < 2:
        return
    columns = {"path": dataset.path_name, "share": dataset.path_share, "force": dataset.path_force}
    caption = f"The paths into the hull, ranked by their {dataset.path_share.long_name}"
    if "paths_ranked_at" in dataset:
        caption += f", at {written(float(dataset.paths_ranked_at), 'rpm')}, where the hull takes the most"
    if "path_power" in dataset:
        columns["power"] = dataset.path_power
        if (dataset.path_power < 0).any():
            caption += ". Below zero, power flows back out of the hull into the machine"
    yield table(f"{caption}.", **columns)


def fits(dataset: xr.Dataset) -> Iterator[Block]:
    if "fit_name" not in dataset:
        return
    errors = zip(dataset.fit_rms_error.values, dataset.fit_judged_error.values, strict=True)
    rows = [
        (capital(name), str(terms), *(written(error, "%") for error in pair))
        for name, terms, pair in zip(dataset.fit_name.values.tolist(), dataset.fit_terms.values, errors, strict=True)
    ]
    yield Table(
        ("Table", "Modes or terms", "Error over its band, rms", "Error where it is needed"),
        rows,
        "The passive models that natural frequencies and runs in time take. Steady responses take the tables.",
    )
    ends = np.append(0, np.cumsum(dataset.fit_lines.values))
    worst = np.argsort(-dataset.fit_judged_error.values)[:_MOST_DRAWN]
    plots = [_compared(dataset.isel(fit=index, fit_line=slice(*ends[index : index + 2]))) for index in worst]
    yield from folded("Each passive model on its table", plots)


def _compared(fit: xr.Dataset) -> Plot:
    figure, (top, bottom) = panels(2, 1, 4.0, sharex=True)
    top.plot(fit.fit_frequency, fit.fit_measured, color=GREY, linewidth=3, label="table")
    top.plot(fit.fit_frequency, fit.fit_fitted, linewidth=1.2, label="passive model")
    is_hull = fit.fit_kind == "hull"
    top.set_ylabel("Point mobility (m/s/N)" if is_hull else "Stiffness over static")
    logarithmic(top, "xy" if is_hull else "x")
    side_legend(top)
    bottom.plot(fit.fit_frequency, 100 * fit.fit_line_error)
    bottom.set(xlabel="Frequency (Hz)", ylabel="Error (%)")
    return Plot(figure, f"The fit of {short(fit.fit_name.item(), 80)}, and its error.")
