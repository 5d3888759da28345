"""The check `achromatic`: is CIECAM02's achromatic response A non-negative? (CIE 159:2004)"""

import dataclasses
import functools
from collections.abc import Iterable
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from catcheck.model.checks.base import Check, KernelRule
from catcheck.model.conditions import EQUAL_ENERGY, Conditions
from catcheck.model.transforms.base import LinearTransform, Transform
from catcheck_datasets.arrays import Flags, Floats
from catcheck_datasets.matrices import HPE, MATRICES

N_BB = 0.725 * 5**0.2  # for a background of Y = 20; it scales A and leaves its sign alone


@functools.lru_cache
def luminance_factor(adapting_luminance: float) -> float:
    """CIECAM02's F_L. In decimal arithmetic, its cube root is the same on every machine."""
    scaled = 5 * Decimal(adapting_luminance)
    k4 = 1 / (scaled + 1) ** 4
    return float(k4 * scaled / 5 + (1 - k4) ** 2 * scaled ** (1 / Decimal(3)) / 10)


def compressed(cones: Floats, adapting_luminance: float) -> Floats:
    """R′a, G′a and B′a along a new first axis, less their offset of 0.1."""
    power = (luminance_factor(adapting_luminance) * np.abs(cones)) ** 0.42
    return np.moveaxis(400 * np.sign(cones) * power / (27.13 + power), -1, 0)


def achromatic_response(cones: Floats, adapting_luminance: float) -> Floats:
    """CIECAM02's A, from R′G′B′ with white at 1."""
    red, green, blue = compressed(cones, adapting_luminance)
    return (2 * red + green + blue / 20) * N_BB


class AchromaticCheck(Check):
    @property
    def kernel_rule(self) -> KernelRule:
        return KernelRule.LIGHTNESS

    def fails(self, responses: Floats, conditions: Conditions) -> Flags:
        return achromatic_response(responses, conditions.adapting_luminance) < 0

    def depth(self, responses: Floats, conditions: Conditions) -> tuple[Floats, NDArray[np.str_]]:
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
