"""The answers to `limits --inside` and `limits --hue`."""

from typing import TypedDict

import numpy as np

from catcheck.analysis.limits.solid import Solid


class InsideCounts(TypedDict):
    inside: int
    outside: int
    outside_indices: list[int]


class LargestChroma(TypedDict):
    lightness: float
    hue: float
    chroma: float


def count_inside(solid: Solid, file: str) -> InsideCounts:
    inside = solid.contains(file)
    outside = np.flatnonzero(~inside).tolist()
    return {"inside": int(inside.sum()), "outside": len(outside), "outside_indices": outside}


def chroma_table(solid: Solid, hues: list[float]) -> list[LargestChroma]:
    """A row for each of the solid's planes and each hue."""
    levels = [plane["lightness"] for plane in solid.planes]
    chroma = solid.max_chroma(np.array(levels)[:, None], hues).tolist()
    return [
        {"lightness": level, "hue": hue, "chroma": value}
        for level, values in zip(levels, chroma, strict=True)
        for hue, value in zip(hues, values, strict=True)
    ]
