"""The built-in checks.

`xyz`, `hpe`, `sensor` and `rgb:NAME` are linear: they ask whether any of three responses is
negative. `achromatic` asks that of CIECAM02's achromatic response A (CIE 159:2004). `ciecam02`,
`cam16`, `ciecam16` and `hellwig2022` ask whether that appearance model is defined for a colour.
"""

import dataclasses
import functools
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
from numpy.typing import ArrayLike, NDArray

import catcheck_kernels as kernels
from catcheck.geometry.matrices import apply, inverse
from catcheck.geometry.rgb import find_space
from catcheck.model.checks.base import Check, Clipping, KernelRule, LinearCheck
from catcheck.model.conditions import EQUAL_ENERGY, Conditions
from catcheck.model.transforms.base import LinearTransform, Transform
from catcheck.model.transforms.linear import VonKries
from catcheck.text.wording import abridged
from catcheck_datasets.arrays import Flags, Floats
from catcheck_datasets.errors import InputError
from catcheck_datasets.matrices import HPE, MATRICES

N_BB = 0.725 * 5**0.2  # for a background of Y = 20; it scales A and leaves its sign alone
_LIGHTNESS_AND_CHROMA = KernelRule.LIGHTNESS | KernelRule.CHROMA

XYZ_CHECK = LinearCheck("xyz", "X, Y or Z is negative after adaptation")


HPE_CHECK = LinearCheck(
    "hpe", "a cone response (HPE) is negative after adaptation", channels="RGB", from_xyz=HPE
)


class SensorCheck(LinearCheck):
    """`sensor`, which fails a colour outside the triangle of the transform's own cone matrix.

    It looks at the colour before adaptation, so the whites and the degree make no difference.
    """

    follows_adaptation = False
    needs_adaptation = False

    def rows(self, transform: Transform, conditions: Conditions) -> Floats:
        for_each_white = np.zeros_like(conditions.white[..., None])
        return transform.cone_matrix + for_each_white

    def responses(self, transform: Transform, conditions: Conditions, xyz: Floats) -> Floats:
        return apply(self.rows(transform, conditions), xyz)

    def fails_unadapted(self, xyz: Floats, conditions: Conditions) -> Flags:
        # The matrix is to blame for every negative response of its own.
        return np.zeros(xyz.shape[:-1], bool)

    def clipping(self, transform: Transform, conditions: Conditions, xyz: Floats) -> Clipping:
        excess = np.minimum(apply(transform.cone_matrix, xyz), 0)
        return Clipping(xyz, xyz - apply(inverse(transform.cone_matrix), excess), conditions.white)


SENSOR_CHECK = SensorCheck(
    "sensor", "one of the matrix's own responses is negative", channels="RGB"
)


class RgbCheck(LinearCheck):
    """`rgb:NAME`, which fails an adapted colour with a negative linear R, G or B in that space."""

    prefix = "rgb:"
    stored_under = "rgb_matrices"
    residue = 1e-12  # the faces of an RGB cube lie exactly on zero, where rounding would decide

    @classmethod
    def from_words(cls, text: str) -> "RgbCheck":
        space = find_space(text)
        return cls.restore(cls.prefix + space.name, inverse(space.to_xyz))

    @property
    def parameters(self) -> list[list[float]]:
        return self.from_xyz.tolist()

    @classmethod
    def restore(cls, name: str, parameters: ArrayLike) -> "RgbCheck":
        space = name.removeprefix(cls.prefix)
        meaning = f"linear R, G or B in {space} is negative after adaptation"
        return cls(name, meaning, channels="RGB", from_xyz=np.array(parameters))

    def passes_all_mixtures(self, samples: Floats) -> bool:
        return False  # even for a space that encloses the locus, as its residue is its own


@functools.lru_cache
def luminance_factor(adapting_luminance: float) -> float:
    """CIECAM02's luminance-level adaptation factor F_L, for an adapting luminance in cd/m².

    It uses decimal arithmetic, so that the cube root is the same on every machine.
    """
    scaled = 5 * Decimal(adapting_luminance)
    k4 = 1 / (scaled + 1) ** 4
    return float(k4 * scaled / 5 + (1 - k4) ** 2 * scaled ** (1 / Decimal(3)) / 10)


def compressed(cones: Floats, adapting_luminance: float) -> Floats:
    """CIECAM02's compressed responses R′a, G′a and B′a, without their offset of 0.1.

    `cones` has R′G′B′ along the last axis, with white at 1. The result has them along the first.
    """
    power = (luminance_factor(adapting_luminance) * np.abs(cones)) ** 0.42
    return np.moveaxis(400 * np.sign(cones) * power / (27.13 + power), -1, 0)


def achromatic_response(cones: Floats, adapting_luminance: float) -> Floats:
    """CIECAM02's achromatic response A, from R′G′B′ along the last axis with white at 1."""
    red, green, blue = compressed(cones, adapting_luminance)
    return (2 * red + green + blue / 20) * N_BB


