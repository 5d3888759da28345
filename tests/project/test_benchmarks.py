"""The benchmarks can be listed and imported. No test runs their timings."""

import subprocess
import sys
from pathlib import Path

from run import BENCHMARKS

FOLDER = Path(__file__).parents[2] / "benchmarks"


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True)


def test_the_runner_lists_its_benchmarks():
    listed = python(FOLDER / "run.py", "--list").stdout.splitlines()
    assert [line.split()[0] for line in listed] == list(BENCHMARKS)


def test_an_unknown_name_is_refused_before_any_work():
    done = python(FOLDER / "run.py", "sampling", "nonesuch")
    assert (done.returncode, done.stdout) == (2, "")
    assert "nonesuch" in done.stderr


def test_every_module_imports_and_every_benchmark_exists():
    """In a process of its own, since the Numba loop changes the environment."""
    names = [path.stem for path in FOLDER.glob("*.py")]
    names += [function for function, _ in BENCHMARKS.values()]
    code = f"import pkgutil, sys; sys.path.insert(0, {str(FOLDER)!r})\n"
    done = python("-c", code + f"for name in {names}: pkgutil.resolve_name(name)")
    assert done.returncode == 0, done.stderr
