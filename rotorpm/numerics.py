"""Array types and the compiler settings that every kernel shares."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import cache
from typing import Any, TypeVar

import numba
from numba.extending import register_jitable
from numpy.typing import NDArray
from threadpoolctl import ThreadpoolController

from rotorpm.compiled_cache import keep_on_disk

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])
Task = TypeVar("Task")
Result = TypeVar("Result")
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "arcp"},
    "no_cfunc_wrapper": True,  # no kernel is passed as an argument
}


def compiled(function: Function) -> Function:
    """Compile on first use, cache on disk and release the GIL. Sums may be reordered; NaN keeps its meaning."""
    return _compile(function)


def uncounted(function: Function) -> Function:
    """As `compiled`, for code that makes no array. Counting references to its arrays would cost more than its sums."""
    return _compile(function, _nrt=False)


def subroutine(function: Function) -> Function:
    """As `uncounted`, for code that only kernels call. It gets no entry from Python, so it compiles a third sooner."""
    return register_jitable(**_OPTIONS, _nrt=False)(function)


def inlined(function: Function) -> Function:
    """As `compiled`, and written into its caller."""
    return _compile(function, inline="always")


def embedded(function: Function) -> Function:
    """As `inlined`, but compiled once and far sooner. It can make no array, and Python must never call it."""
    no_entry = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return numba.njit(**_OPTIONS | no_entry, _nrt=False, forceinline=True)(function)


def _compile(function: Function, **options: Any) -> Function:
    kernel = numba.njit(**_OPTIONS, **options)(function)
    keep_on_disk(kernel, function)
    return kernel


def in_parallel(work: Callable[[Task], Result], tasks: Sequence[Task]) -> list[Result]:
    """On every core, unless NUMBA_NUM_THREADS says fewer."""
    threads = min(numba.config.NUMBA_NUM_THREADS, len(tasks))
    if threads <= 1:
        return [work(task) for task in tasks]
    pool = ThreadPoolExecutor(threads)
    try:
        with one_blas_thread():
            return list(pool.map(work, tasks))
    finally:
        pool.shutdown(cancel_futures=True)


def one_blas_thread() -> AbstractContextManager[Any]:
    """For small matrices, and inside our own threads, BLAS threads only get in each other's way."""
    return _blas().limit(limits=1, user_api="blas")


@cache
def _blas() -> Any:
    import scipy.linalg  # noqa: F401  SciPy brings a BLAS of its own, which must be loaded to be found

    return ThreadpoolController()
