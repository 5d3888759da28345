"""The types that the kernels take and give. Their arrays are all C-ordered."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]

Lanes: TypeAlias = Any  # WIDTH floats or integers that are worked on at once; see lanes.py
WIDTH = 8
