"""`catcheck.export`: build a transform's program, test it in float32, and write it to a file."""

import dataclasses
import os
from collections.abc import Iterable, Sequence

import numpy as np

from catcheck.analysis.adapt.chart import chart_of, resolve_one_set
from catcheck.analysis.export.any_white import export_for_any_white
from catcheck.analysis.export.files import SUFFIXES, write_program
from catcheck.analysis.export.names import require_legal_name
from catcheck.analysis.export.programs import Bent, Plain, bent_program, written
from catcheck.analysis.export.result import Export
from catcheck.analysis.export.trials import (
    Colours,
    distance_moved,
    drift_of,
    trials,
)
from catcheck.arguments.colours import ColoursLike, warn_of_unused_options
from catcheck.arguments.ends import (
    End,
    EndLike,
    SpaceLike,
    resolve_conversion,
    split_end,
    whole_matrix,
)
from catcheck.arguments.lighting import Lighting
from catcheck.arguments.matrices import MatrixLike, resolve_matrix
from catcheck.arguments.sampling import make_grid
from catcheck.arguments.values import DEFAULT_SURROUND
from catcheck.geometry.grid import Grid
from catcheck.geometry.locus import locus_samples, outside_locus
from catcheck.geometry.matrices import apply
from catcheck.model.checks import DEFAULT_CHECKS
from catcheck.model.checks.base import Check
from catcheck.model.conditions import DEFAULT_ADAPTING_LUMINANCE, Conditions
from catcheck.model.transforms.base import LinearTransform, Transform
from catcheck.model.transforms.collection import Transforms
from catcheck.model.transforms.cures import Nearest, Safe
from catcheck.study.advice import Advice, Demands, advise, keeping, without_cure
from catcheck.study.boundary import onto_boundaries
from catcheck.study.planning import resolve_checks
from catcheck.text.shell import command_line
from catcheck_datasets.colorimetry import unit_sum
from catcheck_datasets.errors import InputError
from catcheck_datasets.files import output_path, protecting_inputs

_ROUNDING_ADVICE = "That is no more than float32's rounding, so setting it to zero is harmless."


