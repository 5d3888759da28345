"""Checks, the ways in which an adapted colour can fail: find them by name, and store them."""

from collections.abc import Iterable, Mapping
from typing import Any

from catcheck.model.checks.base import Check
from catcheck.model.checks.builtin import (
    ACHROMATIC_CHECK,
    CAM16_CHECK,
    CIECAM02_CHECK,
    CIECAM16_CHECK,
    HELLWIG2022_CHECK,
    HPE_CHECK,
    SENSOR_CHECK,
    XYZ_CHECK,
    RgbCheck,
)
from catcheck.model.kinds import split_prefix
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
CHECK_KINDS: tuple[type[Check], ...] = (RgbCheck,)  # those with a prefix
DEFAULT_CHECKS = (XYZ_CHECK.name, HPE_CHECK.name)


def _kind_of(word: object) -> type[Check] | None:
    """The class of check whose prefix the word starts with, or None."""
    prefix, _ = split_prefix(word) if isinstance(word, str) else ("", "")
    return next((kind for kind in CHECK_KINDS if kind.prefix == prefix), None)


def find_check(word: object) -> Check:
    """The check that a word names. An unknown word is an `InputError`."""
    if kind := _kind_of(word):
        return kind.from_words(split_prefix(str(word).strip())[1])
    by_name = {check.name: check for check in CHECKS}
    return by_name[choose("check", word, by_name)]


def check_argument(check: Check, words: Iterable[str]) -> str:
    """The word, among those that the user gave, that produced this check; or else its name.

    A command line needs this, since a check made from an ICC profile cannot be found by its name.
    """
    return next((word for word in words if find_check(word).name == check.name), check.name)


def stored_parameters(checks: Iterable[Check]) -> dict[str, dict[str, Any]]:
    """The parameters of the checks that have a prefix, to store in a plan's options.

    They are keyed by each kind's `stored_under`, and then by the check's name.
    """
    options: dict[str, dict[str, Any]] = {}
    for check in checks:
        if check.prefix:
            options.setdefault(check.stored_under, {})[check.name] = check.parameters
    return options


def restore_check(name: str, options: Mapping[str, Any]) -> Check:
    """Rebuild a check from its name and a stored plan's options.

    It reads no file, since the profile that the check was made from may be gone.
    """
    kind = _kind_of(name)
    return kind.restore(name, options[kind.stored_under][name]) if kind else find_check(name)