class AchromaticCheck(Check):
    """`achromatic`, which fails a colour whose A in CIECAM02 is negative (CIE 159:2004).

    Like CIECAM02, it adapts to equal energy whatever the reference.
    """

    @property
    def kernel_rule(self) -> KernelRule:
        return KernelRule.LIGHTNESS

    def fails(self, responses: Floats, conditions: Conditions) -> Flags:
        return achromatic_response(responses, conditions.adapting_luminance) < 0

    def depth(self, responses: Floats, conditions: Conditions) -> tuple[Floats, NDArray[np.str_]]:
        """Each colour's achromatic response A, on CIECAM02's scale, and the channel name "A"."""
        values = achromatic_response(responses, conditions.adapting_luminance)
        return values, np.full(values.shape, "A")

    def notes(self, transforms: Iterable[Transform]) -> list[str]:
        notes = [
            "For achromatic, colours are adapted to E (equal energy), as in CIECAM02, whatever "
            "the reference. The degree is that of --degree, and is CIECAM02's own only with auto."
        ]
        cat16 = MATRICES["cat16"].array
        if any(each.has_sensors and np.array_equal(each.cone_matrix, cat16) for each in transforms):
            notes.append(
                "With cat16, achromatic is that matrix inside CIECAM02. It is not CAM16, which "
                "has no HPE step: for that, use the check cam16."
            )
        return notes

    def own_conditions(self, conditions: Conditions) -> Conditions:
        return dataclasses.replace(conditions, reference=EQUAL_ENERGY)

    def kernel_rows(self, transform: LinearTransform, conditions: Conditions) -> Floats:
        return self.rows(transform, conditions) * luminance_factor(conditions.adapting_luminance)


ACHROMATIC_CHECK = AchromaticCheck(
    "achromatic",
    "CIECAM02's A is negative, which leaves lightness J undefined",
    channels="RGB",
    from_xyz=HPE,
)


@dataclass(frozen=True, eq=False, kw_only=True)
class ModelCheck(Check):
    """A check that fails a colour for which an appearance model is undefined.

    The model adapts to equal energy, and compresses the responses of the transform's own matrix, as
    CAM16 does. `rule` says whether lightness, chroma or both are tested.
    """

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
        """The two sums of compressed responses that decide whether the model is defined.

        They lie along a new first axis. Lightness needs the first to be at least 0, and chroma
        needs the second to be above 0.
        """
        factor = luminance_factor(conditions.adapting_luminance)
        scaled = factor * responses.reshape(-1, 3).T
        sums = 400 * kernels.model_sums(scaled, int(self.rule), factor)
        sums[:, np.isnan(scaled).any(axis=0)] = np.nan
        return sums.reshape(2, *responses.shape[:-1])

    def depth(self, responses: Floats, conditions: Conditions) -> tuple[Floats, NDArray[np.str_]]:
        """For each colour, the lesser of the model's two sums, and what is undefined for it.

        That is "lightness", "chroma", "lightness and chroma", or "" for a colour that passes.
        """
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
    """A cone matrix with its rows scaled so that equal energy gives responses of 1."""
    return matrix / apply(matrix, EQUAL_ENERGY)[..., None]


def _built_on_cat16(name: str, meaning: str, rule: KernelRule) -> ModelCheck:
    """The check for an appearance model whose standard matrix is CAT16."""
    from_xyz = _with_white_at_one(MATRICES["cat16"].array)
    return ModelCheck(name, meaning, "RGB", from_xyz, rule=rule, own_matrix="cat16")


CIECAM02_CHECK = HpeModelCheck(
    "ciecam02",
    "CIECAM02's lightness or chroma is undefined",
    "RGB",
    HPE,
    rule=_LIGHTNESS_AND_CHROMA,
    own_matrix="cat02",
)
CAM16_CHECK = _built_on_cat16(
    "cam16", "CAM16's lightness or chroma is undefined", _LIGHTNESS_AND_CHROMA
)
CIECAM16_CHECK = _built_on_cat16(
    "ciecam16",
    "CIECAM16's lightness or chroma is undefined",
    _LIGHTNESS_AND_CHROMA | KernelRule.STRAIGHT_ENDS,
)
HELLWIG2022_CHECK = _built_on_cat16(
    "hellwig2022",
    "the lightness of Hellwig and Fairchild's model is undefined",
    KernelRule.LIGHTNESS,
)


def default_matrices(checks: Iterable[Check]) -> str | list[str]:
    """The matrices to test if the user names none.

    They are the models' standard ones if every check is an appearance model, or else the set
    "paper".
    """
    own = [check.own_matrix if isinstance(check, ModelCheck) else "" for check in checks]
    return list(dict.fromkeys(own)) if own and all(own) else "paper"
