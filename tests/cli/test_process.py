"""Start-up, caches, threads and forks."""

import json
import multiprocessing
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import catcheck
import catcheck_kernels
from catcheck.study.compute.tasks import make_job, split
from helpers import assert_same_counts
from systems import windows_lacks

# A white alone needs one small kernel only, so these tests compile little.
SMALL_RUN = ["run", "-i", "xy:0.44,0.4", "--json", "--overwrite"]


def python(code, *arguments, **environment):
    command = [sys.executable, "-c", code, *arguments]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)
    assert done.returncode == 0, done.stderr
    return done.stdout


def imported_by(*arguments):
    report = "import atexit, sys; atexit.register(lambda: print(*sys.modules))"
    return set(
        python(f"{report}\nfrom catcheck.cli import main; main()", *arguments)
        .splitlines()[-1]
        .split()
    )


def assert_right(done):
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["totals"] == catcheck.run(illuminants="xy:0.44,0.4").totals


def test_help_imports_nothing_heavy():
    assert not {"colour", "numba", "h5py", "matplotlib", "scipy"} & imported_by("--help")


def test_a_command_without_kernels_leaves_numba_out():
    assert "numba" not in imported_by("lights")


def test_a_warm_run_leaves_numbas_compiler_and_colour_science_out():
    catcheck.run(step=5)
    modules = imported_by("run", "-i", "F2", "-i", "planck:2700", "--observer", "1964")
    assert "llvmlite" in modules
    assert not {"colour", "numba.np.linalg", "scipy.linalg", "matplotlib"} & modules


HEAVY = {"colour", "scipy.spatial", "scipy.stats", "scipy.optimize", "matplotlib", "pandas"}


@pytest.mark.parametrize(
    ("line", "also_unwanted"),
    [
        ("adapt 30 20 10 --from cct:3000,0.01 --to xy:0.31,0.33", {"h5py", "numba"}),
        ("adapt 0 1 0 --from rgb:acescg --to rgb:srgb --json", {"h5py", "numba"}),
        ("adapt 30.6 2.38 155.3 --from P1000 --to D65 --repair", {"h5py"}),
        ("inspect cat02 -i A", {"h5py", "numba"}),
        ("accuracy --formula cie94", {"h5py", "numba"}),
        ("limits --step 5", {"h5py"}),
        ("run -i A --colours ces --colours pointer --volume --overwrite", set()),
    ],
)
def test_a_warm_command_leaves_the_heavy_libraries_out(command, line, also_unwanted):
    command(*line.split())
    assert not (HEAVY | also_unwanted) & imported_by(*line.split())


def test_only_a_first_run_imports_colour_science(tmp_path, monkeypatch):
    monkeypatch.setenv("CATCHECK_CACHE_DIR", str(tmp_path / "cache"))
    line = "run", "-i", "paper", "-i", "xy:0.44,0.4", "--step", "5", "--overwrite"
    assert "colour" in imported_by(*line)
    assert not HEAVY & imported_by(*line)


def test_a_run_without_files_imports_no_large_reader_and_no_other_command():
    catcheck.run(step=5)
    unwanted = ("spectra.finder", "readers.matrices", "formats.reading", "analysis.fit")
    assert not [name for name in imported_by("run") if any(each in name for each in unwanted)]


def test_a_cold_run_changes_no_global_state(tmp_path):
    code = """
import warnings, numpy, scipy.special, numba, h5py, catcheck
state = lambda: (numpy.get_printoptions(), numpy.geterr(), list(warnings.filters))
before = state()
catcheck.run(colours="colorchecker", step=5)
import sys
print("colour" in sys.modules, state() == before)
"""
    assert python(code, CATCHECK_CACHE_DIR=str(tmp_path)).split() == ["True", "True"]


def test_two_first_runs_at_once_then_truncated_caches(process, tmp_path):
    caches = {"NUMBA_CACHE_DIR": tmp_path / "cache", "CATCHECK_CACHE_DIR": tmp_path / "cache"}
    with ThreadPoolExecutor() as pool:
        for done in pool.map(lambda name: process(*SMALL_RUN, "-o", name, **caches), "ab"):
            assert_right(done)
    for patterns in (["*.kernel"], ["*.kernel", "*.npz"]):
        for path in (path for pattern in patterns for path in tmp_path.rglob(pattern)):
            os.truncate(path, path.stat().st_size // 2)
        damaged = process(*SMALL_RUN, **caches)
        assert_right(damaged)
        assert "Compiling" in damaged.stderr
    assert "Compiling" not in process(*SMALL_RUN, **caches).stderr


def test_nowhere_to_write_a_cache(process, tmp_path):
    # A file in a folder's place stops even root, which permissions do not.
    package = tmp_path / "site" / "catcheck_kernels"
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(catcheck_kernels.__file__).parent, package, ignore=ignored)
    blocked = package / "__pycache__"
    blocked.touch()
    places = dict.fromkeys(
        ["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR", "CATCHECK_CACHE_DIR"], blocked
    )
    done = process(*SMALL_RUN, PYTHONPATH=package.parent, **places)
    assert_right(done)
    assert "Compiling" in done.stderr
    assert not list(tmp_path.rglob("*.kernel"))


def coarse_run(degree):
    return catcheck.run(step=1, degree=degree)


def test_runs_from_several_threads():
    degrees = np.linspace(0.3, 1, 6)
    with ThreadPoolExecutor(6) as pool:
        for degree, results in zip(degrees, pool.map(coarse_run, degrees), strict=True):
            assert_same_counts(results, coarse_run(degree))


@pytest.mark.filterwarnings("ignore:.*multi-threaded.*fork")
@windows_lacks("fork")
def test_a_run_after_a_fork():
    expected = coarse_run(1)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert_same_counts(pool.apply_async(coarse_run, [1]).get(60), expected)


def test_many_threads_get_no_more_tasks_than_the_gil_can_hand_out():
    plan = catcheck.run("all", reference="paper", colours="optimal", checks="xyz")._plan
    job, rows = make_job(plan, prune=True), np.arange(81)
    tasks = [list(split(job, plan, rows, 64, (0.004, 0.4), serial)) for serial in (0, 7e-4)]
    assert len(tasks[0]) >= 81 > 2 * len(tasks[1]) > 32
    assert np.concatenate([task.rows for task in tasks[1]]).tolist() == rows.tolist()


def test_one_light_divides_among_many_threads():
    results = catcheck.run("all", "A", step=0.005, threads=64, prune=False)
    job = make_job(results._plan, prune=False)
    assert len(list(split(job, results._plan, np.array([0]), 64, (0.001, 0.1)))) >= 64
    assert_same_counts(results, catcheck.run("all", "A", step=0.005, threads=1))
