"""The xy and u′v′ chromaticity diagrams."""

import numpy as np

from catcheck_datasets.arrays import Floats

# From XYZ to homogeneous coordinates: a point is the first two rows over the third. The entries
# are Python integers, so that products with fractions stay exact.
DIAGRAMS = {
    "xy": np.array([[1, 0, 0], [0, 1, 0], [1, 1, 1]], dtype=object),
    "uv": np.array([[4, 0, 0], [0, 9, 0], [1, 15, 3]], dtype=object),
}


def project(xyz: Floats, diagram: str) -> Floats:
    """Two rows of coordinates; NaN for a colour that the diagram cannot show."""
    first, second, scale = DIAGRAMS[diagram].astype(float) @ np.atleast_2d(xyz).T
    return np.array([first, second]) / np.where(scale > 0, scale, np.nan)
