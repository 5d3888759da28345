"""A new check, set, transform or command is one file, and one entry in a list.

The files are the examples in docs/architecture.md, added to a copy of the package.
"""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pandas
import pytest

import catcheck
import naive
from catcheck_datasets.matrices import MATRICES
from helpers import words

GUIDE = Path(__file__).parents[2] / "docs/architecture.md"
LISTS = {"checks": "CHECKS", "colour_sets": "SET_FORMS", "transforms": "TRANSFORM_KINDS"}
CAT02 = MATRICES["cat02"].array
PLANES, TOLERANCE = [30, 60, 99], 0.5
SAMPLING = ["-i", "A", "--step", 2, "--lightness", "30,60,99", "--tolerance", TOLERANCE]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    package = tmp_path_factory.mktemp("site") / "catcheck"
    shutil.copytree(Path(catcheck.__file__).parent, package)
    pattern = r"```py\n# (\w+)/(\w+)\.py, listed as (\w+)\n(.*?)```"
    examples = re.findall(pattern, GUIDE.read_text(encoding="utf-8"), re.DOTALL)
    assert {folder for folder, *_ in examples} == set(LISTS)
    for folder, module, name, code in examples:
        (package / "model" / folder / f"{module}.py").write_text(code, encoding="utf-8")
        listing = package / "model" / folder / "__init__.py"
        entry = rf"from .{module} import {name}\n\1({name}, "
        text, found = re.subn(
            rf"(?m)^({LISTS[folder]}: .* = )\(", entry, listing.read_text("utf-8")
        )
        assert found == 1
        listing.write_text(text)
    return package.parent


@pytest.fixture
def extended(process, site):
    def run(*arguments):
        done = process(*arguments, PYTHONPATH=site)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout) if "--json" in arguments else words(done.stdout)

    return run


@pytest.fixture(scope="module")
def under_a():
    """The optimum colours, and the matrix that adapts them to D65 with CAT02."""
    weights, reference = (naive.weights(*naive.spectrum(name), step=2) for name in ("A", "D65"))
    colours = np.vstack(naive.on_planes(naive.optimum_colours(weights), PLANES, TOLERANCE))
    return colours, naive.transform(CAT02, weights.sum(axis=0), reference.sum(axis=0), 1)


def test_a_new_check_reaches_the_terminal_the_file_and_the_report(extended, under_a):
    colours, rows = under_a
    expected = int(((naive.responses(rows, colours) > 1).any(1) & ~(colours > 1).any(1)).sum())
    assert expected > 0
    meaning = "X, Y or Z is over 100 after adaptation"
    assert "overflow" in extended("run", "--help")

    plan = ["-m", "cat02", "--check", "overflow", "--check", "xyz", "--colours", "optimal"]
    text = extended("run", *plan, *SAMPLING, "-o", "run.h5", "--threads", 64, "--details")
    assert f"fails overflow when {meaning}" in text
    assert f"cat02 1 of 1 {expected:,}" in text
    assert "cat02 fails overflow" in text

    extended("report", "run.h5", "-o", "counts.csv")
    table = pandas.read_csv("counts.csv").set_index("check")
    assert table.failed.to_dict() == {"overflow": expected, "xyz": naive.failures(rows, colours)}
    assert table.tested.tolist() == [len(colours)] * 2

    extended("report", "run.h5", "-o", "page.html")
    page = Path("page.html").read_text(encoding="utf-8")
    assert f"fails overflow when {meaning}" in page
    assert "% of the optimal colours fail overflow" in page

    with pytest.raises(catcheck.InputError, match="Unknown check 'overflow'"):
        catcheck.load("run.h5")  # and is not taken for another one


def test_a_new_set(extended):
    printed = extended("run", "-m", "cat02", "--colours", "greys", "--check", "xyz", "--json")
    assert [(row["colours"], row["tested"]) for row in printed["totals"]] == [("greys", 11)]
    assert printed["whites"] == "computed"  # it was tested under its own light


def test_a_new_transform_runs_beside_the_others(extended, under_a):
    colours, rows = under_a
    clipped = np.maximum(naive.responses(rows, colours), 0)
    plan = ["-m", "clip:cat02", "-m", "cat02", "--colours", "optimal"]
    totals = extended("run", *plan, *SAMPLING, "--json")["totals"]
    assert {(row["matrix"], row["check"]): row["failed"] for row in totals} == {
        ("clip:cat02", "xyz"): 0,
        ("clip:cat02", "hpe"): naive.failures(naive.HPE, clipped),
        ("cat02", "xyz"): naive.failures(rows, colours),
        ("cat02", "hpe"): naive.failures(naive.HPE @ rows, colours),
    }


def test_a_new_transform_makes_another_plan(extended):
    outputs = {
        extended("run", "-m", matrix, "-i", "xy:0.4,0.4", "--json")["output"]
        for matrix in ("cat02", "clip:cat02")
    }
    assert len(outputs) == 2
    for output in outputs:
        extended("report", output, "-o", f"{output}.csv")
    names = {pandas.read_csv(f"{output}.csv").matrix[0] for output in outputs}
    assert names == {"cat02", "clip:cat02"}


def test_a_new_command_is_one_module_and_one_line(site, extended):
    pattern = r"```py\n# (analysis/\w+\.py), listed as (.*?)\n(.*?)```"
    ((module, entry, code),) = re.findall(pattern, GUIDE.read_text(encoding="utf-8"), re.DOTALL)
    (site / "catcheck" / module).write_text(code, encoding="utf-8")
    listing = site / "catcheck/cli/commands.py"
    text = listing.read_text(encoding="utf-8").replace("COMMANDS = {", f"COMMANDS = {{{entry},")
    listing.write_text(text, encoding="utf-8")

    expected = np.linalg.det(CAT02)
    assert extended("determinant", "cat02", "--json") == {"value": pytest.approx(expected)}
    assert f"{expected:.4f}" in extended("determinant", "cat02")
    assert "determinant" in extended("--help")
    Path("options.toml").write_text('[determinant]\nmatrix = "xyz"\njson = true\n')
    assert json.loads(extended("determinant", "--config", "options.toml")) == {"value": 1}
