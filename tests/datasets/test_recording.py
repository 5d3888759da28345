"""Every reader records its file, each time that it reads it."""

from pathlib import Path

import numpy as np
import pytest
from PIL import ImageCms

from catcheck_datasets import readers
from catcheck_datasets.files import protecting_inputs, recorded_inputs
from catcheck_datasets.observers import observer_table
from helpers import pairs
from sample_spectra import NM, PLAIN, WARM, matlab, old_workbook

OBSERVER = "\n".join(",".join(map(str, row)) for row in observer_table("1931").T[::5].round(6))
LUO_RHODES = "95 100 108 109 100 35\n1\n20 20 20 22 20 7\n"
COLOURS = "X,Y,Z\n10,20,30\n"
CELLS = [(*place, value) for place, value in np.ndenumerate(np.column_stack([NM, WARM]))]
FILES = {
    "spectra": (readers.read_spectra, PLAIN),
    "lights": (readers.read_lights, PLAIN),
    "MATLAB": (readers.read_lights, matlab(wavelength=NM, power=WARM)),
    "workbook": (readers.read_lights, old_workbook(CELLS)),
    "observer": (readers.read_observer, OBSERVER),
    "colours": (readers.read_colours, COLOURS),
    "pairs": (readers.read_pairs, pairs().to_csv()),
    "Luo and Rhodes": (readers.read_pairs, LUO_RHODES),
    "matrices": (readers.read_matrices, "1 0 0\n0 1 0\n0 0 1\n"),
    "profile": (
        readers.read_profile,
        ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes(),
    ),
}


@protecting_inputs
def recorded_by(read, path):
    read(path)
    return recorded_inputs()


@pytest.mark.parametrize("kind", FILES)
def test_a_file_is_recorded_when_it_is_read_again(kind):
    (read, content), path = FILES[kind], Path("input").absolute()
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    assert [recorded_by(read, path) for _ in range(2)] == [{path}, {path}]


def test_each_spectrum_of_a_folder_is_recorded(tmp_path):
    paths = {tmp_path / "a.csv", tmp_path / "b.csv"}
    for path in paths:
        path.write_text(PLAIN)
    assert [recorded_by(readers.read_lights, tmp_path) for _ in range(2)] == [paths, paths]
