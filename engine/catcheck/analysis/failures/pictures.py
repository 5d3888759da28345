"""Where an image fails: its mask, and small pictures of it before and after adaptation."""

import io
import math
from typing import NamedTuple

import numpy as np

from catcheck.analysis.failures.search import negative_batches
from catcheck.geometry.rgb import encoded_srgb, to_screen
from catcheck.model.colour_sets.listed import ArrayColours
from catcheck.study.cell import Cell
from catcheck.study.plan import Plan
from catcheck_datasets.arrays import Flags, Floats
from catcheck_datasets.errors import InputError

LONGEST_SIDE = 600  # pixels of a picture; a figure's panel has a few more, so it shows each one


class Pictures(NamedTuple):
    """An image before and after adaptation, reduced so that a pixel stands for `step` by `step`."""

    before: Floats  # sRGB from 0 to 1; NaN where a pixel is not finite
    after: Floats
    failing: Flags  # whether any pixel of the square fails
    step: int


def only_image(plan: Plan) -> ArrayColours | None:
    """The plan's image. None unless it has just one array of colours, with rows and columns."""
    arrays = [each for each in plan.colour_sets if isinstance(each, ArrayColours)]
    return arrays[0] if len(arrays) == 1 and arrays[0].is_finite.ndim == 2 else None


def failing_mask(cell: Cell) -> Flags:
    """Which colours of the study's one array fail any test, in the shape of that array."""
    arrays = [each for each in cell.plan.colour_sets if isinstance(each, ArrayColours)]
    if len(arrays) != 1:
        raise InputError(f"A mask needs one array among the colours, not {len(arrays)}.")
    failing = np.zeros(len(arrays[0].xyz), bool)
    for batch in negative_batches(cell):
        if batch.colours is arrays[0]:
            failing[batch.indices] = True
    return arrays[0].mask(failing)


def as_png(mask: Flags) -> bytes:
    """The bytes of a greyscale PNG file: white where the mask is true, and otherwise black."""
    from PIL import Image

    content = io.BytesIO()
    Image.fromarray(mask * np.uint8(255)).save(content, "PNG")
    return content.getvalue()


def worst_pair(cell: Cell, image: ArrayColours) -> tuple[int, int]:
    """The indices of the light and the matrix with which the image fails most often."""
    negative = cell.negative(image)
    assert negative is not None  # the study has just been run
    light, matrix = divmod(int(negative.sum(axis=-1).argmax()), negative.shape[1])
    return light, matrix


def pictures(cell: Cell, image: ArrayColours, mask: Flags, light: int, matrix: int) -> Pictures:
    """Reduce an image and its mask for a figure, and adapt it with one light and one matrix.

    `light` and `matrix` are indices in the plan. `after` is all NaN if that pair is undefined.
    """
    step = math.ceil(max(mask.shape) / LONGEST_SIDE)
    before, conditions = _every_nth_pixel(image, step), cell.conditions(light)
    after, is_finite = np.full_like(before, np.nan), image.is_finite[::step, ::step]
    if is_finite.any() and not cell.undefined[light, matrix]:
        after[is_finite] = cell.plan.transforms[matrix].adapt(before[is_finite], conditions)
    for axis in (0, 1):
        mask = np.logical_or.reduceat(mask, np.arange(0, mask.shape[axis], step), axis)
    before, after = (
        encoded_srgb(to_screen(each, conditions.reference)) for each in (before, after)
    )
    return Pictures(before, after, mask, step)


def _every_nth_pixel(image: ArrayColours, step: int) -> Floats:
    """The XYZ of every `step`th row and column, with NaN for a pixel that is not finite.

    `image.xyz` lists only the finite pixels, so a pixel's index is the count of those before it.
    """
    is_finite = image.is_finite
    per_row = is_finite.sum(axis=1)
    first_of_row = (per_row.cumsum() - per_row)[::step, None]
    indices = first_of_row + is_finite[::step].cumsum(axis=1)[:, ::step] - 1
    return np.where(is_finite[::step, ::step, None], image.xyz[indices], np.nan)
