"""Commands and wildcards as Windows needs them."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from catcheck.text import shell

QUOTED = {
    "xy:0.44,0.4": "xy:0.44,0.4",
    "": '""',
    "1 0 0": '"1 0 0"',
    "it's": '"it\'s"',
    "R&D.csv": '"R&D.csv"',
    "(a);b": '"(a);b"',
    r"C:\lamps\a.csv": r'"C:\lamps\a.csv"',
    r"\\server\lamps": r'"\\server\lamps"',
    "lamps\\": r'"lamps\\"',
    'a.csv::5" tube': r'"a.csv::5\" tube"',
    r"a\"b": r'"a\\\"b"',
}


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(shell, "ON_WINDOWS", True)


@pytest.mark.parametrize("word", QUOTED)
def test_quotes_for_windows(windows, word):
    assert shell.command_line(["catcheck", word]) == f"catcheck {QUOTED[word]}"


def test_the_systems_own_shell_reads_the_same_words():
    code = "import json, sys; print(json.dumps(sys.argv[1:]))"
    line = shell.command_line([sys.executable, "-c", code, *QUOTED])
    assert json.loads(subprocess.check_output(line, shell=True)) == list(QUOTED)


def test_a_suggestion_for_windows(windows, command):
    printed = command("run", "-m", "0.8 0.3 -0.1 -0.6 1.5 0.1 0 0 1", "-i", "A", "--step", 5)
    assert ' "0.8 0.3 -0.1 -0.6 1.5 0.1 0 0 1" ' in printed.splitlines()[-1]


@pytest.mark.parametrize(
    ("argument", "expected"),
    [
        ("lamp?.csv", ["lamp1.csv", "lamp2.csv"]),
        ("lamp[1].csv", ["lamp[1].csv"]),
        ("lamp[1].*", ["lamp[1].csv"]),
        ("*.icc", ["*.icc"]),
        ("50%% $$", ["50%% $$"]),
    ],
)
def test_wildcards_on_windows(windows, argument, expected):
    for name in ("lamp2.csv", "lamp1.csv", "lamp[1].csv"):
        Path(name).touch()
    assert shell.with_wildcards_expanded(["identify", argument]) == ["identify", *expected]


def test_brackets_in_a_name_pick_no_other_file(process):
    Path("m[1].txt").write_text(
        "0.8951 0.2664 -0.1614\n-0.7502 1.7135 0.0367\n0.0389 -0.0685 1.0296"
    )
    Path("m1.txt").write_text("1 0 0\n0 1 0\n0 0 1")
    assert json.loads(process("identify", "m[1].txt", "--json").stdout)["matrix"] == "bradford"
