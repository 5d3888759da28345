"""The built wheel is complete, and works away from the source tree."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import catcheck

ROOT = Path(__file__).parents[2]
PACKAGES = ["engine/catcheck", "kernels/catcheck_kernels", "datasets/catcheck_datasets"]


def output_of(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=200, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def files_in(folder):
    files = [path.relative_to(folder) for path in folder.rglob("*") if path.is_file()]
    return {path for path in files if "__pycache__" not in path.parts and path.name[0] != "."}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A folder into which the wheel alone is installed."""
    dist, site = tmp_path_factory.mktemp("dist"), tmp_path_factory.mktemp("site")
    output_of(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", dist, cwd=ROOT)
    (wheel,) = dist.glob("*.whl")
    options = ["--no-deps", "--no-index", "--no-compile", "--disable-pip-version-check"]
    output_of(sys.executable, "-m", "pip", "install", *options, "--target", site, wheel)
    return site


def test_the_wheel_holds_every_file_of_the_packages(site):
    for source in (ROOT / package for package in PACKAGES):
        assert files_in(site / source.name) == files_in(source)
        assert (site / source.name / "py.typed").exists()
    assert {".html", ".css", ".js"} <= {path.suffix for path in files_in(site / "catcheck")}
    assert list((site / "catcheck_datasets").rglob("*.csv"))


def test_the_installed_command_makes_a_run_and_a_report(site):
    environment = os.environ | {"PYTHONPATH": str(site)}
    names = [Path(package).name for package in PACKAGES]
    code = f"import importlib.util as u; [print(u.find_spec(name).origin) for name in {names}]"
    origins = output_of(sys.executable, "-c", code, env=environment).splitlines()
    assert [Path(origin).parent for origin in origins] == [site / name for name in names]

    program = shutil.which("catcheck", path=site / "bin")
    white = "xy:0.44,0.4"  # a white alone needs one small kernel only, so little is compiled
    printed = output_of(program, "run", "-i", white, "-o", "run.h5", "--json", env=environment)
    assert json.loads(printed)["totals"] == catcheck.run(illuminants=white).totals
    output_of(program, "report", "run.h5", "-o", "run.html", env=environment)
    assert white in Path("run.html").read_text(encoding="utf-8")
