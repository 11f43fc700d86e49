"""A first run in time compiles for some seconds. It takes half as long if each core compiles a part."""

from contextlib import suppress

from rotorpm import second_core
from rotorpm.compiled_cache import is_yet_to_be_kept
from rotorpm.errors import RotorpmError
from rotorpm.files.specs.scenarios import read_scenario
from rotorpm.files.writing.mappings import document_of
from rotorpm.numerics import one_blas_thread
from rotorpm.progress import stage, unattended
from rotorpm.runs.runner import Runner
from rotorpm.solvers.stepping import integrator

# One compiled integrator serves every machine, so the least of them will do.
_MASS_ON_A_SPRING = {
    "model": {
        "motion": "axial",
        "bodies": {"mass": {"mass": 1}},
        "links": {"spring": {"type": "spring", "between": ["mass", "hull"], "stiffness": 1, "damping": 1}},
    },
    "analyses": {"transient": {"duration": 1, "sample_rate": 10}},
}


def compile_on_both_cores(runner: Runner) -> None:
    """The second core leaves the integrator on disk, while this one maps the bearings and readies the exhibits."""
    in_time = any(spec.analysis.in_time for spec in runner.scenario.analyses.values())
    if not (in_time and second_core.is_free() and is_yet_to_be_kept(integrator.__name__)):
        return
    # The run itself meets an error again, and words it.
    with suppress(RotorpmError), second_core.started(_integrate) as wait, stage("Compiling, for this first run only"):
        from rotorpm.runs.exhibits import exhibits_of

        with one_blas_thread():
            _ = runner.case
        with unattended():
            exhibits_of(runner)
        wait()


def _integrate() -> None:
    with unattended():
        Runner(read_scenario(document_of(_MASS_ON_A_SPRING))).solve()
