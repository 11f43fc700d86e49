"""How much quieter the hull is than with each baseline, and where it is not."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from rotorpm.analyses.shared import levels, paths, running, torques
from rotorpm.analyses.shared import speeds as over_speed
from rotorpm.analyses.shared.baselines import OURS, machine_coords, speeds_across_resonances, states_over_speed
from rotorpm.analyses.shared.grids import Grid, highest_of, negative_ranges, onto_peaks, resonance_grid
from rotorpm.analyses.shared.levels import level_names, level_variable
from rotorpm.analyses.shared.outputs import Summary, figures, key_of, link_coords, plain, scalar, seating_coords
from rotorpm.analyses.shared.results import Analysis, Result
from rotorpm.analyses.shared.states import RPM, State
from rotorpm.analyses.shared.steady import Vibration, on_the_hull, seating_motion, seating_power, ship_motion_notes
from rotorpm.errors import RotorpmError
from rotorpm.labelled import variable
from rotorpm.loads.forces import PointLoad
from rotorpm.loads.signals import Noise, Schedule
from rotorpm.loads.thrust import BladeThrust
from rotorpm.machine.links import HULL
from rotorpm.machine.parts import Point
from rotorpm.numerics import Array
from rotorpm.solvers.case import Case
from rotorpm.solvers.harmonic import Response, respond

_ALIKE = 0.5  # dB
_TABLE = (
    "transmissibility insertion_loss level_difference input_power dissipated_power transmitted_power "
    "seating_transmissibility seating_insertion_loss"
)


@dataclass(frozen=True, eq=False)
class Compared:
    """One of the machines, with the unit force [freedom] that they are compared under."""

    name: str
    case: Case
    pattern: Array

    def respond(self, hertz: Array) -> Response:
        return respond(self.case.linear, 2 * np.pi * hertz, self.case.speed, self.pattern[:, None])


def run(
    case: Case,
    baselines: dict[str, Case],
    frequencies: Grid,
    force_on: str = "",
    at: Point | None = None,
    direction: str = "z",
    speeds: Grid | None = None,
) -> Result:
    """A positive insertion loss means that this machine is the quieter."""
    coords = machine_coords(baselines) | link_coords(case.system) | seating_coords(case.system)
    force = PointLoad(name="of the comparison", acts_on=force_on, at=at) if force_on else _where_the_thrust_acts(case)
    machines = [
        Compared(name, other, force.pattern(other.system, direction))
        for name, other in {OURS: case, **baselines}.items()
    ]
    axis = "xyz".index(direction)
    hertz, notes = _frequencies(machines, frequencies, axis)
    vibrations, assumed = _vibrations(machines, hertz)
    parts = [_by_frequency(machines, hertz, axis), _levels(vibrations), _carried(vibrations[0])]
    parts.append(xr.Dataset(paths.at_one_speed(vibrations[0])))
    states = [State(running.place_of(case), "running", hull=vibrations[0].hull_force)]
    result = Result(xr.Dataset(), states, notes=notes + assumed + ship_motion_notes(case))
    if speeds:
        swept = _over_speed([machine.case for machine in machines], speeds)
        parts.append(swept.dataset)
        result = result.joined(swept)
    variables = {name: values for part in parts for name, values in part.variables.items()}
    attributes = {"table": _TABLE, "force_on": force.acts_on, "direction": direction}
    dataset = xr.Dataset(variables, coords, attributes).transpose("frequency", ...)
    return replace(result, dataset=dataset, notes=[*result.notes, *_louder(dataset)])


def _louder(dataset: xr.Dataset) -> list[str]:
    """Than the first baseline, where the user has asked. Any soft machine is the louder at some speeds."""
    baseline, notes = dataset.baseline.values[0], []
    if (loss := float(dataset.overall_insertion_loss)) < -_ALIKE:
        notes.append(f"At the working point this machine is {-loss:.1f} dB louder than the baseline '{baseline}'.")
    if "speed" in dataset.dims and (losses := dataset.insertion_loss_by_speed.values[0]).max() < -_ALIKE:
        notes.append(
            f"At every speed from {dataset.speed.values[0]:.4g} to {dataset.speed.values[-1]:.4g} rpm this machine is "
            f"louder than the baseline '{baseline}', by up to {-losses.min():.1f} dB."
        )
    return notes


def _carried(ours: Vibration) -> xr.Dataset:
    system = ours.case.assembled
    if not torques.has_members(system):
        return xr.Dataset()
    steady = torques.steady_variables(system, "", ours.steady_moments)
    return xr.Dataset(steady | torques.alternating_variables(system, "", ours.alternating))


def _where_the_thrust_acts(case: Case) -> PointLoad:
    loads = [load for load in case.loads if isinstance(load, PointLoad)]
    if not loads:
        raise RotorpmError("say where the force acts with `force_on`")
    return next((load for load in loads if isinstance(load, BladeThrust)), loads[0])


def _frequencies(machines: list[Compared], frequencies: Grid, axis: int) -> tuple[Array, list[str]]:
    """A range gains points on the peaks of every machine."""
    hertz, unbounded = frequencies.values, np.zeros(0)
    if not frequencies.is_range:
        return hertz, []
    for machine in machines:
        hertz, undamped = resonance_grid(machine.case, hertz, machine.pattern)
        unbounded = np.append(unbounded, undamped)

    def heights(values: Array) -> Array:
        return np.stack([abs(machine.respond(values).hull_force[:, axis, 0]) for machine in machines], axis=1)

    listed = ", ".join(f"{value:.4g}" for value in unbounded[:6])
    notes = [f"Nothing damps the resonance at {listed} Hz, so that peak has no height."] if listed else []
    return onto_peaks(hertz, heights, unbounded), notes


def _by_frequency(machines: list[Compared], hertz: Array, axis: int) -> xr.Dataset:
    responses = [machine.respond(hertz) for machine in machines]
    pairs = list(zip(machines, responses, strict=True))
    passed = np.array([abs(response.hull_force[:, axis, 0]) for response in responses])
    if not passed.all():
        name = machines[int(passed.all(axis=1).argmin())].name
        raise RotorpmError(f"no force along {'xyz'[axis]} reaches the hull of '{name}'")
    seatings = np.sqrt(
        [on_the_hull(machine.case.system, response.force[..., 0])["seating_force"] for machine, response in pairs]
    )
    loss, dims = 20 * np.log10(passed[1:] / passed[0]), "machine frequency"
    across = _across_links(machines[0].case, responses[0], axis)
    frequency = variable("frequency", hertz, "Hz", "frequency")
    variables = {
        "transmissibility": variable(dims, passed, "1", "force into the hull over force applied"),
        "insertion_loss": variable(
            "baseline frequency", loss, "dB", "hull force of the baseline over that of this machine"
        ),
        "seating_transmissibility": variable(
            dims, seatings, "1", "root sum of squares over the seatings, over force applied"
        ),
        "seating_insertion_loss": variable(
            "baseline frequency", 20 * np.log10(seatings[1:] / seatings[0]), "dB", "insertion loss over the seatings"
        ),
        "link_level_difference": variable(
            "frequency link", across, "dB", "motion of a link's first part over its second; NaN if either is fixed"
        ),
    }
    powers = np.array([_powers(machine, hertz, response) for machine, response in pairs])
    for index, name in enumerate(("input", "dissipated", "transmitted")):
        variables[f"{name}_power"] = variable(dims, powers[:, index], "W/N^2", f"{name} power per mean square of force")
    if all(machine.case.system.hull_moves for machine in machines):
        ratios = [
            _ratio(
                response.displacement[..., 0] @ machine.pattern,
                np.sqrt(seating_motion(machine.case.system, response)[:, axis]),
            )
            for machine, response in pairs
        ]
        variables["seating_power"] = variable(
            "frequency seating",
            seating_power(machines[0].case.system, hertz, responses[0]),
            "W/N^2",
            "power through each seating, per mean square of force",
        )
        variables["level_difference"] = variable(
            dims, ratios, "dB", "vibration level at the force less that of the hull"
        )
    return xr.Dataset(variables | _worse("worse_frequencies", frequency, loss), {"frequency": frequency})


def _ratio(first: Array, second: Array) -> Array:
    return levels.decibels(abs(first) ** 2) - levels.decibels(abs(second) ** 2)


def _powers(machine: Compared, hertz: Array, response: Response) -> Array:
    """Put in, lost in links and parts, and passed to the hull: each from its own forces and velocities."""
    system, rate, q = machine.case.system, 2j * np.pi * hertz, response.displacement[..., 0]
    aboard = [not system.machine.hull_parts.issuperset(site.parts) for site in system.sites]
    in_links = (response.force.conj() * response.deflection)[:, aboard].sum(axis=(1, 2, 3))
    in_parts = (_lossy_forces(machine.case, rate.imag, q).conj() * q) @ ~(system.in_hull | system.in_grounded)
    put_in, lost = (rate * np.array([q @ machine.pattern, in_links + in_parts])).real
    return np.array([put_in, lost, seating_power(system, hertz, response).sum(axis=1)])


def _lossy_forces(case: Case, omega: Array, motion: Array) -> Array:
    """[frequency, freedom], of the parts' own loss. What it gives to a slow whirl, the drive has supplied."""
    forces = 1j * (case.system.loss @ motion.T + omega * (case.system.damping @ motion.T))
    for loss in case.linear.turning:
        on_loss, on_turned = loss.weights(omega, case.speed)
        forces += on_loss * ((loss.loss - case.system.of_sites(loss.site_loss)) @ motion.T)
        forces += on_turned * ((loss.turned - case.system.of_sites(loss.site_turned)) @ motion.T)
    return forces.T


