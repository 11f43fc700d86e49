"""Torque and shear stress in every analysis, their limits, and the speeds that limits bar."""

import numpy as np
import pytest
from geared_lines import GEARED, RPM, elastic_torques, loads_of, model_of, random_line, speed
from helpers import ROOT, STEEL, axial, figures, machine, spring

import rotorpm
from rotorpm import RotorpmError

LINE, ANSWERS = GEARED["inputs"], GEARED["outputs"]
SPRINGS = ["spring 0", "spring 1", "spring 2"]
INERTIA, STIFFNESS, DAMPING, DIAMETER = 500.0, 1.8e6, 1200.0, 0.2
MODULUS = np.pi * DIAMETER**3 / 16


def findings(results, check):
    return [finding for finding in results.summary["checks"] if finding["check"] == check]


def pendulum(damping=DAMPING, **keys):
    """One inertia on a spring: 60 rad/s, so that order 5 meets it at 12 rad/s."""
    shaft = {"type": "torsion_spring", "between": ["rotor", "hull"], "stiffness": STIFFNESS, "diameter": DIAMETER}
    links = {"shaft": shaft, "drag": {"type": "damper", "between": ["rotor", "hull"], "damping": {"rz": damping}}}
    return {"motion": "torsional", "bodies": {"rotor": {"polar_inertia": INERTIA}}, "links": links} | keys


def pulsing(amplitude):
    return {"motor": {"acts_on": "rotor", "orders": [{"order": 5, "amplitude": amplitude}]}}


def gain(omega):
    return STIFFNESS / abs(STIFFNESS - INERTIA * omega**2 + 1j * omega * DAMPING)


def limited(**limit):
    return pendulum(
        rated_speed=speed(20), torsion_limits={"shaft": limit or {"tensile_strength": 6e8, "form_factor": 0.6}}
    )


SWEEP = {"speeds": {"start": speed(2), "stop": speed(21), "points": 12}}


@pytest.mark.parametrize("sense", [1, -1])
def test_the_reference_line(run, sense):
    speeds = [speed(value) for value in LINE["propeller_speeds_rad_s"]]
    torsion = run(model=model_of(LINE, sense), loads=loads_of(LINE), analyses={"torsion": {"speeds": speeds}})[
        "torsion"
    ]
    assert torsion.natural_frequency.values == pytest.approx(ANSWERS["undamped_frequency_hz"], rel=2e-5)
    orders = {"blade rate": 5, "firing": 13.5, "misfire": 2.25}
    for answer in ANSWERS["response"]:
        ours = torsion.sel(speed=answer["propeller_speed_rad_s"] * RPM, method="nearest")
        ours = ours.sel(order=orders[answer["excitation"]], member=SPRINGS)
        assert ours.angle_by_order.values == pytest.approx(answer["angle_amplitude_rad"], rel=2e-4)
        assert ours.elastic_torque_by_order.values == pytest.approx(answer["elastic_torque_amplitude_Nm"], rel=2e-4)
        assert ours.shear_stress_by_order.values[:2] == pytest.approx(answer["shear_stress_amplitude_Pa"][:2], rel=2e-4)


@pytest.mark.parametrize(("damped", "top"), [(False, 700), (True, 22)])
def test_the_critical_speeds_of_the_reference_line(run, damped, top):
    analyses = {"torsion": {"speeds": {"start": speed(1), "stop": speed(top), "points": 9}}}
    torsion = run(model=model_of(LINE, damped=damped), loads=loads_of(LINE), analyses=analyses)["torsion"]
    expected = sorted((answer["propeller_speed_rad_s"], answer["excitation"]) for answer in ANSWERS["critical_speeds"])
    expected = [(value, name) for value, name in expected if value < top]
    assert torsion.critical_speed.values / RPM == pytest.approx([value for value, _ in expected], rel=2e-3)
    assert [label.rpartition(" ")[0] for label in torsion.critical_load.values] == [name for _, name in expected]


@pytest.mark.parametrize("seed", range(6))
def test_any_branched_line(run, seed):
    line = random_line(seed)
    analyses = {"torsion": {"speeds": [speed(4), speed(17)]}}
    torsion = run(model=model_of(line, (-1) ** seed), loads=loads_of(line), analyses=analyses)["torsion"]
    ours = torsion.elastic_torque_by_order.sel(member=[f"spring {index}" for index in range(len(line["springs"]))])
    theirs = [abs(elastic_torques(line, line["excitations"][0], value)) for value in (4, 17)]
    assert ours.values[:, 0] == pytest.approx(np.array(theirs), rel=5e-4)


