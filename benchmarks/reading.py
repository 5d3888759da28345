"""Reading time against file size, on a library of 318 spectra and on larger ones."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from catcheck_datasets.readers.spectra import read_lights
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


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        table("Reading a CSV file", ["file", "MB", "seconds", "ratio"], rows(folder))
