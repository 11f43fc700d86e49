"""Lay a modal form out in the arrays that the compiled equations of motion take."""

from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from rotorpm.loads.signals import Term
from rotorpm.machine import laws
from rotorpm.machine.links import Stop
from rotorpm.machine.system import Site
from rotorpm.magnets.clearance import sections
from rotorpm.maps import lookup
from rotorpm.numerics import Array
from rotorpm.solvers.stepping.journals import films_of
from rotorpm.solvers.stepping.modal import ModalForm
from rotorpm.solvers.stepping.motion import Model, Outputs, rate_columns
from rotorpm.solvers.stepping.products import padded

_PIECES = 512  # of a well, in the table of the ripple
_SIDEWAYS = [0, 1, 3, 4]


def models_of(form: ModalForm) -> list[Model]:
    """One for each machine of the stages."""
    case, size = form.case, len(form.reduced.squares)
    sites = [form.system.sites[index] for index in form.nonlinear]
    deflections = (form.system.rows @ case.displacement)[form.nonlinear]
    acts = _dense([_acts(site) for site in sites], 5)
    site_rows = form.reduced.rows[form.nonlinear, :5] * acts[..., None]
    poses = _dense([moved[:5] + site.offset for site, moved in zip(sites, deflections, strict=True)], 5) * acts
    leaves_axis = [site_rows[place, _SIDEWAYS].any() or poses[place, _SIDEWAYS].any() for place in range(len(sites))]

    inner_rows = np.vstack([site_rows.reshape(-1, size), form.port_rows])
    pushes = [-inner_rows, form.patterns]
    if not case.schedule.is_constant and form.reduced.gyroscopic.any():
        pushes.append(-form.reduced.gyroscopic.T)
    has_drag = any(term.drag for term in case.terms)
    rows = np.vstack([inner_rows, form.patterns]) if has_drag else site_rows.reshape(-1, size)

    bearings = [site.bearing for site in sites if site.bearing]
    stops = [site.link for site in sites if isinstance(site.link, Stop)]
    shared = Model(
        per_state=np.zeros(0),
        per_force=padded(rate_columns(np.vstack(pushes).T, of_state=False)),
        rows=padded(rows.T),
        rest=padded(np.append(poses, np.zeros(len(rows) - poses.size))),
        rest_forces=_dense([_at_rest(site, moved) for site, moved in zip(sites, deflections, strict=True)], 6),
        waves=_dense([_wave(form, term) for term in case.terms], 6),
        shares=_shares(form),
        lookup=lookup.join(
            [
                bearing.lookup if leaves_axis[place] else _axial_line(bearing.lookup)
                for place, bearing in enumerate(bearings)
            ]
        ),
        wells=_dense([(bearing.well.low, bearing.well.high) for bearing in bearings], 2),
        stops=_dense(
            [(s.astern, s.ahead, s.radial, form.stops_times * s.contact_stiffness, s.contact_damping) for s in stops], 5
        ),
        films=films_of(case, sites[len(bearings) + len(stops) :]),
        ports=form.ports[0],
    )
    return [
        shared._replace(per_state=padded(rate_columns(equations.accelerations, of_state=True)), ports=ports)
        for equations, ports in zip(form.equations, form.ports, strict=True)
    ]


def outputs_of(form: ModalForm, *, with_terms: bool) -> list[Outputs]:
    """One for each machine of the stages. The terms are left out if they give no output, unless they are asked for."""
    size, bearings = len(form.reduced.squares), [site.bearing for site in form.system.bearings]
    pairs = [
        (place, *fixed, *moving)
        for place, bearing in enumerate(bearings)
        if bearing and bearing.magnets
        for fixed, moving in product(sections(bearing.magnets, "stator"), sections(bearing.magnets, "rotor"))
    ]
    staged = []
    for accelerations, outputs in form.equations:
        per_state, per_force = np.split(padded(outputs[form.moves].T), [2 * size])
        if not (with_terms or per_force[form.inner_forces :].any()):
            per_force = per_force[: form.inner_forces]
        stiffness = padded(-accelerations[:, :size].T)
        staged.append(Outputs(int(form.moves.sum()), per_state, per_force, stiffness, _dense(pairs, 9)))
    return staged


def _acts(site: Site) -> list[int]:
    """In which of its five freedoms. A bearing that is known on its axis alone acts along that."""
    return [0, 0, 1, 0, 0] if site.bearing and not site.bearing.limits.any() else [1, 1, 1, 1, 1]


def _axial_line(whole: lookup.Lookup) -> lookup.Lookup:
    """All that a bearing needs while it stays on its axis, and far quicker to look up."""
    return lookup.Lookup(whole.knots, whole.coefficients[:, -1:], np.zeros((1, 2)), whole.layout * [1, 1, 0, 0])


def _at_rest(site: Site, deflection: Array) -> Array:
    force = laws.nonlinear_force(site, deflection)[:5]
    if site.bearing:
        return np.append(site.bearing.energy(laws.pose(site, deflection)), force)
    if not isinstance(site.link, Stop):
        return np.zeros(6)
    return np.append(force @ force / (2 * site.link.contact_stiffness), force)


def _wave(form: ModalForm, term: Term) -> tuple[float, ...]:
    bearing = form.nonlinear.index(term.across.site) if term.across else -1
    return term.order, term.omega, term.phase, term.power, term.drag, bearing


def _shares(form: ModalForm) -> Array:
    """As in `Model`."""
    terms, nodes = form.case.terms, np.arange(_PIECES + 1)
    shares = np.zeros((len(terms), _PIECES if any(term.across for term in terms) else 0, 4))
    for row, term in zip(shares, terms, strict=True):
        if term.across and (bearing := form.system.sites[term.across.site].bearing):
            from scipy.interpolate import CubicSpline

            z = np.linspace(bearing.well.low, bearing.well.high, len(nodes))
            row[:] = CubicSpline(nodes, term.across.share(z)).c.T
    return shares


def _dense(rows: ArrayLike, width: int) -> Array:
    return np.ascontiguousarray(np.asarray(rows, dtype=float).reshape(-1, width))
