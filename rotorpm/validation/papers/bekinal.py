"""Bekinal et al.: two small bearings, of opposed axial rings (I) and of Halbach stacks (II), computed and measured."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rotorpm.magnets import forces
from rotorpm.magnets.rings import Magnets
from rotorpm.magnets.steel_parts import Steel
from rotorpm.validation.figure import CHECK, DISAGREEMENT, MEASURED, MODEL, Figure
from rotorpm.validation.papers.bearings import centred_stiffness, polarized, pull, shipped

SOURCE = "Bekinal"
HALBACH_MEASURED, HALBACH_MODEL = 241.32, 271.2  # N, at z = 5 mm
_AS_BUILT = (
    "Bekinal et al. measured two small bearings: I has opposed axial rings, and II Halbach stacks. Ours have the "
    "paper's recoil permeability of 1.1 and the sectors as built, off the axis too."
)
_MOMENTS = (
    "Bekinal's largest moments are about nine times below those of the same rings by Coulombian charges and by "
    "equivalent currents alike."
)


def figures() -> Iterator[Figure]:
    opposed, halbach = shipped("bekinal_conventional"), shipped("bekinal_halbach")
    yield from _measured_forces(opposed, halbach)
    yield from _their_forces(opposed, halbach)
    yield from _stiffnesses(opposed, halbach)
    yield from _moments(opposed, halbach)
    yield from _permeability_and_steel()


def _measured_forces(opposed: Magnets, halbach: Magnets) -> Iterator[Figure]:
    opposed_built, halbach_built = shipped("bekinal_conventional", 1.1), shipped("bekinal_halbach_as_built")
    for name, ideal, built, z, x, measured, exact, real in (
        ("I, z 3 mm", opposed, opposed_built, 3, 0, 99, 104.29, 94.73),
        ("I, z 3 mm, radial 2 mm", opposed, opposed_built, 3, 2, 117.72, 134.80, 122),
        ("II, z 5 mm", halbach, halbach_built, 5, 0, HALBACH_MEASURED, 266.34, 235.63),
        ("II, z 5 mm, radial 2 mm", halbach, halbach_built, 5, 2, 266.83, 293.03, 259),
    ):
        ours = pull(built, z, x)
        yield Figure(MEASURED, SOURCE, name, measured, ours, "N", 0.05, reason=_AS_BUILT)
        yield Figure(CHECK, SOURCE, f"{name}, ideal", exact, pull(ideal, z, x), "N", 1e-4)
        yield Figure(CHECK, SOURCE, f"{name}, as built", real, ours, "N", 0.01 if x else 0.005)


def _their_forces(opposed: Magnets, halbach: Magnets) -> Iterator[Figure]:
    yield Figure(MODEL, SOURCE, "I, z 3 mm", 101.95, pull(opposed, 3), "N", 0.03)
    name, surface = "II, z 5 mm, without volume charge", pull(replace(halbach, volume_charge=False), 5)
    yield Figure(MODEL, SOURCE, name, HALBACH_MODEL, surface, "N", 0.002)
    yield Figure(CHECK, SOURCE, name, 270.9, surface, "N", slack=0.05)


def _stiffnesses(opposed: Magnets, halbach: Magnets) -> Iterator[Figure]:
    for bearing, magnets, theirs, exact in (("I", opposed, 55091, 57297), ("II", halbach, 93820, 93348)):
        name, ours = f"{bearing}, centred stiffness", centred_stiffness(magnets)
        yield Figure(MODEL, SOURCE, name, theirs, ours, "N/m", 0.045)
        yield Figure(CHECK, SOURCE, name, exact, ours, "N/m", 1e-4)


def _moments(opposed: Magnets, halbach: Magnets) -> Iterator[Figure]:
    poses = np.array([(3e-3, 0, z, 0, 0) for z in np.linspace(0, 0.01, 101)])
    for bearing, magnets, theirs, exact in (("I", opposed, 0.30, 2.7), ("II", halbach, 0.35, 3.3)):
        name = f"{bearing}, largest moment at radial 3 mm"
        ours = float(abs(forces.at_poses(magnets, poses)[0].moment).max())
        yield Figure(DISAGREEMENT, SOURCE, name, theirs, ours, "N m", slack=0.05, expected=exact, reason=_MOMENTS)


def _permeability_and_steel() -> Iterator[Figure]:
    """Variants of bearing I that are not in the paper."""
    opposed = shipped("bekinal_conventional", 1.05)
    radial = shipped("bekinal_conventional", 1.05, **polarized("+r", "-r", "+r"))
    sleeves = [
        Steel(part=part, inner_radius=inner, outer_radius=inner + 0.005, length=0.015)
        for part, inner in (("stator", 0.034), ("rotor", 0.015))
    ]
    sleeved = replace(radial, steel=sleeves)
    tilted = forces.at_poses(sleeved, np.array([1e-3, 0, 2.5e-3, 0, 0.01]))[0]
    for name, exact, ours, units, band in (
        ("I, z 3 mm, permeability 1.05", 99.33, pull(opposed, 3), "N", 0.005),
        ("its sizes with radial rings, z 2.5 mm", 95.53, pull(radial, 2.5), "N", 0.005),
        ("the same with steel sleeves", 112.27, pull(sleeved, 2.5), "N", 0.005),
        ("sleeved, radial 1 mm and 10 mrad: axial force", -118.77, tilted.force[2], "N", 0.005),
        ("sleeved, radial 1 mm and 10 mrad: sideways force", 15.67, tilted.force[0], "N", 0.015),
        ("sleeved, radial 1 mm and 10 mrad: moment", 0.65472, tilted.moment[1], "N m", 0.015),
    ):
        yield Figure(CHECK, SOURCE, name, exact, float(ours), units, band)
