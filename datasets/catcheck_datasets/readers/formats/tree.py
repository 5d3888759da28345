"""The nested data of JSON, XML and MATLAB files, in one form."""

import functools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from catcheck_datasets.names import compact
from catcheck_datasets.readers.numbers import is_number
from catcheck_datasets.readers.sheet import NO_LINE, Row, grouped

_NAME_KEYS = ("name", "samplename", "lampname", "title", "label")
_HEADER_KEYS = ("header", "meta", "metadata", "info")


@dataclass(eq=False)
class Node:
    """One value (`text`), a list of plain values (`cells`), or a group of `children`."""

    key: str = ""  # empty for the items of a list
    text: str = ""
    cells: list[str] = field(default_factory=list)
    children: list["Node"] = field(default_factory=list)
    line: int = NO_LINE

    @property
    def is_value(self) -> bool:
        return not self.cells and not self.children

    @property
    def is_record(self) -> bool:
        """Whether it is a group of single values."""
        return (
            bool(self.children)
            and not self.cells
            and all(child.is_value for child in self.children)
        )

    @functools.cached_property
    def by_key(self) -> dict[str, list["Node"]]:
        return grouped(self.children, lambda child: child.key)

    @functools.cached_property
    def values(self) -> dict[str, str]:
        """Its single values, by their keys in the spelling of `compact`."""
        return {compact(child.key): child.text for child in self.children if child.text}

    @functools.cached_property
    def stated_name(self) -> str:
        return next((self.values[key] for key in _NAME_KEYS if key in self.values), "")

    @functools.cached_property
    def description(self) -> str:
        """Its name, or what its header calls it."""
        for header in self.children:
            if compact(header.key) in _HEADER_KEYS:
                return (
                    self.stated_name or header.stated_name or header.values.get("description", "")
                )
        return self.stated_name

    @functools.cached_property
    def has_data(self) -> bool:
        """Whether there is a list or a table in it, and not only notes."""
        if len(self.cells) > 3 or len(self.by_key) < len(self.children) - 1:
            return True
        if sum(map(key_is_number, self.by_key)) > 3:
            return True
        return any(child.has_data for child in self.children if not child.is_value)

    def notes(self) -> Iterator[Row]:
        """Its single values, and then those of its sections of notes, such as a header."""
        alone = [nodes[0] for key, nodes in self.by_key.items() if key and len(nodes) == 1]
        for child in alone:
            if not key_is_number(child.key) and (child.text or 0 < len(child.cells) <= 3):
                yield Row(child.line, [child.key, *(child.cells or [child.text])])
        for child in alone:
            if child.children and not child.has_data and not key_is_number(child.key):
                yield from child.notes()

    def walk(self) -> Iterator["Node"]:
        yield self
        for child in self.children:
            if not child.is_value:
                yield from child.walk()


def key_is_number(key: str) -> bool:
    return key[:1].isdigit()


def list_of_numbers(text: str) -> list[str]:
    """The numbers in a text that is mostly numbers, or none."""
    if text.count(",") < 3 and not re.search(r"[\s;]", text):
        return []
    has_other_separator = re.search(r"[\s;]", text) and not re.search(r",\s", text)
    has_decimal_commas = has_other_separator and "." not in text
    cells = re.split(r"[\s;]+" if has_decimal_commas else r"\s*[,;]\s*|\s+", text.strip(",;"))
    start = cells[:50]
    return cells if len(cells) > 3 and 4 * sum(map(is_number, start)) >= 3 * len(start) else []
