"""Run a scenario: once, or as the sweep, optimization, tolerance study or fit that it holds."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

from rotorpm.analyses.shared.outputs import figures
from rotorpm.files.reading.document import Document
from rotorpm.files.reading.overrides import STUDIES
from rotorpm.files.specs.analyses.measurements import MeasurementSpec
from rotorpm.files.specs.scenarios import Scenario, read_scenario
from rotorpm.progress import collecting
from rotorpm.runs.first_run import compile_on_both_cores
from rotorpm.runs.folder import check_before_solving
from rotorpm.runs.outcome import Outcome, finish
from rotorpm.runs.runner import Runner
from rotorpm.studies import measured
from rotorpm.studies.cases import Bench, Journal, Problem
from rotorpm.studies.cluster import pool_for
from rotorpm.studies.tables import Study, warn_of_taken_names
from rotorpm.verdict.judge import Verdict

_log = logging.getLogger("rotorpm")


@dataclass(frozen=True)
class Prepared:
    """A study that has been read and checked. `key` is as the file spells it."""

    kind: str
    key: str
    problem: Problem
    run: Callable[[Bench], Study]
    measurements: dict[str, MeasurementSpec] = field(default_factory=dict)  # of the study's own curves


def prepare(document: Document) -> Prepared | None:
    keys = [key for key in STUDIES if key in document.data]
    if len(keys) > 1:
        raise document.at(keys[1]).error(f"a scenario holds one study, and this one has {' and '.join(keys)}")
    if not keys:
        return None
    # Each loads libraries of its own, which the others can do without.
    if keys[0] == "sweep":
        from rotorpm.studies import sweep

        of_the_cases, measurements = measured.split(document)
        return Prepared("sweep", keys[0], *sweep.prepare(of_the_cases), measurements)
    if keys[0] == "fit":
        from rotorpm.studies import fit

        return Prepared("fit", keys[0], *fit.prepare(document))
    if keys[0] == "tolerance":
        from rotorpm.studies import tolerance

        return Prepared("tolerance", keys[0], *tolerance.prepare(document))
    from rotorpm.studies import optimize

    return Prepared("optimize", keys[0], *optimize.prepare(document))


def nominal_scenario(document: Document) -> Scenario:
    """As the file has it, once its study has been checked."""
    study = prepare(document)
    return study.problem.scenario({}) if study else read_scenario(document)


def run_scenario(
    document: Document, folder: Path | None, workers: int | None, scheduler: str | None, earlier_warnings: list[str]
) -> Outcome:
    """With a folder, the results are written there, and a study keeps its finished cases there until they are."""
    if folder:
        check_before_solving(folder, document)
    journal = None
    with collecting() as warnings:
        warnings[:0] = earlier_warnings
        if (prepared := prepare(document)) is None:
            if workers or scheduler:
                _log.info("This scenario is a single case, so it needs no workers.")
            outcome = _run_once(read_scenario(document), warnings, to_be_saved=bool(folder))
        else:
            warn_of_taken_names(prepared.problem.origins)
            nominal, journal = prepared.problem.scenario({}), Journal(folder, prepared.problem)
            with pool_for(workers, scheduler) as pool:
                study = prepared.run(Bench(prepared.problem, pool, journal))
            journal.report()
            outcome = _presented(document, prepared, nominal, study, warnings, to_be_saved=bool(folder))
    if folder:
        outcome.save(folder)
        if journal:
            journal.discard()
    return outcome


def _run_once(scenario: Scenario, warnings: list[str], *, to_be_saved: bool) -> Outcome:
    """`warnings` goes on growing as the scenario is solved."""
    compile_on_both_cores(runner := Runner(scenario))
    solved = runner.solve(to_be_saved=to_be_saved)
    summary = solved.verdict.warned(warnings).as_summary() | {"analyses": solved.figures}
    return finish(scenario, solved.datasets, summary, runner=solved.runner)


def _presented(
    document: Document, prepared: Prepared, nominal: Scenario, study: Study, warnings: list[str], *, to_be_saved: bool
) -> Outcome:
    """The study, with the one case that it shows in full."""
    shown = (
        None if study.shown is None else Runner(prepared.problem.scenario(study.shown)).solve(to_be_saved=to_be_saved)
    )
    verdict = shown.verdict if shown else Verdict()
    compared, doubts = measured.compare(document, prepared.measurements, study.dataset)
    findings = (*study.findings, *verdict.findings, *doubts)
    verdict = replace(verdict, findings=findings, sentence=study.verdict).warned(warnings)
    analyses = shown.figures if shown else {name: figures(dataset) for name, dataset in compared.items()}
    summary = verdict.as_summary() | {"analyses": analyses, prepared.kind: study.summary}
    scenario = shown.runner.scenario if shown else nominal
    understood = scenario.understood | {prepared.kind: document.data[prepared.key]}
    scenario = replace(scenario, understood=understood | {"analyses": understood["analyses"] | prepared.measurements})
    datasets = {prepared.kind: study.dataset} | compared | (shown.datasets if shown else {})
    return finish(scenario, datasets, summary, runner=shown.runner if shown else None, extra_files=study.files)
