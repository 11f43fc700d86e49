from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from helpers import bearing, reference
from scipy import integrate, special
from scipy.spatial.transform import Rotation

from rotorpm import Bearing, Material, RotorpmError, Stack
from rotorpm.magnets.clearance import air_gap
from rotorpm.magnets.coulomb import spectral
from rotorpm.magnets.coulomb.bessel import scaled_i, scaled_k
from rotorpm.magnets.coulomb.solver import force_scale

CASES = [(name, case) for name, cases in reference("bearings").items() if name != "about" for case in cases]
DIRECTIONS = ["+z", "-z", "+r", "-r"]


def random_bearing(seed, least_gap=0.02):
    """Nested either way round or facing, with a pose that uses up to 80 % of the clearance."""
    random = np.random.default_rng(seed)
    size = 10 ** random.uniform(-2.5, -1.5)
    gap = size * 10 ** random.uniform(np.log10(least_gap), -0.2)
    radius = size * random.choice([0, 0.3, 2, 8])

    def stack(inner, **place):
        pattern = list(random.choice(DIRECTIONS, random.integers(1, 4)))
        sizes = {"inner_radius": inner, "outer_radius": inner + size, "ring_length": size * random.uniform(0.6, 1.5)}
        return Stack(**sizes, polarization=pattern, **place)

    first, pose = stack(radius), random.uniform(-1, 1, 5)
    if seed % 3:
        second = stack(radius + size + gap, center=size * random.uniform(-0.5, 0.5))
        pose *= [0.3 * gap, 0.3 * gap, size, 0.1 * gap / size, 0.1 * gap / size]
    else:
        second = stack(radius + size * random.uniform(0, 0.5))
        side = random.choice([-1, 1])
        second = replace(second, center=side * (first.section[3] + second.section[3] + gap))
        pose *= [0.3 * size, 0.3 * size, 0.3 * gap, *[0.3 * gap / (radius + 2 * size)] * 2]
    rotor, stator = (first, second) if seed % 2 else (second, first)
    return Bearing(stator=[stator], rotor=[rotor], material=Material(1.2), volume_charge=bool(seed % 5)), pose


@pytest.mark.parametrize(("name", "case"), CASES)
def test_reference_poses(name, case):
    rings = bearing(name)
    wrench, peak = rings.wrench(**case["pose"]), force_scale(rings)
    assert wrench.force == pytest.approx(case["force"], abs=1e-6 * peak)
    assert wrench.moment == pytest.approx(case["moment"], abs=1e-6 * peak * rings.radius)
    if "stiffness" in case:
        assert rings.stiffness(**case["pose"]) == pytest.approx(np.array(case["stiffness"]), rel=1e-4, abs=1e-6)


@pytest.mark.parametrize("size", [1e-3, 0.7, 3.9, 4.1, 17, 31.9, 32.1, 45, 300, 5000])
def test_bessel_functions_against_scipy(size):
    for x in size * np.exp(1j * np.array([0, 0.3, -0.5, 1.4, np.pi / 2, -2.0, np.pi])):
        assert scaled_i(x)[:2] == pytest.approx(special.ive([0, 1], x), abs=1e-11)
        if abs(np.angle(x)) <= 0.5:
            assert scaled_k(x)[:2] == pytest.approx(special.kve([0, 1], x) * [1, -1] * np.exp(-1j * x.imag), rel=1e-10)
    if size < 100:
        x = size * np.exp(0.4j)
        tail = integrate.quad(
            lambda u: special.kve(0, x + u) * np.exp(-u - 1j * x.imag), 0, 50, complex_func=True, limit=200
        )[0]
        assert scaled_k(x)[2] == pytest.approx(-tail, rel=1e-7)
        assert scaled_i(1j * size)[2] == pytest.approx(
            1j * integrate.quad(special.j0, 0, size, limit=200)[0], abs=1e-11
        )


@pytest.mark.parametrize("seed", range(60))
def test_tolerance_holds_down_to_two_percent_clearance(seed):
    rings, pose = random_bearing(seed)
    exact, peak = rings.wrench(*pose, rtol=1e-10), force_scale(rings)
    for rtol in (1e-3, 1e-6, 1e-8):
        wrench = rings.wrench(*pose, rtol=rtol)
        assert wrench.force == pytest.approx(exact.force, abs=rtol * peak)
        assert wrench.moment == pytest.approx(exact.moment, abs=rtol * peak * rings.radius)


