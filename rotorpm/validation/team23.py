"""TEAM problem 23 (Ida and Bastos): the force between a small SmCo disc and a coaxial coil.

The figures are those of configuration A in vm270.dat, among the verification examples of ansys/pymapdl.
"""

from collections.abc import Iterator

import numpy as np

from rotorpm.magnets import forces
from rotorpm.magnets.materials import Material
from rotorpm.magnets.rings import MU0, Magnets
from rotorpm.magnets.stacks import Stack
from rotorpm.validation.figure import CHECK, MEASURED, Figure

_MEASURED_FORCE = 1.150 * 9.81  # mN, from a weight in grams
_LORENTZ_FORCE = 11.212  # mN, on the winding in the `flux_density` of the disc
_GAP = 0.361e-3
_COIL_RADII, _COIL_LENGTH, _AMPERE_TURNS = (3.048e-3 / 2, 3.9624e-3 / 2), 1.524e-3, 280 * 0.05
_REASON = (
    "TEAM problem 23 is that of Ida and Bastos, with the figures of PyMAPDL's example vm270; the paper was not seen. "
    "The coil stands here as the rings that carry the same current. The example states no uncertainty, so the band is "
    "our own assumption: what 0.025 mm of error in the gap would make. Rounding the remanence to 1.02 T may be 0.5 %."
)


def disc_and_coil(layers: int = 3) -> Magnets:
    """The winding is `layers` current sheets at Gauss nodes. Nested rings carry them where their polarization steps."""
    nodes, weights = np.polynomial.legendre.leggauss(layers)
    radii = np.append(0, np.interp(nodes, (-1, 1), _COIL_RADII))
    polarizations = MU0 * _AMPERE_TURNS / _COIL_LENGTH * np.cumsum(weights[::-1] / 2)[::-1]
    coil = [
        Stack(
            inner_radius=float(inner),
            outer_radius=float(outer),
            ring_length=_COIL_LENGTH,
            polarization=["+z"],
            center=-(_COIL_LENGTH / 2 + _GAP + 0.8e-3),
            material=Material(float(polarization)),
        )
        for inner, outer, polarization in zip(radii, radii[1:], polarizations, strict=False)
    ]
    disc = Stack(inner_radius=0, outer_radius=2.9972e-3 / 2, ring_length=1.6e-3, polarization=["+z"])
    return Magnets(stator=coil, rotor=[disc], material=Material(1.02, 1.12735), name="TEAM problem 23")


def figures() -> Iterator[Figure]:
    pull = -1e3 * float(forces.at_poses(disc_and_coil(), np.zeros(5))[0].force[2])
    yield Figure(
        MEASURED, "TEAM 23", "disc and coil, 0.361 mm apart", _MEASURED_FORCE, pull, "mN", 0.03, reason=_REASON
    )
    yield Figure(CHECK, "TEAM 23", "disc and coil, against the Lorentz force", _LORENTZ_FORCE, pull, "mN", 5e-3)
