"""The automatic degree of adaptation, and the Table 4 that it gives."""

import pytest

import catcheck
import naive
from helpers import words


@pytest.mark.parametrize(("surround", "factor"), [("average", 1), ("dim", 0.9), ("Dark", 0.8)])
@pytest.mark.parametrize("luminance", [0.1, 64, 1e9])
def test_it_is_ciecam02s(surround, factor, luminance):
    expected = naive.colour.appearance.ciecam02.degree_of_adaptation(factor, luminance)
    options = {"degree": "auto", "surround": surround, "adapting_luminance": luminance}
    assert catcheck.run("bs", (0.4, 0.4), **options).degree == pytest.approx(expected, rel=1e-14)
    found = catcheck.adapt([20, 30, 10], "A", "D65", **options)
    assert pytest.approx(catcheck.adapt([20, 30, 10], "A", "D65", degree=expected).XYZ) == found.XYZ


def test_table_4_is_within_half_a_percent(command):
    text = words(command("run", "--degree", "auto"))
    assert "With degree 0.9122," in text
    assert "cat02 63 of 81 2,710,315 13.53% 62 2,708,615 +0.06%" in text
    assert "bs 61 of 81 700,258 3.50% 61 697,945 +0.33%" in text
    assert "hpe 38 of 81 41,086 0.21% 38 41,239 -0.37%" in text
    assert "Table 3" not in text  # which was computed at degree 1


def test_the_default_run_points_to_it(command):
    assert "`catcheck run --degree auto`" in command("run")


def test_the_output_states_the_degree(command):
    adapt = ["adapt", 20, 30, 10, "--from", "A", "--to", "D65", "--degree", "auto"]
    assert "Degree of adaptation: 0.729789" in command(*adapt, "--surround", "dark")
    assert command(*adapt, "--json")["degree"] == pytest.approx(0.912236, abs=1e-6)
    assert command("run", "-i", "A", "--json")["degree"] == 1


def test_a_surround_without_auto_is_pointed_out():
    with pytest.warns(catcheck.InputWarning, match="no effect at degree 1"):
        catcheck.run("bs", (0.4, 0.4), surround="dim")
    with pytest.raises(catcheck.InputError, match="average, dim, dark"):
        catcheck.run(degree="auto", surround="bright")
