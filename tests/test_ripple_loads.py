"""The ripple of sectors as a load on machines, against closed forms and an integration of its own."""

import math

import numpy as np
import pytest
from helpers import ROOT, axial, figures, magnetic, reference, spring, thrust
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline

import rotorpm
from rotorpm import RotorpmError
from rotorpm.maps.bearing_map import map_of
from rotorpm.maps.ripple_table import ripple_table

MARINE = str(ROOT / "models/bearings/marine_sectors.yaml")
RPM = math.pi / 30


def small(stator=None, rotor=None):
    def stack(inner, keys):
        sizes = {"inner_radius": inner, "outer_radius": inner + 0.005, "ring_length": 0.005}
        return [sizes | {"polarization": ["+r", "-r", "+r"]} | ({"segments": 8} if keys is None else keys)]

    return {"material": {"remanence": 1.2}, "stator": stack(0.029, stator), "rotor": stack(0.02, rotor)}


def on_hull(bearing, **keys):
    return axial({"shaft": 2}, bearing=magnetic("shaft", bearing=bearing, damping=40, **keys))


def spatial(bearing):
    shaft = {"mass": 2, "inertia": {"x": 0.004, "y": 0.004, "z": 0.006}, "spins": True}
    journals = spring("shaft", stiffness={"radial": 1e5}, damping={"radial": 60}, at=[-0.06, 0.04])
    drive = spring("shaft", stiffness={"rz": 100}, damping={"rz": 0.3})
    links = {"bearing": magnetic("shaft", bearing=bearing, damping=80), "journals": journals, "drive": drive}
    return {"motion": "spatial", "bodies": {"shaft": shaft}, "links": links}


def findings(results, check):
    return [finding for finding in results.summary["checks"] if finding["check"] == check]


def phasors(found):
    return np.concatenate([found[name] * np.exp(1j * found[f"{name}_phase"]) for name in ("force", "moment")], axis=-1)


@pytest.mark.parametrize("hull", [None, {"modes": [{"frequency": 0, "mass": 3e5}]}])
def test_it_pushes_shaft_and_raft_apart_with_the_reference_amplitudes(run, hull):
    case = reference("ripple")["bearings"]["marine"]
    mounts = spring("raft", stiffness=4e7, damping=1.5e5)
    model = axial({"shaft": 9e3, "raft": 4e4}, bearing=magnetic("shaft", "raft", MARINE), mounts=mounts)
    loads = thrust(-case["Fz"][0]) | {"ripple": {"highest_order": 72}}
    analyses = {"speed_sweep": {"speeds": ["15 rpm", "180 rpm"]}}
    results = run(model=model | ({"hull": hull} if hull else {}), loads=loads, analyses=analyses)
    k, exact = rotorpm.load_bearing(MARINE).stiffness(z=case["z"])[2, 2], []
    for speed in (15 * RPM, 180 * RPM):
        squares = 0
        for order, force in zip(case["order"][1:], case["Fz"][1:], strict=True):
            omega = order * speed
            mount = 1 / (1 / (4e7 + 1.5e5j * omega) - (1 / (3e5 * omega**2) if hull else 0))
            dynamic = [[k - 9e3 * omega**2, -k], [-k, k + mount - 4e4 * omega**2]]
            squares += abs(mount * np.linalg.solve(dynamic, [force, -force])[1]) ** 2 / 2
        exact.append(math.sqrt(squares))
    assert results["speed_sweep"].hull_force.values == pytest.approx(exact, rel=2e-3)


def test_it_goes_past_the_mass_into_the_hull_and_follows_the_deflection(run, write):
    bearing = rotorpm.load_bearing(write(small(), "bearing.yaml"))
    loads = thrust(80, at_speed="3000 rpm") | {"ripple": {}}
    speeds = {"speeds": ["300 rpm", "1500 rpm", "3000 rpm"]}
    results = run(model=on_hull(small(), offset={"z": 4e-4}), loads=loads, analyses={"speed_sweep": speeds})
    for speed in results["speed_sweep"].speed.values:
        found = results["speed_sweep"].sel(speed=speed)
        z = found.deflection.item() + 4e-4
        force = bearing.ripple(z).force.sel(axis="z")[1:]
        omega = force.order.values * speed * RPM
        passed = 2 * omega**2 / abs(bearing.stiffness(z=z)[2, 2] - 2 * omega**2 + 40j * omega)
        assert found.hull_force == pytest.approx(np.linalg.norm(force * passed) / math.sqrt(2), rel=2e-3)


