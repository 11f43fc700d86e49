"""Every source of figures."""

from rotorpm.numerics import one_blas_thread
from rotorpm.progress import stage
from rotorpm.validation import falling_magnets, rotors, team23
from rotorpm.validation.figure import Figure
from rotorpm.validation.papers import antila, bekinal, tian, zhao

_SOURCES = (
    bekinal.figures,
    zhao.figures,
    tian.figures,
    antila.figures,
    falling_magnets.levin,
    team23.figures,
    rotors.friswell,
)


def recompute() -> list[Figure]:
    figures: list[Figure] = []
    with stage("Validating") as advance, one_blas_thread():
        for done, source in enumerate(_SOURCES, 1):
            figures += source()
            advance(done / len(_SOURCES))
    return figures
