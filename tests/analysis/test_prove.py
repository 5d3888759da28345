"""`prove`, against expected values and against dense sampling in plain NumPy."""

import shlex

import colour
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.path import Path as Outline

import catcheck
import naive
from catcheck.analysis.prove import search
from catcheck.geometry.rgb import find_space
from catcheck_datasets.matrices import MATRICES, MATRIX_SETS
from finished_matrices import bradford
from helpers import blend, words

P = "polygon:0.317,0.291,0.429,0.353,0.5,0.481,0.455,0.468,0.405,0.442,0.355,0.406,0.307,0.36"
LAMPS, D65 = "cct:2700:6500,-0.02:0.02", "xy:0.3127,0.329"
SAFE_AT_CORNERS = "1.2446162 -0.0195865 -0.2250297; -0.921555 1.7744888 0.1470662; 0 0 1"
pytestmark = pytest.mark.filterwarnings("ignore:The matrix 'custom' looks like")


def verdicts(*arguments, **options):
    return [each["verdict"] for each in catcheck.prove(*arguments, **options).checks]


def polygon(xy):
    return "polygon:" + ",".join(map(repr, np.ravel(xy).tolist()))


@pytest.mark.parametrize(
    ("matrix", "check", "value", "source"),
    [
        ("cat02", "xyz", -0.1106735, (0.429, 0.353)),
        ("cat02", "hpe", -0.0168408, None),
        ("cat16", "xyz", -0.1554441, None),
        ("cat16", "hpe", -0.2821678, (0.5, 0.481)),
        ("bradford", "xyz", -2.4308044, None),
        ("hpe", "xyz", -0.1686697, None),
        (SAFE_AT_CORNERS, "xyz", -0.0013737, (0.38103, 0.32644)),
    ],
)
def test_the_worst_witness_and_its_command(matrix, check, value, source, command):
    witness = catcheck.prove(matrix, P, D65, checks=check).checks[0]["witness"]
    assert witness["value"] == pytest.approx(value, abs=1e-7)
    assert witness["source_xy"] == pytest.approx(source or witness["source_xy"], abs=1e-4)
    shown = command(*shlex.split(witness["command"])[1:], "--json")
    assert min(shown["XYZ" if check == "xyz" else check]) == pytest.approx(value, rel=1e-3)


def test_safe_corners_are_not_enough():
    corners = [f"xy:{x},{y}" for x, y in catcheck.prove("hpe", P).source]
    assert verdicts(SAFE_AT_CORNERS, corners, D65, checks="xyz") == ["proved"]
    assert verdicts(SAFE_AT_CORNERS, P, D65, checks="xyz") == ["refuted"]


@pytest.mark.parametrize(
    ("rows", "target", "check"),
    [
        ("0.38971 0.68898 -0.07868; -0.22981 1.18340 0.04641", P, "hpe"),
        ("1.2587252 -0.0224451 -0.2362801; -0.9247319 1.7704776 0.1542543", D65, "xyz"),
        ("0.9906074 0.2050108 -0.1956182; -0.8638474 1.6981062 0.1657412", P, "hpe"),
        ("1.0095143 0.0008408 -0.0103551; -0.0964395 1.0953398 0.0010997", P, "xyz"),
    ],
)
def test_matrices_on_the_brink_are_proved_despite_exact_zeros(rows, target, check):
    assert verdicts(f"{rows}; 0 0 1", P, target, checks=check) == ["proved"]


def test_exact_zeros_decide():
    safe = "daylight:5000"  # beside it, a white that is adapted to itself is no idle study
    assert verdicts("cat02", [D65, safe], D65) == ["proved"] * 2  # w = r, and the reds have Z = 0
    assert verdicts("two-step:cat02", [D65, safe], D65, degree=0.6) == ["proved"] * 2
    a_hair_away = [f"xy:0.3127,{y}" for y in ("0.32900000000001", "0.32899999999999")]
    assert verdicts("cat02", [*a_hair_away, safe], D65, checks="xyz") == ["refuted"]


