"""The base classes of transforms.

`Transform` is the interface. A kind is built either on a 3 × 3 matrix (`OnMatrix`) or around
another transform (`Wrapper`), and may also be a `LinearTransform`.
"""

import dataclasses
import functools
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from catcheck.geometry.matrices import apply
from catcheck.model.conditions import Conditions
from catcheck.model.kinds import added_fields
from catcheck_datasets.arrays import Flags, Floats
from catcheck_datasets.errors import InputError
from catcheck_datasets.matrices import MATRICES


@dataclass(frozen=True, eq=False)
class Transform(ABC):
    """A chromatic adaptation transform: it maps XYZ under one white to XYZ under another.

    Its `spelling`, `coefficients` and `fingerprint` identify it, and a result file needs no more to
    restore it. The name is only a label. A field that a subclass adds is a parameter of its prefix,
    and needs a number as its default.
    """

    prefix: ClassVar[str]  # what users write to get this kind, such as "safe:"
    description: ClassVar[str]  # completes the sentence "It is ..." in messages
    is_users_code: ClassVar[bool] = False  # such code may raise, and may not be thread-safe
    keeps_colours_real: ClassVar[bool] = False  # whether real colours provably stay real

    name: str

    @abstractmethod
    def adapt(self, xyz: Floats, conditions: Conditions) -> Floats:
        """Adapt colours from the conditions' white to their reference.

        XYZ is along the last axis, with white at Y = 1, both in `xyz` and in the result.
        """

    @property
    def has_sensors(self) -> bool:
        """Whether its coefficients are a cone matrix, which takes XYZ to three responses."""
        return True

    @property
    def follows_whites(self) -> bool:
        """Whether it adapts between the whites that it is given, as a finished matrix does not."""
        return True

    @property
    def follows_degree(self) -> bool:
        """Whether it takes a degree of adaptation other than 1."""
        return True

    @property
    def tuning(self) -> dict[str, tuple[str, ...]]:
        """The parts of it that were fitted to corresponding colours, such as "matrix".

        Each maps to patterns for the names of the data sets used. A built-in matrix is recognised
        by its numbers, whatever it is called.
        """
        for known in MATRICES.values():
            if known.fitted_to and (known.array == self.coefficients).all():
                return {"matrix": known.fitted_to}
        return {}

    @property
    def coefficients(self) -> Floats | None:
        """The 3 × 3 matrix that it is built on, if any."""
        return None

    @property
    def cone_matrix(self) -> Floats:
        """The 3 × 3 matrix from XYZ to cone responses. Raises `InputError` if there is none."""
        if self.coefficients is None or not self.has_sensors:
            raise InputError(f"'{self.name}' has no cone matrix: it is {self.description}.")
        return self.coefficients

    def with_coefficients(self, matrices: Floats) -> Self:
        """A copy that is built on another 3 × 3 matrix, or on a stack of shape (..., 3, 3)."""
        raise NotImplementedError

    def require_applicable(self, lights: int, degree: float) -> None:  # noqa: B027
        """Raise `InputError` if it cannot be used with this many lights, or at this degree."""

    def obstacles(self, conditions: Conditions) -> dict[str, Flags]:
        """Each reason why the transform may be undefined, as a clause, with flags for where it is.

        The flags broadcast over any leading axes of the whites. That the whites' cone responses are
        above 0 is tested by `Transforms.undefined_for`.
        """
        return {}

    def obstacle(self, conditions: Conditions) -> str | None:
        """The first of its `obstacles` that applies under these conditions, or None."""
        with np.errstate(all="ignore"):
            obstacles = self.obstacles(conditions)
        return next((cause for cause, flags in obstacles.items() if flags.any()), None)

    def notes(self, conditions: Conditions) -> list[str]:
        """Sentences that a reader needs in order to interpret its results correctly."""
        return []

    def adapted_responses(self, xyz: Floats, conditions: Conditions) -> Floats:
        """Adapt XYZ colours, and return their responses under its own cone matrix."""
        return apply(self.cone_matrix, self.adapt(xyz, conditions))

    @classmethod
    def around(cls, inner: "Transform", **parameters: Any) -> "Transform | None":
        """Apply this kind's prefix to `inner`. None if the prefix cannot go before it."""
        return None

    @classmethod
    @functools.cache
    def defaults(cls) -> dict[str, Any]:
        """The default of each of this kind's parameters, by name."""
        return {field.name: field.default for field in added_fields(cls, OnMatrix, Wrapper)}

    @property
    def spelling(self) -> str:
        """Its prefixes, with the parameters that are not at their defaults: "clip,floor=0.1:"."""
        if not (defaults := self.defaults()):
            return self.prefix
        changed = "".join(
            f",{key}={getattr(self, key)!r}"
            for key, default in defaults.items()
            if getattr(self, key) != default
        )
        return self.prefix.replace(":", f"{changed}:")

    @property
    def fingerprint(self) -> str:
        """Text that identifies it where its spelling and coefficients do not, as for a function."""
        return ""

    @property
    def is_built_in(self) -> bool:
        """Whether this is the built-in matrix of its name, and not a user's with the same name."""
        core = self.name.rpartition(":")[2]
        if (known := MATRICES.get(core)) is None or self.name != self.spelling + core:
            return False
        return bool((known.array == self.coefficients).all())

    @property
    def argument(self) -> str:
        """What to write after `-m` to get this transform again."""
        if (coefficients := self.coefficients) is None or self.is_built_in:
            return self.name
        return self.spelling + " ".join(map(repr, coefficients.ravel().tolist()))