@pytest.mark.parametrize("motion", ["torsional", "spatial"])
def test_a_moment_on_the_end_of_a_clamped_shaft(run, motion):
    held = {"rz": 1e14} if motion == "torsional" else {"radial": 1e14, "z": 1e14, "tilt": 1e14, "rz": 1e14}
    shaft = {"material": STEEL, "sections": [{"length": 4, "diameter": 0.2}] * 2}
    model = {"motion": motion, "shafts": {"s": shaft}, "links": {"clamp": spring("s", at=8, stiffness=held)}}
    keys = {"moment_on": "s", "at": 0, "frequencies": [20, 70]}
    response = run(model=model, analyses={"frequency_response": keys})["frequency_response"]
    waves = 2 * np.pi * np.array([20, 70]) * np.sqrt(STEEL["density"] / STEEL["shear_modulus"])
    expected = np.stack([1 + 0 * waves, np.cos(4 * waves), 1 + 0 * waves], axis=1) / np.cos(8 * waves)[:, None]
    assert response.transfer_torque.values == pytest.approx(expected, rel=1e-3)
    assert response.transmissibility.values == pytest.approx(expected[:, 0], rel=1e-3)
    rigidity = STEEL["shear_modulus"] * np.pi / 32 * 0.2**4
    assert response.receptance.values == pytest.approx(np.tan(8 * waves) / (rigidity * waves), rel=1e-3)
    assert response.receptance.units == "rad/(N m)"


def test_a_bending_moment_on_a_cantilever(run):
    shaft = {"material": STEEL, "sections": [{"length": 2, "diameter": 0.2}]}
    clamp = spring("s", at=2, stiffness={"radial": 1e14, "z": 1e14, "tilt": 1e14, "rz": 1e14})
    analyses = {
        "static": {},
        "by moment": {"type": "frequency_response", "moment_on": "s", "at": 0, "direction": "x", "frequencies": [0.1]},
        "by force": {"type": "frequency_response", "force_on": "s", "at": 0, "direction": "y", "frequencies": [0.1]},
    }
    model = {"motion": "spatial", "shafts": {"s": shaft}, "links": {"clamp": clamp}}
    ramp = {"acts_on": "s", "at": 0, "force": 3000, "direction": "x", "duration": 5}
    results = run(model=model, loads={"gravity": {}, "ramp": ramp}, analyses=analyses | {"transient": {"duration": 5}})
    weight = STEEL["density"] * np.pi * 0.01 * 2 * 9.80665
    assert results["static"].steady_moment.values == pytest.approx([weight, weight])
    assert results["transient"].peak_moment.values == pytest.approx([np.hypot(weight, 6000)] * 2, rel=2e-3)
    assert results["by moment"].transfer_moment.values[0] == pytest.approx([1, 1], rel=1e-4)
    assert results["by force"].transfer_moment.values[0] == pytest.approx([2, 2], rel=1e-4)


