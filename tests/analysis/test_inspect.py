import re

import matplotlib.path
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import catcheck
import naive
from catcheck.analysis.inspect import certificates
from catcheck.geometry.locus import locus_samples, outside_locus
from catcheck.model.checks import find_check
from catcheck_datasets.matrices import MATRICES
from helpers import blend, words

D65 = np.array([0.9504, 1, 1.0887])


def certify(check, *arguments):
    return certificates.certify(find_check(check), *arguments, locus_samples())


@pytest.fixture(scope="module")
def under_a():
    names = ("cat02", "bs", "hpe", "new", "jiang", "bradford")
    return {name: catcheck.inspect(name, "A", whites="printed") for name in names}


@pytest.mark.parametrize(
    ("name", "table"),
    [  # Li, Luo and Melgosa, Tables 1 and 2
        ("cat02", [(0.7114, 0.2949, 0.6490), (-1.4758, 2.5059, 5.2920), (0.1439, 0.0568, 0.7873)]),
        ("hpe", [(0.8374, 0.1626, 0.4384), (2.3022, -1.3022, -2.0701), (0.1680, 0, 0.8320)]),
    ],
)
def test_primaries(under_a, name, table):
    found = under_a[name]
    rows = [
        (*found.primaries[key], found.primary_responses[key]) for key in ("red", "green", "blue")
    ]
    assert np.array(rows) == pytest.approx(np.array(table), abs=6e-5)
    assert np.dot(found.zero_lines["xy"]["G"], [*found.primaries["red"], 1]) == pytest.approx(0)


def test_the_region_of_hpe_is_no_triangle(under_a):
    region = under_a["hpe"].region
    assert {c["name"] for c in region["xy"] if "direction" in c} == {"R∞", "B∞"}
    corners = {corner["name"]: corner["point"] for corner in region["uv"]}
    assert corners.keys() == {"red", "blue", "R∞", "B∞"}
    assert corners["R∞"] == pytest.approx([-0.4291, 0.5891], abs=5e-5)
    assert corners["B∞"] == pytest.approx([-4 / 14, 9 / 14])
    assert [corner["name"] for corner in under_a["cat02"].region["xy"]] == ["red", "green", "blue"]


def test_a_primary_at_infinity(command):
    matrix = "0.5 0.5 0  -0.25 1.25 0  0 0 1"  # R = 0 and B = 0 are parallel in xy
    assert command("inspect", matrix, "-i", "A", "--json")["primaries"]["green"] is None
    assert "at infinity" in command("inspect", matrix, "-i", "A", "--details")


@pytest.mark.parametrize(
    ("name", "locus_inside", "inside_hpe", "problems"),
    [
        ("cat02", False, False, {"yellow-blue", "purple"}),
        ("bs", False, True, {"purple"}),
        ("hpe", True, True, set()),
    ],
)
def test_nesting_and_diagnosis(under_a, name, locus_inside, inside_hpe, problems):
    found = under_a[name]
    assert found.nesting["locus_in_matrix"] is locus_inside
    assert found.nesting["matrix_in_hpe"] is inside_hpe
    text = " ".join(found.diagnosis)
    assert {problem for problem in ("yellow-blue", "purple") if problem in text} == problems


def test_jiang_as_printed_misses_seven_samples(under_a):
    stretches = under_a["jiang"].nesting["wavelengths_outside"]
    assert sum(each["range"][1] - each["range"][0] + 1 for each in stretches) == 7


@pytest.mark.parametrize(("name", "degree"), [("cat02", 0.5944), ("bs", 0.5864), ("hpe", 0.1617)])
def test_largest_safe_degree(under_a, name, degree):
    assert under_a[name].lights[0]["max_degree"] == pytest.approx(degree, abs=5e-5)


def test_new_is_safe_by_a_hair_and_certificates_agree_with_counts(paper_run):
    found = catcheck.inspect("new")
    failed = paper_run.arrays["locus_failed"][:, 3, :3]
    assert [row["safe"] for row in found.lights] == (failed == 0).ravel().tolist()
    least = min((row for row in found.lights if row["check"] == "xyz"), key=lambda r: r["margin"])
    assert (least["name"], least["margin"]) == ("P1000", pytest.approx(3.1e-9, abs=5e-11))
    (cold, warm) = found.safe_whites["xyz"]["planck"]
    assert (cold, warm) == ([1000, 1999], [2675, 99_915])
    for kelvin in (1999, 2000, 2674, 2675, 91_000, 99_915, 99_916):
        white = naive.weights(*naive.spectrum(f"planck:{kelvin}"), step=0.1).sum(axis=0)
        rows = naive.transform(MATRICES["new"].array, white, D65, 1)
        assert bool(naive.failures(rows, naive.locus())) == (kelvin in (2000, 2674, 99_916))


def test_rounding_does_not_decide():
    # Z is exactly 0 at 650 nm and above, and stays so only for a third row of exactly (0, 0, 1).
    white = np.array([0.99, 1, 2.0])
    for entry, safe in ((0, True), (1e-30, False)):
        matrix = np.array([[1, 0, 0], [0, 1, 0], [0, entry, 1]], float)
        assert certify("xyz", matrix, white, D65)["safe"] is safe


