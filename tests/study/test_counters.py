"""NumPy, fed by the enumerating kernel, counts what the counting kernels count."""

import numpy as np
import pytest

import catcheck
import naive
from catcheck.model import checks
from catcheck.model.checks.base import LinearCheck
from catcheck.model.checks.builtin import AchromaticCheck
from catcheck.model.colour_sets import find_set
from catcheck_datasets.matrices import MATRICES

PLAN = {
    "matrices": ["cat02", "new", "bradford"],
    "illuminants": ["P400", "F11", "xy:0.4,0.3"],
    "colours": ["optimal", "locus", "icc-pcs"],
    "checks": ["xyz", "hpe", "sensor", "achromatic"],
    "step": 1,
    "tolerance": 0.2,
}


@pytest.mark.parametrize("threads", [1, 64])
@pytest.mark.parametrize("kinds", [[LinearCheck], [LinearCheck, AchromaticCheck]])
def test_both_counters_agree(monkeypatch, kinds, threads):
    expected = catcheck.run(**PLAN).arrays
    for kind in kinds:
        monkeypatch.setattr(kind, "kernel_rule", None)
    found = catcheck.run(**PLAN, threads=threads).arrays
    assert np.isnan(found["worst"]).all()  # so the kernels did sit these checks out
    for name in (
        "optimal_failed",
        "optimal_tested",
        "locus_failed",
        "icc-pcs_failed",
        "icc-pcs_negative",
        "icc-pcs_lowest",
        "optimal_negative",
    ):
        assert expected[name].any()
        np.testing.assert_array_equal(found[name], expected[name], err_msg=name)


def test_real_colours_that_fail_unadapted_are_not_counted(monkeypatch):
    narrow = np.array([[1, -0.5, 0], [0, 1, 0], [0, 0, 1.0]])
    monkeypatch.setattr(checks, "CHECKS", (LinearCheck("narrow", "", from_xyz=narrow),))
    options = {"colours": "optimal", "step": 2, "lightness": 50, "tolerance": 2}
    (row,) = catcheck.run("cat02", "A", checks="narrow", **options).totals
    weights, reference = (naive.weights(*naive.spectrum(name), step=2) for name in ("A", "D65"))
    (colours,) = naive.on_planes(naive.optimum_colours(weights), [50], 2)
    rows = naive.transform(MATRICES["cat02"].array, weights.sum(axis=0), reference.sum(axis=0), 1)
    passed_before = colours[naive.responses(narrow, colours).min(axis=1) >= 0]
    assert 0 < row["failed"] == naive.failures(narrow @ rows, passed_before)
    assert row["failed"] < naive.failures(narrow @ rows, colours)


def test_an_optimum_colour_is_the_light_between_its_wavelengths():
    plan = catcheck.run("cat02", "F11", step=2, tolerance=0.1)._plan
    weights = naive.weights(*naive.spectrum("FL11"), step=2)
    nodes = np.arange(380, 781, 2)
    (chunk,) = find_set("optimal").chunks(plan.lighting.lights[0], plan.sampling)
    start, end, complement = (each[:, None] for each in chunk.find_runs())
    reflects = ((start <= nodes) & (nodes <= end)) != complement
    assert chunk.xyz == pytest.approx(reflects @ weights, abs=1e-13)
