"""A stack of magnet rings. SI units throughout."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rotorpm.errors import RotorpmError
from rotorpm.magnets.materials import Material, grade
from rotorpm.magnets.plain_numbers import refuse_units
from rotorpm.numerics import Array

POLARIZATIONS = {"+z": (1.0, 0.0), "-z": (-1.0, 0.0), "+r": (0.0, 1.0), "-r": (0.0, -1.0)}
MAX_RINGS = 1000
MAX_SCATTER = 0.2
Section = tuple[float, float, float, float]  # in the meridian plane: inner and outer radius, lowest and highest z


@dataclass(frozen=True, kw_only=True)
class Stack:
    """Equal rings that touch, listed from -z to +z and centred on `center`. Lengths in metres.

    `polarization` holds "+z", "-z", "+r" or "-r" for each ring, and repeats until there are `rings` of them.
    `inclination` is the polarization's angle from the circumference, and `remanence_factors` weaken or strengthen
    each ring in turn. `material` may be the name of a grade.

    Each ring may be made of `segments` uniformly magnetized sectors, `segment_gap` apart at the mean radius. The
    middle of the first sector stands `segment_angle` from +x, and each ring is turned by `stagger` from the one
    before. `remanence_scatter` is the standard deviation of the sectors' remanence, as a share of it.
    `segment_factors` are their measured shares: those of one ring, which then serve for all, or of every ring in turn.
    """

    inner_radius: float
    outer_radius: float
    ring_length: float
    polarization: Sequence[str]
    rings: int | None = None
    center: float = 0.0
    material: Material | None = None
    segments: int | None = None
    inclination: float = math.pi / 2
    remanence_factors: Sequence[float] = (1.0,)
    segment_gap: float = 0.0
    segment_angle: float = 0.0
    stagger: float = 0.0
    remanence_scatter: float = 0.0
    segment_factors: Sequence[float] = ()

    def __post_init__(self) -> None:
        refuse_units(self)
        if isinstance(self.material, str):
            object.__setattr__(self, "material", grade(self.material))
        object.__setattr__(self, "remanence_factors", tuple(self.remanence_factors))
        if not self.remanence_factors or not all(0 < factor <= 2 for factor in self.remanence_factors):
            raise RotorpmError("remanence_factors must lie above 0, and at most at 2")
        if not 0 < self.inclination < math.pi or (self.segments is not None and self.segments < 2):
            raise RotorpmError("the inclination must lie between 0 and 180 degrees, and segments be at least 2")
        pattern = (self.polarization,) if isinstance(self.polarization, str) else tuple(self.polarization)
        object.__setattr__(self, "polarization", pattern)
        if not pattern or any(direction not in POLARIZATIONS for direction in pattern):
            raise RotorpmError(f"polarization takes {', '.join(POLARIZATIONS)}, got {list(pattern)}")
        if not all(map(math.isfinite, (self.inner_radius, self.outer_radius, self.ring_length, self.center))):
            raise RotorpmError("the sizes of a stack must be finite numbers")
        if not 0 <= self.inner_radius < self.outer_radius:
            raise RotorpmError(
                "expected 0 <= inner_radius < outer_radius, "
                f"got {self.inner_radius * 1e3:g} mm and {self.outer_radius * 1e3:g} mm"
            )
        if self.ring_length <= 0:
            raise RotorpmError(f"ring_length must be positive, got {self.ring_length:g} m")
        if self.rings not in (None, self.count) or not 1 <= self.count <= MAX_RINGS:
            raise RotorpmError(f"rings must be a whole number from 1 to {MAX_RINGS}, got {self.rings}")
        object.__setattr__(self, "segment_factors", tuple(map(float, self.segment_factors)))
        self._check_sectors()

    def _check_sectors(self) -> None:
        if self.segments is None:
            for key in ("segment_gap", "segment_angle", "stagger", "remanence_scatter", "segment_factors"):
                if getattr(self, key):
                    raise RotorpmError(f"`{key}` describes sectors, so give their number as `segments`")
            return
        if self.segments % 1 or not math.isfinite(self.segment_angle + self.stagger):
            raise RotorpmError("segments must be a whole number, and segment_angle and stagger finite angles")
        if not 0 < self.fill <= 1:
            pitch = math.pi * (self.inner_radius + self.outer_radius) / self.segments
            raise RotorpmError(
                f"segment_gap must be at least 0 and less than the sectors' pitch of {pitch * 1e3:.4g} mm, "
                f"got {self.segment_gap * 1e3:g} mm"
            )
        if not 0 <= self.remanence_scatter <= MAX_SCATTER:
            raise RotorpmError(
                f"remanence_scatter is a share from 0 to {MAX_SCATTER:.0%}, got {self.remanence_scatter:.0%}"
            )
        if len(self.segment_factors) not in (0, self.segments, self.segments * self.count):
            raise RotorpmError(
                f"expected segment_factors for the {self.segments} sectors of one ring, or of each of the "
                f"{self.count} in turn; got {len(self.segment_factors)}"
            )
        if not all(0 <= factor <= 2 for factor in self.segment_factors) or not self.sector_factors.any(axis=1).all():
            raise RotorpmError("segment_factors must lie from 0 to 2, and not all of a ring's be 0")

    @property
    def fill(self) -> float:
        """The share of a turn that is magnet and not glue."""
        return 1 - (self.segments or 0) * self.segment_gap / (math.pi * (self.inner_radius + self.outer_radius))

    @property
    def sector_factors(self) -> Array:
        """[ring, sector]: each sector's share of its ring's remanence. A whole ring is one sector."""
        return np.resize(self.segment_factors or 1.0, (self.count, int(self.segments or 1)))

    @property
    def count(self) -> int:
        return len(self.polarization) if self.rings is None else int(self.rings)

    @property
    def directions(self) -> tuple[str, ...]:
        """The polarization of each ring."""
        return tuple(self.polarization[ring % len(self.polarization)] for ring in range(self.count))

    @property
    def polarizations(self) -> Array:
        """[ring, axial and radial] in tesla, averaged over a turn. The part round the circumference has no field."""
        assert self.material
        sectors = np.sinc(self.fill / self.segments) if self.segments else 1.0
        strength = self.material.remanence * math.sin(self.inclination) * np.resize(self.remanence_factors, self.count)
        strength = strength * self.fill * self.sector_factors.mean(axis=1)
        return strength[:, None] * np.array([POLARIZATIONS[ring] for ring in self.directions]) * [1, sectors]

    @property
    def section(self) -> Section:
        half = self.count * self.ring_length / 2
        return self.inner_radius, self.outer_radius, self.center - half, self.center + half

    def part(self, first: int, stop: int) -> "Stack":
        """The rings first to stop - 1, where they stand."""
        center = self.section[2] + (first + stop) * self.ring_length / 2
        rings = range(first, stop)
        directions, factors = (
            [values[ring % len(values)] for ring in rings] for values in (self.polarization, self.remanence_factors)
        )
        return replace(
            self,
            polarization=directions,  # type: ignore[arg-type]
            remanence_factors=factors,  # type: ignore[arg-type]
            rings=None,
            center=center,
            segment_angle=self.segment_angle + first * self.stagger,
            segment_factors=self.sector_factors[first:stop].ravel().tolist() if self.segment_factors else (),
        )
