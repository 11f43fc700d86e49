"""Tian et al.: a magnetic circuit's formula for nested radial rings, and the paper's finite elements."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rotorpm.magnets.circuit import circuit_of
from rotorpm.magnets.rings import Magnets
from rotorpm.numerics import Array
from rotorpm.validation.figure import CHECK, DISAGREEMENT, MODEL, Figure
from rotorpm.validation.papers.bearings import pull, shipped

SOURCE = "Tian"
PERMEABILITY = 1.098
OFFSETS = np.arange(17) / 2  # mm, at which the tables below have their forces in N
THEIR_FORMULA = (0, 124, 239, 338, 417, 473, 507, 522, 522, 509, 488, 461, 431, 400, 369, 339, 310)
THEIR_ELEMENTS = (2, 125, 225, 336, 404, 445, 471, 488, 505, 517, 492, 463, 435, 405, 351, 310, 291)
_INNER_PAIR = (0, 16, 32, 46, 59, 70, 78, 84, 89, 91, 91, 90, 88, 86, 82, 79, 75)
_OUTER_PAIR = (0, 41, 80, 118, 152, 183, 210, 233, 251, 264, 275, 280, 283, 282, 280, 274, 268)
_ROUNDING = 0.55  # N: the tables are rounded to 1 N, and the paper's permeability to four digits
_SLIPS = (
    "Tian's table 3 does not follow from equation 19 for the outer pair. Its printed constants, 1067572.517 and "
    "114.5074, come from 2h = 16 mm where the rings have 12 mm, and from 0.08876 where equation 18 gives 0.08748. The "
    "first slip raises the force by half; the second lowers it by 2 %."
)
_LEAKAGE = (
    "Tian's formula neglects leakage, and the paper's finite elements agree with it; charges, currents and our finite "
    "elements all give much less."
)
_LENGTH = "Tian's table 1 is not smooth. The force goes on rising with the length, so 8 mm is not the best."


def figures() -> Iterator[Figure]:
    ideal, real = shipped("tian_nested"), shipped("tian_nested", PERMEABILITY)
    yield from _their_formula(real)
    yield from _their_elements(ideal, real)
    yield _best_length(ideal)
    name = "the same rings as two pairs, z 4.5 mm"
    yield Figure(CHECK, SOURCE, name, 290, pull(shipped("tian_pairs"), 4.5), "N", slack=0.5)


def _their_formula(real: Magnets) -> Iterator[Figure]:
    inner, outer = (replace(real, stator=[real.stator[pair]], rotor=[real.rotor[pair]]) for pair in (0, 1))
    z = OFFSETS / 1e3
    yield _worst("table 2", THEIR_FORMULA, circuit_of(real).force(z), slack=_ROUNDING)
    yield _worst("table 3, inner pair", _INNER_PAIR, circuit_of(inner).force(z), slack=_ROUNDING)
    as_printed = circuit_of(outer, 0.016).force(z)
    yield _worst("table 3, outer pair, with 16 mm of magnet", _OUTER_PAIR, as_printed, band=0.025, slack=0.5)
    name, ours = "table 3, outer pair, at 6 mm", circuit_of(outer).force(0.006)
    yield Figure(DISAGREEMENT, SOURCE, name, 283, ours, "N", 1e-3, expected=_equation_19(6), reason=_SLIPS)


def _worst(table: str, theirs: tuple[int, ...], ours: Array, *, slack: float, band: float = 0.0) -> Figure:
    index = int(abs(ours - theirs).argmax())
    name = f"{table}: worst of {len(theirs)}, at {OFFSETS[index]:g} mm"
    return Figure(MODEL, SOURCE, name, theirs[index], ours[index], "N", band, slack)


def _equation_19(z: float) -> float:
    """The paper's equations 18 and 19 as printed, in millimetres, apart from our symbolic form."""
    reluctance = np.log(64 * 80 / (52 * 68)) / 16 + PERMEABILITY * (
        (4 + z**2) / (16 * 66) + 2 / np.sqrt(80 * 96) + (64 + 52**2) / (32 * 52**2)
    )
    return float((12 * 1.38 * np.pi / (8 * reluctance + 12 / 66)) ** 2 * 8 * z / (np.pi**2 * 0.4 * 2 * 66))


def _their_elements(ideal: Magnets, real: Magnets) -> Iterator[Figure]:
    for z, theirs, exact, permeable in ((2, 404, 308.9, 276.3), (4.5, 517, 452.1, 405.4)):
        yield Figure(CHECK, SOURCE, f"z {z} mm, ideal", exact, pull(ideal, z), "N", slack=0.05)
        name = f"finite elements, z {z} mm"
        yield Figure(DISAGREEMENT, SOURCE, name, theirs, pull(real, z), "N", 0.005, expected=permeable, reason=_LEAKAGE)


def _best_length(ideal: Magnets) -> Figure:
    def force(length: int) -> float:
        stator = [replace(stack, ring_length=length / 1e3) for stack in ideal.stator]
        rotor = [replace(stack, ring_length=length / 1e3) for stack in ideal.rotor]
        return pull(replace(ideal, stator=stator, rotor=rotor), 2)

    name, best = "best ring length of 3 to 12 mm, at z 2 mm", max(range(3, 13), key=force)
    return Figure(DISAGREEMENT, SOURCE, name, 8, best, "mm", expected=12, reason=_LENGTH)
