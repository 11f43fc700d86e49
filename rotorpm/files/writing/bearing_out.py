"""Write a bearing as a file that reads back the same."""

import json
import math
from dataclasses import fields
from typing import Any

from rotorpm.magnets.conductors import Conductor
from rotorpm.magnets.materials import GRADES, ROOM, Material
from rotorpm.magnets.rings import Magnets
from rotorpm.magnets.stacks import Stack
from rotorpm.magnets.steel_parts import Steel


def bearing_file(magnets: Magnets, comment: str = "") -> str:
    stacks = (*magnets.stator, *magnets.rotor)
    materials = {stack.material for stack in stacks}
    lines = [f"# {line}" for line in comment.splitlines()] + [f"name: {json.dumps(magnets.name, ensure_ascii=False)}"]
    if len(materials) == 1 and (material := next(iter(materials))):
        lines.append(f"material: {_material(material)}")
    if not math.isclose(magnets.temperature, ROOM):
        lines.append(f"temperature: {magnets.temperature - 273.15:.10g} degC")
    if not magnets.volume_charge:
        lines.append("volume_charge: false")
    if magnets.method:
        lines.append(f"method: {magnets.method}")
    factors = [
        stack.remanence_factors[ring % len(stack.remanence_factors)] for stack in stacks for ring in range(stack.count)
    ]
    if set(factors) != {1}:
        lines.append(f"remanence_factors: {factors}")
    if magnets.conducting_rings:
        lines.append("conducting_rings: true")
    for part in ("stator", "rotor", "steel", "conductors"):
        if entries := [_entry(piece, own_material=len(materials) > 1) for piece in getattr(magnets, part)]:
            lines += [f"{part}:", *(f"  - {{{entry}}}" for entry in entries)]
    return "\n".join(lines) + "\n"


def _entry(piece: Stack | Steel | Conductor, *, own_material: bool) -> str:
    def text(key: str, value: Any) -> str:
        if key in ("inner_radius", "outer_radius", "ring_length", "length", "center", "segment_gap"):
            return f"{value * 1e3:.10g} mm"
        if key == "bh_curve" or (isinstance(piece, Steel) and key == "material"):
            return json.dumps(value)
        if isinstance(value, tuple):
            return f"[{', '.join(map(str, value))}]"
        if key in ("inclination", "segment_angle", "stagger"):
            return f"{value:.12g} rad"
        return _material(value) if isinstance(value, Material) else str(value)

    own_material = own_material or not isinstance(piece, Stack)
    changed = [
        field.name
        for field in fields(piece)
        if getattr(piece, field.name) != field.default
        and field.name not in ("remanence_factors", "" if own_material else "material")
    ]
    return ", ".join(f"{key}: {text(key, getattr(piece, key))}" for key in changed)


def _material(material: Material) -> str:
    units = {"remanence": " T", "max_temperature": " K", "intrinsic_coercivity": " A/m", "density": " kg/m^3"}
    given = {
        field.name: value for field in fields(material) if (value := getattr(material, field.name)) != field.default
    }
    values = ", ".join(f"{key}: {value:.12g}{units.get(key, '')}" for key, value in given.items())
    return next((name for name, known in GRADES.items() if known == material), f"{{{values}}}")
