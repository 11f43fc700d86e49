"""For the processes that rotorpm owns: the command, and its local workers."""

import atexit
import gc
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


def collect_seldom() -> None:
    """Imports make many objects and no garbage. Searching them, as they come and at exit, takes a fifth of a run."""
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)


def is_fresh() -> bool:
    """False where a program that is already at work calls the command: its objects and threads are not ours."""
    return "xarray" not in sys.modules


@contextmanager
def quick_imports() -> Iterator[None]:
    """For a command's first heavy imports. What they make lives to the end, so no search for garbage ever visits it."""
    if not is_fresh():
        yield
        return
    gc.disable()
    try:
        _load_xarray_alone()
        yield
    finally:
        gc.freeze()
        gc.enable()


def _load_xarray_alone() -> None:
    """xarray loads Dask and pint, once, to ask whether an array is theirs. Ours never is, and that takes 0.4 s."""
    hidden: dict[str, Any] = {name: None for name in ("dask", "pint") if name not in sys.modules}
    sys.modules.update(hidden)  # None makes an import fail
    try:
        import xarray as xr

        xr.DataArray([0.0], {"x": [0.0]}).load()
    finally:
        for name in hidden:
            del sys.modules[name]


def start_worker() -> None:
    """Ctrl-C is for the command, which then closes its workers."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    collect_seldom()
