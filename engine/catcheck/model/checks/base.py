"""The base classes of checks: `Check`, and `LinearCheck` for those that allow exact proofs.

A check works in two steps: it takes three *responses* of the adapted colour, and it judges them.
"""

import enum
import json
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar, NamedTuple, final

import numpy as np
from numpy.typing import NDArray

from catcheck.geometry.matrices import apply, inverse, product
from catcheck.model.conditions import Conditions, barely_adapts
from catcheck.model.transforms.base import LinearTransform, Transform
from catcheck_datasets.arrays import Flags, Floats
from catcheck_datasets.errors import InputError
from catcheck_kernels import rules


class KernelRule(enum.IntFlag):
    """The ways of judging responses that the kernels have built in."""

    ANY_NEGATIVE = rules.ANY_NEGATIVE
    LIGHTNESS = rules.LIGHTNESS
    CHROMA = rules.CHROMA
    STRAIGHT_ENDS = rules.STRAIGHT_ENDS


class Clipping(NamedTuple):
    """The XYZ of colours before and after their negative responses are set to zero."""

    before: Floats
    after: Floats
    white: Floats  # the white under which both are seen


@dataclass(frozen=True, eq=False)
class Check(ABC):
    """A condition that an adapted colour must meet.

    Most checks are single objects, which their names identify. A kind with a `prefix` makes a
    check from what users write after it, and a result file then holds its `parameters`.
    """

    prefix: ClassVar[str] = ""
    stored_under: ClassVar[str] = "check_parameters"  # the key in a result file's plan
    is_linear: ClassVar[bool] = False
    follows_adaptation: ClassVar[bool] = True  # whether the whites and the degree bear on it
    needs_adaptation: ClassVar[bool] = True  # whether it says nothing unless a white is moved
    residue: ClassVar[float] = 0.0  # a response this near zero is zero, with white at Y = 1

    name: str
    meaning: str  # completes the sentence "A colour fails when ..."
    channels: str = "XYZ"  # a letter for each response
    from_xyz: Floats = field(default_factory=lambda: np.eye(3))  # adapted XYZ → responses

    @classmethod
    def from_words(cls, text: str) -> "Check":
        """The check that users get by writing this after the kind's prefix."""
        raise NotImplementedError

    @property
    def parameters(self) -> Any:
        """Its fields other than the name, in a form that JSON can hold and `restore` can read."""
        values = {field.name: getattr(self, field.name) for field in fields(self)[1:]}
        return json.loads(json.dumps(values, default=lambda array: {"array": array.tolist()}))

    @classmethod
    def restore(cls, name: str, parameters: Any) -> "Check":
        """Rebuild a check of this kind from its name and its stored `parameters`."""

        def with_arrays(entry: dict[str, Any]) -> Any:
            return np.array(entry["array"]) if entry.keys() == {"array"} else entry

        return cls(name, **json.loads(json.dumps(parameters), object_hook=with_arrays))

    @property
    def kernel_rule(self) -> KernelRule | None:
        """The kernels' built-in rule that matches `fails`. With None, NumPy judges every colour."""
        return None

    @abstractmethod
    def fails(self, responses: Floats, conditions: Conditions) -> Flags:
        """Which colours fail, given their responses along the last axis with white at Y = 1."""

    def negative(self, responses: Floats, conditions: Conditions) -> Flags:
        """Flag the colours that fail the check or have NaN responses, given on the last axis."""
        return self.fails(responses, conditions) | np.isnan(responses[..., 0])

    def threshold(self, conditions: Conditions) -> float:
        """How far below zero a linear response may lie and still pass, with white at Y = 1."""
        return max(conditions.threshold, self.residue)

    def require_applicable(self, transform: Transform, conditions: Conditions) -> None:
        """Raise `InputError` if this check cannot be applied to the transform."""
        if not (self.follows_adaptation or transform.has_sensors):
            need = "looks at a cone matrix's own responses"
        elif not transform.follows_whites and (
            self.own_conditions(conditions).reference is not conditions.reference
        ):
            need = "adapts to a white of its own"
        else:
            return
        raise InputError(
            f"The check {self.name} {need}, and '{transform.name}' is {transform.description}."
        )

    def notes(self, transforms: Iterable[Transform]) -> list[str]:
        """Sentences that a reader needs in order to interpret its results correctly."""
        return []

    def own_conditions(self, conditions: Conditions) -> Conditions:
        """The conditions that it adapts under. An appearance model replaces the reference white."""
        return conditions

    def is_idle(self, whites: Floats, references: Floats, degrees: Sequence[float]) -> bool:
        """Whether it needs a white to be moved and none is, so that a pass would mean nothing."""
        own_references = self.own_conditions(Conditions(whites, references)).reference
        return self.needs_adaptation and barely_adapts(whites, own_references, degrees)

    def is_standard_with(self, transform: Transform) -> bool | None:
        """Whether the transform is the one that this appearance model's standard specifies.

        None if the check is not an appearance model.
        """
        return None

    def response_matrix(self, transform: Transform) -> Floats:
        """The matrix from adapted XYZ to responses. Some models take it from the transform."""
        return self.from_xyz

    def rows(self, transform: LinearTransform, conditions: Conditions) -> Floats:
        """The matrix from unadapted XYZ to responses: the adaptation, then `response_matrix`."""
        adapting = transform.linear_form(self.own_conditions(conditions))
        return product(self.response_matrix(transform), adapting)

    def kernel_rows(self, transform: LinearTransform, conditions: Conditions) -> Floats:
        """The matrix from unadapted XYZ to responses, scaled as the kernel's rule expects."""
        return self.rows(transform, conditions)

    def responses(self, transform: Transform, conditions: Conditions, xyz: Floats) -> Floats:
        """Adapt XYZ colours (white Y = 1), and return their three responses along the last axis."""
        if isinstance(transform, LinearTransform):  # the same arithmetic as in the kernels
            return apply(self.rows(transform, conditions), xyz)
        adapted = transform.adapt(xyz, self.own_conditions(conditions))
        return apply(self.response_matrix(transform), adapted)

    def fails_unadapted(self, xyz: Floats, conditions: Conditions) -> Flags:
        """The colours that fail with no adaptation, for which no transform is to blame."""
        return self.fails(apply(self.from_xyz, xyz), conditions)

    def passed_unadapted(self, among: Flags, xyz: Floats, conditions: Conditions) -> Flags:
        """Narrow the flags `among` to the colours of `xyz` that pass with no adaptation.

        Only those count as `failed` when they fail after it.
        """
        passed = among.copy()
        passed[among] = ~self.fails_unadapted(xyz[among], conditions)
        return passed

    def depth(self, responses: Floats, conditions: Conditions) -> tuple[Floats, NDArray[np.str_]]:
        """Each colour's lowest response, with white at Y = 100, and the name of its channel.

        A check that is not linear may return the quantity that it judges, on that quantity's scale.
        """
        channels = np.array(list(self.channels))[responses.argmin(axis=-1)]
        return 100 * responses.min(axis=-1), channels

    def clipping(self, transform: Transform, conditions: Conditions, xyz: Floats) -> Clipping:
        """Adapt XYZ colours, and return them before and after clipping negative responses to 0."""
        own = self.own_conditions(conditions)
        adapted = transform.adapt(xyz, own)
        matrix = self.response_matrix(transform)
        excess = np.minimum(apply(matrix, adapted), 0)
        return Clipping(adapted, adapted - apply(inverse(matrix), excess), own.reference)

    def passes_all_mixtures(self, samples: Floats) -> bool:
        """Whether it is certain that no mixture of these colours fails with no adaptation."""
        # Every kernel rule passes a colour whose three responses are all at least 0.
        return self.kernel_rule is not None and bool((apply(self.from_xyz, samples) >= 0).all())


class LinearCheck(Check):
    """A check that fails where any response is negative.

    A mixture of colours that pass then passes too, which gives a worst case and exact proofs.
    """

    is_linear = True

    @property
    def kernel_rule(self) -> KernelRule:
        return KernelRule.ANY_NEGATIVE

    @final  # the kernels would not follow a change
    def fails(self, responses: Floats, conditions: Conditions) -> Flags:
        negative = responses < -self.threshold(conditions)
        return negative[..., 0] | negative[..., 1] | negative[..., 2]
