"""A measured curve against the curve of another analysis."""

from collections.abc import Callable, Mapping
from typing import Literal

import numpy as np
import xarray as xr

from rotorpm.analyses.shared.outputs import dataset_of, scalar
from rotorpm.analyses.shared.results import Analysis, Convergence, Result
from rotorpm.errors import RotorpmError, unknown
from rotorpm.labelled import names, variable
from rotorpm.numerics import Array

# From the computed curve to the measured places and values and the bias, in that curve's units.
Reader = Callable[[xr.DataArray], tuple[Array, Array, float]]
NO_ROOM_TO_SHIFT = "The data span at least as much as the curve, so no `shift` has room"
_INTERPOLATION_ERROR = 0.01
_FAR_BETTER = 0.5  # of the residual
# Dimensions with nothing between their entries, and the share by which a measured place may miss one.
_DISCRETE = {"mode": 0.0, "rank": 0.0, "order": 0.0, "tone": 0.03, "band": 0.03, "swept_band": 0.03}
_POSITIONS = {"node": "node_z", "station": "station_z"}  # of dimensions that have no values of their own


def run(
    datasets: Mapping[str, xr.Dataset],
    of: tuple[str, str],
    select: Mapping[str, str],
    read: Reader,
    scale: float = 1.0,
    errors: Literal["absolute", "relative"] = "absolute",
) -> Result:
    """`of` is an analysis and its variable. What is compared with the data is `scale` times that, plus their bias."""
    curve = _curve(datasets[of[0]], of[1], select)
    along, units, (places, measured, bias) = curve[curve.dims[0]], curve.attrs["units"], read(curve)
    is_phase, doubt = of[1].endswith("phase"), 0.0
    if along.name in _DISCRETE or "names" in along.attrs:
        at_places = _picked(curve, places)
    else:
        values = curve.values.copy()
        if is_phase:
            values[np.isfinite(values)] = np.unwrap(values[np.isfinite(values)])
        _refuse_extrapolation(along, places, of[0])
        at_places, doubt = _interpolated(along.values, values, places, along.attrs["units"])
    computed = scale * at_places + bias
    if is_phase:  # by whole turns, to the measured one
        computed += 2 * np.pi * np.round((measured - computed) / (2 * np.pi))
    if errors == "relative" and not measured.all():
        raise RotorpmError("a measured value is zero, so it has no relative error; use `errors: absolute`")
    sizes = abs(measured) if errors == "relative" else 1
    residual, mirrored = (measured - computed) / sizes, (measured - (bias - scale * at_places)) / sizes
    notes = []
    if not is_phase and np.linalg.norm(mirrored) < _FAR_BETTER * np.linalg.norm(residual):
        notes.append(
            f"The data fit {'.'.join(of)} far better with the opposite sign. If they were measured in the other "
            f"direction, write `scale: {-scale:g}`."
        )
    of_residual, key = ("1", "relative_error") if errors == "relative" else (units, "residual")
    beyond = 0.1 * np.ptp(places) or np.inf
    shown = (along.values >= places.min() - beyond) & (along.values <= places.max() + beyond)
    variables = {
        "measured": variable("place", measured, units, "measured"),
        "computed": variable("place", computed, units, curve.attrs["long_name"]),
        "residual": variable("place", residual, of_residual, "measured less computed"),
        "curve": variable("computed_at", scale * curve.values[shown] + bias, units, "computed; NaN where it has none"),
        f"rms_{key}": scalar(np.sqrt(np.mean(residual**2)), of_residual, "residual, rms"),
        f"largest_{key}": scalar(abs(residual).max(), of_residual, "largest residual"),
    }
    coords = {
        "place": variable("place", places, along.attrs["units"], along.attrs["long_name"]),
        "computed_at": variable("computed_at", along.values[shown], along.attrs["units"], along.attrs["long_name"]),
    }
    if "names" in along.attrs:
        coords["name"] = names("computed_at", np.array(along.attrs["names"])[shown].tolist(), along.attrs["long_name"])
    advice = f"The curve {'.'.join(of)} has too few points: between them it is uncertain by {doubt:.1%} of its size."
    convergence = Convergence(f"points of {'.'.join(of)}", doubt, _INTERPOLATION_ERROR, advice)
    dataset = dataset_of(variables, coords, "measured computed residual")
    title = ", ".join([".".join(of), *(f"{key} {label}" for key, label in select.items())])
    return Result(dataset.assign_attrs(of=title), convergence=[convergence], notes=notes)


def _curve(dataset: xr.Dataset, name: str, select: Mapping[str, str]) -> xr.DataArray:
    """With one dimension, which is of numbers."""
    curves = [str(key) for key, values in dataset.data_vars.items() if values.ndim and values.dtype.kind == "f"]
    if name not in curves:
        raise RotorpmError(unknown("curve", name, curves) if curves else "that analysis gave no curves")
    curve = dataset[name]
    for key, label in select.items():
        curve = _selected(curve, key, label)
    is_only_choice = [dim for dim in curve.dims if curve.sizes[dim] == 1 and curve[dim].dtype.kind not in "fi"]
    curve = curve.squeeze(is_only_choice[: curve.ndim - 1])
    if curve.ndim != 1:
        dims = ", ".join(map(str, curve.dims)) or "nothing"
        raise RotorpmError(f"{name} runs over {dims}; `select` must leave one of them, as in {{axis: z}}")
    return _along_numbers(curve)


