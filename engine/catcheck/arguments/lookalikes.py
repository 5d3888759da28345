"""Notice when a user's matrix is a known one, miscopied, or is a finished matrix."""

import numpy as np

from catcheck.geometry.finished import look_finished
from catcheck.geometry.matrices import inverse
from catcheck_datasets.arrays import Flags, Floats
from catcheck_datasets.errors import warn
from catcheck_datasets.matrices import MATRICES

TOLERANCE = 6e-4  # a copy to three decimals still matches
_MISCOPIED = 2e-3  # up to this far from a known matrix, its rows have kept their scale
_EXACT = 1e-12  # rows that differ by less, once scaled alike, differ only by floating-point error

_NAMES = list(MATRICES)
_KNOWN = np.array([matrix.array for matrix in MATRICES.values()])
_FORMS = {
    "": _KNOWN,
    " transposed": _KNOWN.swapaxes(1, 2),
    " inverted": inverse(_KNOWN),
    " inverted and transposed": inverse(_KNOWN).swapaxes(1, 2),
}


def _close(given: Floats, known: Floats, tolerance: float = TOLERANCE) -> Flags:
    """Shape (given, known). One entry sorts out most pairs, before all nine are compared."""
    near = np.abs(given[:, None, 1, 0] - known[:, 1, 0]) <= tolerance
    ours, theirs = np.nonzero(near)
    near[ours, theirs] = (
        np.abs(given[ours] - known[theirs]).max(axis=(1, 2), initial=0) <= tolerance
    )
    return near


def _unit_rows(matrices: Floats) -> Floats:
    return matrices / np.abs(matrices).max(axis=2, keepdims=True)


def warn_of_lookalikes(names: list[str], given: Floats) -> None:
    told = _close(given, _KNOWN).sum(axis=1) > 0
    if told.all():  # each is a known matrix, rightly copied
        return

    def tell(matches: Flags, how: str, result: str = "It is used as given.") -> None:
        for index, known in np.argwhere(matches):
            if not told[index]:
                told[index] = True
                warn(f"The matrix '{names[index]}' looks like {_NAMES[known]}{how}. {result}")

    for form, known in _FORMS.items():
        tell(_close(given, known), form)
    scaled = _unit_rows(given), _unit_rows(_KNOWN)
    tell(_close(*scaled, _EXACT), " with its rows rescaled", "That gives the same transform.")
    differs = "It is used as given, so its results may differ."
    tell(_close(given, _KNOWN, _MISCOPIED) & _close(*scaled), " with other last digits", differs)
    tell(_close(*scaled), " with its rows rescaled and other last digits", differs)
    for form, known in _FORMS.items():
        alike = _close(np.abs(given), np.abs(known))
        ours, theirs = np.nonzero(alike)
        alike[ours, theirs] = (np.abs(given[ours] - known[theirs]) > TOLERANCE).sum(
            axis=(1, 2)
        ) == 1
        tell(alike, f"{form} with one sign changed")
    for index in np.flatnonzero(look_finished(given) & ~told)[:1]:
        warn(
            f"The matrix '{names[index]}' looks like a finished XYZ to XYZ matrix, but is used as "
            "a cone matrix. To audit it as it stands, write fixed: before it."
        )
