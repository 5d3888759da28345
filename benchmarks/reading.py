"""Reading time against file size, and for each file of a folder."""

import tempfile
import timeit
from functools import partial
from pathlib import Path
from time import process_time

import numpy as np

from catcheck_datasets.readers import read_lights
from measuring import medians, table


def rows(folder):
    paths = []
    for spectra, step in ((318, 1), (3180, 1), (318, 0.1)):
        nm = np.arange(380, 780 + step / 2, step)
        values = np.column_stack([nm, np.random.default_rng(0).random((len(nm), spectra))])
        paths.append(Path(folder, f"{spectra} spectra at {step} nm"))
        np.savetxt(paths[-1], values, "%.5g", ",")
    seconds = medians([partial(read_lights, path) for path in paths], 3)
    for path, time in zip(paths, seconds, strict=True):
        yield (
            path.name,
            f"{path.stat().st_size / 1e6:.0f}",
            f"{time:.2f}",
            f"{time / seconds[0]:.1f}×",
        )


def folder_rows(parent):
    """Folders of typical files: one spectrum each, at 401 wavelengths."""
    random, files = np.random.default_rng(0), 500
    layouts = {
        "CSV with a heading": ("wavelength,power", ",", "%.5g"),
        "columns parted by spaces": ("", " ", "%.6e"),
        "tabs, under 20 notes": ("\n".join(f"Setting {k}\t{k}.5" for k in range(20)), "\t", "%g"),
    }
    for name, (header, delimiter, style) in layouts.items():
        folder = Path(parent, name)
        folder.mkdir()
        for number in range(files):
            values = np.column_stack([np.arange(380, 781), random.random(401)])
            np.savetxt(folder / str(number), values, style, delimiter, header=header, comments="")
        work = partial(read_lights, folder)
        seconds = min(timeit.repeat(work, timer=process_time, repeat=3, number=1))
        yield name, f"{1000 * seconds / files:.1f}"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        table("Reading a CSV file", ["file", "MB", "seconds", "ratio"], rows(folder))
        table("Reading a folder of 500 files", ["files", "CPU ms a file"], folder_rows(folder))
