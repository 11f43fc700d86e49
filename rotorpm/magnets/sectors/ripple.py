"""The ripple of a bearing as it is built, by shaft order."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from scipy.interpolate import make_interp_spline

from rotorpm.errors import RotorpmError
from rotorpm.magnets import forces
from rotorpm.magnets.materials import Material
from rotorpm.magnets.rings import Magnets
from rotorpm.magnets.sectors import series
from rotorpm.magnets.sectors.elements import Elements
from rotorpm.magnets.sectors.pattern import Parts, has_order
from rotorpm.magnets.stacks import Stack
from rotorpm.numerics import Array, in_parallel

if TYPE_CHECKING:
    import xarray as xr

_CORRECTED_ORDERS = 6  # at most so many of the strongest are solved with permeability and steel
_WORTH_CORRECTING = 0.02  # of the strongest


def has_ripple(magnets: Magnets) -> bool:
    """Whether a load changes as the rotor turns. A rotor of whole rings is the same at every angle."""
    if any(stack.remanence_scatter or has_order(stack, np.array(1)) for stack in magnets.rotor):
        return True
    return all(any(stack.segments for stack in part) for part in (magnets.stator, magnets.rotor))


def phasors(magnets: Magnets, z: Array, highest: int | None = None, only: Sequence[int] | None = None) -> Array:
    """[z, order, (Fx, Fy, Fz, Mx, My, Mz)] as in `series.phasors`, with permeability, steel and scatter. The mean
    force along z is left at 0: it is the bearing's ordinary force."""
    z, places = np.unique(z, return_inverse=True)
    parts = _screened(magnets)
    highest = series.enough_orders(parts, z) if highest is None else highest
    loads, scatter = series.phasors(parts, z, highest, only), series.scatter(parts, z)
    loads[:, 0, 2::3] = 0
    if _is_permeable(magnets):
        orders = _worth_correcting(magnets, loads)
        change, scatter_change = _changes(magnets, parts, z, orders)
        loads[:, orders] += change
        scatter = {owner: rings + scatter_change[owner] for owner, rings in scatter.items()}
    for order, part in enumerate(("stator", "rotor")[: highest + 1]):
        if rings := [rings for owner, rings in scatter.items() if owner[0] == part]:
            _add_scatter(loads[:, order], np.linalg.norm(np.concatenate(rings, axis=1), axis=1), order)
    return loads[places]


def strengths(magnets: Magnets, loads: Array) -> Array:
    """[order], in N: the largest of phasors [z, order, 6], with moments as forces at the rotor's rim."""
    return (abs(loads) / np.repeat([1, magnets.radius], 3)).max(axis=(0, 2))


def _is_permeable(magnets: Magnets) -> bool:
    return not magnets.is_ideal and magnets.method not in ("coulomb", "maxwell")


def _screened(magnets: Magnets) -> Parts:
    """Ideal stacks that make the same short waves: a permeable face passes 2 / (1 + permeability) of them."""

    def screened(stack: Stack) -> Stack:
        assert stack.material
        passed = 2 / (1 + stack.material.recoil_permeability) if _is_permeable(magnets) else 1
        return replace(stack, material=Material(passed * stack.material.remanence))

    return Parts(*([screened(stack) for stack in part] for part in (magnets.warmed.stator, magnets.warmed.rotor)))


def _worth_correcting(magnets: Magnets, loads: Array) -> list[int]:
    """The strongest orders; and 0 or 1 where a part is uneven, since steel alone can make those."""
    sizes = strengths(magnets, loads)
    sizes[:2] = 0
    orders = [
        int(order) for order in np.argsort(-sizes)[:_CORRECTED_ORDERS] if sizes[order] > _WORTH_CORRECTING * sizes.max()
    ]
    for order, stacks in enumerate((magnets.stator, magnets.rotor)[: len(sizes)]):
        if any(has_order(stack, np.array(1)) for stack in stacks):
            orders.append(order)
    return orders


