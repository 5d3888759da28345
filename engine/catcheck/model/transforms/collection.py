"""The transforms of one study, in their order."""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from catcheck.geometry.matrices import apply, product
from catcheck.model.conditions import Conditions
from catcheck.model.transforms.base import LinearTransform, Transform
from catcheck_datasets.arrays import Flags, Floats
from catcheck_datasets.errors import InputError

_WHITES_AT_ONCE = 256


@dataclass(frozen=True, eq=False)
class Transforms:
    members: tuple[Transform, ...]

    def __len__(self) -> int:
        return len(self.members)

    def __iter__(self) -> Iterator[Transform]:
        return iter(self.members)

    def __getitem__(self, index: int) -> Transform:
        return self.members[index]

    @functools.cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(transform.name for transform in self)

    @functools.cached_property
    def values(self) -> Floats:
        """The nine numbers of each, shape (transforms, 3, 3). NaN stands for none."""
        absent = np.full((3, 3), np.nan)
        found = (transform.coefficients for transform in self)
        return np.array([absent if matrix is None else matrix for matrix in found])

    @functools.cached_property
    def has_users_code(self) -> bool:
        return any(transform.is_users_code for transform in self)

    def linear_batches(self) -> list[tuple[list[int], LinearTransform]]:
        """For the linear ones of each spelling: their places, and one object with all matrices.

        NumPy then works out thousands of transforms in one call.
        """
        batches: dict[str, tuple[list[int], LinearTransform]] = {}
        for place, transform in enumerate(self):
            if isinstance(transform, LinearTransform):
                batches.setdefault(transform.spelling, ([], transform))[0].append(place)
        return [
            (places, first.with_coefficients(self.values[places]))
            for places, first in batches.values()
        ]

    def adapt(self, xyz: Floats, conditions: Conditions) -> Floats:
        """Shape (transforms, colours, 3), from colours of shape (colours, 3)."""
        adapted = np.empty((len(self), *xyz.shape))
        for places, batch in self.linear_batches():
            adapted[places] = apply(batch.linear_form(conditions)[:, None], xyz)
        for place, transform in enumerate(self):
            if not isinstance(transform, LinearTransform):
                adapted[place] = transform.adapt(xyz, conditions)
        return adapted

    def undefined_for(self, whites: Floats) -> Flags:
        """Shape (whites, transforms): where a response is 0 or less. Adaptation divides by them."""
        undefined = np.empty((len(whites), len(self)), bool)
        for begin in range(0, len(whites), _WHITES_AT_ONCE):
            block = slice(begin, begin + _WHITES_AT_ONCE)
            responses = product(self.values, whites[block].T)
            undefined[block] = (responses <= 0).any(axis=1).T
        return undefined & np.array([transform.has_sensors for transform in self])

    def require_positive(self, whites: Floats, names: Sequence[str]) -> None:
        """Refuse the first white that some transform is undefined for, and say why."""
        for white, place in np.argwhere(self.undefined_for(whites))[:1]:
            responses = 100 * apply(self.values[place], whites[white])
            row = int(np.argmax(responses <= 0))
            raise InputError(
                f"The white of '{names[white]}' has a {'RGB'[row]} response of "
                f"{responses[row]:.4g} under the matrix '{self.names[place]}', and adaptation "
                "needs all three above 0. Leave out that light or that matrix."
            )
