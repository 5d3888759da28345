"""The same job, done competently with NumPy and colour-science alone.

As a script it prints the paper's Table 4 counts, so that whole processes can be compared.
"""

import csv
import json
import warnings
from pathlib import Path

import colour
import numpy as np

TABLE_1 = Path(__file__).parents[1] / "datasets/catcheck_datasets/printed_whites.csv"
BATCH = 30_000  # colours; the fastest size on the benchmark machine
PAPER_MATRICES = np.array(
    [
        colour.adaptation.CAT_CAT02,
        colour.adaptation.CAT_CAT02_BRILL2008,
        colour.appearance.hunt.MATRIX_XYZ_TO_HPE,
        [[1.007245, 0.011136, -0.018381], [-0.318061, 1.314589, 0.003471], [0, 0, 1]],
    ]
)


def spectrum(name, kelvin):
    if name.startswith("P"):
        return colour.sd_blackbody(kelvin, colour.SpectralShape(380, 780, 1), c2=1.4388e-2)
    if name.startswith("D") and name not in ("D50", "D55", "D65", "D75"):
        with warnings.catch_warnings(action="ignore"):
            xy = colour.temperature.CCT_to_xy_CIE_D(kelvin)
        return colour.sd_CIE_illuminant_D_series(xy, M1_M2_rounding=False)
    return colour.SDS_ILLUMINANTS[name.replace("F", "FL").replace("FLL", "FL")]


def paper_lights():
    """The spectrum and printed white of each test light, and the reference white."""
    lights = {
        row["name"]: (
            spectrum(row["name"], float(row["cct"])),
            np.array([float(row[axis]) for axis in "XYZ"]) / 100,
        )
        for row in csv.DictReader(TABLE_1.read_text().splitlines())
    }
    return lights, lights.pop("D65")[1]


def prefix_sums(light, step):
    cmfs = colour.MSDS_CMFS["CIE 1931 2 Degree Standard Observer"]
    nodes = np.linspace(380, 780, round(400 / step) + 1)
    power = np.interp(nodes, light.wavelengths, light.values, left=0, right=0)
    weights = np.column_stack(
        [np.interp(nodes, cmfs.wavelengths, f) * power for f in cmfs.values.T]
    )
    weights = weights[power > 0]
    return np.vstack([np.zeros(3), np.cumsum(weights / weights[:, 1].sum(), axis=0)])


def runs(sums, luminance, low, high):
    """XYZ of every run of nodes with a Y from low to high."""
    starts = np.searchsorted(luminance, luminance[-1] - low, "right")
    first = np.searchsorted(luminance, luminance[:starts] + low, "left")
    counts = np.searchsorted(luminance, luminance[:starts] + high, "right") - first
    ends = np.repeat(first - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())
    return sums.take(ends, axis=0) - np.repeat(sums[:starts], counts, axis=0)


def optimum_colours(sums):
    """The colours of all planes, in batches."""
    planes = np.arange(1, 100)[:, None] + [-0.01, 0.01]
    luminance, white, batch = sums[:, 1].copy(), sums[-1], []
    for low, high in colour.colorimetry.luminance_CIE1976(planes) / 100:
        batch.append(runs(sums, luminance, low, high))
        batch.append(white - runs(sums, luminance, white[1] - high, white[1] - low))
        if sum(map(len, batch)) >= BATCH:
            yield np.concatenate(batch)
            batch = []
    if batch:
        yield np.concatenate(batch)


def count_negative(adapted):
    negative = adapted < 0
    return np.count_nonzero(negative[:, 0] | negative[:, 1] | negative[:, 2])


def count(matrices, lights, references, step):
    """Colours tested under each light, and failures by light, reference and matrix."""
    for index, matrix in enumerate(matrices):
        colour.CHROMATIC_ADAPTATION_TRANSFORMS[f"matrix {index}"] = matrix
    shape = len(lights), len(references), len(matrices)
    tested, failed = np.zeros(len(lights), int), np.zeros(shape, int)
    for row, (light, white) in enumerate(lights):
        for colours in optimum_colours(prefix_sums(light, step)):
            tested[row] += len(colours)
            for target, index in np.ndindex(shape[1:]):
                adapted = colour.adaptation.chromatic_adaptation_VonKries(
                    colours, white, references[target], transform=f"matrix {index}"
                )
                failed[row, target, index] += count_negative(adapted)
    return tested, failed


if __name__ == "__main__":
    lights, reference = paper_lights()
    tested, failed = count(PAPER_MATRICES, list(lights.values()), [reference], 0.1)
    print(json.dumps({"tested": int(tested.sum()), "failed": failed.sum(axis=(0, 1)).tolist()}))
