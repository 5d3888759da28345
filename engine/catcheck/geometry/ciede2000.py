"""CIEDE2000 for many colours, by the kernel. It gives the same bits on every CPU."""

import numpy as np

import catcheck_kernels as kernels
from catcheck_datasets.arrays import Floats


def ciede2000(first: Floats, second: Floats, white: Floats) -> Floats:
    """ΔE between two arrays of XYZ of one shape, on the same scale as the white."""
    relative = np.diag(1 / white)
    columns = [each.reshape(-1, 3).T for each in np.broadcast_arrays(first, second)]
    found = kernels.differences(columns[0], relative, columns[1], relative)
    return found[0].reshape(np.broadcast_shapes(first.shape, second.shape)[:-1])