def _changes(magnets: Magnets, screened: Parts, z: Array, orders: list[int]) -> tuple[Array, series.Scatter]:
    """What permeability and steel add to the screened phasors [z, order, 6] and scatter. It is a small part of the
    whole, and smooth, so many positions are served by a few."""
    real = Parts(magnets.warmed.stator, magnets.warmed.rotor)
    owners = series.scattering(real)
    if not orders and not owners:
        return np.zeros((len(z), 0, 6)), {}

    def solved(at: float, parts: Parts) -> list[Array]:
        elements = Elements(magnets, parts, at, permeable=parts is real)
        scatter = [elements.scatter(part, getattr(parts, part)[index]) for part, index in owners]
        return [np.reshape([elements.phasors(order) for order in orders], (-1, 6)), *scatter]

    def change(at: float) -> list[Array]:
        return [whole - plain for whole, plain in zip(solved(at, real), solved(at, screened), strict=True)]

    count = max(4, 1 + math.ceil(5 * np.ptp(z) / magnets.ring_size))
    nodes = z if len(z) <= count else np.linspace(z[0], z[-1], count)
    tables = [np.array(table) for table in zip(*in_parallel(change, nodes.tolist()), strict=True)]
    if nodes is not z:
        tables = [make_interp_spline(nodes, table)(z) if table.size else np.zeros((len(z), 0, 6)) for table in tables]
    return tables[0], dict(zip(owners, tables[1:], strict=True))


def _add_scatter(loads: Array, scatter: Array, order: int) -> None:
    """Raise the sideways phasors [z, 6] to their root mean square with scatter [z, (force, moment)]. Where only the
    scatter gives a direction, the force is along +x and the moment about +y, as of a force ahead of the origin."""
    for first, size, usual in ((0, scatter[:, 0], 1), (3, scatter[:, 1], 1j)):
        known = (loads[:, first] + 1j * loads[:, first + 1]) / (2 if order else 1)
        direction = np.where(known == 0, usual, np.exp(1j * np.angle(known)))
        added = series.whirling(direction * np.hypot(abs(known), size) - known, order)
        loads[:, first : first + 2] += added if order else added.real


def by_order(magnets: Magnets, z: Array, highest: int | None = None) -> "xr.Dataset":
    """As `Bearing.ripple`, for one z or a list of them."""
    import xarray as xr

    from rotorpm.labelled import axis, variable

    if z.ndim > 1 or not z.size:
        raise RotorpmError(f"z must be a number or a list of them, got an array of shape {z.shape}")
    if highest is not None and highest not in range(series.MAX_ORDER + 1):
        raise RotorpmError(f"highest_order must be a whole number from 0 to {series.MAX_ORDER}, got {highest!r}")
    poses = np.zeros((z.size, 5))
    poses[:, 2] = z
    mean = forces.at_poses(magnets, poses)[0].force[:, 2]  # which also refuses contact
    loads = phasors(magnets, z.ravel(), None if highest is None else int(highest))
    loads[:, 0, 2] = mean
    amplitudes, phases = abs(loads), np.angle(loads)
    amplitudes[:, 0], phases[:, 0] = loads[:, 0].real, 0
    dims = "z order axis"
    dataset = xr.Dataset(
        {
            "force": variable(dims, amplitudes[..., :3], "N", "amplitude of the force on the rotor"),
            "moment": variable(dims, amplitudes[..., 3:], "N m", "amplitude of the moment on the rotor"),
            "force_phase": variable(dims, phases[..., :3], "rad", "phase of the force's cosine"),
            "moment_phase": variable(dims, phases[..., 3:], "rad", "phase of the moment's cosine"),
        },
        {
            "z": variable("z", z.ravel(), "m", "axial position of the rotor"),
            "order": variable("order", np.arange(loads.shape[1]), "1", "shaft order"),
            "axis": axis(),
        },
    )
    return dataset if z.ndim else dataset.isel(z=0)
