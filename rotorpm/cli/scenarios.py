"""Commands that solve whole scenarios."""

from contextlib import ExitStack
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

import rotorpm
from rotorpm.cli.options import MACHINE_FAILS, Method, Settings, overrides_of
from rotorpm.progress import warn
from rotorpm.startup import is_fresh, quick_imports
from rotorpm.terminal import say, show_table

_COLOURS = {"passed": "green", "warning": "yellow", "failed": "red"}


def run(
    scenario: Annotated[Path, typer.Argument(metavar="SCENARIO", help="A scenario file.")],
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="DIR", help="Default: results/NAME.")] = None,
    settings: Settings = None,
    method: Method = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Solve a study's cases on N local Dask workers.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Solve them on an existing Dask cluster.")
    ] = None,
) -> None:
    """Run a scenario, and write its report and results."""
    folder, is_alone = output or Path("results", scenario.stem), is_fresh() and not (workers or scheduler)
    with ExitStack() as while_running:
        with quick_imports():
            from rotorpm import second_core
            from rotorpm.report.checks import by_check, criteria_rows
            from rotorpm.report.headlines import headlines, title_of

            # One core loads what draws, while the other loads what solves.
            if is_alone:
                while_running.enter_context(second_core.offered(partial(import_module, "rotorpm.report.page")))
            import_module("rotorpm.studies.study")
        overrides = overrides_of(settings, method)
        results = rotorpm.run(scenario, folder, set=overrides, workers=workers, scheduler=scheduler)
    for warning in results.summary["warnings"]:
        warn(warning)
    show_table(("", ""), headlines(results.summary, dict(results)), title_of(results.summary))
    rows = [row for row in by_check(results.summary) if not row.check.startswith("Criteria")]
    cells = [(*row[:5], row.where if row.measure else row.message) for row in rows + criteria_rows(results.summary)]
    show_table(("Check", "Result", "Of what", "Worst", "Limit", "Where"), cells)
    say("\n".join([results.summary["verdict"], *results.summary["failures"]]), _COLOURS[results.summary["status"]])
    say(f"Report: {folder / 'report.html'}")
    raise typer.Exit(0 if results.ok else MACHINE_FAILS)


def validate(
    page: Annotated[
        Path | None, typer.Option("--write", metavar="DIR", help="Also write validation.md and its plots there.")
    ] = None,
) -> None:
    """Recompute the published cases, and fail if a figure has moved out of its band."""
    from rotorpm import validation

    if page:
        validation.check_page_target(page)
    figures = validation.recompute()
    for title, _, header, rows in validation.tables(figures):
        show_table(header, rows, title)
        say("")
    say("\n".join(validation.reasons(figures)))
    if page:
        validation.write_page(figures, page)
    say("")
    show_table(*validation.tally(figures))
    moved = [f"{figure.source}, {figure.name}" for figure in figures if not figure.holds]
    if moved:
        say(f"Outside their bands: {'; '.join(moved)}.", "red")
    else:
        say("All figures are within their bands.", "green")
    raise typer.Exit(MACHINE_FAILS if moved else 0)