def test_the_exception_is_never_proved():
    square = np.array([0.622, 0.252]) + 0.01 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    study = "1.1 0.6 0.1; 0.2 1.1 -0.8; 1.1 2.2 -0.5", polygon(square.round(3)), D65
    (found,) = catcheck.prove(*study, degree=0.03591, checks="xyz").checks
    assert found["verdict"] == "refuted"
    assert Outline(square).contains_point(found["witness"]["source_xy"], radius=-1e-3)
    assert verdicts(*study, degree=0.03, checks="xyz") == ["undecided"]


def test_a_search_that_does_not_end_is_undecided(monkeypatch):
    monkeypatch.setattr(search, "MAXIMUM_HALVINGS", 1)
    assert verdicts(SAFE_AT_CORNERS, P, D65, checks="xyz") == ["undecided"]


def test_a_white_with_no_positive_response():
    # The first response is X - Y / 2, which is exactly 0 at the first corner.
    proof = catcheck.prove("1 -0.5 0; 0 1 0; 0 0 1", "polygon:0.2,0.4,0.3,0.3,0.4,0.4")
    assert [(each["verdict"], each["witness"]) for each in proof.checks] == [
        ("undefined", None)
    ] * 2
    assert not proof.proved


def densely(xy):
    """Whites along the sides of a triangle or at a point, and some inside."""
    shares = np.linspace(0, 1, 1 if len(xy) == 1 else 25)[:, None, None]
    sides = (xy + shares * (np.roll(xy, -1, axis=0) - xy)).reshape(-1, 2)
    points = np.vstack([sides, (sides[::5] + xy.mean(axis=0)) / 2])
    return np.column_stack([points, 1 - points.sum(axis=1)]) / points[:, 1:]


def least_response(matrix, rows, source, target, degree, is_two_step):
    w, r = densely(source)[:, None] @ matrix.T, densely(target)[::2] @ matrix.T
    gains = 1 - degree + degree * r / w
    if is_two_step:
        e = matrix.sum(axis=1)
        gains = (degree * e / w + 1 - degree) / (degree * e / r + 1 - degree)
    samples = naive.locus("1931")
    cones = samples / samples.sum(axis=1, keepdims=True) @ matrix.T
    terms = ((rows @ np.linalg.inv(matrix))[:, None] * cones).reshape(-1, 3)
    return (gains.reshape(-1, 3) @ terms[(terms < -1e-14).any(axis=1)].T).min(initial=0)


@pytest.mark.parametrize("seed", range(30))
def test_nearly_critical_cases_against_dense_sampling(seed):
    """A triangle grows until sampling first finds a failure. The proof must change just there."""
    random = np.random.default_rng(seed)
    matrix = np.vstack([(0.3 * blend(seed) + 0.7 * MATRICES["fit-lamps"].array)[:2], [0, 0, 1]])
    check, is_two_step = ["xyz", "hpe"][seed % 2], seed % 3 == 0
    degree = round(random.uniform(0.4, 1), 2) if seed % 5 else 1
    centre = np.array([[0.33, 0.34]]) + random.uniform(-0.02, 0.02, 2)
    angles = random.uniform(0, 2 * np.pi) + np.array([0, 2, 4]) + random.uniform(-0.5, 0.5, 3)
    shape = np.column_stack([np.cos(angles), np.sin(angles)])

    def regions(size):
        return centre + size * shape, centre - size / 2 * shape if seed % 6 == 0 else centre

    def sampled(size):
        rows = np.eye(3) if check == "xyz" else naive.HPE
        return least_response(matrix, rows, *regions(size), degree, is_two_step)

    def decided(size):
        source, target = regions(size)
        target = polygon(target) if len(target) > 1 else tuple(target[0].tolist())
        spelling = "two-step:" * is_two_step + " ".join(map(repr, matrix.ravel().tolist()))
        return catcheck.prove(
            spelling, polygon(source), target, degree=degree, checks=check
        ).checks[0]

    safe, unsafe = 0, 0.16
    if sampled(unsafe) >= 0:
        assert decided(0.98 * unsafe)["verdict"] == "proved"
        return
    for _ in range(22):
        middle = (safe + unsafe) / 2
        safe, unsafe = (middle, unsafe) if sampled(middle) >= 0 else (safe, middle)
    refuted = decided(unsafe)
    assert refuted["verdict"] == "refuted"
    assert refuted["witness"]["value"] <= sampled(unsafe) + 1e-14
    assert decided(0.98 * safe)["verdict"] == "proved"


