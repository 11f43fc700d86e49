"""How short the steps of a run must be, and whether the implicit method takes fewer of them."""

from typing import NamedTuple

import numpy as np

from rotorpm.solvers.stepping.modal import ModalForm

_FEW_STEPS = 20_000  # some milliseconds, which are not worth compiling a second method for
_DIES_AWAY = 0.1  # a damping ratio above which a motion is gone some hundred steps after each blow


class Pace(NamedTuple):
    fastest: float  # rad/s: the motion that the steps must follow throughout
    implicit: bool = False
    cost: float = 1.0  # of following one radian of it, against the explicit method


def pace_of(form: ModalForm) -> Pace:
    """The explicit method must follow every root, even one that died long ago. The implicit one follows what rings."""
    case, squares, size = form.case, form.reduced.squares, len(form.reduced.squares)
    damping = form.equations[0].accelerations[:, size:]
    rates = [np.sqrt(abs(squares).max()), abs(damping.diagonal()).max(), 1 / case.duration]
    rates += [
        abs(np.linalg.eigvals(states.still[states.ports :, 2 * states.ports :])).max() for states in form.state_forms
    ]
    explicit = Pace(float(max(rates)))
    if explicit.fastest * case.duration / 6 < _FEW_STEPS:
        return explicit
    roots = np.linalg.eigvals(np.block([[0 * damping, np.eye(size)], [-np.diag(squares), damping]]))
    ringing = abs(roots)[-roots.real < _DIES_AWAY * abs(roots)]
    slowest = abs(roots[roots.imag > 0]).min(initial=np.inf)
    followed = max(ringing.max(initial=0), case.highest_load_frequency, 1 / case.duration)
    if slowest < explicit.fastest / 1e3:
        followed = max(followed, slowest)
    implicit = Pace(float(followed), True, 10 * min(3 + size / 2, 15))
    return implicit if implicit.fastest * implicit.cost < explicit.fastest else explicit
