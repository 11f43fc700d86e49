"""Do the magnets keep their strength?"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from rotorpm.analyses.shared.results import Result
from rotorpm.errors import RotorpmError
from rotorpm.magnets import demagnetization
from rotorpm.magnets.rings import Magnets
from rotorpm.maps.bearing_map import BearingMap, map_of
from rotorpm.maps.weakened import peaks_left, share_kept
from rotorpm.progress import unattended
from rotorpm.solvers.equilibrium import Equilibrium
from rotorpm.solvers.margins import Margin
from rotorpm.verdict.findings import Finding, Limits

CHECK = "magnets"
_WARNED_ABOVE = 0.01


def check(result: Result, limits: Limits) -> Iterator[Finding]:
    for part, magnets in bearings_of(result).items():
        yield judged(magnets, limits, part)
        if magnets and magnets.too_cold:
            yield Finding(CHECK, "warning", magnets.too_cold, f"{part}, temperature")


def margin_left(equilibrium: Equilibrium) -> Margin | None:
    """The margin with the capacity that demagnetization leaves. Of several bearings, the one that loses most counts."""
    margin, displacement = equilibrium.margin, equilibrium.displacement
    if margin is None or displacement is None or margin.ending == "lift_off":
        return margin
    kept = [1.0]
    for site in equilibrium.system.bearings:
        if site.bearing and site.bearing.magnets and demagnetization.can_assess(site.bearing.magnets):
            z = (site.rows @ displacement)[2] + site.offset[2]
            with unattended(), suppress(RotorpmError):  # `judged` says so if the magnets cannot be checked
                kept.append(share_kept(site.bearing, ahead=bool(site.bearing.axial_energy(z, 1) >= 0)))
    return replace(margin, capacity=margin.capacity * min(kept))


def bearings_of(result: Result) -> dict[str, Magnets | None]:
    """By the name of the link, or of a bearing on its own. A measured curve has no rings."""
    if bearing := result.bearing:
        return {result.link or bearing.name: bearing.magnets if isinstance(bearing, BearingMap) else bearing}
    system = next((state.equilibrium.system for state in result.states if state.equilibrium), None)
    return {site.link.name: site.bearing.magnets for site in system.bearings if site.bearing} if system else {}


def judged(magnets: Magnets | None, limits: Limits, part: str) -> Finding:
    """Over the whole well, which the rotor passes through as it is put in."""
    if magnets is None:
        return Finding(CHECK, "not_checked", "A measured curve says nothing of the magnets.", part)
    if not demagnetization.can_assess(magnets):
        return Finding(CHECK, "not_checked", "The material has no coercivity; give a grade.", part)
    try:
        with unattended():  # the analyses have said what there is to say of this bearing
            line = map_of(magnets)
            share = float(demagnetization.assess(magnets, line.well.low, line.well.high).share.max())
            is_sound = share <= min(_WARNED_ABOVE, limits.demagnetized_share)
            left = None if is_sound or not line.well.stable else max(peaks_left(line))
    except RotorpmError as error:
        return Finding(CHECK, "warning", f"The magnets of {part} could not be checked: {error}.", part)
    figures = part, None, share, limits.demagnetized_share, "%", -share
    if is_sound:
        return Finding(CHECK, "passed", "Largest share of a ring that is past its coercivity.", *figures)
    cost = "" if left is None else f", which leaves {left / line.well.peak_force:.1%} of the peak force"
    message = (
        f"In up to {share:.1%} of a ring of {part}, the reverse field passes the coercivity at "
        f"{magnets.temperature - 273.15:g} °C somewhere in its travel. That part would weaken for good{cost}; choose "
        "a grade of higher coercivity."
    )
    return Finding(CHECK, "failed" if share > limits.demagnetized_share else "warning", message, *figures)
