"""The units of the curves that people measure, so that their data can be read before anything is solved."""

from collections.abc import Collection
from typing import NamedTuple

from rotorpm.analyses.force import POSE
from rotorpm.files.specs.analyses.base import AnalysisSpec

Curves = dict[str, tuple[dict[str, str], str]]  # by name: the units of each axis of numbers, and its own


class Curve(NamedTuple):
    """A variable of a result, along one of its dimensions."""

    name: str
    units: str
    along: str
    along_units: str
    names: tuple[str, ...] = ()  # of its places, which are then numbered from 1


def _over(axes: dict[str, str], names_by_units: dict[str, str]) -> Curves:
    return {name: (axes, units) for units, names in names_by_units.items() for name in names.split()}


_FREQUENCY, _SPEED, _BAND, _MODE = {"frequency": "Hz"}, {"speed": "rpm"}, {"band": "Hz"}, {"mode": "1"}
_TRACKS = _over(_SPEED | _MODE, {"Hz": "frequency", "1": "damping_ratio"})
_BAND_LEVELS = {"dB": "hull_force_band_level seating_force_band_level"}
_BY_TYPE: dict[str, Curves] = {
    "capacity": _over({"deflection": "m"}, {"N": "force", "N/m": "stiffness", "J": "energy"}),
    "field": _over({"r": "m", "z": "m"}, {"T": "magnitude radial axial"}),
    "one_dof": _over(
        {"position": "m", "eccentricity": "m"},
        {"N": "axial_force radial_force", "N/m": "axial_stiffness radial_stiffness", "Hz": "axial_frequency"},
    ),
    "ripple": _over({"order": "1"}, {"N": "axial_force side_force", "N m": "tilting_moment torque"}),
    "modes": _over(_MODE, {"Hz": "frequency damped_frequency", "1": "damping_ratio"}),
    "frequency_response": _over(
        _FREQUENCY, {"1": "transmissibility", "rad": "transmissibility_phase receptance_phase"}
    ),
    "transient": _over(
        {"time": "s"},
        {"m": "displacement deflection air_gap", "N": "force hull_force thrust", "rpm": "speed", "N m": "torque"},
    )
    | _over(_FREQUENCY, {"N": "hull_force_spectrum", "m": "deflection_spectrum"}),
    "campbell": _TRACKS,
    "unbalance_response": _over(
        _SPEED, {"m": "amplitude link_amplitude orbit_radius link_orbit_radius", "rad": "phase link_phase"}
    ),
    "speed_sweep": _TRACKS
    | _over(_SPEED, {"m": "deflection swing air_gap", "N": "thrust hull_force seating_force force_by_seating"})
    | _over(_SPEED, {"dB": "hull_force_level seating_force_level"})
    | _over(_SPEED | _BAND, _BAND_LEVELS),
    "torsion": _over(_SPEED, {"N m": "steady_torque alternating_torque", "Pa": "alternating_shear_stress"})
    | _over(_SPEED | {"order": "1"}, {"N m": "torque_by_order", "Pa": "shear_stress_by_order", "rad": "angle_by_order"})
    | _over(_MODE, {"Hz": "natural_frequency"}),
    "isolation": _over(_FREQUENCY, {"1": "transmissibility", "dB": "insertion_loss link_level_difference"})
    | _over(_BAND, {"dB": "hull_force_band_levels seating_force_band_levels band_insertion_loss"}),
    "random_response": _over(_FREQUENCY, {"N^2/Hz": "hull_force_density", "m^2/Hz": "deflection_density"})
    | _over(_BAND, _BAND_LEVELS),
    "underwater_noise": _over(_BAND, {"dB": "source_band_levels"}),
    "nonlinear_response": _over(_FREQUENCY, {"m": "amplitude mean_deflection", "N": "hull_force"}),
}


def curves_of(spec: AnalysisSpec) -> Curves:
    given = spec.arguments() if spec.type in ("force", "frequency_response") else {}
    if spec.type == "force":
        swept = {name: units for name, units in POSE.items() if name in given and len(given[name].values) > 1}
        return _over(swept, {"N": "force", "N m": "moment", "J": "energy"})
    if spec.type == "frequency_response":
        per_force = {"m/N": "receptance transfer_receptance"}
        per_moment = {"rad/(N m)": "receptance", "1/N": "transfer_receptance"}
        return _BY_TYPE[spec.type] | _over(_FREQUENCY, per_moment if given["direction"][0] == "r" else per_force)
    return _BY_TYPE.get(spec.type, {})


def foreseen(spec: AnalysisSpec, name: str, selected: Collection[str]) -> Curve | None:
    """None where only the run can tell."""
    axes, units = curves_of(spec).get(name, ({}, ""))
    left = [axis for axis in axes if axis not in selected]
    return Curve(name, units, left[0], axes[left[0]]) if len(left) == 1 else None
