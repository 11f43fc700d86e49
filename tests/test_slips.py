"""Slips that a newcomer makes must not end in a green verdict, nor in a traceback."""

import pint
import pytest
from helpers import axial, magnetic, spring

import rotorpm
from rotorpm import Conductor, Material, RotorpmError, Stack, Steel

RING = {"ring_length": 0.005, "polarization": ["+r"]}
TUBE = {"part": "stator", "inner_radius": 0.04, "outer_radius": 0.05}


def rings(**keys):
    material = Material(1.2, remanence_coefficient=-1e-3)
    stator, rotor = (Stack(inner_radius=inner, outer_radius=inner + 0.005, **RING) for inner in (0.029, 0.02))
    return rotorpm.Bearing(stator=[stator], rotor=[rotor], material=material, **keys)


@pytest.mark.parametrize(("kelvin", "status"), [(55, "warning"), (328.15, "passed")])
def test_celsius_given_as_kelvin(kelvin, status, caplog):
    bearing = rings(temperature=kelvin)
    assert ("55 °C is 328.15" in caplog.text) == (status == "warning")
    assert rotorpm.run({"model": bearing, "analyses": {"capacity": {}}}).summary["status"] == status


@pytest.mark.parametrize("value", ["5 mm", pint.Quantity(5, "mm")])
@pytest.mark.parametrize(
    "make",
    [
        lambda value: rings(temperature=value),
        Material,
        lambda value: Stack(inner_radius=0, outer_radius=value, **RING),
        lambda value: Steel(length=value, **TUBE),
        lambda value: Conductor(length=value, material="copper", **TUBE),
    ],
)
def test_the_classes_refuse_units_and_say_where_they_go(make, value):
    with pytest.raises(RotorpmError, match=r"plain number in SI units.*load_bearing"):
        make(value)


@pytest.mark.parametrize(
    ("sections", "fits"),
    [
        ([(0.4, 0.04)], True),
        ([(0.4, 0.041)], False),
        ([(0.1975, 0.06), (0.2025, 0.03)], True),
        ([(0.199, 0.06), (0.201, 0.03)], False),
        ([(0.4, [0.02, 0.056])], True),
        ([(0.4, [0.02, 0.06])], False),
    ],
)
def test_a_shaft_must_fit_through_its_magnets(sections, fits):
    """The rotor's bore is 40 mm, from 197.5 to 202.5 mm."""
    steel = {"density": 7850, "youngs_modulus": 2e11, "poisson_ratio": 0.3}
    line = {"material": steel, "sections": [{"length": length, "diameter": size} for length, size in sections]}
    model = {"motion": "axial", "shafts": {"line": line}, "links": {"rings": magnetic("line", bearing=rings(), at=0.2)}}
    warnings = rotorpm.run({"model": model, "analyses": {"static": {}}}).summary["warnings"]
    assert any("does not fit through the 40 mm bore" in warning for warning in warnings) != fits


@pytest.mark.parametrize(
    ("rpm", "speeds", "said"),
    [(300, [100, 300], []), (110, [100, 300], ["At the working point"]), (300, [100, 140], ["At every speed"])],
)
def test_a_machine_that_is_louder_than_its_baseline(run, rpm, speeds, said):
    """The blade rate meets the bounce at 120 rpm, and the mount isolates from 170 rpm."""
    model = axial({"shaft": 1000}, mount=spring("shaft", stiffness=3.948e6, loss_factor=0.1))
    isolation = {"baseline": {"links": {"mount": {"stiffness": 1e10}}}, "speeds": [f"{speed} rpm" for speed in speeds]}
    loads = {"thrust": {"acts_on": "shaft", "mean": 1e3, "blades": 5, "harmonics": [0.1]}}
    results = run(model=model, speed=f"{rpm} rpm", loads=loads, analyses={"isolation": isolation})
    louder = [warning for warning in results.summary["warnings"] if "louder" in warning]
    assert [warning[: len(start)] for warning, start in zip(louder, said, strict=True)] == said


def test_inertias_without_a_place_are_not_drawn_at_the_propeller():
    steel = {"density": 7850, "youngs_modulus": 2e11, "poisson_ratio": 0.3}
    disks = {"flange": {"at": 7, "mass": 10, "polar_inertia": 1, "diametral_inertia": 0.5}}
    model = {
        "motion": "spatial",
        "shafts": {"line": {"material": steel, "sections": [{"length": 7, "diameter": 0.13}], "disks": disks}},
        "bodies": {"pinion": {"polar_inertia": 1}},
        "links": {"mesh": {"type": "gear", "between": ["flange", "pinion"], "ratio": -3}},
    }
    marks = [line.get_xdata()[0] for line in rotorpm.load_machine(model).plot().axes[0].lines[1:]]
    assert marks == pytest.approx([7.5, 8])