def _selected(curve: xr.DataArray, key: str, label: str) -> xr.DataArray:
    """`key` is a dimension, which goes, or a coordinate such as the shaft of each node, which leaves a stretch."""
    keys = [*curve.dims, *(name for name, values in curve.coords.items() if values.ndim and name not in curve.dims)]
    if key not in keys:
        raise RotorpmError(unknown("dimension", key, map(str, keys)))
    entries = curve[key].values.tolist() if key in curve.coords else range(1, curve.sizes[key] + 1)
    labels = [f"{entry:g}" if isinstance(entry, float) else str(entry) for entry in entries]
    if label not in labels:
        raise RotorpmError(unknown(key, label, list(dict.fromkeys(labels))[:30]))
    return curve.isel({curve[key].dims[0]: labels.index(label) if key in curve.dims else np.array(labels) == label})


def _along_numbers(curve: xr.DataArray) -> xr.DataArray:
    """In rising order. Entries that have names, or nothing, are numbered from 1."""
    dim = str(curve.dims[0])
    if _POSITIONS.get(dim) in curve.coords:
        curve = curve.assign_coords({dim: curve[_POSITIONS[dim]].variable})
    elif dim not in curve.coords or curve[dim].dtype.kind not in "fi":
        numbers = variable(dim, np.arange(1, curve.size + 1), "1", dim)
        numbers.attrs |= {"names": tuple(map(str, curve[dim].values))} if dim in curve.coords else {}
        curve = curve.assign_coords({dim: numbers})
    if len(np.unique(curve[dim])) < curve.size:
        parts = [name for name, values in curve.coords.items() if values.ndim and values.dtype.kind in "UO"]
        advice = f"; `select` one part, as in {{{parts[0]}: {curve[parts[0]].values[0]}}}" if parts else ""
        raise RotorpmError(f"{curve.name} has several values at one place{advice}")
    return curve.sortby(dim)


def _picked(curve: xr.DataArray, places: Array) -> Array:
    along = curve[curve.dims[0]]
    nearest = abs(places[:, None] - along.values).argmin(axis=1)
    slack = (_DISCRETE.get(str(along.name), 0.0) + 1e-9) * abs(places)
    if (missing := (abs(places - along.values[nearest]) > slack) | ~np.isfinite(curve.values[nearest])).any():
        known = ", ".join(f"{place:.4g}" for place in along.values[np.isfinite(curve.values)][:30]) or "none"
        raise RotorpmError(
            f"the curve has no value at the measured {along.name} {places[missing][0]:.4g}, but at {known}"
        )
    return curve.values[nearest]


def _refuse_extrapolation(along: xr.DataArray, places: Array, analysis: str) -> None:
    first, last = along.values[[0, -1]]
    slack, unit = 1e-9 * abs(along.values).max(), "" if along.attrs["units"] == "1" else f" {along.attrs['units']}"
    if (outside := (places < first - slack) | (places > last + slack)).any():
        no_room = f" {NO_ROOM_TO_SHIFT}." if np.ptp(places) >= last - first - slack else ""
        raise RotorpmError(
            f"the curve, which runs from {first:.4g} to {last:.4g}{unit}, has no value at the measured "
            f"{places[outside][0]:.6g}{unit}, and is never extrapolated.{no_room} Widen the range of {along.name} in "
            f"the analysis `{analysis}`, so that it covers the data with any shift"
        )


def _interpolated(x: Array, y: Array, places: Array, units: str) -> tuple[Array, float]:
    """By a cubic spline, with its largest difference from a monotone one as a share of the curve."""
    from scipy.interpolate import CubicSpline, PchipInterpolator

    known, slack = np.isfinite(y), 1e-9 * abs(x).max()
    before = (np.searchsorted(x, places + slack, side="right") - 1).clip(0)
    after = np.searchsorted(x, places - slack).clip(max=len(x) - 1)
    if (outside := ~(known[before] & known[after])).any():
        unit = "" if units == "1" else f" {units}"
        raise RotorpmError(
            f"the curve, which runs from {x[0]:.4g} to {x[-1]:.4g}{unit}, has no value at the measured "
            f"{places[outside][0]:.4g}{unit}"
        )
    if known.sum() == 1:
        return y[before], 0.0
    smooth, monotone = (kind(x[known], y[known])(places) for kind in (CubicSpline, PchipInterpolator))
    return smooth, float(abs(smooth - monotone).max() / (abs(smooth).max() or 1))


ANALYSIS = Analysis(run, "results")
