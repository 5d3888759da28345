"""A damaged cache is never used, and is repaired."""

import numba
import numpy as np
import pytest

from catcheck_datasets.colour_science import cached_tables
from catcheck_kernels import jit

CONSTANT = 0x1234_5678_9ABC


def flip_a_bit(content):
    content[len(content) // 2] ^= 1


def zero_a_block(content):
    content[100:612] = bytes(len(content[100:612]))


def change_the_constant(content):
    """Code that would load and run, and give a wrong answer."""
    stored = CONSTANT.to_bytes(8, "little")
    assert stored in content
    content[:] = content.replace(stored, (CONSTANT ^ 1).to_bytes(8, "little"))


def damage(path, change):
    content = bytearray(path.read_bytes())
    change(content)
    path.write_bytes(content)


def add_constant(number):
    return number + CONSTANT


def compilations():
    """How often a new kernel compiles before it gives the right answer."""
    kernel = jit.kernel(add_constant)
    assert kernel(1) == CONSTANT + 1
    return kernel.dispatcher.stats.cache_misses.total()


@pytest.mark.parametrize("change", [flip_a_bit, zero_a_block, change_the_constant, bytearray.clear])
def test_damaged_compiled_code(tmp_path, monkeypatch, change):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    assert [compilations(), compilations()] == [1, 0]
    (path,) = tmp_path.rglob("*.kernel")
    damage(path, change)
    assert [compilations(), compilations()] == [1, 0]


def test_a_change_in_any_kernel_source_compiles_again(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    assert [compilations(), compilations()] == [1, 0]
    monkeypatch.setattr(jit, "_SOURCE_DIGEST", b"another")
    assert [compilations(), compilations()] == [1, 0]


def test_the_digest_covers_files_in_subfolders(tmp_path):
    (tmp_path / "job").mkdir()
    digests = set()
    for source in ("LIMIT = 1", "LIMIT = 2"):
        (tmp_path / "job" / "callee.py").write_text(source)
        digests.add(jit.digest_of_sources(tmp_path))
    assert len(digests) == 2


def test_another_numba_or_cpu_compiles_again(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    assert [compilations(), compilations()] == [1, 0]
    monkeypatch.setattr(numba, "__version__", "another")
    assert [compilations(), compilations()] == [1, 0]
    codegen = numba.core.registry.cpu_target.target_context.codegen()
    monkeypatch.setattr(codegen, "magic_tuple", lambda: ("another", "CPU", ""))
    assert [compilations(), compilations()] == [1, 0]


def shrink_the_shape(content):
    assert b"(9000,)" in content
    content[:] = content.replace(b"(9000,)", b"(1000,)")  # one bit


@pytest.mark.parametrize("change", [flip_a_bit, zero_a_block, shrink_the_shape, bytearray.clear])
def test_damaged_tables(tmp_path, monkeypatch, change):
    monkeypatch.setenv("CATCHECK_CACHE_DIR", str(tmp_path))
    table, computed = np.arange(9000.0), []

    def compute(_):
        computed.append(table)
        return {"table": table}

    cached_tables("slot", "key", compute)
    damage(tmp_path / "slot.npz", change)
    for _ in range(2):
        np.testing.assert_array_equal(cached_tables("slot", "key", compute)["table"], table)
    assert len(computed) == 2
    cached_tables("slot", "another key", compute)
    assert len(computed) == 3
