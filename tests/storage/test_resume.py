"""Unfinished, damaged, locked and foreign files."""

import json
import logging
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import h5py
import numpy as np
import pytest

import catcheck
import kills
from catcheck.study.compute import workers
from catcheck.study.plan import Plan
from helpers import assert_same_counts
from systems import ON_WINDOWS, windows_lacks

PLAN = {"illuminants": "led", "step": 2, "tolerance": 0.5}
ARGUMENTS = ["run", "-i", "led", "--step", "2", "--tolerance", "0.5", "-o", "run.h5"]
FILE = Path("run.h5")


@pytest.fixture
def whole():
    return catcheck.run(**PLAN, output=FILE)


@pytest.fixture
def unfinished(whole):
    with h5py.File(FILE, "r+") as file:
        file["done"][3:7] = 0
        file["optimal_failed"][3:7] = 999  # half-written rows
    return whole


@pytest.fixture
def computed(monkeypatch):
    """The rows that get computed."""
    rows, compute = set(), workers.compute

    def spy(job, task, halt):
        rows.update(task.rows.tolist())
        return compute(job, task, halt)

    monkeypatch.setattr(workers, "compute", spy)
    return rows


def test_an_unfinished_file_is_partial_and_never_passes():
    catcheck.run("xyz", "led", checks="xyz", step=2, tolerance=1, output=FILE)
    assert catcheck.load(FILE).passed
    with h5py.File(FILE, "r+") as file:
        file["done"][8] = 0
    results = catcheck.load(FILE)
    assert results.partial
    assert not results.passed
    assert {row["illuminants"] for row in results.totals} == {8}


@pytest.mark.parametrize("options", [{}, {"threads": 1, "prune": False}, {"overwrite": True}])
def test_only_the_missing_lights_are_computed(unfinished, computed, caplog, options):
    with caplog.at_level(logging.INFO):
        assert_same_counts(catcheck.run(**PLAN, output=FILE, **options), unfinished)
    assert computed == {3, 4, 5, 6}
    assert "5 of 9 lights" in caplog.text
    assert_same_counts(catcheck.load(FILE), unfinished)


@pytest.mark.parametrize("dataset", ["optimal_failed", "optimal_tested", "locus_failed", "worst"])
def test_a_row_that_fails_its_checksum_is_computed_again(whole, computed, dataset):
    with h5py.File(FILE, "r+") as file:
        file[dataset][2] += 1
    with pytest.warns(catcheck.InputWarning, match="LED-B3.*checksum"):
        assert catcheck.load(FILE).partial
        catcheck.run(**PLAN, output=FILE)
    assert computed == {2}
    assert_same_counts(catcheck.load(FILE), whole)


def only_difference(option, stored, asked):
    """A pattern for an error that names this option alone, with its old and its new value."""
    return rf"\({option}: {stored} [^;]* {asked}( [^;]*)?\)"


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"degree": 0.5}, only_difference("degree", "1", "0.5")),
        ({"step": 4}, only_difference("step", "2", "4")),
        ({"reference": "D50"}, only_difference("reference", "D65", "D50")),
        ({"matrices": "new"}, only_difference("matrices", "cat02, bs, hpe, new", "new")),
        ({"illuminants": "A"}, r"\(illuminants: LED-B1"),
        ({"colours": "locus"}, only_difference("colours", "locus, optimal", "locus")),
        ({"whites": "printed"}, only_difference("whites", "computed", "printed")),
    ],
)
def test_another_plan_is_refused_and_the_file_untouched(unfinished, change, named):
    before = FILE.read_bytes()
    with pytest.raises(catcheck.InputError, match=named):
        catcheck.run(**PLAN | change, output=FILE)
    assert FILE.read_bytes() == before
    assert not catcheck.run(**PLAN | change, output=FILE, overwrite=True).partial
    assert os.listdir() == ["run.h5"]


def foreign():
    with h5py.File(FILE, "w") as file:
        file["data"] = [1, 2]


def newer():
    with h5py.File(FILE, "r+") as file:
        file.attrs["format_version"] = 3


def altered_input():
    with h5py.File(FILE, "r+") as file:
        file["matrices"][0, 0, 0] = 0.7


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda: os.truncate(FILE, FILE.stat().st_size - 100), "truncated"),
        (lambda: os.truncate(FILE, 5), "truncated"),
        (lambda: os.truncate(FILE, 0), "empty"),
        (lambda: FILE.write_text("notes"), "not an HDF5 file"),
        (foreign, "not a catcheck result"),
        (newer, "version 3.*newer"),
        (altered_input, "damaged"),
    ],
)
def test_a_file_that_is_not_ours_to_continue(whole, spoil, message):
    spoil()
    before = FILE.read_bytes()
    for attempt in (lambda: catcheck.load(FILE), lambda: catcheck.run(**PLAN, output=FILE)):
        with pytest.raises(catcheck.InputError, match=message):
            attempt()
    assert FILE.read_bytes() == before


