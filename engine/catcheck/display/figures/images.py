"""The figure of `failures` for an image: before, after and where."""

from typing import TYPE_CHECKING

import numpy as np

from catcheck.analysis.failures.listing import Failures
from catcheck.analysis.failures.pictures import pictures, worst_pair
from catcheck.display.figures import style
from catcheck.display.figures.style import label
from catcheck.model.colour_sets.listed import ArrayColours
from catcheck.text.wording import plural

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PANEL = 4.8  # inches along the image's longer side


def image_figure(found: Failures, image: ArrayColours) -> "Figure":
    """Three panels: the image before adaptation, after it, and with its negative pixels marked.

    The first two are for the light and matrix that fail most. The marks are for all of them.
    """
    from matplotlib.colors import to_rgb

    findings = found._findings
    plan, cell = findings.plan, findings.only_cell
    light, matrix = worst_pair(cell, image)
    before, after, failing, step = pictures(cell, image, found.mask, light, matrix)
    pale = np.broadcast_to(0.7 + 0.3 * before.mean(axis=-1, keepdims=True), before.shape)
    where = np.where(failing[..., None], to_rgb(style.VERMILION), pale)
    counts = f"{int(found.mask.sum()):,} of {plural(len(image.xyz), 'pixel')}"
    transform = label(plan.transforms.names[matrix], 20)
    panels = {
        f"Before: under {label(plan.lighting.names[light])}": before,
        f"After: {transform} to {label(plan.lighting.reference_name, 20)}": after,
        f"Where: {counts} negative": where,
    }
    rows, columns = found.mask.shape
    shape = float(np.clip(rows / columns, 1 / 4, 2))  # a thinner image is stretched
    width = _PANEL / max(shape, 1)
    figure, all_axes = style.new_figure(1, 3, (max(width, 3.6) + 0.6, width * shape + 1.1))
    extent = (-0.5, step * failing.shape[1] - 0.5, step * failing.shape[0] - 0.5, -0.5)
    for axes, (title, picture) in zip(all_axes, panels.items(), strict=True):
        shown = np.nan_to_num(picture).clip(0, 1)
        axes.imshow(shown, extent=extent, interpolation="nearest", aspect="auto")
        axes.set(box_aspect=shape, xlim=(-0.5, columns - 0.5), ylim=(rows - 0.5, -0.5))
        axes.set_title(title, fontsize="medium")
        axes.locator_params(integer=True, min_n_ticks=1)
        axes.tick_params(labelsize="small")
        axes.spines[:].set_position(("outward", 2))  # or the frame hides the outermost pixels
    notes = ["Clipped to sRGB, with the reference as the screen's white."]
    if len(plan.transforms) * len(plan.lighting.names) > 1:
        notes.append("The light and matrix are those that fail most; the marks are of all.")
    if image.non_finite:
        notes.append("Pixels that are not finite are black.")
    figure.supxlabel(" ".join(notes), fontsize="small")
    return figure
