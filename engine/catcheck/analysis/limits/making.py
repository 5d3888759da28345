"""`catcheck.limits`: make the solid of each light, and adapt it if that is asked."""

import os
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from catcheck.analysis.limits import files
from catcheck.analysis.limits.comparison import Solids
from catcheck.analysis.limits.solid import Adapted, Solid, cut, require_lab_white
from catcheck.arguments import bounds
from catcheck.arguments.lights import (
    LightLike,
    LightsLike,
    build_lights,
    list_lights,
    resolve_light,
)
from catcheck.arguments.matrices import MatrixLike, resolve_matrix
from catcheck.arguments.sampling import (
    DEFAULT_LIGHTNESS,
    DEFAULT_SOLID_STEP,
    DEFAULT_TOLERANCE,
    LightnessLike,
    lightness_planes,
    make_grid,
    on_grid,
)
from catcheck.geometry import zonohedron
from catcheck.geometry.grid import Grid, Sampling
from catcheck.geometry.matrices import apply
from catcheck.geometry.spaces import UCS, space_name
from catcheck.model.conditions import Conditions
from catcheck.model.transforms.base import LinearTransform
from catcheck.model.transforms.collection import Transforms
from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import InputError
from catcheck_datasets.files import output_path, protecting_inputs, write_file
from catcheck_datasets.light import Light

DEFAULT_REFERENCE = "D65"
DEFAULT_MATRIX = "cat02"  # as in Martínez-Verdú et al. (2007)
_WIDEST = 100  # times the white's Y: the volume of a wider solid would take too many points


class _Mapping(NamedTuple):
    """What adapts one light's solid."""

    matrix: Floats  # from XYZ to XYZ
    white: Floats  # of the adapted solid's CIELAB, with Y = 1
    description: Adapted


@protecting_inputs
def limits(
    illuminant: LightsLike = "D65",
    *,
    reference: LightLike | None = None,
    matrix: MatrixLike | None = None,
    lightness: LightnessLike = DEFAULT_LIGHTNESS,
    step: float = DEFAULT_SOLID_STEP,
    observer: str | int = "1931",
    space: str = "XYZ",
    output: str | os.PathLike[str] | None = None,
) -> Solid | Solids:
    """The exact object-colour solid under a light: all colours that a surface can have there.

    Parameters
    ----------
    illuminant
        A light with a spectrum, or up to 100 of them.
    reference, matrix
        Adapt each solid to this light, by this linear transform. If only one is given, the other
        is "D65" or "cat02". With neither, nothing is adapted.
    lightness
        The L* planes to cut sections at: "start:end:step", or numbers.
    step, observer
        As for `run`.
    space
        The space of the sections' vertices: "XYZ", "xyY", "uv", "Lab", "LCh", "Luv" or
        "CAM16-UCS". The last adds `ucs_volume` to the summary and to `to_dict`.
    output
        A file to write: .csv or .json for the sections, or .ply for a mesh of one solid.

    Returns
    -------
    Solid or Solids
        For one light that is not adapted, its `Solid`: the volume and sections, with `contains`
        and `max_chroma`. Otherwise `Solids`, whose `solids` has one for each light.

    Examples
    --------
    >>> solid = catcheck.limits("D65", lightness=50)
    >>> round(solid.volume, 3)
    0.434
    >>> solid.contains([[20, 20, 20], [90, 20, 20]]).tolist()
    [True, False]
    >>> lamps = catcheck.limits(["D65", "A"], reference="D65", matrix="cat02", lightness=50)
    >>> [each.has_negative for each in lamps.solids]
    [False, True]
    """
    path = None if output is None else output_path(output, files.SUFFIXES)
    space = space_name(space)
    sampling = Sampling(make_grid(observer, step), lightness_planes(lightness), DEFAULT_TOLERANCE)
    lights = _resolve_lights(illuminant, sampling)
    if path and path.suffix.lower() == ".ply" and len(lights) > 1:
        raise InputError("A .ply mesh holds one solid. Give one light, or write .csv or .json.")
    found: Solid | Solids
    if reference is None and matrix is None:
        solids = [_solid(light, sampling, space) for light in lights]
        found = Solids(solids, solids[0]) if len(solids) > 1 else solids[0]
    else:
        found = _adapted_solids(lights, reference, matrix, sampling, space)
    if path:
        write_file(path, found._file_text(path.suffix.lower()))
    return found


