"""The papers' bearings, and what is read from them. Offsets are in millimetres, as the papers give them."""

from typing import Any

import numpy as np

from rotorpm.files.reading.document import read_document
from rotorpm.files.reading.overrides import overridden
from rotorpm.files.specs.bearings import read_bearing
from rotorpm.files.writing.examples import shipped_folder
from rotorpm.magnets import forces
from rotorpm.magnets.rings import Magnets
from rotorpm.maps.bearing_map import map_of
from rotorpm.numerics import Array


def shipped(name: str, permeability: float | None = None, **changes: Any) -> Magnets:
    changes |= {"material.recoil_permeability": permeability} if permeability else {}
    return read_bearing(overridden(read_document(shipped_folder() / f"models/bearings/{name}.yaml"), changes))[0]


def polarized(*directions: str) -> dict[str, Any]:
    """The changes that give both parts these directions."""
    return {f"{part}[0].polarization": list(directions) for part in ("stator", "rotor")}


def pulls(magnets: Magnets, z: float | Array, x: float = 0.0) -> Array:
    """The restoring axial force in N."""
    poses = np.stack(np.broadcast_arrays(x / 1e3, 0.0, np.asarray(z) / 1e3, 0.0, 0.0), axis=-1)
    return -forces.at_poses(magnets, poses)[0].force[..., 2]


def pull(magnets: Magnets, z: float, x: float = 0.0) -> float:
    return float(pulls(magnets, z, x))


def peak(magnets: Magnets) -> float:
    return map_of(magnets).well.peak_force


def centred_stiffness(magnets: Magnets) -> float:
    """Along the axis, in N/m."""
    stiffness = forces.at_poses(magnets, np.zeros(5), stiffness=True)[1]
    assert stiffness is not None
    return float(stiffness[2, 2])
