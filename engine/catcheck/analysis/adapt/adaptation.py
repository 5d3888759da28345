"""`catcheck.adapt`: follow colours through every stage of the transform."""

import os
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from catcheck.analysis.adapt.chart import chart_csv, chart_of, resolve_one_set
from catcheck.analysis.adapt.result import Adaptation, Repair, chart_columns
from catcheck.arguments.colour_meaning import BRIGHTEST_UNREMARKED
from catcheck.arguments.colours import ColoursLike, require_known_scale, warn_of_unused_options
from catcheck.arguments.ends import End, EndLike, SpaceLike, resolve_conversion, whole_matrix
from catcheck.arguments.lighting import Lighting
from catcheck.arguments.matrices import MatrixLike, resolve_matrix
from catcheck.arguments.values import (
    DEFAULT_SURROUND,
    colour_array,
)
from catcheck.geometry import spaces
from catcheck.geometry.locus import locus_samples, outside_locus
from catcheck.geometry.matrices import apply, inverse
from catcheck.model.checks import find_check
from catcheck.model.checks.base import Check
from catcheck.model.checks.builtin import (
    ACHROMATIC_CHECK,
    HPE_CHECK,
    SENSOR_CHECK,
    XYZ_CHECK,
    RgbCheck,
    achromatic_response,
)
from catcheck.model.colour_sets.listed import without_residues
from catcheck.model.conditions import DEFAULT_ADAPTING_LUMINANCE, Conditions
from catcheck.model.transforms.base import LinearTransform, Transform
from catcheck.model.transforms.collection import Transforms
from catcheck.model.transforms.function import naming_the_light
from catcheck.study.advice import Advice, Demands, advise
from catcheck_datasets.arrays import Flags, Floats
from catcheck_datasets.colorimetry import chromaticity
from catcheck_datasets.errors import InputError, warn
from catcheck_datasets.files import output_path, protecting_inputs, write_file
from catcheck_datasets.matrices import HPE


