"""From a thrust, a bore, a gap and a travel to a few bearings that do the job, lightest first."""

import math
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

import numpy as np

from rotorpm.files.writing.bearing_out import bearing_file
from rotorpm.magnets import coulomb
from rotorpm.magnets.layouts import PATTERNS, Layout
from rotorpm.magnets.materials import Material
from rotorpm.magnets.rings import Magnets
from rotorpm.magnets.stacks import Stack
from rotorpm.maps.bearing_map import map_of
from rotorpm.maps.weakened import peaks_left
from rotorpm.maps.well import roots
from rotorpm.progress import stage, warn
from rotorpm.report.numbers import written
from rotorpm.storage import write_new
from rotorpm.verdict import magnets as magnets_check
from rotorpm.verdict.findings import Finding, Limits

MAX_RINGS = 24  # in a stack: more would be hard to assemble
_MOST_WEAKENED = 3  # of one pattern that demagnetize, before it is given up
_WORTH_TELLING = 0.9  # of the lightest bearing's mass, for a longer one
_BEFORE_THINNING = 1.25  # how much heavier a trial may be than the layout that it becomes
_GRID = 5e-4  # sizes are whole half millimetres
_FLUX_OVER_REMANENCE, _FLUX_IN_IRON = 0.85, 1.4  # at the back of a ring; and in tesla, below the knee of most steels


@dataclass(frozen=True)
class Duty:
    """`margin` is the share of the peak force that the thrust leaves unused. SI."""

    thrust: float
    margin: float
    bore: float
    gap: float
    travel: float
    max_length: float
    max_diameter: float
    material: Material
    temperature: float
    back_iron: str | None = None  # the name of a steel

    def with_iron(self, layout: Layout) -> Layout:
        """Thick enough to carry the flux of half a ring. Only radial rings gain: iron shorts the other patterns."""
        if not self.back_iron or layout.pattern not in ("opposed", "nested"):
            return layout
        flux = _FLUX_OVER_REMANENCE * self.material.remanence * layout.ring_length / 2
        return replace(layout, back_iron=_rounded(flux / _FLUX_IN_IRON), steel=self.back_iron)

    def bearing(self, layout: Layout) -> Magnets:
        name = f"{layout.pattern.replace('_', ' ').capitalize()} bearing for {self.thrust / 1e3:.4g} kN"
        stacks = layout.stacks(self.bore / 2)
        return Magnets(
            stator=stacks["stator"],
            rotor=stacks["rotor"],
            steel=layout.sleeves(self.bore / 2),
            material=self.material,
            temperature=self.temperature,
            name=name,
        )

    def most_rings(self, ring_length: float) -> int:
        return min(MAX_RINGS, math.floor(self.max_length / ring_length + 1e-9))


@dataclass(frozen=True)
class Candidate:
    layout: Layout
    magnets: Magnets
    peak_force: float
    deflection: float  # under the thrust
    stiffness: float
    demagnetization: Finding


def size(duty: Duty, count: int) -> list[Candidate]:
    """The lightest of each pattern, found with ideal magnets and then proved with the real ones."""
    duty.material.at(duty.temperature)
    trials = _trials(duty)
    fitted = []
    with stage("Sizing") as advance:
        for done, trial in enumerate(trials):
            advance(done / len(trials))
            if layout := _fewest_rings(duty, trial):
                fitted.append(layout)
    fitted.sort(key=lambda layout: duty.bearing(layout).magnet_mass)
    # First the best of each pattern, then the second best of each, and so on.
    ranks = [sum(other.pattern == layout.pattern for other in fitted[:index]) for index, layout in enumerate(fitted)]
    found: dict[Layout, Candidate] = {}
    weakened: list[Candidate] = []
    for _, index in sorted(zip(ranks, range(len(fitted)), strict=True)):
        given_up = sum(other.layout.pattern == fitted[index].pattern for other in weakened) >= _MOST_WEAKENED
        if len(found) >= count or given_up or not (candidate := _proved(duty, fitted[index])):
            continue
        if candidate.demagnetization.status == "failed":
            weakened.append(candidate)
        else:
            found[candidate.layout] = candidate
    if weakened:
        warn(f"{len(weakened)} bearings that carry the thrust were left out. {weakened[0].demagnetization.message}")
    return sorted(found.values(), key=lambda candidate: candidate.magnets.magnet_mass)


def lighter_if_longer(duty: Duty, found: list[Candidate]) -> Layout | None:
    """The lightest that is too long, if it is well below those found. An estimate with ideal magnets, not proved.

    Only their patterns are tried, since the others may have been left out because they demagnetize.
    """
    patterns = {candidate.layout.pattern for candidate in found}
    lightest, to_beat = None, _WORTH_TELLING * found[0].magnets.magnet_mass
    unlimited = replace(duty, max_length=math.inf)
    with stage("Trying longer bearings"):
        for trial in _trials(unlimited):
            rings = min(MAX_RINGS, math.floor(_BEFORE_THINNING * to_beat / duty.bearing(trial).magnet_mass))
            if trial.pattern not in patterns or rings <= duty.most_rings(trial.ring_length):
                continue
            layout = _fewest_rings(replace(duty, max_length=rings * trial.ring_length), trial)
            is_too_long = layout and layout.rings > duty.most_rings(layout.ring_length)
            if layout and is_too_long and (its_mass := duty.bearing(layout).magnet_mass) < to_beat:
                lightest, to_beat = layout, its_mass
    return lightest


