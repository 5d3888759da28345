"""The checks `ciecam02`, `cam16`, `ciecam16` and `hellwig2022`: is the model defined here?"""

import dataclasses
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

import catcheck_kernels as kernels
from catcheck.geometry.matrices import apply
from catcheck.model.checks.achromatic import luminance_factor
from catcheck.model.checks.base import Check, KernelRule
from catcheck.model.conditions import EQUAL_ENERGY, Conditions
from catcheck.model.transforms.base import LinearTransform, Transform
from catcheck.model.transforms.von_kries import VonKries
from catcheck.text.wording import abridged
from catcheck_datasets.arrays import Flags, Floats
from catcheck_datasets.errors import InputError
from catcheck_datasets.matrices import HPE, MATRICES

_BOTH = KernelRule.LIGHTNESS | KernelRule.CHROMA


@dataclass(frozen=True, eq=False, kw_only=True)
class ModelCheck(Check):
    """A model that compresses the responses of the transform's own matrix, as CAM16 does."""

    needs_adaptation = False  # a model can be undefined for a colour that it does not adapt

    rule: KernelRule
    own_matrix: str  # the name of the standard model's matrix

    @property
    def kernel_rule(self) -> KernelRule:
        return self.rule

    def fails(self, responses: Floats, conditions: Conditions) -> Flags:
        lightness, chroma = self.conditions_of(responses, conditions)
        return (lightness < 0) | (chroma <= 0)

    def conditions_of(self, responses: Floats, conditions: Conditions) -> Floats:
        """The sums that lightness and chroma rest on, along a new first axis."""
        factor = luminance_factor(conditions.adapting_luminance)
        scaled = factor * responses.reshape(-1, 3).T
        sums = 400 * kernels.model_sums(scaled, int(self.rule), factor)
        sums[:, np.isnan(scaled).any(axis=0)] = np.nan
        return sums.reshape(2, *responses.shape[:-1])

    def depth(self, responses: Floats, conditions: Conditions) -> tuple[Floats, NDArray[np.str_]]:
        lightness, chroma = self.conditions_of(responses, conditions)
        names = np.array(["", "lightness", "chroma", "lightness and chroma"])
        return np.minimum(lightness, chroma), names[(lightness < 0) + 2 * (chroma <= 0)]

    def own_conditions(self, conditions: Conditions) -> Conditions:
        return dataclasses.replace(conditions, reference=EQUAL_ENERGY)

    def response_matrix(self, transform: Transform) -> Floats:
        return _with_white_at_one(transform.cone_matrix)

    def kernel_rows(self, transform: LinearTransform, conditions: Conditions) -> Floats:
        return self.rows(transform, conditions) * luminance_factor(conditions.adapting_luminance)

    def require_applicable(self, transform: Transform, conditions: Conditions) -> None:
        super().require_applicable(transform, conditions)
        if not transform.has_sensors:
            raise InputError(
                f"The check {self.name} compresses a cone matrix's own responses, and "
                f"'{transform.name}' is {transform.description}."
            )

    def is_standard_with(self, transform: Transform) -> bool:
        own = MATRICES[self.own_matrix].array
        # At equal energy, the second of two steps changes nothing.
        return isinstance(transform, VonKries) and np.array_equal(transform.cone_matrix, own)

    def notes(self, transforms: Iterable[Transform]) -> list[str]:
        notes = [
            "A model adapts to E (equal energy), whatever the reference. The degree is that of "
            "--degree, and is the model's own only with auto."
        ]
        if others := [each.name for each in transforms if not self.is_standard_with(each)]:
            notes.append(
                f"With {abridged(others)}, {self.name} is not the standard model, which has "
                f"{self.own_matrix}."
            )
        return notes


class HpeModelCheck(ModelCheck):
    """A model that goes back to XYZ and compresses HPE's responses, as CIECAM02 does."""

    def response_matrix(self, transform: Transform) -> Floats:
        return self.from_xyz

    def require_applicable(self, transform: Transform, conditions: Conditions) -> None:
        Check.require_applicable(self, transform, conditions)


def _with_white_at_one(matrix: Floats) -> Floats:
    return matrix / apply(matrix, EQUAL_ENERGY)[..., None]


def _built_on_cat16(name: str, meaning: str, rule: KernelRule) -> ModelCheck:
    from_xyz = _with_white_at_one(MATRICES["cat16"].array)
    return ModelCheck(name, meaning, "RGB", from_xyz, rule=rule, own_matrix="cat16")


CIECAM02_CHECK = HpeModelCheck(
    "ciecam02",
    "CIECAM02's lightness or chroma is undefined",
    "RGB",
    HPE,
    rule=_BOTH,
    own_matrix="cat02",
)
CAM16_CHECK = _built_on_cat16("cam16", "CAM16's lightness or chroma is undefined", _BOTH)
CIECAM16_CHECK = _built_on_cat16(
    "ciecam16", "CIECAM16's lightness or chroma is undefined", _BOTH | KernelRule.STRAIGHT_ENDS
)
HELLWIG2022_CHECK = _built_on_cat16(
    "hellwig2022",
    "the lightness of Hellwig and Fairchild's model is undefined",
    KernelRule.LIGHTNESS,
)


def default_matrices(checks: Iterable[Check]) -> str | list[str]:
    """The models' own, if every check is a model. Otherwise the paper's."""
    own = [check.own_matrix if isinstance(check, ModelCheck) else "" for check in checks]
    return list(dict.fromkeys(own)) if own and all(own) else "paper"
