"""Decide a check along the sides of two regions. docs/method.md has the argument.

A response is a · g. The *terms* a belong to one colour and one channel of the check. The *gains*
g = k + A(w) ∘ B(r) have one factor for the source white w, and one for the target r. Along a side
of a polygon, a factor stays within the convex hull of four *control points*.

Floats only decide a sign that their rounding cannot have changed. Any other is found in fractions.
"""

import functools
import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from catcheck.geometry.exact import Exact
from catcheck.geometry.regions import Region
from catcheck_datasets.arrays import Floats, Integers

ROUNDING = 1e-14  # relative to Σ |a| g; the error of a float sum is about a tenth of this
WORST_WITHIN = 1e-8  # relative: the search ends when no witness can be worse by more than this
MAXIMUM_HALVINGS = 60
MAXIMUM_OPEN_PAIRS = 4_000
_PAIRS_AT_ONCE = 32

Factor: TypeAlias = Callable[[Exact], tuple[Exact, Exact]]  # white → A or B, and its denominator


class Gains(NamedTuple):
    """The three gains g = k + A(w) ∘ B(r), for a source white w and a target white r.

    A factor takes an exact XYZ white. It returns its three values and their three denominators,
    which are linear in the white and fix the control points along a side.
    """

    constant: Fraction  # k
    source: Factor  # A
    target: Factor  # B


@dataclass(frozen=True, eq=False)
class Terms:
    """The terms a of every response that could be negative.

    Each is the elementwise product of a row of `of_channels` and a row of `of_colours`, divided by
    `denominator`. `indices` says which two rows.
    """

    of_channels: Exact  # (3, 3)
    of_colours: Exact  # (colours, 3), as whole numbers
    denominator: int  # the common one of `of_colours`
    indices: Integers  # (responses, 2): the colour and the channel of each
    slack: Fraction  # a response fails only if it is less than -slack
    weights: Floats  # for each colour: what its responses are multiplied by, to rank witnesses

    @functools.cached_property
    def floats(self) -> Floats:
        """The terms rounded to floats, with shape (responses, 3)."""
        colours, channels = self.indices.T
        of_colours = (self.of_colours / self.denominator).astype(float)
        return of_colours[colours] * self.of_channels.astype(float)[channels]

    def exact(self, response: int) -> Exact:
        """The three terms, as fractions, of the response with this index."""
        colour, channel = self.indices[response]
        return self.of_colours[colour] * self.of_channels[channel] / self.denominator


class Found(NamedTuple):
    """A response that is certainly negative, with its two whites as exact XYZ.

    `colour` and `channel` are indices. `rank` is the response plus the slack, times the colour's
    weight, so the lowest rank is the worst failure.
    """

    rank: float
    source: Exact
    target: Exact
    colour: int
    channel: int


class Outcome(NamedTuple):
    """The verdict of a search, with the worst failure found if the claim is refuted."""

    verdict: Literal["proved", "refuted", "undecided"]
    witness: Found | None = None


@dataclass(frozen=True, eq=False)
class _Piece:
    """One white, or the whites on a straight line between two, with the factor of their gains."""

    ends: tuple[Exact, ...]
    factor: Factor

    @functools.cached_property
    def controls(self) -> Exact:
        """Exact control points, whose convex hull holds the factor all along the piece.

        The shape is (4, 3), or (1, 3) for one white. The first and last are the factor at the ends.
        """
        if len(self.ends) == 1:
            return self.factor(self.ends[0])[0][None]
        (first, first_denominator), (last, last_denominator) = map(self.factor, self.ends)
        ratios = last_denominator / first_denominator
        second = first + (last - first) * ratios / ratios.sum()
        third = last + (first - last) / ratios / (1 / ratios).sum()
        return np.array([first, second, third, last])

    @functools.cached_property
    def floats(self) -> Floats:
        """The control points rounded to floats, of shape (4, 3), or (1, 3) for one white."""
        return self.controls.astype(float)

    @functools.cached_property
    def halves(self) -> list["_Piece"]:
        """The piece cut in two at its midpoint in xy. One white stays as it is."""
        if len(self.ends) == 1:
            return [self]
        first, last = self.ends
        middle = first / first.sum() + last / last.sum()  # midway in xy
        middle = middle / middle[1]
        return [_Piece((first, middle), self.factor), _Piece((middle, last), self.factor)]