@pytest.mark.parametrize("seed", range(12))
def test_wavenumber_form_agrees_with_quadrature_in_space(seed, monkeypatch):
    rings, pose = random_bearing(seed, least_gap=0.3)
    wrench, stiffness, peak = rings.wrench(*pose), rings.stiffness(*pose), force_scale(rings)
    monkeypatch.setattr(spectral, "MAX_TILT", -1)
    direct = rings.wrench(*pose)
    assert direct.force == pytest.approx(wrench.force, abs=1e-6 * peak)
    assert direct.moment == pytest.approx(wrench.moment, abs=1e-6 * peak * rings.radius)
    assert direct.energy == pytest.approx(wrench.energy, abs=1e-6 * peak * rings.radius)
    lever = np.array([1, 1, 1, rings.radius, rings.radius])
    scaled = stiffness / np.outer(lever, lever)
    assert rings.stiffness(*pose) / np.outer(lever, lever) == pytest.approx(scaled, abs=1e-5 * abs(scaled).max())


@pytest.mark.parametrize("seed", range(12))
def test_identities(seed):
    rings, pose = random_bearing(seed, least_gap=0.1)
    wrench, stiffness, peak = rings.wrench(*pose, rtol=1e-10), rings.stiffness(*pose), force_scale(rings)
    turn = Rotation.from_rotvec([*pose[3:], 0])
    assert np.trace(stiffness[:3, :3]) == pytest.approx(0, abs=1e-9 * abs(stiffness[:3, :3]).max())
    assert wrench.moment @ turn.apply([0, 0, 1]) == pytest.approx(0, abs=1e-12 * peak)

    swapped = Bearing(stator=rings.rotor, rotor=rings.stator, volume_charge=rings.volume_charge)
    reaction = swapped.wrench(*turn.inv().apply(-pose[:3]), *-pose[3:], rtol=1e-10)
    assert turn.apply(reaction.force) == pytest.approx(-wrench.force, abs=1e-8 * peak)

    steps = np.diag([1, 1, 1, 1 / rings.radius, 1 / rings.radius]) * rings.ring_size * 3e-4
    around = (
        pose
        + steps[:, None, None, None] * np.array([1, -1])[:, None, None, None]
        + steps[:, None] * np.array([1, -1])[:, None]
    )
    energy = rings.wrench(*np.moveaxis(around, -1, 0), rtol=1e-11).energy
    gradient = (energy[:, 0] - energy[:, 1]).mean(axis=(1, 2)) / (2 * steps.diagonal())
    assert -gradient[:3] == pytest.approx(wrench.force, abs=1e-4 * peak)
    hessian = (energy[:, 0, :, 0] - energy[:, 0, :, 1] - energy[:, 1, :, 0] + energy[:, 1, :, 1]) / 4
    expected = steps @ stiffness @ steps
    assert hessian == pytest.approx(expected, abs=1e-3 * abs(expected).max())


def test_scaling_and_splitting():
    def rings(scale, remanence, pieces):
        def stacks(inner, direction):
            edges = np.linspace(inner, inner + 0.01, pieces + 1) * scale
            sizes = {"ring_length": 0.01 * scale / pieces, "polarization": [direction], "rings": pieces}
            return [Stack(inner_radius=a, outer_radius=b, **sizes) for a, b in pairwise(edges)]

        return Bearing(stator=stacks(0.031, "+r"), rotor=stacks(0.02, "+z"), material=Material(remanence))

    force = rings(1, 1, 1).wrench(x=4e-4, z=3e-3, ry=0.01, rtol=1e-9).force
    assert rings(3, 0.5, 2).wrench(x=12e-4, z=9e-3, ry=0.01, rtol=1e-9).force == pytest.approx(force * 9 / 4, rel=1e-7)


