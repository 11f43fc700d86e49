"""Whatever state the compiled kernels on disk are in, the answer is right."""

import errno

import pytest
from numba.core import caching

from rotorpm import compiled_cache
from rotorpm.numerics import compiled


def _triple(x):
    return 3 * x


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Call a kernel as a new process would, and return whether it came from the disk."""
    monkeypatch.setattr(compiled_cache, "_folder_for", lambda _: str(tmp_path))

    def start():
        kernel = compiled(_triple)
        assert kernel(2.0) == 6.0
        return bool(kernel.stats.cache_hits)

    return start


def _with_a_hole(content):
    middle = content.find(b"ELF") + 200 if b"ELF" in content else len(content) // 2
    return content[:middle] + bytes(100) + content[middle + 100 :]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", [lambda _: b"", lambda content: content[: len(content) // 2], _with_a_hole])
def test_a_damaged_cache_is_compiled_again_and_mended(start, tmp_path, suffix, damage):
    assert [start(), start()] == [False, True]
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(damage(path.read_bytes()))
    assert [start(), start()] == [False, True]


def test_a_cache_that_cannot_be_written_is_done_without(start, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    start()
    (index,) = tmp_path.rglob("*.nbi")
    index.unlink()
    index.mkdir()
    assert [start(), start()] == [False, False]
    index.rmdir()
    monkeypatch.setattr(caching.IndexDataCacheFile, "_open_for_write", full)
    assert [start(), start()] == [False, False]


def test_the_key_covers_all_that_a_kernel_imports():
    names = {path.name for path in compiled_cache.sources_of("rotorpm.magnets.coulomb.spectral")}
    assert names >= {"spectral.py", "moments.py", "transform.py", "bessel.py", "rings.py", "numerics.py"}
    assert "api.py" not in names
