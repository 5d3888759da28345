"""Ends of the form rgb:NAME@LIGHT, in `adapt`, `export` and `identify`."""

import shlex
import warnings
from pathlib import Path

import numpy as np
import pytest

import catcheck
from catcheck.geometry.rgb import find_space
from catcheck_datasets.errors import InputError
from catcheck_datasets.matrices import MATRICES
from compiling import STRICT, build, needs
from sample_images import save
from sample_profiles import profile_bytes
from sample_spectra import NM, WARM

WARM_XY, COOL_XY = (0.42, 0.4), (0.28, 0.3)
BALANCE = "rgb:acescg@cct:3200", "rgb:acescg"
EIGHT = "0.7,0.3,0.2,0.7,0.14,0.05,0.31,0.33"
# An end's space, and its light's x, y. None stands for XYZ, or for the space's own white.
PAIRS = [
    (("acescg", WARM_XY), ("acescg", None)),
    (("srgb", None), ("srgb", WARM_XY)),
    (("rec2020", WARM_XY), ("rec2020", COOL_XY)),
    ((EIGHT, COOL_XY), ("srgb", None)),
    (("display-p3", WARM_XY), (None, COOL_XY)),
    ((None, WARM_XY), ("acescg", COOL_XY)),
]


def spelt(space, xy):
    return "@".join(filter(None, [space and f"rgb:{space}", xy and "xy:{},{}".format(*xy)]))


def by_numpy(pair, matrix):
    spaces = [find_space(space).to_xyz if space else np.eye(3) for space, _ in pair]
    white, reference = (
        np.array([*xy, 1 - sum(xy)]) / xy[1] if xy else to_xyz.sum(axis=1)
        for to_xyz, (_, xy) in zip(spaces, pair, strict=True)
    )
    cones = MATRICES[matrix].array
    gains = np.diag(cones @ reference / (cones @ white))
    return np.linalg.inv(cones @ spaces[1]) @ gains @ cones @ spaces[0]


def write_lamp(name):
    np.savetxt(name, np.column_stack([NM, WARM]), delimiter=",")


def next_command(screen):
    return shlex.split(screen.splitlines()[-1])[1:]


@pytest.mark.parametrize("pair", PAIRS)
@pytest.mark.parametrize("matrix", ["bradford", "cat16"])
def test_the_matrix_is_numpys_and_is_identified(pair, matrix):
    ends, expected = [spelt(*end) for end in pair], by_numpy(pair, matrix)
    assert catcheck.adapt(None, *ends, matrix).transform == pytest.approx(expected, abs=1e-12)
    exported = catcheck.export(matrix, *ends)
    assert exported.transform == pytest.approx(expected, abs=1e-12)
    assert [exported.source, exported.target] == ends
    for digits in (9, 4):
        found = catcheck.identify(exported.transform.round(digits), *ends, strict=True)
        assert (found.matrix, found.verdict) == (matrix, "passes")
    assert [found.source_space, found.target_space] == [
        end if end.startswith("rgb:") else None for end in ends
    ]


@needs("gcc", "gcc")
def test_the_exported_c_is_numpys():
    names = [f"pair{number}" for number in range(len(PAIRS))]
    for name, pair in zip(names, PAIRS, strict=True):
        catcheck.export("cat16", *(spelt(*end) for end in pair), name=name, output=f"{name}.c")
    run = build("".join(Path(f"{name}.c").read_text("utf-8") for name in names), names, STRICT)
    colours = np.random.default_rng(0).random((50, 3))
    for result, pair in zip(run([colours] * len(PAIRS)), PAIRS, strict=True):
        assert result == pytest.approx(colours @ by_numpy(pair, "cat16").T, abs=2e-6)


def test_the_lights_white_has_y_of_1_and_becomes_neutral():
    white = catcheck.adapt(None, *BALANCE).input_RGB
    found = catcheck.adapt(white, *BALANCE)
    assert white[0] > 1 > white[2]
    assert found.input[1] == pytest.approx(100)
    assert found.RGB.tolist() == pytest.approx([1, 1, 1])
    assert found.description["input"]["Lab"] == pytest.approx([100, 0, 0], abs=1e-9)
    assert found.appearance["cam16"]["J"] == pytest.approx(100)


def test_charts_and_images_get_no_warning_of_their_white():
    save("photo.png")
    with warnings.catch_warnings(action="error"):
        chart = catcheck.adapt(None, "rgb:srgb@A", "rgb:srgb", colours="colorchecker")
        photo = catcheck.adapt(
            None, "rgb:srgb@A", "rgb:srgb", colours="photo.png", rgb_space="srgb"
        )
    under_a = catcheck.adapt(None, "A", "rgb:srgb", colours="colorchecker")
    assert np.array_equal(chart.RGB, under_a.RGB)
    assert photo.input_RGB @ photo.transform.T == pytest.approx(photo.RGB)
    with pytest.warns(UserWarning, match="The white of rgb:srgb"):
        catcheck.adapt(None, *BALANCE, colours="rgb:srgb")


