"""Probe a function: which matrix it applies, and where it clips or departs from that matrix."""

import dataclasses

import numpy as np

from catcheck.analysis.identify.answer import Identification
from catcheck.analysis.identify.ends import End
from catcheck.analysis.identify.matrix import identify_finished
from catcheck.geometry.locus import locus_samples
from catcheck.geometry.surfaces import true_stretches
from catcheck.model.conditions import Conditions, barely_adapts
from catcheck.model.transforms.cautions import cautions_about, disqualifications
from catcheck.model.transforms.function import Function, piled_at_zero
from catcheck.text.wording import format_bands, format_numbers
from catcheck_datasets.arrays import Flags, Floats

TOLERANCE = 2e-4  # libraries often hold their inverse matrix to four or five digits only
DEPARTURE = 1e-5  # of X + Y + Z, which allows for single precision
BRIGHT_GREYS = (1, 2, 1000, 2000)  # times the white; the last two lie beyond any likely ceiling


def identify_function(
    function: Function, conditions: Conditions, whites: str, accept_clipping: bool
) -> Identification:
    """Identify a function from its outputs between the two whites of `conditions`.

    `whites` describes those for messages, as in "from A to D65". With `accept_clipping`, a clip is
    still reported but does not prevent a pass.
    """
    found = _from_outputs(function, conditions)
    cautions = cautions_about(function, [(whites, conditions)], accept_clipping=accept_clipping)
    gaps = disqualifications(cautions)
    # A finished matrix that misses a named white cannot pass, so neither can a function.
    missed = [each for each in cautions if each["kind"] == "white" and not each["disqualifies"]]
    gaps += [each["message"].removesuffix(".") for each in missed]
    is_seen_to_clip = any(each["kind"] == "clips" for each in cautions)
    if found.clips and not (is_seen_to_clip or accept_clipping):
        gaps.append("it clips negative values. If that is deliberate, give --accept-clipping")
    if barely_adapts(conditions.white, conditions.reference, [1]):
        gaps.append(f"there is nothing to adapt {whites}")
    messages = [each["message"] for each in cautions if each["kind"] != "clips" or not found.clips]
    found = dataclasses.replace(
        found,
        findings=[*found.findings, *messages],
        clips=found.clips or is_seen_to_clip,
        _gaps=(*gaps, *found._gaps),
    )
    return _with_highlights(found, function, conditions, accept_clipping)


def _with_highlights(
    found: Identification, function: Function, conditions: Conditions, accept_clipping: bool
) -> Identification:
    """Add to a result what the function does to greys as bright as white or brighter.

    Nothing is added if it follows its matrix there. It clips if some component rises to a ceiling
    and stays there. Any other finite departure prevents a pass, since no adaptation bends greys. A
    function that gives no finite result for such greys hides nothing, so it departs but may pass.
    """
    if found.transform is None:
        return found
    greys = np.outer(BRIGHT_GREYS, conditions.white)
    adapted = np.vstack([function.try_adapting(grey[None], conditions) for grey in greys])
    departing = _departing(greys, adapted, found.transform)
    if not departing.any():
        return found
    rises = np.diff(adapted, axis=0)
    if (rises >= -DEPARTURE).all() and (rises[-1] <= DEPARTURE).any():
        ceiling = format_numbers(100 * adapted[-1], 1)
        sentence = f"It CLIPS highlights: the brightest grey gives {ceiling} (white Y = 100)."
        gap = "it clips highlights. If that is deliberate, give --accept-clipping"
        found, is_allowed = dataclasses.replace(found, clips=True), accept_clipping
    else:
        sentence = "It DEPARTS from its own matrix for greys as bright as white or brighter."
        gap = "it departs from its own matrix for bright greys, as no adaptation does"
        found = dataclasses.replace(found, departs=True)
        is_allowed = not np.isfinite(adapted[departing]).any()
    gaps = found._gaps if is_allowed else (*found._gaps, gap)
    return dataclasses.replace(found, findings=[*found.findings, sentence], _gaps=gaps)


def _from_outputs(function: Function, conditions: Conditions) -> Identification:
    """Measure the function's matrix on pale colours, identify it, and test it on the locus."""
    white, reference = conditions.white, conditions.reference
    # Pale colours, which no transform clips or bends, show the matrix.
    pale = 0.3 * white * (1 + 0.1 * np.vstack([np.eye(3), -np.eye(3), np.full((1, 3), 10)]))
    adapted = function.adapt(pale, conditions)
    if not np.isfinite(adapted).all():
        return _without_matrix(function, "it gives no finite result for greys", departs=None)
    matrix = np.linalg.lstsq(pale, adapted)[0].T
    if _departing(pale, adapted, matrix).any():
        return _without_matrix(function, "it is not linear even near the white", departs=True)
    if np.linalg.matrix_rank(matrix, tol=1e-6) < 3:
        flat = Identification("function", [], transform=matrix, clips=function.clips)
        return flat._with_fault("its matrix has no inverse")
    found = identify_finished(matrix, End(white=white), End(white=reference), TOLERANCE)

    samples = locus_samples()
    own = [label[0] == samples.observers[0] for label in samples.labels]
    nm, colours = np.array([label[1] for label in samples.labels])[own], 0.3 * samples.unit[own]
    adapted, expected = function.adapt(colours, conditions), colours @ matrix.T
    is_clipped = piled_at_zero(expected, adapted) & (expected < 0)
    clipped = is_clipped.any(axis=1)
    departing = _departing(colours, np.where(is_clipped, expected, adapted), matrix)

    def where(flags: Flags) -> str:
        """The flagged wavelengths of the locus as text, in bands."""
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
    gaps = found._gaps
    if not np.isfinite(adapted).all():
        gaps += ("it gives no finite result for some real colours",)
    return dataclasses.replace(
        found,
        kind="function",
        findings=found.findings + (sentences or ["It follows that matrix all along the locus."]),
        clips=bool(clipped.any()) or function.clips,
        departs=bool(departing.any()),
        _gaps=gaps,
    )


def _without_matrix(function: Function, cause: str, departs: bool | None) -> Identification:
    """The result for a function whose matrix cannot be measured. `cause` is a clause on why."""
    sentence = f"It is no known transform: {cause}."
    return Identification(
        "function",
        [sentence],
        clips=function.clips,
        departs=departs,
        _remark=sentence,
        _gaps=(f"{cause}, so it has no matrix to check",),
    )


def _departing(colours: Floats, adapted: Floats, matrix: Floats) -> Flags:
    """For each row of XYZ, whether the function's output differs from what the matrix gives.

    The difference allowed is `DEPARTURE` times X + Y + Z. An output that is not finite departs too.
    """
    gaps = np.abs(adapted - colours @ matrix.T).max(axis=1)
    return ~(gaps <= DEPARTURE * colours.sum(axis=1))
