"""What transforms, checks and sets share: a prefix names the kind, and fields are parameters."""

import dataclasses
from typing import Any


def split_prefix(text: str) -> tuple[str, str]:
    """Split text after its first colon, and lower the prefix: "RGB:sRGB" gives ("rgb:", "sRGB").

    Text without a colon has the prefix "".
    """
    head, colon, rest = text.partition(":")
    return (head.strip().lower() + colon, rest) if colon else ("", text)


def added_fields(kind: type[Any], *bases: type[Any]) -> list[dataclasses.Field[Any]]:
    """The dataclass fields that `kind` has and none of the `bases` has: its parameters.

    Result files store whatever this finds, so a new field cannot be forgotten.
    """
    inherited = {field.name for base in bases for field in dataclasses.fields(base)}
    return [field for field in dataclasses.fields(kind) if field.name not in inherited]