def test_every_analysis_gives_the_torque(run):
    model = machine("shaft_line")
    model["links"]["drive"] = spring("line", at=12, stiffness={"rz": 1e8}, loss_factor=0.05)
    model["links"]["water"] = {
        "type": "damper",
        "between": ["propeller", "sea"],
        "damping": {"rz": 2e4, "radial": 2e4, "z": 5e4},
    }
    model["links"]["stop"] = {"type": "stop", "between": ["propeller", "hull"], "clearance": 0.1, "stiffness": 1e8}
    model["links"]["journals"]["loss_factor"] = 0.05
    loads = {
        "propeller_torque": {"acts_on": "propeller", "mean": 4e4, "blades": 4, "harmonics": [0.1]},
        "unbalance": {"acts_on": "propeller", "amount": 0.5},
        "broadband": {"acts_on": "propeller", "spectrum": [[1, 1], [5, 1]]},
    }
    speeds = {"speeds": ["100 rpm", "120 rpm"]}
    analyses = dict.fromkeys(("campbell", "unbalance_response", "speed_sweep", "torsion"), speeds) | {
        "static": {},
        "modes": {"count": 3},
        "random_response": {},
        "transient": {"duration": 2, "sample_rate": 400},
        "isolation": {"baseline": {"links": {"thrust_block": {"stiffness": {"z": 1e9}}}}, "frequencies": [5, 9]},
        "nonlinear_response": {"force_on": "propeller", "direction": "y", "amplitude": 100, "frequencies": [1, 1.1]},
    }
    results = run(model=model, speed="120 rpm", loads=loads, analyses=analyses)
    shaft = {name: figures(results, name)["members"]["line section 1"] for name in analyses if name != "modes"}
    omega, rigidity = 16 * np.pi, STEEL["shear_modulus"] * np.pi / 32 * 0.25**4
    wave = omega * np.sqrt(STEEL["density"] / STEEL["shear_modulus"])
    torque = np.cos(12 * wave) + rigidity * wave / 1e8 / (1 + 0.05j) * np.sin(12 * wave) * -1
    angle = np.sin(12 * wave) / (rigidity * wave) + np.cos(12 * wave) / 1e8 / (1 + 0.05j)
    amplitude = abs(4e3 / (torque + (2e4j * omega - 900 * omega**2) * angle))  # at the drive, by transfer matrices
    for name in ("static", "campbell", "speed_sweep", "torsion"):
        assert shaft[name]["steady_torque_N_m"] == pytest.approx(4e4)
    for name in ("speed_sweep", "torsion"):
        assert results[name].alternating_torque.sel(member="drive")[-1] == pytest.approx(amplitude, rel=1e-3)
    assert shaft["isolation"]["alternating_torque_N_m"] == pytest.approx(amplitude, rel=1e-3)
    assert shaft["random_response"]["rms_torque_N_m"] == pytest.approx(amplitude / np.sqrt(2), rel=1e-3)
    late = results["transient"].torque.sel(member="drive").values[-100:]
    assert (abs(late.mean()), late.std()) == pytest.approx((4e4, amplitude / np.sqrt(2)), rel=1e-2)
    assert shaft["transient"]["peak_torque_N_m"] >= abs(late).max()
    whirl = shaft["unbalance_response"]["alternating_moment_N_m"]
    assert whirl == pytest.approx(shaft["speed_sweep"]["alternating_moment_N_m"], rel=1e-6)
    assert whirl == pytest.approx(0.5 * (4 * np.pi) ** 2, rel=0.1)  # the overhang is 1 m
    assert shaft["nonlinear_response"]["alternating_moment_N_m"] == pytest.approx(100, rel=0.05)
    mode = results["modes"].isel(mode=results["modes"].label.values.tolist().index("line torsional"))
    assert mode.modal_torque.sel(member="drive") > 1e6
    assert results._outcome.report().count("in each link and section</summary>") == len(analyses) - 1


def test_a_torsional_resonance_is_not_reported_as_nothing(run):
    results = run(model=pendulum(), loads=pulsing(1000), analyses={"speed_sweep": SWEEP})
    sweep = figures(results, "speed_sweep")
    assert sweep["max_alternating_torque_N_m"] == pytest.approx(1000 * gain(60), rel=1e-3)
    assert sweep["critical_torque_N_m"] == pytest.approx([1000 * gain(60)], rel=1e-3)
    assert results.summary["worst"]["alternating_shear_stress_Pa"]["value"] == pytest.approx(
        1000 * gain(60) / MODULUS, rel=1e-3
    )
    assert findings(results, "torsion")[0]["status"] == "not_checked"


def test_cylinders_in_firing_order_cancel_their_minor_orders(run):
    def torques(**keys):
        orders = [{"order": order, "amplitude": 100} for order in (0.5, 1.5, 2)]
        engine = {"cylinders": ["rotor"] * 4, "strokes": 4, "orders": orders} | keys
        analyses = {"torsion": {"speeds": [speed(9), speed(10)]}}
        torsion = run(model=pendulum(), loads={"engine": engine}, analyses=analyses)["torsion"]
        by_order = torsion.torque_by_order.sel(member="shaft")[1] / gain(10 * torsion.order)
        return dict(zip(torsion.order.values.tolist(), by_order.values.tolist(), strict=True))

    assert torques() == pytest.approx({2: 400})
    assert torques(strengths=[1, 0, 1, 1]) == pytest.approx({0.5: 100, 1.5: 100, 2: 300})
    uneven = torques(firing_angles=["0 deg", "90 deg", "360 deg", "450 deg"])
    assert uneven == pytest.approx({}, abs=1e-6) or max(uneven.values()) < 1e-6


