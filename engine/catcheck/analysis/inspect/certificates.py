"""Certificates that a matrix is safe under a light, and the region of all its safe whites.

Every real colour is a mixture of the locus samples. The checks are linear, so a mixture is safe if
each sample is. `certify` decides that in exact arithmetic, or names a sample that fails.

The other functions find all test whites that are safe for one reference, at full adaptation. Each
response to each sample is linear in q, the reciprocals of the white's three responses. So the safe
q form a convex cone, which is cut out exactly; in xy its straight sides become curves.
"""

import functools
from typing import NamedTuple, TypedDict

import numpy as np

from catcheck.geometry.exact import (
    PLAINLY_POSITIVE,
    Exact,
    as_integers,
    clip,
    rational,
    rational_white,
)
from catcheck.geometry.grid import Grid
from catcheck.geometry.locus import LocusSamples, hull_normals
from catcheck.geometry.matrices import apply, inverse
from catcheck.geometry.surfaces import WorstSurface, true_stretches
from catcheck.model.checks.base import Check
from catcheck_datasets.arrays import Flags, Floats
from catcheck_datasets.cache import cached_arrays, slot_and_key
from catcheck_datasets.colorimetry import chromaticity
from catcheck_datasets.light import formula_lights

DEGREE_MARGIN = 1e-9  # so that a run in floats, at the very degree reported, passes too
# Rounding a matrix to six decimals moves a response by up to this, at X + Y + Z = 1.
ROUNDING = 5e-7

OUTLINE_ACCURACY = 1e-5  # in xy
CCT_RANGES = {"planck": (1_000, 100_000), "daylight": (4_000, 100_000)}
MIRED_STEP = 0.5  # of the scan; a narrower interval can be missed

# The largest ratio of two of a white's responses. It keeps q off the axes, where 1 / q is infinite.
_LARGEST_RATIO = 10**9
_MAXIMUM_HALVINGS = 51  # of a side, which is as many as a float can tell apart


class Witness(TypedDict):
    """The locus sample, and the channel, with the least response. The wavelength is in nm."""

    observer: str
    wavelength: float
    channel: str


class Certificate(TypedDict):
    """Whether one check passes for every real colour under one white, and by how much."""

    safe: bool
    rounding_error: bool  # it is unsafe, but by no more than `ROUNDING`
    max_degree: float | None  # None where the responses are not linear in the degree
    margin: float  # the witness's response, at X + Y + Z = 1
    witness: Witness


class LightVerdict(Certificate):
    """The certificate of one check under one named light, with the surface that fails worst."""

    name: str  # of the light
    check: str
    worst: WorstSurface | None  # None if no surface fails, or the light has no spectrum
    xy: list[float]  # of the light's white


class SafeWhites(TypedDict):
    """The test whites that pass one check: their region, and their temperatures on two loci."""

    outline: list[list[float]]  # in xy
    accuracy: float  # of the outline, in xy
    planck: list[list[float]]  # intervals in kelvin
    daylight: list[list[float]]


def certify(
    check: Check,
    matrix: Floats,
    white: Floats,
    reference: Floats,
    locus: LocusSamples,
    finished: Floats | None = None,
) -> Certificate:
    """Decide a linear check for every real colour, at full adaptation, in exact arithmetic.

    `matrix` is a 3 × 3 cone matrix, and `white` and `reference` are the XYZ of the whites that it
    adapts from and to. Numbers count as they are printed, and not as the nearest floats. If
    `finished` is given, that XYZ-to-XYZ matrix is tested in place of von Kries scaling.
    """
    if not check.follows_adaptation:
        integers, scale = as_integers(rational(matrix))
    elif finished is None:
        integers, scale = _von_kries_rows(check, matrix, white, reference)
    else:
        integers, scale = as_integers(rational(check.from_xyz) @ rational(finished))
    rows = (integers / scale).astype(float)
    # Floats only rank the samples, and spare the exact sums that are plainly positive.
    ranks = locus.unit @ rows.T
    negative = ~(ranks > PLAINLY_POSITIVE * np.abs(rows).sum(axis=1))
    samples, channels = np.nonzero(negative)
    responses = (locus.integers[samples] * integers[channels]).sum(axis=1)
    negative[samples, channels] = is_negative = responses < 0
    # A response whose every term is zero does not count as a margin.
    candidates = negative if negative.any() else (locus.unit != 0) @ (integers != 0).T
    sample, channel = divmod(int(np.argmin(np.where(candidates, ranks, np.inf))), 3)
    observer, wavelength = locus.labels[sample]
    margin = (locus.integers[sample] @ integers[channel]) / (scale * sum(locus.integers[sample]))
    return {
        "safe": not negative.any(),
        "rounding_error": bool(negative.any()) and margin >= -ROUNDING,
        "max_degree": _largest_degree(check, locus, responses[is_negative], negative, scale),
        "margin": margin,
        "witness": {
            "observer": observer,
            "wavelength": wavelength,
            "channel": check.channels[channel],
        },
    }


