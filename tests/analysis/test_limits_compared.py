"""The solids of several lights, under one reference."""

import functools
import itertools
import json
from pathlib import Path

import numpy as np
import pandas
import pytest
from matplotlib.figure import Figure
from scipy.optimize import linprog
from scipy.spatial import ConvexHull
from scipy.stats import qmc

import catcheck
import naive
from helpers import words

colour = naive.colour
LAMPS = ["D65", "A", "F11"]
QUICK = ["--lightness", "50", "--step", "5"]
CAT02 = colour.adaptation.CAT_CAT02
# It keeps no white, and takes blue below Y = 0 and so yellow above the white's Y.
SKEW = np.array([[1, -0.3, 0.1], [0.1, 1.2, -0.3], [-0.2, 0.1, 1]])


def fixed(matrix):
    return "fixed:" + " ".join(map(str, np.ravel(matrix)))


def weights(light, step=1):
    return naive.weights(*naive.spectrum(light), step=step)


def to_d65(light, step=1):
    white, reference = (weights(each, step).sum(axis=0) for each in (light, "D65"))
    return np.linalg.inv(CAT02) @ np.diag(CAT02 @ reference / (CAT02 @ white)) @ CAT02


@functools.cache
def lamps(matrix):
    return catcheck.limits(LAMPS, matrix=matrix, lightness=50, space="CAM16-UCS").to_dict()[
        "solids"
    ]


@pytest.mark.parametrize(
    ("matrix", "key", "expected"),
    [
        (None, "lab_volume", [2_287_300, 2_322_100, 2_097_200]),
        ("cat02", "lab_volume", [2_287_300, 2_103_900, 1_954_100]),
        ("cat16", "lab_volume", [2_287_300, 2_217_700, 2_032_300]),
        (None, "ucs_volume", [505_800, 478_100, 476_100]),
        ("cat16", "ucs_volume", [505_800, 478_100, 476_100]),  # as CAM16 itself adapts so
    ],
)
def test_volumes_against_a_mesh_of_bands(matrix, key, expected):
    assert [each[key] for each in lamps(matrix)] == pytest.approx(expected, rel=1e-3)
    ratios = [each[f"relative_{key}"] for each in lamps(matrix)]
    assert ratios == pytest.approx(np.divide(expected, expected[0]), rel=1e-3)


@pytest.mark.parametrize("matrix", [None, SKEW, [[1, 0, 0], [0, 0, 1], [0, 1, 0]]])
def test_adapted_sections_meet_a_linear_programme(matrix):
    options = {"reference": "D65", "lightness": [0, 1, 50, 99, 100], "step": 5}
    (solid,) = catcheck.limits(
        "D75", matrix="cat02" if matrix is None else fixed(matrix), **options
    ).solids
    finished = to_d65("D75", 5) if matrix is None else np.array(matrix)
    adapted = weights("D75", 5) @ finished.T
    unadapted = catcheck.limits("D75", lightness=50, step=5)
    assert solid.volume == pytest.approx(abs(np.linalg.det(finished)) * unadapted.volume)
    assert solid.lowest == pytest.approx(100 * np.minimum(adapted, 0).sum(axis=0))
    # With Y and Z exchanged, the lowest face is level, and its section is given as one point.
    for plane in solid.planes[int(finished[1, 1] == 0) :]:
        vertices = plane["XYZ"] / 100
        assert naive.lightness(vertices[:, 1]) == pytest.approx(plane["lightness"], abs=1e-9)
        for angle in np.arange(0.1, 6.3, 0.9):
            direction = np.array([np.cos(angle), 0, np.sin(angle)])
            level = {"A_eq": 1e3 * adapted[None, :, 1], "b_eq": 1e3 * vertices[:1, 1]}
            best = linprog(-1e3 * adapted @ direction, **level, bounds=(0, 1))
            assert (vertices @ direction).max() == pytest.approx(-best.fun / 1e3, abs=1e-7)


def test_a_solid_that_reaches_below_black_and_above_white():
    options = {"reference": "xyz:1,1,1", "matrix": fixed(SKEW), "lightness": 50, "step": 40}
    (solid,) = catcheck.limits("A", **options).solids
    adapted = weights("A", 40) @ SKEW.T
    corners = np.array(list(itertools.product([0, 100], repeat=len(adapted)))) @ adapted
    assert corners[:, 1].min() < -1 and corners[:, 1].max() > 101
    low, high = np.array([-60, -700, -300]), np.array([120, 600, 500])
    lab = qmc.scale(qmc.Sobol(3, seed=0).random(2**22), low, high)
    xyz = 100 * colour.Lab_to_XYZ(lab, colour.XYZ_to_xy(solid.white))
    inside = solid.contains(xyz)
    assert solid.lab_volume == pytest.approx(inside.mean() * np.prod(high - low), rel=2e-3)
    faces = ConvexHull(corners).equations
    assert (
        inside[:20_000] == ((xyz[:20_000] @ faces[:, :3].T + faces[:, 3]) < 0).all(axis=1)
    ).all()


def test_a_plane_that_misses_the_solid_is_empty(command):
    options = ["-m", fixed(np.eye(3) / 2), "--lightness", "50,90", "--step", 5, "--hue", 40]
    (solid,) = command("limits", *options, "--json")["solids"]
    assert [bool(plane["XYZ"]) for plane in solid["planes"]] == [True, False]
    assert solid["max_chroma"][1]["chroma"] == 0
    assert "50.00" in command("limits", *options, "--details", "--plot", "half.png")


