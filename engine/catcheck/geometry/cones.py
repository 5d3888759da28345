"""The cone of real colours: all mixtures of some spectral samples."""

import functools

import numpy as np

import catcheck_kernels as kernels
from catcheck.threads import over_stretches
from catcheck_datasets.arrays import Flags, Floats, Integers
from catcheck_datasets.colorimetry import chromaticity, unit_sum

ON_THE_EDGE = 1e-9


def hull_indices(samples: Floats) -> Integers:
    """The samples at the corners of the convex hull of their chromaticities, anticlockwise."""
    from scipy.spatial import ConvexHull

    return ConvexHull(chromaticity(samples)).vertices


def hull_normals(samples: Floats) -> Floats:
    """Unit rows n, such that a colour s is a mixture of the samples when every n · s ≥ 0."""
    corners = unit_sum(samples[hull_indices(samples)])
    normals = np.cross(corners, np.roll(corners, -1, axis=0) - corners)
    return normals / np.linalg.norm(normals, axis=1, keepdims=True)


def outside_locus(xyz: Floats, samples: Floats) -> Flags:
    """Which colours are no mixture of the samples."""
    normals = hull_normals(samples)
    blocks = np.array_split(xyz, len(xyz) // 10_000 + 1)
    lowest = np.concatenate([(block @ normals.T).min(axis=1) for block in blocks])
    return lowest < -ON_THE_EDGE * np.abs(xyz).sum(axis=1)


def count_outside_locus(columns: Floats, count: int, samples: Floats) -> int:
    """How many `outside_locus` would mark, for a long list in the kernels' form."""
    cone = _mapped(samples.tobytes())
    counts = over_stretches(
        lambda among: kernels.count_outside(columns, among, cone, ON_THE_EDGE), count
    )
    return sum(counts)


@functools.lru_cache(4)
def _mapped(samples: bytes) -> kernels.Cone:
    return kernels.map_cone(hull_normals(np.frombuffer(samples).reshape(-1, 3)))
