"""A column's heading as a name and a unit."""

import re
import unicodedata

LONGEST_HEADING = 80

_UNIT = re.compile(
    r"""
      \s*[\[(](?P<bracketed>.*)
    | (?:\s+in\s+|\s*[/,]\s*|[\s_]+)
      (?P<bare>(?:cd\W?_?m\W{0,3}2\}?|nits?|lux|lx|fl|%|percent)\W*)$
    | (?P<percent>%)$
    """,
    re.VERBOSE | re.IGNORECASE,
)


def name_and_unit(heading: str) -> tuple[str, str]:
    """("L_A", "cd/m2") from "L_A (cd/m²)", "L_A [cd/m2]" or "L_A in cd/m2"."""
    text = unicodedata.normalize("NFKC", heading[:LONGEST_HEADING]).strip(" ,$")
    unit = _UNIT.search(text, 1)
    if not unit:
        return text, ""
    return text[: unit.start()], next(filter(None, unit.groups()), "").strip(" )]")


def compact(text: str) -> str:
    """Only the letters and digits, in lower case: "xw1" from "X_{w1}"."""
    return re.sub(r"[\W_]", "", text).lower()


def with_units_joined(words: list[str]) -> list[str]:
    """Where spaces part the columns, "X (cd/m2)" is still one heading."""
    headings: list[str] = []
    for word in words:
        if headings and word.startswith(("(", "[")):
            headings[-1] += f" {word}"
        else:
            headings.append(word)
    return headings
