"""Certificates that a matrix is safe under a light, and the region of all its safe whites."""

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
from catcheck.geometry.surfaces import true_stretches
from catcheck.model.checks.base import Check
from catcheck_datasets.arrays import Flags, Floats
from catcheck_datasets.cache import cached_arrays, slot_and_key
from catcheck_datasets.colorimetry import chromaticity
from catcheck_datasets.light import formula_lights

# Exact proofs that a check is safe for every mixture of the locus samples, or a witness.
#
# The checks are linear, so a mixture is safe if each sample is.

DEGREE_MARGIN = 1e-9  # so that a run in floats, at the very degree reported, passes too
# Rounding a matrix to six decimals moves a response by up to this, at X + Y + Z = 1.
ROUNDING = 5e-7


class Witness(TypedDict):
    """The locus sample with the least response."""

    observer: str
    wavelength: float
    channel: str


class Certificate(TypedDict):
    safe: bool
    rounding_error: bool  # it is unsafe, but by no more than `ROUNDING`
    max_degree: float | None  # None where the responses are not linear in the degree
    margin: float  # the witness's response, at X + Y + Z = 1
    witness: Witness


def certify(
    check: Check,
    matrix: Floats,
    white: Floats,
    reference: Floats,
    locus: LocusSamples,
    finished: Floats | None = None,
) -> Certificate:
    """Decide a linear check at full adaptation, on the numbers as they are printed.

    A `finished` matrix stands in place of von Kries scaling.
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
    (back, back_scale), (cones, cones_scale) = _around_the_gains(
        check, matrix.astype(float).tobytes()
    )
    gains, scale = as_integers(cones @ rational_white(reference) / (cones @ rational_white(white)))
    return back * gains @ cones, back_scale * scale * cones_scale


@functools.lru_cache(8)
def _around_the_gains(check: Check, matrix: bytes) -> list[tuple[Exact, int]]:
    """The factors that are the same under every light."""
    cones = rational(np.frombuffer(matrix).reshape(3, 3))
    return [as_integers(rational(check.from_xyz) @ inverse(cones)), as_integers(cones)]


def _largest_degree(
    check: Check, locus: LocusSamples, below_zero: Exact, negative: Flags, scale: int
) -> float:
    """A response runs in a straight line from degree 0 to 1, so each crosses zero only once."""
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
    rows, scale = as_integers(rational(check.from_xyz))
    return locus.integers @ rows.T, scale


# The test whites that are safe for one reference, at full adaptation.
#
# Each response to each locus sample is linear in q, the reciprocals of the white's three
# responses. So the safe q form a convex cone, which is cut out exactly; in xy its straight sides
# become curves.

OUTLINE_ACCURACY = 1e-5  # in xy
CCT_RANGES = {"planck": (1_000, 100_000), "daylight": (4_000, 100_000)}
MIRED_STEP = 0.5  # of the scan; a narrower interval can be missed

# Between two of a white's responses. It keeps q off the axes, where 1 / q would be infinite.
_LARGEST_RATIO = 10**9
_MAXIMUM_HALVINGS = 51  # of a side, which is as many as a float can tell apart


class Scan(NamedTuple):
    """Rising temperatures along the Planckian or the daylight locus, and their whites."""

    kind: str
    grid: Grid
    kelvins: Floats
    whites: Floats


def constraints(check: Check, matrix: Floats, reference: Floats, locus: LocusSamples) -> Exact:
    """Rows c of integers, such that a white is safe when every c · q ≥ 0."""
    exact = rational(matrix)
    back = rational(check.from_xyz) @ inverse(exact) * (exact @ rational_white(reference))
    sensors = locus.integers @ as_integers(exact)[0].T
    rows = (sensors[:, None, :] * as_integers(back)[0]).reshape(-1, 3)
    return rows[(rows < 0).any(axis=1)]


def outline(rows: Exact, matrix: Floats, reference: Floats, locus: LocusSamples) -> Floats:
    """The safe whites among real colours, as a closed outline in xy. It may be a single point."""
    traced, normals = _traced(_corners(rows), inverse(matrix)), hull_normals(locus.xyz)
    curve = functools.reduce(clip, normals[(normals @ traced.T < 0).any(axis=1)], list(traced))
    points = chromaticity(np.array(curve or [reference]))
    moved = np.abs(points - np.roll(points, 1, axis=0)).max(axis=1) > 1e-12
    return points[moved] if moved.any() else points[:1]


def _corners(rows: Exact) -> Floats:
    """Those of the cone of safe q, in order. It is cut exactly: floats only skip distant rows."""
    cone = list(1 + _LARGEST_RATIO * np.eye(3, dtype=object))
    shuffled = rows[np.random.default_rng(0).permutation(len(rows))]  # so it shrinks sooner
    for some in np.array_split(shuffled, 16):
        is_near = (_in_floats(some) @ _in_floats(cone).T <= PLAINLY_POSITIVE).any(axis=1)
        cone = functools.reduce(clip, some[is_near], cone)
    return _in_floats(cone)


def _in_floats(vectors: Exact | list[Exact]) -> Floats:
    """Each scaled so that its magnitudes add up to 1."""
    exact = np.array(vectors, object).reshape(-1, 3)
    return (exact / np.abs(exact).sum(axis=1, keepdims=True)).astype(float)


def _traced(q: Floats, to_xyz: Floats) -> Floats:
    """The whites along a polygon of q, whose sides are halved until each is short or straight."""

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
    warmest, coolest = (1e6 / kelvin for kelvin in CCT_RANGES[kind])  # in mired
    kelvins = 1e6 / np.linspace(warmest, coolest, round((warmest - coolest) / MIRED_STEP) + 1)
    place = slot_and_key(kind, np.concatenate([kelvins, grid.nodes, *grid.matching]))
    cached = cached_arrays(*place, lambda: {"whites": _whites(kind, kelvins, grid)})
    return Scan(kind, grid, kelvins, cached["whites"])


def _whites(kind: str, kelvins: Floats, grid: Grid) -> Floats:
    return np.array([grid.white(light) for light in formula_lights(kind, kelvins.tolist())])


def safe_intervals(rows: Exact, matrix: Floats, scanned: Scan) -> list[list[float]]:
    """The safe stretches of a locus in kelvin, each end rounded inwards to a whole one."""
    kind, grid, kelvins, whites = scanned
    normals = _in_floats(rows)

    def are_safe(whites: Floats) -> Flags:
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
