"""`two-step:`"""

import numpy as np
import pytest

import catcheck
from helpers import assert_same_counts, blend


def test_it_is_von_kries_at_full_adaptation():
    assert_same_counts(catcheck.run("two-step:cat16", "led"), catcheck.run("cat16", "led"))


def test_partial_adaptation_on_the_locus():
    plan = {"colours": "locus", "checks": "xyz", "degree": "auto", "output": "two.h5"}
    catcheck.run(["two-step:cat16", "cat16", "two-step:cat02"], **plan)
    found = [(row["illuminants_failed"], row["failed"]) for row in catcheck.load("two.h5").totals]
    assert found == [(75, 25_355), (75, 25_377), (63, 27_730)]


@pytest.mark.parametrize("degree", [0, 0.3, 0.9])
def test_its_gains_are_those_of_the_definition(degree):
    matrix, white, reference = blend(1), np.array([1.1, 1, 0.35]), np.array([0.95, 1, 1.09])
    first, second = (
        degree * matrix.sum(axis=1) / (matrix @ each) + 1 - degree for each in (white, reference)
    )
    typed = "two-step:" + " ".join(map(repr, matrix.ravel().tolist()))
    found = catcheck.adapt(None, "xyz:110,100,35", "xyz:95,100,109", typed, degree=degree)
    expected = np.linalg.inv(matrix) @ np.diag(first / second) @ matrix
    np.testing.assert_allclose(found.transform, expected, atol=1e-12)


def test_inspect_gives_certificates_and_says_why_there_is_no_largest_degree(command):
    found, plain = (catcheck.inspect(name, "A") for name in ("two-step:cat02", "cat02"))
    assert [row["safe"] for row in found.lights] == [row["safe"] for row in plain.lights]
    assert [row["max_degree"] for row in found.lights] == [None, None, 0]
    assert "not linear in the degree" in " ".join(found.diagnosis)
    assert "UNSAFE" in command("inspect", "two-step:cat02", "-i", "A")


def test_accuracy(outside_data):
    found = catcheck.accuracy(["two-step:cat16", "two-step:cat02"], outside_data / "corresponding")
    assert list(found.means.values()) == pytest.approx([6.431, 6.249], abs=5e-4)
