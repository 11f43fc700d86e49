"""Which modes the loads excite, how near they come, and where nothing damps them."""

from collections.abc import Iterator, Sequence

import numpy as np

from rotorpm.analyses.shared.states import Resonance
from rotorpm.loads.signals import Term
from rotorpm.machine.labels import label
from rotorpm.numerics import Array
from rotorpm.solvers.basis import coupled_to
from rotorpm.solvers.case import Case
from rotorpm.solvers.roots import roots_up_to

UNDAMPED = 1e-7  # a damping ratio below this leaves a peak without a height
FAR = 0.5  # separations are told apart up to this: nothing above twice a load's frequency can be nearer


def nearest_modes(case: Case) -> tuple[Resonance, ...]:
    """For each tone of each load, the nearest mode that it excites."""
    if not case.tones:
        return ()
    loaded = np.any([term.pattern != 0 for term in case.tones], axis=0)
    excited = coupled_to(case.linear, loaded, spinning=bool(case.speed)) if loaded.any() else None
    roots = roots_up_to(case.linear, case.speed, 2 * case.load_frequencies.max(), excited)
    roots = roots[roots.values.imag > 0]
    found = []
    for name, omega, pattern in _tones(case):
        near = roots[_excites(pattern, roots.shapes) & (abs(omega / abs(roots.values) - 1) < FAR)]
        if not len(near.values):
            found.append(Resonance(FAR, name))
            continue
        apart = abs(omega / abs(near.values) - 1)
        index = int(apart.argmin())
        mode = label(case.linear, near.values[index], near.shapes[:, index], case.speed)
        found.append(Resonance(float(apart[index]), name, f"{mode}, at {near.frequency[index]:.4g} Hz"))
    return tuple(found)


def _tones(case: Case) -> Iterator[tuple[str, float, Array]]:
    """Its name, the frequency in rad/s, and the complex amplitudes [freedom]."""
    for load, forcing in zip(case.loads, case.forcings, strict=True):
        patterns: dict[float, Array] = {}
        for term in forcing.terms:
            if term.lasts and (omega := abs(term.frequency(case.speed))):
                patterns[omega] = patterns.get(omega, 0) + case.phasor(term) * term.pattern
        yield from (
            (f"load {load.name} at {omega / (2 * np.pi):.4g} Hz", omega, pattern)
            for omega, pattern in patterns.items()
            if pattern.any()
        )


def excited_by(terms: Sequence[Term], shapes: Array) -> Array:
    """Which of the modes [freedom, mode] any of the terms can move; all, if there is no term."""
    if not terms:
        return np.ones(shapes.shape[1], dtype=bool)
    return np.any([_excites(term.pattern, shapes) for term in terms], axis=0)


def _excites(pattern: Array, shapes: Array) -> Array:
    size = min(float(np.linalg.norm(pattern)), 2 * abs(pattern).max())  # on a structure, one force loads every mode
    return abs(pattern @ shapes.conj()) > 1e-3 * size * abs(shapes).max(axis=0, initial=0)