@protecting_inputs
def adapt(
    xyz: ArrayLike | None = None,
    source: EndLike | None = None,
    target: EndLike | None = None,
    matrix: MatrixLike = "cat02",
    *,
    degree: float | str = 1.0,
    surround: str = DEFAULT_SURROUND,
    whites: str | None = None,
    repair: bool = False,
    observer: str | int = "1931",
    adapting_luminance: float = DEFAULT_ADAPTING_LUMINANCE,
    checks: str | Iterable[str] = (),
    colours: ColoursLike | None = None,
    rgb_space: SpaceLike | None = None,
    scale: float | None = None,
    output: str | os.PathLike[str] | None = None,
) -> Adaptation:
    """Adapt colours from one light to another, and show where they go negative.

    Parameters
    ----------
    xyz
        The colours: one XYZ, or an array of shape (..., 3), with white at Y = 100. If the source is
        an RGB space, they are linear R, G, B, with white at Y = 1. The default is the source's
        white, which serves when you want only `Adaptation.transform`.
    source, target
        The light that the colours are seen under, and the light to adapt to. Either may be
        "rgb:NAME" or an `RGB_Colourspace`: linear RGB under that space's white. Or it may be
        "rgb:NAME@LIGHT": the same RGB, under that light.
    matrix
        One matrix, in any form that `run` takes.
    degree, surround, whites, observer, adapting_luminance
        As for `run`.
    checks
        Further checks whose `responses` are wanted, such as "rgb:srgb".
    repair
        Set negative HPE responses to zero, as Brill and Süsstrunk (2008) propose.
    colours, rgb_space, scale
        One set in place of `xyz`, as for `run`. Reflectances are lit by the source.
    output
        A CSV file, with a row for each colour.

    Returns
    -------
    Adaptation
        The adapted `XYZ` with white at Y = 100, any linear `RGB` with white at Y = 1, the stages
        between, which of them are negative, and the finished matrix.

    Examples
    --------
    >>> violet = catcheck.adapt([30.6, 2.38, 155.3], "P1000", "D65", "cat02")
    >>> violet.XYZ.round(2).tolist()
    [16.61, -3.55, 78.19]
    >>> bool(violet.negative["XYZ"])
    True
    >>> catcheck.adapt([0, 1, 0], "rgb:acescg", "rgb:srgb", "bradford").RGB.round(3).tolist()
    [-0.622, 1.141, -0.129]
    """
    if source is None or target is None:
        raise InputError("Adapting needs a source light and a target light.")
    if xyz is not None and colours is not None:
        raise InputError("Give either a colour or a set of colours, and not both.")
    path = None if output is None else output_path(output, (".csv",))
    if path and xyz is None and colours is None:
        raise InputError("The output is a table of colours. Give some, as with --colours SET.")
    ends, grid, lighting, conditions = resolve_conversion(
        source, target, whites, observer, degree, surround, adapting_luminance
    )
    (source_end, target_end), degree = ends, conditions.degree
    transforms = resolve_matrix(matrix)
    (transform,) = transforms
    lighting.require_something_defined(transforms, [ACHROMATIC_CHECK], conditions)
    transform.require_applicable(1, degree)
    extra_checks = list(map(find_check, [checks] if isinstance(checks, str) else checks))
    is_scale_known = True
    if colours is None:
        warn_of_unused_options([], rgb_space=rgb_space, scale=scale)
        white, names = conditions.white, None
        given = 100 * white if xyz is None else _as_xyz(xyz, source_end, white)
    else:
        chosen = resolve_one_set(colours, rgb_space, scale)
        for check in (check for check in extra_checks if not check.is_linear):
            require_known_scale([chosen], f"the check {check.name}")
        given, names = chart_of(chosen, lighting, grid, source_end)
        is_scale_known = chosen.is_scale_known
    with naming_the_light(lighting.names[0]):
        stages, negative, model_cones = _stages(transform, conditions, given)
    if target_end.space:
        negative["RGB"] = ~(_as_rgb(stages["XYZ"], target_end).min(axis=-1) >= 0)  # NaN fails too

    responses = {}
    for check in extra_checks:
        check.require_applicable(transform, conditions)
        unit_responses = check.responses(transform, conditions, without_residues(given / 100))
        responses[check.name] = 100 * unit_responses
        if check is not XYZ_CHECK:  # that is the stage XYZ
            negative.setdefault(check.name, check.negative(unit_responses, conditions))
    advice = None
    if given.ndim == 1 and (negative["XYZ"] or negative["hpe"]) and not negative["input"]:
        if target_end.space:
            name = RgbCheck.prefix + target_end.space.name
            extra_checks.append(RgbCheck.restore(name, target_end.from_xyz))
        advice = _advice(
            transform, lighting, conditions, without_residues(given / 100), extra_checks
        )

    finished = transform.linear_form(conditions) if isinstance(transform, LinearTransform) else None
    effect = None
    if repair:
        repaired = _repaired(stages, model_cones, conditions)
        effect = _effect_of_repair(stages, repaired, conditions)
        stages |= repaired
    transform_notes = transform.notes(conditions)
    scale_notes = [] if is_scale_known else chosen.notes(lighting.lights)
    if not is_scale_known:
        _leave_out_what_needs_a_scale(stages, negative, effect)
    found = Adaptation(
        **stages,
        negative=negative,
        responses=responses,
        _advice=advice,
        repair=effect,
        whites=lighting.whites_used,
        degree=degree,
        transform=None if finished is None else whole_matrix(source_end, finished, target_end),
        notes=[*(transform_notes or ACHROMATIC_CHECK.notes(transforms)), *scale_notes],
        input_RGB=_as_rgb(given, source_end) if source_end.space else None,
        RGB=_as_rgb(stages["XYZ"], target_end) if target_end.space else None,
        names=names,
        output=None if path is None else str(path),
        _general_notes=[*transform_notes, *scale_notes],
        _is_white=xyz is None and colours is None,
        _is_scale_known=is_scale_known,
        _ends=ends,
        _conditions=conditions,
        _surround=surround.strip().lower(),
    )
    if path:
        columns = chart_columns(found)
        write_file(path, chart_csv(columns, columns["name"].tolist()))
    return found


def _leave_out_what_needs_a_scale(
    stages: dict[str, Floats], negative: dict[str, Flags], effect: Repair | None
) -> None:
    """Set the achromatic response and the repair's colour differences to NaN, in place.

    This is for colours whose scale is not known. The other stages are linear, and so do not need
    it.
    """
    blank = np.full_like(stages["achromatic"], np.nan)
    stages["achromatic"], negative["achromatic"] = blank, blank < 0
    if effect:
        effect["before"]["achromatic"] = blank
        effect["delta_E"] = dict.fromkeys(effect["delta_E"], blank)


def _advice(
    transform: Transform,
    lighting: Lighting,
    conditions: Conditions,
    xyz: Floats,
    extra_checks: list[Check],
) -> Advice:
    """Transforms with which one colour (white at Y = 1) passes xyz, hpe and the extra checks.

    A check that the colour fails even without adaptation is left out.
    """
    checks = [XYZ_CHECK, HPE_CHECK, *extra_checks]
    checks = [check for check in checks if not check.fails_unadapted(xyz, conditions)]
    is_real = not outside_locus(xyz[None], locus_samples(conditions.observer).xyz).any()
    ends = lighting.whites, lighting.reference_whites
    demands = Demands(*ends, [conditions.degree], checks, conditions.observer, is_real)

    def trial(candidate: Transform) -> bool:
        """Whether the candidate is defined for these whites, and the colour passes with it."""
        if lighting.undefined(Transforms((candidate,)), [ACHROMATIC_CHECK], conditions).any():
            return False
        responses = ((c, c.responses(candidate, conditions, xyz)) for c in checks)
        return not any(check.negative(values, conditions) for check, values in responses)

    return advise(transform, demands, trial)


