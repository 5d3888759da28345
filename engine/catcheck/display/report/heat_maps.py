"""A light × L* picture for each matrix and check, small enough that hundreds fit one page."""

import io
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from catcheck.display.report.html import png_source
from catcheck.study.findings import Findings
from catcheck.wording import percentage

MOST_MAPS = 1024
MOST_ROWS = 101
MOST_COLUMNS = 400
COLUMN_BUDGET = 50_000  # over all maps
LEVELS = 16
_NO_FAILURE = (255, 255, 255)
_UNTESTED = (190, 190, 190)


class HeatMap(NamedTuple):
    title: str
    note: str
    source: str


class HeatMaps(NamedTuple):
    """The maps, with the labels and the colour scale that they share."""

    maps: list[HeatMap]
    lights: list[str]  # labels from left to right
    lightness: list[str]  # labels from top to bottom
    scale: str  # a picture
    top: str  # the share at the scale's dark end
    pooled: bool  # whether a column stands for several lights
    left_out: int  # matrices that got no map


def heat_maps(findings: Findings) -> HeatMaps | None:
    """The lights run from warm to cool. None if no optimum colours were tested."""
    plan = findings.plan
    colours = plan.set_with_planes
    if colours is None or not findings.tested(colours).any():
        return None
    lights, kelvins = plan.lighting.lights, plan.lighting.temperatures
    order = np.array([k for k in np.argsort(kelvins, kind="stable") if lights[k].has_spectrum])
    matrices = min(len(plan.transforms), MOST_MAPS // len(plan.checks))
    columns = min(len(order), MOST_COLUMNS, COLUMN_BUDGET // (matrices * len(plan.checks)))

    tested, failed = findings.tested_by_plane(colours)[order], findings.failed_by_plane(colours)
    shares = {
        (matrix, check): _pooled(failed[order, matrix, check] / np.maximum(tested, 1), columns)
        for matrix, check in np.ndindex(matrices, len(plan.checks))
    }
    top = max(each.max() for each in shares.values()) or 1
    untested = [
        _pooled(tested * ~plan.undefined[order, matrix, None], columns) == 0
        for matrix in range(matrices)
    ]
    palette = _palette()
    maps = [
        HeatMap(
            f"{plan.transforms.names[matrix]}, {plan.checks[check].name}",
            f"up to {percentage(each.max(), 1)}" if each.any() else "no failure",
            _image(np.where(untested[matrix], LEVELS + 1, np.ceil(LEVELS * each / top)), palette),
        )
        for (matrix, check), each in shares.items()
    ]
    labelled = order[sorted({0, len(order) // 2, len(order) - 1})]
    return HeatMaps(
        maps,
        lights=[
            lights[k].name if np.isnan(kelvins[k]) else f"{kelvins[k]:,.0f} K" for k in labelled
        ],
        lightness=[f"{plan.sampling.lightness[k]:g}" for k in (-1, 0)],
        scale=_image(1 + np.arange(LEVELS)[None], palette),
        top=percentage(top, 1),
        pooled=columns < len(order),
        left_out=len(plan.transforms) - matrices,
    )


def _pooled(values: NDArray[Any], columns: int) -> NDArray[Any]:
    """From (lights, planes) to pixels. Each takes its worst value, so no failure averages away."""
    for axis, pixels in enumerate((columns, min(values.shape[1], MOST_ROWS))):
        cuts = np.linspace(0, values.shape[axis], pixels, endpoint=False).astype(int)
        values = np.maximum.reduceat(values, cuts, axis=axis)
    return values.T[::-1]


def _palette() -> bytes:
    import matplotlib

    scale = matplotlib.colormaps["viridis_r"](np.linspace(0, 1, LEVELS), bytes=True)[:, :3]
    return np.vstack([_NO_FAILURE, scale, _UNTESTED]).astype(np.uint8).tobytes()


def _image(indices: NDArray[Any], palette: bytes) -> str:
    from PIL import Image

    image = Image.fromarray(indices.astype(np.uint8))
    image.putpalette(palette)
    content = io.BytesIO()
    image.save(content, "PNG")
    return png_source(content.getvalue())
