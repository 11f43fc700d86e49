"""Which journals change in the course of a run, and their tables as the integrator takes them."""

import numpy as np

from rotorpm.machine.journals import film_of
from rotorpm.machine.system import Site
from rotorpm.numerics import Array
from rotorpm.solvers.case import Case
from rotorpm.solvers.stepping.films import Films

_JUST_ASTERN = -1e-200


def changing_journals(case: Case) -> Array:
    """[site, 6]: the directions in which a journal's coefficients change in the course of the run."""
    changing = np.zeros((len(case.system.sites), 6), dtype=bool)
    for index, site in enumerate(case.system.sites if np.ptp(case.speeds_in_run) else ()):
        if film := film_of(site.link):
            differs = (film.coefficients != film(case.speed)).any(axis=(0, 1))
            differs |= (film(-1.0) != film(1.0)).any(axis=0) & (np.ptp(np.sign(case.speeds_in_run)) > 0)
            changing[index] = (differs | differs.T).any(axis=0)
    return changing


def films_of(case: Case, sites: list[Site]) -> Films:
    """Of sites as they are at the start of the run, which must not take any journal past its table."""
    speeds = case.speeds_in_run
    case.system.refuse_speeds(speeds)
    if not sites:
        return Films(np.zeros(0), np.zeros((0, 0, 5, 10)))
    films = [film for site in sites if (film := film_of(site.link))]
    rows = [sense * speed / film.ratio for film in films for speed in film.speeds for sense in (1, -1)]
    knots = np.unique(np.clip([0.0, _JUST_ASTERN, -np.inf, np.inf, *rows], speeds.min(), speeds.max()))
    gains = [
        [film(speed) - [site.link.stiffness, site.link.damping] for speed in knots]
        for site, film in zip(sites, films, strict=True)
    ]
    stiffness, damping = np.moveaxis(np.reshape(gains, (-1, len(knots), 2, 6, 6))[..., :5, :5], 2, 0)
    return Films(knots, np.ascontiguousarray(np.concatenate([stiffness, damping], axis=-1)))
