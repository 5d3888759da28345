"""Which whites a finished matrix was made for."""

import dataclasses
import itertools

import numpy as np

from catcheck.analysis.identify.answer import Identification
from catcheck.geometry.finished import GainsFit
from catcheck.model.transforms.von_kries import von_kries
from catcheck.text.wording import format_numbers
from catcheck_datasets.arrays import Floats
from catcheck_datasets.colorimetry import chromaticity
from catcheck_datasets.matrices import MATRICES
from catcheck_datasets.whites import STANDARD_WHITES, StandardWhite

SAME_FAMILY = 3e-4  # in x and y: the roundings of one white lie closer than this


def from_standard_pairs(found: Identification, fit: GainsFit, tolerance: float) -> Identification:
    """The matrix gives only the ratio of its whites, so look for two standard ones that have it."""
    pairs = list(itertools.permutations(STANDARD_WHITES, 2))
    sources, targets = (np.array([pair[side].xyz for pair in pairs]) for side in (0, 1))
    made = von_kries(MATRICES[fit.name].array, sources, targets, 1)
    gaps = np.abs(made - fit.adapting).max(axis=(1, 2))
    fitting = [pairs[k] for k in np.argsort(gaps) if gaps[k] <= tolerance]
    if not fitting or len({(source.family, target.family) for source, target in fitting}) > 1:
        sentence = "No one pair of standard whites gives it. Name one, with --from or --to."
        return dataclasses.replace(found, findings=[*found.findings, sentence])
    source, target = fitting[0]
    sentences = [f"From {source.description}.", f"To {target.description}."]
    if len(fitting) > 1:
        sentences.append(
            f"Its digits also allow {len(fitting) - 1} other roundings; this is the nearest."
        )
    return dataclasses.replace(
        found,
        findings=[*found.findings, *sentences],
        source=source.description,
        target=target.description,
        source_xy=chromaticity(source.xyz).tolist(),
        target_xy=chromaticity(target.xyz).tolist(),
    )


def from_one_white(
    found: Identification,
    adapting: Floats,
    source: Floats | None,
    target: Floats | None,
    tolerance: float,
) -> Identification:
    """Given one white, the matrix gives the other. Given both, it should agree with them."""
    asked_target = None if source is None else target
    if source is None:
        assert target is not None
        source = np.linalg.solve(adapting, target).astype(np.float64)
    target = adapting @ source
    names = [_name(white, tolerance) for white in (source, target)]
    sentences = [
        f"{side} x, y = {format_numbers(chromaticity(white), 5)}" + (f": {name}." if name else ".")
        for side, white, name in zip(("From", "To"), (source, target), names, strict=True)
    ]
    if asked_target is not None and np.abs(target - asked_target).max() > 3 * tolerance:
        gap = np.abs(target - asked_target).max()
        sentences.append(
            f"That is NOT the white that you named: it is off by {gap:.2g} (white Y = 1)."
        )
    return dataclasses.replace(
        found,
        findings=[*found.findings, *sentences],
        source=names[0],
        target=names[1],
        source_xy=chromaticity(source).tolist(),
        target_xy=chromaticity(target).tolist(),
    )


def _name(white: Floats, tolerance: float) -> str | None:
    def gap(standard: StandardWhite) -> float:
        return float(np.abs(white / white[1] - standard.xyz).max())

    nearest = min(STANDARD_WHITES, key=gap)
    if gap(nearest) <= tolerance:
        return nearest.description
    is_near = np.abs(chromaticity(white) - chromaticity(nearest.xyz)).max() < SAME_FAMILY
    return f"{nearest.family}, in none of its usual roundings" if is_near else None
