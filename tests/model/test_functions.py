"""A user's function as a transform."""

import threading
from pathlib import Path

import numpy as np
import pytest

import catcheck
from finished_matrices import BRADFORD, bradford, finished

SMALL = {"illuminants": ["A", "F2", "D50"], "lightness": [20, 50, 80]}
MODULE = """
import numpy, pathlib
pathlib.Path("imported").touch()

def scale(xyz, white, reference):
    return xyz * reference / white - {offset}
"""


def counts(results):
    return [(row["tested"], row["failed"], row["illuminants_failed"]) for row in results.totals]


def test_a_function_counts_as_its_matrix():
    assert counts(catcheck.run(bradford, **SMALL)) == counts(catcheck.run("bradford", **SMALL))
    listed = catcheck.failures(bradford, "A", lightness=50)
    assert listed.count == catcheck.failures("bradford", "A", lightness=50).count > 0


def test_adapt_takes_a_function():
    adapted = catcheck.adapt([40, 12, 48], "A", "D65", bradford)
    assert adapted.transform is None
    np.testing.assert_allclose(
        adapted.XYZ, catcheck.adapt([40, 12, 48], "A", "D65", "bradford").XYZ
    )


def test_accuracy_takes_a_function_with_a_degree():
    def partly(xyz, white, reference, degree):
        return xyz + degree * (bradford(xyz, white, reference) - xyz)

    means = catcheck.accuracy([partly, "bradford"]).means
    assert means["partly"] == pytest.approx(means["bradford"])


def test_a_function_without_a_degree_is_not_run_as_if_it_had_one():
    with pytest.raises(catcheck.InputError, match="keyword `degree`"):
        catcheck.run(bradford, "A", degree=0.8)


def test_it_gets_bounded_chunks_from_one_thread():
    sizes, threads = [], set()

    def watched(xyz, white, reference):
        sizes.append(len(xyz))
        if len(xyz) > 1000:
            threads.add(threading.get_ident())
        return xyz

    (row,) = catcheck.run(watched, ["A", "D50"], colours="optimal", checks="xyz").totals
    assert row["tested"] > 6 * max(sizes)
    assert len(threads) == 1


@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf])
def test_a_result_that_is_not_finite_fails(value):
    def broken(xyz, white, reference):
        return np.where([True, False, False], value, xyz)

    results = catcheck.run(broken, "A", lightness=50, output="broken.h5")
    for row in catcheck.load("broken.h5").totals:
        assert (row["negative"], row["finite_output"]) == (row["tested"], False)
    assert not results.passed
    assert "broken" in catcheck.report("broken.h5", "broken.html").read_text("utf-8")
    assert catcheck.failures(broken, "A", colours="locus", checks="xyz").count == 942


@pytest.mark.parametrize("fault", [lambda xyz: 1 / 0, lambda xyz: xyz.T, lambda xyz: None])
def test_a_fault_names_the_light_and_keeps_the_finished_ones(fault):
    def fragile(xyz, white, reference):
        return fault(xyz) if 96 < white[0] < 97 else xyz

    with pytest.raises(catcheck.InputError, match=r"'D50'.*'fragile'"):
        catcheck.run(fragile, **SMALL, output="kept.h5")
    assert catcheck.load("kept.h5").done.tolist() == [True, True, False]


def test_an_edited_function_is_another_plan_and_a_file_never_imports_it(process):
    arguments = "run", "-m", "py:mine:scale", "-i", "A", "--colours", "locus", "-o", "mine.h5"
    Path("mine.py").write_text(MODULE.format(offset=0))
    assert [process(*arguments).returncode for _ in range(2)] == [0, 0]
    Path("imported").unlink()
    assert process("report", "mine.h5", "-o", "mine.html").returncode == 0
    assert not Path("imported").exists()
    Path("mine.py").write_text(MODULE.format(offset=0.001))
    refused = process(*arguments)
    assert (refused.returncode, "--overwrite" in refused.stderr) == (2, True)


def test_a_function_that_clips_gets_a_warning():
    def clipped(xyz, white, reference):
        return np.maximum(xyz @ finished(BRADFORD, white, reference).T, 2e-16)

    with pytest.warns(catcheck.InputWarning, match="pile up at zero"):
        catcheck.run(clipped, "A", colours="locus")


def test_a_proof_needs_a_matrix():
    with pytest.raises(catcheck.InputError, match="cone matrix"):
        catcheck.inspect(bradford)


@pytest.mark.parametrize("words", ["py:nowhere:f", "py:math", "py:math:pi", "py:math:absent"])
def test_a_function_that_cannot_be_loaded(words):
    with pytest.raises(catcheck.InputError, match=words):
        catcheck.run(words)
