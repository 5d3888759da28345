"""`export --any-white`: code that takes the two whites and the degree as arguments.

For each colour it takes the same steps as the code for one pair of whites. Only its tables are not
written out, but found by a *set-up* (`templates/setup.*`), which does what `programs.py` does here.
"""

import contextlib
import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from catcheck.analysis.export import programs
from catcheck.analysis.export.files import write_program
from catcheck.analysis.export.programs import Bent, Plain, written
from catcheck.analysis.export.result import Export
from catcheck.analysis.export.trials import Colours, Trial, drift_of, trials
from catcheck.arguments.ends import End, EndLike, resolve_end, whole_matrix
from catcheck.geometry.locus import hull_indices, hull_normals, locus_samples
from catcheck.geometry.matrices import inverse
from catcheck.model.checks.base import Check
from catcheck.model.conditions import Conditions
from catcheck.model.transforms.base import Transform
from catcheck.model.transforms.collection import Transforms
from catcheck.model.transforms.cures import MINIMUM_CLEARANCE, Nearest, Safe
from catcheck.model.transforms.linear import TwoStep, VonKries
from catcheck.text.wording import abridged
from catcheck_datasets import published
from catcheck_datasets.arrays import Floats
from catcheck_datasets.colorimetry import unit_sum
from catcheck_datasets.errors import InputError, warn

_SUFFIXES = (".c", ".glsl", ".py")
_REFERENCE = "D65"  # to which the paper's other lights are adapted, to test the code

_EXAMPLE_DEGREE = 0.875  # of the test vectors. Below 1 they test more, and this is exact in float32
_LARGEST_GAIN = 1e9  # of a cone response; beyond it, one white's is 0 but for rounding
_MARGIN_IN_FLOAT64 = 2.0**-16  # of float32's. It covers the set-up's own rounding too


def export_for_any_white(
    transform: Transform,
    source: EndLike | None,
    target: EndLike | None,
    chosen: Sequence[Check],
    observer: str,
    name: str,
    path: Path | None,
) -> Export:
    """Test the code in the `chosen` checks, and write it if there is a `path`."""
    if path and path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"--any-white writes code, so {path.name} must end in .c, .glsl or .py.")
    _require_closed_form(transform)
    ends = _without_light(source, "source"), _without_light(target, "reference")
    transform.require_applicable(1, 1.0)
    tested = _under_the_papers_lights(transform, ends, chosen, observer)
    lowest = [each["lowest"] for each in tested.checks if each["lowest"] is not None]
    refusals = f"Of those lights, its set-up refuses {abridged(tested.refused)}."
    found = Export(
        matrix=transform.name,
        source=_coordinates(ends[0]),
        target=_coordinates(ends[1]),
        any_white=True,
        degree=None,
        keep=None,
        exists=True,
        transform=None,
        margin=tested.margin,
        drift=tested.drift,
        lowest=min(lowest, default=None),
        checks=tested.checks,
        moved=None,
        cure=None,
        notes=[refusals] if tested.refused else [],
        name=name,
        output=None if path is None else str(path),
        _checks=[check.name for check in chosen],
        _advice=None,
        _is_nearest=False,
        _lights=len(tested.accepted),
        _observers=locus_samples(observer).observers,
    )
    if any(each["failed"] for each in tested.checks) and isinstance(transform, VonKries):
        cure = Safe(f"safe:{transform.name}", transform)
        with contextlib.suppress(InputError):  # if it takes no light
            cured = _under_the_papers_lights(cure, ends, chosen, observer)
            if cured.refused == tested.refused and not any(t["failed"] for t in cured.checks):
                words = f"Cure: `{cure.argument}`, which passes the same test."
                found = dataclasses.replace(found, cure=words, _cure_for_any_white=cure.argument)
    if path:
        example, program = _example(transform, ends, tested)
        setup = _constants(transform, ends, example)
        write_program(path, found, program, ends, example, setup)
    return found


def _without_light(given: EndLike | None, role: str) -> End:
    """An end for its coordinates alone, which are XYZ by default. It warns if it names a light."""
    end = resolve_end(_REFERENCE if given is None else given, role)
    if given is not None and end.name != _coordinates(end):
        warn(
            f"With --any-white the whites are arguments of the code, so {end.name} stands only for "
            f"{end.label}."
        )
    return end


def _coordinates(end: End) -> str:
    """The name of an end without its light: "XYZ", or "rgb:NAME"."""
    return f"rgb:{end.space.name}" if end.space else "XYZ"


def _require_closed_form(transform: Transform) -> None:
    """Raise `InputError` unless the transform is von Kries or `two-step:`, or `safe:` of those."""
    if isinstance(transform, Nearest):
        raise InputError(
            f"--any-white cannot write '{transform.name}', which needs a solver for each pair of "
            "whites. Use safe:, or export it for a few whites and blend those matrices: any blend "
            "of them is safe too."
        )
    if type(transform) not in (VonKries, TwoStep, Safe):
        raise InputError(
            f"--any-white cannot write '{transform.name}': it is {transform.description}. It takes "
            "a cone matrix, with or without two-step: and safe:."
        )


