"""What transforms, checks and sets share: a prefix names the kind, and fields are parameters."""

import dataclasses
from typing import Any


def split_prefix(text: str) -> tuple[str, str]:
    """Such as ("rgb:", "sRGB") for "RGB:sRGB". Text without a colon has the prefix ""."""
    head, colon, rest = text.partition(":")
    return (head.strip().lower() + colon, rest) if colon else ("", text)


def added_fields(kind: type[Any], *bases: type[Any]) -> list[dataclasses.Field[Any]]:
    """The fields of a kind beyond those of its bases.

    They are stored without being listed anywhere, so that none can be forgotten.
    """
    inherited = {field.name for base in bases for field in dataclasses.fields(base)}
    return [field for field in dataclasses.fields(kind) if field.name not in inherited]
