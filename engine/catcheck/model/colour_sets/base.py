"""The base class of colour sets, and the records in which sets give and store their colours."""

import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

import numpy as np

from catcheck.geometry.grid import Grid, Sampling
from catcheck.model.kinds import added_fields
from catcheck_datasets.arrays import Flags, Floats, Integers
from catcheck_datasets.light import Light

CHUNK_SIZE = 65_536  # colours; few enough for the processor's cache, and enough to be worth a call


class Runs(NamedTuple):
    """For each optimum colour, the run of wavelengths that makes it."""

    start_nm: Floats
    end_nm: Floats
    complement: Flags  # type 2: it reflects all but the run. Type 1 reflects the run alone.


class Chunk(NamedTuple):
    """A batch of a set's colours under one light."""

    xyz: Floats  # (colours, 3), white Y = 1
    planes: Integers | None = None  # each colour's L* plane, in rising order, if it has one
    find_runs: Callable[[], Runs] | None = None  # called only to list failures


class StoredSet(NamedTuple):
    """What a result file holds of a set, besides its name and kind."""

    settings: dict[str, Any]  # as JSON can hold them
    arrays: dict[str, Floats]


@dataclass(frozen=True, eq=False)
class ColourSet(ABC):
    """Colours to test. They may differ from one light to the next.

    The fields that a kind adds identify the set, and are stored. The name is only a label.
    """

    kind: ClassVar[str]  # its name in result files, which never changes
    axes_of: ClassVar[dict[str, tuple[str, ...]]] = {}  # names for the axes of its stored arrays
    is_real: ClassVar[bool] = False  # whether each is a mixture of wavelengths by construction
    is_lit: ClassVar[bool] = False  # whether they depend on the light, and so need its spectrum
    are_surfaces: ClassVar[bool] = False  # whether they were measured on real surfaces
    has_planes: ClassVar[bool] = False  # whether the kernels make them, and count them by L* plane

    name: str
    own_light: str | None = field(default=None, kw_only=True)  # the LIGHT to use if none is given
    argument: str | None = field(default=None, kw_only=True)  # as written, if not its name
    options_used: tuple[str, ...] = field(default=(), kw_only=True)  # "rgb_space" or "scale"
    # False if nobody said whether its white is at Y = 1 or at 100. It is then taken as 100.
    is_scale_known: bool = field(default=True, kw_only=True)

    def stored(self) -> StoredSet:
        """What a result file holds of the set: by default, the fields that its kind adds."""
        fields = added_fields(type(self), ColourSet)
        values = {field.name: getattr(self, field.name) for field in fields}
        arrays = {key: value for key, value in values.items() if isinstance(value, np.ndarray)}
        return StoredSet({key: values[key] for key in values if key not in arrays}, arrays)

    @classmethod
    def restore(cls, name: str, stored: StoredSet, grid: Grid) -> "ColourSet":
        """Rebuild a set from what `stored` gave. `grid` is that of the stored study."""
        fields: dict[str, Any] = {**stored.settings, **stored.arrays}
        return cls(name, **fields)

    @property
    def contents(self) -> Floats:
        """An array of numbers that identifies the set, whatever its name.

        Result files depend on it, so it must never change for a kind that has been released.
        """
        settings, arrays = self.stored()
        shapes = {key: array.shape for key, array in arrays.items()}
        text = np.frombuffer(json.dumps([self.kind, settings, shapes]).encode(), np.uint8)
        return np.concatenate([[np.inf], text, *(array.ravel() for array in arrays.values())])

    def for_grid(self, grid: Grid) -> "ColourSet":
        """The set for this grid's observer and wavelengths. Most sets do not depend on them."""
        return self

    def observers(self, grid: Grid) -> tuple[str, ...]:
        """The observers that its colours, and so its verdicts, hold for."""
        return (grid.observer,)

    def colour_names(self) -> Sequence[str]:
        """A name for each colour, in the order of the chunks; or none at all."""
        return ()

    def notes(self, lights: Sequence[Light]) -> list[str]:
        """Sentences that a reader needs in order to interpret its results under these lights."""
        return []

    @abstractmethod
    def chunks(self, light: Light, sampling: Sampling) -> Iterator[Chunk]:
        """Its colours under a light, at most `CHUNK_SIZE` at a time."""

    @abstractmethod
    def size(self, sampling: Sampling) -> int:
        """How many colours it has under one light. For a set with planes it is an estimate."""

    @abstractmethod
    def describe(self, sampling: Sampling) -> str:
        """What the colours are, as a sentence without its full stop."""


class SetForm(NamedTuple):
    """How users ask for a built-in set."""

    spelling: str  # a name such as "locus", or a prefix and a placeholder such as "rgb:NAME"
    make: Callable[[str], ColourSet]  # it is given what stands after the colon, if anything
    hint: str = ""  # for the help
