import re

import numpy as np
import pytest

import catcheck
from catcheck_datasets.matrices import MATRICES
from helpers import assert_same_counts

QUICK = {"step": 5, "tolerance": 0.5}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"matrices": "cat2"}, "Nearest known: cat02"),
        ({"matrices": "1 2 3 2 4 6 0 0 1"}, "singular"),
        ({"matrices": ".1 .2 .3 .4 .5 .6 .7 .8 .9"}, "singular"),
        ({"matrices": np.zeros((3, 3))}, "singular"),
        ({"matrices": "1 0 0 0 nan 0 0 0 1"}, "finite"),
        ({"matrices": np.diag([1, np.inf, 1])}, "finite"),
        ({"matrices": "1 0 0 0 1 0 0 0"}, "has 8"),
        ({"matrices": np.eye(4)}, "(4, 4)"),
        ({"matrices": np.eye(3) * 1j}, "real numbers"),
        ({"matrices": [[1, 0, 0], [0, 1], [0, 0, 1]]}, "real numbers"),
        ({"matrices": []}, "empty"),
        ({"illuminants": "D56"}, "daylight:5600"),
        ({"illuminants": "daylight:3999"}, "from 4,000"),
        ({"illuminants": "planck:5000:4000:10"}, "must rise"),
        ({"illuminants": "planck:2000:3000"}, "start:end:step"),
        ({"illuminants": "planck:warm"}, "must be a number"),
        ({"illuminants": "xy:0.3,0"}, "y > 0"),
        ({"illuminants": "xy:0.7,0.7"}, "x + y ≤ 1"),
        ({"illuminants": "xyz:95,100"}, "3 numbers"),
        ({"illuminants": "xy:0.6,0.1"}, "G response of -"),
        ({"reference": "xy:0.6,0.1"}, "G response of -"),
        ({"reference": []}, "lights"),
        ({"degree": 1.01}, "degree"),
        ({"degree": float("nan")}, "finite"),
        ({"observer": "1964", "whites": "printed"}, "1931 observer"),
        ({"observer": "2006"}, "1931, 1964"),
        ({"checks": "lms"}, "xyz, hpe"),
        ({"colours": "optimum"}, "optimal"),
        ({"step": 0}, "step"),
        ({"tolerance": -1}, "tolerance"),
        ({"lightness": "1:101:1"}, "from 0 to 100"),
        ({"adapting_luminance": 0}, "adapting luminance"),
        ({"threads": 0}, "threads"),
        ({"output": "missing/run.h5"}, "folder missing does not exist"),
        ({"output": "."}, "is a folder"),
        ({"output": "counts.csv"}, "HDF5"),
        ({"illuminants": "planck:1000:9000:0.0001"}, "limit is 100,000"),
        ({"step": 1e-7}, "Too many grid nodes"),
        ({"step": 5e-324}, "Too many grid nodes"),
        ({"lightness": "0:100:1e-6"}, "limit is 10,001"),
        ({"matrices": np.tile(np.eye(3), (10_001, 1, 1))}, "Too many matrices"),
        ({"matrices": np.tile(np.eye(3), (999, 1, 1)), "lightness": "0:100:.01"}, "bytes"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(options, cause, tmp_path):
    with pytest.raises(catcheck.InputError, match=re.escape(cause)):
        catcheck.run(**{"output": "run.h5", **options})
    assert not list(tmp_path.iterdir())


def test_every_form_of_a_matrix_gives_the_same_counts():
    array = MATRICES["cat02"].array
    expected = catcheck.run("CAT02", "A", **QUICK)
    for form in (array, [array], array.tolist(), array.ravel().tolist(), str(array), array[None]):
        assert_same_counts(catcheck.run(form, "A", **QUICK), expected)


def test_repeats_are_dropped_or_told_apart():
    results = catcheck.run(["new", "paper", np.eye(3), np.eye(3)], ["a", "A"], **QUICK)
    assert results.axes["matrix"] == ["new", "cat02", "bs", "hpe", "custom", "custom (2)"]
    assert results.axes["illuminant"] == ["A"]


@pytest.mark.parametrize(
    ("options", "whites", "lights"),
    [
        ({}, "printed", 81),
        ({"reference": "E"}, "printed", 81),
        ({"reference": "icc-d50"}, "printed", 82),
        ({"observer": 1964}, "computed", 81),
        ({"illuminants": ["paper", "LED-B1"]}, "computed", 82),
        ({"illuminants": "A"}, "computed", 1),
        ({"illuminants": "cie", "whites": "Printed"}, "printed", 50),
    ],
)
def test_which_whites_and_lights(options, whites, lights):
    results = catcheck.run(colours="locus", **options)
    assert (results.to_dict()["whites"], len(results.done)) == (whites, lights)


def test_a_white_alone_has_the_locus_only():
    alone = catcheck.run("hpe", ["xy:0.4,0.2", "icc-d50"])
    assert {row["colours"] for row in alone.totals} == {"locus"}
    assert {row["value"] for row in alone.worst} == {None}
    mixed = catcheck.run("xyz", ["icc-d50", "A"], checks="xyz", **QUICK)
    assert [(r["colours"], r["illuminants"]) for r in mixed.totals] == [
        ("locus", 2),
        ("optimal", 1),
    ]
    assert mixed.passed
    assert not catcheck.run("xyz", ["icc-d50", "A"], colours="optimal", checks="xyz").passed


def test_python_writes_nothing_unless_asked(tmp_path):
    assert catcheck.run("new", "A", **QUICK).output is None
    assert not list(tmp_path.iterdir())


def test_a_step_that_changes_the_white_is_doubted():
    with pytest.warns(catcheck.InputWarning, match=r"coarse.*F11"):
        catcheck.run("cat02", "F11", step=20)


def test_named_arrays_and_arrays_of_colours():
    results = catcheck.run(
        {"mine": MATRICES["bs"].array}, "P1000", colours=np.array([[30.6, 2.38, 155.3]])
    )
    assert [(row["matrix"], row["failed"]) for row in results.totals] == [("mine", 1)] * 2


def test_colours_that_were_all_negative_already_are_no_pass():
    assert not catcheck.run("cat02", "A", colours=-np.ones((2, 3))).passed
