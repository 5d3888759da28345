"""An array of XYZ from Python, such as an image."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from catcheck.model.colour_sets.listed import ListedColours
from catcheck_datasets.arrays import Flags, Integers


@dataclass(frozen=True, eq=False)
class ArrayColours(ListedColours):
    """Its colours are the array's finite ones, in order."""

    is_finite: Flags  # the array's shape, without its last axis

    def colour_names(self) -> Sequence[str]:
        return _Places(np.flatnonzero(self.is_finite), self.is_finite.shape)

    def mask(self, numbers: Integers) -> Flags:
        """Some of its colours, marked in the array's shape."""
        mask = np.zeros(self.is_finite.shape, bool)
        mask.flat[np.flatnonzero(self.is_finite)[numbers]] = True
        return mask


class _Places(Sequence[str]):
    """Names such as "[12, 7]", each made only when it is asked for."""

    def __init__(self, flat: Integers, shape: tuple[int, ...]) -> None:
        self._flat, self._shape = flat, shape or (1,)

    def __len__(self) -> int:
        return len(self._flat)

    def __getitem__(self, number: Any) -> Any:
        return str([int(each) for each in np.unravel_index(self._flat[number], self._shape)])
