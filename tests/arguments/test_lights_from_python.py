"""Python objects as lights: their data is used, and never only their keys."""

import numpy as np
import pandas as pd
import pytest

import catcheck
import naive
from catcheck.arguments.lights import resolve_light, resolve_lights
from sample_spectra import COOL, NM, PLAIN, WARM, assert_spectra, write

FRAME = pd.DataFrame({"A": WARM, "D65": COOL}, NM)
SPECTRA = {
    "distribution": naive.colour.SpectralDistribution(WARM, NM),
    "series": pd.Series(WARM, NM),
    "dict": dict(zip(NM, WARM, strict=True)),
    "pair": (NM, WARM),
    "pair of lists": [NM.tolist(), WARM.tolist()],
    "pair of columns": (pd.Series(NM), pd.Series(WARM)),
    "list of points": list(zip(NM, WARM, strict=True)),
    "array of columns": np.column_stack([NM, WARM]),
    "array of rows": np.array([NM, WARM]),
    "frame": FRAME[["A"]],
}
TABLES = {
    "index": FRAME,
    "micrometres": FRAME.set_axis(NM / 1000),
    "column": FRAME.reset_index(names="wavelengths"),
    "last column": FRAME.reset_index(drop=True).assign(nm=NM),
    "unnamed column": FRAME.reset_index(),
    "rows": FRAME.T,
    "long": FRAME.reset_index(names="nm").melt("nm"),
    "dict of columns": {"wavelength": NM, "A": WARM, "D65": COOL},
    "list of series": [FRAME["A"], FRAME["D65"]],
}


@pytest.mark.parametrize("form", SPECTRA)
def test_a_spectrum_alone_in_a_list_or_by_name(form):
    for given in (SPECTRA[form], [SPECTRA[form]], {"A": SPECTRA[form]}):
        assert_spectra(lights := resolve_lights(given), WARM)
    assert lights[0].name == "A"


@pytest.mark.parametrize("form", TABLES)
def test_tables(form):
    assert_spectra(lights := resolve_lights(TABLES[form]), WARM, COOL)
    assert [light.name for light in lights] == ["A", "D65"]


def test_a_dict_renames_any_form():
    lights = resolve_lights({"sun": "D65", "desk": write(PLAIN), 2700: (0.46, 0.41), "my": FRAME})
    assert [light.name for light in lights] == ["sun", "desk", "2700", "my A", "my D65"]
    assert lights[0].power.tolist() == resolve_light("D65", "light").power.tolist()


def test_tuples_are_whites():
    assert catcheck.lights((0.4, 0.2)) == catcheck.lights("xy:0.4,0.2")
    found = catcheck.lights([(109.85, 100, np.float32(35.5)), (0.3, 0.3)])
    assert found == catcheck.lights(["xyz:109.85,100,35.5", "xy:0.3,0.3"])
    by_tuple, by_text = (
        catcheck.run("bs", "A", reference=white, colours="locus").totals
        for white in ((0.3, 0.33), "xy:0.3,0.33")
    )
    assert by_tuple == by_text


@pytest.mark.parametrize(
    "collect",
    [list, tuple, set, iter, np.array, pd.Series, pd.Index, lambda n: dict.fromkeys(n).keys()],
)
def test_collections_of_names(collect):
    assert sorted(light.name for light in resolve_lights(collect(["A", "C"]))) == ["A", "C"]


@pytest.mark.parametrize(
    "given",
    [
        *(5, b"A", object(), {}, [["A"]], [0.3, 0.3], (1, 2, 3, 4), (0.9, 0.9), np.array(1.0)),
        *({"A": None}, {"A": 1.0}, {"A": WARM}, WARM, (NM, WARM[1:]), pd.Series(WARM)),
        *(pd.DataFrame(), pd.DataFrame({"A": WARM}), FRAME.where(FRAME > 30), np.ones((2, 2, 2))),
    ],
    ids=lambda given: type(given).__name__,
)
def test_anything_else_is_refused(given):
    with pytest.raises(catcheck.InputError):
        catcheck.lights(given)
