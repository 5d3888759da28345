"""Names that come from users' files."""

import functools
import re
from collections.abc import Iterable

LONGEST_NAME = 200


def encodable(text: str) -> str:
    """The text with "?" for the stray bytes that a file's name can hold and UTF-8 cannot."""
    return text.encode(errors="replace").decode()


def storable(name: object) -> str:
    """A name made fit for HDF5: valid UTF-8, with no NUL, not empty, and not too long."""
    text = encodable(str(name)).replace("\0", " ")
    return text.strip()[:LONGEST_NAME] or "unnamed"


def distinct(names: Iterable[str]) -> list[str]:
    """The names, with ` (2)`, ` (3)` ... added to repeats."""
    names = list(names)
    taken, last_number, result = set(names), dict[str, int](), []
    for name in names:
        unique = name
        if name in last_number:
            while unique in taken:
                last_number[name] += 1
                unique = f"{name} ({last_number[name]})"
            taken.add(unique)
        last_number.setdefault(name, 1)
        result.append(unique)
    return result


@functools.lru_cache(maxsize=4096)
def compact(text: str) -> str:
    """Only the letters and digits, in lower case: "xw1" from "X_{w1}", "startwl" from "StartWL"."""
    return re.sub(r"[\W_]", "", text[:100]).lower()