def _across_links(case: Case, response: Response, axis: int) -> Array:
    sites = case.system.sites

    def motion(name: str, index: int) -> Array:
        if name in case.system.machine.owners:
            return (
                response.displacement[..., 0]
                @ case.system.motion_at(name, sites[index].link.anchor(name, sites[index].point))[axis]
            )
        return response.hull_motion[:, index, axis, 0] if name == HULL else np.zeros(len(response.hull_motion))

    ratios = [_ratio(*(motion(name, index) for name in site.link.between)) for index, site in enumerate(sites)]
    return np.stack(ratios, axis=1)


def _vibrations(machines: list[Compared], hertz: Array) -> tuple[list[Vibration], list[str]]:
    """Under the scenario's loads, or else under a white force."""
    vibrations, notes = [Vibration.of(machine.case) for machine in machines], []
    if not vibrations[0].is_audible:
        notes.append(
            "No load vibrates, so the levels are those of a white force of 1 N²/Hz over the frequencies given."
        )
        span = np.array([hertz[0], max(hertz[-1], hertz[0] * (1 + 1e-6))])
        white = span, np.ones(2), Schedule.constant(1.0), np.random.SeedSequence(0)
        vibrations = [Vibration(machine.case, [Noise(machine.pattern, *white)]) for machine in machines]
    for machine, vibration in zip(machines[1:], vibrations[1:], strict=True):
        try:
            _ = vibration.broadband
        except RotorpmError as error:
            raise RotorpmError(f"in the baseline '{machine.name}', {error}") from None
        if not vibration.is_audible:
            notes.append(
                f"Only the ripple vibrates, and the baseline '{machine.name}' has none, so it has no level to compare "
                "with. Give the thrust its `harmonics`."
            )
    return vibrations, notes


