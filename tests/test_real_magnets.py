import json
from dataclasses import replace

import numpy as np
import pytest
from helpers import MARINE, axial, bearing, bearing_file, figures, magnetic, thrust
from test_solver import random_bearing

import rotorpm
from rotorpm import Bearing, Material, RotorpmError, Stack
from rotorpm.magnets import fem
from rotorpm.magnets.circuit import circuit_of
from rotorpm.magnets.coulomb import force_scale
from rotorpm.magnets.field import flux_density

BEKINAL = bearing_file("bekinal_conventional")


@pytest.mark.parametrize("seed", [1, 2, 3, 4, 6, 7, 8, 9])
def test_the_methods_agree_on_random_bearings(seed):
    rings, pose = random_bearing(seed, least_gap=0.05)
    exact, peak = rings.wrench(*pose, rtol=1e-9), force_scale(rings)
    loops = rings.wrench(*pose, method="maxwell")
    assert loops.force == pytest.approx(exact.force, abs=1e-7 * peak)
    assert [*loops.moment, loops.energy] == pytest.approx([*exact.moment, exact.energy], abs=1e-7 * peak * rings.radius)
    assert fem.solve(rings, pose[2], 3).force == pytest.approx(rings.wrench(z=pose[2]).force[2], abs=1e-3 * peak)


def test_stiffness_by_each_method(cli):
    pose = {"x": 0.001, "y": -0.0005, "z": 0.002, "rx": 0.02, "ry": 0.03}
    rings = bearing("bekinal_halbach")
    assert rings.stiffness(**pose, method="maxwell") == pytest.approx(rings.stiffness(**pose), rel=1e-3, abs=1e-3)
    found = json.loads(cli("force", BEKINAL, "--z", "1 mm", "--method", "fem", "--json")[1])
    assert found["stiffness"][2][2] == pytest.approx(bearing("bekinal_conventional").stiffness(z=0.001)[2, 2], rel=2e-3)
    assert found["stiffness"][0][0] is None
    assert (
        abs(found["force"][2] - bearing("bekinal_conventional").wrench(z=0.001).force[2])
        < 2 * found["force_error"]
        < 0.1
    )
    assert "coaxial" in cli("force", BEKINAL, "--x", "1 mm", "--method", "fem")[2]


def test_the_circuit_formula_its_derivatives_and_its_limits():
    rings = rotorpm.load_bearing(bearing_file("tian_nested"), set={"material.recoil_permeability": 1.098})
    z = np.array([0.5, 2, 7])
    assert -rings.wrench(z=z / 1e3, method="circuit").force[:, 2] == pytest.approx(
        431585.1457 * z / (z**2 + 41.5204) ** 2, rel=5e-4
    )
    circuit = circuit_of(rings)
    assert circuit.peak_at == pytest.approx(np.sqrt(41.5204 / 3) / 1e3, rel=1e-3)
    assert circuit.stiffness(0.0) == pytest.approx(1e3 * 431585.1457 / 41.5204**2, rel=5e-4)
    for name in ("zhao_marine", "bekinal_conventional", "muscia_levitation", "tian_pairs"):
        with pytest.raises(RotorpmError, match="circuit method does not cover"):
            bearing(name).wrench(z=0.001, method="circuit")


def test_grades_and_temperature(write):
    def force(**changes):
        return rotorpm.load_bearing(BEKINAL, set=changes).wrench(z=0.003, method="coulomb").force[2] / -104.287349

    assert force(material="n42") == pytest.approx((1.315 / 1.2) ** 2)
    assert force(material="N42", temperature="70 °C") == pytest.approx((1.315 * 0.94 / 1.2) ** 2)
    assert force(material={"grade": "ferrite Y30", "remanence": "4 kG"}, temperature="-10 degC") == pytest.approx(
        (0.4 * 1.06 / 1.2) ** 2
    )
    assert rotorpm.load_bearing(BEKINAL, set={"material": "Sm2Co17 28"}).magnet_mass == pytest.approx(
        np.pi * (34**2 - 29**2 + 25**2 - 20**2) * 15e-9 * 8400
    )
    for changes, message in (
        ({"material": "N42", "temperature": "85 degC"}, "limit of 80 °C"),
        ({"temperature": "50 degC"}, "remanence_coefficient"),
        ({"material": "N42", "temperature": 60}, "needs a unit"),
        ({"material": "N43"}, "same coercivity class is 'N42'"),
    ):
        with pytest.raises(RotorpmError, match=message):
            rotorpm.load_bearing(BEKINAL, set=changes)


def test_permeability_reaches_the_dynamics_from_one_energy(run):
    path = bearing_file("bekinal_halbach_as_built")
    rings = rotorpm.load_bearing(path)
    results = run(
        model=axial({"shaft": 5}, m=magnetic("shaft", bearing=path)),
        loads=thrust(150),
        analyses={"capacity": {}, "static": {}},
    )
    link = figures(results, "static")["links"]["m"]
    assert rings.wrench(z=link["deflection_m"], method="fem").force[2] == pytest.approx(-150, rel=1e-3)
    assert rings.stiffness(z=link["deflection_m"], method="fem")[2, 2] == pytest.approx(
        link["stiffness_N_per_m"], rel=5e-3
    )
    assert "on the axis and off it" in results["capacity"].attrs["method"]
    pose, steps = np.array([1e-3, 5e-4, 3e-3, 0.01, 0.02]), 1e-6 * np.eye(5)[:3]
    gradient = (
        rings.wrench(*(pose + steps).T, rtol=1e-10).energy - rings.wrench(*(pose - steps).T, rtol=1e-10).energy
    ) / 2e-6
    assert rings.wrench(*pose).force == pytest.approx(-gradient, rel=1e-4)


