"""What makes the command quick changes none of its results."""

import os
import pickle
import signal
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest
from helpers import ROOT

from rotorpm import RotorpmError, second_core

with_two_cores = pytest.mark.skipif(
    sys.platform != "linux" or len(os.sched_getaffinity(0)) < 2, reason="needs Linux and a second core"
)


@pytest.fixture
def offered(monkeypatch):
    monkeypatch.delenv("NUMBA_NUM_THREADS", raising=False)
    with second_core.offered(lambda: None):
        yield


def command(folder, script="", **environment):
    """What `script` prints after a run of cruise.yaml in a new process."""
    program = f"import sys\nfrom rotorpm.cli import main\ntry:\n    main()\nfinally:\n    {script or 'pass'}"
    line = [sys.executable, "-c", program, "run", ROOT / "scenarios/cruise.yaml", "-o", folder]
    done = subprocess.run(line, env=os.environ | environment, capture_output=True, text=True, check=True)
    return done.stdout.splitlines()[-1]


def differing(first, second):
    names = {path.name for folder in (first, second) for path in folder.iterdir()}
    assert {"report.html", "transient.nc", "transient.csv"} <= names
    return [name for name in names if (first / name).read_bytes() != (second / name).read_bytes()]


def test_the_files_are_the_same_on_one_core_and_on_two(tmp_path, cruise):
    for cores in "12":
        command(tmp_path / cores, NUMBA_NUM_THREADS=cores)
    assert differing(tmp_path / "1", tmp_path / "2") == []


@with_two_cores
def test_a_first_run_takes_its_integrator_from_the_second_core_and_gives_the_same_files(tmp_path):
    script = "from rotorpm.solvers.stepping.integrator import _advance; print(len(_advance.stats.cache_misses))"
    empty = {name: str(tmp_path / "cache") for name in ("NUMBA_CACHE_DIR", "ROTORPM_CACHE")}
    for name in ("first", "second"):
        assert command(tmp_path / name, script, NUMBA_NUM_THREADS="2", **empty) == "0"
    assert differing(tmp_path / "first", tmp_path / "second") == []


def test_a_plain_run_loads_no_library_that_it_does_not_use(tmp_path, cruise):
    unused = {"dask", "pint", "sympy", "skfem", "scipy.stats", "scipy.signal", "openpyxl", "numba.np.linalg"}
    command(tmp_path)
    assert command(tmp_path, f"print(sorted({unused} & sys.modules.keys()))", NUMBA_NUM_THREADS="1") == "[]"


def test_the_libraries_that_were_hidden_from_xarray_still_load(tmp_path):
    assert command(tmp_path, "import dask, pint; print(pint.Quantity('2 km').m_as('m'))") == "2000.0"


@with_two_cores
@pytest.mark.parametrize("count", [0, 1, 2, 5])
def test_shared_work_keeps_its_order(offered, count):
    done = second_core.shared(lambda task: (task, os.getpid()), range(count))
    assert [task for task, _ in done] == list(range(count))
    assert len({process for _, process in done}) == min(count, 2)


@with_two_cores
def test_the_copy_that_stands_by_takes_one_piece_of_work(offered):
    first, second = (second_core.handed_over(os.getpid)() for _ in range(2))
    assert first != second == os.getpid()


@with_two_cores
def test_work_is_done_here_if_the_copy_could_not_prepare(monkeypatch):
    monkeypatch.delenv("NUMBA_NUM_THREADS", raising=False)
    with second_core.offered(lambda: 1 / 0):
        assert second_core.handed_over(os.getpid)() == os.getpid()


@with_two_cores
def test_the_command_leaves_the_drawing_to_the_second_core(tmp_path):
    assert command(tmp_path, "print('matplotlib' in sys.modules)", NUMBA_NUM_THREADS="2") == "False"


def test_drawing_what_is_handed_over_loads_no_solver(cruise, monkeypatch, tmp_path):
    def keep(work):
        (tmp_path / "work").write_bytes(pickle.dumps(work))
        return work

    monkeypatch.setattr(second_core, "handed_over", keep)
    cruise.save(tmp_path / "results")
    program = "import pickle, sys; pickle.load(sys.stdin.buffer)(); sys.exit('rotorpm.machine' in sys.modules)"
    subprocess.run([sys.executable, "-c", program], input=(tmp_path / "work").read_bytes(), check=True)


@with_two_cores
def test_no_copy_outlives_a_command_that_is_killed(tmp_path):
    line = [sys.executable, "-m", "rotorpm", "run", ROOT / "scenarios/cruise.yaml", "-o", tmp_path]
    with psutil.Popen(line, env=os.environ | {"NUMBA_NUM_THREADS": "2"}, stdout=subprocess.DEVNULL) as process:
        while not (copies := process.children()):
            assert process.poll() is None
            time.sleep(0.01)
        process.kill()
    deadline = time.monotonic() + 60
    with suppress(psutil.NoSuchProcess):
        while copies[0].status() != psutil.STATUS_ZOMBIE:
            assert time.monotonic() < deadline
            time.sleep(0.05)


def test_a_user_s_program_is_never_copied():
    assert second_core.shared(lambda _: os.getpid(), range(4)) == [os.getpid()] * 4


@with_two_cores
def test_an_error_on_the_second_core_is_raised_on_the_first(offered, capfd):
    def refuse():
        raise RotorpmError("no such bearing")

    with pytest.raises(RotorpmError, match="no such bearing"), second_core.started(refuse) as result:
        result()
    assert capfd.readouterr() == ("", "")


@with_two_cores
def test_the_work_of_a_copy_that_dies_is_done_again(offered):
    command = os.getpid()

    def work():
        if os.getpid() != command:
            os.kill(os.getpid(), signal.SIGKILL)
        return 7

    with second_core.started(work) as result:
        assert result() == 7


@with_two_cores
def test_the_work_is_done_where_no_copy_can_start(offered, monkeypatch):
    def refuse():
        raise BlockingIOError

    monkeypatch.setattr(os, "fork", refuse)
    assert second_core.shared(abs, [-1, -2, -3]) == [1, 2, 3]


@with_two_cores
def test_a_copy_whose_result_is_not_wanted_is_ended(offered):
    before = psutil.Process().children()
    with second_core.started(lambda: time.sleep(600)):
        assert len(psutil.Process().children()) == len(before) + 1
    assert psutil.Process().children() == before
