"""The set `locus`: single wavelengths, of which every real colour is a mixture."""

from dataclasses import dataclass

from catcheck.colour_sets.base import SetForm
from catcheck.colour_sets.listed import ListedColours
from catcheck.geometry.grid import Grid, Sampling
from catcheck.geometry.locus import locus_samples
from catcheck.wording import format_observers


@dataclass(frozen=True, eq=False)
class Locus(ListedColours):
    is_real = True

    of_observers: tuple[str, ...]

    def observers(self, grid: Grid) -> tuple[str, ...]:
        return self.of_observers

    def for_grid(self, grid: Grid) -> "Locus":
        return _locus(grid.observer)

    def describe(self, sampling: Sampling) -> str:
        observers = format_observers(self.of_observers)
        return f"{len(self.xyz)} single wavelengths ({observers}) under each light"


def _locus(observer: str) -> Locus:
    samples = locus_samples(observer)
    return Locus("locus", samples.xyz, samples.observers)


LOCUS = SetForm("locus", lambda _: _locus("1931"))
