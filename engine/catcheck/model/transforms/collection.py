"""The transforms of one study, with operations on all of them at once."""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from catcheck.geometry.matrices import apply, product
from catcheck.model.conditions import Conditions
from catcheck.model.transforms.base import LinearTransform, Transform
from catcheck_datasets.arrays import Flags, Floats, Integers
from catcheck_datasets.errors import InputError

_WHITES_AT_ONCE = 256


@dataclass(frozen=True, eq=False)
class Transforms:
    """An ordered collection of transforms. Arrays with an axis for transforms follow its order."""

    members: tuple[Transform, ...]

    def __len__(self) -> int:
        return len(self.members)

    def __iter__(self) -> Iterator[Transform]:
        return iter(self.members)

    def __getitem__(self, index: int) -> Transform:
        return self.members[index]

    @functools.cached_property
    def names(self) -> tuple[str, ...]:
        """The name of each transform."""
        return tuple(transform.name for transform in self)

    @functools.cached_property
    def values(self) -> Floats:
        """The coefficients, with shape (transforms, 3, 3). They are NaN for a function."""
        absent = np.full((3, 3), np.nan)
        found = (transform.coefficients for transform in self)
        return np.array([absent if matrix is None else matrix for matrix in found])

    @functools.cached_property
    def spellings(self) -> tuple[str, ...]:
        """The prefixes of each transform."""
        return tuple(transform.spelling for transform in self)

    @functools.cached_property
    def fingerprints(self) -> tuple[str, ...]:
        """The fingerprint of each transform, which is empty unless it is a function."""
        return tuple(transform.fingerprint for transform in self)

    @functools.cached_property
    def have_sensors(self) -> Flags:
        """For each transform, whether its coefficients are a cone matrix."""
        return np.array([transform.has_sensors for transform in self])

    @functools.cached_property
    def users_cone_matrices(self) -> Integers:
        """The indices of the transforms with a cone matrix that is not a built-in one."""
        return np.flatnonzero(self.have_sensors & [not each.is_built_in for each in self])

    @functools.cached_property
    def by_spelling(self) -> dict[str, list[int]]:
        """The indices of the transforms of each spelling, which differ only in their numbers."""
        indices: dict[str, list[int]] = {}
        for index, spelling in enumerate(self.spellings):
            indices.setdefault(spelling, []).append(index)
        return indices

    @functools.cached_property
    def has_users_code(self) -> bool:
        """Whether any of them is a user's function."""
        return any(transform.is_users_code for transform in self)

    def linear_batches(self) -> list[tuple[list[int], LinearTransform]]:
        """Group the linear transforms by spelling, so that NumPy computes a group in one call.

        Each group is its members' indices, and one transform that holds the stack of their
        matrices.
        """
        firsts = ((indices, self[indices[0]]) for indices in self.by_spelling.values())
        return [
            (indices, first.with_coefficients(self.values[indices]))
            for indices, first in firsts
            if isinstance(first, LinearTransform)
        ]

    @functools.cached_property
    def not_always_linear(self) -> list[int]:
        """The indices of those that are not a matrix, or not for all whites: all with obstacles."""
        return sorted(
            index
            for indices in self.by_spelling.values()
            if not isinstance(first := self[indices[0]], LinearTransform) or first.may_not_exist
            for index in indices
        )

    def adapt(self, xyz: Floats, conditions: Conditions) -> Floats:
        """Adapt XYZ of shape (colours, 3) with every transform, giving (transforms, colours, 3)."""
        adapted = np.empty((len(self), *xyz.shape))
        for indices, batch in self.linear_batches():
            adapted[indices] = apply(batch.linear_form(conditions)[:, None], xyz)
        for index, transform in enumerate(self):
            if not isinstance(transform, LinearTransform):
                adapted[index] = transform.adapt(xyz, conditions)
        return adapted

    def undefined_for(self, whites: Floats) -> Flags:
        """Flags of shape (whites, transforms), set where a white has a cone response of 0 or less.

        Adaptation divides by those responses. `whites` is XYZ with shape (whites, 3).
        """
        undefined = np.empty((len(whites), len(self)), bool)
        for begin in range(0, len(whites), _WHITES_AT_ONCE):
            block = slice(begin, begin + _WHITES_AT_ONCE)
            responses = product(self.values, whites[block].T)
            undefined[block] = (responses <= 0).any(axis=1).T
        return undefined & self.have_sensors

    def require_positive(self, whites: Floats, names: Sequence[str]) -> None:
        """Raise `InputError` for the first white that is `undefined_for` some transform.

        `names` are those of the whites' lights, for the message.
        """
        for white, index in np.argwhere(self.undefined_for(whites))[:1]:
            responses = 100 * apply(self.values[index], whites[white])
            row = int(np.argmax(responses <= 0))
            raise InputError(
                f"The white of '{names[white]}' has a {'RGB'[row]} response of "
                f"{responses[row]:.4g} under the matrix '{self.names[index]}', and adaptation "
                "needs all three above 0. Leave out that light or that matrix."
            )
