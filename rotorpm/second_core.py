"""Work that the command hands to a copy of its own process, where a thread would wait for Python's lock.

Only Linux copies a process quickly and safely. Elsewhere, and in a user's program, the same work is done in turn.
"""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from multiprocessing import get_context
from multiprocessing.connection import Connection
from typing import TypeVar

from rotorpm.progress import unattended

Task = TypeVar("Task")
Result = TypeVar("Result")
_is_free = ContextVar("is_free", default=False)


@contextmanager
def offered() -> Iterator[None]:
    """Let the work inside use a second core, if there is one and NUMBA_NUM_THREADS does not say 1."""
    has_one = sys.platform == "linux" and len(os.sched_getaffinity(0)) > 1
    token = _is_free.set(has_one and os.environ.get("NUMBA_NUM_THREADS") != "1")
    try:
        yield
    finally:
        _is_free.reset(token)


def is_free() -> bool:
    return _is_free.get()


@contextmanager
def started(work: Callable[[], Result]) -> Iterator[Callable[[], Result]]:
    """Begin `work`, and give a function that waits for its result. What else it changes in memory may be lost.

    If the copy fails in any way, that function does the work here, so an error is raised as it always is.
    """
    if not is_free():
        yield work
        return
    context = get_context("fork")
    here, there = context.Pipe(duplex=False)
    copy = context.Process(target=_send, args=(work, here, there), daemon=True)

    def result() -> Result:
        with suppress(EOFError, OSError):
            return here.recv()
        return work()

    with there, suppress(OSError):
        copy.start()
    try:
        yield result
    finally:
        here.close()
        if copy.pid:
            copy.kill()
            copy.join()


def shared(work: Callable[[Task], Result], tasks: Sequence[Task]) -> list[Result]:
    """Every other task goes to the second core."""
    if len(tasks) < 2:
        return [work(task) for task in tasks]
    with started(lambda: [work(task) for task in tasks[1::2]]) as odd:
        halves = [work(task) for task in tasks[::2]], odd()
    return [halves[index % 2][index // 2] for index in range(len(tasks))]


def _send(work: Callable[[], Result], other_end: Connection, pipe: Connection) -> None:
    """In the copy. It says nothing, and holds nothing open that would outlast a command that is killed."""
    other_end.close()
    _is_free.set(False)
    with suppress(BaseException), open(os.devnull, "w") as nowhere, unattended():  # noqa: PTH123
        sys.stdout = sys.stderr = nowhere
        for stream in (1, 2):
            os.dup2(nowhere.fileno(), stream)
        pipe.send(work())
    os._exit(0)
