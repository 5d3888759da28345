"""No output replaces a file that was read, whatever form the argument had."""

import os
import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

import catcheck
from catcheck_datasets.observers import observer_table
from sample_spectra import PLAIN
from systems import CAN_MAKE_LINKS, needs_links

MATRIX = "0.7328,0.4296,-0.1624\n-0.7036,1.6975,0.0061\n0.0030,0.0136,0.9834\n"


@pytest.fixture
def files(monkeypatch):
    Path("lamps").mkdir()
    for name in ("lamps/a.csv", "lamps/b.csv", "lamp.csv", "lamp.png"):
        Path(name).write_text(PLAIN)
    Path("m.csv").write_text(MATRIX)
    Path("own_module.py").write_text("def f(xyz, white, reference):\n    return xyz\n")
    Path("front_module.py").write_text("from own_module import f\n")
    np.savetxt("obs.csv", observer_table("1964").T, delimiter=",")
    if CAN_MAKE_LINKS:
        Path("link.csv").symlink_to("m.csv")
    os.link("m.csv", "twin.csv")
    monkeypatch.syspath_prepend(".")
    yield {path: path.read_bytes() for path in Path().rglob("*.*") if path.is_file()}
    for name in ("own_module", "front_module"):
        sys.modules.pop(name, None)


@pytest.mark.parametrize(
    "line",
    [
        "accuracy -m safe:m.csv -o m.csv",
        pytest.param("accuracy -m m.csv -o link.csv", marks=needs_links),
        "accuracy -m m.csv -o twin.csv",
        "failures -m two-step:m.csv -i A -o m.csv",
        "failures --observer obs.csv -o obs.csv",
        "failures -m cat02 -i lamps -o lamps/a.csv",
        "failures -m cat02 -i A --reference lamp.csv -o lamp.csv",
        "limits --observer obs.csv -o obs.csv",
        "limits -i lamp.png --plot lamp.png",
        "compare -m cat02 --against safe:m.csv -o m.csv",
        "fit -i lamps -o lamps/b.csv",
        "inspect cat02 -i photons:lamp.png --plot lamp.png",
        "run -m py:own_module:f -i A -o own_module.py --overwrite",
        "run -m py:front_module:f -i A -o own_module.py --overwrite",
        "run -i lamp.png --plot lamp.png",
    ],
)
def test_a_command_refuses(line, files, command):
    with pytest.raises(catcheck.InputError, match="is also an input"):
        command(*line.split())
    assert {path: path.read_bytes() for path in files} == files


def test_a_report_spares_the_inputs_of_its_results(files):
    results = catcheck.run("m.csv", "xy:0.4,0.4")
    with pytest.raises(catcheck.InputError, match="is also an input"):
        catcheck.report(results, "m.csv")
    assert Path("m.csv").read_text() == MATRIX


def test_a_file_that_a_folder_skips_is_no_input(files):
    first = catcheck.run("cat02", "lamps", colours="locus", output="lamps/run.h5")
    with pytest.warns(catcheck.InputWarning, match=re.escape(f"Skipped {Path('lamps/run.h5')}")):
        again = catcheck.run("cat02", "lamps", colours="locus", output="lamps/run.h5")
    assert again.totals == first.totals


def test_the_record_ends_with_the_call(files):
    catcheck.accuracy("m.csv")
    catcheck.accuracy("cat02", output="m.csv")
    assert Path("m.csv").read_text() != MATRIX


def test_a_run_may_continue_its_own_baseline():
    catcheck.run("cat02", "xy:0.4,0.4", output="run.h5")
    shutil.copy("run.h5", "before.h5")
    assert catcheck.run("cat02", "xy:0.4,0.4", output="run.h5", baseline="run.h5").breaches == []
    assert Path("run.h5").read_bytes() == Path("before.h5").read_bytes()
