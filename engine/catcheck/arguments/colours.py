"""SET arguments: built-in sets, files, arrays and DataFrames of colours."""

import contextlib
import dataclasses
import functools
import os
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

import catcheck_kernels as kernels
from catcheck.arguments.colour_meaning import from_image, own_light_of_image
from catcheck.arguments.ends import SpaceLike, is_colourspace, resolve_space
from catcheck.arguments.lights import resolve_light
from catcheck.arguments.sampling import make_grid
from catcheck.arguments.values import (
    LARGEST_COLOUR_VALUE,
    as_list,
    colour_array,
    with_distinct_names,
)
from catcheck.geometry.matrices import apply
from catcheck.model import colour_sets
from catcheck.model.colour_sets.base import ColourSet
from catcheck.model.colour_sets.gamuts import cube
from catcheck.model.colour_sets.listed import (
    ROUNDING_RESIDUE,
    ArrayColours,
    ListedColours,
    StatedColours,
    without_residues,
)
from catcheck.model.colour_sets.locus import LOCUS
from catcheck.model.colour_sets.optimal import OPTIMAL
from catcheck.model.colour_sets.surfaces import Reflectances
from catcheck.model.kinds import split_prefix
from catcheck.threads import MANY_COLOURS, over_stretches
from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import InputError, notice, unknown, warn
from catcheck_datasets.files import existing_path, split_member_name
from catcheck_datasets.given_colours import StatedWhite
from catcheck_datasets.light import ICC_D50, illuminant_with_white
from catcheck_datasets.names import storable
from catcheck_datasets.readers import (
    DataFrame,
    NothingFound,
    has_headings,
    holds_rgb,
    is_array_file,
    is_data_frame,
    is_image,
    read_array,
    read_colour_names,
    read_colours,
    read_rgb,
    read_spectra,
    read_stated_white,
    to_reflectances,
)

SetLike: TypeAlias = str | os.PathLike[str] | Floats | DataFrame
ColoursLike: TypeAlias = SetLike | Iterable[SetLike]

# A result file tells these two sets from all others by their names.
_RESERVED_NAMES = (LOCUS.spelling, OPTIMAL.spelling)
_ICC_WHITE = np.array(ICC_D50.white)
_ROUNDING = 0.005  # of XYZ with two decimals
_SAME_WHITE = 0.1  # in X and Z: tables of one illuminant differ by less


def resolve_colours(
    given: ColoursLike, lab_white: Floats = _ICC_WHITE, rgb_space: SpaceLike | None = None
) -> tuple[ColourSet, ...]:
    """The sets in the order given, each once, and each with a name of its own.

    `rgb_space` is for those that hold R, G, B.
    """
    found: list[ColourSet] = []
    for item in [given] if _is_one_table(given) else as_list(given, "colours"):
        colours = _one_set(item, lab_white, rgb_space)
        if isinstance(colours, ListedColours) and not _is_built_in(item):
            colours = dataclasses.replace(colours, is_users_own=True)
        namesakes = (each for each in found if each.name == colours.name)
        if not any(each.contents.tobytes() == colours.contents.tobytes() for each in namesakes):
            found.append(colours)
    warn_if_space_is_unused(rgb_space, found)
    return with_distinct_names(found)


def observer_for(given: str | int | None, sets: Iterable[ColourSet]) -> str | int:
    """The observer that was given; or else the one that the sets state; or else 1931."""
    if given is not None:
        return given
    stated = {each.white.observer for each in sets if isinstance(each, StatedColours)}
    if len(stated) > 1:
        observers = " and ".join(sorted(stated))
        raise InputError(f"The sets are for the {observers} observers. Choose with --observer.")
    return stated.pop() if stated else "1931"


def warn_if_space_is_unused(rgb_space: SpaceLike | None, sets: Iterable[ColourSet]) -> None:
    if rgb_space is not None and not any(each.uses_rgb_space for each in sets):
        warn(
            "--rgb-space has no effect, as no set of colours is read as R, G, B. "
            "A space's own gamut is the set rgb:NAME."
        )


def _is_built_in(item: object) -> bool:
    """Whether it names one of catcheck's own sets, or is an RGB space."""
    return is_colourspace(item) or (isinstance(item, str) and bool(colour_sets.find_form(item)))


def _is_one_table(given: object) -> bool:
    """As opposed to a list of sets, which may be an array of their names."""
    if isinstance(given, np.ndarray):
        return not (given.ndim == 1 and all(isinstance(item, str) for item in given) and given.size)
    return is_data_frame(given)