def test_a_run_up_a_reversal_and_a_step_against_another_integration(run, write):
    data = small(None, {"segments": 8, "segment_gap": 0.001, "stagger": "0.2 rad", "segment_angle": "0.1 rad"})
    bearing, z = rotorpm.load_bearing(write(data, "bearing.yaml")), np.linspace(-0.002, 0.003, 51)
    table = CubicSpline(z, phasors(bearing.ripple(z, highest_order=24))[:, ::8, 2])
    times, speeds = [0, 0.1, 0.25], [0, 60, -60]

    def link_force(z, rate, angle):
        return 40 * rate - (table(z) * np.exp(8j * np.multiply.outer(angle, range(4)))).real.sum(axis=-1)

    def slopes(time, state):
        return [state[1], (50 - link_force(*state)) / 2, np.interp(time, times, speeds)]

    loads = {"step": {"acts_on": "shaft", "force": 50}, "ripple": {"highest_order": 24}}
    history = [[f"{time} s", f"{speed} rad/s"] for time, speed in zip(times, speeds, strict=True)]
    analyses = {"transient": {"duration": 0.3, "sample_rate": 2000}}
    found = run(model=on_hull(data), speed=history, loads=loads, analyses=analyses)["transient"]
    exact = solve_ivp(slopes, (0, 0.3), [0, 0, 0], "DOP853", found.time.values, rtol=1e-9, atol=1e-12).y
    assert abs(table(0.001)[1]) > 0.2
    assert found.hull_force.sel(axis="z").values == pytest.approx(link_force(*exact), abs=4e-3)
    assert found.deflection.sel(axis="z").values[:, 0] == pytest.approx(exact[0], abs=2e-7)


@pytest.mark.parametrize("speed", [150, -150])
def test_in_space_ahead_and_astern_against_the_equations_of_a_rigid_rotor(run, write, speed):
    """Counts that differ by one, and a weak sector, give all six loads."""
    data = small({"segments": 3}, {"segments": 4, "stagger": "0.3 rad", "segment_factors": [1, 0.9, 1, 1]})
    bearing = rotorpm.load_bearing(write(data, "bearing.yaml"))
    baseline = {"links": {"bearing": {"type": "spring", "stiffness": 1e7, "damping": 100}}}
    analyses = {"transient": {"duration": 0.7, "sample_rate": 4000}, "isolation": {"baseline": baseline}}
    loads = thrust(40) | {"ripple": {"highest_order": 12}}
    results = run(model=spatial(data), speed=f"{speed} rad/s", loads=loads, analyses=analyses)
    late = results["transient"].sel(time=slice(0.65, None))
    z = float(late.deflection.sel(link="bearing", axis="z").mean())

    sideways = np.zeros((6, 6))
    for arm in (-0.06, 0.04):
        rows = np.array([[1, 0, 0, 0, arm, 0], [0, 1, 0, -arm, 0, 0]])
        sideways += rows.T @ rows
    stiffness = np.pad(bearing.stiffness(z=z), (0, 1)) + 1e5 * sideways + np.diag([0, 0, 0, 0, 0, 100])
    damping = 60 * sideways + np.diag([0, 0, 80, 0, 0, 0.3])
    damping[[3, 4], [4, 3]] += 0.006 * speed * np.array([1, -1])
    mass, omega = np.diag([2, 2, 2, 0.004, 0.004, 0.006]), speed * np.arange(1, 13)[:, None, None]
    loads = phasors(bearing.ripple(z, highest_order=12))[1:, :, None]
    motion = np.linalg.solve(stiffness + 1j * omega * damping - omega**2 * mass, loads)
    on_the_hull = (omega**2 * mass @ motion)[..., 0]  # the ripple is internal, so only inertia is left
    waves = np.exp(1j * np.outer(late.time, omega))

    def agree(ours, exact):
        return abs(ours - exact).max() < 0.02 * abs(exact).max()

    assert agree(late.hull_force.values[:, :2], (waves @ on_the_hull[:, :2]).real)
    assert agree(late.hull_moment.values[:, 2], (waves @ on_the_hull[:, 5]).real)
    assert agree(late.twist.sel(link="bearing").values, (waves @ motion[:, 3:, 0]).real)
    level = 10 * np.log10((abs(on_the_hull[:, :3]) ** 2).sum() / 2 / 1e-12)
    assert figures(results, "isolation")["hull_force_level_db"] == pytest.approx(level, abs=0.03)
    assert "has none, so it has no level" in " ".join(results.summary["warnings"])


