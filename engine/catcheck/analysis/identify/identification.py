"""`catcheck.identify`: tell what kind of thing was given, and probe it if it is a function."""

import dataclasses
import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from catcheck.analysis.identify import things
from catcheck.analysis.identify.answer import Identification
from catcheck.analysis.identify.configuration import identify_configuration
from catcheck.analysis.identify.ends import End, rgb_end
from catcheck.analysis.identify.function import identify_function
from catcheck.analysis.identify.matrix import identify_matrix
from catcheck.analysis.identify.profile import identify_profile
from catcheck.analysis.identify.several import Identifications, judged
from catcheck.arguments.lights import LightLike, resolve_light
from catcheck.arguments.matrices import MatrixLike, resolve_matrices, resolve_matrix
from catcheck.arguments.sampling import make_grid
from catcheck.model.kinds import split_prefix
from catcheck.model.transforms.base import Transform
from catcheck.model.transforms.collection import Transforms
from catcheck.model.transforms.fixed import Fixed
from catcheck.model.transforms.function import Function
from catcheck.model.transforms.von_kries import VonKries
from catcheck.text.table_views import TABLE_FORMATS, write_table
from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import InputError
from catcheck_datasets.files import expanded, output_path, protecting_inputs, record_input
from catcheck_datasets.matrices import MATRICES


@protecting_inputs
def identify(
    thing: MatrixLike | Iterable[MatrixLike] | Mapping[str, MatrixLike],
    source: LightLike | None = None,
    target: LightLike | None = None,
    *,
    expect: MatrixLike | None = None,
    output: str | os.PathLike[str] | None = None,
) -> Identification | Identifications:
    """Say which transform, and which whites, made a matrix, an ICC profile or a function.

    Parameters
    ----------
    thing
        Nine numbers, a matrix file, an ICC profile, or a function as `run` takes one. Or
        several: a list or dict of these, a folder, or an OpenColorIO configuration, which is a
        file or "ocio://NAME".
    source, target
        What is known of the two ends: a light, or "rgb:NAME" for a matrix on linear RGB. A
        function is tried from A to D65 unless they say otherwise.
    expect
        The transform that every item must use to pass. Without it, one passes unless it is
        inconsistent or unreadable.
    output
        A table to write: .csv, .md, .tex or .html.

    Returns
    -------
    Identification or Identifications
        For one thing, even in a list, `matrix` is None unless exactly one known transform fits,
        and `findings` says why. Both have `items`, a result for each thing, and `passed`.

    Examples
    --------
    >>> css = '''1.0479298 0.0229469 -0.0501923
    ...          0.0296278 0.9904344 -0.0170738
    ...          -0.009243 0.0150552 0.7518743'''
    >>> found = catcheck.identify(css)
    >>> found.matrix, found.target
    ('bradford', 'D50 as xy (0.3457, 0.3585), to four digits')
    """
    path = None if output is None else output_path(output, TABLE_FORMATS)
    expected = expected_name(expect)
    ends = None if source is None and target is None else (_end(source), _end(target))
    named = things.named_things(thing)
    name, first = named[0]
    is_alone = len(named) == 1 and not things.as_folder(first)
    if is_alone:
        items = _identify_thing(name, first, ends, is_alone=True)
    else:
        items = _identify_each(things.with_folders_opened(named), ends)
    found = Identifications([judged(item, expected) for item in items], expected)
    if path:
        write_table(path, found._table(), found._tidy())
    is_one = is_alone and len(items) == 1 and not things.names_configuration(first)
    return found.items[0] if is_one else found


def expected_name(expect: MatrixLike | None) -> str | None:
    """Only a known cone matrix can be identified. Its rows may have any scale."""
    if expect is None:
        return None
    (transform,) = resolve_matrix(expect, warn_of_mistakes=False)
    if type(transform) is VonKries:
        if transform.is_built_in:
            return transform.name
        for name, known in MATRICES.items():
            gains = transform.cone_matrix @ np.linalg.inv(known.array)
            if np.abs(gains - np.diag(gains.diagonal())).max() < 2e-4 * np.abs(gains).max():
                return name
    raise InputError(f"--expect needs one of the known cone matrices: {', '.join(MATRICES)}.")


Ends = tuple[End, End] | None  # None if the user named neither


class _StatesItsWhites(InputError):
    """A fault of the arguments, and not of a file."""


def _identify_each(named: list[tuple[str, Any]], ends: Ends) -> list[Identification]:
    """A thing that cannot be read becomes an item too, and does not stop the rest."""
    for _, thing in named:  # first, or an output that is one of them would pass for damage
        if path := things.as_path(thing):
            record_input(path)
    items = []
    for name, thing in named:
        try:
            items += _identify_thing(name, thing, ends, is_alone=False)
        except _StatesItsWhites:
            raise
        except InputError as error:
            cause = str(error).removeprefix(f"{thing}: ")
            items.append(Identification("other item", [cause], status="unreadable", name=name))
    return items


def _identify_thing(name: str, thing: Any, ends: Ends, is_alone: bool) -> list[Identification]:
    """A configuration, or a file of several matrices, gives an item for each: NAME::MEMBER."""
    prefix = "" if is_alone else f"{name}::"
    if things.names_profile(thing):
        if ends:
            raise _StatesItsWhites("A profile states its own whites, so leave out --from and --to.")
        return [dataclasses.replace(identify_profile(expanded(thing)), name=name)]
    if things.names_configuration(thing):
        if ends:
            raise _StatesItsWhites("A configuration states its ends, so leave out --from and --to.")
        spaces = identify_configuration(thing)
        return [dataclasses.replace(each, name=f"{prefix}{each.name}") for each in spaces]
    things.refuse_unknown_name(thing)
    transforms = resolve_matrices(thing, warn_of_mistakes=False, finished=True)
    return [
        dataclasses.replace(
            _identify_transform(each, *(ends or (End(), End()))),
            name=name if len(transforms) == 1 else f"{prefix}{each.name}",
        )
        for each in transforms
    ]


def _identify_transform(transform: Transform, source: End, target: End) -> Identification:
    if type(transform) not in (Function, VonKries, Fixed):
        raise InputError(
            f"'{transform.name}' is {transform.description}, and no matrix to identify. Leave out "
            f"{transform.spelling}, or identify the matrix that `catcheck adapt` gives for it."
        )
    if not isinstance(transform, Function):
        return identify_matrix(Transforms((transform,)).values[0], source, target)
    white = _white("A") if source.white is None else source.white
    reference = _white("D65") if target.white is None else target.white
    return identify_function(transform, white, reference)


def _end(given: LightLike | None) -> End:
    if given is None:
        return End()
    prefix, rest = split_prefix(str(given).strip())
    return rgb_end(rest) if prefix == "rgb:" else End(white=_white(given))


def _white(light: LightLike) -> Floats:
    grid = make_grid()
    return grid.white(grid.keeping_white(resolve_light(light, "white")))