def _one_set(item: object, lab_white: Floats, rgb_space: SpaceLike | None) -> ColourSet:
    if is_data_frame(item):
        if has_headings(item):
            try:
                return _from_table(item, "colours", lab_white)
            except NothingFound:
                if not holds_rgb(item):
                    raise
            return _from_rgb_table(item, "colours", lab_white, rgb_space)
        item = item.to_numpy()
    if isinstance(item, np.ndarray):
        return _from_large_array(item) or _from_array(item)
    if is_colourspace(item):
        return cube(resolve_space(item))
    if not isinstance(item, str | os.PathLike):
        raise InputError(
            "A colour set must be a name, a file, a NumPy array, a DataFrame or "
            f"an RGB_Colourspace, not a {type(item).__name__}."
        )
    if isinstance(item, str) and (built_in := colour_sets.find_set(item)):
        return dataclasses.replace(built_in, argument=item)
    return dataclasses.replace(from_file(item, lab_white, rgb_space), argument=os.fspath(item))


def _from_large_array(array: NDArray[Any]) -> ColourSet | None:
    """The same set as `_from_array` gives, in one pass; or None if the array needs more care."""
    is_plain = type(array) in (np.ndarray, np.memmap) and array.dtype.kind in "fiu"
    if not (is_plain and array.shape[-1:] == (3,) and array.size >= 3 * MANY_COLOURS):
        return None
    count = array.size // 3
    given, padded = array.reshape(-1, 3), kernels.room_for_colours(count)

    def take_in(among: range) -> bool:
        numbers = 100, ROUNDING_RESIDUE, LARGEST_COLOUR_VALUE
        return kernels.take_in(given, among, *numbers, padded)

    if not all(over_stretches(take_in, count)):
        return None
    is_finite = np.broadcast_to(True, array.shape[:-1])
    return ArrayColours("colours", padded[:, :count].T, is_finite, padded=padded)


def _from_array(array: NDArray[Any]) -> ColourSet:
    is_finite = np.ones(array.shape[:-1], bool)
    if array.dtype.kind == "f" and array.shape[-1:] == (3,) and not np.isfinite(array).all():
        is_finite = np.asarray(np.isfinite(array).all(axis=-1))
        array = array[is_finite]
    xyz = colour_array(array).reshape(-1, 3)
    if not len(xyz):
        raise InputError("The array of colours is empty, or has no colour that is finite.")
    left_out = is_finite.size - len(xyz)
    return ArrayColours("colours", without_residues(xyz / 100), is_finite, non_finite=left_out)


def _from_array_file(path: Path, name: str) -> ColourSet:
    array = read_array(path)
    try:
        colours = _from_large_array(array) or _from_array(array)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    assert isinstance(colours, ArrayColours)
    if len(colours.xyz) > 1 and 0 < colours.xyz[:, 1].max() <= 0.01001:
        warn(f"{path}: no Y is above 1. It is read on the scale where white has Y = 100.")
    return dataclasses.replace(colours, name=name)


def _from_image(path: Path, name: str, lab_white: Floats, rgb_space: SpaceLike | None) -> ColourSet:
    colours = from_image(path, name, None if rgb_space is None else resolve_space(rgb_space))
    if colours.own_light and lab_white is not _ICC_WHITE:
        notice(f"{path}: its white is {colours.own_light}. Its colours are not adapted.")
    return dataclasses.replace(colours, uses_rgb_space=rgb_space is not None)


def from_file(
    given: str | os.PathLike[str], lab_white: Floats, rgb_space: SpaceLike | None
) -> ColourSet:
    """Colours, or reflectances if the argument says so, or the file does and has no colours."""
    text = os.fspath(given)
    prefix, rest = split_prefix(text)
    is_declared = prefix == "reflectances:"
    file, chosen = split_member_name(rest if is_declared else text)
    path = existing_path(file if isinstance(given, str) and not is_declared else Path(file))
    if path is None:
        known = [form.spelling for form in colour_sets.SET_FORMS]
        raise unknown("colour set", given, known, "A file of colours is a set too.")
    name = storable(chosen or path.stem or path.resolve().name)
    if name in _RESERVED_NAMES:
        name = f"{name} (file)"
    if is_declared:
        return Reflectances(name, *to_reflectances(read_spectra(path, chosen)))
    if chosen is not None or path.is_dir():
        return _stated_reflectances(path, chosen, name, text)
    if is_image(path):
        return _from_image(path, name, lab_white, rgb_space)
    if is_array_file(path):
        return _from_array_file(path, name)
    try:
        return _from_table(path, name, lab_white)
    except NothingFound as error:
        no_colours = error
    # Measurements come first: R, G, B beside them are only what a device was sent.
    if rgb_space is not None:
        with contextlib.suppress(NothingFound):
            return _from_rgb_table(path, name, lab_white, rgb_space)
    try:
        return _stated_reflectances(path, None, name, text)
    except InputError as error:
        if holds_rgb(path):
            raise _needs_space(path) from None
        raise (no_colours if isinstance(error, NothingFound) else error) from None