def _as_xyz(given: ArrayLike, end: End, white: Floats) -> Floats:
    """The user's colours as XYZ with white at Y = 100. An RGB end takes them as linear RGB."""
    values = colour_array(given)
    if not end.space:
        return values
    level = apply(end.from_xyz, white).max() if end.is_relit else 1
    if (largest := values.max(initial=0)) > BRIGHTEST_UNREMARKED * level:
        warn(
            f"R, G, B are taken as linear, with white at {level:.3g}, and these reach {largest:g}."
        )
    return 100 * apply(end.to_xyz, values)


def _as_rgb(xyz: Floats, end: End) -> Floats:
    """XYZ (white at Y = 100) as the end's linear RGB (white at Y = 1), without residues."""
    rgb = apply(end.from_xyz, xyz / 100)
    # Rounding grows with the colour, and must not take a bright primary out of its own space.
    scale = np.maximum(np.abs(rgb).max(axis=-1, keepdims=True), 1)
    return np.where(without_residues(rgb / scale) == 0, 0.0, rgb)


def _stages(
    transform: Transform, conditions: Conditions, given: Floats
) -> tuple[dict[str, Floats], dict[str, Flags], Floats]:
    """The colours at each stage, whether each is negative there, and CIECAM02's cone responses.

    `given` and the stages have white at Y = 100, and the cone responses at 1. A stage that the
    transform does not have is NaN.
    """
    unit_colours = without_residues(given / 100)  # just as `run` takes them, so that both agree
    colours = np.where(unit_colours == 0, 0.0, given)
    absent = model_cones = np.full(given.shape, np.nan)
    stages = {"input": colours, "sensor": absent, "adapted_sensor": absent}
    if transform.has_sensors:
        stages["adapted_sensor"] = transform.adapted_responses(colours, conditions)
    negative = {name: stage.min(axis=-1) < 0 for name, stage in stages.items()}
    for name, check in (("sensor", SENSOR_CHECK), ("XYZ", XYZ_CHECK), ("hpe", HPE_CHECK)):
        if check.follows_adaptation or transform.has_sensors:
            responses = check.responses(transform, conditions, unit_colours)
            negative[name] = check.negative(responses, conditions)
            stages[name] = 100 * responses
            # Dividing by 100 and back would round a colour that adaptation leaves unchanged.
            # A user's function may depend on scale, so it only ever sees the colours above.
            if not transform.is_users_code:
                stages[name] = check.responses(transform, conditions, colours)
    if transform.follows_whites:
        model_cones = ACHROMATIC_CHECK.responses(transform, conditions, unit_colours)
    stages["achromatic"] = achromatic_response(model_cones, conditions.adapting_luminance)
    negative["achromatic"] = stages["achromatic"] < 0
    stages["xy"] = chromaticity(stages["XYZ"])
    return stages, negative, model_cones


def _repaired(
    stages: dict[str, Floats], model_cones: Floats, conditions: Conditions
) -> dict[str, Floats]:
    """The new values of the stages that change when negative cone responses are set to zero."""
    cones = np.maximum(stages["hpe"], 0)
    # A colour that needs no repair keeps its bits, which a trip through HPE would not do.
    is_clipped = (stages["hpe"] < 0).any(axis=-1, keepdims=True)
    xyz = np.where(is_clipped, apply(inverse(HPE), cones), stages["XYZ"])
    achromatic = achromatic_response(np.maximum(model_cones, 0), conditions.adapting_luminance)
    return {"XYZ": xyz, "hpe": cones, "achromatic": achromatic, "xy": chromaticity(xyz)}


def _effect_of_repair(
    before: dict[str, Floats], after: dict[str, Floats], conditions: Conditions
) -> Repair:
    """How far the repair moved each colour, from the stages before it and those that it changed."""
    return {
        "before": {name: before[name] for name in after},
        "moved": np.linalg.norm(after["XYZ"] - before["XYZ"], axis=-1),
        "delta_E": {
            formula: spaces.difference(before["XYZ"], after["XYZ"], conditions.reference, formula)
            for formula in ("cielab", "cie94", "ciede2000")
        },
        "invertible": before["hpe"].min(axis=-1) >= 0,
    }
