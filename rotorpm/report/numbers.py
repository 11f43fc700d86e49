"""Numbers as an engineer writes them."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from rotorpm.numerics import Array

if TYPE_CHECKING:
    import xarray as xr

_PREFIXES = {-4: "p", -3: "n", -2: "µ", -1: "m", 0: "", 1: "k", 2: "M", 3: "G"}
_PREFIX_RANGE = {"m": (-3, 0), "rad": (-2, 0), "m/N": (-4, 0), "W": (-4, 2), "m/s": (-3, 0)} | dict.fromkeys(
    ("N", "N/m", "N m", "J", "N s/m", "N m/rad", "A/m", "Pa"), (0, 3)
)
MILLIS_FROM = 2e-5  # m or rad
_ROUNDING = {"N": 1e-6, "N m": 1e-6, "m": 1e-13, "rad": 1e-13}  # what is smaller is no result
_SHARES = ("margin", "separation", "damping_ratio", "_error", "_share", "improvement", "largest_difference")


def scale_for(values: Any, units: str) -> tuple[float, str]:
    """The factor and the unit that keep the numbers between 1 and 1000."""
    sizes = np.abs(np.asarray(values, dtype=float))
    largest = sizes[np.isfinite(sizes)].max(initial=0)
    if units not in _PREFIX_RANGE or not largest:
        return 1.0, "" if units == "1" else units
    power = int(np.clip(math.floor(math.log10(largest) / 3), *_PREFIX_RANGE[units]))
    return 1000.0**-power, _PREFIXES[power] + units


def scaled(values: Any, units: str, name: str) -> tuple[Array, str]:
    """The values to plot, and their axis label."""
    factor, unit = scale_for(values, units)
    return np.asarray(values) * factor, f"{name} ({unit or '–'})"


def written(value: Any, units: str = "1") -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, str):
        return {"pull_out": "pull-out"}.get(value, value)
    if value is None or math.isnan(value):
        return "–"
    if math.isinf(value):
        return "no bound"
    if units in ("K", "rad/s"):
        value, units = (value - 273.15, "°C") if units == "K" else (value * 30 / math.pi, "rpm")
    if units == "dB":
        return f"{value:.1f} dB".replace("-", "−")
    if units == "%":
        return (f"{100 * value:,.0f} %" if 9.995 <= abs(value) < 1e7 else f"{100 * value:.3g} %").replace("-", "−")
    if abs(value) < _ROUNDING.get(units, 0):
        value = 0.0
    factor, unit = scale_for(value, units)
    number, unit = value * factor + 0.0, unit.replace("^2", "²")
    return (f"{number:,.0f}" if 1e4 <= abs(number) < 1e9 else f"{number:.4g}").replace("-", "−") + f" {unit}".rstrip()


def units_of(values: "xr.DataArray") -> str:
    return units_for(str(values.name), values.attrs.get("units", "1"))


def units_for(name: str, units: str) -> str:
    """Shares read better as percentages."""
    return "%" if units == "1" and any(word in name for word in _SHARES) else units


def separation(share: float) -> str:
    """Modes are looked for only within half of a load's frequency."""
    return "50 % or more" if share >= 0.5 else written(share, "%")


def in_one_unit(values: list[Any], units: str, *, in_millis: bool = False) -> list[str]:
    """For a column in which the eye compares sizes: lengths, angles and loads share their unit and their decimals.

    With `in_millis`, lengths and angles are in no smaller unit than mm and mrad, as a yard has them.
    """
    if units not in ("m", "rad", "N", "N m", "Pa"):
        return [written(value, units) for value in values]
    largest = max((abs(value) for value in values if math.isfinite(value)), default=0.0)
    if largest < _ROUNDING.get(units, 1e-6):
        return ["0" if math.isfinite(value) else written(value) for value in values]
    if units in ("m", "rad"):
        factor, unit = scale_for(max(largest, 1e-3 if in_millis or largest > MILLIS_FROM else 1e-6), units)
        decimals = 3
    else:
        factor, unit = scale_for(largest, units)
        decimals = max(3 - math.floor(math.log10(largest * factor)), 0)
    return [
        f"{round(value * factor, decimals) + 0.0:,.{decimals}f} {unit}".replace("-", "−")
        if math.isfinite(value) and value
        else written(value)
        for value in values
    ]


def described(values: "xr.DataArray", analysis: str) -> tuple[str, str]:
    """A scalar's title and its value. The title of a vibration says which measure of it this is."""
    name, title, units = str(values.name), values.attrs["long_name"], units_of(values)
    if name == "separation_margin":
        return "Least separation from a resonance", separation(values.item())
    is_ripple = analysis == "ripple" and units in ("N", "N m") and "steady" not in name
    if (is_ripple or "alternating" in name or "amplitude" in name) and units != "1" and "radius" not in title:
        title += ", zero to peak"
    elif ("_rms" in name or " re " in title) and "rms" not in title:
        title = title.replace(", re ", ", rms re ") if " re " in title else f"{title}, rms"
    elif name.endswith("_in") and title == "what carries it":
        title = f"where the {name.removeprefix('max_').removesuffix('_in').replace('_', ' ')} is largest"
    return capital(title), written(values.item(), units)


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]
