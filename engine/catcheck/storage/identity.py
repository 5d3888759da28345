"""What makes two plans the same: their contents, not the names of their files."""

import hashlib
from collections.abc import Iterable
from typing import Any

import numpy as np

from catcheck.study.plan import Plan


def _digest(arrays: Iterable[Any]) -> str:
    digest = hashlib.sha256()
    for array in arrays:
        values = np.ascontiguousarray(array, dtype="<f8")
        digest.update(values.size.to_bytes(8, "little"))
        digest.update(values.tobytes())
    return digest.hexdigest()


def identity(plan: Plan) -> dict[str, Any]:
    """The options, with a digest of the contents in place of each list of names.

    Result files store this, so a change to it needs a new format version.
    """
    lighting = plan.lighting
    spectra = (part for light in lighting.lights for part in (light.wavelengths, light.power))
    alone = lighting.whites[[not light.has_spectrum for light in lighting.lights]]
    return plan.options | {
        "matrices": _digest([plan.matrices.values]),
        "illuminants": _digest([*spectra, alone]),
        "reference": _digest([lighting.reference]),
        "colours": _digest([] if each.xyz is None else each.xyz for each in plan.colours),
        "test whites": _digest([lighting.whites]),
    }


def plan_hash(plan: Plan) -> str:
    return hashlib.sha256(repr(identity(plan)).encode()).hexdigest()[:12]


def differences(stored: Plan, asked: Plan) -> list[str]:
    """In words, how the plan asked for differs from a stored one."""
    before, after = identity(stored), identity(asked)
    changed = [key for key in after if before[key] != after[key]]
    # Whites follow from other options, and are no news when those have changed.
    if {"observer", "step", "whites"} & set(changed) and (
        stored.lighting.reference_name == asked.lighting.reference_name
    ):
        changed = [key for key in changed if key != "reference"]
    if len(changed) > 1:
        changed = [key for key in changed if key != "test whites"]
    return [_difference(key, stored.options.get(key), asked.options.get(key)) for key in changed]


def _difference(key: str, before: Any, after: Any) -> str:
    label = key.replace("_", " ")
    if before == after:
        return f"{label}: the same names, but other values"
    if isinstance(before, list) and len(before) == len(after) > 4:
        index = next(
            k for k, pair in enumerate(zip(before, after, strict=True)) if len(set(pair)) > 1
        )
        label, before, after = f"{label}, number {index + 1}", before[index], after[index]
    return f"{label}: {brief(before)} in the file, {brief(after)} now"


def brief(value: Any, most: int = 4) -> str:
    """An option's value, with a long list cut short."""
    if not isinstance(value, list):
        return f"{value:.12g}" if isinstance(value, float) else str(value)
    shown = ", ".join(brief(item) for item in value[:most])
    return shown if len(value) <= most else f"{shown} … ({len(value):,} in all)"
