"""SET arguments: the colours that a run tests."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

from catcheck.plan.words import several
from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import choose
from catcheck_datasets.observers import locus

ColoursLike: TypeAlias = str | Iterable[str]

OPTIMAL, LOCUS = "optimal", "locus"


@dataclass(frozen=True, eq=False)
class ColourSet:
    name: str
    xyz: Floats | None = None  # (colours, 3), white Y = 1; None where kernels generate them


def resolve_colours(given: ColoursLike) -> tuple[ColourSet, ...]:
    names = [choose("colour set", word, (LOCUS, OPTIMAL)) for word in several(given, "colours")]
    return tuple(
        ColourSet(name, locus() if name == LOCUS else None) for name in dict.fromkeys(names)
    )