def small_disk():
    import resource

    resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))


@pytest.mark.parametrize("more", [[], ["--degree", "0.5", "--overwrite"]])
@windows_lacks("limit on the size of a process's files")
def test_a_full_disk_leaves_a_file_that_continues(unfinished, process, more):
    done = process(*ARGUMENTS, *more, preexec_fn=small_disk)
    assert done.returncode == 3
    assert "Cannot write run.h5" in done.stderr
    assert os.listdir() == ["run.h5"]
    assert catcheck.load(FILE).done.sum() == 5
    assert_same_counts(catcheck.run(**PLAN, output=FILE), unfinished)


# One process cannot send another these signals on Windows, so there a file asks for them.
SIGNALLED_BY_A_FILE = """
import os, signal, threading, time
from catcheck.cli import main
def watch():
    while not os.path.exists("signal"):
        time.sleep(0.05)
    signal.raise_signal({number})
threading.Thread(target=watch, daemon=True).start()
main()
"""


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_running_file_is_readable_locked_and_kept_on_a_signal(whole, process, number):
    long_run = ["run", "-m", "all", "--step", "0.01", "--no-prune", "-i", "planck:2000:9000:5"]
    path = Path("long.h5")
    start = ["-c", SIGNALLED_BY_A_FILE.format(number=number)] if ON_WINDOWS else ["-m", "catcheck"]
    command = [sys.executable, *start, *long_run, "-o", path]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as writer:
        try:
            while writer.poll() is None and not (path.exists() and catcheck.load(path).done.any()):
                time.sleep(0.1)
            seen = catcheck.load(path).done
            second = process("run", "-i", "A", "-o", path, "--overwrite")
        finally:
            if ON_WINDOWS:
                Path("signal").touch()
            else:
                writer.send_signal(number)
        assert "same command" in writer.communicate(timeout=60)[1]
    assert (second.returncode, writer.returncode) == (3, 130)
    assert "another run" in second.stderr
    kept = catcheck.load(path)
    assert kept.partial
    assert kept.done[seen].all()


def test_kills_at_random_moments(tmp_path):
    assert kills.campaign(5, tmp_path, seed=1).total() == 5


def test_the_first_format_version_opens_whole_and_continues():
    shutil.copy(Path(__file__).parents[1] / "files/format-1.h5", FILE)
    stored = catcheck.load(FILE)
    assert stored.done.tolist() == [True, False, True]
    assert stored.axes["illuminant"] == ["A", "F11", "xy:0.3,0.3"]
    plan = {
        "matrices": ["cat02", "new"],
        "illuminants": stored.axes["illuminant"],
        "colours": list(dict.fromkeys(row["colours"] for row in stored.totals)),
        "checks": stored.axes["check"],
        "lightness": stored.axes["lightness"],
        "step": 2,
        "tolerance": 1,
    }
    fresh = catcheck.run(**plan)
    for name, array in stored.arrays.items():
        np.testing.assert_allclose(array[stored.done], fresh.arrays[name][stored.done], rtol=1e-12)
    assert catcheck.run(**plan, output=FILE).totals == fresh.totals


def test_an_unfinished_first_version_is_continued_by_its_own_command(command, caplog):
    # The first release gave the output of this command this name.
    path = Path(
        shutil.copy(Path(__file__).parents[1] / "files/format-1.h5", "catcheck-dc60993f46d8.h5")
    )
    with h5py.File(path) as file:
        _, *arguments = json.loads(file.attrs["plan"])["command"]
    with caplog.at_level(logging.INFO):
        printed = command(*arguments, "--json")
    assert any(str(path) in line and "2 of 3" in line for line in caplog.messages)
    assert printed["totals"] == command(*arguments, "-o", "fresh.h5", "--json")["totals"]


def test_a_later_option_leaves_the_first_version_readable(monkeypatch):
    options = Plan.options.fget
    monkeypatch.setattr(Plan, "options", property(lambda plan: {"later": 1, **options(plan)}))
    assert catcheck.load(Path(__file__).parents[1] / "files/format-1.h5").done.sum() == 2