@pytest.mark.parametrize(
    "ends",
    [
        ("rgb:acescg@cct:3300", "rgb:acescg"),
        ("rgb:acescg@cct:3200,0.003", "rgb:acescg"),
        ("rgb:acescg@cct:3200", "rgb:acescg@D65"),
        ("rgb:acescg", "rgb:acescg"),
        ("rgb:srgb@cct:3200", "rgb:srgb"),
    ],
)
def test_a_wrong_end_does_not_pass(ends):
    assert not catcheck.identify(catcheck.export("cat16", *BALANCE).transform, *ends).passed


def test_identify_finds_faults_and_the_other_end():
    matrix = catcheck.export("cat16", *BALANCE).transform.round(7)
    backward = catcheck.identify(matrix, *BALANCE[::-1])
    assert (backward.inverted, backward.verdict) == (True, "fails")
    assert catcheck.identify(matrix.T, *BALANCE).transposed
    assert catcheck.identify(np.eye(3), *BALANCE).verdict == "fails"
    assert not catcheck.identify(1.2 * matrix, *BALANCE).passed
    guessed = catcheck.identify(matrix, BALANCE[0])
    assert (guessed.matrix, guessed.target_space) == ("cat16", "rgb:acescg")
    assert catcheck.identify(catcheck.export("nearest:cat02", *BALANCE).transform, *BALANCE).passed


def test_files_may_have_at_signs_and_are_found_beside_a_config(command):
    Path("ci@1").mkdir()
    Path("ci@1/my@screen.icc").write_bytes(profile_bytes())
    write_lamp("ci@1/lamp@2.csv")
    space, light = "rgb:ci@1/my@screen.icc", "ci@1/lamp@2.csv"
    from_xyz = catcheck.adapt(None, light, space).transform
    expected = from_xyz @ find_space(space[4:]).to_xyz
    assert catcheck.adapt(None, f"{space}@{light}", space).transform == pytest.approx(expected)
    Path("ci@1/c.toml").write_text(
        '[adapt]\nfrom = "rgb:my@screen.icc@lamp@2.csv"\nto = "rgb:my@screen.icc"'
    )
    found = command("adapt", "--config", "ci@1/c.toml", "--json")
    assert found["transform"] == pytest.approx(expected)
    command(*next_command(command("adapt", "--config", "ci@1/c.toml")))


def test_no_output_replaces_the_light():
    write_lamp("lamp.csv")
    ends = "rgb:srgb@lamp.csv", "rgb:srgb"
    with pytest.raises(InputError, match="also an input"):
        catcheck.adapt([1, 1, 1], *ends, output="lamp.csv")
    with pytest.raises(InputError, match="also an input"):
        catcheck.identify(np.eye(3), *ends, output="lamp.csv")


def test_the_next_commands_run(command):
    ends = "--from", "rgb:display-p3@A", "--to", "rgb:srgb@D50"
    screen = command("adapt", 0.4, 0.3, 0.2, *ends)
    assert "rgb:display-p3@A" in screen
    assert {"A", "D50", "rgb:display-p3", "rgb:srgb"} <= set(next_command(screen))
    command(*next_command(screen))
    ends = "--from", "rgb:display-p3@D75", "--to", "icc-d50"
    cure = next_command(command("export", "bradford", *ends))
    assert cure[cure.index("--keep") + 1] == "rgb:display-p3"
    assert not any(each["failed"] for each in command(*cure, "--json")["checks"])


@pytest.mark.parametrize("option", ["colours", "checks", "rgb_space"])
def test_only_an_end_takes_a_light(option):
    with pytest.raises(InputError, match="under a light"):
        catcheck.adapt(None, *BALANCE, **{"colours": "rgb:acescg", option: "rgb:acescg@A"})


@pytest.mark.parametrize(
    ("end", "message"),
    [
        ("rgb:srgb@", "a light after it"),
        ("rgb:@A", "a space before"),
        ("rgb:srgb@paper", "one light"),
        ("rgb:srgb@nothing", "light 'nothing'"),
        ("rgb:nothing@A", "space 'nothing'"),
        ("rgb:my@screen.icc", "no file or folder my@screen.icc"),
    ],
)
def test_bad_ends(end, message):
    with pytest.raises(InputError, match=message):
        catcheck.adapt(None, end, "D65")
    with pytest.raises(InputError, match=message):
        catcheck.identify(np.eye(3), end)
