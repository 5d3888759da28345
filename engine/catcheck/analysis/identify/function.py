"""Probe a function: which matrix it applies, and where it clips or departs from that."""

import dataclasses

import numpy as np

from catcheck.analysis.identify.answer import Identification
from catcheck.analysis.identify.ends import End
from catcheck.analysis.identify.matrix import identify_finished
from catcheck.geometry.locus import locus_samples
from catcheck.geometry.surfaces import true_stretches
from catcheck.model.conditions import Conditions
from catcheck.model.transforms.function import Function, piled_at_zero
from catcheck.text.wording import format_bands
from catcheck_datasets.arrays import Flags, Floats

TOLERANCE = 2e-4  # libraries often hold their inverse matrix to four or five digits only
DEPARTURE = 1e-5  # of X + Y + Z, which allows for single precision


def identify_function(function: Function, white: Floats, reference: Floats) -> Identification:
    conditions = Conditions(white, reference)
    # Pale colours, which no transform clips or bends, show the matrix.
    pale = 0.3 * white * (1 + 0.1 * np.vstack([np.eye(3), -np.eye(3), np.full((1, 3), 10)]))
    adapted = function.adapt(pale, conditions)
    if not np.isfinite(adapted).all():
        return Identification(
            "function", ["Cannot tell: it gives no finite result for greys."], clips=function.clips
        )
    matrix = np.linalg.lstsq(pale, adapted)[0].T
    if _departing(pale, adapted, matrix).any():
        sentence = "It is no known transform: it is not linear even near the white."
        return Identification("function", [sentence], clips=function.clips, departs=True)
    found = identify_finished(matrix, End(white=white), End(white=reference), TOLERANCE)

    samples = locus_samples()
    own = [label[0] == samples.observers[0] for label in samples.labels]
    nm, colours = np.array([label[1] for label in samples.labels])[own], 0.3 * samples.unit[own]
    adapted, expected = function.adapt(colours, conditions), colours @ matrix.T
    clipped = (piled_at_zero(expected, adapted) & (expected < 0)).any(axis=1)
    departing = _departing(colours, adapted, matrix) & ~clipped

    def where(flags: Flags) -> str:
        return format_bands((nm[first], nm[stop - 1]) for first, stop in true_stretches(flags))

    sentences = []
    if clipped.any():
        sentences.append(
            f"It CLIPS negative values to zero, at {where(clipped)} nm on the locus, "
            "and so would pass any check."
        )
    elif function.clips:
        sentences.append(
            "It CLIPS negative values to zero, though these whites give none on the locus."
        )
    if departing.any():
        sentences.append(f"It DEPARTS from its own matrix at {where(departing)} nm on the locus.")
    return dataclasses.replace(
        found,
        kind="function",
        findings=found.findings + (sentences or ["It follows that matrix all along the locus."]),
        clips=bool(clipped.any()) or function.clips,
        departs=bool(departing.any()),
    )


def _departing(colours: Floats, adapted: Floats, matrix: Floats) -> Flags:
    """A result that is not finite departs too."""
    gaps = np.abs(adapted - colours @ matrix.T).max(axis=1)
    return ~(gaps <= DEPARTURE * colours.sum(axis=1))
