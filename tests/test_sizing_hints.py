"""What `size` tells of its limits, and the grade that is offered for an unknown one."""

import re

import pytest

import rotorpm
from rotorpm.magnets.layouts import PATTERNS
from rotorpm.magnets.materials import grade

DUTY = "size", "--bore", "40mm", "--gap", "1mm", "--travel", "1.5mm", "--material", "1.25T", "--count", 1


@pytest.fixture(autouse=True)
def one_pattern(monkeypatch):
    monkeypatch.setattr("rotorpm.studies.sizing.PATTERNS", {"opposed": PATTERNS["opposed"]})


def test_a_default_length_that_binds_is_told_and_its_cure_works(cli, tmp_path):
    code, shown, _ = cli(*DUTY, "--thrust", "800N", "-o", "short")
    assert code == 0
    assert re.search(r"--max-length 40(\.0*)? mm \(by default.*--max-diameter 7\.90* m", shown)
    promised, length = re.search(r"about (\S+) kg.*add --max-length (\w+)", shown).groups()
    _, shown, _ = cli(*DUTY, "--thrust", "800N", "-o", "long", "--max-length", length)
    assert "by default" not in shown
    assert "decides" not in shown
    short, long = (rotorpm.load_bearing(tmp_path / name / "1_opposed.yaml").magnet_mass for name in ("short", "long"))
    assert long == pytest.approx(float(promised), rel=0.05)
    assert long < 0.9 * short


def test_the_limits_are_told_where_nothing_fits(cli):
    code, shown, _ = cli(*DUTY, "--thrust", "5MN")
    assert code == 3
    assert "--max-length" in shown


@pytest.mark.parametrize(
    ("name", "nearest"),
    [
        ("N42SH", "N40SH"),
        ("NdFeB n45-sh", "N48SH"),
        ("N44SH", "N40SH"),
        ("N48H", "N45H"),
        ("N33", "N35"),
        ("40M", "N42M"),
    ],
)
def test_a_hint_keeps_the_class_of_coercivity(name, nearest):
    with pytest.raises(rotorpm.RotorpmError, match=f"class is '{nearest}'"):
        grade(name)


@pytest.mark.parametrize("name", ["N42UH", "N35EH"])
def test_no_lower_class_is_offered(name):
    with pytest.raises(rotorpm.RotorpmError, match=f"no grade of the coercivity class {name[3:]} is built in"):
        grade(name)
