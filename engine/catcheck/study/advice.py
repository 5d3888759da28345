"""Which cures to name for a transform that does not pass. All of catcheck's advice comes from here.

A cure is named only if it is known to pass the very study that the transform did not: by the proofs
of `nearest:` and `safe:` in docs/cures.md, or else by trying it. The best of each kind is the first
candidate that passes, and the candidates start with those that change the transform least.
"""

import contextlib
import dataclasses
import functools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

import catcheck_kernels as kernels
from catcheck.geometry.locus import locus_samples
from catcheck.geometry.matrices import apply
from catcheck.geometry.nearest import nearest_matrices
from catcheck.model.checks.base import Check
from catcheck.model.checks.builtin import RgbCheck
from catcheck.model.conditions import Conditions
from catcheck.model.transforms import split_prefixes, with_prefixes
from catcheck.model.transforms.base import LinearTransform, Transform
from catcheck.model.transforms.cures import PRICE, Nearest, Safe
from catcheck.model.transforms.linear import Fixed, VonKries
from catcheck.text.wording import abridged
from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import InputError
from catcheck_datasets.matrices import HPE, MATRICES

# Tried when no form of the user's own transform passes. They are in order of their error on Luo and
# Rhodes' data, scored forward.
_OTHER_MATRICES = (
    *("fit-hpe", "fit-lamps", "nearest:cat16", "fit-nested", "nearest:fit-nested"),
    *("hpe", "fit-xyz", "xyz"),
)
_OTHER_CODE = ("safe:cat16", "safe:fit-nested")
# Of a longer list, only a sample and the deepest failures shape the matrix for the user's own
# colours. The trial of that matrix takes them all.
_MAXIMUM_KEPT = 10_000
_COLOURS_AT_ONCE = 262_144

Trial: TypeAlias = Callable[[Transform], bool | None]  # whether it passes; None if it was not tried


@dataclass(frozen=True, eq=False)
class Demands:
    """What a study asks of a transform, as far as the choice and the proof of a cure need it."""

    whites: Floats  # (lights, 3), Y = 1
    references: Floats  # likewise
    degrees: Sequence[float]
    checks: Sequence[Check]
    observer: str
    colours_are_real: bool  # whether every colour is a mixture of the locus samples
    own_colours: Floats | None = None  # white Y = 1; given if the study has a list, and no more
    is_region: bool = False  # whether the whites are corners, and all between them count too

    @property
    def conditions(self) -> Conditions:
        """The conditions of the study's first light, reference and degree."""
        first = self.whites[0], self.references[0], self.degrees[0]
        return Conditions(*first, observer=self.observer)


class _Keeping(Fixed):
    """The nearest matrix that protects just the colours of one study."""


class Cure(NamedTuple):
    """A transform that is known to pass the study, and what using it costs."""

    transform: Transform
    price: str  # a clause that follows "which"

    @property
    def needs_code(self) -> bool:
        """Whether it is not linear, so that no 3 × 3 matrix can stand for it."""
        return not isinstance(self.transform, LinearTransform)

    @property
    def keeps_only_own_colours(self) -> bool:
        """Whether it is the matrix that `export --keep` makes."""
        return isinstance(self.transform, _Keeping)


class Advice(NamedTuple):
    """The cures for the transform `replaced`: the best plain matrix, then the best that needs code.

    Either may be missing, so there are at most two.
    """

    replaced: Transform
    cures: list[Cure]
    untried: list[str]  # candidates that would have taken too long
    demands: Demands

    @property
    def arguments(self) -> list[str]:
        """The cures, spelt as `--matrix` takes them."""
        return [cure.transform.argument for cure in self.cures]

    def sentences(self, kept_as: str | None = None) -> list[str]:
        """A sentence for each cure, and then the `remarks`.

        `kept_as`, if given, is shown in place of the numbers of the matrix that protects only the
        user's own colours.
        """
        sentences = []
        for cure in self.cures:
            kind = "in code" if cure.needs_code else "as a plain matrix"
            spelling = (
                kept_as if kept_as and cure.keeps_only_own_colours else cure.transform.argument
            )
            sentences.append(f"Cure, {kind}: `{spelling}`, which {cure.price}.")
        return [*sentences, *self.remarks()]

    def remarks(self) -> list[str]:
        """Sentences on what was not found, or not tried."""
        remarks = []
        if not self.cures:
            remarks.append("No cure is known to pass this study.")
            if any(isinstance(check, RgbCheck) for check in self.demands.checks):
                remarks.append("To keep colours inside an RGB space may take gamut mapping.")
        elif self.cures[0].needs_code:
            remarks.append("No plain matrix is known to pass this study.")
        if self.demands.is_region and all(cure.needs_code for cure in self.cures):
            remarks.append("The command `fit` can search for a matrix for this region.")
        if self.untried:
            remarks.append(f"Not tried, as that would take long: {abridged(self.untried, 3)}.")
        return remarks


