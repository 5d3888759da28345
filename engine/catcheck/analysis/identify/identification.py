"""`catcheck.identify` itself: check the arguments, and send each thing to the code for its kind."""

import dataclasses
import os
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from catcheck.analysis.identify import things
from catcheck.analysis.identify.answer import Identification, Identifications
from catcheck.analysis.identify.configuration import identify_configuration
from catcheck.analysis.identify.ends import End, rgb_end
from catcheck.analysis.identify.function import identify_function
from catcheck.analysis.identify.gate import joint_verdict, with_verdicts
from catcheck.analysis.identify.matrix import identify_matrix
from catcheck.analysis.identify.profile import identify_profile
from catcheck.arguments.ends import split_end
from catcheck.arguments.lights import LightLike, resolve_light
from catcheck.arguments.matrices import MatrixLike, resolve_matrices, resolve_matrix
from catcheck.arguments.sampling import make_grid
from catcheck.model.conditions import Conditions, barely_adapts
from catcheck.model.transforms.base import Transform
from catcheck.model.transforms.collection import Transforms
from catcheck.model.transforms.function import Function
from catcheck.model.transforms.linear import Fixed, VonKries
from catcheck.text.table_views import TABLE_FORMATS, write_table
from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import InputError
from catcheck_datasets.files import expanded, output_path, protecting_inputs, record_input
from catcheck_datasets.matrices import MATRICES

DEFAULT_SOURCE, DEFAULT_TARGET = "A", "D65"  # the whites between which a function is probed


