"""--config FILE.toml"""

import sys
from pathlib import Path

import pytest
import typer.main

import catcheck
from catcheck.cli import app
from sample_spectra import TWO_SPECTRA


def config(text):
    Path("ci").mkdir(exist_ok=True)
    Path("ci/study.toml").write_text(text, encoding="utf-8-sig")
    return "--config", "ci/study.toml"


def column(found, key):
    return list(dict.fromkeys(row[key] for row in found["totals"]))


def test_the_command_line_wins(command):
    given = config(
        '[run]\nmatrix = ["cat02", "hpe"]\nilluminant = "A"\ncolours = "locus"\n'
        'to = ["D50", "E"]\ndegree = [0.5, 1]\nmax-share = 0\n[report]\nplanes = true'
    )
    found = command("run", *given, "--json", status=1)
    assert (column(found, "reference"), column(found, "degree")) == (["D50", "E"], [0.5, 1])
    found = command("run", "-m", "bs", *given, "--reference", "C", "--max-share", 99, "--json")
    assert (column(found, "matrix"), column(found, "reference")) == (["bs"], ["C"])


def test_paths_are_relative_to_the_file(command, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    given = config(
        '[run]\nmatrix = ["safe:m.txt", "py:beside_config:adapt", "cat02"]\ncolours = "locus"\n'
        'illuminant = ["energy:two.csv::column 2", "A", "planck:2700"]\noutput = "out.h5"'
    )
    Path("ci/m.txt").write_text("0.8 0.3 -0.1\n-0.6 1.5 0.1\n0 0 1\n")
    Path("ci/two.csv").write_text(TWO_SPECTRA["columns"])
    Path("ci/beside_config.py").write_text("def adapt(xyz, w, r):\n    return xyz * r / w\n")
    Path("ci/A").mkdir()  # a name wins over it
    found = command("run", *given, "--json")
    assert column(found, "matrix") == ["safe:m", "py:beside_config:adapt", "cat02"]
    assert catcheck.load("ci/out.h5").axes["illuminant"][1:] == ["A", "planck:2700"]


def test_a_file_in_the_current_folder_is_not_read(command):
    Path("two.csv").write_text(TWO_SPECTRA["columns"])
    with pytest.raises(catcheck.InputError, match=r"no file or folder ci.two\.csv"):
        command("lights", *config('[lights]\nilluminants = "two.csv"'))


def test_required_options_and_arguments(command):
    given = config('[adapt]\nfrom = "A"\nto = "D65"\ncolour = [40, 12, 48.5]\nrepair = true')
    typed = command("adapt", 40, 12, 48.5, "--from", "A", "--to", "D65", "--repair", "--json")
    assert command("adapt", *given, "--json") == typed
    given = config('[inspect]\nmatrix = "hpe"\nilluminant = "A"')
    assert command("inspect", *given, "--json")["name"] == "hpe"
    assert command("inspect", "bs", *given, "--json")["name"] == "bs"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[rnu]", "Unknown table 'rnu'"),
        ("strict = true", "'strict' must stand in a table"),
        ("[run]\nmax_share = 1", "'max_share'. Nearest known: max-share"),
        ('[run]\nstrict = "false"', "'strict' in .run. must be true or false"),
        ("[run]\nfloor = true", "'floor' in .run. must be a number"),
        ("[run]\nthreads = 1.5", "'threads' in .run. must be a whole number"),
        ('[run]\nreference = ["A", "E"]', "'reference' in .run. must be text"),
        ("[run]\nmatrix = []", "'matrix' in .run. must be text"),
        ("[run]\nmatrix = cat02", "not TOML.*line 2"),
        ('[run]\noutput = "study.toml"\noverwrite = true', "also an input"),
    ],
)
def test_a_mistake_is_named(text, cause, command):
    with pytest.raises(catcheck.InputError, match=cause):
        command("run", *config(text))


@pytest.mark.parametrize("name", typer.main.get_command(app).commands)
def test_every_command_reads_its_table(name, command):
    with pytest.raises(catcheck.InputError, match=f"key of .{name}. 'nothing'"):
        command(name, *config(f"[{name}]\nnothing = 1"))
