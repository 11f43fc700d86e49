"""The `criteria` of a scenario."""

import re
from collections.abc import Mapping
from typing import Any

from rotorpm.analyses.shared.outputs import units_of_key
from rotorpm.analyses.shared.results import Analysis
from rotorpm.analyses.table import ANALYSES
from rotorpm.errors import RotorpmError, unknown
from rotorpm.files.reading import quantities as q
from rotorpm.files.reading.document import Document
from rotorpm.files.specs.values import SCALAR, Of, mapping_of, meant
from rotorpm.verdict.criteria import Criterion
from rotorpm.verdict.worst import FIGURES

_KINDS = {"m": q.TRAVEL.not_negative, "%": q.Kind("a share", "", "20 %", plausible=1)}
_MAY_PASS_ONE = ("torsion_limit_share",)
_MEANINGS = {
    "pull_out_margin": "The least margin to pull-out, 1 - load / capacity, of the bearing with least to spare. Stops "
    "do not count. It needs any analysis of a machine.",
    "travel": "The greatest axial travel of any magnetic bearing, either way, with its vibration. It needs any "
    "analysis of a machine.",
    "air_gap": "The least air gap of any magnetic bearing, with offset, tilt and vibration together. It needs any "
    "analysis of a machine.",
    "shaft_stress": "The greatest nominal von Mises stress in any shaft or stiff sleeve, steady and alternating "
    "together. It needs a machine with shafts.",
    "buckling_margin": "The least margin to buckling, 1 - compression / buckling load. It needs a spatial machine with "
    "shafts.",
    "separation": "The least separation at the running speed, abs(load frequency / natural frequency - 1). It is also "
    "the margin of the `resonance` check. It needs `campbell` or `speed_sweep`.",
    "hull_force_level": "The greatest overall level of the forces on the hull, summed as vectors: rms, in dB re 1 µN. "
    "It needs `isolation`, `random_response`, `speed_sweep` or `underwater_noise`.",
    "seating_force_level": "As `hull_force_level`, but of the root sum of squares over the seatings, in which opposed "
    "forces do not cancel.",
    "band_levels": "As `hull_force_level`, but in each one-third octave. Give one limit for all bands, or limits by "
    "centre frequency, as in `{16 Hz: 170 dB}`.",
    "seating_band_levels": "As `band_levels`, but of the root sum of squares over the seatings.",
    "underwater_margin": "How far, at least, the source level must stay below each of the `limits` of "
    "`underwater_noise`. Default: 0 dB where that analysis has limits.",
    "alternating_torque": "The greatest amplitude of the torque in any link or section of shaft. It needs a load that "
    "twists the line.",
    "alternating_shear_stress": "The greatest amplitude of the nominal shear stress of torsion. It needs a load that "
    "twists the line.",
    "torsion_limit_share": "The greatest share of any of the machine's `torsion_limits` for continuous running that "
    "may be used, so that 100 % allows no barred range.",
    "demagnetized_share": "The greatest share of any ring's volume that may pass its coercivity. It needs a material "
    "with a coercivity. Default: the 5 % of the `magnets` check.",
}


def criteria_schema() -> dict[str, Any]:
    named = {}
    for name, figure in FIGURES.items():
        limit = Of(q.LEVEL if figure.units == "dB" else _kind_of(figure.units)).schema()
        by_band = {"type": "object", "additionalProperties": SCALAR, "takes": "a mapping from frequencies to levels"}
        named[name] = meant({"anyOf": [limit, by_band]} if figure.by_band else limit, _MEANINGS[name], "no limit")
    limit = SCALAR | {"takes": "a quantity in the figure's unit (bare number: SI)"}
    bounds = mapping_of(
        {
            "min": meant(limit, "The least that the figure may be.", "no limit"),
            "max": meant(limit, "The most that the figure may be.", "no limit"),
        },
        title="Limits on a figure",
        description="Limits on a figure of the summary, which is named by its path under `analyses`, as in "
        "`modes.frequency_hz[0]: {min: 4 Hz}`. A figure that is `null` misses them.",
    )
    description = (
        "Your own limits. Each is checked against the worst figure of the whole run, and one that is missed fails it. "
        "Any other key is the path of a figure in the summary."
    )
    return mapping_of(named, additionalProperties=bounds, title="Criteria", description=description)


def read_criteria(
    document: Document, analyses: Mapping[str, Analysis], parameters: Mapping[str, Any]
) -> list[Criterion]:
    """`analyses` are the scenario's, by name."""
    if not isinstance(document.data, dict):
        raise document.error(f"expected a mapping with keys such as {', '.join(FIGURES)}")
    criteria = []
    for name, written in document.data.items():
        with document.at(name).blamed():
            criteria += (
                _named(name, written, analyses, parameters)
                if name in FIGURES
                else _by_path(name, written, analyses, parameters)
            )
    return criteria


def _named(name: str, written: Any, analyses: Mapping[str, Analysis], parameters: Mapping[str, Any]) -> list[Criterion]:
    figure = FIGURES[name]
    upper, units = figure.upper, figure.units
    sources = {kind: analysis for kind, analysis in ANALYSES.items() if figure.is_given_by(analysis)}
    if not any(analysis in sources.values() for analysis in analyses.values()):
        raise RotorpmError(f"needs one of these analyses: {', '.join(sources)}")
    if not (figure.by_band and isinstance(written, dict)):
        return [Criterion(name, _limit(written, "1" if name in _MAY_PASS_ONE else units, parameters), upper, units)]
    return [
        Criterion(name, _limit(limit, units, parameters), upper, units, q.FREQUENCY.above_zero.read(band))
        for band, limit in written.items()
    ]


def _by_path(
    name: str, written: Any, analyses: Mapping[str, Analysis], parameters: Mapping[str, Any]
) -> list[Criterion]:
    if not any(name.startswith(f"{analysis}.") for analysis in analyses):
        raise RotorpmError(unknown("criterion", name, [*FIGURES, *(f"{analysis}.FIGURE" for analysis in analyses)]))
    if not isinstance(written, dict) or not written or not written.keys() <= {"min", "max"}:
        raise RotorpmError("expected {min: ...}, {max: ...} or both")
    units = units_of_key(name)
    return [
        Criterion(name, _limit(written[side], units, parameters), side == "max", units)
        for side in ("min", "max")
        if side in written
    ]


def _limit(written: Any, units: str, parameters: Mapping[str, Any]) -> float:
    if units == "dB":
        return q.LEVEL.read(re.sub(r" ?dB\b", "", written) if isinstance(written, str) else written, parameters)
    if units == "rpm":
        return q.SHAFT_SPEED.read(written, parameters) / q.SHAFT_SPEED.read("1 rpm")
    return float(_kind_of(units).read(int(written) if isinstance(written, bool) else written, parameters))


def _kind_of(units: str) -> q.Kind:
    unit = "" if units == "1" else units.replace(" ", "*")
    return _KINDS.get(units) or q.Kind("a limit", unit, f"5 {units}".removesuffix(" 1"))
