"""Which cure fits a failure, in words. docs/cures.md weighs them."""

from collections.abc import Sequence

from catcheck.model.checks.base import Check
from catcheck.model.checks.linear import RgbCheck
from catcheck.model.colour_sets.base import ColourSet
from catcheck.model.conditions import Conditions
from catcheck.model.transforms.base import LinearTransform, OnMatrix, Transform
from catcheck.model.transforms.nearest import PRICE, Nearest
from catcheck.model.transforms.safe import Safe

_NEAREST = f"a plain matrix, which {PRICE}"
_SAFE = "which moves only the most saturated but is no matrix"


def cure_for(
    transform: Transform,
    checks: Sequence[Check],
    listed: Sequence[ColourSet] = (),
    conditions: Conditions | None = None,
) -> str:
    """A sentence for a transform that fails some checks.

    `listed` are the sets that it fails on which are fixed lists of colours, as a gamut is.
    `conditions` are given if it fails for one pair of whites; a cure must then exist for them.
    """
    adapting = [check for check in checks if check.follows_adaptation]
    if not adapting:
        return "Cure: a matrix whose triangle holds every real colour, such as fit-nested."
    keep = ""
    if listed and isinstance(transform, LinearTransform) and all(c.is_linear for c in adapting):
        keep = f"`export --keep {listed[0].argument or listed[0].name:.60}`"
        keep += " gives the nearest matrix that protects just those colours"
    if any(isinstance(check, RgbCheck) for check in adapting):
        mapping = "No adaptation keeps every colour inside an RGB gamut; that takes gamut mapping."
        return f"Cure: {keep}, if there is one. {mapping}" if keep else mapping
    if keep:
        return f"Cure: {keep}. It {PRICE}."
    if not isinstance(transform, OnMatrix):
        if not transform.is_users_code:
            return "It keeps real colours passing, and makes no promise for imaginary ones."
        return f"Cure for real colours: nearest:cat16, {_NEAREST}; or safe:cat16, {_SAFE}."
    cures = prefixed_cures(transform, conditions)
    if not cures:
        return "Neither nearest: nor safe: exists for it between these whites."
    return f"Cure for real colours: {'; or '.join(cures.values())}."


def prefixed_cures(plain: Transform, conditions: Conditions | None) -> dict[str, str]:
    """By prefix, in words, those of `nearest:` and `safe:` that it can take for these whites."""
    cures = {}
    for kind, price in ((Nearest, _NEAREST), (Safe, _SAFE)):
        cured = kind.around(plain)
        if cured is not None and not (conditions and cured.obstacle(conditions)):
            name = kind.prefix + (plain.name if plain.is_built_in else " before it")
            cures[kind.prefix] = f"{name}, {price}"
    return cures
