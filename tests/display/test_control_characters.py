"""No control or bidirectional character of a user's name is written raw."""

from pathlib import Path

import numpy as np
import pytest

from helpers import pairs
from systems import ON_WINDOWS

MARKS = "\x1b\x07\x9b\u202e\u2066"
SPELLED = r"a\x1b\x07\x9b\u202e\u2066z"
if ON_WINDOWS:  # where no file's name can hold the first two
    MARKS, SPELLED = "\x9b\u202e\u2066", r"a\x9b\u202e\u2066z"
NAME = f"a{MARKS}z"
STUDY = ["-m", f"{NAME}.txt", "-i", f"{NAME}.csv", "--step", "5"]
SETS = ["--colours", f"{NAME}.tsv", "--colours", "locus", "--colours", "optimal"]


@pytest.fixture(autouse=True)
def named_files():
    Path(f"{NAME}.txt").write_text("0.73 0.43 -0.16\n-0.7 1.7 0.006\n0.003 0.014 0.98\n")
    Path(f"{NAME}.csv").write_text("".join(f"{nm},{nm - 370}\n" for nm in np.arange(380, 781, 5)))
    Path(f"{NAME}.tsv").write_text(f"name,X,Y,Z\n{NAME},70,28,0\ngrey,20,20,20\n", "utf-8")
    pairs().assign(set=NAME).to_csv(f"{NAME}.dat")


def assert_clean(*names):
    for name in names:
        assert not set(MARKS) & set(Path(name).read_text("utf-8")), name


@pytest.mark.parametrize("sweep", [[], ["--degree", "0.5,1"]])
def test_reports(command, sweep):
    command("run", *STUDY, *SETS, *sweep, "-o", "study.h5", "--plot", "run.svg")
    for name in ("page.html", "rows.csv"):
        command("report", "study.h5", "-o", name)
        assert SPELLED in Path(name).read_text("utf-8")
    assert_clean("page.html", "rows.csv", "run.svg")


@pytest.mark.parametrize(
    ("arguments", "suffixes"),
    [
        (["failures", *STUDY, *SETS[:2]], [".csv"]),
        (["compare", *STUDY, "-m", "cat02"], [".csv", ".html", ".md", ".tex"]),
        (["accuracy", *STUDY[:2], "--data", f"{NAME}.dat"], [".csv", ".html", ".md", ".tex"]),
        (["limits", *STUDY[2:]], [".csv", ".ply"]),
        (["inspect", f"{NAME}.txt", *STUDY[2:4]], []),
    ],
)
def test_tables_and_figures(command, arguments, suffixes):
    command(*arguments, "--plot", "figure.svg")
    for suffix in suffixes:
        command(*arguments, "-o", f"out{suffix}")
    assert_clean("figure.svg", *(f"out{suffix}" for suffix in suffixes))