def _trials(duty: Duty) -> list[Layout]:
    """Of one ring each."""
    shortest = max(2 * duty.gap, 2e-3)
    lengths = {
        _rounded(length)
        for length in np.geomspace(shortest, max(min(8 * duty.travel, duty.max_length), 1.5 * shortest), 10)
    }
    trials = [
        duty.with_iron(Layout(pattern, duty.gap, _rounded(ratio * length), length, 1))
        for pattern, length, ratio in product(PATTERNS, sorted(lengths), (0.5, 0.7, 1, 1.4, 2, 3))
    ]
    return [trial for trial in dict.fromkeys(trials) if duty.bore + 2 * trial.width <= duty.max_diameter]


def _rounded(length: float) -> float:
    return round(max(round(length / _GRID), 2) * _GRID, 6)


def _with_images(magnets: Magnets) -> Magnets:
    """Ideal rings that pull about as these do: on iron, a radial ring acts as one twice as thick."""

    def thickened(stack: Stack) -> Stack:
        image = stack.outer_radius - stack.inner_radius
        if any(math.isclose(steel.outer_radius, stack.inner_radius) for steel in magnets.steel):
            return replace(stack, inner_radius=max(stack.inner_radius - image, 0.0))
        if any(math.isclose(steel.inner_radius, stack.outer_radius) for steel in magnets.steel):
            return replace(stack, outer_radius=stack.outer_radius + image)
        return stack

    ideal = magnets.ideal
    if not magnets.steel:
        return ideal
    return replace(ideal, stator=list(map(thickened, ideal.stator)), rotor=list(map(thickened, ideal.rotor)))


def _strength(duty: Duty, layout: Layout) -> float:
    """What the layout carries over what it must, by the stricter of margin and travel."""
    z = np.sort(np.append(np.linspace(0, 2 * layout.ring_length, 17), duty.travel))
    force = -coulomb.on_grid(_with_images(duty.bearing(layout)), z, *coulomb.COAXIAL, 1e-3)[0].force[..., 2].ravel()
    force[1:] *= np.minimum.accumulate(force[1:] > 0)  # no further than the first well
    # Permeability costs about its own share of the force, and a Halbach stack a little more.
    derated = force / duty.material.recoil_permeability ** (1.15 if layout.pattern == "halbach" else 1.05)
    return float(min(derated.max() * (1 - duty.margin), derated[z <= duty.travel].max()) / duty.thrust)


def _fewest_rings(duty: Duty, layout: Layout) -> Layout | None:
    most = duty.most_rings(layout.ring_length)
    if most < 1 or (strength := _strength(duty, replace(layout, rings=most))) < 1:
        return None
    rings = min(math.ceil(most / strength), most)  # the force grows about in step with the rings
    while _strength(duty, replace(layout, rings=rings)) < 1:
        rings += 1
    while rings > 1 and _strength(duty, replace(layout, rings=rings - 1)) >= 1:
        rings -= 1
    layout = replace(layout, rings=rings)
    while (
        layout.thickness > 2.5 * _GRID
        and _strength(
            duty,
            thinner := replace(
                layout, thickness=min(_rounded(0.96 * layout.thickness), _rounded(layout.thickness - _GRID))
            ),
        )
        >= 1
    ):
        layout = thinner
    return layout


def _proved(duty: Duty, layout: Layout) -> Candidate | None:
    for _ in range(4):
        if duty.bore + 2 * layout.width > duty.max_diameter:
            break
        magnets = duty.bearing(layout)
        table = map_of(magnets)
        carrying = [z for z in roots(table.axial_energy.derivative(), duty.thrust) if 0 < z <= duty.travel]
        if carrying and table.well.peak_force * (1 - duty.margin) >= duty.thrust:
            stiffness = float(table.axial_energy(carrying[0], 2))
            finding = magnets_check.judged(magnets, Limits(), f"the {layout.pattern.replace('_', ' ')} bearing")
            peak = table.well.peak_force if finding.status == "failed" else min(peaks_left(table))
            if peak * (1 - duty.margin) >= duty.thrust:
                return Candidate(layout, magnets, peak, carrying[0], stiffness, finding)
        layout = replace(layout, thickness=_rounded(max(1.03 * layout.thickness, layout.thickness + _GRID)))
    return None


def write(duty: Duty, found: list[Candidate], folder: Path) -> list[tuple[str, ...]]:
    """Write each bearing's file, never over one that differs, and return a table of them under its header."""
    rows: list[tuple[str, ...]] = [
        ("File", "Magnets", "Peak force", "Margin", "Deflection", "Stiffness", "Diameter", "Length", "Rings")
    ]
    files = {}
    for rank, candidate in enumerate(found, 1):
        layout, path = candidate.layout, folder / f"{rank}_{candidate.layout.pattern}.yaml"
        sizes = (
            (candidate.magnets.magnet_mass, "kg"),
            (candidate.peak_force, "N"),
            (1 - duty.thrust / candidate.peak_force, "%"),
            (candidate.deflection, "m"),
            (candidate.stiffness, "N/m"),
        )
        outline = (duty.bore + 2 * layout.width, "m"), (layout.rings * layout.ring_length, "m")
        rows.append(
            (
                str(path),
                *(written(*figure) for figure in (*sizes, *outline)),
                f"{layout.rings} of {layout.ring_length * 1e3:g} x {layout.thickness * 1e3:g} mm"
                + (f", on {layout.back_iron * 1e3:g} mm of iron" if layout.back_iron else ""),
            )
        )
        comment = "; ".join(f"{title.lower()} {cell}" for title, cell in zip(rows[0][1:5], rows[-1][1:], strict=False))
        files[path] = bearing_file(candidate.magnets, f"Under {written(duty.thrust, 'N')}: {comment}").encode()
        if candidate.demagnetization.status == "warning":
            warn(candidate.demagnetization.message)
    write_new(files)
    return rows
