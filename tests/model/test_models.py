"""The checks on appearance models, against expected counts, plain NumPy and colour-science."""

import colour
import numpy as np
import pytest

import catcheck
import naive
from catcheck_datasets.matrices import HPE
from finished_matrices import CSS_D65_TO_D50, bradford
from helpers import assert_same_counts, blend

MODELS = ["ciecam02", "cam16", "ciecam16", "hellwig2022"]
WHITE = np.array([109.85, 100, 35.585])
LIGHT = "xyz:109.85,100,35.585"


def counts(results):
    return [(row["illuminants_failed"], row["failed"]) for row in results.totals]


@pytest.mark.parametrize(
    ("degree", "expected"),
    [(1, [(35, 3963), (35, 743_587)]), ("auto", [(34, 3594), (34, 693_459)])],
)
def test_only_ciecam02_fails_under_the_papers_lights(degree, expected):
    assert counts(catcheck.run(checks="ciecam02", degree=degree)) == expected
    results = catcheck.run(checks=MODELS[1:], degree=degree)
    assert (results.axes["matrix"], results.passed) == (["cat16"], True)


@pytest.mark.parametrize(
    ("model", "colours", "negative"),
    [
        ("ciecam02", "icc-pcs", 5136),
        ("cam16", "icc-pcs", 4720),
        ("ciecam16", "icc-pcs", 8777),
        ("hellwig2022", "icc-pcs", 2695),
        ("cam16", "rgb:aces2065-1", 179),
    ],
)
def test_imaginary_colours_break_every_model(model, colours, negative):
    assert len(catcheck.failures(checks=model, colours=colours).arrays["value"]) == negative


def test_failures_says_whether_lightness_or_chroma_is_undefined():
    channels = list(catcheck.failures(checks="ciecam02", colours="icc-pcs").arrays["channel"])
    assert channels.count("chroma") == 2107
    assert set(channels) <= {"lightness", "chroma", "lightness and chroma"}
    real = catcheck.failures(illuminants="xy:0.435,0.215", checks="ciecam02", top=942).colours
    assert any("417" in each["name"] and "chroma" in each["channel"] for each in real)


def test_the_adapting_luminance_matters():
    plan = {"degree": "auto", "adapting_luminance": 10, "colours": "optimal", "whites": "printed"}
    assert counts(catcheck.run(None, "P100", checks="ciecam02", **plan)) == [(1, 14_503)]


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("luminance", [0.5, 64, 3000])
def test_the_kernel_agrees_with_plain_numpy(model, luminance):
    xyz = np.random.default_rng(0).normal(0.3, 1, (3000, 3)) ** 3
    matrix = blend(3)
    adapted = xyz @ naive.transform(matrix, WHITE / 100, np.ones(3), 0.8).T
    rows = HPE if model == "ciecam02" else matrix / matrix.sum(axis=1, keepdims=True)
    lightness, chroma = naive.model_sums(model, adapted @ rows.T, luminance)
    expected = (lightness < 0) | (chroma <= 0)
    plan = {"colours": 100 * xyz, "degree": 0.8, "adapting_luminance": luminance}
    found = catcheck.failures(matrix, LIGHT, checks=model, **plan)
    assert found.count == expected.sum() > 0
    np.testing.assert_array_equal(found.mask, expected)
    values = np.minimum(lightness, chroma)[expected]
    np.testing.assert_allclose(found.arrays["value"], values, rtol=1e-6, atol=1e-5)


@pytest.mark.parametrize("model", ["CIECAM02", "CAM16", "CIECAM16", "Hellwig2022"])
def test_the_signs_agree_with_colour_science(model):
    """It gives J the sign of A. Its C changes sign with J and with the denominator."""
    xyz = np.random.default_rng(1).uniform(-30, 100, (3000, 3))
    with np.errstate(all="ignore"):
        theirs = getattr(colour, f"XYZ_to_{model}")(xyz, WHITE, 64, 20, discount_illuminant=True)
    undefined = (theirs.J < 0) | (theirs.C < 0)
    mask = catcheck.failures(None, LIGHT, colours=xyz, checks=model.lower()).mask
    np.testing.assert_array_equal(mask, undefined)
    assert mask.any()


def test_pruning_changes_no_count_and_the_kernel_agrees_with_a_listing():
    matrices = [*map(blend, range(4)), [[1.2, 0.3, -0.5], [-1.5, 2.6, -0.1], [0.1, -0.3, 1.2]]]
    plan = {"colours": "optimal", "checks": [*MODELS, "xyz"], "step": 1, "tolerance": 0.1}
    lights = ["A", "F11", "planck:30000"]
    pruned = catcheck.run(matrices, lights, **plan)
    assert_same_counts(pruned, catcheck.run(matrices, lights, **plan, prune=False))
    listed = catcheck.failures(matrices, lights, **plan)
    assert len(listed.arrays["value"]) == listed.count
    assert set(listed.arrays["check"]) == {*MODELS, "xyz"}


def test_a_model_with_another_matrix_is_marked(command):
    arguments = "run", "-i", "A", "--check", "cam16", "--check", "ciecam02", "--colours", "locus"
    rows = command(*arguments, "--json")["totals"]
    standard = {(row["matrix"], row["check"]) for row in rows if row["standard_model"]}
    assert (len(rows), standard) == (4, {("cat16", "cam16"), ("cat02", "ciecam02")})
    assert "cat02 (not the standard model)" in command(*arguments)


@pytest.mark.parametrize("transform", [f"fixed:{CSS_D65_TO_D50}", bradford])
def test_cam16_needs_a_cone_matrix(transform):
    with pytest.raises(catcheck.InputError, match="cam16"):
        catcheck.run(transform, "A", checks="cam16")


def test_adapt_gives_the_appearance_or_why_there_is_none(command):
    found = catcheck.adapt([[20, 30, 10], [-5, -5, -5]], LIGHT, "D65").appearance["cam16"]
    theirs = colour.XYZ_to_CAM16([20, 30, 10], WHITE, 64, 20, discount_illuminant=True)
    assert [found[key][0] for key in "JCh"] == pytest.approx([theirs.J, theirs.C, theirs.h])
    assert np.isnan([found["J"][1], found["C"][1]]).all()
    assert found["undefined"].tolist() == ["", "lightness and chroma"]
    arguments = "adapt", "30.6", "2.38", "155.3", "--from", "P1000", "--to", "D65"
    assert "J is undefined" in command(*arguments)
    appearance = command(*arguments, "--json")["appearance"]
    assert appearance["ciecam02"]["J"] is None
    assert appearance["cam16"]["J"] > 0