def test_vertices_in_cam16_ucs_are_those_of_the_planes_of_lightness(command):
    solid = command("limits", "-i", "A", *QUICK, "--space", "cam16-ucs", "--json")
    (plane,) = solid["planes"]
    seen = colour.XYZ_to_CAM16(plane["XYZ"], solid["white"], 64, 20, discount_illuminant=True)
    expected = colour.JMh_CAM16_to_CAM16UCS(np.column_stack([seen.J, seen.M, seen.h]))
    assert np.array(plane["CAM16-UCS"]) == pytest.approx(expected)
    assert np.ptp(expected[:, 0]) > 1
    assert f"{solid['ucs_volume']:,.0f}" in command(
        "limits", "-i", "A", *QUICK, "--space", "CAM16-UCS"
    )


def test_where_cam16_is_undefined_there_is_no_number():
    options = {"reference": "A", "lightness": [0, 50], "step": 5, "space": "CAM16-UCS"}
    found = catcheck.limits("planck:20000", **options)
    (solid,) = found.to_dict()["solids"]
    assert solid["ucs_volume"] is None and solid["lab_volume"] > 0
    assert [None] * 3 in solid["planes"][0]["CAM16-UCS"]
    assert "CAM16 is undefined" in found._repr_html_()
    with pytest.raises(catcheck.InputError, match="no mesh"):
        catcheck.limits("planck:20000", **options, output="solid.ply")


def test_only_adapted_solids_leave_the_real_colours():
    def flags(solids):
        return [(each["has_imaginary"], each["has_negative"]) for each in solids]

    assert flags(lamps(None)) == [(False, False)] * 3
    assert flags(lamps("cat02")) == [(False, False), (True, True), (True, True)]
    cured = catcheck.limits("A", matrix="nearest:cat02", lightness=50, step=5)
    assert flags(cured.to_dict()["solids"]) == [(True, False)]


@pytest.mark.parametrize(("reference", "is_marked"), [(None, False), ("D65", True)])
def test_the_figure_marks_what_is_imaginary(reference, is_marked):
    found = catcheck.limits(["A", "planck:20000"], reference=reference, lightness=20, space="Lab")
    _, names = catcheck.plot(found, Figure().subplots()).get_legend_handles_labels()
    assert {each.name for each in found.solids} <= set(names)
    assert len(names) == 2 + is_marked


def test_defaults_and_the_shape_of_the_json(command):
    def solids(*options):
        return command("limits", "-i", "A", *QUICK, *options, "--json")["solids"]

    (solid,) = solids("--reference", "D65", "-m", "cat02")
    assert solids("--reference", "D65") == solids("-m", "cat02") == [solid]
    assert solids("-m", "two-step:cat02")[0]["lab_volume"] == pytest.approx(solid["lab_volume"])
    assert solids("-m", fixed(to_d65("A", 5)))[0]["lab_volume"] == pytest.approx(
        solid["lab_volume"]
    )
    assert (solid["relative_to"], solids("--reference", "icc-d50")[0]["relative_to"]) == (
        "D65",
        "A",
    )
    alone = command("limits", "-i", "A", *QUICK, "--json")
    assert set(alone) == {"name", "white", "volume", "lab_volume", "space", "observer", "planes"}
    assert alone.items() <= solids("-i", "C")[0].items()


def test_the_screen_the_files_and_the_chroma(command):
    options = ["limits", "-i", "A", "-i", "C", "--reference", "D65", *QUICK, "--space", "Lab"]
    printed = command(*options, "--json", "-o", "solids.json")
    assert json.loads(Path("solids.json").read_text("utf-8")) == printed
    screen = words(command(*options, "--hue", 90, "-o", "solids.csv", "--plot", "solids.svg"))
    table = pandas.read_csv("solids.csv")
    for solid in command(*options, "--hue", 90, "--json")["solids"]:
        name, chroma = solid["name"], solid["max_chroma"][0]["chroma"]
        assert f"{name} {solid['lab_volume']:,.0f} {solid['relative_lab_volume']:.1%}" in screen
        assert f"{name} 50 90 {chroma:.2f}" in screen
        rows = table[table.illuminant == name][["L", "a", "b"]].to_numpy()
        assert rows == pytest.approx(np.array(solid["planes"][0]["Lab"]))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["-m", "safe:cat02"], "linear"),
        (["-m", "py:numpy:add"], "linear|function"),
        (["-m", "paper"], "One matrix"),
        (["-i", "C", "-m", fixed(SKEW)], "exactly one light"),
        (["-m", fixed(1000 * SKEW)], "times as large"),
        (["-m", fixed(-SKEW)], "no CIELAB"),
        (["--reference", "xy:0.73,0.27"], "response of"),
        (["--reference", "led"], "one light"),
        (["-i", "icc-d50"], "white alone"),
        (["-i", "C", "-o", "solids.ply"], "one solid"),
        (["-i", "C", "--inside", "munsell"], "--inside"),
        (["-m", "cat16", "--inside", "munsell"], "--inside"),
        (["-m", "cat16", "--locus"], "--locus"),
        (["-i", "planck:2000:6000:100", "--plot", "many.png"], "lights apart"),
    ],
)
def test_what_is_refused(options, cause, command):
    with pytest.raises(catcheck.InputError, match=cause):
        command("limits", "-i", "A", *QUICK, *options)
