import collections
import itertools
import json
from pathlib import Path

import numpy as np
import pandas
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import ConvexHull
from scipy.stats import qmc

import catcheck
import naive
from helpers import words

colour = naive.colour
NM = np.arange(380.0, 781.0)


def lines(*wavelengths):
    return colour.SpectralDistribution(np.isin(NM, wavelengths) * 1.0, NM)


def light_and_weights(light, **options):
    spectrum = naive.spectrum(light) if isinstance(light, str) else (NM, light.values)
    return catcheck.limits(light, **options), naive.weights(*spectrum, step=options.get("step", 1))


def assert_exact(solid, weights):
    angles = np.random.default_rng(0).uniform(0, 2 * np.pi, 60)
    # Sections have long, nearly straight sides along the axes, where errors would hide.
    angles = np.append(angles, np.add.outer(np.arange(4) * np.pi / 2, [-1e-3, 0, 1e-3]))
    for plane in solid.planes:
        vertices = plane["XYZ"] / 100
        assert naive.lightness(vertices[:, 1]) == pytest.approx(plane["lightness"], abs=1e-12)
        for direction in np.column_stack([np.cos(angles), 0 * angles, np.sin(angles)]):
            expected = naive.support(weights, vertices[0, 1], direction)
            assert (vertices @ direction).max() == pytest.approx(expected, abs=1e-10)
        x, z = (np.roll(vertices, -1, axis=0) - vertices)[:, ::2].T
        assert (x * np.roll(z, -1) - z * np.roll(x, -1)).min() > -1e-13  # it only turns left
        assert solid.contains(plane["XYZ"][::7]).all()


@pytest.mark.parametrize(
    "light",
    ["D65", "FL11", "HP1", lines(550), lines(450, 600), lines(660, 700, 720), lines(440, 545, 610)],
)
def test_sections_meet_the_support_function(light):
    assert_exact(*light_and_weights(light, lightness=[0, 0.01, 1, 8, 30, 50, 76, 99, 99.99, 100]))


@settings(max_examples=20)
@given(st.integers(0, 2**32))
def test_spiky_spectra(seed):
    random = np.random.default_rng(seed)
    power = random.choice([0, 1e-12, 1e-3]) + (random.random(401) < 0.03) * random.random(401)
    light = colour.SpectralDistribution(power, NM)
    assert_exact(*light_and_weights(light, lightness=random.uniform(0, 100, 3)))


def test_volumes():
    solid = catcheck.limits("D65")
    assert solid.volume == pytest.approx(0.433510, abs=5e-7)
    with pytest.warns(catcheck.InputWarning, match="too coarse"):
        coarse, weights = light_and_weights("FL11", step=10)
    triples = np.array(list(itertools.combinations(weights, 3)))
    assert coarse.volume == pytest.approx(np.abs(np.linalg.det(triples)).sum(), rel=1e-12)
    for flat in (lines(550), lines(450, 600), lines(660, 700, 720)):
        assert (catcheck.limits(flat).volume, catcheck.limits(flat).lab_volume) == (0, 0)


@pytest.mark.parametrize("light", ["D65", "HP1", lines(440, 545, 610)])
def test_lab_volume_against_counting_cells(light):
    solid = catcheck.limits(light)
    low, high = np.array([0, -250, -200]), np.array([100, 250, 200])
    lab = qmc.scale(qmc.Sobol(3, seed=0).random(2**21), low, high)
    inside = solid.contains(100 * colour.Lab_to_XYZ(lab, colour.XYZ_to_xy(solid.white)))
    assert solid.lab_volume == pytest.approx(inside.mean() * np.prod(high - low), rel=1e-3)


def test_contains_agrees_with_the_hull_of_all_corners():
    solid, weights = light_and_weights("A", step=40)
    hull = ConvexHull(np.array(list(itertools.product([0, 100], repeat=len(weights)))) @ weights)
    random = np.random.default_rng(0)
    on_faces = np.einsum(
        "fk,fka->fa", random.dirichlet(np.ones(3), len(hull.simplices)), hull.points[hull.simplices]
    )
    for distance, expected in ((0, True), (9e-7, True), (1.8e-6, False)):
        assert (solid.contains(on_faces + distance * hull.equations[:, :3]) == expected).all()
    points = random.uniform(-5, 115, (20_000, 3)) * [1, 1, 0.4]
    heights = (points @ hull.equations[:, :3].T + hull.equations[:, 3]).max(axis=1)
    assert solid.contains(points).tolist() == (heights < 0).tolist()


def test_black_white_and_flat_solids():
    for light in ("D65", lines(550), lines(450, 600)):
        solid = catcheck.limits(light, lightness=50)
        assert solid.contains(np.outer([0, 0.5, 1], solid.white)).all()
        assert not solid.contains([1.0000001 * solid.white, [0, -2e-6, 0], [1e-4, 0, 0]]).any()
    assert not solid.contains(solid.white / 2 + [1e-4, 0, 0])


def test_twelve_munsell_colours_lie_outside(command):
    real = [xyy for _, xyy in colour.notation.datasets.munsell.MUNSELL_COLOURS_REAL]
    np.savetxt("munsell.csv", real, delimiter=",", header="x,y,Y", comments="")
    found = command("limits", "-i", "C", "--inside", "munsell.csv", "--json")
    assert (found["inside"], found["outside"]) == (2722, 12)
    Path("lab.csv").write_text("L,a,b\n100,0,0\n100,0,1\n")
    assert "number 2" in command("limits", "-i", "A", "--inside", "lab.csv")