def test_linear_steel_warns_when_thin_and_needs_a_method_that_knows_it(run):
    sleeve = {"part": "stator", "inner_radius": 0.034, "outer_radius": 0.0343, "length": 0.015}
    stacks = [
        {"inner_radius": inner, "outer_radius": inner + 0.005, "ring_length": 0.0075, "polarization": ["+r", "-r"]}
        for inner in (0.029, 0.02)
    ]
    model = {"material": {"remanence": 1.2}, "stator": stacks[:1], "rotor": stacks[1:], "steel": [sleeve]}
    results = run(model=model, analyses={"force": {"z": 0.002, "method": "fem"}})
    assert "would saturate" in results.summary["warnings"][0]
    spatial = {
        "motion": "spatial",
        "bodies": {"shaft": {"mass": 1, "freedoms": ["x", "z"]}},
        "links": {"m": magnetic("shaft", bearing=model | {"method": "coulomb"})},
    }
    with pytest.raises(RotorpmError, match="steel adds a sideways pull"):
        run(model=spatial, analyses={"static": {}})
    with pytest.raises(RotorpmError, match="steel part 1 overlaps stator stack 1"):
        run(model=model | {"steel": [sleeve | {"inner_radius": 0.033}]}, analyses={"capacity": {}})


def test_flux_density_against_closed_forms():
    disc = {"inner_radius": 0, "outer_radius": 0.01, "ring_length": 0.008, "polarization": "+z"}
    rings = Bearing(rotor=[Stack(**disc)], stator=[Stack(**disc, center=-0.02)], material=Material(1.3))
    z = np.array([0.001, 0.006, 0.05, -0.011])

    def on_axis(z):
        return 0.65 * ((z + 0.004) / np.hypot(z + 0.004, 0.01) - (z - 0.004) / np.hypot(z - 0.004, 0.01))

    points = np.outer(z, [0, 0, 1])
    assert rings.flux_density(points, z=0.002)[:, 2] == pytest.approx(on_axis(z - 0.002) + on_axis(z + 0.02), rel=1e-8)
    anywhere = np.random.default_rng(0).uniform(-0.03, 0.03, (40, 3))
    assert rings.flux_density(anywhere, method="fem") == pytest.approx(rings.flux_density(anywhere), abs=2e-3)
    far = np.array([0.6, 0.3, 0.5])
    moments = [(np.array([np.sin(0.3), 0, np.cos(0.3)]), far), (np.array([0, 0, 1]), far + np.array([0, 0, 0.02]))]
    dipoles = sum(1.3 * 8e-7 / 4 * (3 * r * (m @ r) / (r @ r) - m) / (r @ r) ** 1.5 for m, r in moments)
    assert rings.flux_density(far, ry=0.3) == pytest.approx(dipoles, rel=2e-3)


def test_demagnetization_against_the_loop_field(run):
    def assessed(temperature):
        material = {
            "remanence": 1.2,
            "intrinsic_coercivity": "900 kA/m",
            "remanence_coefficient": "0 %/K",
            "coercivity_coefficient": "-0.5 %/K",
        }
        stacks = [
            {"inner_radius": inner, "outer_radius": inner + 0.005, "ring_length": 0.005, "polarization": ["+z"]}
            for inner in (0.029, 0.02)
        ]
        stacks[1]["polarization"] = ["-z"]
        return run(
            model={"material": material, "temperature": temperature, "stator": stacks[:1], "rotor": stacks[1:]},
            analyses={"capacity": {}},
        )

    cool, hot = assessed("20 degC"), assessed("100 degC")
    assert (figures(cool, "capacity")["demagnetized_share"], cool.summary["warnings"]) == (0, [])
    assert "passes the coercivity at 100 °C" in hot.summary["failures"][0]
    rings = bearing("bekinal_conventional")
    rings = replace(rings, stator=[rings.stator[0].part(1, 2)], rotor=[rings.rotor[0].part(1, 2)])
    r, z = np.meshgrid(0.02 + (np.arange(40) + 0.5) / 8000, (np.arange(40) - 19.5) / 8000)
    shifts = np.linspace(-1, 1, 21) * figures(hot, "capacity")["well_to_m"]
    along = [
        flux_density(rings, np.stack([r, 0 * r, z + shift], axis=-1), np.array([0, 0, shift, 0, 0]))[..., 2]
        for shift in shifts
    ]
    reverse = (1.2 - np.min(along, axis=0)) / (4e-7 * np.pi)
    assert float(hot["capacity"].demagnetized_share_by_ring[1]) == pytest.approx(
        np.average(reverse > 540e3, weights=r), abs=0.02
    )


def test_a_scenario_chooses_its_method(run):
    found = {
        method: figures(run(model=bearing_file("tian_nested"), method=method, analyses={"capacity": {}}), "capacity")
        for method in ("maxwell", "circuit")
    }
    assert found["maxwell"]["peak_force_N"] == pytest.approx(453.1488, rel=1e-5)
    circuit = circuit_of(bearing("tian_nested"))
    assert found["circuit"]["peak_force_N"] == pytest.approx(circuit.force(circuit.peak_at), rel=5e-4)
    with pytest.raises(RotorpmError, match=r"line \d+: .*expected 'coulomb'"):
        run(model=MARINE, method="fe", analyses={"capacity": {}})
