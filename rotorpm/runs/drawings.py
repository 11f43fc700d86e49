"""What the report draws of a bearing and a machine, as Datasets."""

import numpy as np
import xarray as xr

from rotorpm.analyses.shared.outputs import link_coords
from rotorpm.labelled import names, variable
from rotorpm.machine.parts import Body
from rotorpm.machine.structures.part import Structure
from rotorpm.machine.system import System
from rotorpm.magnets.field import flux_density_in_steel, flux_for_drawing
from rotorpm.magnets.rings import Magnets
from rotorpm.magnets.stacks import POLARIZATIONS
from rotorpm.maps.bearing_map import BearingMap
from rotorpm.numerics import Array


def section(magnets: Magnets, shift: float = 0.0) -> xr.Dataset:
    """The rings and their field in the meridian plane, with the rotor moved by `shift` along z."""
    rings = [
        (part, direction, np.add(stack.part(ring, ring + 1).section, [0, 0, moved, moved]))
        for part, moved in (("stator", 0.0), ("rotor", shift))
        for stack in getattr(magnets, part)
        for ring, direction in enumerate(stack.directions)
    ]
    rings += [
        ("steel", "", np.add(piece.section, np.array([0, 0, shift, shift]) * (piece.part == "rotor")))
        for piece in magnets.steel
    ]
    rings += [
        ("conductor", "", np.add(sleeve.section, np.array([0, 0, shift, shift]) * (sleeve.part == "rotor")))
        for sleeve in magnets.conductors
    ]
    bounds = np.array([ring[2] for ring in rings])
    low, high = _window(bounds, np.array([ring[0] in ("stator", "rotor") for ring in rings]))
    counts = np.clip((high - low) / np.sqrt(np.prod(high - low) / 9000), 30, 300).astype(int)
    r, z = (np.linspace(*limits) for limits in zip(low, high, counts, strict=True))
    drawing = xr.Dataset(
        {
            "bounds": variable("ring side", bounds, "m", "inner and outer radius, lowest and highest z"),
            "part": names("ring", [ring[0] for ring in rings], "part"),
            "direction": variable(
                "ring component",
                [POLARIZATIONS.get(ring[1], (0, 0)) for ring in rings],
                "1",
                "of the polarization: axial, radial",
            ),
            "flux": variable("r z", flux_for_drawing(magnets, shift, r, z), "Wb", "flux through the circle"),
        },
        {"r": variable("r", r, "m", "radius"), "z": variable("z", z, "m", "z")},
        {"name": magnets.name, "shift": shift},
    )
    if magnets.steel:
        sizes = flux_density_in_steel(magnets, shift)
        drawing["steel_flux_density"] = variable("steel across along", sizes, "T", "flux density in equal cells")
    return drawing


def _window(bounds: Array, is_magnet: Array) -> tuple[Array, Array]:
    """The least and the greatest r and z to draw. Steel far from the rings, such as a long shaft, is cut off."""
    lows, highs = bounds[:, ::2], bounds[:, 1::2]
    border = 0.9 * np.median((highs - lows)[is_magnet], axis=0).max()
    low, high = lows[is_magnet].min(axis=0), highs[is_magnet].max(axis=0)
    reach = max(3 * border, high[0] - low[0])
    low = np.maximum(lows.min(axis=0) - border, low - reach)
    return np.maximum(low, [0, -np.inf]), np.minimum(highs.max(axis=0) + border, high + reach)


def map_slices(bearing: BearingMap) -> xr.Dataset:
    """The sideways force over offset, and the moment over tilt, across the well."""
    knots = bearing.lookup.knots
    strong = knots[abs(bearing.axial_energy(knots, 1)) > 0.05 * bearing.well.peak_force].clip(
        bearing.well.low, bearing.well.high
    )
    z = np.linspace(strong[0], strong[-1], 61)
    offset, tilt = (np.linspace(0, limit, 13) for limit in bearing.limits)
    poses = np.zeros((2, len(z), 13, 5))
    poses[..., 2], poses[0, :, :, 0], poses[1, :, :, 4] = z[:, None], offset, tilt
    sideways, leaning = -bearing.gradient(poses)
    return xr.Dataset(
        {
            "axial_force": variable("axial radial", sideways[..., 2], "N", "axial force on the rotor"),
            "radial_force": variable("axial radial", sideways[..., 0], "N", "sideways force, outward positive"),
            "moment": variable("axial tilt", leaning[..., 4], "N m", "moment, overturning positive"),
        },
        {
            "axial": variable("axial", z, "m", "axial deflection"),
            "radial": variable("radial", offset, "m", "offset"),
            "tilt": variable("tilt", tilt, "rad", "tilt"),
        },
        bearing.table.attrs,
    )


