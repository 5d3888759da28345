"""Finished matrices: audited with `fixed:`, and printed by `adapt`."""

import warnings

import numpy as np
import pytest

import catcheck
from catcheck_datasets.matrices import MATRICES
from finished_matrices import CSS_D65_TO_D50, LINDBLOOM_D50_TO_D65, as_array
from helpers import assert_same_counts

FIXED = f"fixed:{CSS_D65_TO_D50}"


def test_the_css_matrix_fails_display_p3():
    results = catcheck.run(FIXED, colours="rgb:display-p3", checks="xyz", output="css.h5")
    (row,) = results.totals
    assert (row["failed"], row["lowest"]) == (32, pytest.approx(-0.1050, abs=5e-5))
    assert catcheck.load("css.h5").totals == results.totals
    assert "fixed:custom" in catcheck.report("css.h5", "css.html").read_text("utf-8")


def test_it_takes_exactly_one_light():
    with pytest.raises(catcheck.InputError, match="exactly one light"):
        catcheck.run(FIXED, ["D65", "A"])


@pytest.mark.parametrize("matrix", [CSS_D65_TO_D50, LINDBLOOM_D50_TO_D65])
def test_a_finished_matrix_given_as_a_cone_matrix_gets_a_warning(matrix):
    with pytest.warns(catcheck.InputWarning, match="fixed:"):
        catcheck.run(matrix, colours="rgb:srgb")


def test_no_named_matrix_looks_finished_even_when_typed():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        catcheck.run("all", "A", colours="locus")
        for known in MATRICES.values():
            catcheck.run(known.array, "A", colours="locus")
    assert [str(each.message) for each in caught if "fixed:" in str(each.message)] == []


def test_adapt_prints_a_matrix_that_is_ready_to_paste(command):
    arguments = "adapt", "-m", "bradford", "--from", "xy:0.3127,0.329", "--to", "xy:0.3457,0.3585"
    transform = command(*arguments, "--json")["transform"]
    np.testing.assert_allclose(transform, as_array(CSS_D65_TO_D50), atol=5e-8)
    printed = command(*arguments).split("\nNext, ")[0]
    assert catcheck.identify(printed[printed.index("[[") :]).matrix == "bradford"


def test_a_finished_matrix_counts_as_the_transform_that_made_it():
    transform = catcheck.adapt(source="A", target="D65", whites="printed").transform
    typed = "fixed:" + " ".join(map(repr, transform.ravel().tolist()))
    plan = {"illuminants": "A", "whites": "printed", "checks": "xyz"}
    assert_same_counts(catcheck.run(typed, **plan), catcheck.run("cat02", **plan))
