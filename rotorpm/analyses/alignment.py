"""The shaft line as it is installed, in each of the scenario's conditions."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from rotorpm.analyses.shared import journals, running, shaft_line, working_point
from rotorpm.analyses.shared.follow_up import followed
from rotorpm.analyses.shared.load_caveats import histories_in_conditions
from rotorpm.analyses.shared.outputs import Summary, dataset_of, figures, key_of, plain, scalar
from rotorpm.analyses.shared.results import Analysis, Result
from rotorpm.analyses.shared.states import RPM
from rotorpm.analyses.shared.steady import Vibration
from rotorpm.labelled import axis, names, variable
from rotorpm.machine import laws
from rotorpm.machine.freedom import Flexibility
from rotorpm.machine.journal_loads import journal_sites, slopes_of
from rotorpm.machine.journals import seat_side
from rotorpm.machine.system import Site, System
from rotorpm.numerics import Array
from rotorpm.solvers.case import Case
from rotorpm.solvers.installation import Condition, Installed, gap_at, named, sides_of
from rotorpm.solvers.opening import Opening, opened

Variables = dict[str, xr.Variable]


def run(case: Case, installed: Installed, opening: Opening | None = None) -> Result:
    conditions = installed.installation.conditions
    cases = [condition.solved(installed.system_in(condition)) for condition in conditions]
    loads = [load for condition in conditions for load in condition.loads]
    result = Result(xr.Dataset(), notes=_unmet(installed) + histories_in_conditions(case, loads))
    for condition, loaded in zip(conditions, cases, strict=True):
        result = result.joined(_states(condition, loaded))
    variables = _conditions(cases) | _as_installed(installed)
    for measure in (shaft_line.along, _at_journals, _at_bearings, _influences):
        variables |= _by_condition(measure, cases)
    if opening:
        apart, notes = _opened(installed, opening)
        variables, result = variables | apart, replace(result, notes=[*result.notes, *notes])
    coords = _coords(installed) | shaft_line.coords(installed.drawn)
    dataset = dataset_of(variables | _extremes(variables), coords, "deflection slope moment shear stress")
    return replace(result, dataset=dataset)


def _states(condition: Condition, case: Case) -> Result:
    """With its vibration, as at a working point."""
    place = replace(running.place_of(case), condition=condition.label)
    result = working_point.measured(Vibration.of(case), place)
    state = replace(result.states[0], role="passes")
    return replace(result, states=[state]).joined(followed([(case, state)]))


def _unmet(installed: Installed) -> list[str]:
    if not installed.unmet:
        return []
    return [
        "No offsets within the ranges of `adjust` meet every limit. Those that come nearest are used, and they miss "
        f"{', '.join(installed.unmet)}."
    ]


def _by_condition(measure: Callable[[Case], Variables], cases: Sequence[Case]) -> Variables:
    """NaN in a condition that has no equilibrium. The condition is the second dimension, as a table's columns."""
    measured = [measure(case) if case.stands else None for case in cases]
    template = next((variables for variables in measured if variables is not None), {})
    stacked = {}
    for name, like in template.items():
        values = [
            np.full(like.shape, np.nan) if variables is None else variables[name].values for variables in measured
        ]
        stacked[name] = xr.Variable((like.dims[0], "condition", *like.dims[1:]), np.stack(values, axis=1), like.attrs)
    return stacked


def _conditions(cases: Sequence[Case]) -> Variables:
    return {
        "equilibrium": variable("condition", [case.stands for case in cases], "1", "an equilibrium exists"),
        "speed": variable("condition", [case.speed * RPM for case in cases], "rpm", "shaft speed"),
        "thrust": variable("condition", [float(case.thrust) for case in cases], "N", "mean thrust"),
    }


def _as_installed(installed: Installed) -> Variables:
    """What the yard needs: how far each seat is to stand from its place on the drawing."""
    plan, drawn = installed.installation, installed.drawn
    seats, journal = sides_of(drawn)[:, None] * installed.seats, journal_sites(drawn)
    variables = {"seat_offset": variable("journal", seats[journal, 1], "m", "offset of the seat, up")}
    if plan.chocked:
        chocks = seats[named(drawn, plan.chocked), :3]
        variables["chock"] = variable("mount axis", chocks, "m", "how far the mount is moved; along y, its chock")
    if plan.set_true:
        moved = seats[named(drawn, plan.set_true)]
        variables["setting"] = variable("stator plane", moved[:, :2], "m", "how far the stator or stop is moved")
        variables["setting_slope"] = variable("stator plane", slopes_of(moved), "rad", "slope that it is set to")
    if plan.adjustment:
        variables["offsets_meet_limits"] = scalar(not installed.unmet, "1", "the offsets found meet every limit")
    return variables


