"""The default run, against figures from a separate implementation of the method."""

import numpy as np
import pytest

import catcheck
from helpers import assert_same_counts

# Lights with a failure and failing colours, for cat02, bs, hpe and new.
EXPECTED = {
    ("locus", "xyz"): [(64, 28_532), (63, 6_710), (39, 1_517), (0, 0)],
    ("locus", "hpe"): [(39, 27_911), (38, 6_051), (0, 0), (71, 10_256)],
    ("optimal", "xyz"): [(64, 2_813_699), (62, 756_163), (39, 47_058), (0, 0)],
    ("optimal", "hpe"): [(39, 2_921_438), (37, 863_304), (0, 0), (70, 1_526_899)],
    ("optimal", "sensor"): [(81, 5_193_801), (81, 5_193_801), (0, 0), (81, 2_186_784)],
    ("optimal", "achromatic"): [(35, 743_587), (35, 749_754), (0, 0), (25, 654_618)],
}


@pytest.mark.parametrize(("colours", "check"), EXPECTED)
def test_counts(paper_run, colours, check):
    rows = [r for r in paper_run.totals if (r["colours"], r["check"]) == (colours, check)]
    assert [r["matrix"] for r in rows] == ["cat02", "bs", "hpe", "new"]
    assert [(r["illuminants_failed"], r["failed"]) for r in rows] == EXPECTED[colours, check]
    tested = 20_033_432 if colours == "optimal" else 81 * 942
    assert {(r["tested"], r["illuminants"]) for r in rows} == {(tested, 81)}


def test_worst(paper_run):
    rows = [(round(r["value"], 3), r["illuminant"]) for r in paper_run.worst if r["check"] == "xyz"]
    assert rows == [(-3.548, "P1000"), (-3.594, "P1000"), (-1.913, "P20"), (0, None)]


def test_new_fails_twice_with_computed_whites():
    results = catcheck.run("new", whites="computed", colours="locus", checks="xyz")
    failed = dict(zip(results.axes["illuminant"], results.arrays["locus_failed"].flat, strict=True))
    assert {name: count for name, count in failed.items() if count} == {"P20": 1, "P1000": 1}


def test_equal_whites_fail_nothing():
    results = catcheck.run("all", "D65", checks="xyz", step=1)
    assert not any(row["negative"] for row in results.totals)
    assert not np.any(results.arrays["worst"])


@pytest.mark.parametrize("options", [{"threads": 1}, {"threads": 7}, {"prune": False}])
def test_execution_changes_no_count(paper_run, options):
    assert_same_counts(catcheck.run(checks=paper_run.axes["check"], **options), paper_run)


def test_a_generic_cpu_gives_the_same_counts_and_plan(paper_run, process, tmp_path):
    checks = [f"--check={check}" for check in paper_run.axes["check"]]
    done = process(
        *("run", *checks, "-o", "generic.h5"),
        NUMBA_CPU_NAME="generic",
        NUMBA_CACHE_DIR=tmp_path / "kernels",
        NPY_DISABLE_CPU_FEATURES="X86_V3 X86_V4 AVX512_ICL AVX512_SPR",
    )
    assert done.returncode == 0, done.stderr
    assert done.stderr.count("Compiling the kernels") == 1
    assert_same_counts(catcheck.run(checks=paper_run.axes["check"], output="generic.h5"), paper_run)
