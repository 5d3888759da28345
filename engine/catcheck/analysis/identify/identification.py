"""`catcheck.identify`: tell what kind of thing was given, and probe it if it is a function."""

import dataclasses
import os
from pathlib import Path

import numpy as np

from catcheck.analysis.identify.answer import Identification
from catcheck.analysis.identify.matrix import End, identify_finished, identify_matrix, rgb_end
from catcheck.analysis.identify.profile import identify_profile
from catcheck.arguments.lights import LightLike, resolve_light
from catcheck.arguments.matrices import MatrixLike, resolve_matrix
from catcheck.arguments.sampling import make_grid
from catcheck.geometry.locus import locus_samples
from catcheck.geometry.surfaces import true_stretches
from catcheck.model.conditions import Conditions
from catcheck.model.kinds import split_prefix
from catcheck.model.transforms.function import Function, piled_at_zero
from catcheck.text.wording import format_bands
from catcheck_datasets.arrays import Flags, Floats
from catcheck_datasets.errors import InputError
from catcheck_datasets.readers import is_profile


def identify(
    thing: MatrixLike, source: LightLike | None = None, target: LightLike | None = None
) -> Identification:
    """Say which transform, and which whites, made a matrix, an ICC profile or a function.

    Parameters
    ----------
    thing
        Nine numbers, a matrix file, an ICC profile, or a function as `run` takes one.
    source, target
        What is known of the two ends: a light, or "rgb:NAME" for a matrix on linear RGB. A
        function is tried from A to D65 unless they say otherwise.

    Returns
    -------
    Identification
        Its `matrix` is None unless exactly one known transform fits, and `findings` says why.

    Examples
    --------
    >>> css = '''1.0479298 0.0229469 -0.0501923
    ...          0.0296278 0.9904344 -0.0170738
    ...          -0.009243 0.0150552 0.7518743'''
    >>> found = catcheck.identify(css)
    >>> found.matrix, found.target
    ('bradford', 'D50 as xy (0.3457, 0.3585), to four digits')
    """
    if isinstance(thing, str | os.PathLike) and _names_profile(thing):
        if source is not None or target is not None:
            raise InputError("A profile states its own whites, so leave out --from and --to.")
        return identify_profile(Path(thing).expanduser())
    transforms = resolve_matrix(thing, warn_of_mistakes=False)
    (transform,) = transforms
    if not isinstance(transform, Function):
        return identify_matrix(transforms.values[0], _end(source), _end(target))
    white = _end("A" if source is None else source)
    reference = _end("D65" if target is None else target)
    assert white.white is not None
    assert reference.white is not None
    return identify_function(transform, white.white, reference.white)


def _names_profile(thing: str | os.PathLike[str]) -> bool:
    path = Path(os.path.expanduser(thing))  # noqa: PTH111  (pathlib raises on an unknown user)
    return (os.path.lexists(path) or path.suffix.lower() in (".icc", ".icm")) and is_profile(path)


def _end(given: LightLike | None) -> End:
    if given is None:
        return End()
    prefix, rest = split_prefix(str(given).strip())
    if prefix == "rgb:":
        return rgb_end(rest)
    grid = make_grid()
    return End(white=grid.white(grid.keeping_white(resolve_light(given, "white"))))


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
