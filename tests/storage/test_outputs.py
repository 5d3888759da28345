"""Links, permissions and locks at the place of an output."""

import contextlib
import errno
import os
import stat
import subprocess
import sys
from pathlib import Path

import pytest

import catcheck
from catcheck.storage.writer import locked
from catcheck_datasets.files import write_file
from systems import ON_WINDOWS, needs_links, windows_lacks

SMALL_RUN = ["run", "-i", "xy:0.44,0.4"]


@pytest.mark.parametrize(
    ("loop", "arguments"),
    [
        ("out.h5", [*SMALL_RUN, "-o", "out.h5"]),
        ("out", [*SMALL_RUN, "-o", "out/run.h5"]),
        ("out.png", [*SMALL_RUN, "--plot", "out.png"]),
        ("out.csv", ["report", "run.h5", "-o", "out.csv"]),
        ("out", ["reproduce", "-o", "out"]),
        ("index.html", ["reproduce", "-o", "."]),
        ("out.csv", ["limits", "-o", "out.csv"]),
        ("out.csv", ["fit", "-o", "out.csv"]),
    ],
)
@needs_links
def test_a_loop_of_links_is_refused(command, loop, arguments):
    command(*SMALL_RUN, "-o", "run.h5")
    Path(loop).symlink_to(loop)
    with pytest.raises(catcheck.InputError, match=loop):
        command(*arguments)
    assert sorted(os.listdir()) == [loop, "run.h5"]


@needs_links
def test_a_loop_that_appears_during_the_work():
    Path("out").symlink_to("out")
    with pytest.raises(catcheck.ResourceError, match="symbolic links"):
        write_file(Path("out"), "text")
    assert os.listdir() == ["out"]


@needs_links
def test_a_loop_of_links_as_the_lock(command):
    Path("run.h5.lock").symlink_to("run.h5.lock")
    with pytest.raises(catcheck.ResourceError, match=r"run\.h5\.lock is a link"):
        command(*SMALL_RUN, "-o", "run.h5")


@pytest.mark.parametrize("mode", [pytest.param(0o600, marks=windows_lacks("private mode")), 0o666])
@pytest.mark.parametrize(
    "arguments",
    [
        [*SMALL_RUN, "--overwrite", "-o", "out.h5"],
        ["limits", "--step", "10", "-o", "out.csv"],
        ["limits", "--locus", "--plot", "out.svg"],
    ],
)
def test_overwriting_keeps_permissions(command, arguments, mode):
    path = Path(arguments[-1])
    path.touch()
    path.chmod(mode)
    command(*arguments)
    assert path.stat().st_size > 0
    assert stat.S_IMODE(path.stat().st_mode) == mode


def test_a_read_only_result_is_not_lost(command, monkeypatch):
    Path("run.h5").write_text("old")
    monkeypatch.setattr(os, "access", lambda *_: False)  # no mode would stop root
    with pytest.raises(catcheck.ResourceError, match="read-only"):
        command(*SMALL_RUN, "--overwrite", "-o", "run.h5")
    assert Path("run.h5").read_text() == "old"


def test_a_failed_write_over_a_read_only_file_leaves_no_draft():
    def chunks():
        yield "new"
        raise OSError(errno.ENOSPC, "No space left")

    path = Path("table.csv")
    path.write_text("old")
    path.chmod(0o444)
    with pytest.raises(catcheck.ResourceError, match="No space left"):
        write_file(path, chunks())
    assert (os.listdir(), path.read_text()) == (["table.csv"], "old")


@pytest.mark.parametrize(
    "arguments",
    [[*SMALL_RUN, "--overwrite", "-o", "out.h5"], ["limits", "--step", "10", "-o", "out.csv"]],
)
def test_an_output_that_is_open_is_replaced_or_kept_whole(command, arguments):
    path = Path(arguments[-1])
    path.write_bytes(b"old")
    refused = pytest.raises(catcheck.ResourceError, match="open in another program")
    with path.open("rb"), refused if ON_WINDOWS else contextlib.nullcontext():
        command(*arguments)
    assert (path.read_bytes() == b"old") == ON_WINDOWS
    assert os.listdir() == [path.name]


def test_a_live_lock_is_not_to_be_deleted(command, tmp_path):
    with locked(tmp_path / "run.h5"), pytest.raises(catcheck.ResourceError) as error:
        command(*SMALL_RUN, "-o", "run.h5")
    assert "is locked" in str(error.value)
    assert "delete" not in str(error.value).lower()


@pytest.mark.filterwarnings("ignore:flock not supported")
@windows_lacks("flock, and so no soft lock in its place")
def test_a_stale_soft_lock_says_what_to_delete(command, tmp_path, monkeypatch):
    def no_flock(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr("fcntl.flock", no_flock)
    lock = tmp_path / "run.h5.lock"
    lock.write_text("4242\nanother-machine\n")
    with pytest.raises(catcheck.ResourceError) as error:
        command(*SMALL_RUN, "-o", "run.h5")
    assert f"delete {lock}" in str(error.value)
    lock.unlink()
    command(*SMALL_RUN, "-o", "run.h5")
    assert os.listdir() == ["run.h5"]


def test_the_next_write_clears_the_draft_of_a_killed_one():
    killed = (
        "import os, pathlib; from catcheck_datasets import atomic_write\n"
        "with atomic_write.replacing(pathlib.Path('table.csv')): os._exit(9)"
    )
    subprocess.run([sys.executable, "-c", killed], check=False)
    (draft,) = os.listdir()
    write_file(Path("other.csv"), "new")
    assert Path(draft).exists()
    write_file(Path("table.csv"), "new")
    assert sorted(os.listdir()) == ["other.csv", "table.csv"]


def test_two_writers_of_one_output_each_write_it_whole():
    path = Path("table.csv")

    def chunks():
        yield "first, "
        write_file(path, "second")
        assert path.read_text() == "second"
        yield "and whole"

    write_file(path, chunks())
    assert (os.listdir(), path.read_text()) == (["table.csv"], "first, and whole")