@pytest.mark.parametrize("space", ["Lab", "Luv"])
def test_largest_chroma_is_on_the_boundary_and_nothing_lies_beyond(space):
    solid = catcheck.limits("D65", lightness=50, space=space)
    levels, hues = np.meshgrid([3, 50.5, 97], np.arange(0, 360, 3.0))
    chroma = solid.max_chroma(levels, hues)

    def inside(c):
        values = np.stack([levels, c * np.cos(np.radians(hues)), c * np.sin(np.radians(hues))], -1)
        to_xyz = getattr(colour, f"{space}_to_XYZ")
        return solid.contains(100 * to_xyz(values, colour.XYZ_to_xy(solid.white)))

    assert inside(chroma - 1e-3).all()
    assert not any(inside(chroma + more).any() for more in (0.01, 1, 5, 20, 50))
    assert solid.max_chroma([0, 100], 90).tolist() == [0, 0]


def test_largest_chroma_takes_hues_in_any_order_and_turn():
    solid = catcheck.limits("A", lightness=50, step=5, space="LCh")
    _, chroma, hues = solid.planes[0]["LCh"].T
    assert (solid.max_chroma(50, hues) > chroma - 1e-6).all()  # a hue straight through a vertex
    levels = np.random.default_rng(0).permutation(np.linspace(1, 99, 300))
    hues = np.resize([0, 360, -360, -1e-20, 95, -265, 180, 359.999], 300)
    singly = [float(solid.max_chroma(*each)) for each in zip(levels, hues % 360, strict=True)]
    assert solid.max_chroma(levels, hues) == pytest.approx(singly, abs=1e-6)
    assert min(singly) > 0
    assert solid.max_chroma([], []).shape == (0,)


@pytest.mark.parametrize("space", ["XYZ", "xyY", "u′v′", "LCh"])
def test_files(space, command):
    options = ["--lightness", "2:100:2", "--step", "5", "--space", space]
    printed = command("limits", *options, "--json", "-o", "solid.json")
    assert json.loads(Path("solid.json").read_text("utf-8")) == printed
    command("limits", *options, "-o", "solid.csv")
    assert b"\r" not in Path("solid.csv").read_bytes()
    expected = np.vstack([plane[printed["space"]] for plane in printed["planes"]])
    assert pandas.read_csv("solid.csv").iloc[:, 2:].to_numpy() == pytest.approx(expected)
    command("limits", *options, "-o", "solid.ply")
    rows = [
        row.split()
        for row in Path("solid.ply").read_text("utf-8").split("end_header\n")[1].splitlines()
    ]
    points = np.array([row for row in rows if len(row) == 3], float)
    faces = np.array([row[1:] for row in rows if len(row) == 4], int)
    edges = collections.Counter((f[k - 1], f[k]) for f in faces.tolist() for k in range(3))
    assert all(count == edges[end, start] == 1 for (start, end), count in edges.items())
    assert len(points) - len(edges) // 2 + len(faces) == 2
    volume = np.linalg.det(points[faces]).sum() / 6
    known = {"XYZ": 1e6 * printed["volume"], "LCh": printed["lab_volume"]}
    assert 0 < volume == pytest.approx(known.get(space, volume), rel=0.01)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"illuminant": "icc-d50"}, "white alone"),
        ({"illuminant": "planck:2000:3000:1"}, "Too many lights"),
        ({"lightness": 100.5}, "from 0 to 100"),
        ({"space": "hsv"}, "Unknown space"),
        ({"step": 0.01}, "Too many"),
        ({"output": "solid.obj"}, "must end in"),
        ({"illuminant": lines(550), "output": "solid.ply"}, "flat"),
        ({"illuminant": lines(700), "space": "Lab"}, "no CIELAB"),
    ],
)
def test_bad_input(options, cause):
    with pytest.raises(catcheck.InputError, match=cause):
        catcheck.limits(**options)


def test_the_locus_and_its_mixtures(command):
    locus = catcheck.spectrum_locus("xyz:100,100,100")
    assert locus.xy[locus.wavelengths == 520][0] == pytest.approx([0.0743, 0.8338], abs=5e-5)
    assert locus.uv[locus.wavelengths == 700][0] == pytest.approx([0.6234, 0.5065], abs=5e-5)
    assert locus.Lab[locus.wavelengths == 555][0, 0] == pytest.approx(100)

    def magenta_chroma(lab):
        _, chroma, hue = colour.Lab_to_LCHab(lab).T
        return chroma[(hue > 330) & (hue < 355)].max(initial=0)

    assert magenta_chroma(locus.mixtures_Lab) > 100 > 20 > magenta_chroma(locus.Lab)
    assert command("limits", "-i", "icc-d50", "--locus", "--observer", "1964", "--json")["Lab"]
    assert "520 0.0743, 0.8338" in words(command("limits", "--locus"))


def test_the_screen_shows_the_volume_and_the_chroma(command):
    assert "0.43351" in command("limits")
    (row,) = command("limits", "--lightness", "50", "--hue", "40", "--json")["max_chroma"]
    assert f"50 40 {row['chroma']:.2f}" in words(
        command("limits", "--lightness", "50", "--hue", "40")
    )


def test_details_give_the_solid_as_well_as_the_chroma(command):
    options = ["--lightness", "50", "--hue", "45"]
    brief, whole = command("limits", *options), command("limits", *options, "--details")
    assert ("120.83" in brief, "0.43351" in brief) == (True, False)
    assert ("120.83" in whole, "0.43351" in whole) == (True, True)


def test_a_data_frame_is_read_by_its_headings():
    lab = pandas.DataFrame({"L": [50, 50], "a": [0, 150], "b": [0, 0]})
    assert catcheck.limits(lightness=50).contains(lab).tolist() == [True, False]