@pytest.mark.parametrize(
    ("kelvins", "duvs"),
    [((2700, 6500), (-0.02, 0.02)), ((1000, 50_000), (-0.05, 0)), ((5000, 5000), (0, 0.05))],
)
def test_a_range_lies_in_its_polygon_and_close_to_it(kelvins, duvs):
    corners = catcheck.prove("xyz", "cct:{}:{},{}:{}".format(*kelvins, *duvs)).source
    along = 1e6 / np.linspace(1e6 / kelvins[0], 1e6 / kelvins[1], 300)
    places = [(t, d) for t in along for d in duvs] + [(t, sum(duvs) / 2) for t in kelvins]
    edge = colour.UCS_uv_to_xy(colour.temperature.CCT_to_uv_Ohno2013(places))
    assert Outline(corners).contains_points(edge).all()
    sides = np.roll(corners, -1, axis=0) - corners
    offsets = edge[:, None] - corners
    shares = ((offsets * sides).sum(axis=-1) / (sides**2).sum(axis=-1)).clip(0, 1)
    assert np.linalg.norm(offsets - shares[..., None] * sides, axis=-1).min(axis=1).max() < 1e-4


def test_a_gamut_and_the_colours_that_fail_unadapted():
    (found,) = catcheck.prove(
        "bradford", D65, "icc-d50", colours="rgb:display-p3", checks="xyz"
    ).checks
    assert (found["witness"]["name"], round(found["witness"]["value"], 3)) == ("RGB 1 0 0", -0.105)
    assert verdicts("bradford", LAMPS, colours="rgb:srgb", checks="xyz") == ["proved"]
    in_rgb = " ".join(map(str, np.linalg.inv(find_space("srgb").to_xyz).ravel().tolist()))
    assert verdicts(in_rgb, "D50", D65, colours="rgb:srgb", checks="rgb:srgb") == ["proved"]
    (found,) = catcheck.prove("xyz", LAMPS, colours="icc-pcs", checks="xyz").checks
    assert (found["verdict"], found["already_negative"]) == ("proved", 13_441)
    assert verdicts("xyz", LAMPS, colours=-np.eye(3), checks="xyz") == ["undecided"]


def test_the_mixtures_beside_colours_that_are_left_out_count(command):
    # Some reds of ACEScg have Z < 0, and those next to them with Z = 0 fail.
    (found,) = catcheck.prove("bradford", "D75", colours="rgb:acescg", checks="xyz").checks
    assert (found["verdict"], found["witness"]["XYZ"][2]) == ("refuted", 0)
    assert verdicts("xyz", "D75", colours="rgb:acescg", checks="xyz") == ["proved"]
    (found,) = catcheck.prove("fit-lamps", LAMPS, checks="rgb:srgb").checks
    shown = command(*shlex.split(found["witness"]["command"])[1:], "--json")
    assert min(shown["responses"]["rgb:srgb"]) == pytest.approx(found["witness"]["value"], rel=1e-3)
    assert shown["negative"]["rgb:srgb"]


