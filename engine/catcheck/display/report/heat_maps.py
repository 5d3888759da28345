"""A light × L* picture for each matrix and check, small enough that hundreds fit one page."""

import io
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from catcheck.display.report.html import png_source
from catcheck.study.cell import Cell
from catcheck.study.measures import AREA, VOLUME
from catcheck.study.plan import Plan
from catcheck.text.wording import percentage
from catcheck_datasets.arrays import Floats

MAXIMUM_MAPS = 1024
MAXIMUM_ROWS = 101
MAXIMUM_COLUMNS = 400
COLUMN_BUDGET = 50_000  # over all maps
LEVELS = 16
_NO_FAILURE = (255, 255, 255)
_UNTESTED = (190, 190, 190)


class HeatMap(NamedTuple):
    """One test's map. `note` gives its largest share, and `source` is a `data:` URL."""

    title: str
    note: str
    source: str


class HeatMaps(NamedTuple):
    """The maps, with the labels and the colour scale that they share."""

    subject: str  # what the shares are of
    maps: list[HeatMap]
    lights: list[str]  # labels from left to right
    lightness: list[str]  # labels from top to bottom
    scale: str  # a picture
    top: str  # the share at the scale's dark end
    pooled: bool  # whether a column stands for several lights
    left_out: int  # matrices that got no map


def heat_maps(cell: Cell) -> list[HeatMaps]:
    """Maps of the share that fails, by light and L*, in up to two groups with a scale each.

    Tests that have a volume are drawn from the solid's sections, and the others from the counts of
    optimal colours. A test with no failure has no map.
    """
    plan, groups = cell.plan, []
    tests = list(np.ndindex(_mapped_matrices(plan), len(plan.checks)))
    volume = cell.arrays.get(VOLUME.name)
    # Only the count leaves out the colours that were negative before adaptation.
    sound_checks = plan.checks_that_real_colours_pass
    by_volume = [
        (m, c)
        for m, c in tests
        if volume is not None and c in sound_checks and not np.isnan(volume[:, m, c]).all()
    ]
    if by_volume:
        # The solid's sections are unevenly spaced, so each L* takes its nearest.
        lightness = np.arange(1, 100)
        nearest = np.abs(np.subtract.outer(lightness, plan.axes["section"])).argmin(axis=1)
        areas = cell.arrays[AREA.name]
        subject = "the solid's area at each L* that fails"
        groups.append(
            _group(
                cell,
                subject,
                by_volume,
                lightness.tolist(),
                lambda m, c: areas[:, m, c, nearest] / 100,
            )
        )
    colours = plan.set_with_planes
    by_count = sorted(set(tests) - set(by_volume))
    if by_count and colours and cell.tested(colours).any():
        tested = cell.tested_by_plane(colours)

        def counted(matrix: int, check: int) -> Floats:
            is_tested = (tested > 0) & ~cell.undefined[:, matrix, None]
            failed = cell.failed_by_plane(colours, np.s_[:, matrix, check])
            return failed / np.where(is_tested, tested, np.nan)

        subject = "the optimal colours that fail"
        groups.append(_group(cell, subject, by_count, plan.sampling.lightness, counted))
    return [group for group in groups if group.maps]


def _mapped_matrices(plan: Plan) -> int:
    """How many matrices, from the first on, get maps within `MAXIMUM_MAPS`."""
    return min(len(plan.transforms), MAXIMUM_MAPS // len(plan.checks))


def _group(
    cell: Cell,
    subject: str,
    tests: list[tuple[int, int]],
    lightness: Sequence[float],
    shares_of: Callable[[int, int], Floats],
) -> HeatMaps:
    """The maps of some (matrix, check) `tests` on one scale, with the lights in order of CCT.

    `shares_of(matrix, check)` gives fractions from 0 to 1 as (lights, L*), and NaN where nothing
    was tested.
    """
    plan = cell.plan
    lights, kelvins = plan.lighting.lights, plan.lighting.temperatures
    order = np.array([k for k in np.argsort(kelvins, kind="stable") if lights[k].has_spectrum])
    matrices = _mapped_matrices(plan)
    columns = min(len(order), MAXIMUM_COLUMNS, COLUMN_BUDGET // (matrices * len(plan.checks)))

    shares = {
        (matrix, check): _pooled(shares_of(matrix, check)[order], columns)
        for matrix, check in tests
    }
    highest = {test: float(np.fmax.reduce(each, None, initial=0)) for test, each in shares.items()}
    top = max(highest.values()) or 1
    palette = _palette()
    levels = {
        test: np.where(np.isnan(each), LEVELS + 1, np.ceil(LEVELS * each / top))
        for test, each in shares.items()
    }
    maps = [
        HeatMap(
            f"{plan.transforms.names[matrix]}, {plan.checks[check].name}",
            f"up to {percentage(100 * highest[matrix, check])}",
            _image(each, palette),
        )
        for (matrix, check), each in levels.items()
        if highest[matrix, check] and np.ptp(each)  # a map of one colour would say nothing
    ]
    labelled = order[sorted({0, len(order) // 2, len(order) - 1})]
    return HeatMaps(
        subject,
        maps,
        lights=[
            lights[k].name if np.isnan(kelvins[k]) else f"{kelvins[k]:,.0f} K" for k in labelled
        ],
        lightness=[f"{lightness[k]:g}" for k in (-1, 0)],
        scale=_image(1 + np.arange(LEVELS)[None], palette),
        top=percentage(100 * top),
        pooled=columns < len(order),
        left_out=len(plan.transforms) - matrices,
    )


def _pooled(values: NDArray[Any], columns: int) -> NDArray[Any]:
    """Shrink shares of shape (lights, planes) to an image of (rows, columns), highest L* on top.

    Each pixel takes its worst value, so that no failure averages away.
    """
    for axis, pixels in enumerate((columns, min(values.shape[1], MAXIMUM_ROWS))):
        if pixels < values.shape[axis]:
            cuts = np.linspace(0, values.shape[axis], pixels, endpoint=False).astype(int)
            values = np.fmax.reduceat(values, cuts, axis=axis)
    return values.T[::-1]


def _palette() -> bytes:
    """RGB bytes for the indices of a map: no failure, then `LEVELS` shares, then not tested."""
    import matplotlib

    scale = matplotlib.colormaps["viridis_r"](np.linspace(0, 1, LEVELS), bytes=True)[:, :3]
    return np.vstack([_NO_FAILURE, scale, _UNTESTED]).astype(np.uint8).tobytes()


def _image(indices: NDArray[Any], palette: bytes) -> str:
    """An array of indices into the palette, as (rows, columns), as the `data:` URL of a PNG."""
    from PIL import Image

    image = Image.fromarray(indices.astype(np.uint8))
    image.putpalette(palette)
    content = io.BytesIO()
    image.save(content, "PNG")
    return png_source(content.getvalue())
