"""Every command and every cure that a screen suggests is run here."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

import catcheck
from catcheck.cli import app
from catcheck.geometry.rgb import find_space
from catcheck.study import rerun
from helpers import blend

LAMPS = "cct:2700:6500,-0.02:0.02"
LAMP_GRID = "cct:2700:6500:475,-0.02:0.02:0.02"
NUMBERS = "'0.8 0.3 -0.1 -0.6 1.5 0.1 0 0 1'"
CAMERA = "rgb:arri-wide-gamut-3"
EIGHT = (
    "rgb:0.68000001,0.31999999,0.26500001,0.69000001,0.15000001,0.06000001,0.31270001,0.32900001"
)
TO_PCS = "--reference icc-d50 --check xyz"

# A screen's command, with the transform as its second word; and how many cures it must name.
SCREENS = [
    ("run cat02 -i A --step 2", 2),
    (f"run {NUMBERS} -i A -i F11 --step 2 --degree 0.5,1", 2),
    ("run two-step:cat16 -i A --step 2 --degree 0.8 --volume", 2),
    ("run cat02 -i A -i planck:800 --colours locus", 1),
    ("run cat02 -i A -i xy:0.14,0.04 --colours locus", 2),
    ("run cat02 -i A --to D65 --to P1000 --colours locus", 2),
    ("run cat02 -i A --check sensor --step 2", 2),
    ("run cat02 -i P400 --check ciecam02 --step 2", 2),
    ("run cat02 -i A --check rgb:srgb --step 2", 0),
    ("run new -i LED-V1 --check xyz --colours optimal", 2),
    ("run cat16 -i D65 --reference P20 --colours ces", 2),
    (f"run bradford --colours rgb:display-p3 {TO_PCS}", 2),
    (f"run bradford --colours {EIGHT} {TO_PCS} --floor 0", 2),
    (f"run cat02 --colours {CAMERA} --reference A", 1),
    (f"run cat02 --colours {CAMERA} -i A -i P400 --check xyz", 1),
    ("run 'fixed:1 0 0 0 1 0 -0.01 0 1' --colours rgb:display-p3", 1),
    ("run nearest:cat02 --colours icc-pcs --reference A --check xyz", 1),
    ("run py:advised:clipped -i A --colours locus", 2),
    ("run bradford --colours rgb:rec2020", 0),
    ("run cat02 -i A --degree 0 --step 2", 0),
    ("run hpe -i D65 --check xyz --check sensor --colours locus", 0),
    ("run cat02 -i E --check achromatic --colours locus", 0),
    ("prove cat02 --from D65 --check xyz --check sensor", 0),
    ("run bradford -i D65 --colours many.npy --reference icc-d50", 2),
    ("run cat02 -i A --colours mine.csv --check xyz", 1),
    ("run xyz -i A --check xyz --step 2", 0),
    ("failures cat16 -i A --step 2", 2),
    (f"failures bradford --colours rgb:display-p3 {TO_PCS}", 2),
    ("inspect cat02 -i A", 2),
    ("inspect cat02 -i planck:800", 1),
    ("inspect two-step:cat16 -i led --reference D50", 2),
    ("inspect cat02 -i A -i xy:0.14,0.04", 2),
    (f"prove cat02 --from {LAMPS}", 2),
    (f"prove fit-lamps --from {LAMPS} --to icc-d50", 1),
    ("prove cat02 --from A --from planck:800", 1),
    ("prove cat02 --from A --observer 1964 --degree 0.9", 2),
    (f"prove cat02 --from paper --colours {CAMERA} --check xyz", 1),
    ("prove bradford --from D65 --to icc-d50 --colours rgb:display-p3 --check xyz", 2),
    ("prove cat02 --from A --check sensor", 2),
    ("adapt cat02 30.6 2.38 155.3 --from P1000 --to D65", 2),
    ("adapt bradford 73 27 0 --from D65 --to xy:0.30,0.66", 2),
    ("adapt cat02 --colours colorchecker --from A --to D65", 0),
    ("adapt bradford --from rgb:acescg --to rgb:srgb", 0),
    ("adapt cat02 --from D65 --to D65", 0),
    ("export cat02 --from A --to D65", 2),
    (f"export bradford --from {EIGHT} --to icc-d50", 2),
    (f"export nearest:cat02 --from {CAMERA} --to A", 1),
    ("export cat16 --from A --to D65 --check rgb:rec2020", 0),
    ("diff cat02 cat16 --colours rgb:srgb", 0),
    ("diff cat02 cat16 -i A --degree 0", 0),
    ("diff cat02 cat16 -i xy:0.4,0.4", 0),
    ("diff cat02 --round-trip -i A", 0),
    ("identify '1.0479 0.0229 -0.0502 0.0296 0.9904 -0.0171 -0.0092 0.0151 0.7519'", 0),
    ("accuracy cat16 --degree 0.8", 0),
    ("compare cat02 -i A --step 2", 0),
    ("lights A", 0),
    ("limits --inside munsell --step 10", 0),
]
TAKE_AN_OPTION = ("run", "failures", "adapt", "accuracy", "compare")  # the others, an argument


def invoke(*arguments):
    return CliRunner().invoke(app, arguments, catch_exceptions=False)


def with_transform(name, transform, rest):
    return [name, *(["-m"] if name in TAKE_AN_OPTION else []), transform, *rest]


def passes(name, transform, cure, rest):
    """Whether a cure passes the study of a screen, by that command or else by `run`."""
    if name in ("run", "failures"):
        return invoke("run", "-m", cure, *rest, "--strict").exit_code == 0
    if name == "inspect":
        return invoke("run", "-m", cure, *rest, "--colours", "locus", "--strict").exit_code == 0
    if name == "prove" and cure.startswith("safe:"):
        swapped = [{"--from": "-i", LAMPS: LAMP_GRID}.get(word, word) for word in rest]
        return invoke("run", "-m", cure, *swapped, "--step", "1", "--strict").exit_code == 0
    if name == "prove":
        return invoke("prove", cure, *rest).exit_code == 0
    if name == "adapt":
        negative = json.loads(invoke("adapt", "-m", cure, *rest, "--json").stdout)["negative"]
        return not (negative["XYZ"] or negative["hpe"])
    words = [transform, *shlex.split(cure)] if cure.startswith("--keep") else [cure]
    return not any(each["failed"] for each in json.loads(
        invoke("export", *words, *rest, "--json").stdout)["checks"])  # fmt: skip


@pytest.mark.filterwarnings("ignore::catcheck.InputWarning")
@pytest.mark.parametrize(("line", "count"), SCREENS)
def test_every_suggestion_works(line, count, monkeypatch):
    monkeypatch.syspath_prepend(Path.cwd())
    Path("advised.py").write_text("def clipped(x, w, r):\n    return (x * r / w).clip(0)\n")
    Path("mine.csv").write_text("X,Y,Z\n5,60,-0.00001\n50,50,20\n")
    if "many.npy" in line:
        rgb = np.random.default_rng(0).random((300_000, 3)) ** 3
        np.save("many.npy", 100 * rgb @ find_space("display-p3").to_xyz.T)
    name, transform, *rest = shlex.split(line)
    screen = invoke(*with_transform(name, transform, rest)).output

    suggested = re.findall(r"(?:^  |colours: |`)(catcheck [^`\n]+)", screen, re.MULTILINE)
    assert suggested
    for each in suggested:
        assert invoke(*shlex.split(each)[1:]).exit_code in (0, 1), each

    cures = re.findall(r"Cure,[^`]*`([^`]+)`", screen)
    assert len(cures) == count, cures
    if name in ("run", "inspect", "prove"):
        printed = invoke(*with_transform(name, transform, rest), "--json").stdout
        assert json.loads(printed)["cures"] == cures
    for cure in cures:
        assert passes(name, transform, cure, rest), cure


@settings(max_examples=40)
@given(
    seed=st.integers(0, 1000),
    whites=st.lists(st.tuples(st.floats(0.15, 0.6), st.floats(0.15, 0.39)), min_size=3, max_size=3),
    prefix=st.sampled_from(["", "two-step:"]),
    degree=st.sampled_from([1, 0.7]),
    check=st.sampled_from(["xyz", "hpe", "achromatic"]),
    observer=st.sampled_from(["1931", "2015-10"]),
)
def test_a_cure_that_is_named_by_its_proof_passes(seed, whites, prefix, degree, check, observer):
    matrix = prefix + " ".join(map(str, (blend(seed) + 0.02 * np.eye(3)[::-1]).ravel().tolist()))
    study = {"illuminants": whites[1:], "reference": whites[0], "degree": degree}
    study |= {"checks": check, "observer": observer}
    try:
        cures = catcheck.run(matrix, **study).cures
    except catcheck.InputError:  # it is undefined under every light
        return
    for cure in cures:
        assert catcheck.run(cure, **study).passed


def test_a_plain_run_tries_no_cure(monkeypatch):
    monkeypatch.delattr(rerun, "rerun")
    assert catcheck.run(step=5).cures == ["nearest:cat02", "safe:cat02"]


def test_what_would_take_too_long_is_said_to_be_untried():
    findings = catcheck.run("cat02", "A", checks="cam16", colours="icc-pcs")._findings
    advice = rerun.advice_for(findings, seconds=0)
    assert advice.cures == []
    assert "nearest:cat02" in advice.untried