@protecting_inputs
def export(
    matrix: MatrixLike,
    source: EndLike | None = None,
    target: EndLike | None = None,
    *,
    any_white: bool = False,
    degree: float | str = 1.0,
    keep: ColoursLike | None = None,
    checks: str | Iterable[str] = DEFAULT_CHECKS,
    name: str = "adapt",
    output: str | os.PathLike[str] | None = None,
    surround: str = DEFAULT_SURROUND,
    whites: str | None = None,
    observer: str | int = "1931",
    adapting_luminance: float = DEFAULT_ADAPTING_LUMINANCE,
    rgb_space: SpaceLike | None = None,
    scale: float | None = None,
) -> Export:
    """Write a transform as code, for two whites or for any, and test what was written.

    Parameters
    ----------
    matrix
        One transform, in any form that `run` takes except a function.
    source, target
        As for `adapt`: a light, "rgb:NAME" for linear RGB under that space's white, or
        "rgb:NAME@LIGHT" for linear RGB under another light.
    any_white
        Write C, GLSL or Python that takes the two whites and the degree as arguments. `source` and
        `target` may then be left out, for XYZ, or give RGB spaces. It is for a cone matrix, with or
        without "two-step:" and "safe:".
    keep
        One set of colours. The matrix is then the nearest under which they pass the checks.
    checks
        Any of "xyz", "hpe" and "rgb:NAME".
    name
        The name of the function in the file.
    output
        A file that ends in .c, .glsl, .py, .clf or .json. Without one nothing is written.
    degree, surround, whites, observer, adapting_luminance, rgb_space, scale
        As for `run`.

    Returns
    -------
    Export
        The finished matrix, the lowest response in float32, and how far a cure moves colours.

    Examples
    --------
    >>> p3 = "rgb:display-p3"
    >>> catcheck.export("bradford", p3, "icc-d50").lowest < 0
    True
    >>> cured = catcheck.export("bradford", p3, "icc-d50", keep=p3, checks="xyz", output="p3.c")
    >>> cured.lowest > 0, round(cured.moved["largest"], 2)
    (True, 0.53)
    """
    path = None if output is None else output_path(output, SUFFIXES)
    suffix = path.suffix.lower() if path else ""
    require_legal_name(name, suffix)
    if any_white:
        for_one_pair = {
            "--degree": degree != 1,
            "--surround": surround != DEFAULT_SURROUND,
            "--adapting-luminance": adapting_luminance != DEFAULT_ADAPTING_LUMINANCE,
            "--keep": keep is not None,
            "--whites": whites is not None,
        }
        for flag in (flag for flag, is_given in for_one_pair.items() if is_given):
            raise InputError(
                f"{flag} is for one pair of whites. With --any-white, the whites and the degree "
                "are arguments of the code, so leave it out."
            )
        warn_of_unused_options([], rgb_space=rgb_space, scale=scale)
        (transform,), grid = resolve_matrix(matrix), make_grid(observer)
        chosen = _linear_checks(checks)
        return export_for_any_white(transform, source, target, chosen, grid.observer, name, path)
    if source is None or target is None:
        raise InputError(
            "Give both --from and --to, or --any-white for code that takes any whites."
        )
    ends, grid, lighting, conditions = resolve_conversion(
        source, target, whites, observer, degree, surround, adapting_luminance
    )
    (first, last), degree = ends, conditions.degree
    chosen = _linear_checks(checks)
    (transform,) = resolve_matrix(matrix)
    plain = _exportable(transform, suffix, is_keeping=keep is not None)
    transform.require_applicable(1, degree)
    # That no nearest matrix exists is a verdict. Any other obstacle is bad input.
    must_exist = transform if isinstance(transform, Safe) else plain
    lighting.require_something_defined(Transforms((must_exist,)), (), conditions)
    kept = _kept_colours(keep, rgb_space, scale, first, lighting, grid, chosen)

    finished = None
    if kept:
        finished = keeping(plain.linear_form(conditions), kept.without_black, chosen, conditions)
    elif isinstance(transform, LinearTransform):
        finished = transform.linear_form(conditions)
    found = Export(
        matrix=f"nearest:{plain.name}" if kept and transform is plain else transform.name,
        source=first.name,
        target=last.name,
        any_white=False,
        degree=degree,
        keep=kept.name if kept else None,
        exists=finished is None or not np.isnan(finished).any(),
        transform=None,
        margin=None,
        drift=None,
        lowest=None,
        checks=[],
        moved=None,
        cure=None,
        notes=plain.notes(conditions),
        name=name,
        output=None,
        _checks=[check.name for check in chosen],
        _advice=None,
        _is_nearest=kept is not None or isinstance(transform, Nearest),
    )
    if not found.exists:
        return dataclasses.replace(found, _checks=found._checks if kept else list(DEFAULT_CHECKS))

    locus = Colours("locus", locus_samples(grid.observer).xyz)
    of_source = Colours.of_space(first.space) if first.space else None
    with_scale = kept if kept and kept.is_scale_known else None  # CIEDE2000 depends on it
    measured = with_scale or of_source or Colours.everyday(conditions.white, locus.xyz)
    program: Plain
    if finished is None:
        assert isinstance(transform, Safe)
        program = bent_program(transform, conditions, *ends)
        cured, whole = transform.adapt(measured.xyz, conditions), None
        drift = drift_of(
            program, transform, ends, np.vstack([unit_sum(locus.xyz), measured.xyz]), conditions
        )
    else:
        cured, whole = apply(finished, measured.xyz), whole_matrix(first, finished, last)
        program, drift = Plain(written(whole)), None
    tested = trials(program, ends, kept or locus, chosen, conditions)
    lowest = min((each["lowest"] for each in tested if each["lowest"] is not None), default=None)
    if of_source and not kept:
        tested += trials(program, ends, of_source, chosen, conditions)
    found = dataclasses.replace(
        found,
        transform=whole,
        margin=program.margin if isinstance(program, Bent) else None,
        drift=drift,
        lowest=lowest,
        checks=tested,
        moved=distance_moved(
            measured, plain.adapt(measured.xyz, conditions), cured, conditions.reference
        ),
        output=None if path is None else str(path),
    )
    if any(each["failed"] for each in tested):
        if found._fails_only_by_rounding:
            found = dataclasses.replace(found, cure=_ROUNDING_ADVICE)
        elif not kept:
            in_source = any(each["failed"] for each in tested[len(chosen) :])
            colours = of_source if of_source and in_source else locus
            advice = _advice(transform, ends, lighting, conditions, colours, chosen)
            as_typed = (
                (split_end(source).space or source) if isinstance(source, str) else first.name
            )
            sentences = advice.sentences(kept_as=command_line(["--keep", as_typed]))
            found = dataclasses.replace(found, cure=" ".join(sentences), _advice=advice)
    if path:
        write_program(path, found, program, ends, conditions)
    return found