def _resolve_lights(given: LightsLike, sampling: Sampling) -> tuple[Light, ...]:
    """The lights of an argument, as they will be sampled. Too large a job is refused."""
    grid, listed = sampling.grid, list_lights(given)
    bounds.require_at_most(
        grid.size, bounds.MAXIMUM_SOLID_NODES, "grid nodes", "Use a coarser step."
    )
    bounds.require_at_most(len(listed), bounds.MAXIMUM_SOLIDS, "lights", "Compare fewer at once.")
    if len(listed) > 1:
        nodes = len(listed) * len(sampling.lightness) * grid.size
        remedy = "Use fewer lights or planes, or a coarser step."
        bounds.require_at_most(
            nodes, bounds.MAXIMUM_COMPARED_NODES, "lights × planes × nodes", remedy
        )
    for light in listed:
        if not light.has_spectrum:
            raise InputError(
                f"'{light.name}' is a white alone, which has no solid. Give a spectrum."
            )
    return on_grid(build_lights(listed), grid, DEFAULT_SOLID_STEP)


def _solid(light: Light, sampling: Sampling, space: str, mapping: _Mapping | None = None) -> Solid:
    """The solid of one light, adapted if there is a `mapping`."""
    grid = sampling.grid
    white = 100 * (mapping.white if mapping else grid.white(light))
    if space in ("Lab", "LCh", UCS):
        require_lab_white(light.name, white)
    weights = zonohedron.merged(grid.weights(light))
    is_flat = len(weights) < 3 or not weights.any(axis=0).all()
    if mapping:
        weights = apply(mapping.matrix, weights)
        if np.abs(weights).sum(axis=0).max() > _WIDEST or not weights[:, 1].any():
            raise InputError(
                f"The solid of '{light.name}', {mapping.description}, cannot be measured: it has "
                f"no luminance, or is over {_WIDEST} times as large as the white. Check the matrix."
            )
    sections, volume = cut(weights, sampling.lightness)
    volume = 0.0 if is_flat else volume  # adapting it would leave a trace of rounding
    adapted = mapping.description if mapping else None
    return Solid(
        light.name, white, volume, space, grid.observer, light, sampling, weights, sections, adapted
    )


def _adapted_solids(
    lights: Sequence[Light],
    reference: LightLike | None,
    matrix: MatrixLike | None,
    sampling: Sampling,
    space: str,
) -> Solids:
    """The lights' solids under one reference, with the one that they are measured against."""
    grid = sampling.grid
    transforms = resolve_matrix(DEFAULT_MATRIX if matrix is None else matrix)
    transforms[0].require_applicable(len(lights), 1)
    target = None
    if reference is not None or transforms[0].follows_whites:
        target = resolve_light(DEFAULT_REFERENCE if reference is None else reference, "reference")
        (target,) = on_grid([target], grid, DEFAULT_SOLID_STEP)
    mappings = [_mapping(transforms, light, target, grid) for light in lights]
    solids = [
        _solid(light, sampling, space, each) for light, each in zip(lights, mappings, strict=True)
    ]
    return Solids(
        solids, _solid(target, sampling, space) if target and target.has_spectrum else solids[0]
    )


def _mapping(transforms: Transforms, light: Light, target: Light | None, grid: Grid) -> _Mapping:
    """The matrix that adapts a light to `target`, or an `InputError` that says why there is none.

    Only a finished matrix needs no target. The white is then wherever it takes the light's.
    """
    (transform,) = transforms
    if not isinstance(transform, LinearTransform):
        raise InputError(
            f"Only a linear transform maps a solid exactly, and '{transform.name}' is "
            f"{transform.description}. Use a matrix, alone or after two-step:, nearest: or fixed:."
        )
    ends = [light, target or light]
    whites = np.array([grid.white(each) for each in ends])
    transforms.require_positive(whites, [each.name for each in ends])
    conditions = Conditions(whites[0], whites[1], observer=grid.observer)
    description = Adapted(transform.name, target.name if target else None)
    if cause := transform.obstacle(conditions):
        raise InputError(f"The solid of '{light.name}' cannot be {description}: {cause}.")
    matrix = transform.linear_form(conditions)
    white = whites[1] if target else apply(matrix, whites[0])
    if white.min() <= 0:
        raise InputError(
            f"The solid of '{light.name}', {description}, has no CIELAB: its white would have an "
            "X, Y or Z of 0 or less."
        )
    return _Mapping(matrix, white / white[1], description)
