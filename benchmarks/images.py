"""The time and the peak memory that each pixel of an image adds to a command (Linux)."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import OpenImageIO

from measuring import machine, medians, peak_megabytes, table

FILES = {
    "8-bit PNG": ("image.png", "uint8"),
    "16-bit TIFF": ("image.tif", "uint16"),
    "OpenEXR of half floats": ("image.exr", "half"),
    "64-bit TIFF": ("image.tif", "double"),
}
SIZES = (1080, 1920), (2160, 3840), (4320, 7680)


def write_image(path, number_type, size):
    """Smooth gradients, so that the file packs as a photograph's would."""
    rows, columns = np.indices(size, np.float32)
    pixels = np.dstack([rows / size[0], columns / size[1], (rows + columns) / sum(size)])
    image = OpenImageIO.ImageBuf(pixels)
    image.write(str(path), number_type)


def seconds_and_megabytes(path):
    study = f"'bradford', colours={str(path)!r}, rgb_space='display-p3', reference='icc-d50'"
    measure = partial(peak_megabytes, f"import catcheck; catcheck.run({study})")
    megabytes = measure()
    return *medians([measure], 2), megabytes


def rows(folder):
    for name, (file, number_type) in FILES.items():
        costs = []
        for size in SIZES:
            write_image(folder / file, number_type, size)
            costs.append(seconds_and_megabytes(folder / file))
        per_pixel = np.diff(costs, axis=0) / np.diff(np.prod(SIZES, axis=1))[:, None]
        nanoseconds, size_in_bytes = (per_pixel * [1e9, 1e6]).T
        yield name, *(f"{value:.0f}" for value in (*nanoseconds, *size_in_bytes))


if __name__ == "__main__":
    print(machine())
    with tempfile.TemporaryDirectory() as folder:
        columns = ["file", "ns, HD to 4K", "ns, 4K to 8K", "bytes, HD to 4K", "bytes, 4K to 8K"]
        table("What each further pixel adds to `catcheck.run`", columns, rows(Path(folder)))
