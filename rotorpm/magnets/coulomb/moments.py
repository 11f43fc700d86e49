"""The distinct integrals that make up a jet. The 28 of a second-order jet follow from 22.

Under the integral of `spectral`, a derivative in d brings the factor p v, and one in n brings v and a derivative of R,
with v = (cos a, sin a, i). So each integral has one of (R, p R, R', p^2 R, p R', R'') and two of (cos a, sin a, i, 1).
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from rotorpm.numerics import Array

_COS, _SIN, _I, _ONE = range(4)
_JET = [
    (0, _ONE, _ONE),
    *((1 + row // 3, row % 3, _ONE) for row in range(6)),
    *((3 + row // 3 + column // 3, *sorted((row % 3, column % 3))) for row in range(6) for column in range(row, 6)),
]


class Moments(NamedTuple):
    factors: Array  # [moment, the three choices above]
    even: int  # so many come first, and are even in sin a
    to_jet: Array  # [jet, moment]


@cache
def moments_of(size: int, *, with_odd: bool) -> Moments:
    """For a jet of this size. Those odd in sin a vanish while the rotor is moved only in the plane of its lean."""
    distinct = sorted({factors for factors in _JET[:size] if factors[1:] != (_SIN, _SIN)})
    even = [factors for factors in distinct if _SIN not in factors[1:]]
    kept = even + [factors for factors in distinct if with_odd and factors not in even]
    to_jet = np.zeros((size, len(kept)))
    for slot, factors in enumerate(_JET[:size]):
        if factors in kept:
            to_jet[slot, kept.index(factors)] = 1
        elif factors[1:] == (_SIN, _SIN):  # sin^2 = -i^2 - cos^2
            to_jet[slot, [kept.index((factors[0], other, other)) for other in (_I, _COS)]] = -1
    return Moments(np.array(kept), len(even), to_jet)
