"""The machine in steady running at each shaft speed: what the bearing carries, and what reaches the hull."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from rotorpm.analyses.shared import eddy_losses, levels, paths, running
from rotorpm.analyses.shared import speeds as over_speed
from rotorpm.analyses.shared.follow_up import followed
from rotorpm.analyses.shared.grids import Grid, negative_ranges
from rotorpm.analyses.shared.levels import level_names, level_variable
from rotorpm.analyses.shared.outputs import Summary, dataset_of, figures, link_coords, scalar, seating_coords, travel
from rotorpm.analyses.shared.ranking import ranked
from rotorpm.analyses.shared.results import Analysis, Result, Sweep
from rotorpm.analyses.shared.states import RPM, Resonance, State
from rotorpm.analyses.shared.steady import Vibration, ship_motion_notes
from rotorpm.labelled import variable
from rotorpm.machine.system import System
from rotorpm.numerics import Array
from rotorpm.progress import stage
from rotorpm.solvers.case import Case
from rotorpm.solvers.tracking import Crossing, Tracks, track

_TABLE = (
    "thrust torque margin_to_pull_out deflection hull_force hull_force_level frequency seating_force hull_moment "
    "eddy_heat eddy_drag"
)


def run(case: Case, speeds: Grid, margin: float = 0.1, count: int = 6, orders: Sequence[float] | None = None) -> Result:
    orders = orders or over_speed.load_orders(case) or over_speed.default_orders(case)
    cases = [case.at_speed(speed) for speed in np.unique(speeds.values)]
    if not any(swept.stands for swept in cases):
        dataset = dataset_of(_loading(cases), {"speed": _speeds(cases)}, "thrust")
        return Result(dataset, over_speed.without_equilibrium(case, cases))
    highest = max([highest_frequency(case, speeds, orders), *(term.omega for term in case.tones)])
    tracks = track([swept for swept in cases if swept.stands], count, (1.1 + margin) * highest / (2 * np.pi))
    crossings = sorted(over_speed.excited_crossings(case, tracks, orders), key=lambda crossing: crossing[:3])
    peaks = crossings + over_speed.excited_crossings(case, tracks, _unlisted_orders(case, orders))
    avoid = _to_avoid(case, tracks, orders, margin)
    if speeds.is_range:
        cases, tracks = _refined(case, cases, tracks, peaks)

    vibrations = [Vibration.of(swept) for swept in tracks.cases]
    states = _states(vibrations, tracks)
    unbounded = over_speed.unbounded_speeds(case, peaks)
    resonances = _at_the_running_speed(case, orders, margin)
    apart = min((resonance.separation for resonance in resonances), default=None)
    variables, coords = over_speed.diagram(case, tracks, orders, crossings, apart)
    by_speed, bands = _running(vibrations)
    variables |= (
        by_speed | _resonant_speeds(case, avoid, crossings, margin) | _worst(case.system, by_speed, tracks, unbounded)
    )
    at_each = _at_crossings(case, peaks, vibrations, unbounded)
    variables |= ranked(crossings, at_each[: len(crossings)], vibrations)
    variables |= over_speed.carried(vibrations, unbounded=bool(unbounded)) | paths.over_speed(vibrations)
    coords |= link_coords(case.system) | seating_coords(case.system) | levels.band_coords(bands)
    # Speeds without an equilibrium keep their thrust and margin, and have NaN for the rest.
    dataset = dataset_of(variables, coords, _TABLE).reindex(speed=_speeds(cases).values).assign(_loading(cases))

    without_bound, notes = over_speed.unbounded_states(unbounded)
    others = [*over_speed.without_equilibrium(case, cases), *without_bound]
    between = [_state(vibration) for vibration in at_each if vibration and vibration not in vibrations]
    between += _at_the_rated_speed(case, speeds)
    sweep = Sweep([*states, *between, *others], lambda speed: _state(Vibration.of(case.at_speed(speed))))
    others += [State(state.place, torques=state.torques) for state in between if state.torques]
    others.append(State(running.place_of(case), "running", resonances=resonances))
    notes += _thrust_notes(cases) + over_speed.jump_notes(tracks) + ship_motion_notes(case)
    result = Result(dataset, states + others, notes=notes, sweep=sweep)
    return result.joined(followed(list(zip(tracks.cases, states, strict=True))))


def _unlisted_orders(case: Case, orders: Sequence[float]) -> list[float]:
    """Of the loads. Their crossings are not listed, but the verdict must still see their peaks."""
    return [order for order in over_speed.load_orders(case) if not np.isclose(orders, order, rtol=1e-4).any()]


def _states(vibrations: list[Vibration], tracks: Tracks) -> list[State]:
    states = []
    with stage("Sweeping the speeds") as advance:
        for vibration, roots in zip(vibrations, tracks.roots, strict=True):
            states.append(running.vibrating(vibration, running.place_of(vibration.case, swept=True), roots))
            advance(len(states) / len(vibrations))
    return states


def _state(vibration: Vibration) -> State:
    return running.vibrating(vibration, running.place_of(vibration.case, swept=True))


def _at_the_rated_speed(case: Case, speeds: Grid) -> list[State]:
    rated = case.assembled.machine.rated_speed
    within = rated and speeds.values.min() <= rated <= speeds.values.max()
    return [_state(Vibration.of(case.at_speed(rated)))] if rated and within else []


def _at_crossings(
    case: Case, crossings: list[Crossing], vibrations: list[Vibration], unbounded: list[float]
) -> list[Vibration | None]:
    """None where it has no bound."""
    known = {vibration.case.speed: vibration for vibration in vibrations}
    speeds = [crossing.speed for crossing in crossings]
    return [None if speed in unbounded else known.get(speed) or Vibration.of(case.at_speed(speed)) for speed in speeds]


def _refined(case: Case, cases: list[Case], tracks: Tracks, crossings: list[Crossing]) -> tuple[list[Case], Tracks]:
    """With more speeds across each resonance."""
    known = {swept.speed: swept for swept in cases}
    speeds = over_speed.around_resonances(np.array(list(known)), crossings)
    cases = [known.get(speed) or case.at_speed(speed) for speed in speeds.tolist()]
    return cases, tracks.through([swept for swept in cases if swept.stands])


def _speeds(cases: list[Case]) -> xr.Variable:
    return variable("speed", np.array([case.speed for case in cases]) * RPM, "rpm", "shaft speed")


def _at_the_running_speed(case: Case, orders: Sequence[float], margin: float) -> tuple[Resonance, ...]:
    if not (case.speed and case.stands):
        return ()
    return (Resonance(over_speed.separation(case, orders, of_any_mode=False), margin=margin),)


def _loading(cases: list[Case]) -> dict[str, xr.Variable]:
    margins = np.array([case.equilibrium.margin.share if case.equilibrium.margin else np.nan for case in cases])
    torque = np.array([case.torque for case in cases])
    variables = {
        "thrust": variable("speed", [float(case.thrust) for case in cases], "N", "mean thrust"),
        "equilibrium": variable("speed", [case.stands for case in cases], "1", "an equilibrium exists"),
    }
    if np.isfinite(torque).any():
        variables["torque"] = variable("speed", torque, "N m", "propeller torque")
    if np.isfinite(margins).any():
        variables["margin_to_pull_out"] = variable("speed", margins, "1", "margin to pull-out")
        variables["pull_out_margin"] = scalar(np.nanmin(margins), "1", "least margin to pull-out")
    return variables


def _running(vibrations: list[Vibration]) -> tuple[dict[str, xr.Variable], Array]:
    """The variables by speed, and the numbers of their bands."""
    bands = np.concatenate([vibration.bands for vibration in vibrations])
    bands = np.arange(bands.min(), bands.max() + 1) if len(bands) else bands
    steady = np.array([vibration.case.system.rows @ vibration.case.displacement for vibration in vibrations])
    swing = np.array([vibration.swing for vibration in vibrations])

    def totals(name: str) -> Array:
        return np.array([vibration.total(name) for vibration in vibrations])

    variables = {
        "deflection": variable("speed link", steady[..., 2], "m", "steady axial deflection"),
        "swing": variable(
            "speed link", swing[..., 2], "m", "axial vibration about it: tones in phase, and three deviations of noise"
        ),
        "hull_force": variable("speed", np.sqrt(totals("hull_force")), "N", "hull vibration, rms over all directions"),
        "seating_force": variable(
            "speed", np.sqrt(totals("seating_force")), "N", "root sum of squares over the seatings"
        ),
        "force_by_seating": variable("speed seating", np.sqrt(totals("force_by_seating")), "N", "force on it, rms"),
        "hull_moment": variable("speed", np.sqrt(totals("hull_moment")), "N m", "net moment on the hull, rms"),
    }
    for name in ("hull_force", "seating_force"):
        by_band = [vibration.in_bands(name, bands) for vibration in vibrations]
        variables[f"{name}_band_level"] = level_variable("speed band", name, by_band, "one-third octave")
    for name in level_names(vibrations[0].case.system):
        variables[f"{name}_level"] = level_variable("speed", name, totals(name), "overall")
    if eddy_losses.conducting(vibrations[0].case.system):
        variables |= eddy_losses.by_speed([vibration.case for vibration in vibrations], totals("eddy_losses"))
    gaps = [min((motion.air_gap for motion in vibration.motions), default=np.inf) for vibration in vibrations]
    if np.isfinite(gaps).all():
        variables["air_gap"] = variable("speed", gaps, "m", "air gap, less the vibration")
    return variables, bands


def _worst(
    system: System, by_speed: dict[str, xr.Variable], tracks: Tracks, unbounded: list[float]
) -> dict[str, xr.Variable]:
    def largest(values: Array) -> Array:
        return np.where(bool(unbounded), np.inf, values.max(axis=0))

    hull, seatings = by_speed["hull_force"].values, by_speed["seating_force"].values
    loudest_at = unbounded[0] if unbounded else tracks.speeds[hull.argmax()]
    variables = {
        "max_hull_force_rms": scalar(largest(hull), "N", "largest hull vibration, rms"),
        "max_hull_force_at": scalar(loudest_at * RPM, "rpm", "speed of that vibration"),
        "max_seating_force_rms": scalar(largest(seatings), "N", "largest root sum of squares over the seatings, rms"),
        "max_hull_moment_rms": scalar(largest(by_speed["hull_moment"].values), "N m", "largest net moment, rms"),
        **travel(system, largest(abs(by_speed["deflection"].values) + by_speed["swing"].values)),
    }
    for name, values in (("hull_force", hull), ("seating_force", seatings)):
        if values.any():
            variables[f"max_{name}_level"] = level_variable("", name, largest(values) ** 2, "highest overall")
    if "air_gap" in by_speed:
        variables["least_air_gap"] = scalar(by_speed["air_gap"].values.min(), "m", "least air gap")
    return variables


def _resonant_speeds(case: Case, avoid: Array, crossings: list[Crossing], margin: float) -> dict[str, xr.Variable]:
    variables = {
        "avoid": variable("range end", avoid * RPM, "rpm", "speeds within the margin of a resonance"),
        "margin": scalar(margin, "1", "separation that the speeds to avoid keep"),
    }
    peaks = np.unique([crossing.speed for crossing in crossings if over_speed.terms_of_order(case, crossing.order)])
    if len(peaks) and (case.system.machine.hull or any(site.mount for site in case.system.sites)):
        variables["coupled_speed"] = variable("coupled", peaks * RPM, "rpm", "resonance with the hull and mounts")
    return variables


def _to_avoid(case: Case, tracks: Tracks, orders: Sequence[float], margin: float) -> Array:
    """[range, 2]: where a load's frequency is within the margin of a natural frequency that it excites."""
    from scipy.interpolate import PchipInterpolator

    stretches = [stretch for stretch in tracks.stretches if len(stretch.cases) > 1]
    if not stretches:
        return np.zeros((0, 2))
    lines = [(order, 0.0, over_speed.terms_of_order(case, order)) for order in orders]
    lines += [(0.0, term.omega, [term]) for term in case.tones if not term.order]
    along, nearest = [], []
    for stretch in stretches:
        speeds = np.union1d(np.linspace(stretch.speeds[0], stretch.speeds[-1], 4001), stretch.speeds)
        natural = PchipInterpolator(stretch.speeds, abs(stretch.values))(speeds).clip(1e-30)
        apart = []
        for order, omega, terms in lines:
            excited = natural[:, over_speed.excited_modes(stretch, terms)]
            apart.append(abs((order * speeds[:, None] + omega) / excited - 1))
        along.append(speeds)
        nearest.append(np.hstack(apart).min(axis=1, initial=1e9))
    return negative_ranges(np.concatenate(along), np.concatenate(nearest) - margin)


def _thrust_notes(cases: list[Case]) -> list[str]:
    thrusts = [case.thrust for case in cases]
    if not any(thrusts) or np.ptp(thrusts):
        return []
    return [
        "The thrust is the same at every speed of the sweep; give it `at_speed`, or use a propeller, to "
        "make it follow the speed."
    ]


def highest_frequency(case: Case, speeds: Grid, orders: Sequence[float] | None = None, **_: Any) -> float:
    return over_speed.highest_order(case, speeds, [*orders, *over_speed.load_orders(case)] if orders else None)


def summary(dataset: xr.Dataset) -> Summary:
    critical = ["speed", "order", "label", "rank", "response_share", "hull_force", "seating_force", "torque", "barred"]
    lists = *(f"critical_{name}" for name in critical), "coupled_speed", "avoid", "barred", "barred_by"
    return figures(dataset, *lists) | paths.summary(dataset)


ANALYSIS = Analysis(
    run,
    "speeds",
    summary,
    highest_frequency,
    gives=("separation", "levels"),
)