def test_orders_with_phases_count_by_half_their_range(run):
    sizes = {1.5: (300, 0.3), 3: (500, 2.0), 4.5: (200, -1.0)}
    phased = [{"order": order, "amplitude": size, "phase": f"{phase} rad"} for order, (size, phase) in sizes.items()]
    loose = [{key: order[key] for key in ("order", "amplitude")} for order in phased]

    def alternating(orders):
        loads = {"engine": {"acts_on": "rotor", "orders": orders}}
        torsion = run(model=pendulum(), loads=loads, analyses={"torsion": {"speeds": [speed(7), speed(8)]}})["torsion"]
        return torsion.alternating_torque.sel(member="shaft")[1]

    angle, wave = np.linspace(0, 4 * np.pi, 20001), 0
    for order, (size, phase) in sizes.items():
        passed = STIFFNESS / (STIFFNESS - INERTIA * (8 * order) ** 2 + 8j * order * DAMPING)
        wave = wave + size * abs(passed) * np.sin(order * angle + phase + np.angle(passed))
    assert alternating(phased) == pytest.approx(np.ptp(wave) / 2, rel=1e-3)
    assert alternating(loose) == pytest.approx(sum(size * gain(8 * order) for order, (size, _) in sizes.items()))


def test_the_limit_and_the_range_that_it_bars(run):
    results = run(
        model=limited(), speed=speed(20), loads=pulsing(4000), analyses={"torsion": SWEEP, "speed_sweep": SWEEP}
    )
    shaft = results["torsion"].sel(member="shaft")

    def limit(share):
        return 760e6 / 18 * 0.6 * (0.35 + 0.93 * 200**-0.2) * np.where(share < 0.9, 3 - 2 * share**2, 1.38)

    assert shaft.continuous_stress_limit.values == pytest.approx(limit(shaft.speed.values / RPM / 20))
    assert (shaft.passing_stress_limit / shaft.continuous_stress_limit).values == pytest.approx(1.7 / np.sqrt(0.6))
    fine = np.linspace(2, 21, 200_001)
    barred = fine[4000 * gain(5 * fine) / MODULUS > limit(fine / 20)][[0, -1]] * RPM
    for name in ("torsion", "speed_sweep"):
        assert figures(results, name)["barred_rpm"] == [pytest.approx(barred, rel=2e-4)]
        assert figures(results, name)["barred_by"] == ["torsion in shaft"]
    assert results.summary["status"] == "warning"
    assert "that speed is barred" in findings(results, "torsion")[0]["message"]


@pytest.mark.parametrize(
    ("model", "running", "amplitude", "analyses", "status", "words"),
    [
        (limited(), 20, 1000, {"torsion": SWEEP}, "passed", "against its limit"),
        (limited(), 12, 4000, {"static": {}}, "failed", "the machine runs there"),
        (limited(), 12, 4000, {"transient": {"duration": 0.1}}, "failed", "the machine runs there"),
        (limited(), 20, 6000, {"torsion": SWEEP}, "failed", "even for passing through"),
        (limited(), 20, 6000, {"torsion": {"speeds": [speed(2), speed(20)]}}, "failed", "even for passing through"),
        (limited(), 20, 6000, {"speed_sweep": {"speeds": [speed(2), speed(20)]}}, "failed", "even for passing"),
        (limited() | {"rated_speed": speed(12.1)}, 5, 2000, {"speed_sweep": SWEEP}, "failed", "the rated speed"),
        (limited() | {"rated_speed": speed(12)}, 5, 2000, {"torsion": SWEEP}, "failed", "the rated speed"),
        (limited() | {"links": pendulum(0)["links"]}, 20, 1e-3, {"torsion": SWEEP}, "failed", "has no bound"),
        (limited(torque=5e4), 20, 6000, {"torsion": SWEEP}, "warning", "passing through is not judged"),
        (limited(stress=3e7, passing_factor=2), 20, 6000, {"speed_sweep": SWEEP}, "failed", "60 MPa allowed even"),
    ],
)
def test_the_verdict_on_torsion(run, model, running, amplitude, analyses, status, words):
    results = run(model=model, speed=speed(running), loads=pulsing(amplitude), analyses=analyses)
    (finding,) = findings(results, "torsion")
    assert (finding["status"], words in finding["message"]) == (status, True)


@pytest.mark.parametrize(("seconds", "status"), [(1, "warning"), (200, "failed")])
def test_a_slow_passage_fails_where_a_quick_one_does_not(run, seconds, status):
    loads = pulsing(6000) | {"propeller_torque": {"acts_on": "rotor", "mean": 9e4, "at_speed": speed(20), "damping": 0}}
    history = [[0, speed(4)], [seconds, speed(20)]]
    results = run(
        model=limited(), speed=history, loads=loads, analyses={"transient": {"duration": seconds, "sample_rate": 20}}
    )
    assert findings(results, "torsion")[0]["status"] == status
    if seconds > 1:
        assert results.summary["worst"]["alternating_torque_N_m"]["value"] == pytest.approx(6000 * gain(60), rel=0.1)


