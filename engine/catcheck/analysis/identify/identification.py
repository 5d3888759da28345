"""`catcheck.identify`: tell what kind of thing was given, and hand it on."""

import os
from pathlib import Path

from catcheck.analysis.identify.answer import Identification
from catcheck.analysis.identify.function import identify_function
from catcheck.analysis.identify.matrix import End, identify_matrix, rgb_end
from catcheck.analysis.identify.profile import identify_profile
from catcheck.arguments.lights import LightLike, resolve_light
from catcheck.arguments.matrices import MatrixLike, resolve_matrix
from catcheck.arguments.sampling import make_grid
from catcheck.model.kinds import split_prefix
from catcheck.model.transforms.function import Function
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
    white, reference = (
        _end("A" if source is None else source),
        _end("D65" if target is None else target),
    )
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
