"""How low each of a list of colours goes, and which are the lowest of their chromaticity."""

import numpy as np

from catcheck_kernels.arrays import WIDTH, Floats, Integers, padded, read_only
from catcheck_kernels.checks import least_of_rows, vector_at
from catcheck_kernels.jit import kernel
from catcheck_kernels.lanes import bits_below, choose, maximum, minimum, splat, store, unsigned

_SQUARE = 0.02  # its side, in u′v′
_ALONG_U, _ALONG_V = 402, 64  # squares: u′ lies between -4 and 4, and v′ between -0.6 and 0.6
_TINY = float(np.finfo(float).tiny)


@kernel
def _fill_depths(colours: Floats, tests: Floats, threshold: float, depths: Floats) -> None:
    """Write 100 times each colour's least response in the first test, or NaN if it passes."""
    for at in range(0, colours.shape[1], WIDTH):
        x, y, z = vector_at(colours, at)
        least = least_of_rows(tests, 0, x, y, z)
        store(depths, 0, at, choose(bits_below(least, -threshold), 100.0 * least, splat(np.nan)))


def failing_depths(colours: Floats, test: Floats, threshold: float) -> Floats:
    """100 times each colour's least response, or NaN if it passes. Colours are (3, n)."""
    columns = read_only(padded(colours))
    depths = np.empty((1, columns.shape[1]))
    _fill_depths(columns, read_only(test[None]), float(threshold), depths)
    return depths[0, : colours.shape[1]]


@kernel
def _fill_lowest(colours: Floats, depths: Floats, lowest: Integers) -> None:
    """For each small square of u′v′, write into `lowest` the index of its colour of least depth.

    `lowest` begins as -1, which an empty square keeps. Colours whose depth is NaN are left out.
    """
    for colour in range(len(depths)):
        if np.isnan(depths[colour]):
            continue
        x, y, z = colours[0, colour], colours[1, colour], colours[2, colour]
        total = maximum(abs(x) + 15 * abs(y) + 3 * abs(z), _TINY)
        u, v = int(np.floor(4 * x / total / _SQUARE)), int(np.floor(9 * y / total / _SQUARE))
        square = (u + _ALONG_U // 2) * _ALONG_V + v + _ALONG_V // 2
        at = unsigned(minimum(maximum(square, 0), len(lowest) - 1))
        if lowest[at] < 0 or depths[colour] < depths[unsigned(lowest[at])]:
            lowest[at] = colour


def lowest_by_square(colours: Floats, depths: Floats) -> tuple[Integers, Integers]:
    """The small squares of the u′v′ diagram that hold a colour, and the first lowest one of each.

    Args:
        colours: shape (3, n), all finite. u′v′ is taken with |X| + 15 |Y| + 3 |Z| below the line,
            which keeps imaginary colours within bounds.
        depths: for each colour. Those with NaN are left out.
    """
    lowest = np.full(_ALONG_U * _ALONG_V, -1, np.int64)
    _fill_lowest(read_only(colours), read_only(depths), lowest)
    squares = np.flatnonzero(lowest >= 0)
    return squares, lowest[squares]