def test_scatter_shakes_once_a_turn_and_campbell_draws_the_orders(run, write):
    data = small({}, {"segments": 8, "remanence_scatter": "2 %"})
    speeds = {"speeds": ["100 rpm", "6000 rpm"]}
    results = run(model=spatial(data), loads={"ripple": {}}, analyses={"speed_sweep": speeds})
    force = rotorpm.load_bearing(write(data, "bearing.yaml")).ripple().force.sel(order=1, axis="x")
    assert results["speed_sweep"].order.values.tolist() == [1]
    assert results["speed_sweep"].hull_force[-1] == pytest.approx(float(force), rel=0.3)
    found = run(model=on_hull(small()), loads=thrust(40) | {"ripple": {}}, analyses={"campbell": speeds})["campbell"]
    assert found.order.values.tolist()[:4] == [1, 8, 16, 24]
    first = found.critical_speed.values[found.critical_order.values == 8]
    assert first == pytest.approx([60 * found.frequency.values[0, 0] / 8], rel=1e-3)


def test_each_machine_of_a_comparison_has_its_own_ripple(run):
    baselines = {
        "block": {"links": {"bearing": {"type": "spring", "stiffness": 1e7, "damping": 100}}},
        "six": {"links": {"bearing": {"bearing": small({"segments": 6}, {"segments": 6})}}},
    }
    analyses = {"isolation": {"baselines": baselines, "speeds": {"start": 0, "stop": "3000 rpm", "points": 4}}}
    scenario = {"model": on_hull(small()), "speed": "3000 rpm", "analyses": analyses}
    blades = thrust(40, blades=5, harmonics=[0.01])
    without, found = (run(**scenario, loads=loads)["isolation"] for loads in (blades, blades | {"ripple": {}}))
    heard = found.hull_force_tone_levels.sel(tone=[250, 300, 400], method="nearest").notnull()
    assert heard.values.tolist() == [[True, False, True], [True, False, False], [True, True, False]]
    assert found.hull_force_levels.sel(machine="block") == without.hull_force_levels.sel(machine="block")
    assert found.overall_insertion_loss < without.overall_insertion_loss - 20
    in_bands = 10 * np.log10((10 ** (found.hull_force_band_levels / 10)).sum("band"))
    assert in_bands.values == pytest.approx(found.hull_force_levels.values)


def test_the_verdict_hears_it_only_when_it_is_switched_on(run):
    scenario = {"model": on_hull(small()), "speed": "3000 rpm", "criteria": {"hull_force_level": "90 dB"}}
    scenario["analyses"] = {"speed_sweep": {"speeds": ["2000 rpm", "3000 rpm"]}}
    blades = thrust(40, blades=5, harmonics=[0.01], at_speed="3000 rpm")
    quiet, loud = (run(**scenario, loads=loads) for loads in (blades, blades | {"ripple": {}}))
    assert (quiet.summary["status"], loud.summary["status"]) == ("passed", "failed")
    (left_out,) = findings(quiet, "ripple")
    assert left_out["status"] == "not_checked"
    assert "ripple of the sectors of bearing is left out" in left_out["message"]
    assert "N m of torque, in which this model cannot move" in findings(loud, "ripple")[0]["message"]


@pytest.mark.parametrize(
    ("bearing", "keys", "said"),
    [
        (small({}, {}), {}, "Load ripple does nothing"),
        (small(None, {"segments": 9}), {}, "mostly a side force"),
        (small(), {"highest_order": 8}, "give the load a `highest_order` of 24"),
    ],
)
def test_what_would_mislead_is_a_warning(run, bearing, keys, said):
    results = run(
        model=on_hull(bearing), speed="3000 rpm", loads=thrust(40) | {"ripple": keys}, analyses={"static": {}}
    )
    assert [said in warning for warning in results.summary["warnings"]] == [True]


