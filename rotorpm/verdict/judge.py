"""From what the analyses measured to the verdict. `ok`, the failures and the warnings all follow from the findings."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from rotorpm.analyses.shared.outputs import Summary, key_of, plain
from rotorpm.analyses.shared.results import Result
from rotorpm.verdict import criteria as user
from rotorpm.verdict.checks import CHECKS
from rotorpm.verdict.criteria import Criterion
from rotorpm.verdict.findings import Finding, Limits, Status, worst_of
from rotorpm.verdict.worst import FIGURES, worst

CRITERION = "criterion"


@dataclass(frozen=True)
class Verdict:
    """`subject` is what was judged. A study states its own `sentence`."""

    findings: tuple[Finding, ...] = ()
    subject: str = "machine"
    criteria: Summary = field(default_factory=dict)
    worst: Summary = field(default_factory=dict)
    by_analysis: Mapping[str, list[Finding]] = field(default_factory=dict)
    sentence: str = ""

    def messages(self, status: Status) -> list[str]:
        return messages(self.findings, status)

    @property
    def status(self) -> Status:
        if self.messages("failed"):
            return "failed"
        return "warning" if self.messages("warning") else "passed"

    @property
    def holds(self) -> bool:
        """Whether it fails no check, whatever the criteria say."""
        return all(finding.status != "failed" or finding.check == CRITERION for finding in self.findings)

    def warned(self, warnings: Iterable[str]) -> "Verdict":
        """With what was assumed or skipped while the inputs were read and the bearings solved."""
        said = self.messages("warning")
        more = [Finding("inputs", "warning", warning) for warning in dict.fromkeys(warnings) if warning not in said]
        return replace(self, findings=(*self.findings, *more))

    def as_summary(self) -> Summary:
        summary = {
            "ok": self.status != "failed",
            "status": self.status,
            "verdict": self.sentence or self._in_words(),
            "failures": self.messages("failed"),
            "warnings": self.messages("warning"),
            "checks": [finding.as_summary() for finding in self.findings],
            "worst": self.worst,
        }
        return summary | ({"criteria": self.criteria} if self.criteria else {})

    def _in_words(self) -> str:
        subject, warnings = f"The {self.subject}", len(self.messages("warning"))
        if not self.holds:
            return f"{subject} fails."
        if missed := sum(not criterion["ok"] for criterion in self.criteria.values()):
            return f"{subject} misses {missed} of {len(self.criteria)} criteria."
        if warnings:
            passes = "meets every criterion and fails no check" if self.criteria else "fails no check"
            return f"{subject} {passes}, but has {warnings} warning{'s' if warnings > 1 else ''}."
        if self.criteria:
            return f"{subject} holds, and meets every criterion."
        if self.subject == "bearing":
            return "The bearing was analysed on its own, with no load to hold."
        return f"{subject} holds."


def messages(findings: Iterable[Finding], status: Status) -> list[str]:
    return list(dict.fromkeys(finding.message for finding in findings if finding.status == status))


def judge(results: Mapping[str, Result], figures: Summary, criteria: list[Criterion]) -> Verdict:
    """`figures` are the summaries of the analyses, which a criterion may name by their path."""
    limits = _limits(results, criteria)
    by_analysis = {
        name: [replace(finding, analysis=name) for check in CHECKS.values() for finding in check.run(result, limits)]
        for name, result in results.items()
    }
    found = worst_of(finding for findings in by_analysis.values() for finding in findings)
    findings = []
    for name, check in CHECKS.items():
        unchecked = [Finding(name, "not_checked", check.unchecked)] if check.unchecked else []
        findings += [finding for finding in found if finding.check == name] or unchecked
    holds = all(finding.status != "failed" for finding in findings)
    checked = user.check(criteria, results, figures, holds=holds)
    return Verdict(
        (*findings, *_of_criteria(checked)),
        "machine" if any(result.states for result in results.values()) else "bearing",
        checked,
        _headline_figures(results),
        {name: worst_of(findings) for name, findings in by_analysis.items()},
    )


def _limits(results: Mapping[str, Result], criteria: list[Criterion]) -> Limits:
    """A criterion comes first, and then the margin that a sweep keeps."""
    resonances = [near for result in results.values() for state in result.states for near in state.resonances]
    margin = max((near.margin for near in resonances if near.margin), default=Limits.separation)
    given = {criterion.name: criterion.limit for criterion in criteria}
    by_seating = given.keys() & {"seating_force_level", "seating_band_levels"}
    by_sum = given.keys() & {"hull_force_level", "band_levels"}
    return Limits(
        given.get("demagnetized_share", Limits.demagnetized_share),
        given.get("separation", margin),
        bool(by_seating and not by_sum),
    )


def _of_criteria(checked: Summary) -> list[Finding]:
    missed = ", ".join(title for title, criterion in checked.items() if not criterion["ok"])
    return [
        Finding(
            CRITERION,
            "passed" if criterion["ok"] else "failed",
            "" if criterion["ok"] else f"Criteria missed: {missed}.",
            title,
            value=criterion["value"],
            limit=criterion.get("max", criterion.get("min")),
            units=criterion["units"],
            spare=criterion["spare"],
            analysis=criterion["where"].split(", ")[0],
        )
        for title, criterion in checked.items()
    ]


def _headline_figures(results: Mapping[str, Result]) -> Summary:
    headlines = {}
    for name, figure in FIGURES.items():
        if not figure.by_band and (found := worst(name, results)):
            key = key_of(name, "1" if figure.units == "%" else figure.units)
            headlines[key] = {"value": plain(found.value), "where": found.where}
    return headlines