def _at_journals(case: Case) -> Variables:
    loads = journals.steady(case)
    force, slope = (np.reshape([getattr(load, key) for load in loads], (-1, 2)) for key in ("force", "slope"))
    lengths = np.array([getattr(load.site.link, "length", None) or np.nan for load in loads])
    heights = np.array([_seat_height(load.site, case) for load in loads], dtype=float)
    pressures = np.array([load.load / load.area for load in loads])
    return {
        "seat_height": variable("journal", heights, "m", "height of the seat above the drawn axis"),
        "reaction": variable("journal", force[:, 1], "N", "reaction, positive where it carries the shaft"),
        "side_reaction": variable("journal", force[:, 0], "N", "reaction on the shaft, to port"),
        "pressure": variable("journal", pressures, "Pa", "mean pressure; NaN without a diameter and length"),
        "relative_slope": variable("journal", slope[:, 1], "rad", "slope of the shaft less that of its seat"),
        "side_relative_slope": variable("journal", slope[:, 0], "rad", "the same, to port"),
        "edge_difference": variable(
            "journal", np.hypot(*slope.T) * lengths, "m", "what the slope comes to over the journal's length"
        ),
    }


def _seat_height(site: Site, case: Case) -> float:
    """With its offset and rise, and the motion of the hull or raft under it."""
    side = seat_side(case.system.machine, site.link)
    shaft = case.system.motion_at(site.link.between[::side][0], site.point)[1] @ case.displacement
    return float(shaft - side * (site.rows[1] @ case.displacement - site.seat[1]))


def _at_bearings(case: Case) -> Variables:
    sites = case.system.bearings
    poses = np.reshape([laws.pose(site, site.rows @ case.displacement) for site in sites], (-1, 5))
    pulls = -case.equilibrium.site_forces()[[case.system.sites.index(site) for site in sites], :2]
    gaps = np.array([gap_at(site, pose) for site, pose in zip(sites, poses, strict=True)], dtype=float)
    return {
        "rotor_offset": variable("bearing plane", poses[:, :2], "m", "offset of the rotor from the stator"),
        "rotor_tilt": variable("bearing plane", slopes_of(poses), "rad", "slope of the rotor less that of the stator"),
        "side_pull": variable("bearing plane", pulls, "N", "sideways pull of the magnets on the rotor"),
        "air_gap": variable("bearing", gaps, "m", "air gap"),
    }


def _influences(case: Case) -> Variables:
    """Of the tangent stiffness, with every other seat, chock and stator left as it is."""
    system, stiffness = case.system, case.linear.site_stiffness
    journal, sides = journal_sites(system), sides_of(system)
    lifts = np.zeros((len(system.sites), 6, len(journal)))
    lifts[journal, 1, range(len(journal))] = sides[journal]
    deflections = system.rows @ Flexibility(case.linear.softened, stiffness)(
        np.tensordot(system.rows, stiffness @ lifts, ((0, 1), (0, 1)))
    )
    reactions = -sides[:, None] * (stiffness @ (deflections - lifts))[:, 1]
    magnetic = np.array([site.bearing is not None for site in system.sites], dtype=bool)
    return {
        "influence": variable("journal lifted", reactions[journal], "N/m", "reaction per lift of a journal"),
        "offset_influence": variable(
            "bearing lifted", deflections[magnetic, 1], "1", "rise of the rotor in its stator, per lift of a journal"
        ),
    }


