"""Every combination of the swept values."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from rotorpm.files.reading.document import Document
from rotorpm.files.specs.settings import Setting
from rotorpm.files.specs.sweeps import read_sweep
from rotorpm.labelled import variable
from rotorpm.progress import stage
from rotorpm.studies.cases import Bench, Changes, Problem, Rows
from rotorpm.studies.tables import Study, column, csv_of, safe, variables_of
from rotorpm.verdict.studies import of_a_sweep

_MOST_CURVES = 12


def prepare(document: Document) -> tuple[Problem, Callable[[Bench], Study]]:
    axes = read_sweep(document.at("sweep"))
    origins = {str(keys[-1]): place for keys, place in document.origins.items() if keys[:1] == ("sweep",)}
    origins = {setting.address: origins.get(setting.address, "sweep") for axis in axes for setting in axis}
    count = math.prod(len(axis[0].values) for axis in axes)
    return Problem.of(document, origins, curves=count <= _MOST_CURVES), lambda bench: _run(axes, bench)


def _run(axes: list[list[Setting]], bench: Bench) -> Study:
    shape = tuple(len(axis[0].values) for axis in axes)
    rows = Rows(math.prod(shape))

    def changes(index: int) -> Changes:
        places = np.unravel_index(index, shape)
        return {
            setting.address: setting.override(setting.values[place])
            for axis, place in zip(axes, places, strict=True)
            for setting in axis
        }

    with stage(f"Sweeping {rows.count:,} cases") as advance:
        for done, (index, row) in enumerate(bench.solve(changes, rows.count), 1):
            rows.add(index, row)
            advance(done / rows.count)
    rows.finish()
    dataset, failed = _dataset(axes, rows, shape), int((~rows.ok).sum())
    inputs = {
        setting.address: [setting.values[index] for index in places]
        for axis, places in zip(axes, np.unravel_index(np.arange(rows.count), shape), strict=True)
        for setting in axis
    }
    summary: dict[str, Any] = {"cases": rows.count, "failed_cases": failed, "parameters": list(inputs)}
    if len(inputs) == 1 and axes[0][0].units is not None:
        summary["exponential_fits"] = _fits(np.array(axes[0][0].values), rows)
        for name, fit in summary["exponential_fits"].items():
            dataset[safe(name)].attrs |= {f"fit_{key}": value for key, value in fit.items()}
    verdict = f"All {rows.count:,} cases hold."
    if failed:
        verdict = f"{failed:,} of {rows.count:,} cases fail; each has its reason below."
    findings = of_a_sweep(failed, rows.count, rows.reasons[int(rows.ok.argmin())])
    return Study(dataset, summary, {"sweep.csv": csv_of(inputs, rows)}, verdict, findings)


def _dataset(axes: list[list[Setting]], rows: Rows, shape: tuple[int, ...]) -> xr.Dataset:
    dims = [safe(axis[0].address).replace(" ", "_") + ("_set" if len(axis) > 1 else "") for axis in axes]
    coords = {
        safe(setting.address).replace(" ", "_"): column(dim, setting.values, setting.units, setting.address)
        for dim, axis in zip(dims, axes, strict=True)
        for setting in axis
    }
    variables = variables_of(rows, " ".join(dims), shape) | _curves(rows, " ".join(dims), shape)
    return xr.Dataset(variables, coords, {"analysis": "sweep"})


def _fits(x: np.ndarray, rows: Rows) -> dict[str, dict[str, float]]:
    """Peak force = amplitude exp(-decay x), in SI, wherever that describes it to a tenth."""
    fits = {}
    for name, values in rows.columns.items():
        known = values > 0 if name.endswith(".peak_force_N") else np.zeros(len(x), dtype=bool)
        if known.sum() >= 4 and values[known].max() > 1.5 * values[known].min():
            line = np.polynomial.Polynomial.fit(x[known], np.log(values[known]), 1)
            intercept, slope = line.convert().coef.astype(float)
            deviation = float(abs(np.exp(intercept + slope * x[known]) / values[known] - 1).max())
            if deviation < 0.1 and abs(intercept) < 300:
                fits[name] = {
                    "amplitude": float(np.exp(intercept)),
                    "decay": float(-slope),
                    "largest_deviation": deviation,
                }
    return fits


def _curves(rows: Rows, dims: str, shape: tuple[int, ...]) -> dict[str, xr.Variable]:
    """Each case has points of its own, so the shorter curves are padded with NaN."""
    variables = {}
    for name in sorted({name for curves in rows.curves.values() for name in curves}):
        found = [rows.curves.get(index, {}).get(name, [[], []]) for index in range(rows.count)]
        padded = np.full((2, rows.count, max(len(x) for x, _ in found)), np.nan)
        for index, pair in enumerate(found):
            padded[:, index, : len(pair[0])] = np.array(pair, dtype=float)
        is_force = f"{name}.peak_force_N" in rows.columns
        labels = (
            (("m", "deflection"), ("N", "thrust carried"))
            if is_force
            else (("Hz", "frequency"), ("1", "transmissibility"))
        )
        for side, values, (units, title) in zip("xy", padded, labels, strict=True):
            variables[f"{name}.curve_{side}"] = variable(
                f"{dims} {name.replace(' ', '_')}.point", values.reshape(*shape, -1), units, title
            )
    return variables
