"""Each screen has its answer first, fits, hides no warning, and ends with a command that runs."""

import itertools
import re
import shlex
from pathlib import Path

import numpy as np
import pytest

import catcheck
from catcheck.analysis.failures.listing import different_colours
from catcheck.display.terminal import say
from catcheck_datasets.matrices import MATRIX_SETS
from helpers import words

NUMBERS = "'0.8 0.3 -0.1 -0.6 1.5 0.1 0 0 1'"
SMALL = "-i A --step 5"


def next_command(text):
    *_, purpose, line = text.splitlines()
    assert purpose.startswith("Next, ")
    program, *arguments = shlex.split(line)
    assert program == "catcheck"
    return arguments


@pytest.mark.parametrize(
    ("line", "opening", "suggested"),
    [
        (f"run -m {NUMBERS} {SMALL} --threshold 0.01", "fails xyz", "failures"),
        (f"run -m two-step:cat02 {SMALL} --volume", "two-step:cat02 fails xyz", "compare"),
        (f"run -m new --check xyz {SMALL} --strict", "PASSED", "report"),
        (f"run -m cat02 {SMALL} --max-share 50", "PASSED: every limit", "failures"),
        (f"run -m all {SMALL}", " matrices, ", "report"),
        (f"run -m cat02 {SMALL} --degree 0,1", "at 1 of 2 degrees (1)", "report"),
        (f"run -m cat02 {SMALL} --to D65 --to A", "to 1 of 2 references", "report"),
        ("failures -m bradford --colours rgb:display-p3 --reference icc-d50", "With", "inspect"),
        (f"failures -m safe:cat16 {SMALL}", "No tested colour fails", "run"),
        ("inspect cat02 -i A", "cat02 is UNSAFE for xyz under A; is safe for hpe", "run"),
        ("inspect cat02 -i xy:0.45,0.41", "cat02 is UNSAFE", "accuracy"),
        ("adapt 40 12 48 --from A --to D65 --degree 0.5", "The colour becomes", "run"),
        ("identify '0.8951 0.2664 -0.1614 -0.7502 1.7135 0.0367 0.0389 -0.0685 1.0296'",
         "A cone matrix", "run"),
        ("accuracy -m cat02 --formula cie94", "cat02 predicts", "compare"),
        (f"compare -m cat02 -m new {SMALL}", "cat02 best predicts", "run"),
        ("fit -i A --require xyz --starts 1", "is proved to meet xyz", "inspect"),
        ("lights A", "A has x, y = 0.4476, 0.4074", "run"),
        ("limits -i A --lightness 50 --step 10", "under A fill a volume", "limits"),
        ("limits --locus", "The spectrum locus", "run"),
    ],
)  # fmt: skip
@pytest.mark.filterwarnings("ignore:A step of")
def test_the_answer_is_first_and_the_next_command_runs(command, line, opening, suggested):
    text = command(*shlex.split(line))
    assert opening in text.splitlines()[0]
    assert all(len(line) <= 100 or line[0] == "`" for line in text.splitlines()[:-1])
    arguments = next_command(text)
    assert arguments[0] == suggested
    command(*arguments)


def test_the_next_command_repeats_the_study_and_replaces_no_file(command):
    study = ["-m", "cat02", "-i", "A", "--degree", "0.9", "--threshold", "0.5"]
    assert next_command(command("run", *study, "-o", "a.h5")) == ["failures", *study]
    Path("a.html").write_text("mine")
    command(*next_command(command("report", "a.h5", "-o", "a.csv")))
    assert Path("a.html").read_text() == "mine"
    assert Path("a-2.html").exists()


@pytest.mark.parametrize("matrix", [*MATRIX_SETS["paper"], "bradford", "two-step:cat16"])
def test_one_matrix_fits_one_screen(command, matrix):
    for arguments in (["run", "-m", matrix, "-i", "A"], ["inspect", matrix]):
        lines = command(*arguments).splitlines()
        assert len(lines) <= 25
        assert max(map(len, lines)) <= 100


def test_a_sweep_of_degrees_has_a_row_for_each(command):
    study = ["run", "-m", "cat02", "-i", "A", "--colours", "locus", "--check", "xyz"]
    text = words(command(*study, "--degree", "0,0.75,1"))
    for degree in (0, 0.75, 1):
        (total,) = command(*study, "--degree", degree, "--json")["totals"]
        assert f" {degree} {total['failed']} {total['lowest']:.3g} " in text
    assert f" {total['failed']} Failing" in words(command(*study, "--degree", "0:1:0.02"))


@pytest.mark.parametrize("many", [["-m", "all"], ["-m", "cat02", "--degree", "0.99,1"]])
def test_a_summary_keeps_what_the_verdicts_would_say(command, many):
    study = ["run", *many, "-i", "A", "--check", "xyz"]
    text = words(command(*study, "--colours", "optimal", "--lightness", 99))
    assert re.search(r"cat02 fails xyz[^.]* between [^.]*-0\.118", text)
    assert "L* = 99" in text
    wide = ["--colours", "rgb:aces2065-1", "--check", "xyz", "--reference", "D65"]
    assert "colours stay negative" in words(command("run", *many, *wide))


def test_failures_shows_different_colours_and_python_the_lowest(command):
    found = catcheck.failures("cat02", "P1000", colours="locus")
    assert [each["value"] for each in found.colours] == sorted(found.arrays["value"])[:10]
    shown = different_colours(found)
    assert shown[0] == found.colours[0]
    assert {each["channel"] for each in shown} >= {"G", "X", "Z"}
    xyz = np.array([each["XYZ"] for each in shown])
    uv = xyz[:, :2] * [4, 9] / (xyz @ [1, 15, 3])[:, None]
    assert min(np.linalg.norm(a - b) for a, b in itertools.combinations(uv, 2)) >= 0.05
    study = ["failures", "-m", "cat02", "-i", "P1000", "--colours", "locus"]
    assert found.colours[1]["name"] not in command(*study)
    assert found.colours[1]["name"] in command(*study, "--details")


def test_wrapping_never_breaks_a_command(capsys):
    say("word " * 17 + "try `catcheck run --degree auto` " + "word " * 30)
    lines = capsys.readouterr().out.splitlines()
    assert lines[1].startswith("`catcheck run --degree auto`")
    assert max(map(len, lines)) <= 100


def test_help_is_grouped_by_purpose(command):
    assert "Does it break colours: run " in words(command("--help"))
    assert "Pass or fail, for CI: --strict " in words(command("run", "--help"))


def test_a_long_sweep_shows_no_count_for_a_matrix_that_is_undefined(command):
    study = ["-m", "cat02", "-m", "xyz", "-i", "xy:0.1,0.1", "--colours", "locus", "--check", "hpe"]
    text = words(command("run", *study, "--degree", "0.5:1:0.02"))
    assert " cat02 hpe" + " not tested" * 6 in text
