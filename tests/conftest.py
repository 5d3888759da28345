import functools
import gc
import json
import os
import subprocess
import sys

import hypothesis
import pytest
from typer.testing import CliRunner

import catcheck
from catcheck.cli import app
from catcheck.papers import brill_susstrunk, kang, li_melgosa, li_perales

# As in the command line: Numba and Matplotlib make many objects, and collecting them often is slow.
gc.set_threshold(100_000)

os.environ["MPLBACKEND"] = "agg"  # so that no test opens a window, or needs Tk

hypothesis.settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=60
)
hypothesis.settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """Put the slowest tests at the front, where one worker takes them all.

    It starts with the fits, which need few kernels, while the other workers compile those.
    """
    fits = [item for item in items if item.path.name == "test_fit.py"]
    sharing = [item for item in items if "shared_chapters" in item.fixturenames]
    items[:] = dict.fromkeys([*fits, *sharing, *items])


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def paper_run():
    return catcheck.run(checks=["xyz", "hpe", "sensor", "achromatic"])


@pytest.fixture(scope="session")
def _remembering_chapters():
    modules = li_perales, li_melgosa, brill_susstrunk, kang
    return {module: functools.cache(module.chapter) for module in modules}


@pytest.fixture
def shared_chapters(_remembering_chapters, monkeypatch):
    """Let `reproduce` take the chapters that an earlier test has computed from the same data."""
    for module, chapter in _remembering_chapters.items():
        monkeypatch.setattr(module, "chapter", chapter)


@pytest.fixture(scope="session")
def outside_data(pytestconfig):
    folder = os.environ.get("CATCHECK_TEST_DATA")
    if not folder:
        pytest.skip("CATCHECK_TEST_DATA does not name the folder of other people's data files")
    return pytestconfig.invocation_params.dir / folder


@pytest.fixture
def process():
    """Run the command line in a process of its own."""

    def run(*arguments, preexec_fn=None, **environment):
        return subprocess.run(
            [sys.executable, "-m", "catcheck", *map(str, arguments)],
            capture_output=True,
            encoding="utf-8",
            env=os.environ | {name: str(value) for name, value in environment.items()},
            timeout=200,
            preexec_fn=preexec_fn,
        )

    return run


@pytest.fixture
def command():
    """Run a command in this process, which is much quicker, and return what it prints."""

    def run(*arguments, status=0):
        result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == status, result.output
        if "--json" in arguments:
            return json.loads(result.stdout, parse_constant=pytest.fail)
        return result.stdout

    return run
