"""The two ends of a matrix, each XYZ or an RGB space, and the choice of ends to try.

Fitting every transform between every pair of known spaces would be slow. So `likely_pairs` first
compares the matrix with a catalogue of ready-made ones, and keeps only the pairs that come near.
"""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from catcheck.geometry.matrices import inverse
from catcheck.geometry.rgb import WHITE_ROUNDING, find_space
from catcheck.model.transforms.linear import von_kries
from catcheck_datasets.arrays import Floats
from catcheck_datasets.gamuts import COMMON_SPACES, space_names
from catcheck_datasets.matrices import MATRICES
from catcheck_datasets.whites import STANDARD_WHITES, roundings_of

MAXIMUM_PAIRS = 12  # for each reading. Only a matrix of two or three digits is near more pairs


class End(NamedTuple):
    """What is known of the colours that go into a matrix, or that come out of it.

    `to_xyz` takes those colours to XYZ, and `space` names their RGB space, as in "rgb:srgb". With
    no space, `to_xyz` is the identity. `End()` says that nothing is known. Unlike the `End` of a
    conversion, this one has no light, and may lack even a white.
    """

    to_xyz: Floats = np.eye(3)
    white: Floats | None = None  # Y = 1
    space: str | None = None
    is_relit: bool = False  # whether `white` is a named light's, and not the RGB space's own

    @property
    def rgb_of_white(self) -> Floats:
        """The linear R, G, B of an RGB end's white."""
        if self.white is None or not self.is_relit:
            return np.ones(3)
        return inverse(self.to_xyz) @ self.white

    def under(self, light: str, white: Floats) -> "End":
        """The same channels under the light of this name and white, as in rgb:NAME@LIGHT."""
        if self.space is None:
            return End(white=white)
        return End(self.to_xyz, white, f"{self.space}@{light}", is_relit=True)


def rgb_end(text: str) -> End:
    """The end for an RGB space, named without "rgb:". A space that is XYZ gives only its white."""
    space = find_space(text)
    if not np.allclose(space.white, space.to_xyz.sum(axis=1)):  # it is XYZ under a white
        return End(white=space.white)
    return End(space.to_xyz, space.to_xyz.sum(axis=1), f"rgb:{space.name}")


@functools.cache
def known_spaces() -> tuple[End, ...]:
    """An end for each distinct known RGB space, under its best-known name, common ones first.

    Spaces with the same primaries and white count as one. XYZ itself is left out.
    """
    distinct: dict[bytes, End] = {}
    for end in map(rgb_end, (*COMMON_SPACES, *space_names())):
        if np.count_nonzero(end.to_xyz.round(9)) > 3:
            distinct.setdefault((end.to_xyz.round(9) + 0.0).tobytes(), end)
    return tuple(distinct.values())


def on_each_rounding(end: End) -> Floats:
    """An end's matrix to XYZ, and then that matrix rebuilt on each rounding of its white.

    That is the space's own white, whatever the light. The shape is (n, 3, 3). An end that is no RGB
    space has only its own matrix.
    """
    if end.space is None:
        return end.to_xyz[None]
    whites = np.reshape([each.xyz for each in roundings_of(end.to_xyz.sum(axis=1))], (-1, 3))
    amounts = np.vstack([np.ones(3), whites @ inverse(end.to_xyz).T])
    return end.to_xyz * amounts[:, None, :]


def same_white(first: Floats, second: Floats) -> bool:
    """Whether two XYZ whites, each with Y = 1, differ by no more than rounding explains."""
    return bool(np.abs(first - second).max() <= WHITE_ROUNDING)


class _Catalogue(NamedTuple):
    """Ready-made matrices between pairs of ends, for a quick comparison with a given one."""

    pairs: list[tuple[End, End]]
    entries: np.ndarray  # shape (9, n): the matrices between them, by each transform and by none
    pair_of_matrix: np.ndarray  # shape (n,): the index in `pairs` of each matrix


def _catalogue(sources: Sequence[End], targets: Sequence[End]) -> _Catalogue:
    """Build the matrices from each source to each target that is not the same space.

    Every pair gets one with no adaptation, and one for each known transform if its whites differ.
    """
    pairs = [(s, t) for s in sources for t in targets if s.space != t.space]
    into, out_of = (np.array([pair[side].to_xyz for pair in pairs]) for side in (0, 1))
    white, reference = (np.array([pair[side].white for pair in pairs]) for side in (0, 1))
    out_of = inverse(out_of)
    adapted = np.flatnonzero((np.abs(white - reference) > WHITE_ROUNDING).any(axis=1))
    made = [out_of @ into] + [
        out_of[adapted]
        @ von_kries(cone.array, white[adapted], reference[adapted], 1)
        @ into[adapted]
        for cone in MATRICES.values()
    ]
    pair_indices = np.concatenate([np.arange(len(pairs)), *[adapted] * len(MATRICES)])
    entries = np.ascontiguousarray(np.concatenate(made).reshape(-1, 9).T, np.float32)
    return _Catalogue(pairs, entries, pair_indices)


@functools.cache
def _possible_ends() -> tuple[End, ...]:
    """Every end to try if none is named: each known space, and XYZ under each standard white."""
    whites = {white.family: white.xyz for white in STANDARD_WHITES}
    return (*known_spaces(), *(End(white=white) for white in whites.values()))


@functools.cache
def _whole_catalogue() -> _Catalogue:
    """The matrices between every pair of known spaces and standard whites, built once."""
    return _catalogue(_possible_ends(), _possible_ends())


def likely_pairs(
    readings: Floats, source: End, target: End, reach: float, wrong_entries: int
) -> list[tuple[End, End]]:
    """The (source, target) pairs worth fitting. The first is always the ends as given.

    `readings` has the shape (n, 3, 3), and holds the matrix with its entries in each order to be
    tried. A pair is likely if one of its catalogued matrices is within `reach` of a reading, in all
    entries but `wrong_entries` of them. An end that names no space may be any space that has its
    white.
    """
    if source.space and target.space:
        return [(source, target)]
    if source.space or target.space:
        known = _catalogue(*([end] if end.space else _possible_ends() for end in (source, target)))
    else:
        known = _whole_catalogue()
    near = []
    for reading in readings.astype(np.float32):
        gaps = np.abs(known.entries - reading.reshape(9, 1))
        close = np.flatnonzero((gaps > reach).sum(axis=0, dtype=np.int8) <= wrong_entries)
        nearest_first = close[np.sort(gaps[:, close], axis=0)[8 - wrong_entries].argsort()]
        indices = list(dict.fromkeys(known.pair_of_matrix[nearest_first].tolist()))
        near += [known.pairs[index] for index in indices[:MAXIMUM_PAIRS]]
    if wrong_entries and not (source.space or target.space):  # the XYZ may be under any white
        common = known_spaces()[: len(COMMON_SPACES)]
        near += [pair for space in common for pair in ((space, End()), (End(), space))]
    pairs = {(source.space, target.space): (source, target)}
    for first, second in near:
        if _allows(source, first) and _allows(target, second):
            pair = (first if first.space else source, second if second.space else target)
            pairs.setdefault((first.space, second.space), pair)
    return list(pairs.values())


def _allows(given: End, guess: End) -> bool:
    """Whether a guessed end agrees with the white of the given end, if that has one."""
    if guess.space is None or guess.white is None or given.white is None:
        return True
    return same_white(given.white, guess.white)
