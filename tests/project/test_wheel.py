"""The built wheel is complete, and works away from the source tree."""

import importlib.metadata
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from packaging.specifiers import SpecifierSet

import catcheck
from compiling import needs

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


def test_the_metadata_allows_only_the_supported_pythons(site):
    (wheel,) = importlib.metadata.distributions(name="catcheck", path=[str(site)])
    allowed = SpecifierSet(wheel.metadata["Requires-Python"])
    assert [minor for minor in range(8, 18) if f"3.{minor}.2" in allowed] == [11, 12, 13, 14]


@needs("make", "make")
def test_the_makefile_keeps_the_python_of_its_environment():
    for name in ("Makefile", "pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, name)
    dry_run = ["make", "--dry-run", "test"]
    assert "-m venv" in subprocess.check_output(dry_run, text=True)
    Path(".venv/bin").mkdir(parents=True)
    Path(".venv/bin/pip").touch()
    assert "-m venv" not in subprocess.check_output(dry_run, text=True)


@needs("make", "make")
@pytest.mark.parametrize("minor", [10, 15])
def test_the_makefile_refuses_other_pythons(minor):
    for name in ("Makefile", "pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, name)
    Path("other.py").write_text(f"import sys; sys.version_info = 3, {minor}, 0; exec(sys.argv[2])")
    done = subprocess.run(
        ["make", "run", f"PYTHON={sys.executable} other.py"], capture_output=True, text=True
    )
    assert done.returncode != 0
    assert "3.11 to 3.14" in done.stderr
    assert f"is 3.{minor}" in done.stderr
    assert not Path(".venv").exists()
