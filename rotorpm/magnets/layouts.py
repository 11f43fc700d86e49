"""Whole bearings from a few sizes, for sizing and for optimising over patterns."""

from dataclasses import dataclass

from rotorpm.magnets.stacks import Stack
from rotorpm.magnets.steel_parts import Steel

USUAL_STEEL = "1008"
_RADIAL, _TO_OUTSIDE, _TO_INSIDE = ("+r", "-r"), ("+r", "-z", "-r", "+z"), ("+r", "+z", "-r", "-z")
# From the axis out: the part, the share of the thickness, and the polarization of each shell.
PATTERNS: dict[str, tuple[tuple[str, float, tuple[str, ...]], ...]] = {
    "opposed": (("rotor", 1, _RADIAL), ("stator", 1, _RADIAL)),
    "opposed_axial": (("rotor", 1, ("-z", "+z")), ("stator", 1, ("+z", "-z"))),
    "halbach": (("rotor", 1, _TO_OUTSIDE), ("stator", 1, _TO_INSIDE)),
    "nested": (("rotor", 0.5, _RADIAL), ("stator", 1, _RADIAL), ("rotor", 0.5, _RADIAL)),
}


@dataclass(frozen=True)
class Layout:
    """Every pattern has twice `thickness` of magnet across its shells, and `back_iron` of `steel` on either side."""

    pattern: str
    gap: float
    thickness: float
    ring_length: float
    rings: int
    back_iron: float = 0.0
    steel: str = USUAL_STEEL

    @property
    def width(self) -> float:
        return 2 * (self.thickness + self.back_iron) + (len(PATTERNS[self.pattern]) - 1) * self.gap

    def sleeves(self, inner_radius: float) -> list[Steel]:
        """The back iron, as long as the stacks."""
        shells = PATTERNS[self.pattern]
        places = (shells[0][0], inner_radius), (shells[-1][0], inner_radius + self.width - self.back_iron)
        return [
            Steel(
                part=part,
                inner_radius=round(inner, 12),
                outer_radius=round(inner + self.back_iron, 12),
                length=round(self.rings * self.ring_length, 12),
                material=self.steel,
            )
            for part, inner in places
            if self.back_iron
        ]

    def stacks(self, inner_radius: float, segments: int | None = None) -> dict[str, list[Stack]]:
        parts: dict[str, list[Stack]] = {"stator": [], "rotor": []}
        inner_radius += self.back_iron
        for part, share, polarization in PATTERNS[self.pattern]:
            inner, outer = round(inner_radius, 12), round(inner_radius + share * self.thickness, 12)
            parts[part].append(
                Stack(
                    inner_radius=inner,
                    outer_radius=outer,
                    ring_length=self.ring_length,
                    polarization=polarization,
                    rings=self.rings,
                    segments=segments,
                )
            )
            inner_radius = outer + self.gap
        return parts
