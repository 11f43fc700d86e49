"""Compiled kernels on disk. A cache that is damaged, out of date or unwritable only costs the time to compile."""

import hashlib
import os
import pickle
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core import caching, serialize
from numba.core.runtime import rtsys

_PACKAGE = Path(__file__).parent
_IMPORT = re.compile(r"^[ \t]*(?:from (rotorpm[\w.]*) import (\([^)]*\)|.*)|import (rotorpm[\w.]*))", re.MULTILINE)


def keep_on_disk(kernel: Any, function: Callable[..., Any]) -> None:
    """What `cache=True` does for a numba kernel, with a cache that cannot fail."""
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _folder_for(function.__module__)
    try:
        with suppress(RuntimeError, OSError):  # no folder can be written, so each run compiles
            kernel._cache = _ForgivingCache(function)
    finally:
        numba.config.CACHE_DIR = usual


def is_yet_to_be_kept(module: str) -> bool:
    """Whether no kernel of this imported module is on disk, though there is a place for them."""
    folder = Path(_folder_for(module))
    return os.access(folder, os.W_OK) and not any(folder.rglob("*.nbi"))


class _CheckedCode(caching.CompileResultCacheImpl):
    """Damaged machine code would crash the process, so it is never loaded."""

    def reduce(self, result: Any) -> tuple[bytes, bytes]:
        content = serialize.dumps(super().reduce(result))
        return hashlib.sha256(content).digest(), content

    def rebuild(self, context: Any, stored: tuple[bytes, bytes]) -> Any:
        checksum, content = stored
        if hashlib.sha256(content).digest() != checksum:
            raise ValueError("the compiled code is damaged")
        return super().rebuild(context, pickle.loads(content))


class _ForgivingCache(caching.FunctionCache):
    """Unpickling a damaged file can raise anything."""

    _impl_class = _CheckedCode

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            # numba would first load its whole compiler, though finished code needs only its memory management.
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except Exception:
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(Exception):
            super().save_overload(signature, result)


@cache
def _folder_for(module: str) -> str:
    """Named for all the source that a kernel can see: numba watches its own file, but not what that file imports."""
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources_of(module))).hexdigest()[:12]
    beside = _PACKAGE / "__pycache__" if os.access(_PACKAGE, os.W_OK) else platformdirs.user_cache_dir("rotorpm")
    return str(Path(os.environ.get("NUMBA_CACHE_DIR") or beside, f"compiled-{digest}"))


def sources_of(module: str) -> list[Path]:
    """The module's file, and those of the package that it imports, directly or not."""
    found, waiting = set(), [module]
    while waiting:
        path = _file_of(waiting.pop())
        if path is not None and path not in found:
            found.add(path)
            waiting += _imports_in(path)
    return sorted(found)


@cache
def _file_of(module: str) -> Path | None:
    stem = _PACKAGE.parent.joinpath(*module.split("."))
    return next((path for path in (stem.with_suffix(".py"), stem / "__init__.py") if path.is_file()), None)


@cache
def _imports_in(path: Path) -> list[str]:
    """What is imported from a folder may be a module itself."""
    modules = []
    for origin, names, plain in _IMPORT.findall(path.read_text(encoding="utf-8")):
        modules += [origin or plain, *(f"{origin}.{name}" for name in re.findall(r"\w+", names))]
    return modules