@pytest.mark.parametrize(("x", "z", "ry"), [(0, 0.5, 0), (0.4, 0, 0), (0.3, 0.3, 1.2), (0.1, -0.4, 2.8)])
def test_distant_discs_are_dipoles(x, z, ry):
    disc = {"inner_radius": 0, "outer_radius": 0.002, "ring_length": 0.0035, "polarization": "+z"}
    rings = Bearing(stator=[Stack(**disc, center=-0.004)], rotor=[Stack(**disc)], material=Material(1))
    apart, axis = np.array([x, 0, z + 0.004]), np.array([np.sin(ry), 0, np.cos(ry)])
    distance, moment = np.linalg.norm(apart), np.pi * 0.002**2 * 0.0035
    energy = moment**2 / (16e-7 * np.pi**2 * distance**3) * (axis[2] - 3 * apart[2] * (axis @ apart) / distance**2)
    assert rings.wrench(x=x, z=z, ry=ry, rtol=1e-11).energy == pytest.approx(energy, rel=1e-3)


def test_dropping_the_volume_charge_gives_the_papers_figures():
    def surface_only(name):
        return replace(bearing(name), volume_charge=False)

    assert surface_only("bekinal_halbach").wrench(z=0.005).force[2] == pytest.approx(-270.9, abs=0.05)
    assert surface_only("antila_attractive").wrench(z=0.004).force[2] / -97.65121 == pytest.approx(1.15, abs=0.005)


def test_poses_broadcast():
    wrench = bearing("tian_nested").wrench(
        x=np.array([0, 6e-4])[:, None], y=4e-4, z=[0, 1e-3, 2e-3], rx=0.02, ry=[0, 0, 0.01]
    )
    assert wrench.force.shape == wrench.moment.shape == (2, 3, 3)
    assert wrench.force[1, 2] == pytest.approx([36.8374067, 15.6773731, -310.854754], abs=4e-4)
    assert bearing("tian_nested").stiffness(z=np.zeros(0)).shape == (0, 5, 5)


def test_contact_is_refused_by_name():
    with pytest.raises(RotorpmError, match=r"rotor stack 1 ring 1 and stator stack 1 ring 1 .* x = 1.5 mm"):
        bearing("zhao_marine").wrench(x=0.0015)
    with pytest.raises(RotorpmError, match="rotor stack 1 ring 1 and stator stack 2 ring 1"):
        bearing("antila_repulsive").wrench(z=[0, 0.006])
    disc = Stack(inner_radius=0, outer_radius=0.05, ring_length=0.002, polarization="+z", center=0.05)
    tube = Stack(inner_radius=0.02, outer_radius=0.03, ring_length=0.04, polarization="+z")
    with pytest.raises(RotorpmError, match="overlap or touch"):  # no edge of either lies within the other
        Bearing(stator=[tube], rotor=[disc], material=Material(1)).wrench(z=-0.05)


def test_an_impossible_tolerance_is_refused():
    with pytest.raises(RotorpmError, match="cannot be met"):
        bearing("zhao_marine").wrench(rtol=1e-15)
    with pytest.raises(RotorpmError, match=r"cannot be met.* apart"):
        bearing("zhao_marine").wrench(x=0.0015 - 5e-9, z=0.005)
    with pytest.raises(RotorpmError, match="finite"):
        bearing("zhao_marine").wrench(z=np.nan)


@pytest.mark.parametrize("seed", range(12))
def test_the_gap_without_tilt_is_the_one_that_the_search_finds(seed):
    rings = bearing(("zhao_marine", "muscia_levitation", "bekinal_conventional")[seed % 3])
    poses = np.random.default_rng(seed).normal(size=(40, 5)) * [1, 1, 1, 0, 0] * rings.radius * 3 / 10 ** (seed // 3)
    searched = air_gap(rings, poses + np.array([0, 0, 0, 1e-13, 0]))
    assert air_gap(rings, poses) == pytest.approx(searched, abs=1e-9)


def test_air_gap():
    assert air_gap(bearing("zhao_marine"), np.array([3e-4, -4e-4, 0.01, 0, 0])) == pytest.approx(1e-3)
    # Facing rings: the rim of the rotor's lower face dips toward the stator.
    dip = 0.28 * np.sin(0.01) + 0.02 * (np.cos(0.01) - 1)
    assert air_gap(bearing("muscia_levitation"), np.array([0, 0, 0, 0.01, 0])) == pytest.approx(0.02 - dip, rel=1e-6)
