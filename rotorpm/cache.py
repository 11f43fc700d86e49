"""Datasets kept on disk under the hash of what they were computed from."""

import hashlib
import json
import os
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import platformdirs
import xarray as xr

from rotorpm.progress import is_unattended, warn
from rotorpm.storage import from_netcdf, to_netcdf, write_atomically
from rotorpm.version import __version__

_REVISION = 3  # raise it when a change in the code changes what a key would compute
_WORTH_KEEPING = 0.25  # s: a study of thousands of bearings need not leave thousands of quick maps behind


def folder() -> Path:
    return Path(os.environ.get("ROTORPM_CACHE") or platformdirs.user_cache_dir("rotorpm")).expanduser()


def cached(kind: str, inputs: Any, compute: Callable[[], xr.Dataset]) -> xr.Dataset:
    """Read the entry for `inputs` (anything that JSON can hold), or compute it if it is absent or damaged."""
    key = hashlib.sha256(json.dumps([_REVISION, __version__, kind, inputs], sort_keys=True).encode()).hexdigest()[:32]
    # The name ends in the checksum of the bytes, so a damaged file is never even parsed.
    with suppress(OSError):
        for path in folder().glob(f"{kind}-{key}-*.nc"):
            content = path.read_bytes()
            if path.name == _name(kind, key, content):
                return from_netcdf(content)
            path.unlink()
    started = time.perf_counter()
    dataset = compute()
    if is_unattended() and time.perf_counter() - started < _WORTH_KEEPING:
        return dataset
    content = to_netcdf(dataset)
    try:
        write_atomically({folder() / _name(kind, key, content): content})
    except OSError as error:
        warn(
            f"The cache cannot be written ({error.strerror}), so the next run computes again; set "
            "ROTORPM_CACHE to a writable folder."
        )
    return dataset


def _name(kind: str, key: str, content: bytes) -> str:
    return f"{kind}-{key}-{hashlib.sha256(key.encode() + content).hexdigest()[:16]}.nc"
