"""Claims that no colour fails a check between two regions of whites, and how each is decided.

A claim turns a transform, a check and some colours into the exact terms and gains that `search.py`
takes. `prove`, `inspect` and `fit` all use it. docs/method.md has the argument.
"""

import contextlib
import dataclasses
import functools
import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import cast

import numpy as np

from catcheck.analysis.prove.search import Found, Gains, Outcome, Terms, search_boundaries
from catcheck.geometry.exact import Exact, as_integers, clip, rational
from catcheck.geometry.locus import hull_indices, locus_samples, outside_locus
from catcheck.geometry.matrices import apply, inverse, product
from catcheck.geometry.regions import Region
from catcheck.model.checks.base import Check
from catcheck.model.conditions import Conditions
from catcheck.model.transforms.base import LinearTransform, Transform, Wrapper
from catcheck.model.transforms.collection import Transforms
from catcheck.model.transforms.linear import VonKries
from catcheck.study.advice import Advice, Demands, advise
from catcheck_datasets.arrays import Flags, Floats
from catcheck_datasets.errors import InputError

SAMPLES_ACROSS = 15  # inside a polygon whose boundary does not decide
_ONES = np.full(3, Fraction(1))
_UNADAPTED = Gains(Fraction(0), lambda _: (_ONES, _ONES), lambda _: (_ONES, _ONES))


@dataclass(frozen=True, eq=False)
class Colours:
    """The colours of a claim: `xyz` has shape (colours, 3), and `weights` one value for each."""

    xyz: Floats  # white Y = 1
    weights: Floats  # a witness is reported as its colour times this
    cuts: tuple[Exact, ...] = ()  # the last few colours, exactly, if they are mixtures of others

    @classmethod
    def of_locus(cls, observer: str = "1931") -> "Colours":
        """The samples of the spectrum locus, weighted so that a witness has X + Y + Z = 1."""
        xyz = locus_samples(observer).xyz
        return cls(xyz, 1 / xyz.sum(axis=1))

    def with_cuts_by(self, check: Check) -> "Colours":
        """These colours, and the points where the check's limits cut their gamut's outline.

        A proof leaves out the colours that fail with no adaptation. Without these new corners, it
        would also leave out the nearby mixtures that pass.
        """
        visible = np.flatnonzero(self.xyz.sum(axis=1) > 0)
        corners = visible[hull_indices(self.xyz[visible])]
        outline = list(rational(self.xyz[corners]) * rational(self.weights[corners])[:, None])
        cut = functools.reduce(clip, rational(check.from_xyz), outline)
        cuts = tuple(each / 100 for each in cut if not any(each is old for old in outline))
        xyz = np.vstack([self.xyz, np.array(cuts, float).reshape(-1, 3)])
        return Colours(xyz, np.append(self.weights, [100.0] * len(cuts)), cuts)

    @functools.cached_property
    def _integers(self) -> tuple[Exact, int]:
        """The colours' exact XYZ, as integers of shape (colours, 3) and a common denominator."""
        listed = rational(self.xyz[: len(self.xyz) - len(self.cuts)])
        return as_integers(np.vstack([listed, *self.cuts]))

    def responses(self, rows: Exact) -> tuple[Exact, int]:
        """The exact responses of every colour to some rows, with shape (colours, rows).

        They are returned as integers and a common denominator, which is much quicker than
        fractions.
        """
        (colours, scale), (integers, own_scale) = self._integers, as_integers(rows)
        return colours @ integers.T, scale * own_scale