@dataclass(frozen=True, eq=False)
class OnMatrix(Transform):
    """A kind of transform that is defined by a 3 × 3 matrix. Its prefix goes directly before it."""

    matrix: Floats
    # For the result of `fit`: the fingerprints of the corresponding colours that it was tuned on.
    fitted_pairs: frozenset[int] = dataclasses.field(default=frozenset(), kw_only=True, repr=False)

    @property
    def coefficients(self) -> Floats:
        return self.matrix

    def with_coefficients(self, matrices: Floats) -> Self:
        return dataclasses.replace(self, matrix=matrices)

    @classmethod
    def around(cls, inner: Transform, **parameters: Any) -> Transform | None:
        if inner.spelling or inner.coefficients is None:
            return None
        return cls(inner.name, inner.coefficients, **parameters)


@dataclass(frozen=True, eq=False)
class Wrapper(Transform):
    """A kind that modifies an `inner` transform, whose properties it takes by default.

    Its prefix may go before other prefixes, but not before a user's function.
    """

    wraps: ClassVar[type] = Transform  # the transforms that it can go around

    inner: Transform

    @property
    def has_sensors(self) -> bool:
        return self.inner.has_sensors

    @property
    def follows_whites(self) -> bool:
        return self.inner.follows_whites

    @property
    def follows_degree(self) -> bool:
        return self.inner.follows_degree

    @property
    def tuning(self) -> dict[str, tuple[str, ...]]:
        return self.inner.tuning

    @property
    def coefficients(self) -> Floats | None:
        return self.inner.coefficients

    def with_coefficients(self, matrices: Floats) -> Self:
        return dataclasses.replace(self, inner=self.inner.with_coefficients(matrices))

    def require_applicable(self, lights: int, degree: float) -> None:
        self.inner.require_applicable(lights, degree)

    def obstacles(self, conditions: Conditions) -> dict[str, Flags]:
        return self.inner.obstacles(conditions)

    def notes(self, conditions: Conditions) -> list[str]:
        return self.inner.notes(conditions)

    @classmethod
    def around(cls, inner: Transform, **parameters: Any) -> Transform | None:
        if inner.is_users_code or not isinstance(inner, cls.wraps):
            return None
        return cls(inner.name, inner, **parameters)

    @property
    def spelling(self) -> str:
        return super().spelling + self.inner.spelling


class LinearTransform(Transform):
    """A transform that is one 3 × 3 matrix under any given conditions.

    That lets the kernels judge whole boxes of colours at once, and `inspect` give proofs.
    """

    may_not_exist: ClassVar[bool] = False  # whether `linear_form` is NaN for some whites

    @abstractmethod
    def linear_form(self, conditions: Conditions) -> Floats:
        """The 3 × 3 matrix that adapts a column of XYZ under these conditions.

        An implementation must broadcast over any leading axes of its coefficients and the whites.
        """

    def adapt(self, xyz: Floats, conditions: Conditions) -> Floats:
        return apply(self.linear_form(conditions), xyz)