def test_other_transforms_and_checks():
    assert verdicts("fixed:1 0 0 0 1 0 0 0 2", LAMPS, checks="xyz") == ["proved"]
    assert verdicts("fixed:1 0 0 0 1 0 -0.01 0 1", LAMPS, checks="xyz") == ["refuted"]
    assert verdicts("safe:cat02", LAMPS, checks="sensor") == ["refuted"]
    assert verdicts("fit-nested", LAMPS, LAMPS, checks=["sensor", "hpe"]) == ["proved"] * 2


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"source": "polygon:0.3,0.3,0.4,0.4,0.4,0.3,0.3,0.4"}, "crosses"),
        ({"source": "polygon:0.3,0.3,0.4,0.4,0.35,0.35"}, "crosses"),
        ({"source": "polygon:0.3,0.3,0.7,0.4,0.3,0.4"}, r"leaves the .* at \(0.7, 0.4\)"),
        ({"source": "cct:1500:2000,0.02:0.05"}, "no real white"),
        ({"source": "polygon:0.3,0.3,0.4,0.4,0.3,0.3"}, "three different corners"),
        ({"source": "polygon:0.3,0.3,0.4"}, "x and y"),
        ({"source": "cct:6500:2700"}, "must rise"),
        ({"source": "cct:2700:6500:100,-0.02:0.02"}, "step.*both"),
        ({"source": [LAMPS, "A"]}, "alone"),
        ({"colours": "ces"}, "ces.*spectrum"),
        ({"checks": "ciecam02"}, "linear check"),
        ({"matrix": "safe:cat16"}, "linear transform"),
        ({"matrix": bradford}, "linear transform"),
    ],
)
def test_refusals(arguments, cause):
    with pytest.raises(catcheck.InputError, match=cause):
        catcheck.prove(**{"matrix": "cat02", "source": LAMPS} | arguments)


def test_a_grid_of_whites_is_its_single_whites():
    grid = catcheck.lights("cct:2700:3000:300,-0.01:0.01:0.02")
    names = ["cct:2700,-0.01", "cct:2700,0.01", "cct:3000,-0.01", "cct:3000,0.01"]
    assert grid == [catcheck.lights(name)[0] for name in names]
    with pytest.raises(catcheck.InputError, match="a step"):
        catcheck.run("cat02", LAMPS)


def test_fit_lamps_is_proved_for_every_rounding_of_d65():
    square = MATRICES["fit-lamps"].source.split()[-1]
    proof = catcheck.prove("fit-lamps", LAMPS, square)
    assert proof.proved
    roundings = catcheck.lights(["D65", "xyz:95.04,100,108.87", "xyz:95.047,100,108.883", D65])
    assert Outline(proof.target).contains_points([(w["x"], w["y"]) for w in roundings]).all()
    assert catcheck.run("fit-lamps", "cct:2700:6500:200,-0.02:0.02:0.01").passed
    assert "fit-lamps" in MATRIX_SETS["all"]


def test_a_fit_over_regions_is_proved_as_printed():
    found = catcheck.fit(require="hpe", illuminants=P, reference=P, starts=2)
    assert found.proved
    assert verdicts(found.matrix, P, P, checks="hpe") == ["proved"]


def test_a_fit_over_a_region_reaches_the_best_known(outside_data):
    data = outside_data / "corresponding"
    assert catcheck.fit(data, ["xyz", "hpe"], P, reference=D65, starts=3).error < 6.8335


def test_the_command(command):
    text = command("prove", "cat02", "--from", LAMPS, "--plot", "proof.png", status=1)
    assert "not safe" in text.splitlines()[0]
    assert "catcheck adapt" in text
    assert "0.0001" in text  # the padding of the range
    assert len(text.splitlines()) <= 25
    assert "Proved" in words(command("prove", "fit-lamps", "--from", LAMPS))
    printed = command("prove", "fit-lamps", "--from", LAMPS, "--json")
    assert (printed["proved"], len(printed["target"])) == (True, 1)


def test_the_figures():
    axes = catcheck.plot(catcheck.prove(SAFE_AT_CORNERS, P, D65), Figure().subplots())
    labels = {text.get_text() for text in axes.get_legend().get_texts()}
    assert labels >= {"Planckian locus", "fails", "no failure found", "witness"}
    results = catcheck.run("cat02", "cct:3000:6000:1000,-0.01:0.01:0.01", output="grid.h5")
    axes = catcheck.plot(catcheck.load("grid.h5"), Figure().subplots())
    shares = 100 * results.arrays["locus_failed"][:, 0, 0].reshape(4, 3).T / 942
    assert np.allclose(axes.collections[0].get_array(), shares)
    assert "over CCT and Duv" in catcheck.report("grid.h5", "grid.html").read_text("utf-8")
