"""An exported transform as a program: its digits, and its arithmetic in float32.

`Plain` and `Bent` hold the numbers as they are written, and compute what the exported code will.
The templates spell out the same steps in the same order, and the tests check that the compiled C
gives the same bits.
"""

import functools
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from catcheck.arguments.ends import End, whole_matrix
from catcheck.geometry.locus import hull_indices, hull_normals, locus_samples
from catcheck.geometry.matrices import apply, product
from catcheck.model.colour_sets.listed import without_residues
from catcheck.model.conditions import Conditions
from catcheck.model.transforms.cures import Safe
from catcheck_datasets.arrays import Floats
from catcheck_datasets.colorimetry import unit_sum
from catcheck_datasets.matrices import HPE
from catcheck_kernels import KNEE

DIGITS = 9  # significant digits, enough to tell every float32 from its neighbours
CORE_SIDES = 8  # of the polygon inside which `safe:` bends nothing
CORE_CANDIDATES = 32  # corners of the locus, from which that polygon is made

# A response has six roundings in float32: the colour, its scaling, the row, a product and two sums.
ROUNDING_OF_A_RESPONSE = 6 * 2.0**-24  # relative to its terms
NEARLY_LEAST = 1e-3  # a facet this near to the least one may be taken for it
_COLOURS_AT_ONCE = 4096

Singles = NDArray[np.float32]


def written(values: Floats) -> Floats:
    """The values rounded as an exported file holds them, to `DIGITS` significant digits.

    Rounding residues are set to zero.
    """
    digits = [float(f"{value:.{DIGITS}g}") for value in without_residues(values).ravel()]
    return np.reshape(digits, np.shape(values))


def _apply_in_float32(rows: Floats, colours: Singles) -> Singles:
    """Round a matrix's rows to float32, and apply them to colours of shape (colours, 3)."""
    return apply(rows.astype(np.float32), colours)  # type: ignore[arg-type, return-value]


@dataclass(frozen=True, eq=False)
class Plain:
    """A program that applies one 3 × 3 matrix, from the source's coordinates to the target's."""

    matrix: Floats

    def in_float32(self, colours: Floats) -> Floats:
        """What the exported code gives for colours of shape (colours, 3), widened to float64."""
        return _apply_in_float32(self.matrix, colours.astype(np.float32)).astype(float)