def test_running_where_an_order_meets_the_bounce_is_a_warning(run):
    scenario = {"model": on_hull(small()), "loads": thrust(40) | {"ripple": {}}, "analyses": {"modes": {}}}
    bounce = figures(run(**scenario, speed="3000 rpm"), "modes")["frequency_hz"][0]
    (finding,) = findings(run(**scenario, speed=f"{-60 * bounce / 8} rpm"), "resonance")
    assert (finding["status"], "load ripple" in finding["message"]) == ("warning", True)


def test_against_a_silent_baseline_it_is_worse_at_every_speed(run):
    block = {"links": {"bearing": {"type": "spring", "stiffness": 1e7, "damping": 100}}}
    analyses = {"isolation": {"baseline": block, "speeds": ["1000 rpm", "3000 rpm"]}}
    results = run(model=on_hull(small()), speed="3000 rpm", loads=thrust(40) | {"ripple": {}}, analyses=analyses)
    assert figures(results, "isolation")["baselines"]["baseline"]["worse_rpm"] == [pytest.approx([1000, 3000])]


def test_high_orders_do_not_keep_a_large_vibration_from_being_followed(run, monkeypatch):
    """The linear motion stays in the well, but the softening magnets let go."""
    monkeypatch.setattr("rotorpm.analyses.shared.follow_up._EFFORT", 1e7)
    model = axial({"shaft": 2}, bearing=magnetic("shaft", bearing=small(), damping=2))
    blades = thrust(70, blades=1, harmonics=[0.25])
    for loads in (blades, blades | {"ripple": {"highest_order": 160}}):
        results = run(model=model, speed="1200 rpm", loads=loads, analyses={"static": {}})
        assert [finding["status"] for finding in findings(results, "well")][-1] == "failed"
        assert "from rest" in " ".join(results.summary["failures"])


def test_bad_loads_are_refused(run):
    turned_round = axial({"shaft": 2}, bearing=magnetic("hull", "shaft", small()))
    both_spin = axial({}, bearing=magnetic("shaft", "outer", small()), block=spring("outer", stiffness=1e7))
    both_spin["bodies"] = {name: {"mass": 2, "spins": True} for name in ("shaft", "outer")}
    for keys, cause in (
        ({"speed": None}, "gives no `speed`"),
        ({"loads": {"ripple": {}, "more": {"type": "ripple"}}}, "count it twice"),
        ({"loads": {"ripple": {"highest_order": 0}}}, "highest_order"),
        ({"model": both_spin}, "both parts of bearing spin"),
        ({"model": turned_round}, "name it first in `between` of bearing"),
    ):
        scenario = {"model": on_hull(small()), "speed": "60 rpm", "loads": {"ripple": {}}, "analyses": {"static": {}}}
        with pytest.raises(RotorpmError, match=cause):
            run(**{key: value for key, value in (scenario | keys).items() if value})


def test_the_analysis_of_a_bearing_on_its_own(run, tmp_path):
    case = reference("ripple")["bearings"]["marine"]
    results = run(model=MARINE, analyses={"ripple": {"deflection": case["z"]}})
    listed = results["ripple"].sel(order=case["order"][1:])
    assert listed.axial_force.values == pytest.approx(case["Fz"][1:], rel=2e-4)
    assert figures(results, "ripple")["largest_torque_N_m"] == pytest.approx(case["Mz"][1], rel=2e-4)
    for bearing in (small({}, {}), small({"segments": 7}, {"segments": 8, "remanence_scatter": 0.01})):
        results = run(model=bearing, analyses={"ripple": {"deflection": 0}, "retention": {}})
        results.save(tmp_path / "out")
        page = (tmp_path / "out/report.html").read_text()
        assert ("No load changes" in page) == (not figures(results, "ripple")["once_a_turn_side_force_N"])


def test_orders_that_once_a_turn_dwarfs_are_left_out():
    """They would have every mode up to their frequency solved, for nothing."""

    def orders(**rotor):
        bearing = rotorpm.load_bearing(small(rotor=rotor))
        sizes = bearing.ripple(z=0.0015).force.max("axis")
        return ripple_table(map_of(bearing), tuple(range(6))).orders, sizes

    kept, sizes = orders(segments=14, remanence_scatter=0.02)
    assert kept == [1]
    assert 0 < sizes.sel(order=56) < 2e-3 * sizes.sel(order=1)
    assert 56 in orders(segments=14)[0]
    assert 8 in orders(segments=8, remanence_scatter=0.02)[0]