def advise(
    replaced: Transform,
    demands: Demands,
    trial: Trial,
    passing: Sequence[Transform] = (),
    further: Sequence[Demands] = (),
) -> Advice:
    """Find the best cure of each kind for a transform.

    `trial` tests a candidate on the whole study, and is called only where no proof decides.
    `passing` are other transforms of the study that are known to pass it. `further` has the demands
    of the study's other observers, if it has several.
    """
    cures, untried = [], []
    for needs_code in (False, True):
        seen = {replaced.argument}
        for candidate in _candidates(replaced, demands, passing, needs_code):
            if candidate.argument in seen or not _is_applicable(candidate, demands):
                continue
            seen.add(candidate.argument)
            proofs = (_is_proved(candidate, each) for each in (demands, *further))
            passes = candidate in passing or all(proofs) or trial(candidate)
            if passes:
                cures.append(Cure(candidate, _price(candidate, replaced, demands)))
                break
            if passes is None:
                untried.append(candidate.name)
    return Advice(replaced, cures, untried, demands)


def without_cure(transform: Transform) -> Transform:
    """The plain transform inside any `safe:` or `nearest:`."""
    while isinstance(transform, Safe | Nearest):
        transform = transform.inner
    return transform


def keeping(
    finished: Floats, xyz: Floats, checks: Sequence[Check], conditions: Conditions
) -> Floats:
    """The nearest matrix to `finished` under which some colours pass some linear checks.

    Both matrices are 3 × 3, from XYZ to XYZ. `xyz` is (colours, 3), with white at Y = 1. A colour
    that fails a check before adaptation need not pass it. The result is NaN if there is no such
    matrix.
    """
    rows = np.vstack([check.from_xyz for check in checks])
    exempt = np.repeat([check.fails_unadapted(xyz, conditions) for check in checks], 3, axis=0)
    return nearest_matrices(finished, conditions.white, rows, xyz, exempt)


def _candidates(
    replaced: Transform, demands: Demands, passing: Sequence[Transform], needs_code: bool
) -> Iterator[Transform]:
    """The plain matrices, or with `needs_code` the other transforms, that might be cures.

    They come best first: forms of the replaced transform, then the study's own `passing` ones, then
    built-in ones.
    """
    plain = without_cure(replaced)
    if not needs_code and (kept := _for_own_colours(plain, demands)):
        yield kept
    kind = Safe if needs_code else Nearest
    if own_form := kind.around(plain):
        yield dataclasses.replace(own_form, name=kind.prefix + plain.name)
    if not replaced.follows_whites:  # any other would adapt to the reference, which this ignores
        return
    for other in passing:
        if isinstance(other, LinearTransform) != needs_code and not other.is_users_code:
            yield other
    yield from map(_built_in, _OTHER_CODE if needs_code else _OTHER_MATRICES)


@functools.cache
def _built_in(argument: str) -> Transform:
    """The transform for a built-in matrix's name, with any prefixes such as "safe:"."""
    prefixes, name = split_prefixes(argument)
    return with_prefixes(prefixes, VonKries(name, MATRICES[name].array))


