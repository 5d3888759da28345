"""SET arguments: built-in sets, files, arrays and DataFrames of colours."""

import contextlib
import dataclasses
import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np

import catcheck_kernels as kernels
from catcheck.arguments.colour_meaning import (
    LARGEST_Y_ON_SCALE_1,
    ColourOptions,
    Meaning,
    as_xyz,
    resolve_colour_options,
    settle,
)
from catcheck.arguments.ends import SpaceLike, is_colourspace, resolve_space
from catcheck.arguments.lights import resolve_light
from catcheck.arguments.sampling import make_grid
from catcheck.arguments.values import (
    LARGEST_COLOUR_VALUE,
    as_list,
    with_distinct_names,
)
from catcheck.model import colour_sets
from catcheck.model.colour_sets.base import ColourSet
from catcheck.model.colour_sets.listed import (
    ROUNDING_RESIDUE,
    ArrayColours,
    ListedColours,
    StatedColours,
    cube,
    without_residues,
)
from catcheck.model.colour_sets.real import LOCUS, OPTIMAL
from catcheck.model.colour_sets.surfaces import Reflectances
from catcheck.model.kinds import split_prefix
from catcheck.threads import MANY_COLOURS, map_over_parts
from catcheck_datasets.arrays import Flags, Floats
from catcheck_datasets.errors import InputError, fault, notice, silenced, unknown, warn
from catcheck_datasets.files import existing_path, split_member_name
from catcheck_datasets.given_colours import GivenColours, StatedWhite
from catcheck_datasets.light import illuminant_with_white
from catcheck_datasets.names import storable
from catcheck_datasets.readers import (
    DataFrame,
    NothingFound,
    has_headings,
    is_array_file,
    is_data_frame,
    is_image,
    read_array,
    read_colours,
    read_image,
    read_rgb,
    read_spectra,
    to_reflectances,
)

SetLike: TypeAlias = str | os.PathLike[str] | Floats | DataFrame
ColoursLike: TypeAlias = SetLike | Iterable[SetLike]

# A result file tells these two sets from all others by their names.
_RESERVED_NAMES = (LOCUS.spelling, OPTIMAL.spelling)
_ROUNDING = 0.005  # of XYZ with two decimals
_ILLUMINANT_TABLE_SPREAD = 0.1  # in X and Z: tables of one illuminant differ by less

_IF_UNUSED = {
    "rgb_space": "--rgb-space has no effect, as no set of colours is read as R, G, B. A space's "
    "own gamut is the set rgb:NAME. An array holds X, Y, Z, unless you give linear:NAME or "
    "encoded:NAME.",
    "scale": "--scale has no effect, as no file or array of X, Y, Z is read.",
}


class _Request(NamedTuple):
    """How the user's own colours are to be read."""

    options: ColourOptions
    light: Floats | None
    check_count: Callable[[int], None] | None


def resolve_colours(
    given: ColoursLike,
    rgb_space: SpaceLike | None = None,
    scale: float | None = None,
    *,
    light: Floats | None = None,
    check_count: Callable[[int], None] | None = None,
) -> tuple[ColourSet, ...]:
    """The sets in the order given, each once, and each with a name of its own.

    Args:
        rgb_space, scale: as for `run`.
        light: the white, with Y = 100, of the one light that the colours are wanted under.
        check_count: may refuse a table, an array or an image by its size, before it is converted.
    """
    request = _Request(resolve_colour_options(rgb_space, scale), light, check_count)
    items = [given] if _is_one_table(given) else as_list(given, "colours")
    sources = [_open(item, request.options) for item in items]
    if request.options.is_encoded is not None and not any(map(_holds_rgb, sources)):
        sources = list(map(_array_as_rgb, sources))
    found: list[ColourSet] = []
    for item, source in zip(items, sources, strict=True):
        colours = source if isinstance(source, ColourSet) else _as_set(source, item, request)
        if isinstance(item, str | os.PathLike):
            colours = dataclasses.replace(colours, argument=os.fspath(item))
        namesakes = (each for each in found if each.name == colours.name)
        if not any(each.contents.tobytes() == colours.contents.tobytes() for each in namesakes):
            found.append(colours)
    warn_of_unused_options(found, rgb_space=rgb_space, scale=scale)
    return with_distinct_names(found)


def observer_for(given: str | int | None, sets: Iterable[ColourSet]) -> str | int:
    """The observer to use: the one given, or else the one that the sets state, or else 1931."""
    if given is not None:
        return given
    stated = {each.white.observer for each in sets if isinstance(each, StatedColours)}
    if len(stated) > 1:
        observers = " and ".join(sorted(stated))
        raise InputError(f"The sets are for the {observers} observers. Choose with --observer.")
    return stated.pop() if stated else "1931"


def warn_of_unused_options(sets: Sequence[ColourSet], **options: object) -> None:
    """Warn of `rgb_space` or `scale`, if it is given and none of the sets was read by it."""
    for name, value in options.items():
        if value is not None and not any(name in each.options_used for each in sets):
            warn(_IF_UNUSED[name])


