"""The transforms of one study, in their order."""

import dataclasses
import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from catcheck.conditions import Conditions
from catcheck.geometry.matrices import apply
from catcheck.transforms.base import LinearTransform, Transform
from catcheck_datasets.arrays import Floats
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
        """The nine numbers of each, shape (transforms, 3, 3)."""
        return np.array([transform.matrix for transform in self])

    def linear_batches(self) -> list[tuple[list[int], LinearTransform]]:
        """For each linear kind: its places in the list, and one object that holds all its matrices.

        NumPy then works out thousands of transforms in one call.
        """
        batches: dict[type, tuple[list[int], LinearTransform]] = {}
        for place, transform in enumerate(self):
            if isinstance(transform, LinearTransform):
                batches.setdefault(type(transform), ([], transform))[0].append(place)
        return [
            (places, dataclasses.replace(first, matrix=self.values[places]))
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

    def require_positive(self, whites: Floats, names: Sequence[str]) -> None:
        """Refuse a white with a response of 0 or less, since adaptation divides by them."""
        for begin in range(0, len(whites), _WHITES_AT_ONCE):
            responses = apply(self.values, whites[begin : begin + _WHITES_AT_ONCE, None])
            for light, matrix, row in np.argwhere(responses <= 0)[:1]:
                raise InputError(
                    f"The white of '{names[begin + light]}' has a {'RGB'[row]} response of "
                    f"{100 * responses[light, matrix, row]:.4g} under the matrix "
                    f"'{self.names[matrix]}', and adaptation needs all three above 0. "
                    "Leave out that light or that matrix."
                )
