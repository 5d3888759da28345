"""`nearest:`, against expected values and against SciPy's solver."""

import numpy as np
import pytest
import scipy.optimize

import catcheck
import naive
from catcheck_datasets.matrices import MATRICES
from helpers import blend, words

LAB = np.array([[0, 116, 0], [500, -500, 0], [0, 200, -200]])
EXPECTED = {
    ("cat16", "A", "D65"): "0.8507120 -0.1010592 0.3287018 -0.1162838 1.1072383 0.0576150 "
    "-0.0420689 0.1165339 2.8622225",
    ("cat02", "A", "D65"): "0.8416590 -0.1092155 0.3795757 -0.1300929 1.0908557 0.1462940 "
    "-0.0216508 0.0620744 2.9522457",
    ("bradford", "D65", "D50"): "1.0403138 0.0194261 -0.0403603 0.0270627 0.9811887 -0.0063461 "
    "0.0000100 0.0000100 0.7578585",
}


@pytest.mark.parametrize("case", EXPECTED)
def test_the_matrix(case):
    name, *whites = case
    found = catcheck.adapt(None, *whites, f"nearest:{name}", whites="printed").transform
    assert found.ravel() == pytest.approx(np.array(EXPECTED[case].split(), float), abs=1e-7)


def by_scipy(finished, white):
    """Lawson and Hanson's reduction of a least-distance problem to non-negative least squares."""
    rows, colours = np.vstack([np.eye(3), naive.HPE]), naive.locus("1931")
    colours = colours / colours.sum(axis=1, keepdims=True)
    before, back = LAB / white, np.linalg.inv(LAB / (finished @ white))
    normals = np.einsum("ri,sj->rsij", rows @ back, (colours @ before.T)[:, 1:]).reshape(-1, 6)
    bounds = (1e-5 * np.abs(rows).sum(axis=1)[:, None] - rows @ finished @ colours.T).ravel()
    system = np.vstack([normals.T, bounds])
    residual = system @ scipy.optimize.nnls(system, np.eye(7)[6])[0] - np.eye(7)[6]
    return finished + back @ (-residual[:6] / residual[6]).reshape(3, 2) @ before[1:]


@pytest.mark.filterwarnings("ignore:The matrix")
@pytest.mark.parametrize("seed", range(25))
def test_against_scipy_and_after_rounding(seed):
    random = np.random.default_rng(seed)
    matrix = MATRICES["bradford"].array if seed % 5 == 0 else blend(seed)
    white, reference = np.exp(random.uniform([-0.2, 0, -1.5], [0.2, 0, 0.8], (2, 3)))
    degree = random.choice([1, 0.7, 0.01])
    ends = tuple(white.tolist()), tuple(reference.tolist())
    spelling = "nearest:" + " ".join(map(repr, matrix.ravel().tolist()))
    found = catcheck.adapt(None, *ends, spelling, degree=degree).transform
    plain = naive.transform(matrix, white, reference, degree)
    assert found == pytest.approx(by_scipy(plain, white), abs=1e-7)
    assert found @ white == pytest.approx(plain @ white, abs=1e-13)
    for rounded in (found.astype(np.float32), found.round(7), (found * 65536).round() / 65536):
        assert (np.vstack([np.eye(3), naive.HPE]) @ rounded @ naive.locus("1931").T).min() > 0


def test_the_errors(outside_data):
    names = ["nearest:cat02", "nearest:cat16", "nearest:two-step:cat02", "nearest:two-step:cat16"]
    means = catcheck.accuracy(names, outside_data / "corresponding").means
    assert list(means.values()) == pytest.approx([6.909, 6.994, 6.476, 6.489], abs=5e-4)


def test_it_is_counted_and_has_a_worst_case_and_a_volume():
    results = catcheck.run(["nearest:cat16", "nearest:two-step:bradford"], volume=True)
    assert results.passed
    assert {case["value"] for case in results.worst} == {0}
    assert {share["largest_percent"] for share in results.volume} == {0}
    assert not catcheck.run("nearest:cat16", "A", colours="icc-pcs").passed  # imaginary colours


def test_a_sweep_and_equal_whites():
    assert catcheck.run("nearest:cat02", "led", reference="led", degree="0:1:0.5", step=1).passed
    assert (catcheck.adapt(None, "A", "A", "nearest:cat16").transform == np.eye(3)).all()


def test_around_a_finished_matrix():
    plain = catcheck.adapt(None, "A", "D65", "cat16").transform
    spelling = "nearest:fixed:" + " ".join(map(repr, plain.ravel().tolist()))
    found, expected = (catcheck.adapt(None, "A", "D65", m) for m in (spelling, "nearest:cat16"))
    assert found.transform == pytest.approx(expected.transform)
    assert catcheck.run(spelling, "A").passed
    assert catcheck.prove(spelling, "A").proved


def test_where_there_is_none_the_pair_is_undefined():
    beyond_hpe = "xy:0.02,0.01"  # its first cone response is negative
    results = catcheck.run("nearest:xyz", "A", reference=["D65", beyond_hpe], colours="locus")
    assert [pair["reference"] for pair in results.undefined] == [beyond_hpe]
    assert not results.passed
    with pytest.raises(catcheck.InputError, match="no matrix keeps"):
        catcheck.adapt(None, "A", beyond_hpe, "nearest:xyz")
    assert catcheck.prove("nearest:xyz", "A", beyond_hpe).checks[0]["verdict"] == "undefined"


def test_its_certificates(command):
    found = catcheck.inspect("nearest:cat16", ["A", "P1000"])
    adapted = [row for row in found.lights if row["check"] != "sensor"]
    assert all(row["safe"] and 0.999e-5 < row["margin"] < 2e-5 for row in adapted)
    text = words(command("inspect", "nearest:cat16", "-i", "A", "--plot", "a.png"))
    assert "is safe for xyz" in text
    assert "moves all colours" in text
    assert "safe at degree 1" in words(command("inspect", "nearest:cat16", "-i", "A", "--details"))
    assert catcheck.prove("nearest:cat16", ["A", "F11"], ["D65", "D50"]).proved
    with pytest.raises(catcheck.InputError, match="listed lights only"):
        catcheck.prove("nearest:cat16", "cct:2700:6500")


@pytest.mark.parametrize("matrix", ["nearest:safe:cat16", "safe:nearest:cat16"])
def test_it_goes_with_linear_transforms_only(matrix):
    with pytest.raises(catcheck.InputError, match="cannot go before"):
        catcheck.run(matrix)