def require_known_scale(sets: Iterable[ColourSet], needed_by: str) -> None:
    """Refuse a set whose white may be at Y = 1 or at 100, for something that depends on which."""
    for colours in sets:
        if not colours.is_scale_known:
            raise InputError(
                f"The white of the set '{colours.name}' may be at Y = 1 or at 100, and {needed_by} "
                "depends on which. Give --scale 1 or --scale 100 (scale in Python)."
            )


def _is_one_table(given: object) -> bool:
    """Whether the argument is one array or DataFrame of colours, and not a list of sets."""
    if isinstance(given, np.ndarray):
        return not (given.ndim == 1 and all(isinstance(item, str) for item in given) and given.size)
    return is_data_frame(given)


def _open(item: object, options: ColourOptions) -> ColourSet | GivenColours:
    """Find or read one SET argument.

    A built-in set or a file of reflectances comes back as a finished set. A table, an array or an
    image comes back as stored, with its meaning still to be settled.
    """
    if is_data_frame(item):
        if not has_headings(item):
            return read_array(item.to_numpy())
        try:
            return read_colours(item)
        except NothingFound:
            return read_rgb(item)
    if isinstance(item, np.ndarray):
        return read_array(item)
    if is_colourspace(item):
        return cube(resolve_space(item))
    if not isinstance(item, str | os.PathLike):
        raise InputError(
            "A colour set must be a name, a file, a NumPy array, a DataFrame or "
            f"an RGB_Colourspace, not a {type(item).__name__}."
        )
    if isinstance(item, str) and (built_in := colour_sets.find_set(item)):
        return built_in
    return _open_file(item, options)


def _open_file(given: str | os.PathLike[str], options: ColourOptions) -> ColourSet | GivenColours:
    """Read a SET argument that names a file or a folder.

    It is read as reflectances if the argument starts with `reflectances:`, or if the file says that
    it holds them and has no columns of colours.
    """
    text = os.fspath(given)
    prefix, rest = split_prefix(text)
    is_declared = prefix == "reflectances:"
    file, chosen = split_member_name(rest if is_declared else text)
    path = existing_path(file if isinstance(given, str) and not is_declared else Path(file))
    if path is None:
        known = [form.spelling for form in colour_sets.SET_FORMS]
        raise unknown("colour set", given, known, "A file of colours is a set too.")
    name = _set_name(path, chosen)
    if is_declared:
        return Reflectances(name, *to_reflectances(read_spectra(path, chosen)))
    if chosen is not None or path.is_dir():
        return _stated_reflectances(path, chosen, name, text)
    if is_image(path):
        return read_image(path)
    if is_array_file(path):
        return read_array(path)
    # Measurements come first: R, G, B beside them are only what a device was sent.
    try:
        return read_colours(path)
    except NothingFound as error:
        refusal: InputError = error
    if options.space:
        with contextlib.suppress(NothingFound):
            return read_rgb(path)
    try:
        return _stated_reflectances(path, None, name, text)
    except InputError as error:
        refusal = refusal if isinstance(error, NothingFound) else error
    if not options.space:
        with contextlib.suppress(NothingFound):
            return read_rgb(path)
    raise refusal


def _set_name(path: Path, chosen: str | None = None) -> str:
    """The name of a file's set: the member chosen with `::`, or else the file's stem."""
    name = storable(chosen or path.stem or path.resolve().name)
    return f"{name} (file)" if name in _RESERVED_NAMES else name


def _stated_reflectances(path: Path, chosen: str | None, name: str, argument: str) -> ColourSet:
    """Read spectra as a set of surfaces. It refuses unless the file calls them reflectances."""
    spectra = read_spectra(path, chosen)
    if not all(spectrum.is_of_surface for spectrum in spectra):
        raise InputError(
            f"{path} has no columns of colours, and does not say that its spectra are "
            f"reflectances. If they are, write reflectances:{argument}."
        )
    return Reflectances(name, *to_reflectances(spectra))


def _holds_rgb(source: ColourSet | GivenColours) -> bool:
    """Whether a source is stored colours with R, G and B or grey channels, yet to be converted."""
    return isinstance(source, GivenColours) and source.channels in ("RGB", "grey")


def _array_as_rgb(source: ColourSet | GivenColours) -> ColourSet | GivenColours:
    """Mark an array as holding R, G, B, as `linear:` or `encoded:` says. Other sources stay."""
    if isinstance(source, GivenColours) and source.container == "array":
        return dataclasses.replace(source, channels="RGB")
    return source


