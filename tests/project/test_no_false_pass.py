"""However a failing study is asked, no gate passes it. Seeded, and through the command line."""

import json
import random
from pathlib import Path

import pytest
from typer.testing import CliRunner

import catcheck
from catcheck.cli import app
from catcheck_datasets.matrices import MATRICES

# Each fails, and passes with the matrix `xyz`. The last two fail only between the sampled surfaces.
FAILING = [
    ("cat02", {"illuminant": ["A"], "colours": ["locus"]}),
    ("cat16", {"illuminant": ["F11", "P400"], "colours": ["locus", "ces"], "degree": ["0.9"]}),
    ("bradford", {"illuminant": ["D65"], "reference": ["icc-d50"], "colours": ["rgb:display-p3"]}),
    ("cat16", {"illuminant": ["D65"], "reference": ["P20"], "colours": ["ces"]}),
    ("cat02", {"illuminant": ["A"], "colours": ["optimal"], "lightness": ["99"]}),
    ("new", {"illuminant": ["LED-V1"], "colours": ["optimal"], "lightness": ["50"]}),
]
SEVERAL_VALUES = ("illuminant", "colours", "check", "matrix")
HARMLESS = {"degree": "0.1", "reference": "A", "threshold": "99", "lightness": "1", "floor": "-99"}

FUNCTION = """
import numpy as np
M = np.array({matrix})
def adapt(xyz, white, reference, degree=1):
    gains = 1 + degree * (M @ reference / (M @ white) - 1)
    out = xyz @ (np.eye(3) + np.linalg.inv(M) @ np.diag(gains - 1) @ M).T
    is_bad = out.min(axis=1, keepdims=True) < 0
    return {result}
"""
RESULTS = [
    "out",
    "out.astype('f4')",
    "np.maximum(out, 0)",
    "np.maximum(out, 0.01)",
    "np.abs(out)",
    "0 * out",
    "xyz",
    "xyz + 0.3 * (out - xyz)",
    "np.where(is_bad, 0, out)",
    "np.where(is_bad, xyz, out)",
    "np.where(is_bad, np.nan, out)",
    "out - np.minimum(out.min(axis=1, keepdims=True), 0)",
    "0.9 * out + 0.1 * reference",
    "np.maximum(out, 1e-3 * out[:, 1:2])",
    "np.maximum(out, 1e-3 * out.sum(axis=1, keepdims=True))",
    "np.where(out < 0, -0.01 * out, out)",
    "xyz if is_bad.any() else out",
    "xyz * (1 + degree * (reference / white - 1)) if is_bad.any() else out",
    "out[:, 1:2].clip(0) * reference / 100",
]


def status_of(*arguments):
    try:
        return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False).exit_code
    except catcheck.InputError:
        return 2


def as_words(options):
    return [
        word for key, values in options.items() for value in values for word in (f"--{key}", value)
    ]


def with_more_lights(options, choose):
    lights = options["illuminant"] + choose.sample(["D65", "D50", "xy:0.3127,0.329", "E"], 2)
    return options | {"illuminant": choose.sample(lights, len(lights))}


def through_a_function(matrix, seed, result):
    source = FUNCTION.format(matrix=MATRICES[matrix].array.tolist(), result=result)
    Path(f"wrapper_{seed}.py").write_text(source)
    return f"py:wrapper_{seed}:adapt"


def asked_in_some_way(options, choose):
    """The same options as words: shuffled, partly from a file, and perhaps with one repeated."""
    in_file = {key: options[key] for key in choose.sample(list(options), choose.randint(0, 3))}
    pairs = [as_words({k: [v]}) for k in options if k not in in_file for v in options[k]]
    words = [word for pair in choose.sample(pairs, len(pairs)) for word in pair]
    if in_file:
        values = {k: v if k in SEVERAL_VALUES else v[0] for k, v in in_file.items()}
        values |= {key: float(values[key]) for key in ("floor", "max-share") if key in values}
        lines = [f"{key} = {json.dumps(value)}" for key, value in values.items()]
        table = choose.choice(["[run]", "[run]", "[run]", "[failures]"])
        Path("study.toml").write_text("\n".join([table, *lines]))
        words += ["--config", "study.toml"]
    typed_once = [key for key in HARMLESS if key in options and key not in in_file]
    if typed_once and choose.random() < 0.2:
        key = choose.choice(typed_once)
        words += [f"--{key}", HARMLESS[key]]
    return words


@pytest.mark.filterwarnings("ignore:The outputs of")
@pytest.mark.parametrize("seed", range(90))
def test_a_failing_study_fails_however_it_is_asked(seed, monkeypatch):
    monkeypatch.syspath_prepend(Path.cwd())
    choose = random.Random(seed)
    matrix, study = FAILING[seed % len(FAILING)]
    study = study | {"check": ["xyz"]}
    assert status_of("run", "-m", matrix, *as_words(study), "--strict") == 1

    if choose.random() < 0.5:
        study = with_more_lights(study, choose)
    if choose.random() < 0.7:
        matrix = through_a_function(matrix, seed, choose.choice(RESULTS))
    passing = status_of("run", "-m", "xyz", *as_words(study), "-o", "base.h5", "--strict")
    assert passing == 0 or "xy:0.3127,0.329" in study["illuminant"]  # which has no surfaces
    baseline = choose.choice(["base.h5", catcheck.report("base.h5", "base.csv")])

    study |= {"matrix": [matrix]}
    assert status_of("run", *asked_in_some_way(study, choose), "--strict") in (1, 2)
    for gate in ({"floor": ["-0.001"]}, {"max-share": ["0"]}, {"baseline": [str(baseline)]}):
        assert status_of("run", *asked_in_some_way(study | gate, choose)) in (1, 2), gate


@pytest.mark.parametrize("seed", range(12))
def test_a_sound_function_still_passes_every_gate(seed, monkeypatch):
    monkeypatch.syspath_prepend(Path.cwd())
    study = FAILING[seed % len(FAILING)][1] | {"check": ["xyz"]}
    study |= {"illuminant": [*study["illuminant"], "D65", "D50"]}
    assert status_of("run", "-m", "xyz", *as_words(study), "-o", "base.h5") == 0
    study |= {"matrix": [through_a_function("xyz", f"sound_{seed}", RESULTS[seed // 6])]}
    for gate in (["--strict"], ["--floor", "-0.001"], ["--baseline", "base.h5"]):
        assert status_of("run", *as_words(study), *gate) == 0, gate
