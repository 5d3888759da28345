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

ROUNDING = 1e-14  # of Σ |a| g; the float sum is good to about a tenth of this
WORST_WITHIN = 1e-8  # the search for a worse witness ends when none is this share lower
MAXIMUM_HALVINGS = 60
MAXIMUM_OPEN_PAIRS = 4_000
_PAIRS_AT_ONCE = 32

Factor: TypeAlias = Callable[[Exact], tuple[Exact, Exact]]  # white → A or B, and its denominator


class Gains(NamedTuple):
    constant: Fraction  # k
    source: Factor  # A
    target: Factor  # B


@dataclass(frozen=True, eq=False)
class Terms:
    """Each response's a, as the product of a channel's part and a colour's."""

    of_channels: Exact  # (3, 3)
    of_colours: Exact  # (colours, 3), as whole numbers
    denominator: int  # of those
    places: Integers  # (responses, 2): the colour and the channel of each
    slack: Fraction  # a response fails only below minus this
    weights: Floats  # for each colour: what its responses are multiplied by, to rank witnesses

    @functools.cached_property
    def floats(self) -> Floats:
        colours, channels = self.places.T
        of_colours = (self.of_colours / self.denominator).astype(float)
        return of_colours[colours] * self.of_channels.astype(float)[channels]

    def exact(self, response: int) -> Exact:
        colour, channel = self.places[response]
        return self.of_colours[colour] * self.of_channels[channel] / self.denominator


class Found(NamedTuple):
    """A response that is certainly negative."""

    rank: float
    source: Exact
    target: Exact
    colour: int
    channel: int


class Outcome(NamedTuple):
    verdict: Literal["proved", "refuted", "undecided"]
    witness: Found | None = None


@dataclass(frozen=True, eq=False)
class _Piece:
    """One white, or the whites on a straight line between two."""

    ends: tuple[Exact, ...]
    factor: Factor

    @functools.cached_property
    def controls(self) -> Exact:
        if len(self.ends) == 1:
            return self.factor(self.ends[0])[0][None]
        (first, below_first), (last, below_last) = map(self.factor, self.ends)
        ratios = below_last / below_first
        second = first + (last - first) * ratios / ratios.sum()
        third = last + (first - last) / ratios / (1 / ratios).sum()
        return np.array([first, second, third, last])

    @functools.cached_property
    def floats(self) -> Floats:
        return self.controls.astype(float)

    @functools.cached_property
    def halves(self) -> list["_Piece"]:
        if len(self.ends) == 1:
            return [self]
        first, last = self.ends
        middle = first / first.sum() + last / last.sum()  # midway in xy
        middle = middle / middle[1]
        return [_Piece((first, middle), self.factor), _Piece((middle, last), self.factor)]


_Pair: TypeAlias = tuple[_Piece, _Piece]


def _pieces(region: Region, factor: Factor) -> list[_Piece]:
    if not region.is_polygon:
        return [_Piece((white,), factor) for white in region.whites]
    sides = zip(region.whites, np.roll(region.whites, -1, axis=0), strict=True)
    return [_Piece(side, factor) for side in sides]


def search_boundaries(terms: Terms, gains: Gains, source: Region, target: Region) -> Outcome:
    """Decide every pair of whites on the regions' sides, or among their points."""
    if not len(terms.places):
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
    """A lower bound on each pair's rank, and the worst failure so far. 0 stands for harmless."""
    sources, targets = (np.array([pair[end].floats for pair in pairs]) for end in (0, 1))
    gains = float(constant) + sources[:, :, None] * targets[:, None]
    least, most, slack = gains.min(axis=(0, 1, 2)), gains.max(axis=(0, 1, 2)), float(terms.slack)
    positive, negative = terms.floats.clip(min=0), terms.floats.clip(max=0)
    error = ROUNDING * ((positive - negative) @ most + slack)
    weights = terms.weights[terms.places[:, 0]]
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
        worst = Found(rank, source.ends[w], target.ends[r], *terms.places[kept[k]].tolist())
    return ranks.reshape(len(pairs), -1).min(axis=1), worst
