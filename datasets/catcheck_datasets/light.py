"""A light, which is a spectrum or a white alone, and the lights that have a name or a formula."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from catcheck_datasets import temperature
from catcheck_datasets.arrays import Floats
from catcheck_datasets.cache import cached_arrays
from catcheck_datasets.colorimetry import chromaticity, exact_white
from catcheck_datasets.colour_science import spectral_data, versioned
from catcheck_datasets.observers import observer_table
from catcheck_datasets.published import table_1
from catcheck_datasets.temperature import cct_and_duv
from catcheck_datasets.whites import PCS_WHITE, SAME_FAMILY


@dataclass(frozen=True, eq=False)
class Light:
    """An illuminant: a relative spectral power distribution, or a white with no spectrum."""

    name: str
    wavelengths: Floats = field(default_factory=lambda: np.empty(0))  # nm, rising
    power: Floats = field(default_factory=lambda: np.empty(0))  # relative, none negative
    white: tuple[float, ...] | None = None  # XYZ of a white alone, at any scale
    printed_white: tuple[float, ...] | None = None  # from the paper's Table 1
    cct: float | None = None  # where it is known without computing the white
    source: str = ""
    cut: str = ""  # for a white of a grid that was cut to the real whites, a phrase that says so

    @property
    def has_spectrum(self) -> bool:
        return len(self.power) > 0


LEDS = tuple(f"LED-{name}" for name in ("B1", "B2", "B3", "B4", "B5", "BH1", "RGB1", "V1", "V2"))
TABULATED = (
    *("A", "B", "C", "D50", "D55", "D65", "D75", "E", "ID50", "ID65"),
    *(f"F{number}" for number in range(1, 13)),
    *(f"FL3.{number}" for number in range(1, 16)),
    *(f"HP{number}" for number in range(1, 6)),
    *LEDS,
)
ALIASES = {f"FL{number}": f"F{number}" for number in range(1, 13)}

ICC_D50 = Light("icc-d50", white=PCS_WHITE.numbers, source="ICC.1, the connection space's white")

FORMULAE = {
    "planck": (temperature.planck, temperature.PLANCK_RANGE, "Planck's law, c2 = 1.4388e-2 m K"),
    "daylight": (temperature.daylight, temperature.DAYLIGHT_RANGE, "CIE 15 daylight formula"),
}


def formula_name(kind: str, kelvin: float) -> str:
    """The name of a light by formula, such as "planck:2700"."""
    return f"{kind}:{kelvin:.12g}"


def formula_lights(kind: str, kelvins: Sequence[float], names: Sequence[str] = ()) -> list[Light]:
    """A light for each temperature in kelvin, by the formula `kind`: "planck" or "daylight"."""
    names = names or [formula_name(kind, kelvin) for kelvin in kelvins]
    formula, _, source = FORMULAE[kind]
    wavelengths, powers = formula(np.array(kelvins, dtype=float))
    return [
        Light(name, wavelengths, power, cct=kelvin, source=source)
        for name, kelvin, power in zip(names, kelvins, powers, strict=True)
    ]


def _tabulate() -> dict[str, Floats]:
    """The CIE illuminants' spectra from colour-science, and under "cct" their temperatures."""
    spectra = spectral_data("illuminants.sds", "DATA_ILLUMINANTS_CIE")
    spectra = {ALIASES.get(name, name): table for name, table in spectra.items()}
    tables = {name: spectra[name] for name in TABULATED}
    nm, *functions = observer_table("1931")
    powers = (np.interp(nm, table[0], table[1], left=0, right=0) for table in tables.values())
    whites = np.array([np.dot(functions, power) for power in powers])
    return {**tables, "cct": cct_and_duv(whites)[:, 0]}


@functools.cache
def named_lights() -> dict[str, Light]:
    """Every light that has a name: Li et al.'s in their order, the other CIE lights, `icc-d50`."""
    tables = cached_arrays("lights", versioned(" ".join(TABULATED)), _tabulate)
    source = "CIE table, from colour-science"
    tabulated = {
        name: Light(name, tables[name][0], tables[name][1], cct=float(cct), source=source)
        for name, cct in zip(TABULATED, tables["cct"], strict=True)
    }
    lights = {}
    for name, (*white, cct) in table_1().items():
        kind = "planck" if name.startswith("P") else "daylight"
        light = tabulated.pop(name, None) or formula_lights(kind, [cct])[0]
        lights[name] = replace(light, name=name, printed_white=tuple(white))
    return {**lights, **tabulated, ICC_D50.name: ICC_D50}


def illuminant_whites(observer: str) -> dict[str, Floats]:
    """The x, y of each tabulated CIE illuminant for an observer, by the illuminant's name."""
    table, lights = observer_table(observer), (named_lights()[name] for name in TABULATED)
    return {
        each.name: chromaticity(exact_white(each.wavelengths, each.power, table)) for each in lights
    }


def illuminant_with_white(xyz: Floats, observer: str) -> str:
    """The name of the CIE illuminant that has this white, or a rounding of it. Empty if none."""
    whites = illuminant_whites(observer).items()
    alike = (name for name, xy in whites if abs(xy - chromaticity(xyz)).max() < SAME_FAMILY)
    return next(alike, "")


def light_sets() -> dict[str, tuple[str, ...]]:
    """The names of the lights in each named set."""
    return {"paper": tuple(table_1()), "cie": TABULATED, "led": LEDS}
