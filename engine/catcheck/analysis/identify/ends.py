"""The two ends of a matrix: XYZ or an RGB space, and which ones are worth trying."""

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
    """What is known of the colours that go into the matrix, or come out of it.

    Unlike the `End` of a conversion, it has no light, and may lack even a white.
    """

    to_xyz: Floats = np.eye(3)
    white: Floats | None = None  # Y = 1
    space: str | None = None


def rgb_end(text: str) -> End:
    space = find_space(text)
    if not np.allclose(space.white, space.to_xyz.sum(axis=1)):  # it is XYZ under a white
        return End(white=space.white)
    return End(space.to_xyz, space.to_xyz.sum(axis=1), f"rgb:{space.name}")


@functools.cache
def known_spaces() -> tuple[End, ...]:
    """Each set of primaries and white once, under its best-known name. XYZ itself is left out."""
    distinct: dict[bytes, End] = {}
    for end in map(rgb_end, (*COMMON_SPACES, *space_names())):
        if np.count_nonzero(end.to_xyz.round(9)) > 3:
            distinct.setdefault((end.to_xyz.round(9) + 0.0).tobytes(), end)
    return tuple(distinct.values())


def on_each_rounding(end: End) -> Floats:
    """A space's matrix to XYZ as it is defined, and then built on each rounding of its white."""
    if end.space is None or end.white is None:
        return end.to_xyz[None]
    whites = np.reshape([each.xyz for each in roundings_of(end.white)], (-1, 3))
    amounts = np.vstack([np.ones(3), whites @ inverse(end.to_xyz).T])
    return end.to_xyz * amounts[:, None, :]


def same_white(first: Floats, second: Floats) -> bool:
    return bool(np.abs(first - second).max() <= WHITE_ROUNDING)


class _Catalogue(NamedTuple):
    pairs: list[tuple[End, End]]
    entries: np.ndarray  # shape (9, n): the matrices between them, by each transform and by none
    pair_of_matrix: np.ndarray


def _catalogue(sources: Sequence[End], targets: Sequence[End]) -> _Catalogue:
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
    places = np.concatenate([np.arange(len(pairs)), *[adapted] * len(MATRICES)])
    entries = np.ascontiguousarray(np.concatenate(made).reshape(-1, 9).T, np.float32)
    return _Catalogue(pairs, entries, places)


@functools.cache
def _open_ends() -> tuple[End, ...]:
    """What an end may be if nothing is said of it."""
    whites = {white.family: white.xyz for white in STANDARD_WHITES}
    return (*known_spaces(), *(End(white=white) for white in whites.values()))


@functools.cache
def _whole_catalogue() -> _Catalogue:
    return _catalogue(_open_ends(), _open_ends())


def likely_pairs(
    readings: Floats, source: End, target: End, reach: float, spare: int
) -> list[tuple[End, End]]:
    """The ends as given, and those between which some transform comes near one of the readings.

    All but `spare` entries must be within `reach`. An end that names no space may be any space that
    has its white.
    """
    if source.space and target.space:
        return [(source, target)]
    if source.space or target.space:
        known = _catalogue(*([end] if end.space else _open_ends() for end in (source, target)))
    else:
        known = _whole_catalogue()
    near = []
    for reading in readings.astype(np.float32):
        gaps = np.abs(known.entries - reading.reshape(9, 1))
        close = np.flatnonzero((gaps > reach).sum(axis=0, dtype=np.int8) <= spare)
        nearest_first = close[np.sort(gaps[:, close], axis=0)[8 - spare].argsort()]
        places = list(dict.fromkeys(known.pair_of_matrix[nearest_first].tolist()))
        near += [known.pairs[place] for place in places[:MAXIMUM_PAIRS]]
    if spare and not (source.space or target.space):  # the XYZ may be under any white
        common = known_spaces()[: len(COMMON_SPACES)]
        near += [pair for space in common for pair in ((space, End()), (End(), space))]
    pairs = {(source.space, target.space): (source, target)}
    for first, second in near:
        if _allows(source, first) and _allows(target, second):
            pair = (first if first.space else source, second if second.space else target)
            pairs.setdefault((first.space, second.space), pair)
    return list(pairs.values())


def _allows(given: End, guess: End) -> bool:
    if guess.space is None or guess.white is None or given.white is None:
        return True
    return same_white(given.white, guess.white)
