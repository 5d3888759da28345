"""Nanoseconds for each pixel of the exported C: a plain matrix against `safe:`. It needs gcc."""

import ctypes
import subprocess
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import catcheck
from catcheck.geometry.locus import locus_samples
from catcheck.geometry.rgb import find_space
from measuring import machine, medians, table

PIXELS = 200_000
ENDS = "D65", "A"
TRANSFORMS = "nearest:cat16", "safe:cat16"
LOOP = """
void adapt_all(const float *in, float *out, int count)
{
    for (int i = 0; i < count; i++)
        adapt(in + 3 * i, out + 3 * i);
}
"""


def compiled(matrix, stem):
    source, library = stem.with_suffix(".c"), stem.with_suffix(".so")
    catcheck.export(matrix, *ENDS, output=source)
    source.write_text(source.read_text() + LOOP)
    flags = ["-O2", "-shared", "-fPIC", "-fno-semantic-interposition"]
    subprocess.run(["gcc", *flags, source, "-o", library], check=True)
    function = ctypes.CDLL(str(library)).adapt_all
    pixels = np.ctypeslib.ndpointer(np.float32, flags="C")
    function.argtypes, function.restype = [pixels, pixels, ctypes.c_int], None
    return function


def rows(folder):
    functions = [compiled(each, folder / f"adapt{k}") for k, each in enumerate(TRANSFORMS)]
    random = np.random.default_rng(0)
    sets = {
        "sRGB, uniform in linear R, G, B": random.random((PIXELS, 3)) @ find_space("srgb").to_xyz.T,
        "the locus": random.choice(locus_samples().xyz, PIXELS),
    }
    for name, xyz in sets.items():
        pixels = xyz.astype(np.float32, order="C")
        calls = [partial(each, pixels, np.empty_like(pixels), PIXELS) for each in functions]
        plain, safe = (1e9 * seconds / PIXELS for seconds in medians(calls, 7))
        yield name, f"{plain:.1f}", f"{safe:.1f}", f"{safe / plain:.0f}"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        title = f"Nanoseconds for each pixel, {' to '.join(ENDS)}, gcc -O2, on {machine()}"
        table(title, ["colours", "a matrix", "`safe:cat16`", "ratio"], rows(Path(folder)))
