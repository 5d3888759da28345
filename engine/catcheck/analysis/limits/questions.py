"""The answers to `limits --inside` and `limits --hue`."""

from typing import TypedDict

import numpy as np

from catcheck.analysis.limits.solid import Solid, xyz_under
from catcheck.geometry.cones import outside_locus
from catcheck_datasets.observers import observer_table


class InsideCounts(TypedDict):
    inside: int
    outside: int
    outside_indices: list[int]
    imaginary: int  # those of the outside ones that no light can make; the rest are too bright
    imaginary_indices: list[int]


class LargestChroma(TypedDict):
    lightness: float
    hue: float
    chroma: float


def count_inside(solid: Solid, colours: str) -> InsideCounts:
    xyz = xyz_under(solid, colours)
    outside = np.flatnonzero(~solid.contains(xyz))
    imaginary = outside[outside_locus(xyz[outside], observer_table(solid.observer)[1:].T)]
    return {
        "inside": len(xyz) - len(outside),
        "outside": len(outside),
        "outside_indices": outside.tolist(),
        "imaginary": len(imaginary),
        "imaginary_indices": imaginary.tolist(),
    }


def chroma_table(solid: Solid, hues: list[float]) -> list[LargestChroma]:
    """A row for each of the solid's planes and each hue."""
    levels = [plane["lightness"] for plane in solid.planes]
    chroma = solid.max_chroma(np.array(levels)[:, None], hues).tolist()
    return [
        {"lightness": level, "hue": hue, "chroma": value}
        for level, values in zip(levels, chroma, strict=True)
        for hue, value in zip(hues, values, strict=True)
    ]
