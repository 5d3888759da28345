"""Input past a limit is counted and refused before it is built."""

import numpy as np
import pytest

import catcheck
from catcheck.arguments import lights, matrices

MANY = "planck:1000:20000:1"
TOO_MANY = ["planck:1000:60000:1", "daylight:4000:60000:1"]
STACK = np.broadcast_to(np.eye(3), (10_001, 3, 3))


@pytest.fixture
def nothing_is_built(monkeypatch):
    def fail(*_):
        pytest.fail("It was built before it was refused.")

    monkeypatch.setattr(lights, "formula_lights", fail)
    return fail


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        ("run", {"illuminants": TOO_MANY}, "lights: 115,002"),
        ("run", {"illuminants": dict(zip("ab", TOO_MANY, strict=True))}, "lights: 115,002"),
        ("run", {"illuminants": "A", "reference": MANY}, "degrees: 19,001"),
        ("run", {"reference": "planck:1000:2000:1", "degree": "0:1:0.1"}, "degrees: 11,011"),
        ("run", {"matrices": STACK[:200], "reference": "planck:1000:9000:1"}, "1,600,200"),
        ("run", {"illuminants": MANY, "lightness": "0:100:0.01"}, "bytes of results"),
        ("run", {"illuminants": MANY, "max_share": 200}, "largest share"),
        ("adapt", {"xyz": [1, 1, 1], "source": MANY, "target": "A"}, "holds 19001"),
        ("failures", {"reference": MANY}, "one reference"),
        ("failures", {"illuminants": TOO_MANY}, "lights: 115,002"),
        ("compare", {"matrices": "paper", "reference": MANY}, "one reference"),
        ("inspect", {"matrix": "cat02", "reference": MANY}, "holds 19001"),
        ("fit", {"illuminants": TOO_MANY}, "lights: 115,002"),
        ("lights", {"illuminants": TOO_MANY}, "lights: 115,002"),
        ("limits", {"illuminant": MANY}, "Too many lights: 19,001"),
    ],
)
@pytest.mark.filterwarnings("ignore::catcheck.InputWarning")
def test_lights_are_counted_first(nothing_is_built, function, arguments, message):
    with pytest.raises(catcheck.InputError, match=message):
        getattr(catcheck, function)(**arguments)


@pytest.mark.parametrize("given", [STACK, dict(enumerate(STACK))])
def test_matrices_are_counted_first(nothing_is_built, monkeypatch, given):
    monkeypatch.setattr(matrices, "VonKries", nothing_is_built)
    with pytest.raises(catcheck.InputError, match="matrices: 10,001"):
        matrices.resolve_matrices(given)


def test_a_file_of_too_many_matrices_still_gives_one_by_name(nothing_is_built, monkeypatch):
    np.save("many.npy", STACK)
    assert len(matrices.resolve_matrices("many.npy::many 7", warn_of_mistakes=False)) == 1
    monkeypatch.setattr("catcheck_datasets.readers.matrices.reading.distinct", nothing_is_built)
    with pytest.raises(catcheck.InputError, match="matrices: 10,001"):
        matrices.resolve_matrices("many.npy")


def test_overlapping_ranges_count_each_light_once():
    assert lights.count_lights(["planck:1000:60000:1", "planck:2000:61000:1"]) == 60_001


def test_a_light_is_the_same_whatever_it_is_built_with():
    words = ["planck:2000", "planck:3000", "A", "daylight:5000", "daylight:9000", "planck:4000"]
    together = lights.resolve_lights(words)
    assert [light.name for light in together] == words
    for word, light in zip(words, together, strict=True):
        np.testing.assert_array_equal(light.power, lights.resolve_light(word, "light").power)
