"""Turn a study's options into its plan: read the inputs, validate them and apply defaults."""

import dataclasses
import itertools
import math
import os
import warnings
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from catcheck.arguments import bounds
from catcheck.arguments.colours import (
    observer_for,
    require_known_scale,
    resolve_colours,
    warn_of_unused_options,
)
from catcheck.arguments.flags import FLAGS
from catcheck.arguments.lighting import make_lighting
from catcheck.arguments.lights import LightsLike, build_lights, count_lights, list_lights
from catcheck.arguments.matrices import resolve_matrices
from catcheck.arguments.sampling import lightness_planes, make_grid
from catcheck.arguments.values import (
    DEFAULT_SURROUND,
    as_list,
    luminance_level,
    number,
    resolve_degrees,
)
from catcheck.geometry.grid import Sampling
from catcheck.geometry.lab_volume import section_lightness
from catcheck.model.checks import find_check
from catcheck.model.checks.base import Check
from catcheck.model.checks.builtin import default_matrices
from catcheck.model.colour_sets.base import ColourSet
from catcheck.model.colour_sets.listed import ListedColours
from catcheck.model.conditions import Conditions
from catcheck.model.transforms.cautions import Caution, cautions_about, finished_matrices
from catcheck.model.transforms.function import Function
from catcheck.study.boundary import onto_boundaries
from catcheck.study.measures import AREA, ONE_PLANE, Measure, count_measures
from catcheck.study.options import STUDY_DEFAULTS, StudyOptions
from catcheck.study.plan import Plan
from catcheck.text.shell import command_line
from catcheck.text.wording import plural
from catcheck_datasets.errors import InputError, warn
from catcheck_datasets.light import named_lights


class NoVolumeError(InputError):
    """A volume was asked for, in a study that has none."""


def make_plan(options: StudyOptions) -> Plan:
    """The plan for these options, with cautions about the user's own transforms.

    An invalid option, or a study too large to hold, is an `InputError`. No colour is counted yet.
    """
    # What is quick to refuse comes before any file is read.
    tolerance = number(options.tolerance, "tolerance", 0, 100)
    threshold = number(options.threshold, "threshold", 0, 1e6)
    adapting_luminance = luminance_level(options.adapting_luminance)
    degrees = resolve_degrees(options.degree, options.surround, adapting_luminance)
    chosen_checks = resolve_checks(options.checks)
    planes = lightness_planes(options.lightness)
    grid = make_grid(observer_for(options.observer, ()), options.step)

    matrices, illuminants = options.matrices, options.illuminants
    matrices = default_matrices(chosen_checks) if matrices is None else matrices
    transforms = resolve_matrices(matrices, accept_clipping=bool(options.accept_clipping))
    sets = None
    if options.colours is not None:
        sets = resolve_colours(options.colours, options.rgb_space, options.scale)
        if threshold:
            require_known_scale(sets, "--threshold")
        for check in (check for check in chosen_checks if not check.is_linear):
            require_known_scale(sets, f"the check {check.name}")
        if options.observer is None:
            grid = make_grid(observer_for(None, sets), options.step)
    if illuminants is None:
        illuminants = _default_lights(sets or ())
    references = list_lights(options.reference)
    # With several references, a named set of lights leaves none out.
    lights = list_lights(illuminants, references[0] if len(references) == 1 else None)
    if sets is None:
        any_spectrum = any(light.has_spectrum for light in lights)
        sets = resolve_colours(["locus", "optimal"] if any_spectrum else "locus")
        warn_of_unused_options(sets, rgb_space=options.rgb_space, scale=options.scale)

    sizes = {
        "illuminant": len(lights),
        "reference": len(references),
        "degree": len(degrees),
        "matrix": len(transforms),
        "check": len(chosen_checks),
        "lightness": len(planes),
    }
    _require_room(sizes, count_measures(sets, grid), bool(options.volume))

    lighting = make_lighting(build_lights(lights), build_lights(references), options.whites, grid)
    sets = tuple(colours.for_grid(grid) for colours in sets)
    sampling = Sampling(grid, planes, tolerance)
    plan = Plan(
        transforms,
        lighting,
        sets,
        chosen_checks,
        sampling,
        degrees,
        adapting_luminance,
        threshold,
        bool(options.volume),
    )
    conditions = plan.conditions(0)
    for transform, degree in itertools.product(transforms, {degrees[0], degrees[-1]}):
        transform.require_applicable(len(lighting.lights), degree)
    for indices, check in itertools.product(transforms.by_spelling.values(), chosen_checks):
        check.require_applicable(transforms[indices[-1]], conditions)
    if plan.undefined.all():
        lighting.require_something_defined(transforms, chosen_checks, conditions)
    if plan.volume and not any(check.is_linear for check in chosen_checks):
        raise NoVolumeError("A volume needs a linear check, such as xyz or hpe.")
    if plan.volume and len(lighting.whites_alone) == len(lighting.lights):
        raise NoVolumeError("A volume needs a light with a spectrum: a white alone has no solid.")
    return dataclasses.replace(plan, cautions=tuple(_cautions(plan, options.accept_clipping)))