def layout(system: System) -> xr.Dataset:
    """Where the shafts, bodies, disks and links stand."""
    machine = system.machine
    sections = [
        (start, stop, *layer.sizes(0), *layer.sizes(1), layer is not section)
        for shaft in machine.shafts
        for start, stop, section in shaft.stretches
        for layer in section.layers
    ]
    ends = [[getattr(machine.owners.get(name), "name", name) for name in site.link.between] for site in system.sites]
    drawing = xr.Dataset(
        {
            "sections": variable(
                "section size",
                np.reshape(sections, (-1, 7)),
                "m",
                "start, end, diameter and bore at each, and 1 for a sleeve",
            ),
            "section_shaft": names(
                "section",
                [shaft.name for shaft in machine.shafts for *_, section in shaft.stretches for _ in section.layers],
                "shaft",
            ),
            "center": variable("point axis", np.reshape(list(machine.centers.values()), (-1, 3)), "m", "centre"),
            "is_body": variable(
                "point",
                np.array([isinstance(machine.owners[name], Body) for name in machine.centers], dtype=bool),
                "1",
                "a body, not a disk",
            ),
            "place": variable(
                "link axis", np.reshape([site.point for site in system.sites], (-1, 3)), "m", "where the link stands"
            ),
            "ends": variable(
                "link end", np.array(ends, dtype=str).reshape(-1, 2), "1", "the parts that the link joins"
            ),
        },
        link_coords(system) | {"point": names("point", list(machine.centers), "body or disk")},
        {"motion": machine.motion},
    )
    if machine.structures:
        owners = [machine.owners[name] for name in machine.centers]
        of_points = [part.name if isinstance(part, Structure) else "" for part in owners]
        drawing["structure"] = names("point", of_points, "the structure that it is a point of")
    if machine.shafts:
        _line_up_inertias(drawing, system)
    strokes = [body.name for body in machine.bodies if body.relative]
    return drawing.isel(link=drawing.link_type.values != "oil", point=~np.isin(drawing.point.values, strokes))


def _line_up_inertias(drawing: xr.Dataset, system: System) -> None:
    """A body that only spins, such as a gear wheel, need be given no place. It is drawn ahead of the shafts."""
    machine = system.machine
    loose = [body.name for body in machine.bodies if body.freedoms == ("rz",) and not any(body.center)]
    ends = drawing.sections.values[:, :2]
    for number, name in enumerate(loose, 1):
        drawing.center.loc[{"point": name, "axis": "z"}] = ends.max() + number * np.ptp(ends) / max(len(loose), 7)
    for index, site in enumerate(system.sites):
        if set(site.link.between) & set(loose):
            points = [name for name in site.link.between if name in machine.centers]
            drawing.place[index] = drawing.center.sel(point=points).mean("point")
    drawing["has_no_place"] = variable("point", np.isin(drawing.point.values, loose), "1", "drawn where there is room")


def of_structure(structure: Structure) -> xr.Dataset:
    """Its points, and what follows from its model."""
    hertz = np.sqrt(structure.stiffness.diagonal() / structure.mass.diagonal()) / (2 * np.pi)
    variables = {
        "place": variable("point axis", list(structure.points.values()), "m", "where the point stands"),
        "frequency": variable("mode", hertz, "Hz", "natural frequency, with nothing attached"),
        "valid_to": variable("", structure.valid_to / (2 * np.pi), "Hz", "frequency up to which it is valid"),
    }
    if structure.rigid_mass is not None:
        variables |= {
            "mass": variable("", structure.rigid_mass[0, 0], "kg", "mass"),
            "center": variable("axis", structure.center, "m", "centre of mass"),
            "inertia": variable("axis", structure.rigid_mass.diagonal()[3:], "kg m^2", "inertia about the centre"),
        }
    if structure.beams is not None:
        variables["beams"] = variable("beam end axis", structure.beams, "m", "the ends of each beam")
    return xr.Dataset(variables, {"point": names("point", list(structure.points), "point")}, {"name": structure.name})
