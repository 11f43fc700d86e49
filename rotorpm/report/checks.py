"""The verdict's findings as rows, for the report and the terminal."""

import math
from typing import Any, NamedTuple

from rotorpm.report.numbers import capital, separation, units_for, written

Finding = dict[str, Any]  # as the summary has it
_GRAVITY = ("failed", "warning", "passed", "not_checked")
_REMARKS = ("model", "inputs")  # which measure nothing, and are among the warnings
_SHOWN = {"tolerance": "the nominal design", "optimize": "the design chosen", "fit": "the fitted values"}
# By check and unit: what is measured, and which side of its limit is the good one.
_MEASURES = {
    ("capacity", "%"): ("margin to pull-out", ">"),
    ("capacity", "N"): ("steady force on a stop", "≤"),
    ("well", "m"): ("travel, against the well's edge", ""),
    ("well", "N"): ("peak force on a stop", ""),
    ("air_gap", "m"): ("least air gap", ">"),
    ("stability", "1/s"): ("growth of any small motion", "≤"),
    ("magnets", "%"): ("share of a ring demagnetized", "≤"),
    ("retention", "Pa"): ("hoop stress in the rings", "≤"),
    ("resonance", "%"): ("separation of load and mode", "≥"),
    ("seatings", "N"): ("rms force, against twice the sum", "≤"),
    ("shaft", "Pa"): ("peak stress", "≤"),
    ("buckling", "%"): ("margin to buckling", ">"),
    ("journals", "N"): ("least load", ">"),
    ("journal_limits", "N"): ("steady load", "≤"),
    ("journal_limits", "Pa"): ("mean pressure", "≤"),
    ("journal_limits", "rad"): ("slope across the seat", "≤"),
    ("torsion", "Pa"): ("shear stress, zero to peak", "≤"),
    ("torsion", "N m"): ("torque, zero to peak", "≤"),
    ("gears", "N m"): ("zero-to-peak torque, against mean", "≤"),
    ("accuracy", "%"): ("estimated error", "≤"),
    ("study", "%"): ("share that fails", ""),
}


class Row(NamedTuple):
    """Without a `measure`, the message stands for the figures."""

    check: str
    result: str
    measure: str
    value: str
    limit: str
    where: str
    message: str


def by_check(summary: dict[str, Any]) -> list[Row]:
    """The worst finding of each check. One that passed is never called so while a part of it was not checked."""
    groups: dict[str, list[Finding]] = {}
    for finding in _findings(summary):
        groups.setdefault(finding["check"], []).append(finding)
    rows = []
    for findings in groups.values():
        worst = min(findings, key=lambda finding: (_GRAVITY.index(finding["status"]), _spare(finding, summary)))
        row = _row(worst, summary)
        if row.result == "passed" and any(finding["status"] == "not_checked" for finding in findings):
            row = row._replace(result="passed in part")
        rows.append(row._replace(check=f"{row.check} ({len(findings)})") if len(findings) > 1 else row)
    return rows


def footnote(summary: dict[str, Any], rows: list[Row]) -> str:
    """What a reader must know of the rows by check."""
    notes = [f"The checks are of {words}." for key, words in _SHOWN.items() if key in summary]
    if any(row.check.endswith(")") for row in rows):
        notes.append("Where a check has several findings, they are counted, and the worst is shown.")
    return " ".join(notes) if len(rows) > 1 else ""


def every_finding(summary: dict[str, Any]) -> list[Row]:
    """But for the criteria."""
    return [_row(finding, summary) for finding in _findings(summary) if finding["check"] != "criterion"]


def criteria_rows(summary: dict[str, Any]) -> list[Row]:
    return [_criterion(name, criterion) for name, criterion in summary.get("criteria", {}).items()]


def _findings(summary: dict[str, Any]) -> list[Finding]:
    return [finding for finding in summary.get("checks", []) if finding["check"] not in _REMARKS]


def _spare(finding: Finding, summary: dict[str, Any]) -> float:
    """A share of the limit, or with no limit the value itself: the least is the worst."""
    if finding["check"] == "criterion":
        return summary["criteria"][finding["part"]]["spare"]
    value, limit, side = finding["value"], finding["limit"], _measure(finding)[1]
    if value is None:
        return math.inf if finding["status"] == "passed" else -math.inf
    if side in (">", "≥"):
        return (value - limit) / (abs(limit) or 1)
    return 1 - abs(value / (limit or 1))


def _measure(finding: Finding) -> tuple[str, str]:
    measure, side = _MEASURES.get((finding["check"], finding["units"]), ("", ""))
    if "lift-off" in finding["message"] or "lifts off" in finding["message"]:
        measure = measure.replace("pull-out", "lift-off")
    return measure, "≥" if finding["part"].endswith(", least load") else side


def _row(finding: Finding, summary: dict[str, Any]) -> Row:
    if finding["check"] == "criterion":
        return _criterion(finding["part"], summary["criteria"][finding["part"]])
    check, result = capital(finding["check"].replace("_", " ")), finding["status"].replace("_", " ")
    (measure, side), part, units = _measure(finding), finding["part"], finding["units"]
    if not measure or finding["value"] is None or result == "not checked":
        about = f"{part}: " if part and part not in finding["message"] else ""
        return Row(check, result, "", "", "", "", about + finding["message"])
    value = separation(finding["value"]) if finding["check"] == "resonance" else written(finding["value"], units)
    if finding["check"] == "stability" and result == "passed":
        value = "none"
    limit = "0" if finding["limit"] == 0 else written(finding["limit"], units)
    if finding["check"] == "study" and "allowed_failures" not in summary["inputs"].get("tolerance", {}):
        limit = "–"
    part = part.rpartition(", ")[0] if finding["check"] == "journal_limits" else part
    place = ", ".join(filter(None, [finding["analysis"], finding["where"]]))
    where = "; ".join(filter(None, ["" if part.startswith("the ") else part, place]))
    return Row(check, result, measure, value, f"{side} {limit}".strip(), where, finding["message"])


def _criterion(name: str, criterion: dict[str, Any]) -> Row:
    side, sign = ("max", "≤") if "max" in criterion else ("min", "≥")
    limit, value = (written(criterion[key], units_for(name, criterion["units"])) for key in (side, "value"))
    if name == "separation" and criterion["value"] is not None:
        value = separation(criterion["value"])
    result = "passed" if criterion["ok"] else "failed"
    return Row("Criteria", result, name, value, f"{sign} {limit}", criterion["where"], "")