@pytest.mark.parametrize(
    ("criterion", "met", "missed"),
    [
        ("alternating_shear_stress", "64 MPa", "63 MPa"),
        ("alternating_torque", "101 kN*m", "99 kN*m"),
        ("torsion_limit_share", "170 %", "160 %"),
    ],
)
def test_criteria_on_torsion(run, criterion, met, missed):
    for limit, ok in ((met, True), (missed, False)):
        results = run(model=limited(), loads=pulsing(4000), analyses={"torsion": SWEEP}, criteria={criterion: limit})
        assert results.ok is ok


def test_gears_that_hammer_are_a_warning(run):
    loads = loads_of(LINE) | {"propeller_torque": {"acts_on": "propeller", "mean": 42e3, "at_speed": speed(22)}}
    for rpm, status in ((40, "warning"), (210, "passed")):
        results = run(model=model_of(LINE), speed=f"{rpm} rpm", loads=loads, analyses={"static": {}})
        assert findings(results, "gears")[0]["status"] == status


def test_crossings_are_ranked_and_criteria_bar_only_what_passes_them(run):
    mass, stiffness, damping = 1000.0, 3.6e6, 6000.0
    scenario = {
        "model": axial({"shaft": mass}, block=spring("shaft", stiffness=stiffness, damping=damping)),
        "speed": speed(20),
        "loads": {
            "thrust": {"acts_on": "shaft", "mean": 1e5, "at_speed": speed(20), "blades": 5, "harmonics": [0.05, 0.01]}
        },
        "analyses": {"speed_sweep": SWEEP},
    }

    def force(shaft_speed, order, share):
        held = stiffness + 1j * order * shaft_speed * damping
        return (
            share * 1e5 * (shaft_speed / 20) ** 2 * abs(held / (held - mass * (order * shaft_speed) ** 2)) / np.sqrt(2)
        )

    free, bound = (
        figures(run(**scenario, **keys), "speed_sweep") for keys in ({}, {"criteria": {"hull_force_level": "195 dB"}})
    )
    assert free["critical_rank"] == [2, 1]
    assert free["critical_seating_force_N"] == pytest.approx([force(6, 10, 0.01), force(12, 5, 0.05)], rel=1e-4)
    assert "barred_rpm" not in free
    assert np.array(free["avoid_rpm"]) == pytest.approx(np.outer([6, 12], [0.9, 1.1]) * RPM)
    assert bound["avoid_rpm"] == free["avoid_rpm"]
    fine = np.linspace(2, 21, 200_001)
    loud = fine[np.hypot(force(fine, 5, 0.05), force(fine, 10, 0.01)) > 1e-6 * 10 ** (195 / 20)]
    assert bound["barred_rpm"] == [pytest.approx(loud[[0, -1]] * RPM, rel=2e-4)]
    assert (bound["barred_by"], bound["critical_barred"]) == (["hull_force_level"], [False, True])


def test_the_shipped_geared_study(tmp_path):
    results = rotorpm.run(ROOT / "scenarios/geared_torsion.yaml", tmp_path)
    torsion = figures(results, "torsion")
    assert results.summary["status"] == "warning"
    assert torsion["barred_rpm"][0][0] < torsion["strongest_critical_rpm"] < torsion["barred_rpm"][0][1]
    assert torsion["members"]["coupling"]["steady_torque_N_m"] == pytest.approx(42e3 * (220 / 210) ** 2 / 4.5)
    assert rotorpm.load_results(tmp_path) == results
    assert "no class approval" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (limited(tensile_strength=6e8), "go together"),
        (limited(tensile_strength=600, form_factor=1), "tensile_strength"),
        (limited(tensile_strength=6e8, form_factor=[1, 1]), "one for each"),
        (pendulum(torsion_limits={"shaft": {"tensile_strength": 6e8, "form_factor": 1}}), "rated_speed"),
        (pendulum(torsion_limits={"drag": {"stress": 3e7}}), "has no stress"),
        (pendulum(torsion_limits={"shat": {"torque": 1}}), "torsion_limits.shat.*shaft"),
        (machine("raft_axial"), "does not twist"),
    ],
)
def test_what_is_refused(run, model, message):
    with pytest.raises(RotorpmError, match=message):
        run(model=model, analyses={"torsion": SWEEP})
