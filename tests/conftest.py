import json
import os
import subprocess
import sys

import hypothesis
import pytest
from typer.testing import CliRunner

import catcheck
from catcheck.cli import app

hypothesis.settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=60
)
hypothesis.settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def paper_run():
    return catcheck.run(checks=["xyz", "hpe", "sensor", "achromatic"])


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
            text=True,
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