def _von_kries_rows(
    check: Check, matrix: Floats, white: Floats, reference: Floats
) -> tuple[Exact, int]:
    """The check's rows times M⁻¹ · diag(M r / M w) · M, as integers and their denominator."""
    (back, back_scale), (cones, cones_scale) = _fixed_factors(check, matrix.astype(float).tobytes())
    gains, scale = as_integers(cones @ rational_white(reference) / (cones @ rational_white(white)))
    return back * gains @ cones, back_scale * scale * cones_scale


@functools.lru_cache(8)
def _fixed_factors(check: Check, matrix: bytes) -> list[tuple[Exact, int]]:
    """The check's rows times M⁻¹, and M, each as integers and a denominator.

    They are the same under every light. M comes as bytes, so that the result can be cached.
    """
    cones = rational(np.frombuffer(matrix).reshape(3, 3))
    return [as_integers(rational(check.from_xyz) @ inverse(cones)), as_integers(cones)]


def _largest_degree(
    check: Check, locus: LocusSamples, below_zero: Exact, negative: Flags, scale: int
) -> float:
    """The largest degree of adaptation at which no response to a locus sample is negative.

    `negative` marks, by sample and channel, the responses that fail at degree 1, and `below_zero`
    holds them, times `scale`. A response runs in a straight line from degree 0 to 1, so each
    crosses zero only once.
    """
    if not negative.any():
        return 1.0
    if not check.follows_adaptation:
        return 0.0
    unadapted, unadapted_scale = _unadapted_responses(check, locus)
    before = unadapted[negative] * scale
    after = below_zero * unadapted_scale
    return max(min(before / (before - after)) - DEGREE_MARGIN, 0.0)


@functools.cache
def _unadapted_responses(check: Check, locus: LocusSamples) -> tuple[Exact, int]:
    """The check's responses to the samples at degree 0, as integers, and the rows' denominator."""
    rows, scale = as_integers(rational(check.from_xyz))
    return locus.integers @ rows.T, scale


class Scan(NamedTuple):
    """Rising temperatures along the Planckian or the daylight locus, and their whites."""

    kind: str
    grid: Grid
    kelvins: Floats
    whites: Floats


def constraints(check: Check, matrix: Floats, reference: Floats, locus: LocusSamples) -> Exact:
    """Rows c of integers, shape (n, 3), such that a white passes the check when every c · q ≥ 0.

    q holds the reciprocals of the white's three responses. Rows that no positive q can break are
    left out.
    """
    exact = rational(matrix)
    back = rational(check.from_xyz) @ inverse(exact) * (exact @ rational_white(reference))
    sensors = locus.integers @ as_integers(exact)[0].T
    rows = (sensors[:, None, :] * as_integers(back)[0]).reshape(-1, 3)
    return rows[(rows < 0).any(axis=1)]


def outline(rows: Exact, matrix: Floats, reference: Floats, locus: LocusSamples) -> Floats:
    """The real whites that meet the `constraints` rows, as a polygon in xy of shape (n, 2).

    The first corner is not repeated at the end. The polygon may be a single point.
    """
    traced, normals = _traced(_corners(rows), inverse(matrix)), hull_normals(locus.xyz)
    curve = functools.reduce(clip, normals[(normals @ traced.T < 0).any(axis=1)], list(traced))
    points = chromaticity(np.array(curve or [reference]))
    moved = np.abs(points - np.roll(points, 1, axis=0)).max(axis=1) > 1e-12
    return points[moved] if moved.any() else points[:1]


def _corners(rows: Exact) -> Floats:
    """The edges, in order, of the cone of q that meet the `constraints` rows, shape (n, 3).

    The cone is cut exactly: floats only skip the rows that plainly miss it.
    """
    cone = list(1 + _LARGEST_RATIO * np.eye(3, dtype=object))
    shuffled = rows[np.random.default_rng(0).permutation(len(rows))]  # so it shrinks sooner
    for block in np.array_split(shuffled, 16):
        is_near = (_unit_floats(block) @ _unit_floats(cone).T <= PLAINLY_POSITIVE).any(axis=1)
        cone = functools.reduce(clip, block[is_near], cone)
    return _unit_floats(cone)