def _program_for(
    transform: Transform, ends: tuple[End, End], conditions: Conditions
) -> Plain | None:
    """The tables that the set-up makes for a pair of whites, or None if it refuses them."""
    whites = np.array([conditions.white, conditions.reference])
    if Transforms((transform,)).undefined_for(whites).any() or transform.obstacle(conditions):
        return None
    if isinstance(transform, Safe):
        program = programs.bent_program(transform, conditions, *ends)
        return program if program.margin <= programs.NEARLY_LEAST else None
    assert isinstance(transform, VonKries)
    return Plain(written(whole_matrix(ends[0], transform.linear_form(conditions), ends[1])))


@dataclass(frozen=True)
class _Tested:
    """How the code fares in float32 on the locus, from each of the paper's lights to D65."""

    checks: list[Trial]  # summed over the lights that the set-up accepts
    accepted: list[Conditions]
    refused: list[str]
    margin: float | None  # the largest, for `safe:`
    drift: float | None


def _under_the_papers_lights(
    transform: Transform, ends: tuple[End, End], checks: Sequence[Check], observer: str
) -> _Tested:
    """Test the code under the lights of Li et al.'s Table 1. If it takes none, an `InputError`."""
    whites = {name: np.divide(row[:3], 100) for name, row in published.table_1().items()}
    reference, locus = whites.pop(_REFERENCE), Colours("locus", locus_samples(observer).xyz)
    by_light, accepted, refused, margins, drifts = [], [], [], [], []
    for name, white in whites.items():
        conditions = Conditions(white, reference, observer=observer)
        if (program := _program_for(transform, ends, conditions)) is None:
            refused.append(name)
            continue
        accepted.append(conditions)
        by_light.append(trials(program, ends, locus, checks, conditions))
        if isinstance(program, Bent):
            margins.append(program.margin)
            drifts.append(drift_of(program, transform, ends, unit_sum(locus.xyz), conditions))
    if not accepted:
        raise InputError(f"'{transform.name}' cannot adapt from any common light to {_REFERENCE}.")
    summed = list(map(_summed, zip(*by_light, strict=True)))
    return _Tested(summed, accepted, refused, max(margins, default=None), max(drifts, default=None))


def _summed(by_light: tuple[Trial, ...]) -> Trial:
    """One check's trials under several lights, as one."""
    lowest = [each["lowest"] for each in by_light if each["lowest"] is not None]
    return by_light[0] | {
        "tested": sum(each["tested"] for each in by_light),
        "already_negative": sum(each["already_negative"] for each in by_light),
        "failed": sum(each["failed"] for each in by_light),
        "lowest": min(lowest, default=None),
    }


def _example(
    transform: Transform, ends: tuple[End, End], tested: _Tested
) -> tuple[Conditions, Plain]:
    """Some whites and a degree for the test vectors, as float32 holds them, and their tables."""
    for each in tested.accepted:
        white, reference = written(np.array([each.white, each.reference], np.float32).astype(float))
        for degree in (_EXAMPLE_DEGREE, 1.0):
            conditions = Conditions(white, reference, degree, observer=each.observer)
            if program := _program_for(transform, ends, conditions):
                return conditions, program
    raise InputError(f"'{transform.name}' lies on the edge of being undefined under every light.")


def _constants(
    transform: Transform, ends: tuple[End, End], example: Conditions
) -> dict[str, object]:
    """What the set-up's templates need, by the names that they use. None depends on the whites."""
    source, target = ends
    von_kries = transform.inner if isinstance(transform, Safe) else transform
    samples = locus_samples(example.observer).xyz
    corners: Floats = unit_sum(samples[hull_indices(samples)])
    return {
        "example": example,
        "has_two_steps": isinstance(von_kries, TwoStep),
        "cones": transform.cone_matrix,
        "inverse": inverse(transform.cone_matrix),
        "from_source": source.to_xyz,
        "to_source": source.from_xyz,
        "to_target": target.from_xyz,
        "largest_gain": _LARGEST_GAIN,
        # The rest are for `safe:`.
        "corners": corners,
        "facets": hull_normals(samples),
        "candidates": programs.core_candidates(example.observer),
        "protected": programs.protected_rows(target),
        "clearance": MINIMUM_CLEARANCE,
        "rounding": programs.ROUNDING_OF_A_RESPONSE,
        "nearly_least": programs.NEARLY_LEAST,
        "largest_margin": programs.NEARLY_LEAST,  # the margin is derived for errors below that
        "margin_in_float64": _MARGIN_IN_FLOAT64,
    }