@protecting_inputs
def identify(
    thing: MatrixLike | Iterable[MatrixLike] | Mapping[str, MatrixLike],
    source: LightLike | None = None,
    target: LightLike | None = None,
    *,
    strict: bool = False,
    expect: MatrixLike | None = None,
    accept_clipping: bool = False,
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
        What is known of the two ends: a light, "rgb:NAME" for a matrix on linear RGB, or
        "rgb:NAME@LIGHT" for that RGB under another white than its own. A function is tried from A
        to D65 unless they say otherwise.
    strict
        Whether the verdict will serve as a gate. A function between two equal whites, which would
        show nothing, is then refused with `InputError`. The verdict is the same without it.
    expect
        The transform that every item which adapts must use, and at least one must be identified
        as. It implies `strict`. Without it, an item passes if it is shown to be sound.
    accept_clipping
        Let a function pass though it clips negative values or highlights, on purpose.
    output
        A table to write: .csv, .md, .tex or .html.

    Returns
    -------
    Identification or Identifications
        An `Identification` for one thing, even in a list, and `Identifications` for several. Both
        have `items`, `verdict`, `reason` and `passed`, so code can treat them alike.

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
    expected = _expected_name(expect)
    request = _Request(
        _end(source), _end(target), _describe_whites(source, target), accept_clipping
    )
    named = things.named_things(thing)
    if (strict or expected) and any(things.names_function(each) for _, each in named):
        _require_different_whites(request)
    name, first = named[0]
    is_alone = len(named) == 1 and not things.as_folder(first)
    if is_alone:
        items = _identify_thing(name, first, request, is_alone=True)
    else:
        items = _identify_each(things.with_folders_opened(named), request)
    items = with_verdicts(items, expected)
    is_gate = bool(strict or expected)
    found = Identifications(items, _verdict=joint_verdict(items, expected), _is_gate=is_gate)
    if path:
        write_table(path, found._table(), found._tidy())
    is_one = is_alone and len(items) == 1 and not things.names_configuration(first)
    return dataclasses.replace(found.items[0], _is_gate=is_gate) if is_one else found


def _expected_name(expect: MatrixLike | None) -> str | None:
    """The name of the known cone matrix that `expect` stands for, or None if it is None.

    Numbers match a known matrix whatever the scale of their rows. Anything else raises
    `InputError`, since no item could be identified as it.
    """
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


class _Request(NamedTuple):
    """The arguments that apply to every thing."""

    source: End
    target: End
    whites: str  # those of a function in words, such as "from A to D65"
    accept_clipping: bool

    @property
    def names_an_end(self) -> bool:
        """Whether the user gave a source or a target, with `--from` or `--to`."""
        return self.source.white is not None or self.target.white is not None

    def conditions(self) -> Conditions:
        """The whites between which a function is probed."""
        return Conditions(
            _light(DEFAULT_SOURCE)[1] if self.source.white is None else self.source.white,
            _light(DEFAULT_TARGET)[1] if self.target.white is None else self.target.white,
        )


def _describe_whites(source: LightLike | None, target: LightLike | None) -> str:
    """The whites of a function as the user gave them, such as "from A to D65"."""

    def name(given: LightLike | None, default: str) -> str:
        if given is None:
            return default
        return os.fspath(given) if isinstance(given, str | os.PathLike) else "the given white"

    return f"from {name(source, DEFAULT_SOURCE)} to {name(target, DEFAULT_TARGET)}"


def _require_different_whites(request: _Request) -> None:
    """Raise `InputError` if a function would be probed between two nearly equal whites."""
    conditions = request.conditions()
    if barely_adapts(conditions.white, conditions.reference, [1]):
        raise InputError(
            f"There is nothing to adapt {request.whites}, so a gate would show nothing about a "
            "function. Give two different whites with --from and --to."
        )


class _EndsNotAllowedError(InputError):
    """An end was named for a profile or configuration, which states its own.

    The fault lies in the arguments, so it stops the whole call and does not become an "unreadable"
    item.
    """


def _identify_each(named: list[tuple[str, Any]], request: _Request) -> list[Identification]:
    """Identify several named things. One that cannot be read becomes an "unreadable" item."""
    # Record the inputs outside the `try` below. If one is also the output file, that error must
    # stop the call, and not be reported as an unreadable item.
    for _, thing in named:
        if path := things.as_path(thing):
            record_input(path)
    items = []
    for name, thing in named:
        try:
            items += _identify_thing(name, thing, request, is_alone=False)
        except _EndsNotAllowedError:
            raise
        except InputError as error:
            cause = str(error).removeprefix(f"{thing}: ")
            items.append(
                Identification("other item", [cause], status="unreadable", name=name, _remark=cause)
            )
    return items


def _identify_thing(
    name: str, thing: Any, request: _Request, is_alone: bool
) -> list[Identification]:
    """Identify one thing, which is not a folder, and return its items without verdicts.

    A configuration, or a file of several matrices, gives an item for each member. That item is
    called NAME::MEMBER, or only MEMBER if the thing `is_alone` in the call.
    """
    prefix = "" if is_alone else f"{name}::"
    if things.names_profile(thing):
        if request.names_an_end:
            raise _EndsNotAllowedError(
                "A profile states its own whites, so leave out --from and --to."
            )
        return [dataclasses.replace(identify_profile(expanded(thing)), name=name)]
    if things.names_configuration(thing):
        if request.names_an_end:
            raise _EndsNotAllowedError(
                "A configuration states its ends, so leave out --from and --to."
            )
        spaces = identify_configuration(thing)
        return [dataclasses.replace(each, name=f"{prefix}{each.name}") for each in spaces]
    things.refuse_unknown_name(thing)
    transforms = resolve_matrices(thing, warn_of_mistakes=False, finished=True)
    return [
        dataclasses.replace(
            _identify_transform(each, request),
            name=name if len(transforms) == 1 else f"{prefix}{each.name}",
        )
        for each in transforms
    ]


def _identify_transform(transform: Transform, request: _Request) -> Identification:
    """Identify a function or a plain matrix. Any other transform raises `InputError`."""
    if type(transform) not in (Function, VonKries, Fixed):
        raise InputError(
            f"'{transform.name}' is {transform.description}, so it has no matrix to identify. "
            f"Leave out {transform.spelling}, or identify the matrix that `catcheck adapt` gives "
            "for it."
        )
    if isinstance(transform, Function):
        conditions = request.conditions()
        return identify_function(transform, conditions, request.whites, request.accept_clipping)
    found = identify_matrix(Transforms((transform,)).values[0], request.source, request.target)
    if not found._suits_row_vectors:
        return found
    sentence = "It is sound if it is applied as colour * matrix, with each colour as a row."
    return dataclasses.replace(
        found, findings=[*found.findings, sentence], _remark=f"{found._remark} {sentence}"
    )


def _end(given: LightLike | None) -> End:
    """The end that `source` or `target` names: an RGB space, a light, both, or nothing."""
    if given is None:
        return End()
    space, named_light = split_end(given) if isinstance(given, str) else (None, given)
    end = rgb_end(space.removeprefix("rgb:")) if space else End()
    return end if named_light is None else end.under(*_light(named_light))


def _light(given: LightLike) -> tuple[str, Floats]:
    """A light's name, and the XYZ of its white, with Y = 1."""
    grid, light = make_grid(), resolve_light(given, "white")
    return light.name, grid.white(grid.keeping_white(light))