def _unit_floats(vectors: Exact | list[Exact]) -> Floats:
    """Exact vectors as rows of floats, each scaled so that its magnitudes add up to 1."""
    exact = np.array(vectors, object).reshape(-1, 3)
    return (exact / np.abs(exact).sum(axis=1, keepdims=True)).astype(float)


def _traced(q: Floats, to_xyz: Floats) -> Floats:
    """The XYZ whites along the sides of a polygon of q, the reciprocals of their responses.

    Each side is halved until it is short or straight. `to_xyz` is the inverse of the cone matrix.
    The result has shape (n, 3), and the magnitudes in each row add up to 1.
    """

    def whites(q: Floats) -> Floats:
        xyz = apply(to_xyz, 1 / q)
        return xyz / np.abs(xyz).sum(axis=1, keepdims=True)  # x, y, z if real, and always finite

    for _ in range(_MAXIMUM_HALVINGS):
        middles, starts = (q + np.roll(q, -1, axis=0)) / 2, whites(q)
        chords, to_middles = np.roll(starts, -1, axis=0) - starts, whites(middles) - starts
        length, reach, area = np.linalg.norm(
            [chords, to_middles, np.cross(chords, to_middles)], axis=2
        )
        is_even = np.abs(reach - length / 2) <= length / 4
        is_straight = is_even & (area < length * OUTLINE_ACCURACY / 4)
        (halved,) = np.nonzero((length >= OUTLINE_ACCURACY) & ~is_straight)
        if not len(halved):
            break
        q = np.insert(q, halved + 1, middles[halved], axis=0)
    return whites(q)


def scan(kind: str, grid: Grid) -> Scan:
    """Sample the "planck" or "daylight" locus every `MIRED_STEP`. The whites are cached on disk."""
    warmest, coolest = (1e6 / kelvin for kelvin in CCT_RANGES[kind])  # in mired
    kelvins = 1e6 / np.linspace(warmest, coolest, round((warmest - coolest) / MIRED_STEP) + 1)
    slot, key = slot_and_key(kind, np.concatenate([kelvins, grid.nodes, *grid.matching]))
    cached = cached_arrays(slot, key, lambda: {"whites": _whites(kind, kelvins, grid)})
    return Scan(kind, grid, kelvins, cached["whites"])


def _whites(kind: str, kelvins: Floats, grid: Grid) -> Floats:
    """The XYZ, with Y = 1, of Planckian or daylight spectra at some temperatures."""
    return np.array([grid.white(light) for light in formula_lights(kind, kelvins.tolist())])


def safe_intervals(rows: Exact, matrix: Floats, scanned: Scan) -> list[list[float]]:
    """The stretches of a scanned locus that meet the `constraints` rows, as [low, high] in kelvin.

    Each end is rounded inwards to a whole kelvin, so that it is safe itself.
    """
    kind, grid, kelvins, whites = scanned
    normals = _unit_floats(rows)

    def are_safe(whites: Floats) -> Flags:
        """For each XYZ white, whether its responses are positive and meet every constraint."""
        responses = apply(matrix, whites)
        usable = responses.min(axis=1) > 0
        usable[usable] = ((1 / responses[usable]) @ normals.T).min(axis=1, initial=0) >= 0
        return usable

    def edge(inside: int, outside: int) -> float:
        """Bisect between a safe temperature of the scan and its unsafe neighbour."""
        safe, unsafe = kelvins[inside], kelvins[min(max(outside, 0), len(kelvins) - 1)]
        while abs(safe - unsafe) > 0.05:
            middle = (safe + unsafe) / 2
            is_safe = are_safe(_whites(kind, np.array([middle]), grid))[0]
            safe, unsafe = (middle, unsafe) if is_safe else (safe, middle)
        return float((np.ceil if outside < inside else np.floor)(round(safe, 6)))

    blocks = np.array_split(whites, 50)  # that stay in the processor's cache
    stretches = true_stretches(np.concatenate([are_safe(block) for block in blocks]))
    intervals = [[edge(first, first - 1), edge(stop - 1, stop)] for first, stop in stretches]
    return [interval for interval in intervals if interval[0] <= interval[1]]
