"""The formulae and cached tables of catcheck agree with colour-science."""

import numpy as np
import pytest

import catcheck
from catcheck.geometry import spaces
from catcheck_datasets import colour_science as door
from catcheck_datasets.light import ALIASES, TABULATED, named_lights
from catcheck_datasets.observers import OBSERVERS, observer_table
from catcheck_datasets.temperature import cct_and_duv

WHITE = np.array([1.0985, 1, 0.35585])
# Negative and very dark colours too, which lie on CIELAB's linear segment.
COLOURS = np.random.default_rng(0).uniform(-0.3, 1, (2, 500, 3)) ** 3 * 110


@pytest.fixture
def colour():
    with door.colour_science() as module:
        yield module


def test_spaces(colour):
    xyz = np.vstack([COLOURS[0], [1, 0, -1], [-15, 1, 0]])  # these two have no x, y or u′, v′
    white = colour.XYZ_to_xy(WHITE)
    lab = colour.XYZ_to_Lab(xyz / 100, white)
    expected = {
        "Lab": lab,
        "LCh": colour.Lab_to_LCHab(lab),
        "Luv": colour.XYZ_to_Luv(xyz / 100, white),
        "xyY": colour.XYZ_to_xyY(xyz),
    }
    for space, values in expected.items():
        np.testing.assert_allclose(spaces.convert(xyz, WHITE, space), values, 1e-10, 1e-11)
    uv = colour.xy_to_Luv_uv(colour.XYZ_to_xy(COLOURS[0]))
    np.testing.assert_allclose(spaces.convert(COLOURS[0], WHITE, "uv")[:, :2], uv, 1e-10)


@pytest.mark.parametrize(
    ("formula", "space", "method"),
    [
        ("cielab", "Lab", "CIE 1976"),
        ("cieluv", "Luv", "CIE 1976"),
        ("cie94", "Lab", "CIE 1994"),
        ("ciede2000", "Lab", "CIE 2000"),
    ],
)
def test_differences(colour, formula, space, method):
    pair = getattr(colour, f"XYZ_to_{space}")(COLOURS / 100, colour.XYZ_to_xy(WHITE))
    expected = colour.delta_E(*pair, method=method)
    np.testing.assert_allclose(spaces.difference(*COLOURS, WHITE, formula), expected, 1e-10)


@pytest.mark.parametrize("observer", OBSERVERS)
def test_dominant_wavelength_and_purity(colour, observer):
    table, xyz = observer_table(observer), np.abs(COLOURS[0])
    # colour-science closes the locus at its last sample, so it is given none past the reddest.
    table = table[:, : ((table[1] - table[2]) / table[1:].sum(axis=0)).argmax() + 1]
    cmfs = colour.colorimetry.XYZ_ColourMatchingFunctions(table[1:].T, table[0])
    given = colour.XYZ_to_xy(xyz), colour.XYZ_to_xy(WHITE), cmfs
    found = spaces.describe(xyz, WHITE, observer)
    signed = np.fmax(found["dominant_wavelength"], -found["complementary_wavelength"])
    np.testing.assert_array_equal(signed, colour.dominant_wavelength(*given)[0])
    np.testing.assert_allclose(found["purity"], colour.excitation_purity(*given), 1e-10)


def test_a_ray_that_misses_the_locus_has_no_wavelength():
    found = spaces.describe(np.array([1.0, 98, 1]), np.array([0.1, 1, 0.02]), "1931")
    assert np.isnan([found["dominant_wavelength"], found["complementary_wavelength"]]).all()


@pytest.mark.parametrize("model", ["CIECAM02", "CAM16"])
@pytest.mark.parametrize(
    ("degree", "surround"), [(1, "average"), ("auto", "average"), ("auto", "dim"), ("auto", "dark")]
)
def test_appearance(colour, model, degree, surround):
    viewing = {"degree": degree, "surround": surround, "adapting_luminance": 30}
    found = catcheck.adapt(COLOURS[0], tuple(WHITE), "D65", **viewing).appearance[model.lower()]
    factors = getattr(colour, f"VIEWING_CONDITIONS_{model}")[surround]
    expected = getattr(colour, f"XYZ_to_{model}")(
        COLOURS[0], 100 * WHITE, 30, 20, factors, discount_illuminant=degree == 1
    )
    is_defined = found["undefined"] == ""
    assert 100 < is_defined.sum() < len(is_defined)
    for key in "JCh":
        np.testing.assert_allclose(found[key][is_defined], getattr(expected, key)[is_defined], 1e-9)


def test_cct_and_duv(colour):
    places = [(k, duv) for k in (900, 2856, 6504, 20_000) for duv in (-0.03, 1e-4, 0.0019, 0.0021)]
    uv = colour.temperature.CCT_to_uv_Ohno2013(places)
    expected = colour.temperature.uv_to_CCT_Ohno2013(uv, start=450, end=1e6)
    found = cct_and_duv(colour.xy_to_XYZ(colour.UCS_uv_to_xy(uv)))
    np.testing.assert_allclose(found[:, 0], expected[:, 0], rtol=1e-9)
    np.testing.assert_allclose(found[:, 1], expected[:, 1], atol=1e-11)


def test_the_tables_that_are_read_from_its_source(colour):
    for name, title in OBSERVERS.items():
        cmfs = colour.MSDS_CMFS[title]
        expected = [cmfs.wavelengths, *np.maximum(cmfs.values.T, 0)]
        np.testing.assert_array_equal(observer_table(name), expected)
    their_names = {ours: theirs for theirs, ours in ALIASES.items()}
    for name in TABULATED:
        ours, theirs = named_lights()[name], colour.SDS_ILLUMINANTS[their_names.get(name, name)]
        np.testing.assert_array_equal([ours.wavelengths, ours.power], [theirs.domain, theirs.range])