def _stated_reflectances(path: Path, chosen: str | None, name: str, argument: str) -> ColourSet:
    spectra = read_spectra(path, chosen)
    if not all(spectrum.is_of_surface for spectrum in spectra):
        raise InputError(
            f"{path} has no columns of colours, and does not say that its spectra are "
            f"reflectances. If they are, write reflectances:{argument}."
        )
    return Reflectances(name, *to_reflectances(spectra))


def stated_white(given: str, rgb_space: SpaceLike | None = None) -> StatedWhite | None:
    """The white of a built-in set, an image or a table, if it has one of its own.

    Any fault of the set is left for when its colours are read.
    """
    with contextlib.suppress(InputError, OSError), warnings.catch_warnings(action="ignore"):
        if built_in := colour_sets.find_set(given):
            return _white_of(built_in.own_light)
        path = existing_path(given)
        if path is None or not path.is_file() or is_array_file(path):
            return None
        space = None if rgb_space is None else resolve_space(rgb_space)
        if is_image(path):
            return _white_of(own_light_of_image(path, space))
        try:
            return read_stated_white(path)
        except NothingFound:
            return _white_of(space.own_light) if space and holds_rgb(path) else None
    return None


def _white_of(own_light: str | None) -> StatedWhite | None:
    if own_light is None:
        return None
    grid = make_grid()
    xyz = 100 * grid.white(resolve_light(own_light, "light"))
    return StatedWhite(xyz, illuminant_with_white(xyz, grid.observer), grid.observer)


def _from_table(table: Path | DataFrame, name: str, lab_white: Floats) -> ColourSet:
    xyz, white, is_lab = read_colours(table, lab_white)
    source = table if isinstance(table, Path) else "The DataFrame"
    if white and lab_white is _ICC_WHITE:
        notice(f"{source}: its white is {white}.")
    elif white:
        xyz = _under_light(xyz, white.xyz, lab_white, f"{source}: its white is {white}")
    elif is_lab and lab_white is _ICC_WHITE:
        notice(f"{source}: L, a, b are taken relative to icc-d50.")
    find_names = functools.partial(read_colour_names, table)
    xyz = without_residues(xyz / 100)
    if white is None:
        return ListedColours(name, xyz, find_names=find_names)
    return StatedColours(name, xyz, white, own_light=white.own_light, find_names=find_names)


def _needs_space(source: object) -> InputError:
    return InputError(
        f"{source} has R, G, B, and no X, Y, Z. Name their space with --rgb-space (rgb_space in "
        "Python), such as srgb or acescg. They must be linear, with white at 1."
    )


def _from_rgb_table(
    table: Path | DataFrame, name: str, lab_white: Floats, rgb_space: SpaceLike | None
) -> ColourSet:
    source = table if isinstance(table, Path) else "The DataFrame"
    if rgb_space is None:
        raise _needs_space(source)
    rgb, space = read_rgb(table), resolve_space(rgb_space)
    xyz, white = apply(space.to_xyz, rgb), 100 * space.white
    if lab_white is not _ICC_WHITE:
        statement = f"{source}: its white is that of {space.name}"
        xyz = _under_light(100 * xyz, white, lab_white, statement) / 100
    return ListedColours(
        name,
        without_residues(xyz),
        own_light=space.own_light,
        uses_rgb_space=True,
        find_names=functools.partial(read_colour_names, table),
    )


def _under_light(xyz: Floats, white: Floats, light: Floats, statement: str) -> Floats:
    """Colours with a white of their own, for the solid of a light that should have it too."""
    if np.abs(white - light).max() > _SAME_WHITE:
        warn(
            f"{statement}, which is not the white of this light. Its colours are not adapted, so "
            "real ones may lie outside the solid."
        )
        return xyz
    # The white is the solid's tip, so the least rounding would put it outside.
    is_white = (np.abs(xyz - white) <= _ROUNDING).all(axis=1, keepdims=True)
    return np.where(is_white, light, xyz * (light / white))