def _levels(vibrations: list[Vibration]) -> xr.Dataset:
    """Each machine has the tones of its own bearings' ripple."""
    ours, tones = vibrations[0], np.unique(np.concatenate([vibration.tones[0] for vibration in vibrations]))
    bands = np.concatenate([vibration.bands for vibration in vibrations])
    bands = np.arange(bands.min(), bands.max() + 1)
    variables: dict[str, xr.Variable] = {}
    for name in min((level_names(vibration.case.system) for vibration in vibrations), key=len):
        overall = [vibration.total(name) for vibration in vibrations]
        by_band = [vibration.in_bands(name, bands) for vibration in vibrations]
        by_tone = [(tones[:, None] == vibration.tones[0]) @ vibration.tones[1][name] for vibration in vibrations]
        variables |= {
            f"{name}_levels": level_variable("machine", name, overall, "overall"),
            f"{name}_band_levels": level_variable("machine band", name, by_band, "one-third octave"),
            f"{name}_tone_levels": level_variable("machine tone", name, by_tone, "tones"),
            f"{name}_level": level_variable("", name, overall[0], "overall"),
        }
    coords = levels.band_coords(bands) | {"tone": variable("tone", tones, "Hz", "frequency of the tone")}
    if ours.noises:
        lines = np.unique(np.concatenate([vibration.broadband[0] for vibration in vibrations]))
        densities = [vibration.density(lines)["hull_force"] for vibration in vibrations]
        variables["hull_force_spectrum_levels"] = level_variable("machine line", "hull_force", densities, "in 1 Hz")
        coords["line"] = variable("line", lines, "Hz", "frequency")
    summed, by_band, seatings = (
        _loss(variables[name]) for name in ("hull_force_levels", "hull_force_band_levels", "seating_force_levels")
    )
    variables |= {
        "hull_force_band_level": variables["hull_force_band_levels"][0],
        "overall_insertion_losses": variable("baseline", summed, "dB", "overall insertion loss"),
        "band_insertion_loss": variable("baseline band", by_band, "dB", "insertion loss by one-third octave"),
        "overall_insertion_loss": scalar(summed[0], "dB", "quieter than the first baseline by"),
        "overall_seating_insertion_losses": variable(
            "baseline", seatings, "dB", "overall insertion loss over the seatings"
        ),
        "overall_seating_insertion_loss": scalar(seatings[0], "dB", "the same over the seatings"),
        "force_by_seating": variable("seating", np.sqrt(ours.total("force_by_seating")), "N", "force on it, rms"),
        "hull_moment_rms": scalar(np.sqrt(ours.total("hull_moment")), "N m", "net moment on the hull, rms"),
    }
    return xr.Dataset(variables, coords)


