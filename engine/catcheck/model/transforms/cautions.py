"""Signs that a user's function would pass a check without deserving to."""

import contextlib
from collections.abc import Iterable, Iterator
from typing import TypedDict

import numpy as np

from catcheck.geometry.locus import locus_samples
from catcheck.model.conditions import Conditions
from catcheck.model.transforms.function import LEAST_PILE, Function, FunctionError
from catcheck_datasets.arrays import Floats

WHITE_TOLERANCE = 2e-3  # with white at Y = 1; matrices printed to three decimals keep within it
MOST_PROBED = 8  # pairs of whites
_CLEARLY_NEGATIVE = -1e-4
_PALE = 0.5 + 0.05 * np.vstack([np.eye(3), -np.eye(3)])  # as shares of the white


class Caution(TypedDict):
    matrix: str
    kind: str  # "clips", "mirrors" or "white"; from `diff`, also "idle"
    message: str


def cautions_about(function: Function, cases: Iterable[tuple[str, Conditions]]) -> list[Caution]:
    """`cases` are a study's own conditions, each with words such as "from A to D65"."""
    cases = list(cases)
    found = {"clips"} if function.clips else set()
    for _, conditions in cases[:: len(cases) // MOST_PROBED + 1]:
        found.update(_treatment_of_negatives(function, conditions))
    messages = {
        "clips": "seems to clip negative values, which would hide failures",
        "mirrors": "seems to mirror negative values, as abs() does, which would hide failures",
    }
    messages = {kind: words for kind, words in messages.items() if kind in found}
    at_degree_1 = (case for case in cases if case[1].degree == 1)
    if missed := next(filter(None, (_missed_white(function, *case) for case in at_degree_1)), None):
        messages["white"] = missed
    return [
        {"matrix": function.name, "kind": kind, "message": f"{function.name} {words}."}
        for kind, words in messages.items()
    ]


def outputs_of(function: Function, xyz: Floats, conditions: Conditions) -> Floats:
    """NaN where it raises. The run reports that, if it happens there too."""
    with contextlib.suppress(FunctionError), np.errstate(all="ignore"):
        return function.adapt(xyz, conditions)
    return np.full(xyz.shape, np.nan)


def _missed_white(function: Function, where: str, conditions: Conditions) -> str | None:
    (white,) = outputs_of(function, conditions.white[None], conditions)
    error = np.abs(white - conditions.reference).max() / conditions.reference.max()
    if np.isnan(error) or error <= WHITE_TOLERANCE:  # what is not finite fails the run itself
        return None
    given, wanted = (
        ", ".join(f"{100 * v:.4g}" for v in each) for each in (white, conditions.reference)
    )
    return f"does not take the white to the reference: {where} it gives {given}, not {wanted}"


def _treatment_of_negatives(function: Function, conditions: Conditions) -> Iterator[str]:
    # A linear transform takes the negative of a colour to the negative of its result.
    pale = _PALE * conditions.white
    adapted, opposite = (outputs_of(function, each, conditions) for each in (pale, -pale))
    if np.isnan(adapted).any():
        return
    varies = np.ptp(adapted, axis=0) > 1e-6
    if (varies & (np.ptp(opposite, axis=0) <= 1e-12)).any():
        yield "clips"
    if (varies & np.isclose(opposite, adapted, rtol=1e-6).all(axis=0)).any():
        yield "mirrors"
    # One that refuses negative input shows itself where its own matrix makes real colours negative.
    # It changes just those values. A transform that keeps colours real moves all three.
    real = locus_samples(conditions.observer).xyz[::3]
    expected = real @ np.linalg.lstsq(pale, adapted)[0]
    given, is_negative = outputs_of(function, real, conditions), expected < _CLEARLY_NEGATIVE
    keeps_the_rest = np.allclose(given[expected > 1e-3], expected[expected > 1e-3], rtol=1e-4)
    if is_negative.sum() >= LEAST_PILE and keeps_the_rest and (given[is_negative] >= 0).all():
        is_mirrored = np.allclose(given[is_negative], -expected[is_negative], rtol=1e-2)
        yield "mirrors" if is_mirrored else "clips"
