"""What makes two plans the same: their contents, not the names of their files."""

import hashlib
from collections.abc import Collection, Mapping

from catcheck.storage import format_1
from catcheck.storage.contents import Identity
from catcheck.study.plan import Plan
from catcheck.text.wording import format_option

OF_THE_MATRICES = ("matrices", "kinds", "fingerprints")  # the keys that describe the transforms


def identity(plan: Plan) -> Identity:
    """A dictionary that is equal for two plans exactly when their results are.

    It is format 1's identity, and each later option that is in use. A later option stands in
    `plan.options` only where it differs from its default. So a command that leaves it out keeps its
    identity, and with that the name of its default output.
    """
    later = {key: value for key, value in plan.options.items() if key not in format_1.OPTIONS}
    if "references" in later:
        later["references"] = format_1.digest(plan.lighting.reference_whites)
    return format_1.identity(plan) | later


def plan_hash(plan: Plan) -> str:
    """Twelve hex digits that identify the plan. They name a run's default output."""
    return hashlib.sha256(repr(identity(plan)).encode()).hexdigest()[:12]


def study_hash(plan: Plan, with_reference: bool | None = None) -> str:
    """Twelve hex digits that identify the plan apart from its matrices.

    A run and its baseline share them. `with_reference` says whether the reference white counts. By
    default it does if any transform depends on it.
    """
    if with_reference is None:
        with_reference = any(each.follows_whites for each in plan.transforms)
    ignored = OF_THE_MATRICES if with_reference else (*OF_THE_MATRICES, "reference")
    kept = {key: value for key, value in identity(plan).items() if key not in ignored}
    digest = hashlib.sha256(repr(kept).encode())
    # It starts with a letter, or a spreadsheet might take it for a number and round it.
    return "abcdef"[digest.digest()[-1] % 6] + digest.hexdigest()[:11]


def hashes(plan: Plan) -> dict[str, str]:
    """The `plan_hash` and the `study_hash`, under the keys "plan" and "study"."""
    return {"plan": plan_hash(plan), "study": study_hash(plan)}


def differences(stored: Plan, asked: Plan, ignoring: Collection[str] = ()) -> list[str]:
    """A phrase for each way in which `asked` differs from `stored`; none for the same plan.

    `ignoring` lists keys of the identity to leave out.
    """
    before, after = identity(stored), identity(asked)
    changed = [key for key in before | after if before.get(key) != after.get(key)]
    changed = [key for key in changed if key not in ignoring]
    # Whites follow from other options, so a change in them is only named if it is the only one.
    same_reference = stored.lighting.reference_name == asked.lighting.reference_name
    if same_reference and {"observer", "step", "whites"} & set(changed):
        changed = [key for key in changed if key != "reference"]
    if len(changed) > 1:
        changed = [key for key in changed if key != "test whites"]
    return [_difference(key, stored.options, asked.options) for key in changed]


def _difference(key: str, stored: Mapping[str, object], asked: Mapping[str, object]) -> str:
    """The phrase for one key of the identity, given the options of both plans."""
    label = key.replace("_", " ")
    before, after = stored.get(key, "the default"), asked.get(key, "the default")
    if key == "fingerprints":
        return "a function gives other results than the one in the file did"
    if before == after and key == "colours":
        return "colours: the same names, but other values, or another --rgb-space or --scale"
    if before == after:
        return f"{label}: the same names, but other values"
    if isinstance(before, list) and isinstance(after, list) and len(before) == len(after) > 4:
        index = next(k for k in range(len(before)) if before[k] != after[k])
        label, before, after = f"{label}, number {index + 1}", before[index], after[index]
    return f"{label}: {format_option(before)} in the file, {format_option(after)} now"
