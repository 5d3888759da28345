"""Signs that a user's transform would pass a check without deserving to.

A matrix cannot hide a negative value, but code can: it may clip it, mirror it, or not adapt at all.
So `cautions_about` probes a function with chosen colours. The only doubt about a matrix, which
`finished_matrices` raises, is that an XYZ → XYZ matrix was given as a cone matrix.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Literal, TypeAlias, TypedDict

import numpy as np

from catcheck.geometry.finished import look_finished
from catcheck.geometry.locus import locus_samples
from catcheck.model.conditions import Conditions, barely_adapts
from catcheck.model.transforms.base import Transform
from catcheck.model.transforms.collection import Transforms
from catcheck.model.transforms.function import Function, pale_colours
from catcheck_datasets.arrays import Floats
from catcheck_datasets.matrices import HPE

# Tolerances, on the scale where white has Y = 1.
WHITE_TOLERANCE = 2e-3  # matrices that are printed to three decimals keep the white within it
_CLEARLY_NEGATIVE = 1e-5  # a response must be at least this far below zero
_FLOAT32_NOISE = 2e-7

_STEPS = 64  # along a line of colours, in each round of the search for a kink
_KINK = 0.3  # a slope that changes at once by this share of the expected slope has a kink

Symptom: TypeAlias = Literal["clips", "mirrors", "lifts", "collapses", "mixes"]

_SYMPTOMS: dict[Symptom, str] = {
    "clips": "seems to clip negative values, which would hide failures. If that is deliberate, "
    "give --accept-clipping",
    "mirrors": "seems to mirror negative values, as abs() does, which would hide failures",
    "lifts": "adds an offset, so that black is no longer black, which would hide failures",
    "collapses": "gives different colours the same result, which no adaptation does",
    "mixes": "gives a colour a result that depends on the other colours in the call, which could "
    "hide failures",
}


class Caution(TypedDict):
    """A doubt about one transform. If it `disqualifies`, the transform cannot pass."""

    matrix: str
    kind: str  # a `Symptom`; "white" if the white is missed; "finished"; from `diff`, also "idle"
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
    symptoms: set[Symptom] = {"clips"} if function.clips else set()
    about_white: Caution | None = None
    for where, conditions in cases:
        symptoms.update(_symptoms(function, conditions, rows))
        if about_white is None or not about_white["disqualifies"]:
            found = _missed_white(function, where, conditions)
            if found and (about_white is None or found["disqualifies"]):
                about_white = found
    if "mirrors" in symptoms and not function.clips:  # a mirror has a kink too
        symptoms.discard("clips")
    cautions = [
        _caution(function, symptom, "clips negative values, which --accept-clipping allows", False)
        if symptom == "clips" and accept_clipping
        else _caution(function, symptom, words, True)
        for symptom, words in _SYMPTOMS.items()
        if symptom in symptoms
    ]
    return [*cautions, about_white] if about_white else cautions


def finished_matrices(transforms: Transforms) -> list[Caution]:
    """A caution for each cone matrix of the user's that seems to lack the prefix `fixed:`."""
    own = transforms.users_cone_matrices
    words = (
        "looks like a finished XYZ to XYZ matrix, and not a cone matrix. Write fixed: before it. "
        "If it is a cone matrix after all, double its first row, which gives the same transform"
    )
    if not len(own):
        return []
    doubtful = own[look_finished(transforms.values[own])]
    return [_caution(transforms[index], "finished", words, True) for index in doubtful]


def disqualifications(cautions: Iterable[Caution], subject: str | None = None) -> list[str]:
    """The cautions that bar a pass, as clauses for the `gaps` of `judge`.

    Each starts with its transform's name, or with `subject` if that is given.
    """
    return [
        (subject or each["matrix"]) + each["message"].removeprefix(each["matrix"]).removesuffix(".")
        for each in cautions
        if each["disqualifies"]
    ]


def _caution(transform: Transform, kind: str, words: str, disqualifies: bool) -> Caution:
    """A caution whose message is the transform's name followed by `words`."""
    message = f"{transform.name} {words}."
    return {
        "matrix": transform.name,
        "kind": kind,
        "message": message,
        "disqualifies": disqualifies,
    }


def _missed_white(function: Function, where: str, conditions: Conditions) -> Caution | None:
    """A caution if the function does not take the white as far as the degree asks, or None.

    It disqualifies if the white gets less than half of that way nearer to the reference. A smaller
    miss is reported only at degree 1, since below 1 transforms differ by design.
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


def _symptoms(function: Function, conditions: Conditions, rows: Floats) -> Iterator[Symptom]:
    """Yield each way in which the function seems to hide failures under these conditions.

    Its results for pale colours give a matrix, which predicts its results for saturated and
    negative ones. `rows`, of shape (responses, 3), take XYZ to the responses to watch. A symptom
    may be yielded more than once.
    """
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

    matrix = np.linalg.lstsq(pale, adapted)[0].T.astype(float)
    locus = locus_samples(conditions.observer).unit
    worst = locus[(locus @ (rows @ matrix).T).argmin(axis=0)]  # for each row, by that matrix
    for others in (worst, -pale):
        with_others = function.try_adapting(np.vstack([pale, others]), conditions)[: len(pale)]
        if (np.abs(with_others - adapted) > 10 * _FLOAT32_NOISE * adapted.max()).any():
            yield "mixes"
            return

    # A linear transform takes the negative of a colour to the negative of its result.
    opposite = function.try_adapting(-pale, conditions)
    if (np.ptp(opposite, axis=0) <= 1e-12).any():
        yield "clips"
    if np.isclose(opposite, adapted, rtol=1e-6).all(axis=0).any():
        yield "mirrors"

    # One that refuses negative input shows itself where its matrix makes real colours negative.
    error = _CLEARLY_NEGATIVE + 50 * np.abs(pale @ matrix.T - adapted).max()
    for row, colour, result in zip(
        rows, worst, function.try_adapting(worst, conditions), strict=True
    ):
        expected, response = row @ matrix @ colour, row @ result
        if min(-expected, response - expected) > error * np.abs(row).sum():
            if np.isclose(response, -expected, rtol=1e-3):
                yield "mirrors"
            elif _has_kink(function, conditions, row, row @ matrix, colour):
                yield "clips"


def _has_kink(
    function: Function, conditions: Conditions, row: Floats, expected_row: Floats, colour: Floats
) -> bool:
    """Whether a response changes its slope at once, on the way from grey to a colour.

    `expected_row` gives the response that the function's own matrix would, which for this colour is
    negative. A transform that keeps colours real, as `safe:` does, bends smoothly away from zero.
    A clip has a kink or a jump, which stays however closely one looks.
    """
    grey = conditions.white / conditions.white.sum()
    at_grey, drop = grey @ expected_row, (grey - colour) @ expected_row
    if at_grey <= 0:
        return False
    beyond_zero = 1 - at_grey / drop  # the share of the way that should be negative
    finest = max(min(1e-3 * at_grey / drop, beyond_zero / 8), 10 * _FLOAT32_NOISE / drop)
    start, end = 0.0, 1 - beyond_zero / 8  # exported code has a margin at the very end
    while True:
        steps = int(np.clip((end - start) / finest, 2, _STEPS))
        shares, step = np.linspace(start, end, steps + 1, retstep=True)
        responses = (
            function.try_adapting(grey + shares[:, None] * (colour - grey), conditions) @ row
        )
        bends = np.abs(np.diff(responses, 2))
        if steps < _STEPS:
            return bool(bends.max() > _KINK * drop * step)
        start, end = shares[bends.argmax()], shares[bends.argmax() + 2]