@pytest.mark.parametrize("name", ["cat02", "hpe", "new", "bradford"])
@pytest.mark.parametrize("check", ["xyz", "hpe"])
def test_the_outline_parts_safe_whites_from_unsafe(under_a, name, check):
    outline = np.array(under_a[name].safe_whites[check]["outline"])
    random, matrix = np.random.default_rng(0), MATRICES[name].array
    points = outline[random.integers(len(outline), size=300)] + random.normal(0, 3e-3, (300, 2))
    path = matplotlib.path.Path(np.vstack([outline, outline[:1]]))
    inner, outer = (path.contains_points(points, radius=r) for r in (-2e-5, 2e-5))
    whites = np.column_stack([points, 1 - points.sum(axis=1)])
    clear = (inner == outer) & ~outside_locus(whites, naive.locus())
    assert clear.sum() > 50
    for white, inside in zip(whites[clear], inner[clear], strict=True):
        rows = naive.check_rows(check, matrix, white / white[1], D65, 1)
        assert inside == ((matrix @ white > 0).all() and not naive.failures(rows, naive.locus()))


def test_the_worst_reflectance_fails_in_adapt_as_it_does_in_a_run():
    worst = catcheck.run("cat02", "P1000", checks=["xyz", "hpe", "sensor"], step=0.1).worst
    found = catcheck.inspect("cat02", "P1000")
    for row, total, stage in zip(found.lights, worst, ("XYZ", "hpe", "sensor"), strict=True):
        adapted = catcheck.adapt(row["worst"]["XYZ"], "P1000", "D65")
        assert getattr(adapted, stage).min() == pytest.approx(row["worst"]["value"])
        assert row["worst"]["value"] == pytest.approx(total["value"])
    nodes = np.linspace(380, 780, 4001).round(6)
    reflects = sum((a <= nodes) & (nodes <= b) for a, b in found.lights[0]["worst"]["bands"])
    weights = naive.weights(*naive.spectrum("planck:100000"), step=0.1)
    assert 100 * reflects @ weights == pytest.approx(found.lights[0]["worst"]["XYZ"])


@settings(max_examples=25)
@given(
    st.integers(0, 2**32),
    st.integers(1800, 30_000),
    st.sampled_from(["xyz", "hpe"]),
    st.sampled_from(["1931", "1964"]),
)
def test_certificates_and_degrees_predict_runs(seed, kelvin, check, observer):
    matrix = blend(seed)
    options = {"checks": check, "observer": observer, "step": 2, "tolerance": 0.5}

    def run(**more):
        return catcheck.run(matrix, f"planck:{kelvin}", **options, **more)

    def fails(results):
        return any(row["failed"] for row in results.totals)

    lighting = (whole := run())._plan.lighting
    proof = certify(check, matrix, lighting.whites[0], lighting.reference)
    assert fails(whole) != proof["safe"]
    if not proof["safe"]:
        assert fails(run(colours="locus", degree=min(proof["max_degree"] + 1e-6, 1)))
    assert not fails(run(degree=proof["max_degree"]))


def test_details_show_the_region_and_each_verdict(command):
    text = words(command("inspect", "hpe", "-i", "A", "--whites", "printed", "--details"))
    assert text.count("unbounded") == 1  # in xy, but not in u′v′
    assert "R∞ (-0.4291, 0.5891)" in text
    assert "A UNSAFE" in text


def test_two_steps_are_called_safe_only_at_degree_1(command):
    light = "xy:0.29,0.36"
    for matrix, degrees, failed in (("two-step:cat02", [1, 1], 261), ("cat02", [0, 1], 0)):
        found = command("inspect", matrix, "-i", light, "--json")
        assert (found["lights"][0]["safe"], found["degrees"]) == (True, degrees)
        (total,) = catcheck.run(matrix, light, degree=0.2, checks="xyz").totals
        assert total["failed"] == failed
    text = words(command("inspect", "two-step:cat02", "-i", light, "--details"))
    assert f"{light} safe at degree 1" in text
    assert "at any degree" not in text


@pytest.mark.parametrize("name", ["cat16", "jiang"])
def test_a_rounding_error_is_called_one_and_stays_unsafe(name):
    found = catcheck.inspect(name, "A")
    text = " ".join(found.diagnosis)
    assert "rounding error" in text
    assert "G is negative" in text
    assert "purple" not in text
    assert not found.nesting["locus_in_matrix"]
    xyz, _, sensor = found.lights
    assert (sensor["safe"], sensor["rounding_error"]) == (False, True)
    assert (xyz["safe"], xyz["rounding_error"]) == (False, False)


def test_a_primary_outside_hpe_by_a_rounding_error():
    matrix = MATRICES["hpe"].array
    matrix[2, 1] = 1e-8
    (text,) = catcheck.inspect(matrix, "A").diagnosis
    assert "rounding error" in text
    assert "primar" in text


def test_a_check_that_no_light_bears_on_has_one_row(command):
    text = words(command("inspect", "cat16", "-i", "led", "--details"))
    assert text.count("G at 360 nm") == 1
    assert re.search(r"any UNSAFE \D*rounding\D* -1\.9e-08", text)


def test_the_prompt_and_the_notebook_give_the_verdict_on_a_finished_matrix():
    found = catcheck.inspect("nearest:cat02", "A")
    assert not found.safe_whites
    for view in (repr(found), found._repr_html_()):
        assert all(fact in view for fact in ("safe", "xyz", "hpe", "degree 1"))
