"""Take in a large array of colours in one pass: scale it, and turn it from (n, 3) to (3, n)."""

from typing import Any

from numpy.typing import NDArray

from catcheck_kernels.arrays import ALL_LANES, WIDTH, Floats, read_only
from catcheck_kernels.jit import kernel
from catcheck_kernels.lanes import bits_below, choose, gather, minimum, ramp, splat, store

_BLOCK = 65_536  # colours that are converted to float64 at once, if they must be


@kernel
def _fill_scaled(
    given: Floats, white: float, residue: float, limit: float, found: Floats, begin: int
) -> int:
    """Divide colours by `white`, and write them as columns of `found` from `begin` on.

    `given` is one row of X, Y, Z, X, Y, Z and so on. A result within `residue` of zero becomes
    zero. Returns the lanes, as bits, in which every given value had a size below `limit`.
    """
    in_range = ALL_LANES
    count = given.shape[1] // 3
    for at in range(0, count, WIDTH):
        places = 3 * minimum(ramp() + at, count - 1)  # spare lanes repeat the last colour
        for axis in range(3):
            value = gather(given, 0, places + axis)
            in_range &= bits_below(abs(value), limit)
            value = value / white
            is_kept = bits_below(splat(residue), abs(value))
            store(found, axis, begin + at, choose(is_kept, value, splat(0.0)))
    return in_range


def take_in(
    given: NDArray[Any], among: range, white: float, residue: float, limit: float, found: Floats
) -> bool:
    """Divide some colours by `white`, and set what is then within `residue` of zero to zero.

    Args:
        given: shape (n, 3), of any real type and order.
        among: as for `tally_colours`.
        found: from `room_for_colours`; the colours are written here.

    Returns:
        Whether all values were numbers, of a size below `limit`.
    """
    numbers = float(white), float(residue), float(limit)
    for begin in among[::_BLOCK]:
        block = read_only(given[begin : min(begin + _BLOCK, among.stop)]).reshape(1, -1)
        if _fill_scaled(block, *numbers, found, begin) != ALL_LANES:
            return False
    return True
