"""Whether each shaft passes through the magnetic bearing that stands on it."""

import numpy as np

from rotorpm.machine.links import Magnetic
from rotorpm.machine.parts import Shaft
from rotorpm.machine.system import System
from rotorpm.magnets.rings import Magnets


def too_narrow(system: System) -> list[str]:
    """The rotor's own steel may stand for the shaft, so only its rings count, with all of the stator."""
    notes = []
    for site in system.sites:
        if not (isinstance(site.link, Magnetic) and isinstance(magnets := site.link.bearing, Magnets)):
            continue
        pieces = {name: piece for name, piece in magnets.pieces("rotor").items() if "stack" in name}
        pieces |= magnets.pieces("stator")
        for shaft in (shaft for shaft in system.machine.shafts if shaft.name in site.parts):
            for name, (inner, _, low, high) in pieces.items():
                diameter = _thickest(shaft, site.point[2] + low, site.point[2] + high)
                if diameter > 2 * inner * (1 + 1e-9):
                    notes.append(
                        f"Shaft {shaft.name} is {diameter * 1e3:.4g} mm thick at {site.name}, and does not fit through "
                        f"the {2e3 * inner:.4g} mm bore of its {name}. The air gap is that between the rings alone."
                    )
                    break
    return notes


def _thickest(shaft: Shaft, low: float, high: float) -> float:
    """Between these z, with its sleeves; nil where it does not reach."""
    diameters = [0.0]
    for start, stop, section in shaft.stretches:
        if min(stop, high) - max(start, low) > 1e-9:
            shares = np.clip((np.array([low, high]) - start) / (stop - start), 0, 1)
            diameters += [layer.sizes(share)[0] for layer in section.layers for share in shares]
    return max(diameters)
