"""The single wavelengths that stand for all real colours, and the cone of their mixtures."""

import functools
from dataclasses import dataclass

import numpy as np

import catcheck_kernels as kernels
from catcheck.geometry.exact import Exact, as_integers, rational
from catcheck.threads import map_over_parts
from catcheck_datasets.arrays import Flags, Floats, Integers
from catcheck_datasets.cache import cached_arrays, slot_and_key
from catcheck_datasets.colorimetry import chromaticity, unit_sum
from catcheck_datasets.observers import observer_table

CLASSIC_OBSERVERS = ("1931", "1964")
ON_THE_EDGE = 1e-9  # of |X| + |Y| + |Z|: a colour no further outside the locus counts as real


@dataclass(frozen=True, eq=False)
class LocusSamples:
    """The colour-matching functions of some observers. Every real colour is a mixture of them."""

    observers: tuple[str, ...]
    xyz: Floats  # (samples, 3)
    labels: list[tuple[str, float]]  # each sample's observer and wavelength

    @functools.cached_property
    def unit(self) -> Floats:
        """The samples, each scaled to X + Y + Z = 1."""
        return unit_sum(self.xyz)

    @functools.cached_property
    def integers(self) -> Exact:
        """The samples exactly as tabulated, times one positive factor that makes them integers."""
        return as_integers(rational(self.xyz))[0]


@functools.cache
def locus_samples(observer: str = "1931") -> LocusSamples:
    """The single wavelengths that stand for all of an observer's real colours.

    The 1931 and 1964 observers share one set, with the samples of both. Any other observer has only
    its own.
    """
    observers = CLASSIC_OBSERVERS if observer in CLASSIC_OBSERVERS else (observer,)
    tables = {name: observer_table(name) for name in observers}
    xyz = np.hstack([table[1:] for table in tables.values()]).T
    labels = [(name, nm) for name, table in tables.items() for nm in table[0].tolist()]
    return LocusSamples(observers, xyz, labels)


def hull_indices(samples: Floats) -> Integers:
    """The indices of the XYZ samples at the corners of their convex hull in xy, anticlockwise."""

    def find() -> dict[str, Integers]:
        from scipy.spatial import ConvexHull  # slow to import, which is why the answer is cached

        return {"corners": ConvexHull(chromaticity(samples)).vertices}

    return cached_arrays(*slot_and_key("hull", samples), find)["corners"]


def hull_normals(samples: Floats) -> Floats:
    """Unit rows n, such that a colour s is a mixture of the samples when every n · s ≥ 0."""
    corners = unit_sum(samples[hull_indices(samples)])
    normals = np.cross(corners, np.roll(corners, -1, axis=0) - corners)
    return normals / np.linalg.norm(normals, axis=1, keepdims=True)


def outside_locus(xyz: Floats, samples: Floats) -> Flags:
    """Which colours are imaginary: no mixture of the samples. Both are XYZ of shape (n, 3)."""
    normals = hull_normals(samples)
    blocks = np.array_split(xyz, len(xyz) // 10_000 + 1)
    lowest = np.concatenate([(block @ normals.T).min(axis=1) for block in blocks])
    return lowest < -ON_THE_EDGE * np.abs(xyz).sum(axis=1)


def count_outside_locus(columns: Floats, count: int, samples: Floats) -> int:
    """How many of `count` colours are imaginary: no mixture of the samples. It runs in parallel.

    `columns` holds the colours as the kernels take them, with a row for each of X, Y and Z.
    """
    cone = _kernel_cone(samples.tobytes())
    counts = map_over_parts(
        lambda among: kernels.count_outside(columns, among, cone, ON_THE_EDGE), count
    )
    return sum(counts)


@functools.lru_cache(4)
def _kernel_cone(samples: bytes) -> kernels.Cone:
    """The cone of the samples' mixtures, for the kernels. They come as bytes, to be cached."""
    return kernels.map_cone(hull_normals(np.frombuffer(samples).reshape(-1, 3)))