_Pair: TypeAlias = tuple[_Piece, _Piece]


def _pieces(region: Region, factor: Factor) -> list[_Piece]:
    """The sides of a polygon, or else a piece for each listed white."""
    if not region.is_polygon:
        return [_Piece((white,), factor) for white in region.whites]
    sides = zip(region.whites, np.roll(region.whites, -1, axis=0), strict=True)
    return [_Piece(side, factor) for side in sides]


def search_boundaries(terms: Terms, gains: Gains, source: Region, target: Region) -> Outcome:
    """Decide every pair of whites on the regions' sides, or among their listed whites.

    This is branch and bound: a pair of pieces is halved while it might hold a failure, or a worse
    one than is known. The verdict is "undecided" if `MAXIMUM_HALVINGS` or `MAXIMUM_OPEN_PAIRS` ends
    the search before any failure is found.
    """
    if not len(terms.indices):
        return Outcome("proved")
    pairs = list(itertools.product(_pieces(source, gains.source), _pieces(target, gains.target)))
    worst: Found | None = None
    for _ in range(MAXIMUM_HALVINGS):
        bounds: list[float] = []
        for begin in range(0, len(pairs), _PAIRS_AT_ONCE):
            lowest, worst = _bounds(
                terms, gains.constant, pairs[begin : begin + _PAIRS_AT_ONCE], worst
            )
            bounds += lowest.tolist()
        cutoff = worst.rank * (1 + WORST_WITHIN) if worst else 0
        still_open = [pair for pair, bound in zip(pairs, bounds, strict=True) if bound < cutoff]
        if not still_open:
            return Outcome("refuted" if worst else "proved", worst)
        if len(still_open) > MAXIMUM_OPEN_PAIRS:
            break
        pairs = [half for a, b in still_open for half in itertools.product(a.halves, b.halves)]
    return Outcome("refuted" if worst else "undecided", worst)


def _bounds(
    terms: Terms, constant: Fraction, pairs: Sequence[_Pair], worst: Found | None
) -> tuple[Floats, Found | None]:
    """A lower bound on the rank in each pair of pieces, and the worst failure found so far.

    A bound of 0 means that the pair holds no failure, or none worse than `worst`.
    """
    sources, targets = (np.array([pair[end].floats for pair in pairs]) for end in (0, 1))
    gains = float(constant) + sources[:, :, None] * targets[:, None]
    least, most, slack = gains.min(axis=(0, 1, 2)), gains.max(axis=(0, 1, 2)), float(terms.slack)
    positive, negative = terms.floats.clip(min=0), terms.floats.clip(max=0)
    error = ROUNDING * ((positive - negative) @ most + slack)
    weights = terms.weights[terms.indices[:, 0]]
    # Most responses are harmless with any gains between the least and the most.
    at_least = (positive @ least + negative @ most + slack - error) * weights
    if not len(kept := np.flatnonzero(at_least <= (worst.rank if worst else 0))):
        return np.zeros(len(pairs)), worst
    # By pair, the source's control point, the target's, and response.
    margins = (gains.reshape(-1, 3) @ terms.floats[kept].T).reshape(*gains.shape[:3], -1) + slack
    is_unsure = np.abs(margins) <= error[kept]
    if worst or (margins < -error[kept])[:, ::3, ::3].any():
        margins[is_unsure] = 0  # once there is a failure, what lies so near zero does not matter
    else:
        for pair, w, r, k in np.argwhere(is_unsure).tolist():
            exact_gains = constant + pairs[pair][0].controls[w] * pairs[pair][1].controls[r]
            margins[pair, w, r, k] = terms.exact(kept[k]) @ exact_gains + terms.slack
    ranks = margins * weights[kept]
    at_ends = ranks[:, ::3, ::3]  # the first and the last control point belong to real whites
    pair, w, r, k = map(int, np.unravel_index(at_ends.argmin(), at_ends.shape))
    if (rank := float(at_ends[pair, w, r, k])) < (worst.rank if worst else 0):
        source, target = pairs[pair]
        worst = Found(rank, source.ends[w], target.ends[r], *terms.indices[kept[k]].tolist())
    return ranks.reshape(len(pairs), -1).min(axis=1), worst
