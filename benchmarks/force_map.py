"""A 61 x 7 x 5 x 5 map at 1e-6, per pose, against cfsem's loop field and magpylib's getFT."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from time import process_time
from timeit import repeat

import cfsem
import magpylib
import numpy as np
from measure import ROOT, best_time, row, seconds

import rotorpm
from rotorpm.magnets.loops import current_sheets
from rotorpm.magnets.rings import MU0

RANGES = {"bekinal_conventional": (6e-3, 2e-3, np.pi / 180), "zhao_marine": (30e-3, 0.5e-3, 2e-3)}


def loops(stacks: list[rotorpm.Stack], orders: dict[float, int]) -> np.ndarray:
    """Radius, height and current of the Gauss points on every current sheet, with an order for each inner radius."""
    found = []
    for r1, z1, r2, z2, density in current_sheets(stacks):
        nodes, weights = np.polynomial.legendre.leggauss(orders[r1])
        share, length = (nodes + 1) / 2, r2 - r1 + z2 - z1
        found.append([r1 + share * (r2 - r1), z1 + share * (z2 - z1), density / MU0 * length * weights / 2])
    return np.hstack(found)


def by_cfsem(stator: np.ndarray, rotor: np.ndarray, angles: int, poses: np.ndarray) -> np.ndarray:
    """Force x, force z and moment y for poses (x, z, ry) in one batch. Their mirror symmetry halves the circle."""
    angle = (np.arange(angles) + 0.5) * np.pi / angles
    (r, h, current), (x, z, tilt) = rotor[:, None, :, None], poses.T[..., None, None]
    cos, sin = np.cos(tilt), np.sin(tilt)
    arm_x, arm_z, y = r * np.cos(angle) * cos + h * sin, h * cos - r * np.cos(angle) * sin, r * np.sin(angle)
    rho = np.hypot(x + arm_x, y)
    radial, axial = (
        one.reshape(rho.shape)
        for one in cfsem.flux_density_circular_filament(
            stator[2], stator[0], stator[1], rho.ravel(), (z + arm_z).ravel(), par=False
        )
    )
    step = current * r * 2 * np.pi / angles
    fx = step * (np.cos(angle) * axial - np.sin(angle) * sin * radial * y / rho)
    fz = -step * (np.sin(angle) * cos * y + np.cos(angle) * (x + arm_x)) * radial / rho
    return np.stack([one.sum(axis=(1, 2)) for one in (fx, fz, arm_z * fx - arm_x * fz)], axis=1)


def cheapest_cfsem(
    bearing: rotorpm.Bearing, poses: np.ndarray, exact: np.ndarray, scale: np.ndarray
) -> tuple[Callable[[], np.ndarray], str]:
    """Tuned to the known answer: each order is lowered for as long as the rule holds 1e-6."""
    radii = sorted({*current_sheets(bearing.stator)[:, 0], *current_sheets(bearing.rotor)[:, 0]})

    def rule(orders: list[int]) -> tuple[np.ndarray, np.ndarray, int]:
        by_radius = dict(zip(radii, orders, strict=False))
        return loops(bearing.stator, by_radius), loops(bearing.rotor, by_radius), orders[-1]

    orders, before = [18] * len(radii) + [8], None
    while orders != before:
        before = orders
        for index in range(len(orders)):
            trial = [order - (place == index) for place, order in enumerate(orders)]
            if min(trial) and (abs(by_cfsem(*rule(trial), poses) - exact) / scale).max() <= 1e-6:
                orders = trial
    chosen = rule(orders)
    return partial(by_cfsem, *chosen, poses), f"{chosen[0].shape[1]} x {chosen[1].shape[1]} loops, {chosen[2]} angles"


def by_magpylib(bearing: rotorpm.Bearing, pose: np.ndarray) -> np.ndarray:
    """As current loops, since magpylib has no radially polarized ring."""
    stator, rotor = (
        magpylib.Collection(
            [
                magpylib.current.Circle(diameter=2 * r, position=(0, 0, z), current=i)
                for r, z, i in loops(part, defaultdict(lambda: 8)).T
            ]
        )
        for part in (bearing.stator, bearing.rotor)
    )
    rotor.rotate_from_angax(pose[2], "y", anchor=0, degrees=False).move((pose[0], 0, pose[1]))
    return np.reshape(magpylib.getFT(stator, rotor, pivot=rotor.position, meshing=60)[0], (-1, 3)).sum(axis=0)


def least_in_turns(*works: Callable[[], object], rounds: int = 10) -> list[float]:
    """The least processor time of each, taken in turns, so that a machine's changing speed falls on all alike."""
    times = [[min(repeat(work, timer=process_time, repeat=3, number=1)) for work in works] for _ in range(rounds)]
    return np.min(times, axis=0).tolist()


def main() -> None:
    for name, (axial, radial, tilt) in RANGES.items():
        bearing = rotorpm.load_bearing(ROOT / f"models/bearings/{name}.yaml")
        grid = np.linspace(0, axial, 61), np.linspace(0, radial, 7), np.linspace(0, tilt, 5), np.linspace(0, np.pi, 5)
        exact = bearing.force_map(*grid, rtol=1e-10)
        peak = float(abs(exact.force.isel(radial=0, tilt=0)).max())
        error = float(abs(bearing.force_map(*grid).force - exact.force).max()) / peak
        poses = np.array(
            [(x, z, ry) for x, ry in ((0, 0), (radial / 2, tilt / 2), (radial, -tilt), (radial, tilt)) for z in grid[0]]
        )
        wrench = bearing.wrench(x=poses[:, 0], z=poses[:, 1], ry=poses[:, 2], rtol=1e-10)
        known = np.column_stack([wrench.force[:, [0, 2]], wrench.moment[:, 1]])
        peer_map, rule = cheapest_cfsem(bearing, poses, known, peak * np.array([1, 1, bearing.radius]))
        for stiffness in (False, True):
            ours, peer = least_in_turns(partial(bearing.force_map, *grid, stiffness=stiffness), peer_map)
            ours, peer = ours / exact.energy.size, peer / len(poses)
            title = f"Map of `{name}`, a pose" + (", with the stiffness" if stiffness else f" (error {error:.0e})")
            row(title, seconds(ours), f"cfsem, {rule}: {seconds(peer)}", peer / ours, least=10)
        ours = best_time(partial(bearing.force_map, *grid)) / exact.energy.size
        miss = abs(by_magpylib(bearing, poses[-45])[[0, 2]] - known[-45, :2]).max() / peak
        slow = best_time(partial(by_magpylib, bearing, poses[-45]), 1)
        row(
            f"Map of `{name}`, a pose",
            seconds(ours),
            f"magpylib `getFT` (error {miss:.0e}): {seconds(slow)}",
            slow / ours,
        )


if __name__ == "__main__":
    main()
