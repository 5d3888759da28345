"""The nearest matrix to a finished one that keeps its white, and keeps some colours passing."""

import numpy as np

import catcheck_kernels as kernels
from catcheck.geometry.matrices import apply, inverse, product
from catcheck_datasets.arrays import Flags, Floats

MARGIN = 1e-5  # of ‖row‖₁ ‖colour‖₁; rounding to float32, 7 decimals or ICC's 16 bits uses less

# CIELAB's Jacobian at its own white v is proportional to this, times diag(1 / v).
_LAB = np.array([[0, 116, 0], [500, -500, 0], [0, 200, -200]]) / 500
_BOUNDS_AT_ONCE = 100_000


def nearest_matrices(
    finished: Floats, whites: Floats, rows: Floats, colours: Floats, exempt: Flags | None = None
) -> Floats:
    """For each finished matrix, the nearest that adapts its white alike and passes some colours.

    `finished` has the shape (..., 3, 3) and `whites`, the XYZ that each adapts from, (..., 3);
    their leading axes broadcast. A colour passes if each of a check's `rows` gives its adapted XYZ
    a response of at least `MARGIN`. `exempt` marks, by row and colour, the pairs that need not
    pass.

    Nearness is measured in CIELAB about the white. Where there is no such matrix, the result is
    NaN.
    """
    shape = np.broadcast_shapes(finished.shape, (*whites.shape, 3))
    finished = np.broadcast_to(finished, shape).reshape(-1, 3, 3)
    whites = np.broadcast_to(whites, shape[:-1]).reshape(-1, 3)
    margins = np.full((len(rows), len(colours)), MARGIN)
    if exempt is not None:
        margins[exempt] = -np.inf
    margins = margins[rows.any(axis=1)][:, colours.any(axis=1)]
    rows, colours = _with_unit_size(rows), _with_unit_size(colours)
    found, at_once = np.empty(finished.shape), _BOUNDS_AT_ONCE // (len(rows) * len(colours)) + 1
    for begin in range(0, len(found), at_once):
        some = slice(begin, begin + at_once)
        with np.errstate(all="ignore"):
            found[some] = _nearest(finished[some], whites[some], rows, colours, margins)
    found[~np.isfinite(found).all(axis=(1, 2))] = np.nan
    found[(finished == np.eye(3)).all(axis=(1, 2))] = np.eye(3)  # it fails nothing that passed
    return found.reshape(shape)


def _with_unit_size(vectors: Floats) -> Floats:
    """The rows scaled so that their magnitudes add up to 1. Rows of zeros are left out."""
    sizes = np.abs(vectors).sum(axis=1, keepdims=True)
    return vectors[sizes[:, 0] > 0] / sizes[sizes[:, 0] > 0]


def _nearest(
    finished: Floats, whites: Floats, rows: Floats, colours: Floats, margins: Floats
) -> Floats:
    """`nearest_matrices` for one flat block of matrices, with rows and colours of unit size."""
    # In CIELAB the change has no column for L*, since the white stays. That leaves six unknowns.
    adapted_whites = apply(finished, whites)
    from_lab = adapted_whites[:, :, None] * inverse(_LAB)
    to_ab = _LAB[1:] / whites[:, None]
    bounds = margins - product(product(rows, finished), colours.T)
    points = product(to_ab, colours.T).swapaxes(1, 2)
    changes = kernels.shortest_matrices(product(rows, from_lab), points, bounds)
    in_xyz = product(from_lab, changes)
    moved = finished + in_xyz[..., :1] * to_ab[:, :1] + in_xyz[..., 1:] * to_ab[:, 1:]
    is_white_passing = apply(rows, adapted_whites).min(axis=1) > 0
    return np.where(is_white_passing[:, None, None], moved, np.nan)