def _opened(installed: Installed, opening: Opening) -> tuple[Variables, list[str]]:
    plan = installed.installation
    conditions = {condition.name: condition for condition in plan.conditions}
    name = opening.condition or plan.true_in.name
    found = opened(installed, conditions[name], opening)
    case, drawn = found.case, installed.drawn
    supports = [*journal_sites(drawn), *range(len(drawn.sites), len(case.assembled.sites))]
    sites = [case.system.sites[index] for index in supports]
    reactions = sides_of(case.system)[supports] * [_lift(site, case) for site in sites]
    variables = {
        "coupling": names("coupling", [flanges.name for flanges in opening.flanges], "opened coupling"),
        "support": names("support", [site.name for site in sites], "journal or temporary support"),
        "opened_in": scalar(name, "1", "condition in which the couplings are open"),
        "sag": variable("coupling", found.sag[:, 1], "m", "sag: the forward flange above the aft one"),
        "gap": variable("coupling", found.gap[:, 1], "m", "gap: wider at the bottom than at the top"),
        "side_sag": variable("coupling", found.sag[:, 0], "m", "the forward flange to port of the aft one"),
        "side_gap": variable("coupling", found.gap[:, 0], "m", "wider to starboard than to port"),
        "open_reaction": variable("support", reactions, "N", "reaction with the couplings open"),
    }
    if not case.stands:
        return variables, ["With the couplings open the magnets draw the rotor in, so there is no gap and sag."]
    lifted = ", ".join(site.name for site, reaction in zip(sites, reactions, strict=True) if reaction < -1)
    note = f"With the couplings open the shaft lifts off {lifted}; gap and sag hold only if it is held down there."
    return variables, [note] if lifted else []


def _lift(site: Site, case: Case) -> float:
    return float(-laws.force(site, site.rows @ case.displacement)[1]) if case.stands else np.nan


def _extremes(variables: Variables) -> Variables:
    """Over all places and conditions."""
    if "reaction" not in variables:
        return {}
    slope = np.hypot(variables["relative_slope"].values, variables["side_relative_slope"].values)
    extremes = {}
    for name, values, pick, units, meaning in (
        ("least_reaction", variables["reaction"].values, np.min, "N", "least reaction of a journal"),
        ("greatest_pressure", variables["pressure"].values, np.max, "Pa", "greatest mean pressure on a journal"),
        ("greatest_relative_slope", slope, np.max, "rad", "greatest slope across a journal"),
        ("greatest_stress", variables["peak_stress"].values, np.max, "Pa", "greatest bending stress"),
        ("least_air_gap", variables["air_gap"].values, np.min, "m", "least air gap under the steady loads"),
    ):
        if np.isfinite(values).any():
            extremes[name] = scalar(pick(values[np.isfinite(values)]), units, meaning)
    return extremes


def _coords(installed: Installed) -> Variables:
    plan, drawn = installed.installation, installed.drawn
    carrying = [drawn.sites[index] for index in journal_sites(drawn)]
    coords = {
        "condition": names("condition", [condition.name for condition in plan.conditions], "condition"),
        "lifted": names("lifted", [site.name for site in carrying], "journal that is lifted"),
        "plane": names("plane", ["x", "y"], "x is to port, and y up"),
        "axis": axis(),
    }
    groups = {
        "journal": carrying,
        "bearing": drawn.bearings,
        "mount": _places_of(drawn, plan.chocked),
        "stator": _places_of(drawn, plan.set_true),
    }
    for dim, sites in groups.items():
        coords[dim] = names(dim, [site.name for site in sites], dim)
        coords[f"{dim}_z"] = variable(dim, np.array([site.point[2] for site in sites], dtype=float), "m", "position")
    return coords


def _places_of(system: System, links: Sequence[str]) -> list[Site]:
    return [site for site in system.sites if site.link.name in links]


def summary(dataset: xr.Dataset) -> Summary:
    conditions = {}
    for name in dataset.condition.values.tolist():
        condition = dataset.sel(condition=name)
        conditions[name] = {
            "equilibrium": bool(condition.equilibrium),
            "journals": _by_name(condition, "journal", "reaction side_reaction pressure relative_slope influence"),
            "bearings": _by_name(condition, "bearing", "rotor_offset rotor_tilt air_gap"),
            "shafts": _by_name(condition, "shaft", "peak_stress"),
        }
    groups = {
        "journals": _by_name(dataset, "journal", "seat_offset"),
        "mounts": _by_name(dataset, "mount", "chock"),
        "stators": _by_name(dataset, "stator", "setting setting_slope"),
        "couplings": _by_name(dataset, "coupling", "gap sag side_gap side_sag"),
    }
    return figures(dataset) | {key: group for key, group in groups.items() if group} | {"conditions": conditions}


def _by_name(dataset: xr.Dataset, dim: str, chosen: str) -> Summary:
    columns: dict[str, Array] = {
        key_of(name, dataset[name].attrs["units"]): dataset[name].values for name in chosen.split() if name in dataset
    }
    members = dataset[dim].values.tolist() if columns else []
    return {name: {key: plain(values[row]) for key, values in columns.items()} for row, name in enumerate(members)}


ANALYSIS = Analysis(run, "conditions", summary)
