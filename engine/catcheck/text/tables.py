"""A table with its title and notes, which the terminal and the pages both know how to show."""

from collections.abc import Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Section:
    title: str
    text: str
    columns: Sequence[str]
    rows: list[list[str]]
    left: tuple[int, ...] = (0,)  # the columns that hold words, and so are aligned left
    notes: list[str] = field(default_factory=list)
