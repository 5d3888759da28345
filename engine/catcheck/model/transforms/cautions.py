"""Probe a user's function for signs that it would pass a check without deserving to.

A matrix cannot hide a negative value, but code can: it may clip it, mirror it, or not adapt at all.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Literal, TypeAlias, TypedDict

import numpy as np

from catcheck.geometry.locus import locus_samples
from catcheck.model.conditions import Conditions, barely_adapts
from catcheck.model.transforms.function import Function, pale_colours
from catcheck_datasets.arrays import Floats
from catcheck_datasets.matrices import HPE

# These have white at Y = 1.
WHITE_TOLERANCE = 2e-3  # matrices that are printed to three decimals keep the white within it
_CLEARLY_NEGATIVE = -1e-4
_FLOAT32_NOISE = 2e-7

_STEPS = 64  # along a ray of colours, on each side of where its response should cross zero
_JUMP = 8  # a step in the output that is so many times the expected one is a jump

Trick: TypeAlias = Literal["clips", "mirrors", "lifts", "collapses"]

_TRICKS: dict[Trick, str] = {
    "clips": "seems to clip negative values, which would hide failures. If that is deliberate, "
    "give --accept-clipping",
    "mirrors": "seems to mirror negative values, as abs() does, which would hide failures",
    "lifts": "adds an offset, so that black is no longer black, which would hide failures",
    "collapses": "gives different colours the same result, which no adaptation does",
}


class Caution(TypedDict):
    """A doubt about one transform. If it `disqualifies`, the transform cannot pass."""

    matrix: str
    kind: str  # a `Trick`, or "white" if the white is missed; from `diff`, also "idle"
    message: str
    disqualifies: bool


def cautions_about(
    function: Function,
    cases: Iterable[tuple[str, Conditions]],
    response_rows: Sequence[Floats] = (),
    accept_clipping: bool = False,
) -> list[Caution]:
    """Probe a function under each of some conditions, and give at most one caution of each kind.

    Each case has words for its conditions, such as "from A to D65". Clipping is looked for in XYZ,
    in the cone responses, and in any further `response_rows`, which are matrices that take XYZ.
    """
    rows = np.unique(np.vstack([np.eye(3), HPE, *response_rows]), axis=0)
    tricks: set[Trick] = {"clips"} if function.clips else set()
    about_white: Caution | None = None
    for where, conditions in cases:
        tricks.update(_tricks(function, conditions, rows))
        if about_white is None or not about_white["disqualifies"]:
            found = _missed_white(function, where, conditions)
            if found and (about_white is None or found["disqualifies"]):
                about_white = found
    cautions = [
        _caution(function, trick, "clips negative values, which --accept-clipping allows", False)
        if trick == "clips" and accept_clipping
        else _caution(function, trick, words, True)
        for trick, words in _TRICKS.items()
        if trick in tricks
    ]
    return [*cautions, about_white] if about_white else cautions


def disqualifications(cautions: Iterable[Caution]) -> list[str]:
    """The messages of those cautions that bar a pass, as gaps for `judge`."""
    return [each["message"].removesuffix(".") for each in cautions if each["disqualifies"]]


def _caution(function: Function, kind: str, words: str, disqualifies: bool) -> Caution:
    message = f"{function.name} {words}."
    return {"matrix": function.name, "kind": kind, "message": message, "disqualifies": disqualifies}


def _missed_white(function: Function, where: str, conditions: Conditions) -> Caution | None:
    """A caution if the white does not arrive where the degree asks.

    It disqualifies if the white comes less than half of that way nearer to the reference. Short of
    that, only a miss at degree 1 is remarked on, since below 1 transforms differ by design.
    """
    white, reference, degree = conditions.white, conditions.reference, conditions.degree
    (adapted,) = function.try_adapting(white[None], conditions)
    wanted = white + degree * (reference - white)
    miss = np.abs(adapted - wanted).max() / wanted.max()
    if np.isnan(miss) or miss <= WHITE_TOLERANCE:  # what is not finite fails the run itself
        return None
    before, after = (np.linalg.norm(each - reference) for each in (white, adapted))
    stalls = before - after < degree * before / 2 and not barely_adapts(white, reference, [degree])
    given, expected = (", ".join(f"{100 * v:.4g}" for v in each) for each in (adapted, wanted))
    figures = f"{where} it gives {given}, not {expected}"
    if stalls:
        words = f"takes the white less than half as far as degree {degree:.4g} asks: {figures}"
        return _caution(function, "white", words, True)
    words = f"does not take the white to the reference: {figures}"
    return _caution(function, "white", words, False) if degree == 1 else None


def _tricks(function: Function, conditions: Conditions, rows: Floats) -> Iterator[Trick]:
    """What the function does under these conditions that no linear transform would."""
    pale = pale_colours(conditions.white)
    adapted = function.try_adapting(pale, conditions)
    if np.isnan(adapted).any():
        return
    spreads = np.linalg.svd(adapted - adapted.mean(axis=0), compute_uv=False)
    if spreads.min() <= max(1e-4 * spreads.max(), _FLOAT32_NOISE):
        yield "collapses"
        return
    # A clip above zero lifts black too, but only an offset shows in pale colours as well.
    black, half = function.try_adapting(np.array([[0], [0.5]]) * pale[0], conditions)
    if (np.minimum(black, 2 * half - adapted[0]) > _FLOAT32_NOISE).any():
        yield "lifts"

    # A linear transform takes the negative of a colour to the negative of its result.
    opposite = function.try_adapting(-pale, conditions)
    if (np.ptp(opposite, axis=0) <= 1e-12).any():
        yield "clips"
    if np.isclose(opposite, adapted, rtol=1e-6).all(axis=0).any():
        yield "mirrors"

    matrix = np.linalg.lstsq(pale, adapted)[0].T.astype(float)
    uncertainty = 50 * np.abs(pale @ matrix.T - adapted).max()
    yield from _tricks_at_zero(function, conditions, matrix, uncertainty, rows)


def _tricks_at_zero(
    function: Function, conditions: Conditions, matrix: Floats, uncertainty: float, rows: Floats
) -> Iterator[Trick]:
    """Follow real colours from grey out to where the function's own `matrix` makes them negative.

    A transform that keeps colours real, as `safe:` does, bends smoothly away from zero on the way.
    One that hides a failure sticks at some value, jumps, or turns back.
    """
    grey, locus = conditions.white / conditions.white.sum(), locus_samples(conditions.observer).unit
    for row in rows:
        expected_row = row @ matrix
        worst = locus[(locus @ expected_row).argmin()]
        start, end = grey @ expected_row, worst @ expected_row
        if start <= 0 or end > _CLEARLY_NEGATIVE - uncertainty * np.abs(row).sum():
            continue
        crossing = start / (start - end)
        shares = np.linspace(max(2 * crossing - 1, 0), 1, 2 * _STEPS)[:, None]
        ray = grey + shares * (worst - grey)
        responses = function.try_adapting(ray, conditions) @ row
        step = (start - end) * (shares[1, 0] - shares[0, 0])
        if np.isclose(responses[-1], -end, rtol=1e-3):
            yield "mirrors"
        elif np.ptp(responses[-_STEPS // 2 :]) <= _FLOAT32_NOISE or (
            responses[-1] >= 0 and np.abs(np.diff(responses)).max() > _JUMP * step
        ):
            yield "clips"
