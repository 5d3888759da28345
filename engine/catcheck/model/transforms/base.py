"""What every transform can do, and what a linear one can do besides."""

import functools
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from catcheck.geometry.matrices import apply
from catcheck.model.conditions import Conditions
from catcheck_datasets.arrays import Floats
from catcheck_datasets.matrices import MATRICES


@dataclass(frozen=True, eq=False)
class Transform(ABC):
    """A way to adapt colours, built on a 3 × 3 matrix.

    The matrix and the `prefix` identify it; the name is only a label.
    """

    prefix: ClassVar[str]  # what users write before a matrix to get this kind, such as "mine:"
    description: ClassVar[str]
    has_sensors: ClassVar[bool] = True  # whether its matrix takes XYZ to three responses
    follows_whites: ClassVar[bool] = True  # whether it adapts to any reference that it is given
    is_users_code: ClassVar[bool] = False  # which may fail, and may not be safe in threads

    name: str
    matrix: Floats

    @abstractmethod
    def adapt(self, xyz: Floats, conditions: Conditions) -> Floats:
        """The adapted colours. XYZ is along the last axis, with white at Y = 1."""

    def require_applicable(self, lights: int, degree: float) -> None:  # noqa: B027
        """Refuse a study that makes no sense for it. Most transforms take any."""

    def obstacle(self, conditions: Conditions) -> str | None:
        """Why it cannot take these whites. A linear one needs only their responses above 0."""
        return None

    def notes(self, conditions: Conditions) -> list[str]:
        """Sentences on what a reader of its results would otherwise get wrong."""
        return []

    @property
    def fingerprint(self) -> str:
        """Whatever identifies it besides its kind and matrix."""
        return ""

    def adapted_responses(self, xyz: Floats, conditions: Conditions) -> Floats:
        """The matrix's own responses to the adapted colours."""
        return apply(self.matrix, self.adapt(xyz, conditions))

    @functools.cached_property
    def is_built_in(self) -> bool:
        """Whether this is the built-in matrix of its name, and not a user's with the same name."""
        known = MATRICES.get(self.name.removeprefix(self.prefix))
        if known is None or not self.name.startswith(self.prefix):
            return False
        return bool((known.array == self.matrix).all())

    @property
    def argument(self) -> str:
        """What to write after `-m` to get this transform again."""
        if self.is_built_in:
            return self.name
        return self.prefix + " ".join(map(repr, self.matrix.ravel().tolist()))


class LinearTransform(Transform):
    """A transform that is one 3 × 3 matrix under any given conditions.

    That lets the kernels judge whole boxes of colours at once, and `inspect` give proofs.
    """

    @abstractmethod
    def linear_form(self, conditions: Conditions) -> Floats:
        """The XYZ → XYZ matrix. It must broadcast over leading axes of the matrix and whites."""

    def adapt(self, xyz: Floats, conditions: Conditions) -> Floats:
        return apply(self.linear_form(conditions), xyz)
