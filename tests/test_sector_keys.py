"""How sectors are described: glue gaps, stagger and the remanence of each."""

import math
from dataclasses import replace

import numpy as np
import pytest
import xarray as xr

import rotorpm
from rotorpm import Material, RotorpmError, Stack
from rotorpm.files.writing.bearing_out import bearing_file
from rotorpm.maps import bearing_map
from rotorpm.maps.bearing_map import map_of

SIZES = {"inner_radius": 0.02, "outer_radius": 0.025, "ring_length": 0.005, "polarization": ["+r", "+z"]}
FILE = """material: {{grade: Sm2Co17, tensile_strength: 35 MPa}}
stator: [{{inner_radius: 29 mm, outer_radius: 34 mm, ring_length: 5 mm, polarization: [+r, -r]}}]
rotor:
  - {{inner_radius: 20 mm, outer_radius: 25 mm, ring_length: 5 mm, polarization: [+r, -r], {keys}}}
"""


def test_glue_and_weak_sectors_lower_the_mean_polarization():
    stack = Stack(**SIZES, material=Material(1.2), segments=4, segment_gap=0.003, segment_factors=[1, 1, 0.8, 1])
    half = math.pi / 4 - 0.0015 / 0.0225
    expected = 1.2 * 0.95 * 4 / math.pi * np.array([[0, math.sin(half)], [half, 0]])
    assert stack.polarizations == pytest.approx(expected)


def test_a_part_of_a_stack_keeps_its_sectors_where_they_stand():
    stack = Stack(**SIZES, segments=2, segment_angle=0.1, stagger=0.2, segment_factors=[1, 0.9, 0.8, 0.7])
    assert stack.part(1, 2).segment_angle == pytest.approx(0.3)
    assert stack.part(1, 2).segment_factors == (0.8, 0.7)


def test_the_keys_are_read_and_written(write):
    keys = "segments: 3, segment_gap: 0.2 mm, segment_angle: 0.5 rad, stagger: 0.25 rad, remanence_scatter: 2 %"
    bearing = rotorpm.load_bearing(write(FILE.format(keys=keys + ", segment_factors: [1, 98 %, 1.01]")))
    stack = bearing.rotor[0]
    assert (stack.segment_gap, stack.stagger, stack.remanence_scatter) == pytest.approx((2e-4, 0.25, 0.02))
    assert stack.material.tensile_strength == 35e6
    assert rotorpm.load_bearing(write(bearing_file(bearing), "again.yaml")) == bearing


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("stagger: 5 deg", "give their number as `segments`"),
        ("segments: 8, stagger: 5", "unit"),
        ("segments: 8, segment_gap: 18 mm", "pitch of 17.67 mm"),
        ("segments: 8, segment_gap: -1 mm", "segment_gap"),
        ("segments: 8, remanence_scatter: 2", "remanence_scatter"),
        ("segments: 8, segment_factors: [1, 1, 1]", "the 8 sectors of one ring"),
        ("segments: 2, segment_factors: [0, 0]", "not all of a ring's"),
        ("segments: 2, segment_factors: [1, 98]", "from 0 to 2"),
    ],
)
def test_bad_sectors_are_refused_with_their_line(write, keys, cause):
    with pytest.raises(RotorpmError, match=rf"case.yaml.*4(?s:.*){cause}"):
        rotorpm.load_bearing(write(FILE.format(keys=keys)))


def test_bad_values_are_refused_in_python():
    stack = Stack(**SIZES, segments=8)
    for change in ({"segments": 7.5}, {"stagger": math.nan}, {"segment_gap": math.nan}, {"remanence_scatter": -0.1}):
        with pytest.raises(RotorpmError):
            replace(stack, **change)
    with pytest.raises(RotorpmError, match="tensile_strength"):
        Material(1.2, tensile_strength=0)


def test_keys_that_only_the_ripple_feels_share_one_map(write, tmp_path, monkeypatch):
    def mapped(keys, folder):
        monkeypatch.setenv("ROTORPM_CACHE", str(tmp_path / folder))
        text = FILE.format(keys=keys).replace("grade: Sm2Co17", "remanence: 1.1 T")
        return map_of(rotorpm.load_bearing(write(text))).table

    mapped("segments: 8", "shared")
    uneven = "segments: 8, stagger: 5 deg, segment_angle: 2 deg, remanence_scatter: 1 %"
    from_the_cache = mapped(uneven, "shared")
    assert len(list((tmp_path / "shared").iterdir())) == 1
    mapped("segments: 6", "shared")
    assert len(list((tmp_path / "shared").iterdir())) == 2
    bearing_map._map.cache_clear()
    xr.testing.assert_identical(mapped(uneven, "own"), from_the_cache)
