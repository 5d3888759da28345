"""A light: a spectrum, or a white alone."""

from dataclasses import dataclass, field

import numpy as np

from catcheck_datasets.arrays import Floats


@dataclass(frozen=True, eq=False)
class Light:
    name: str
    wavelengths: Floats = field(default_factory=lambda: np.empty(0))  # nm, rising
    power: Floats = field(default_factory=lambda: np.empty(0))  # relative, none negative
    white: tuple[float, ...] | None = None  # XYZ of a white alone, at any scale
    printed_white: tuple[float, ...] | None = None  # from the paper's Table 1
    cct: float | None = None  # where it is known without asking colour-science
    source: str = ""

    @property
    def has_spectrum(self) -> bool:
        return len(self.power) > 0
