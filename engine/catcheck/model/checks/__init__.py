"""Checks: the ways in which an adapted colour can fail."""

from catcheck.model.checks.achromatic import ACHROMATIC_CHECK
from catcheck.model.checks.base import Check
from catcheck.model.checks.linear import (
    HPE_CHECK,
    RGB_PREFIX,
    SENSOR_CHECK,
    XYZ_CHECK,
    find_rgb_check,
)
from catcheck.model.checks.models import (
    CAM16_CHECK,
    CIECAM02_CHECK,
    CIECAM16_CHECK,
    HELLWIG2022_CHECK,
)
from catcheck_datasets.errors import choose

CHECKS: tuple[Check, ...] = (
    XYZ_CHECK,
    HPE_CHECK,
    SENSOR_CHECK,
    ACHROMATIC_CHECK,
    CIECAM02_CHECK,
    CAM16_CHECK,
    CIECAM16_CHECK,
    HELLWIG2022_CHECK,
)
DEFAULT_CHECKS = (XYZ_CHECK.name, HPE_CHECK.name)


def find_check(word: object) -> Check:
    """The check that a word names. An unknown word is an `InputError`."""
    if isinstance(word, str) and word.strip().lower().startswith(RGB_PREFIX):
        return find_rgb_check(word.strip()[len(RGB_PREFIX) :])
    by_name = {check.name: check for check in CHECKS}
    return by_name[choose("check", word, by_name)]