def _as_set(given: GivenColours, item: object, request: _Request) -> ListedColours:
    """Convert stored colours to a set of XYZ with white at Y = 1, leaving out any not finite."""
    if not given.count:
        raise fault(given.source, None, "it is empty.")
    if request.check_count:
        request.check_count(given.count)
    meaning = settle(given, request.options, request.light)
    padded, is_finite = _in_one_pass(given, meaning) or _in_parts(given, meaning)
    count = int(np.count_nonzero(is_finite))
    xyz = padded[:, :count].T
    if not meaning.is_scale_known and (xyz[:, 1] > 0).any():
        warn(
            f"{given.source}: no Y is above {LARGEST_Y_ON_SCALE_1}, so its white may be at Y = 1 "
            "or at 100. Say which with --scale (scale in Python)."
        )
    fields: dict[str, Any] = {
        "padded": padded,
        "own_light": meaning.own_light,
        "options_used": meaning.options_used,
        "is_scale_known": meaning.is_scale_known,
        "is_users_own": True,
    }
    if request.light is not None and (white := given.white or _white_of(meaning.own_light)):
        xyz, fields["padded"] = _under_light(xyz, white, request.light, given.source), None
    elif given.white and given.container == "table":
        notice(f"{given.source}: its white is {given.white}.")
    name = _set_name(Path(given.source)) if isinstance(item, str | os.PathLike) else "colours"
    if given.container != "table":
        return ArrayColours(name, xyz, is_finite, non_finite=given.count - count, **fields)
    if given.white:
        return StatedColours(name, xyz, given.white, find_names=given.find_names, **fields)
    return ListedColours(name, xyz, find_names=given.find_names, **fields)


def _in_one_pass(given: GivenColours, meaning: Meaning) -> tuple[Floats, Flags] | None:
    """Convert a large array of XYZ from white at Y = 100 to white at Y = 1, with a kernel.

    It returns the colours as three padded rows, and flags that mark them all as finite. None for
    any other input, or if a value is too large or not finite: `_in_parts` must then do the work.
    """
    is_plain = given.container == "array" and meaning.to_xyz is None and meaning.full_scale == 100
    if not (is_plain and given.count >= MANY_COLOURS):
        return None
    values, padded = given.read_values(), kernels.room_for_colours(given.count)

    def take_in(among: range) -> bool:
        return kernels.take_in(values, among, 100, ROUNDING_RESIDUE, LARGEST_COLOUR_VALUE, padded)

    if not all(map_over_parts(take_in, given.count)):
        return None
    return padded, np.broadcast_to(True, given.shape)


def _in_parts(given: GivenColours, meaning: Meaning) -> tuple[Floats, Flags]:
    """Convert the colours to XYZ with white at Y = 1, a block at a time.

    Returns the finite colours as three padded rows, as the kernels take them, and a flag for each
    given colour that says whether it is among them. Only one copy of the XYZ is ever held.
    """
    is_finite = np.empty(given.count, bool)
    room = kernels.room_for_colours(given.count)
    seen = count = 0
    with np.errstate(invalid="ignore", over="ignore"):  # from colours that are left out here
        for xyz in as_xyz(given, meaning):
            finite = is_finite[seen : seen + len(xyz)] = np.isfinite(xyz).all(axis=1)
            kept = without_residues(xyz if finite.all() else xyz[finite])
            if np.abs(kept).max(initial=0) >= LARGEST_COLOUR_VALUE / 100:
                raise fault(
                    given.source, None, "its values are too large: colours are below 1e100."
                )
            room[:, count : count + len(kept)] = kept.T
            seen, count = seen + len(xyz), count + len(kept)
    if not count:
        item = "pixel" if given.container == "image" else "colour"
        raise fault(given.source, None, f"it has no {item} that is finite.")
    return kernels.padded_in_place(room, count), is_finite.reshape(given.shape)


def stated_white(given: str, rgb_space: SpaceLike | None = None) -> StatedWhite | None:
    """The white of the built-in set, image or table that a SET argument names, with Y = 100.

    None if it has no white of its own, or cannot be read. Any fault of the set, and any remark on
    it, is left for when its colours are read.
    """
    with contextlib.suppress(InputError, OSError), silenced():
        options = resolve_colour_options(rgb_space, None)
        source = _open(given, options)
        if isinstance(source, ColourSet):
            return _white_of(source.own_light)
        if options.is_encoded is not None:
            source = _array_as_rgb(source)
        assert isinstance(source, GivenColours)
        if source.container == "table" and source.white:
            return source.white
        return _white_of(settle(source, options).own_light)
    return None


def _white_of(own_light: str | None) -> StatedWhite | None:
    """The 1931 white, with Y = 100, of a set's own light. None if the set has no light."""
    if own_light is None:
        return None
    grid = make_grid()
    xyz = 100 * grid.white(resolve_light(own_light, "light"))
    return StatedWhite(xyz, illuminant_with_white(xyz, grid.observer), grid.observer)


def _under_light(xyz: Floats, white: StatedWhite, light: Floats, source: str) -> Floats:
    """Prepare colours that have a white of their own for testing against a light's solid.

    If the two whites differ only by rounding, the colours are scaled onto the light's. Otherwise
    they come back unchanged, with a warning. `xyz` has white at Y = 1, and `light` has Y = 100.
    """
    if np.abs(white.xyz - light).max() > _ILLUMINANT_TABLE_SPREAD:
        warn(
            f"{source}: its white is {white}, which is not the white of this light. Its colours "
            "are not adapted, so real ones may lie outside the solid."
        )
        return xyz
    # The white is the solid's tip, so the least rounding would put it outside.
    is_white = (np.abs(100 * xyz - white.xyz) <= _ROUNDING).all(axis=1, keepdims=True)
    return np.where(is_white, light / 100, xyz * (light / white.xyz))
