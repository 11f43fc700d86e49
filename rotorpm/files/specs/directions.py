"""A link's stiffness or damping by direction, and the matrix that it makes."""

from dataclasses import replace
from typing import Annotated

import numpy as np

from rotorpm.errors import RotorpmError
from rotorpm.files.reading import quantities as q
from rotorpm.files.specs.values import ByKey, Key
from rotorpm.machine.parts import FREEDOMS
from rotorpm.numerics import Array

# Each key of a stiffness or a damping, and the (force, motion) entries of the matrix that it sets.
_ENTRIES: dict[str, list[tuple[int, int]]] = {
    **{name: [(i, i)] for i, name in enumerate(FREEDOMS)},
    "radial": [(0, 0), (1, 1)],
    "tilt": [(3, 3), (4, 4)],
    **{a + b: [(i, j)] for i, a in enumerate("xyz") for j, b in enumerate("xyz") if i != j},
    **{
        f"{a}_{b}": [(i, j)] for i, a in enumerate(FREEDOMS) for j, b in enumerate(FREEDOMS) if i != j and max(i, j) > 2
    },
}


def _by_direction(kind: q.Kind, per: str, motion: str, title: str) -> ByKey:
    def in_unit(unit: str) -> q.Kind:
        return replace(kind, unit=unit, example=f"2 M{unit}")

    def coupling(force_turns: bool, motion_turns: bool) -> str:
        turns = (force_turns, motion_turns)
        return " ".join(key for key, ((i, j), *_) in _ENTRIES.items() if i != j and (i > 2, j > 2) == turns)

    turning = in_unit(f"N*m{per}/rad")
    return ByKey(
        Key("x y z", kind.not_negative, f"The force along that axis, per {motion} along it."),
        Key("rx ry rz", turning.not_negative, f"The moment about that axis, per angular {motion} about it."),
        Key("radial", kind.not_negative, "The same value for `x` and `y`, in place of those keys."),
        Key("tilt", turning.not_negative, "The same value for `rx` and `ry`, in place of those keys."),
        Key(coupling(False, False), kind, f"The force along the first axis, per {motion} along the second."),
        Key(
            coupling(False, True),
            in_unit(f"N{per}/rad"),
            f"The force along the first axis, per angular {motion} about the second.",
        ),
        Key(
            coupling(True, False),
            in_unit(f"N{per}"),
            f"The moment about the first axis, per {motion} along the second.",
        ),
        Key(coupling(True, True), turning, f"The moment about the first axis, per angular {motion} about the second."),
        default="z",
        title=title,
        description=f"The entries of a link's 6 × 6 matrix, in the machine's axes. The force on the first part of "
        f"`between` is minus this matrix times its {motion} relative to the second. A cross term names the force and "
        "then the motion, and its twin is not set with it.",
    )


def matrix_of(terms: dict[str, float]) -> Array:
    matrix = np.zeros((6, 6))
    taken: dict[tuple[int, int], str] = {}
    for key, value in terms.items():
        for entry in _ENTRIES[key]:
            if entry in taken:
                raise RotorpmError(f"'{key}' and '{taken[entry]}' both set the same direction")
            matrix[entry], taken[entry] = value, key
    return matrix


Stiffness = Annotated[dict[str, float], _by_direction(q.STIFFNESS, "", "displacement", "Stiffness by direction")]
Damping = Annotated[dict[str, float], _by_direction(q.DAMPING, "*s", "velocity", "Damping by direction")]
