"""The few figures that answer a reader's first questions. The terminal shows them too, so no plotting is imported."""

from collections import Counter
from typing import Any

import numpy as np
import xarray as xr

from rotorpm.report.numbers import capital, described, separation, written

_WORST = {
    "pull_out_margin": ("Least margin to pull-out", "%"),
    "travel_m": ("Largest travel of a bearing", "m"),
    "air_gap_m": ("Least air gap", "m"),
    "shaft_stress_Pa": ("Greatest stress in a shaft", "Pa"),
    "buckling_margin": ("Least margin to buckling", "%"),
    "separation": ("Least separation from a resonance", "%"),
    "hull_force_level_db": ("Highest steady hull force, rms re 1 µN", "dB"),
    "alternating_torque_N_m": ("Largest alternating torque, zero to peak", "N m"),
    "alternating_shear_stress_Pa": ("Largest alternating shear stress, zero to peak", "Pa"),
}
_HEADLINES = {
    "capacity": ("peak_force", "peak_at", "centred_stiffness", "largest_step", "magnet_mass", "demagnetization_margin"),
    "static": ("axial_load", "capacity"),
    "alignment": ("least_reaction", "greatest_pressure", "greatest_relative_slope", "offsets_meet_limits"),
    "modes": ("least_journal_stiffness",),
    "frequency_response": ("peak_transmissibility", "isolates_above"),
    "transient": ("outcome", "event_time", "hull_force_rms"),
    "speed_sweep": ("max_hull_force_rms", "max_hull_force_at", "strongest_critical"),
    "torsion": ("strongest_critical",),
    "isolation": ("least_insertion_loss",),
    "underwater_noise": ("source_level", "least_margin"),
    "random_response": ("hull_force_rms",),
    "nonlinear_response": ("peak_amplitude", "jump_up", "jump_down"),
    "unbalance_response": ("peak_amplitude", "peak_speed"),
    "force": ("largest_axial_force", "largest_difference"),
    "field": ("max_flux_density",),
    "ripple": ("largest_axial_force", "largest_side_force", "largest_torque", "once_a_turn_side_force"),
    "retention": ("breaking_speed", "clamping_force"),
    "sweep": ("cases", "failed_cases"),
    "optimize": ("cases", "improvement", "designs_on_front"),
    "tolerance": ("cases", "failure_share"),
    "measurement": ("rms_residual", "rms_relative_error"),
    "one_dof": ("lowest_axial_frequency", "fastest_radial_growth"),
}
_MANY = 5  # analyses, from which on these figures are left to their sections
_MINOR = (
    *("peak_at", "centred_stiffness", "largest_step", "demagnetization_margin", "axial_load", "greatest_pressure"),
    *("greatest_relative_slope", "least_journal_stiffness", "strongest_critical", "source_level"),
)


def headlines(summary: dict[str, Any], datasets: dict[str, xr.Dataset]) -> list[tuple[str, str]]:
    """The worst of the whole run, and then what each analysis adds."""
    kinds = Counter(dataset.attrs["analysis"] for dataset in datasets.values())
    worst = summary.get("worst", {})
    found = [(title, _worst(key, worst[key]["value"], units)) for key, (title, units) in _WORST.items() if key in worst]
    left_out = _MINOR if len(datasets) >= _MANY else ()
    shared = ("Strongest resonance", "speeds that your limits bar") if kinds["speed_sweep"] and kinds["torsion"] else ()
    for name, dataset in datasets.items():
        kind = dataset.attrs["analysis"]
        chosen = [dataset[key] for key in _HEADLINES.get(kind, ()) if key in dataset and key not in left_out]
        lines = [described(values, kind) for values in chosen]
        if (
            kind == "modes"
            and "frequency" in dataset
            and (elastic := dataset.frequency.values[(dataset.frequency > 0) & (dataset.growth_rate <= 0)]).size
        ):
            lines.append(("lowest natural frequencies", ", ".join(f"{value:.3g}" for value in elastic[:3]) + " Hz"))
        if kind == "isolation" and "baseline" in dataset.dims:
            for baseline, loss in zip(dataset.baseline.values, dataset.overall_insertion_losses.values, strict=True):
                if np.isnan(loss):
                    continue
                lines.append(
                    (
                        f"{'quieter' if loss >= 0 else 'louder'} than {baseline}, at the working point",
                        f"{abs(loss):.1f} dB",
                    )
                )
        if "barred" in dataset and kind in ("speed_sweep", "torsion"):
            searched = ranges(np.array([[dataset.speed.values.min(), dataset.speed.values.max()]]), "rpm")
            lines.append(("speeds that your limits bar", f"{ranges(dataset.barred.values, 'rpm')} within {searched}"))
        if kind == "speed_sweep" and "avoid" in dataset:
            lines.append(("speeds to avoid", ranges(dataset.avoid.values, "rpm")))
        found += [
            (capital(title) + (f" ({name})" if kinds[kind] > 1 or title in shared else ""), text)
            for title, text in lines
        ]
    return found


def ranges(pairs: np.ndarray, units: str) -> str:
    ends = [dict.fromkeys(f"{end:.3g}" if high < 999 else f"{end:.0f}" for end in (low, high)) for low, high in pairs]
    return ", ".join(map("–".join, ends)) + f" {units}" if ends else "none"


def _worst(key: str, value: float | None, units: str) -> str:
    if value is None:
        return "no bound"
    return separation(value) if key == "separation" else written(value, units)


def title_of(summary: dict[str, Any]) -> str:
    """A scenario without a name goes by its model's, or by its analyses."""
    if summary["name"] != "scenario":
        return summary["name"]
    model = summary.get("inputs", {}).get("model", {}).get("name", "machine")
    analyses = ", ".join(summary.get("inputs", {}).get("analyses", {})).replace("_", " ")
    return capital(f"{'the ' if model in ('machine', 'bearing') else ''}{model}: {analyses}")


def status_of(summary: dict[str, Any]) -> str:
    """Passed, warning or failed. Format 1 may not have stored it."""
    return summary.get("status") or ("failed" if not summary["ok"] else "warning" if summary["warnings"] else "passed")
