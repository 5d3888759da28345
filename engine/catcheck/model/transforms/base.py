"""What every transform can do, and the two ways to build one: on a matrix, or around another."""

import dataclasses
import functools
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from catcheck.geometry.matrices import apply
from catcheck.model.conditions import Conditions
from catcheck.model.kinds import added_fields
from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import InputError
from catcheck_datasets.matrices import MATRICES


@dataclass(frozen=True, eq=False)
class Transform(ABC):
    """A way to adapt colours.

    Its `spelling`, `coefficients` and `fingerprint` identify it, and are all that a result file
    holds of it. The name is only a label. A field that a kind adds is a parameter, and needs a
    number as its default.
    """

    prefix: ClassVar[str]  # what users write to get this kind, such as "safe:"
    description: ClassVar[str]
    is_users_code: ClassVar[bool] = False  # which may fail, and may not be safe in threads
    keeps_colours_real: ClassVar[bool] = False  # by proof, wherever it is defined

    name: str

    @abstractmethod
    def adapt(self, xyz: Floats, conditions: Conditions) -> Floats:
        """The adapted colours. XYZ is along the last axis, with white at Y = 1."""

    @property
    def has_sensors(self) -> bool:
        """Whether its coefficients take XYZ to three responses."""
        return True

    @property
    def follows_whites(self) -> bool:
        """Whether it adapts to any reference that it is given."""
        return True

    @property
    def follows_degree(self) -> bool:
        """Whether it takes a degree of adaptation other than 1."""
        return True

    @property
    def tuning(self) -> dict[str, tuple[str, ...]]:
        """Its parts that were tuned on corresponding colours, with patterns for those sets' names.

        A built-in matrix is known by its numbers, whatever it is called.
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
        """XYZ → its three responses."""
        if self.coefficients is None or not self.has_sensors:
            raise InputError(f"'{self.name}' has no cone matrix: it is {self.description}.")
        return self.coefficients

    def with_coefficients(self, matrices: Floats) -> Self:
        """The same kind and parameters on another matrix, or on a stack of them."""
        raise NotImplementedError

    def require_applicable(self, lights: int, degree: float) -> None:  # noqa: B027
        """Refuse a study that makes no sense for it. Most transforms take any."""

    def obstacle(self, conditions: Conditions) -> str | None:
        """Why it cannot take these whites. A linear one needs only their responses above 0."""
        return None

    def notes(self, conditions: Conditions) -> list[str]:
        """Sentences on what a reader of its results would otherwise get wrong."""
        return []

    def adapted_responses(self, xyz: Floats, conditions: Conditions) -> Floats:
        """The cone matrix's own responses to the adapted colours."""
        return apply(self.cone_matrix, self.adapt(xyz, conditions))

    @classmethod
    def around(cls, inner: "Transform", **parameters: Any) -> "Transform | None":
        """What its prefix makes of another transform. None if it cannot go before that one."""
        return None

    @classmethod
    @functools.cache
    def defaults(cls) -> dict[str, Any]:
        """Its parameters, each with its default."""
        return {field.name: field.default for field in added_fields(cls, OnMatrix, Wrapper)}

    @property
    def spelling(self) -> str:
        """Its prefixes, with the parameters that are not at their defaults: "clip,floor=0.1:"."""
        changed = "".join(
            f",{key}={getattr(self, key)!r}"
            for key, default in self.defaults().items()
            if getattr(self, key) != default
        )
        return self.prefix.replace(":", f"{changed}:")

    @property
    def fingerprint(self) -> str:
        """Whatever identifies it besides its spelling and coefficients."""
        return ""

    @functools.cached_property
    def is_built_in(self) -> bool:
        """Whether this is the built-in matrix of its name, and not a user's with the same name."""
        known = MATRICES.get(self.name.removeprefix(self.spelling))
        if known is None or not self.name.startswith(self.spelling):
            return False
        return bool((known.array == self.coefficients).all())

    @property
    def argument(self) -> str:
        """What to write after `-m` to get this transform again."""
        if self.is_built_in or self.coefficients is None:
            return self.name
        return self.spelling + " ".join(map(repr, self.coefficients.ravel().tolist()))


@dataclass(frozen=True, eq=False)
class OnMatrix(Transform):
    """A kind that says what nine numbers mean. Its prefix goes straight before them."""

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
    """A kind that changes what another transform does. Its prefix may go before other prefixes."""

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

    def obstacle(self, conditions: Conditions) -> str | None:
        return self.inner.obstacle(conditions)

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

    may_not_exist: ClassVar[bool] = False  # whether its form can be NaN, for an `obstacle`

    @abstractmethod
    def linear_form(self, conditions: Conditions) -> Floats:
        """The XYZ → XYZ matrix. It must broadcast over leading axes of the matrix and whites."""

    def adapt(self, xyz: Floats, conditions: Conditions) -> Floats:
        return apply(self.linear_form(conditions), xyz)
