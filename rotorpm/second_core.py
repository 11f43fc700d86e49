"""Work that the command hands to a copy of its own process, where a thread would wait for Python's lock.

Only Linux copies a process quickly and safely. Elsewhere, and in a user's program, the same work is done in turn.
So is that of a copy which fails in any way, and an error is therefore raised as it always is.
"""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from multiprocessing import get_context
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from rotorpm.progress import unattended

Task = TypeVar("Task")
Result = TypeVar("Result")
_is_free = ContextVar("is_free", default=False)
_standing_by: ContextVar[Connection | None] = ContextVar("standing_by", default=None)


def is_free() -> bool:
    return _is_free.get()


@contextmanager
def offered(prepare: Callable[[], object]) -> Iterator[None]:
    """Let the work inside use a second core, unless there is none or NUMBA_NUM_THREADS is 1.

    One copy starts at once. It runs `prepare`, and stands by for what is `handed_over`.
    """
    if sys.platform != "linux" or len(os.sched_getaffinity(0)) < 2 or os.environ.get("NUMBA_NUM_THREADS") == "1":
        yield
        return

    def stand_by(pipe: Connection) -> Any:
        prepare()
        return pipe.recv()()

    _is_free.set(True)
    try:
        with _copy(stand_by) as pipe:
            _standing_by.set(pipe)
            yield
    finally:
        _is_free.set(False)
        _standing_by.set(None)


def handed_over(work: Callable[[], Result]) -> Callable[[], Result]:
    """Send `work`, by pickle, to the copy that stands by. Returns a function that waits for its result."""
    if (pipe := _standing_by.get()) is None:
        return work
    _standing_by.set(None)
    with suppress(OSError):
        pipe.send(work)
    return lambda: _result(pipe, work)


@contextmanager
def started(work: Callable[[], Result]) -> Iterator[Callable[[], Result]]:
    """Begin `work` in a new copy, and give a function that waits for its result. What else it changes may be lost."""
    if not is_free():
        yield work
        return
    with _copy(lambda _: work()) as pipe:
        yield lambda: _result(pipe, work)


def shared(work: Callable[[Task], Result], tasks: Sequence[Task]) -> list[Result]:
    """Every other task goes to the second core."""
    if len(tasks) < 2:
        return [work(task) for task in tasks]
    with started(lambda: [work(task) for task in tasks[1::2]]) as odd:
        halves = [work(task) for task in tasks[::2]], odd()
    return [halves[index % 2][index // 2] for index in range(len(tasks))]


def _result(pipe: Connection, work: Callable[[], Result]) -> Result:
    with suppress(EOFError, OSError):
        return pipe.recv()
    return work()


@contextmanager
def _copy(work: Callable[[Connection], object]) -> Iterator[Connection]:
    """A pipe on which the result arrives. If no copy can start, it is closed at the other end."""
    context = get_context("fork")
    here, there = context.Pipe()
    copy = context.Process(target=_in_the_copy, args=(work, there, here))
    try:
        with there, suppress(OSError):
            copy.start()
        yield here
    finally:
        here.close()
        if copy.pid:
            copy.kill()
            copy.join()


def _in_the_copy(work: Callable[[Connection], object], pipe: Connection, other_end: Connection) -> None:
    """It says nothing, and holds nothing open that would outlast a command that is killed."""
    other_end.close()
    with suppress(BaseException), open(os.devnull, "w") as nowhere, unattended():  # noqa: PTH123
        sys.stdout = sys.stderr = nowhere
        for stream in (1, 2):
            os.dup2(nowhere.fileno(), stream)
        pipe.send(work(pipe))
    os._exit(0)
