"""What the cases of a study come to."""

from collections.abc import Mapping
from itertools import combinations

import numpy as np
import xarray as xr

from rotorpm.numerics import Array
from rotorpm.verdict.findings import Finding

CHECK = "study"
_MOST = 0.5
_ALIKE = 0.995  # a correlation at which an interval is ten times as wide as it would be alone


def of_a_sweep(failed: int, count: int, first_reason: str) -> list[Finding]:
    """A sweep is there to find the cases that fail, so it fails only if all do."""
    figures = "the cases", None, failed / count, 1.0, "%"
    if failed == count:
        return [Finding(CHECK, "failed", f"No case holds. The first: {first_reason}", *figures)]
    if failed:
        return [Finding(CHECK, "warning", f"{failed:,} of {count:,} cases fail. The first: {first_reason}", *figures)]
    return [Finding(CHECK, "passed", "Share of the cases that fail.", *figures)]


def of_a_tolerance(failed: int, count: int, allowed: float | None) -> list[Finding]:
    """Unless the scenario says how many may fail, any is a warning, and most is a failure."""
    share, limit = failed / count, _MOST if allowed is None else allowed
    figures = "the samples", None, share, limit, "%"
    if share > limit:
        message = "Most samples fail." if allowed is None else "More samples fail than are allowed."
        return [Finding(CHECK, "failed", message, *figures)]
    if share > _MOST or (failed and allowed is None):
        advice = " Say how many may with `allowed_failures`." if allowed is None else ""
        return [Finding(CHECK, "warning", f"{share:.1%} of the samples fail.{advice}", *figures)]
    return [Finding(CHECK, "passed", "Share of the samples that fail.", *figures)]


def of_a_search(count: int, nearest: str) -> list[Finding]:
    """Of one that found no design; the design that it does find is judged in full."""
    return [
        Finding(CHECK, "failed", f"None of the {count} designs tried meets every constraint. The nearest is {nearest}")
    ]


def of_a_fit(
    fit: xr.Dataset, residuals: Mapping[str, Array], converged: bool, blocked: Mapping[str, str]
) -> list[Finding]:
    """Whatever makes its values or their intervals mean less than they seem to.

    `blocked` is why cases beside a value fail.
    """
    addresses, free = fit.unknown.values, np.isinf(fit.high.values)
    doubts = [] if converged else ["The fit has not converged; narrow the bounds."]
    alike = [pair for pair in combinations(range(len(addresses)), 2) if abs(fit.correlation.values[pair]) > _ALIKE]
    doubts += [
        f"The data cannot tell {addresses[first]} from {addresses[second]}: a change in one is made up by the other."
        for first, second in alike
    ]
    doubts += [f"The data do not fix {address}." for address in addresses[free]]
    doubts += [f"{address} ends on one of its bounds; widen them." for address in addresses[fit.at_bound.values]]
    doubts += [
        f"{address} ends beside cases that cannot be solved, so its best value may lie among them: {reason}"
        for address, reason in blocked.items()
    ]
    for name, values in residuals.items():
        # Neighbours of independent noise correlate by about one over the root of their count.
        if values[1:] @ values[:-1] > max(3 / np.sqrt(len(values)), 0.3) * (values @ values):
            doubts.append(
                f"The residuals of {name} follow a pattern, so the model misses something, or the fit is a local one. "
                "The confidence intervals are too narrow."
            )
    passed = [Finding(CHECK, "passed", "The fit converged, and the data fix each value.", "the fit")]
    return [Finding(CHECK, "warning", doubt) for doubt in doubts] or passed