def _loss(by_machine: xr.Variable) -> Any:
    return by_machine.values[1:] - by_machine.values[0]


def _over_speed(cases: list[Case], speeds: Grid) -> Result:
    values, unbounded = speeds_across_resonances(cases, speeds)
    vibrations = [[Vibration.of(case.at_speed(speed)) for speed in values] for case in cases]
    along = variable("speed", values * RPM, "rpm", "shaft speed")
    ours = [vibration.case for vibration in vibrations[0]]
    variables = {
        "equilibrium": variable("speed", [case.stands for case in ours], "1", "this machine has an equilibrium")
    }
    for name, loss_name in (("hull_force", "insertion_loss"), ("seating_force", "seating_insertion_loss")):
        totals = [[swept.total(name) if swept.case.stands else np.nan for swept in row] for row in vibrations]
        variables[f"{name}_level_by_speed"] = by_speed = level_variable(
            "machine speed", name, np.array(totals), "overall"
        )
        variables[f"{loss_name}_by_speed"] = variable("baseline speed", _loss(by_speed), "dB", "overall insertion loss")
        if np.isfinite(_loss(by_speed)[0]).any():
            title = f"{loss_name.replace('_', ' ')} against the first baseline, at the worst speed"
            variables[f"least_{loss_name}"] = scalar(np.nanmin(_loss(by_speed)[0]), "dB", title)
            loudest = np.inf if unbounded else np.nanmax(np.array(totals[0]))
            variables[f"max_{name}_level"] = level_variable("", name, np.array(loudest), "at the loudest speed")
    heard = np.isfinite(variables["hull_force_level_by_speed"].values)
    only_ours = heard[0] & ~heard[1:] & [[swept.case.stands for swept in row] for row in vibrations[1:]]
    variables |= _worse("worse_speeds", along, np.where(only_ours, -1, variables["insertion_loss_by_speed"].values))
    return Result(xr.Dataset(variables, {"speed": along})).joined(states_over_speed(cases[0], vibrations[0], unbounded))


def _worse(name: str, along: xr.Variable, losses: Array) -> dict[str, xr.Variable]:
    """For each baseline, the ranges where this machine is the louder by more than half a decibel, padded with NaN."""
    found = [negative_ranges(along.values, np.nan_to_num(loss + _ALIKE, nan=1.0)) for loss in losses]
    most = max(map(len, found))
    padded = [np.pad(ranges, ((0, most - len(ranges)), (0, 0)), constant_values=np.nan) for ranges in found]
    title = "where this machine is worse; NaN pads the list"
    return {name: variable(f"baseline {name}_range end", padded, along.attrs["units"], title)}


def highest_frequency(case: Case, **options: Any) -> float:
    return max(highest_of(case, **options), over_speed.highest_order(case, **options))


def summary(dataset: xr.Dataset) -> Summary:
    baselines = {}
    for name in dataset.baseline.values.tolist() if "baseline" in dataset.dims else ():
        baseline = dataset.sel(baseline=name, machine=name)
        worse = [baseline[key] for key in ("worse_frequencies", "worse_speeds") if key in baseline]
        baselines[name] = {
            "hull_force_level_db": plain(baseline.hull_force_levels),
            "insertion_loss_db": plain(baseline.overall_insertion_losses),
            "seating_force_level_db": plain(baseline.seating_force_levels),
            "seating_insertion_loss_db": plain(baseline.overall_seating_insertion_losses),
            **{key_of("worse", ranges.units): plain(ranges.dropna(ranges.dims[0])) for ranges in worse},
        }
    return figures(dataset) | paths.summary(dataset) | {"baselines": baselines}


ANALYSIS = Analysis(run, "equilibrium", summary, highest_frequency, gives=("levels",))
