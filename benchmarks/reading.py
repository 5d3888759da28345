"""The time and memory of reading large files of spectra, colours and pixels (Linux)."""

import sys
import timeit
from functools import partial
from pathlib import Path
from time import process_time

import numpy as np

from catcheck_datasets.readers import read_lights
from measuring import CATCHECK, cost_of, medians, table

COLOUR_BYTES = 62 * 2**20
COLOUR_FORMS = {
    "X,Y,Z": ("X,Y,Z", "{1:.4f},{2:.4f},{3:.4f}", "."),
    "with names": ("name,X,Y,Z", "patch {0},{1:.4f},{2:.4f},{3:.4f}", "."),
    "semicolons, decimal commas": ("X;Y;Z", "{1:.4f};{2:.4f};{3:.4f}", ","),
    "L,a,b": ("L,a,b", "{1:.4f},{2:.4f},{3:.4f}", "."),
}


IMAGE_FILES = {
    "8-bit PNG": ("image.png", "uint8"),
    "16-bit TIFF": ("image.tif", "uint16"),
    "OpenEXR of half floats": ("image.exr", "half"),
    "64-bit TIFF": ("image.tif", "double"),
}
IMAGE_SIZES = (1080, 1920), (2160, 3840), (4320, 7680)


def file_rows(folder):
    paths = []
    for count, step in ((318, 1), (3180, 1), (318, 0.1)):
        nm = np.arange(380, 780 + step / 2, step)
        values = np.column_stack([nm, np.random.default_rng(0).random((len(nm), count))])
        paths.append(Path(folder, f"{count} spectra at {step} nm"))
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


def spectra(folder):
    table("Reading a CSV file", ["file", "MB", "seconds", "ratio"], file_rows(folder))
    table("Reading a folder of 500 files", ["files", "CPU ms a file"], folder_rows(folder))


def write_colours(path, heading, row, decimal_mark, size):
    """Return the number of colours."""
    random, count = np.random.default_rng(0), 0
    with path.open("w") as file:
        file.write(heading + "\n")
        while file.tell() < size:
            batch = enumerate(random.uniform(1, 99, (1000, 3)).tolist(), count)
            lines = "".join(row.format(number, *colour) + "\n" for number, colour in batch)
            file.write(lines.replace(".", decimal_mark))
            count += 1000
    return count


def colour_rows(folder):
    path = folder / "big.csv"
    run = [*CATCHECK, "run", "--colours", path, "-i", "A", "--overwrite", "-o", folder / "run.h5"]
    write_colours(path, *COLOUR_FORMS["X,Y,Z"], size=1000)
    cost_of(run)  # fills the caches
    for name, form in COLOUR_FORMS.items():
        count = write_colours(path, *form, COLOUR_BYTES)
        cost = cost_of(run)
        yield name, f"{count:,}", f"{cost.seconds:.1f}", f"{cost.peak_megabytes:.0f}"


def colours(folder):
    columns = ["file", "colours", "seconds", "peak MB"]
    table("A run on 62 MiB of colours", columns, colour_rows(folder))


def write_image(path, number_type, size):
    """Smooth gradients, so that the file packs as a photograph's would."""
    import OpenImageIO

    rows, columns = np.indices(size, np.float32)
    pixels = np.dstack([rows / size[0], columns / size[1], (rows + columns) / sum(size)])
    image = OpenImageIO.ImageBuf(pixels)
    image.write(str(path), number_type)


def seconds_and_megabytes(path):
    study = f"'bradford', colours={str(path)!r}, rgb_space='display-p3', reference='icc-d50'"
    command = [sys.executable, "-c", f"import catcheck; catcheck.run({study})"]
    _, seconds, megabytes = np.median([cost_of(command) for _ in range(3)], axis=0)
    return seconds, megabytes


def image_rows(folder):
    for name, (file, number_type) in IMAGE_FILES.items():
        costs = []
        for size in IMAGE_SIZES:
            write_image(folder / file, number_type, size)
            costs.append(seconds_and_megabytes(folder / file))
        per_pixel = np.diff(costs, axis=0) / np.diff(np.prod(IMAGE_SIZES, axis=1))[:, None]
        nanoseconds, size_in_bytes = (per_pixel * [1e9, 1e6]).T
        yield name, *(f"{value:.0f}" for value in (*nanoseconds, *size_in_bytes))


def images(folder):
    columns = ["file", "ns, HD to 4K", "ns, 4K to 8K", "bytes, HD to 4K", "bytes, 4K to 8K"]
    table("What each further pixel adds to `catcheck.run`", columns, image_rows(folder))
