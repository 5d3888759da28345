import json
import os
import re
import subprocess
import sys

import pytest
import typer.main

import catcheck
from catcheck.cli import app
from helpers import words
from systems import windows_lacks


def test_the_default_run_shows_published_beside_computed(command, tmp_path):
    text = words(command("run"))
    assert "published" in text
    assert "cat02 64 of 81 28,532 37.39% 65 28,861" in text
    assert "cat02 64 of 81 2,813,699 14.05% 62 2,708,615" in text
    text = words(command("run", "--details"))
    assert "new 70 of 81 1,526,899" in text
    assert "hpe xyz -1.913 X P20" in text
    (file,) = tmp_path.iterdir()
    assert file.match("catcheck-*.h5")


def test_the_default_screen_opens_with_the_papers_finding_and_explains_table_4(command):
    text = command("run", "-o", "run.h5")
    opening = words(text).partition("Table 3")[0]
    assert opening.index("'new'") < opening.index("cone responses")
    assert all(part in opening for part in ("cat02 under 39", "bs under 38", "new under 71"))
    assert "329" in text  # by which the published Table 3 exceeds ours
    for row in catcheck.run(degree="auto", colours="optimal", checks="xyz").totals[:3]:
        assert f"{row['illuminants_failed']} {row['failed']:,}" in words(text)
    assert "-0.37%" in text
    assert len(text.splitlines()) <= 36
    assert max(map(len, text.splitlines())) <= 100
    stored = catcheck.load("run.h5")
    assert (stored.degree, stored.passed) == (1, False)


@pytest.mark.parametrize(
    "options", [{"checks": "xyz"}, {"matrices": ["cat02", "new"]}, {"reference": "D50"}]
)
def test_no_other_study_claims_the_papers_finding(options):
    assert "paper" not in repr(catcheck.run(**options))
    assert "paper" in repr(catcheck.run())


def test_other_plans_show_no_published_figures(command):
    for options in (["--degree", "0.9"], ["--whites", "computed"], ["-m", "cat16"], ["-i", "A"]):
        assert "published" not in command("run", "--step", "1", *options).lower()
    assert "Table 4" not in command("run", "--step", "2")


def test_json_is_the_python_result(command):
    printed = command("run", "-i", "A", "-m", "-1 2 0, 0 1 0, 0 0 1", "-o", "a.h5", "--json")
    assert printed == catcheck.load("a.h5").to_dict()
    keys = {"matrix", "colours", "check", "tested", "failed", "illuminants", "illuminants_failed"}
    assert keys <= printed["totals"][0].keys()


def test_strict_is_a_gate(command):
    assert "new passes xyz" in command("run", "-m", "new", "--check", "xyz", "--strict")
    assert "fails hpe" in command("run", "-m", "new", "--strict", status=1)


@pytest.mark.filterwarnings("ignore:A step of")
def test_no_colours_is_never_a_pass(command):
    empty = ["run", "-m", "xyz", "-i", "A", "--step", "100", "--lightness", "50", "--check", "xyz"]
    text = command(*empty, "--strict", status=1)
    assert "NOT TESTED" in text
    assert "passes" not in text
    assert "0 of 0" not in text


def test_lights(command):
    assert "F2 380–780 5 0.3721 0.3753 4,2" in words(command("lights"))
    assert [light["name"] for light in command("lights", "A", "E", "--json")["lights"]] == [
        "A",
        "E",
    ]


def test_an_error_is_one_line_on_standard_error(process):
    done = process("run", "-m", "cat\x1b[2J", "--json")
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith("Error: Unknown matrix 'cat\\x1b[2J'")
    assert done.stderr.count("\n") == 1


def test_a_finished_file_is_printed_and_says_so(process):
    first, second = (process("run", "-i", "A", "--json") for _ in range(2))
    assert json.loads(first.stdout) == json.loads(second.stdout)
    assert "finished" in second.stderr
    assert "finished" not in first.stderr


def test_an_ascii_terminal_is_no_crash(process):
    done = process("run", "--step", "5", PYTHONIOENCODING="ascii")
    assert done.returncode == 0
    assert "28,532" in done.stdout


@windows_lacks("pty module")
def test_a_terminal_gets_a_progress_bar():
    import pty
    import termios

    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    long_work = ["run", "-m", "all", "--step", "0.002", "--no-prune"]
    child = subprocess.Popen([sys.executable, "-m", "catcheck", *long_work], stderr=theirs)
    os.close(theirs)
    seen = b""
    try:
        while b"/81 lights" not in seen:
            seen += os.read(ours, 1000)
    finally:
        child.terminate()
    assert child.wait() == 130
    os.close(ours)


@pytest.mark.parametrize(
    "arguments",
    [
        ["limits", "-i", "lamp.csv", "-o", "./lamp.csv"],
        ["limits", "--inside", "lamp.csv", "-o", "lamp.csv"],
        ["fit", "-i", "photons:lamp.csv", "-o", "lamp.csv"],
        ["run", "-i", "lamp", "-o", "lamp", "--overwrite"],
        ["run", "-o", "same.png", "--plot", "same.png"],
    ],
)
def test_no_output_replaces_an_input(command, tmp_path, arguments):
    lamps = [tmp_path / "lamp", tmp_path / "lamp.csv"]
    for path in lamps:
        path.write_text("380,1.5\n580,2.5\n780,1.5\n")
    with pytest.raises(catcheck.InputError):
        command(*arguments)
    assert {path.read_text() for path in lamps} == {"380,1.5\n580,2.5\n780,1.5\n"}


def test_a_closed_pipe_does_not_change_the_verdict():
    reader, writer = os.pipe()
    os.close(reader)
    gate = [
        sys.executable,
        "-m",
        "catcheck",
        "run",
        "-m",
        "xyz",
        "-i",
        "A",
        "--check",
        "xyz",
        "--strict",
    ]
    assert subprocess.run(gate, stdout=writer, stderr=writer).returncode == 0
    os.close(writer)


@pytest.mark.parametrize("arguments", [["report"], ["reproduce"], ["adapt", "1", "2", "3"]])
def test_a_missing_argument_is_bad_input(command, arguments):
    command(*arguments, status=2)  # Typer before 0.17.5 lets it through, with Click 8.3


def test_help_cuts_no_summary_short_and_shows_no_python_types(command):
    listing = words(command("--help"))
    for name, each in typer.main.get_command(app).commands.items():
        assert f"{name} {words(each.help.splitlines()[0])}" in listing
        assert not re.search(r"<(str|list|float)|\[\[|\{[A-Z]", command(name, "--help"))
