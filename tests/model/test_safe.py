"""`safe:`: its values, its guarantees, and the plain version."""

import numpy as np
import pytest
from hypothesis import given, reject
from hypothesis import strategies as st
from scipy.spatial import ConvexHull

import catcheck
import naive
import rivals
from catcheck_datasets.matrices import HPE, MATRICES

LOCUS = naive.locus()
LOCUS = LOCUS / LOCUS.sum(axis=1, keepdims=True)
CORNERS = LOCUS[ConvexHull(LOCUS[:, :2]).vertices]
FACETS = np.cross(CORNERS, np.roll(CORNERS, -1, axis=0) - CORNERS)
FACETS /= np.linalg.norm(FACETS, axis=1, keepdims=True)
SEEDS = st.integers(0, 2**32)


def adapt(xyz, white, reference, matrix="safe:cat16", **options):
    ends = ("xyz:" + ",".join(map(repr, each.tolist())) for each in (white, reference))
    try:
        return catcheck.adapt(xyz, *ends, matrix, **options).XYZ
    except catcheck.InputError:
        reject()


def scene(seed):
    """Real colours, from the locus to the white, and two whites that may be far from neutral."""
    random = np.random.default_rng(seed)
    xy = random.uniform([0.22, 0.22], [0.5, 0.45], (2, 2))
    white, reference = (100 * np.array([x, y, 1 - x - y]) / y for x, y in xy)
    greyness = np.append(np.zeros(60), random.uniform(0, 1, 140) ** 4)[:, None]
    pure = LOCUS[random.integers(len(LOCUS), size=200)]
    return 100 * (1 - greyness) * pure + greyness * white / 3, white, reference


def clearance(xyz):
    return (xyz @ FACETS.T).min(axis=1) / np.abs(xyz).sum(axis=1)


@pytest.mark.parametrize(
    ("light", "expected"),
    [
        (
            "A",
            [72.37544, 90.65455, 0.87968, 2.8271, 42.1032, 61.87311, 16.01886, 30.34036, 30.80077],
        ),
        (
            "P1000",
            [97.89342, 85.69371, 0.07877, 1.3039, 40.3118, 9.5643, 21.73024, 29.74982, 4.38883],
        ),
    ],
)
def test_expected_values(light, expected):
    colours = [[91.63, 87, 0.165], [0.24, 40.73, 21.23], [20, 30, 10]]
    found = catcheck.adapt(colours, light, "D65", "safe:cat16", whites="printed")
    assert found.XYZ.ravel() == pytest.approx(expected, abs=1e-5)


@given(SEEDS, st.sampled_from([1, 0.9, 0.4]))
def test_real_colours_stay_real(seed, degree):
    adapted = adapt(*scene(seed), degree=degree)
    assert clearance(adapted).min() > -1e-10
    assert min(adapted.min(), (adapted @ HPE.T).min()) >= 0


@given(SEEDS)
def test_it_inverts_keeps_white_and_commutes_with_scaling(seed):
    colours, white, reference = scene(seed)
    adapted = adapt(colours, white, reference)
    np.testing.assert_allclose(adapt(adapted, reference, white), colours, atol=1e-6)
    np.testing.assert_allclose(adapt(white, white, reference), reference, rtol=1e-12)
    np.testing.assert_allclose(adapt(7.3 * colours, white, reference), 7.3 * adapted, atol=1e-6)


@given(SEEDS, st.sampled_from([1, 0.7]))
def test_low_purities_are_von_kries_to_the_bit(seed, degree):
    colours, white, reference = scene(seed)
    pale = 0.001 * colours + 0.5 * white
    expected = adapt(pale, white, reference, "cat16", degree=degree)
    np.testing.assert_array_equal(adapt(pale, white, reference, degree=degree), expected)


@given(SEEDS)
def test_imaginary_colours_stay_imaginary(seed):
    _, white, reference = scene(seed)
    colours = np.random.default_rng(seed).uniform(-20, 100, (200, 3))
    imaginary = colours[clearance(colours) < -1e-6]
    assert clearance(adapt(imaginary, white, reference)).max() < 0


@given(SEEDS)
def test_a_colours_result_does_not_depend_on_its_neighbours(seed):
    """Close colours share a short list of facets; scattered ones need nearly all."""
    colours, white, reference = scene(seed)
    random = np.random.default_rng(seed)
    spread = 10 ** random.uniform(-16, -1, (8, 1, 1))
    clusters = colours[56:64, None] * (1 + spread * random.normal(size=(8, 64, 3)))
    together = adapt(clusters, white, reference)
    scattered = adapt(clusters.swapaxes(0, 1), white, reference).swapaxes(0, 1)
    assert together.tobytes() == scattered.tobytes()


@given(SEEDS)
def test_the_plain_version_agrees(seed):
    colours, white, reference = scene(seed)
    colours = np.vstack([colours, np.random.default_rng(seed).uniform(-50, 100, (50, 3))])
    found = adapt(colours, white, reference)
    expected = rivals.safe(colours, white, reference, MATRICES["cat16"].array, LOCUS)
    np.testing.assert_allclose(found, expected, atol=1e-6)


@pytest.mark.parametrize("degree", [1, "auto"])
def test_nothing_fails_under_the_papers_lights(degree):
    assert catcheck.run(["safe:cat16", "safe:cat02"], colours="locus", degree=degree).passed
    results = catcheck.run("safe:cat16", ["A", "P1000"], degree=degree, output="safe.h5")
    assert results.passed
    assert catcheck.load("safe.h5").totals == results.totals
    assert "safe:cat16" in catcheck.report("safe.h5", "safe.html").read_text("utf-8")


@pytest.mark.parametrize("observer", ["1964", "2015-2", "2015-10"])
def test_it_bends_to_the_locus_in_use(observer):
    assert catcheck.run("safe:cat16", "A", observer=observer, checks="xyz", step=1).passed


def test_around_two_step(outside_data):
    matrices = ["safe:two-step:cat02", "safe:two-step:cat16"]
    means = catcheck.accuracy(matrices, outside_data / "corresponding").means
    assert list(means.values()) == pytest.approx([6.246, 6.282], abs=5e-4)


def test_around_two_step_nothing_fails_at_any_degree():
    study = {"illuminants": ["A", "P400", "F11"], "colours": "locus", "degree": "0:1:0.25"}
    assert catcheck.run("safe:two-step:cat02", **study).passed
    assert not catcheck.run("two-step:cat02", **study).passed


def test_a_run_really_evaluates_it():
    found = catcheck.failures("safe:cat16", colours="icc-pcs", checks="xyz")
    assert len(found.arrays["value"]) == found.count > 0


def test_whites_that_it_cannot_take_are_undefined(command):
    with pytest.raises(catcheck.InputError, match="safe:bradford"):
        catcheck.adapt([1, 1, 1], "D65", "xy:0.30,0.66", "safe:bradford")
    lights = ["A", "xy:0.30,0.66"]
    results = catcheck.run("safe:bradford", lights, colours="locus")
    assert [pair["matrix"] for pair in results.undefined] == ["safe:bradford"]
    assert not results.passed


def test_it_has_no_volume_and_says_why(command):
    printed = command("run", "-m", "safe:cat16", "-i", "A", "--step", "1", "--volume")
    assert "not linear" in printed


def test_accuracy(outside_data):
    found = catcheck.accuracy(["safe:cat16", "safe:cat02"], outside_data / "corresponding")
    assert list(found.means.values()) == pytest.approx([6.505, 6.591], abs=5e-4)
