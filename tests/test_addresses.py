"""Addresses that go on past a short form, against the same files written in full."""

import pytest
from helpers import axial, magnetic

import rotorpm
from rotorpm.files.reading.document import read_plain
from rotorpm.files.reading.overrides import overridden, value_at
from rotorpm.files.specs.stacks import MaterialSpec

LAYOUT = {"pattern": "opposed", "inner_radius": 0.02, "gap": 0.002, "thickness": 0.005, "ring_length": 0.01, "rings": 1}
GRADED = {"material": "N40SH", "layout": LAYOUT}


def document(data):
    return read_plain(data, "test", {})


def test_a_property_replaces_that_of_the_grade_and_keeps_the_others():
    material = rotorpm.load_bearing(GRADED, set={"material.remanence": "1.2 T"}).material
    assert (material.remanence, material.intrinsic_coercivity, material.recoil_permeability) == (1.2, 1592e3, 1.05)


@pytest.mark.parametrize("key", [key for key in MaterialSpec.model_fields if key != "grade"])
def test_the_value_of_a_grade_reads_back_as_itself(key):
    value = value_at(document(GRADED), f"material.{key}")
    changed = rotorpm.load_bearing(GRADED, set={f"material.{key}": value})
    assert getattr(changed.material, key) == pytest.approx(getattr(rotorpm.load_bearing(GRADED).material, key))


@pytest.mark.parametrize("width", ["1 %", "0.01275 T"])
def test_a_tolerance_scatters_about_the_grade(width):
    study = {"samples": 8, "inputs": {"material.remanence": {"spread": width}}}
    analyses = {"force": {"z": "2 mm"}}
    results = rotorpm.run({"model": GRADED | {"method": "coulomb"}, "analyses": analyses, "tolerance": study})
    (drawn,) = (values for name, values in results["tolerance"].coords.items() if "remanence" in name)
    assert drawn.values == pytest.approx(1.275, rel=0.01)


@pytest.mark.parametrize(
    ("short", "address", "full"),
    [
        ({"stator": [{"material": "N42"}]}, "stator[0].material.density", {"grade": "N42", "density": 7}),
        ({"layout": {"back_iron": "3 mm"}}, "layout.back_iron.material", {"thickness": "3 mm", "material": 7}),
        ({"links": {"mount": {"stiffness": 5}}}, "links.mount.stiffness.x", {"z": 5, "x": 7}),
        ({"rise": {"aft": [5]}}, "rise.aft[0].by", {"by": 7}),
        ({"harmonics": [5]}, "harmonics[0].phase", {"amplitude": 5, "phase": 7}),
    ],
)
def test_other_short_forms(short, address, full):
    assert value_at(overridden(document(short), {address: 7}), address.rpartition(".")[0]) == full


def test_a_value_that_is_short_for_nothing():
    with pytest.raises(rotorpm.RotorpmError, match=r"End the address at steel\[0\].material"):
        overridden(document({"steel": [{"material": "DC01"}]}), {"steel[0].material.density": 7})


@pytest.mark.parametrize(
    ("model", "address", "cure"),
    [
        (GRADED, "remanence", "material.remanence"),
        (axial({"shaft": 10}, m=magnetic("shaft", bearing=GRADED)), "remanence", "links.m.bearing.material.remanence"),
        (
            axial({"shaft": 10}, m=magnetic("shaft", bearing=GRADED)),
            "material.density",
            "links.m.bearing.material.density",
        ),
    ],
)
def test_the_address_of_a_magnets_property_is_told(model, address, cure):
    with pytest.raises(rotorpm.RotorpmError, match=f"write {cure}"):
        rotorpm.run(
            {"model": model, "analyses": {"capacity": {}}, "fit": {"variables": {address: {"min": 1, "max": 2}}}}
        )
    assert value_at(document({"model": model}), cure)
