"""On macOS, only F_FULLFSYNC gets data past the drive's cache."""

import errno
import os
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

import catcheck
from catcheck_datasets import atomic_write, files

fcntl = pytest.importorskip("fcntl")


@pytest.fixture
def mac(monkeypatch):
    calls = SimpleNamespace(full=Mock(), plain=Mock())
    monkeypatch.setattr(atomic_write, "sys", SimpleNamespace(platform="darwin"))
    monkeypatch.setattr(fcntl, "F_FULLFSYNC", 51, raising=False)
    monkeypatch.setattr(fcntl, "fcntl", calls.full)
    monkeypatch.setattr(os, "fsync", calls.plain)
    return calls


def test_every_sync_of_a_result_file_is_full(mac):
    catcheck.run("cat02", "A", colours="locus", output="study.h5")
    # The new file and its folder; then the light's rows, and its flag.
    assert [call.args[1] for call in mac.full.call_args_list] == [51] * 4
    mac.plain.assert_not_called()


def test_a_file_system_without_it_gets_fsync(mac):
    mac.full.side_effect = OSError(errno.ENOTSUP, "Not supported")
    files.write_file(Path("table.csv"), "new")
    assert (Path("table.csv").read_text(), mac.plain.call_count) == ("new", 2)


def test_a_failed_sync_keeps_the_old_file(mac):
    Path("table.csv").write_text("old")
    mac.full.side_effect = OSError(errno.EIO, "Input/output error")
    with pytest.raises(files.ResourceError, match="Input/output error"):
        files.write_file(Path("table.csv"), "new")
    assert Path("table.csv").read_text() == "old"