@dataclass(frozen=True, eq=False)
class Claim:
    """The claim that no colour fails the check, from any white of `source` to any of `target`."""

    transform: Transform
    check: Check
    colours: Colours
    source: Region
    target: Region
    degree: float = 1.0
    observer: str = "1931"

    @functools.cached_property
    def left_out(self) -> Flags:
        """A flag for each colour that fails with no adaptation, and so is not tested."""
        fails = self.check.fails_unadapted(
            self.colours.xyz, self.conditions(np.ones(3), np.ones(3))
        )
        fails[len(fails) - len(self.colours.cuts) :] = False  # they lie exactly on zero
        return fails

    def conditions(self, white: Floats, reference: Floats) -> Conditions:
        """The conditions for adapting between two XYZ whites at this claim's degree."""
        return Conditions(white, reference, self.degree, observer=self.observer)

    def undefined_white(self) -> Exact | None:
        """A white, as exact XYZ, for which the transform is undefined. None if there is none.

        Cone responses are linear in the white, so only a polygon's corners need testing.
        """
        transform = self.transform
        if isinstance(transform, LinearTransform) and transform.may_not_exist:
            ends = self.source.whites.astype(float)[:, None], self.target.whites.astype(float)
            with np.errstate(all="ignore"):
                is_missing = np.isnan(transform.linear_form(self.conditions(*ends))[..., 0, 0])
            if is_missing.any():
                return self.source.whites[is_missing.any(axis=1).argmax()]
        if not transform.has_sensors:
            return None
        whites = np.vstack([self.source.whites, self.target.whites])
        is_undefined = (apply(rational(self.transform.cone_matrix), whites) <= 0).any(axis=1)
        return whites[is_undefined.argmax()] if is_undefined.any() else None

    @property
    def whites_matter(self) -> bool:
        """Whether the transform depends on the whites.

        A finished matrix does not, unless it is wrapped: `nearest:` keeps the source's white.
        """
        return self.transform.follows_whites or isinstance(self.transform, Wrapper)

    @property
    def is_idle(self) -> bool:
        """Whether no white is moved, so that the check says nothing about the transform."""
        ends = self.source.whites.astype(float), self.target.whites.astype(float)
        return self.transform.follows_whites and self.check.is_idle(*ends, [self.degree])

    def require_decidable(self) -> None:
        """Raise `InputError` unless `decide` can settle this claim.

        Von Kries can be decided over polygons, and other linear transforms for listed whites. A
        check that ignores adaptation can be decided for any transform.
        """
        transform = self.transform
        if not self.check.follows_adaptation or isinstance(transform, VonKries):
            return
        if not isinstance(transform, LinearTransform):
            raise InputError(
                f"A proof needs a linear transform, and '{transform.name}' is "
                f"{transform.description}. `catcheck run` tests it under a grid of whites, such as "
                "-i cct:2700:6500:100,-0.02:0.02:0.01."
            )
        if self.whites_matter and (self.source.is_polygon or self.target.is_polygon):
            raise InputError(
                f"'{transform.name}' is {transform.description}, so it can be proved for listed "
                "lights only. Give each range a step, as in cct:2700:6500:100,-0.02:0.02:0.01."
            )

    def decide(self) -> Outcome:
        """Prove or refute the claim in exact arithmetic, or find it undecided.

        It must pass `require_decidable`, and have no `undefined_white`.
        """
        transform = self.transform
        is_adapted = self.check.follows_adaptation and self.whites_matter
        if is_adapted and isinstance(transform, VonKries) and self.degree:
            return self._decide_von_kries(transform)
        pairs = itertools.product(self.source.whites, self.target.whites)
        # Von Kries comes here only at degree 0, where it is the identity for every pair.
        pairs_differ = is_adapted and not isinstance(transform, VonKries)
        return self._decide_pairs(list(pairs) if pairs_differ else [next(pairs)])

    def _terms(self, to_cones: Exact, from_cones: Exact) -> Terms:
        """The terms of the responses `from_cones` · diag(g) · `to_cones` · colour.

        Responses with no negative term cannot fail under positive gains, and are dropped.
        """
        of_colours, scale = self.colours.responses(to_cones)
        is_negative = np.sign(of_colours).astype(int)[:, None] * np.sign(from_cones).astype(int) < 0
        indices = np.argwhere(is_negative.any(axis=-1) & ~self.left_out[:, None])
        slack = Fraction(repr(self.check.residue))
        return Terms(from_cones, of_colours, scale, indices, slack, self.colours.weights)

    def _decide_pairs(self, pairs: Sequence[tuple[Exact, Exact]]) -> Outcome:
        """Decide listed pairs of whites, taking the digits of each pair's matrix as exact."""
        identity, failures = rational(np.eye(3)), []
        for white, reference in pairs:
            if not self.check.follows_adaptation:
                rows = rational(self.transform.cone_matrix)
            else:
                assert isinstance(self.transform, LinearTransform)
                conditions = self.conditions(white.astype(float), reference.astype(float))
                finished = rational(self.transform.linear_form(conditions))
                rows = product(rational(self.check.from_xyz), finished)
            ends = (Region("", each[None], False) for each in (white, reference))
            failures.append(
                search_boundaries(self._terms(rows, identity), _UNADAPTED, *ends).witness
            )
        worst = min(filter(None, failures), key=lambda found: found.rank, default=None)
        return Outcome("refuted" if worst else "proved", worst)

    def _decide_von_kries(self, transform: VonKries) -> Outcome:
        """Search the regions' boundaries, and then their insides if the boundaries do not decide.

        Samples inside can refute the claim but cannot prove it, so it may be left undecided.
        """
        matrix, degree = rational(transform.matrix), Fraction(repr(float(self.degree)))
        terms = self._terms(matrix, product(rational(self.check.from_xyz), inverse(matrix)))
        is_plain = transform.is_linear_in_degree or degree == 1
        gains = (_von_kries_gains if is_plain else _two_step_gains)(matrix, degree)
        target = self.target.corners() if is_plain else self.target  # it is linear in the target
        outcome = search_boundaries(terms, gains, self.source, target)
        has_inside = self.source.is_polygon or target.is_polygon
        if (
            outcome.verdict != "proved"
            or not has_inside
            or _boundary_decides(matrix, degree, terms)
        ):
            return outcome
        # Each response of plain von Kries runs in a straight line from degree 0 to 1.
        at_degree_1 = dataclasses.replace(self, degree=1.0)
        if is_plain and degree < 1 and at_degree_1.decide().verdict == "proved":
            return outcome
        inside = self.source.samples(SAMPLES_ACROSS), target.samples(SAMPLES_ACROSS)
        witness = search_boundaries(terms, gains, *inside).witness
        return Outcome("refuted" if witness else "undecided", witness)

    def lowest_responses(self, xy: Floats) -> Floats:
        """The lowest response under each source white of `xy`, estimated in floats.

        `xy` has shape (whites, 2). The minimum is over the colours (white Y = 1), the channels and
        up to 16 of the target's whites. The check's residue is added, so that a negative value is a
        failure. It is NaN where the transform is undefined.
        """
        transform = cast(LinearTransform, self.transform)  # or the check needs only its cone matrix
        whites = np.column_stack([xy, 1 - xy.sum(axis=1)]) / xy[:, 1:]
        xyz = self.colours.xyz[~self.left_out]
        if len(xyz) > 100 and xyz.sum(axis=1).min() >= 0:
            with contextlib.suppress(RuntimeError):  # colours on one line have no hull
                xyz = xyz[xyz.any(axis=1)][hull_indices(xyz[xyz.any(axis=1)])]
        references = self.target.whites[:: len(self.target.whites) // 16 + 1].astype(float)
        lowest, transforms = np.full(len(whites), np.inf), Transforms((transform,))
        for begin, reference in itertools.product(range(0, len(whites), 64), references):
            some = slice(begin, begin + 64)
            with np.errstate(all="ignore"):
                rows = self.check.rows(transform, self.conditions(whites[some], reference))
            least = (
                (rows.reshape(-1, 3) @ xyz.T)
                .reshape(len(whites[some]), -1)
                .min(axis=1, initial=np.inf)
            )
            lowest[some] = np.minimum(lowest[some], least + self.check.residue)
        is_undefined = (
            transforms.undefined_for(whites)[:, 0] | transforms.undefined_for(references).any()
        )
        return np.where(is_undefined, np.nan, lowest)

    def plainly_fails(self) -> bool:
        """Whether floats show a failure at a sample of the source's corners: a quick refutation."""
        some_corners = self.source.xy[:: len(self.source.xy) // 32 + 1]
        return bool((self.lowest_responses(some_corners) < -1e-9).any())

    def value_of(self, witness: Found) -> float:
        """The witness's negative response, on the scale that its colour's weight gives."""
        return witness.rank - self.check.residue * float(self.colours.weights[witness.colour])


def advice_for_claims(claims: Sequence[Claim], own_colours: Floats | None = None) -> Advice:
    """Find cures for which all these claims are proved. They differ in their checks and observers.

    `own_colours` is the XYZ of the claims' colours, or None if they are real by construction.
    """
    demands, *further = (
        _demands(list(own), own_colours)
        for _, own in itertools.groupby(claims, lambda claim: claim.observer)
    )

    def trial(candidate: Transform) -> bool:
        """Whether the candidate is linear and defined, and every claim is proved for it."""
        if not isinstance(candidate, LinearTransform):  # only its own proof could show that
            return False
        own = [dataclasses.replace(claim, transform=candidate) for claim in claims]
        if any(each.undefined_white() is not None or each.plainly_fails() for each in own):
            return False
        return all(each.decide().verdict == "proved" for each in own)

    return advise(claims[0].transform, demands, trial, further=further)


def _demands(claims: Sequence[Claim], own_colours: Floats | None) -> Demands:
    """What the claims of one observer ask of a cure."""
    first = claims[0]
    locus = locus_samples(first.observer).xyz
    return Demands(
        first.source.whites.astype(float),
        first.target.whites.astype(float),
        [first.degree],
        [claim.check for claim in claims],
        first.observer,
        colours_are_real=own_colours is None or not outside_locus(own_colours, locus).any(),
        own_colours=own_colours,
        is_region=first.source.is_polygon or first.target.is_polygon,
    )


def _boundary_decides(matrix: Exact, degree: Fraction, terms: Terms) -> bool:
    """Whether a response that is negative inside a polygon must be so on its boundary too."""
    if degree == 1 and not terms.slack:
        return True
    is_nowhere_positive = (terms.floats < 0).all(axis=1)  # a colour that only the slack lets pass
    return bool((inverse(matrix)[1] < 0).sum() <= 1 and not is_nowhere_positive.any())


def _von_kries_gains(matrix: Exact, degree: Fraction) -> Gains:
    """The gains 1 − D + D · Mr / Mw of von Kries, for the cone matrix M and the degree D."""

    def source(white: Exact) -> tuple[Exact, Exact]:
        """A source white's factor D / Mw of the gains, and its denominators Mw."""
        cones = matrix @ white
        return _ONES / cones * degree, cones

    return Gains(1 - degree, source, lambda white: (apply(matrix, white), _ONES))


def _two_step_gains(matrix: Exact, degree: Fraction) -> Gains:
    """The gains (D · Me / Mw + 1 − D) / (D · Me / Mr + 1 − D), where e is equal energy."""
    equal_energy = (matrix @ _ONES) * degree

    def source(white: Exact) -> tuple[Exact, Exact]:
        """A source white's factor D · Me / Mw + 1 − D of the gains, and its denominators Mw."""
        cones = matrix @ white
        return equal_energy / cones + 1 - degree, cones

    def target(white: Exact) -> tuple[Exact, Exact]:
        """A target white's factor 1 / (D · Me / Mr + 1 − D), and its linear denominators."""
        cones = matrix @ white
        denominator = equal_energy + cones * (1 - degree)
        return cones / denominator, denominator

    return Gains(Fraction(0), source, target)