def _linear_checks(given: str | Iterable[str]) -> Sequence[Check]:
    """Resolve the checks, and refuse any that is not linear in the adapted colour."""
    checks = resolve_checks(given)
    for check in checks:
        if not (check.is_linear and check.follows_adaptation):
            raise InputError(
                f"An export is tested in linear responses to its results, and {check.name} has "
                "none. Choose from xyz, hpe and rgb:NAME."
            )
    return checks


def _exportable(transform: Transform, suffix: str, is_keeping: bool) -> LinearTransform:
    """The linear transform inside any `safe:` or `nearest:`, if it can be exported.

    Raises `InputError` if it is not linear, or if `safe:` is combined with `--keep` (`is_keeping`)
    or with the suffix ".clf".
    """
    plain = without_cure(transform)
    if not isinstance(plain, LinearTransform):
        raise InputError(
            f"'{transform.name}' cannot be exported: it is {plain.description}. Only matrices can, "
            "with or without two-step:, nearest: or safe:. `catcheck identify` finds a function's."
        )
    if isinstance(transform, Safe) and is_keeping:
        raise InputError(
            f"--keep finds a matrix, but '{transform.name}' is not linear. "
            "Leave out safe: or --keep."
        )
    if isinstance(transform, Safe) and suffix == ".clf":
        raise InputError(
            f"CLF cannot hold '{transform.name}': it is not linear, CLF has no operator for its "
            "bend, and a 3D LUT would only approximate it, and lose the guarantee. Write .c, .glsl "
            "or .py, or use nearest: in place of safe:, which gives a matrix."
        )
    return plain


def _kept_colours(
    keep: ColoursLike | None,
    rgb_space: SpaceLike | None,
    scale: float | None,
    source: End,
    lighting: Lighting,
    grid: Grid,
    checks: Sequence[Check],
) -> Colours | None:
    """The colours of `keep` under the source's light, with white at Y = 1. None without `keep`."""
    if keep is None:
        warn_of_unused_options([], rgb_space=rgb_space, scale=scale)
        return None
    colours = resolve_one_set(keep, rgb_space, scale)
    xyz = chart_of(onto_boundaries(colours, checks), lighting, grid, source).xyz / 100
    kept = Colours(colours.name, xyz, colours.is_scale_known)
    if not len(kept.without_black):
        raise InputError(f"The set {kept.name} has no colour to keep but black.")
    return kept


def _advice(
    transform: Transform,
    ends: tuple[End, End],
    lighting: Lighting,
    conditions: Conditions,
    colours: Colours,
    checks: Sequence[Check],
) -> Advice:
    """Find cures whose exported programs pass the checks on these colours in float32.

    `colours` are those that failed: of the source's RGB space, or else of the locus.
    """
    locus = locus_samples(conditions.observer).xyz
    demands = Demands(
        lighting.whites,
        lighting.reference_whites,
        [conditions.degree],
        checks,
        conditions.observer,
        colours_are_real=not outside_locus(colours.xyz, locus).any(),
        own_colours=None if colours.xyz is locus else colours.xyz,
    )

    def trial(candidate: Transform) -> bool:
        """Whether the candidate is defined, and its program fails no colour in float32."""
        if lighting.undefined(Transforms((candidate,)), (), conditions).any():
            return False
        program: Plain
        if isinstance(candidate, LinearTransform):
            program = Plain(
                written(whole_matrix(ends[0], candidate.linear_form(conditions), ends[1]))
            )
        else:
            assert isinstance(candidate, Safe)
            program = bent_program(candidate, conditions, *ends)
        return not any(
            each["failed"] for each in trials(program, ends, colours, checks, conditions)
        )

    return advise(transform, demands, trial)