def _for_own_colours(plain: Transform, demands: Demands) -> Transform | None:
    """The nearest finished matrix that protects just the study's own colours.

    None unless the study has one pair of whites, a linear transform and linear checks, and such a
    matrix exists.
    """
    xyz, checks, conditions = demands.own_colours, demands.checks, demands.conditions
    is_one_pair = len(demands.whites) == len(demands.references) == 1
    if xyz is None or not is_one_pair or not isinstance(plain, LinearTransform):
        return None
    if not all(check.is_linear and check.follows_adaptation for check in checks):
        return None
    if plain.has_sensors and not _has_positive_responses(plain, _whites_given(demands)):
        return None
    if len(xyz) > _MAXIMUM_KEPT:
        deepest = (_deepest_failures(plain, check, conditions, xyz) for check in checks)
        xyz = np.vstack([xyz[:: len(xyz) // _MAXIMUM_KEPT + 1], *deepest])
    matrix = keeping(plain.linear_form(conditions), xyz, checks, conditions)
    if np.isnan(matrix).any():
        return None
    return _Keeping("the nearest matrix for these colours", matrix.round(7) + 0.0)


def _deepest_failures(
    plain: LinearTransform, check: Check, conditions: Conditions, xyz: Floats
) -> Floats:
    """Of a long list, the colours that a transform makes most negative for their size."""
    rows, kept = check.rows(plain, conditions), np.empty((0, 3))
    for begin in range(0, len(xyz), _COLOURS_AT_ONCE):
        part = xyz[begin : begin + _COLOURS_AT_ONCE]
        failing = part[~np.isnan(kernels.failing_depths(part.T, rows, check.residue))]
        kept = np.vstack([kept, failing[~check.fails_unadapted(failing, conditions)]])
        if len(kept) > _MAXIMUM_KEPT:
            depths = apply(rows, kept).min(axis=1) / np.abs(kept).sum(axis=1)
            kept = kept[np.argsort(depths, kind="stable")[:_MAXIMUM_KEPT]]
    return kept


def _is_applicable(candidate: Transform, demands: Demands) -> bool:
    """Whether the study's lights, degrees and checks would accept a candidate without an error."""
    if demands.is_region and isinstance(candidate, Nearest):  # `prove` needs listed lights for it
        return False
    with contextlib.suppress(InputError):
        for degree in demands.degrees[0], demands.degrees[-1]:
            candidate.require_applicable(len(demands.whites), degree)
        for check in demands.checks:
            check.require_applicable(candidate, demands.conditions)
        return True
    return False


def _is_proved(candidate: Transform, demands: Demands) -> bool:
    """Whether a candidate cure is sure to pass the whole study, so that it need not be run.

    Only `nearest:` and `safe:` have such a guarantee. False does not mean that it fails.
    """
    if not (isinstance(candidate, Nearest | Safe) and demands.colours_are_real):
        return False
    if not all(_is_guaranteed(check, candidate, demands.observer) for check in demands.checks):
        return False
    plain, whites = candidate.inner, _whites_given(demands)
    if plain.has_sensors and not _has_positive_responses(plain, whites):
        return False
    # Von Kries takes each white to a mixture of that white and the reference. Others may not.
    is_full = set(demands.degrees) == {1}
    if not (isinstance(plain, VonKries) and (plain.is_linear_in_degree or is_full)):
        if demands.is_region:
            return False
        whites = np.vstack([whites, *_adapted_whites(plain, demands)])
    return candidate.exists_among(whites, demands.observer)


def _is_guaranteed(check: Check, cure: Transform, observer: str) -> bool:
    """Whether a real colour must pass the check once its XYZ and HPE responses are not negative."""
    locus = locus_samples(observer).xyz
    if not check.follows_adaptation:
        return bool((apply(cure.cone_matrix, locus) >= 0).all())
    rows = check.response_matrix(cure)
    is_covered = np.array_equal(rows, np.eye(3)) or np.array_equal(rows, HPE)
    return is_covered and check.kernel_rule is not None and bool((apply(rows, locus) >= 0).all())


def _has_positive_responses(transform: Transform, whites: Floats) -> bool:
    """Whether the transform's cone matrix gives every white three responses above 0.

    `whites` is XYZ with shape (whites, 3).
    """
    return bool((apply(transform.cone_matrix, whites) > 0).all())


def _references_met(demands: Demands) -> Floats:
    """The study's reference whites and those of its models, as (whites, 3)."""
    of_checks = (check.own_conditions(demands.conditions).reference for check in demands.checks)
    return np.vstack([demands.references, *of_checks])


def _whites_given(demands: Demands) -> Floats:
    """Every white that a transform is handed, as source or as reference, as (whites, 3)."""
    return np.vstack([demands.whites, _references_met(demands)])


def _adapted_whites(plain: LinearTransform, demands: Demands) -> Iterator[Floats]:
    """Yield the lights' adapted whites: one array for each reference and degree."""
    for reference in _references_met(demands):
        for degree in demands.degrees:
            conditions = Conditions(demands.whites, reference, degree)
            yield apply(plain.linear_form(conditions), demands.whites)


def _price(cure: Transform, replaced: Transform, demands: Demands) -> str:
    """What using a cure costs, as a clause that follows "which"."""
    if isinstance(cure, _Keeping):
        price = "is the nearest that protects these colours, but no others"
    elif isinstance(cure, Nearest):
        price = PRICE
    elif isinstance(cure, Safe) and cure.inner is without_cure(replaced):
        price = "moves only the most saturated colours"
    elif isinstance(cure, Safe):
        price = f"differs from {cure.inner.name} only in the most saturated colours"
    else:
        price = "changes all colours"
    if any(check.is_standard_with(cure) is False for check in demands.checks):
        price += ", and makes the model a non-standard one"
    return price