def _default_lights(sets: Sequence[ColourSet]) -> str:
    """The `illuminants` to use if none are given: a single set's own light, or else "paper".

    It warns if a user's set has a white of its own, which other sets beside it override.
    """
    if len(sets) == 1:
        return sets[0].own_light or "paper"
    for colours in sets:
        if colours.own_light and isinstance(colours, ListedColours) and colours.is_users_own:
            warn(
                f"Beside other sets, {colours.name} is tested under the paper's lights, and not "
                f"under its own white. For that, give -i {colours.own_light}."
            )
    return "paper"


def with_rounding_undone(plan: Plan) -> Plan:
    """The plan, with the user's colours back on a check's boundary if rounding took them off."""
    sets = tuple(onto_boundaries(colours, plan.checks) for colours in plan.colour_sets)
    return plan if sets == plan.colour_sets else dataclasses.replace(plan, colour_sets=sets)


def _cautions(plan: Plan, accept_clipping: bool) -> Iterator[Caution]:
    """The doubts about the user's own matrices and functions."""
    yield from finished_matrices(plan.transforms)
    rows = [check.from_xyz for check in plan.checks]
    for function in (each for each in plan.transforms if isinstance(each, Function)):
        yield from cautions_about(function, _cases(plan), rows, bool(accept_clipping))


def _cases(plan: Plan) -> Iterator[tuple[str, Conditions]]:
    """All the conditions that the study adapts under, each with words for its two whites."""
    lights, references = plan.lighting.lights, plan.lighting.references
    for k, r, d in np.ndindex(len(lights), len(references), len(plan.degrees)):
        asked = plan.conditions(k, r, d)
        by_reference = {}
        for check in plan.checks:  # a model adapts to a white of its own
            own = check.own_conditions(asked)
            target = references[r].name if own is asked else f"the white of {check.name}"
            by_reference[own.reference.tobytes()] = f"from {lights[k].name} to {target}", own
        yield from by_reference.values()


def resolve_checks(given: str | Iterable[str]) -> tuple[Check, ...]:
    """The checks for a `checks` argument, in the order given and without repeats."""
    found: dict[str, Check] = {}
    for check in map(find_check, as_list(given, "checks")):
        if not np.array_equal(found.setdefault(check.name, check).from_xyz, check.from_xyz):
            raise InputError(f"Two different checks have the name {check.name}. Rename one's file.")
    return tuple(found.values())


def _require_room(sizes: dict[str, int], measures: list[Measure], volume: bool) -> None:
    """Raise `InputError` if a study has too many cells or adaptations, or too large results.

    `sizes` has the length of each axis, so this can be asked before the lights are built.
    """
    cells = sizes["reference"] * sizes["degree"]
    bounds.require_at_most(cells, bounds.MAXIMUM_CELLS, "references × degrees", "Split the study.")
    adaptations = cells * sizes["matrix"], bounds.MAXIMUM_ADAPTATIONS
    bounds.require_at_most(*adaptations, "references × degrees × matrices", "Split the study.")
    sizes = sizes | {ONE_PLANE: 1, "channel": 3}
    if volume:
        sizes["section"], measures = len(section_lightness()[0]), [*measures, AREA]
    size = 8 * sum(math.prod(measure.shape(sizes)) for measure in measures)
    remedy = "Split the study, or use fewer planes or checks."
    bounds.require_at_most(size, bounds.MAXIMUM_RESULT_BYTES, "bytes of results", remedy)


def require_one_cell(options: StudyOptions, command: str, arguments: Iterable[str] = ()) -> None:
    """Refuse a sweep, for a command that takes one reference and one degree.

    The error suggests a command line for one cell. `arguments` are the words that follow `command`
    in it.
    """
    degrees = resolve_degrees(options.degree, DEFAULT_SURROUND, 1)
    references = count_lights(options.reference)
    if len(degrees) * references == 1:
        return
    one_cell = ["catcheck", command, *arguments]
    for key, default in STUDY_DEFAULTS.items():
        value = getattr(options, key)
        if key == "degree" and len(degrees) > 1:
            value = f"{degrees[-1]:.12g}"
        if key == "reference" and references > 1:
            value = _first_light(options.reference)
        if type(value) is not type(default) or value != default:
            for item in value if isinstance(value, list | tuple) else [value]:
                if type(item) in (str, int, float) or isinstance(item, os.PathLike):
                    one_cell += [FLAGS[key].names[0], str(item)]
    raise InputError(
        f"`{command}` takes one reference and one degree, and this is a sweep of "
        f"{plural(references, 'reference')} × {plural(len(degrees), 'degree')}. `run` counts the "
        f"whole sweep. For each of its cells, call `{command}` with that --reference and --degree, "
        f"as in: {command_line(one_cell)}"
    )


def _first_light(given: LightsLike) -> str:
    """The argument for the first of several lights."""
    first = given[0] if isinstance(given, list | tuple) and isinstance(given[0], str) else given
    with warnings.catch_warnings(action="ignore"):
        lights = list_lights(first)
    name = lights[0].name
    if not isinstance(first, str | os.PathLike):
        return name
    if len(lights) == 1:
        return os.fspath(first)
    is_built_in = named_lights().get(name) is lights[0] or ":" in name
    return name if is_built_in else f"{os.fspath(first)}::{name}"