@dataclass(frozen=True, eq=False)
class Bent(Plain):
    """The program for `safe:`, as docs/cures.md defines it.

    Every row acts on the source's own coordinates. A colour's purity is 0 at the white and 1 on the
    locus, and the bend starts at the purity `knee`.
    """

    white: Floats  # the adapted one, in the target's coordinates
    level: Floats  # the row that gives a colour's mean cone response, with the white's at 1
    core: Floats  # the sides of a polygon in which nothing is bent; most colours stop there
    before: Floats  # the facets of the real colours, scaled to give 1 for the white
    after: Floats  # the same, for where `matrix` takes the colour
    knee: float
    margin: float  # of purity: rounding cannot take a real colour further out than this

    def in_float32(self, colours: Floats) -> Floats:
        blocks = np.array_split(colours.astype(np.float32), len(colours) // _COLOURS_AT_ONCE + 1)
        with np.errstate(all="ignore"):  # `where` discards what is not finite
            return np.concatenate([self._adapted(block) for block in blocks]).astype(float)

    def _adapted(self, colours: Singles) -> Singles:
        """Adapt one block of colours in float32, step for step as the templates do."""
        knee, margin = np.float32(self.knee), np.float32(self.margin)
        room = 1 - knee
        size = np.abs(colours).max(axis=1, keepdims=True)
        colours = (colours / np.where(size > 0, size, 1)).astype(np.float32)

        def least(rows: Floats) -> Singles:
            """Each colour's least response to these rows, with shape (colours, 1)."""
            return _apply_in_float32(rows, colours).min(axis=1, keepdims=True)

        straight, level = _apply_in_float32(self.matrix, colours), least(self.level[None])
        before, after = 1 - least(self.before) / level, 1 - least(self.after) / level
        stretched = np.where(before > knee, room * room / (1 - before) + (knee - room), before)
        scaled = stretched * after / before
        bent = np.where(scaled > knee, 1 - room * room / (scaled - (knee - room)), scaled)
        purity = np.where(before < 1, np.minimum(bent, 1 - margin), before - margin)
        grey = level * self.white.astype(np.float32)
        is_bent = (least(self.core) < 0) & (level > 0) & (np.maximum(before, after) > knee)
        return size * np.where(is_bent, grey + purity / after * (straight - grey), straight)


def bent_program(transform: Safe, conditions: Conditions, source: End, target: End) -> Bent:
    """The tables of a `safe:` transform between two ends, rounded as they will be written."""
    white, adapted_white = conditions.white, transform.inner.adapted_white(conditions)
    straight, level = transform.inner.linear_form(conditions), transform.level_row(white)
    samples = locus_samples(conditions.observer).xyz
    normals = hull_normals(samples)
    before = normals / apply(normals, white)[:, None]
    after = product(normals / apply(normals, adapted_white)[:, None], straight)

    corners = samples[hull_indices(samples)]
    corners = corners / apply(corners, level)[:, None]  # at level 1, and so of purity 1
    purities = 1 - apply(after, corners).min(axis=1, keepdims=True)
    at_the_knee = white + KNEE / np.maximum(purities, 1) * (corners - white)
    candidates = unit_sum(at_the_knee[core_candidates(conditions.observer)])
    polygon = candidates[_corners_to_keep(candidates, CORE_SIDES)]
    core = np.cross(polygon, np.roll(polygon, -1, axis=0))

    matrix = whole_matrix(source, straight, target)
    white_out = apply(target.from_xyz, adapted_white)
    core, before, after = (product(rows, source.to_xyz) for rows in (core, before, after))
    edge = apply(source.from_xyz, corners)
    margin = _margin(edge, before, after, matrix, white_out, target)
    tables = matrix, white_out, apply(source.to_xyz.T, level), core, before, after
    matrix, white_out, level, core, before, after = map(written, tables)
    return Bent(matrix, white_out, level, core, before, after, KNEE, float(f"{margin:.1e}"))


@functools.cache
def core_candidates(observer: str) -> list[int]:
    """The indices, among the corners of the locus's hull, of the few that outline it best."""
    samples = locus_samples(observer).xyz
    return _corners_to_keep(unit_sum(samples[hull_indices(samples)]), CORE_CANDIDATES)


def _corners_to_keep(polygon: Floats, count: int) -> list[int]:
    """The indices of `count` corners of an anticlockwise polygon, whose X + Y + Z are 1.

    Each step cuts off the corner of least area. Whichever are left, a colour that is on the inner
    side of all their sides is a mixture of them.
    """
    kept = np.arange(len(polygon))
    while len(kept) > count:
        x, y, _ = polygon[kept].T
        previous, following = np.arange(len(kept)) - 1, np.arange(1, len(kept) + 1) % len(kept)
        areas = (x - x[previous]) * (y[following] - y) - (y - y[previous]) * (x[following] - x)
        kept = np.delete(kept, areas.argmin())
    return [int(index) for index in kept]


def protected_rows(target: End) -> Floats:
    """The rows from the target's coordinates to X, Y, Z and the HPE responses."""
    return product(np.vstack([np.eye(3), HPE]), target.to_xyz)


def _margin(
    edge: Floats, before: Floats, after: Floats, matrix: Floats, white: Floats, target: End
) -> float:
    """The margin in purity that `safe:` code needs, so that float32 keeps real colours real.

    It is how far the roundings could push a colour of the locus if all went one way. `edge` holds
    such colours at level 1, in the source's coordinates. `before`, `after`, `matrix` and `white`
    are the tables of `Bent`. The level's own error cancels out.
    """

    def error_of_least(facets: Floats) -> Floats:
        """For each colour of `edge`, the size of the terms in its least response to `facets`."""
        values, errors = apply(facets, edge), apply(np.abs(facets), np.abs(edge))
        may_be_least = values <= values.min(axis=1, keepdims=True) + NEARLY_LEAST
        return np.where(may_be_least, errors, 0).max(axis=1)

    share = 1 / (1 - apply(after, edge).min(axis=1))
    rows = protected_rows(target)
    terms = share[:, None] * apply(np.abs(matrix), np.abs(edge))
    terms += np.maximum(share, 1)[:, None] * np.abs(white)
    error_of_result = (apply(np.abs(rows), terms) / apply(rows, white)).max(axis=1)
    errors = error_of_least(before) + share * error_of_least(after) + error_of_result
    return float(ROUNDING_OF_A_RESPONSE * errors.max())
