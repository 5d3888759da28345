"""A whole path has a colon on Windows, as our prefixes do."""

from pathlib import Path

import pytest

import catcheck
from helpers import assert_same_counts
from sample_spectra import PLAIN

CAT02 = "0.7328,0.4296,-0.1624\n-0.7036,1.6975,0.0061\n0.0030,0.0136,0.9834\n"


@pytest.mark.parametrize("argument", ["matrices", "illuminants", "colours"])
@pytest.mark.parametrize("path", [r"C:\no\such\folder", "c:/2026"])
def test_a_missing_path_with_a_drive(argument, path):
    with pytest.raises(catcheck.InputError, match="There is no file or folder"):
        catcheck.run(**{argument: path})


@pytest.mark.parametrize(("matrix", "light"), [("", ""), ("safe:", "photons:")])
def test_whole_paths_after_prefixes(tmp_path, matrix, light):
    folder = tmp_path / "Zoë's 光"
    folder.mkdir()
    for place in (folder, Path()):
        (place / "m.csv").write_text(CAT02)
        (place / "lamp.csv").write_text(PLAIN)
    whole = f"{matrix}{folder / 'm.csv'}", f"{light}{folder / 'lamp.csv'}"
    catcheck.run(*whole, step=5, output=folder / "run.h5")
    expected = catcheck.run(f"{matrix}m.csv", f"{light}lamp.csv", step=5)
    assert_same_counts(catcheck.load(folder / "run.h5"), expected)
