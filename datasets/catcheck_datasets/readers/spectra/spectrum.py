"""A spectrum as a file gives it, with what the file says about it."""

import enum
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.colorimetry import chromaticity, exact_white
from catcheck_datasets.errors import fault
from catcheck_datasets.observers import observer_table

PERCENT, FRACTION = 100.0, 1.0  # values of `full_scale`


class Quantity(enum.Enum):
    """What a spectrum's values measure, as far as its file says."""

    UNSTATED = "unstated"
    EMISSION = "emission"
    REFLECTANCE = "reflectance"
    TRANSMITTANCE = "transmittance"
    ABSORBANCE = "absorbance"
    SENSITIVITY = "sensitivity"


class Unit(enum.Enum):
    """The kind of unit that a spectrum's values are in, as far as its file says."""

    UNSTATED = "unstated"
    ENERGY = "energy"
    PHOTONS = "photons"
    COUNTS = "counts"  # of a detector
    UNCLEAR = "unclear"  # a note mentions photons, but may not mean these values


@dataclass(frozen=True)
class Statement:
    """What a heading or a note says about some values."""

    quantity: Quantity = Quantity.UNSTATED
    unit: Unit = Unit.UNSTATED
    full_scale: float | None = None  # the value of a perfect white: 100, 1 or SPECTRAL_NORM

    def completed_by(self, other: "Statement") -> "Statement":
        """This statement, with its gaps filled from one that counts for less."""
        quantity = other.quantity if self.quantity is Quantity.UNSTATED else self.quantity
        unit = other.unit if self.unit is Unit.UNSTATED else self.unit
        return Statement(quantity, unit, self.full_scale or other.full_scale)


@dataclass(eq=False)
class Spectrum:
    """One series of values by wavelength, as read: not yet checked, sorted or converted."""

    name: str  # empty where the file gives none
    wavelengths: Floats  # nm
    values: Floats  # as written
    source: str  # for messages
    lines: Sequence[int]  # where each value stands
    position: str = ""  # such as "column 3"
    headings: tuple[str, ...] = ()  # its own, nearest first
    own: Statement = Statement()  # by those headings
    stated: Statement = Statement()  # by them, and else by the file
    stated_xy: tuple[float, float] | None = None
    set_aside: str = ""  # why it is read only when it is asked for by name
    ambiguity: str = ""  # why the layout might be another than the one that it was read in
    origin: str = ""  # the name of its file

    @property
    def quantity(self) -> Quantity:
        """What the values measure, by their headings or else by the file's notes."""
        return self.stated.quantity

    @property
    def full_scale(self) -> float | None:
        """The value of a perfect white, such as 100 or 1. None if the file does not say."""
        return self.stated.full_scale

    @property
    def is_of_surface(self) -> bool:
        """Whether the file says that it is a reflectance or a transmittance."""
        return self.quantity in (Quantity.REFLECTANCE, Quantity.TRANSMITTANCE)

    @property
    def may_be_light(self) -> bool:
        """Whether the file says that it is an emission, or does not say what it is."""
        return self.quantity in (Quantity.UNSTATED, Quantity.EMISSION)

    def in_order(self) -> "Spectrum":
        """This spectrum with rising wavelengths, each only once.

        A wavelength that comes twice with different values is refused.
        """
        if (self.wavelengths[1:] > self.wavelengths[:-1]).all():
            return self
        order = np.argsort(self.wavelengths, kind="stable")
        nm, values = self.wavelengths[order], self.values[order]
        repeats = np.flatnonzero(np.diff(nm) == 0) + 1
        for index in repeats[values[repeats] != values[repeats - 1]][:1]:
            cause = f"{nm[index]:g} nm stands twice, with different values. Keep one of them."
            raise fault(self.source, self.lines[order[index]], cause)
        kept = np.delete(order, repeats)
        lines = [self.lines[index] for index in kept.tolist()]
        return replace(
            self, wavelengths=self.wavelengths[kept], values=self.values[kept], lines=lines
        )

    def relative_power(self, is_photons: bool) -> Floats:
        """The values in energy units, at a scale whose sums neither overflow nor vanish.

        If `is_photons`, they are converted by dividing each by its wavelength.
        """
        _, exponent = np.frexp(np.abs(self.values).max())
        values = np.ldexp(self.values, -exponent) if abs(exponent) > 200 else self.values
        return values / self.wavelengths if is_photons else values


def spectrum_xy(nm: Floats, power: Floats) -> Floats:
    """The CIE 1931 x, y of a spectrum in energy units, with its negative values taken as zero."""
    return np.nan_to_num(
        chromaticity(exact_white(nm, np.maximum(power, 0), observer_table("1931")))
    )
