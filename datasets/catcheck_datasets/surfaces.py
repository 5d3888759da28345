"""Real surface colours, from colour-science. XYZ has white at Y = 1.

Computed values are rounded, because their last bits differ by CPU and would make another plan.
"""

from typing import Any, NamedTuple

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.colour_science import cached_tables


class NamedColours(NamedTuple):
    """Colours with a name each, and a row of XYZ each."""

    names: list[str]
    xyz: Floats


class NamedReflectances(NamedTuple):
    """Surfaces with a name each, and a reflectance spectrum each."""

    names: list[str]
    wavelengths: Floats  # nm, rising
    values: Floats  # (surfaces, wavelengths), with 1 for a perfect white


def pointer() -> NamedColours:
    """Pointer's (1980) 576 most saturated real surface colours: XYZ under C, white at Y = 1."""

    def tabulate(colour: Any) -> dict[str, Floats]:
        lch = colour.models.DATA_POINTER_GAMUT_VOLUME
        xyz = colour.Lab_to_XYZ(
            colour.LCHab_to_Lab(lch), colour.models.CCS_ILLUMINANT_POINTER_GAMUT
        )
        names = ["L* {:g} C* {:g} h {:g}".format(*row) for row in lch]
        return {"names": np.array(names), "xyz": xyz.round(11)}

    tables = cached_tables("pointer", "named, rounded", tabulate)
    return NamedColours(tables["names"].tolist(), tables["xyz"])


def munsell() -> NamedColours:
    """The 2,734 real colours of the Munsell renotation, as XYZ under C.

    Y is the tabulated one divided by 100, so that white is at about 1.
    """

    def tabulate(colour: Any) -> dict[str, Floats]:
        notations, xyy = zip(*colour.MUNSELL_COLOURS["real"], strict=True)
        names = ["{} {:g}/{:g}".format(*notation) for notation in notations]
        return {"names": np.array(names), "xyz": (colour.xyY_to_XYZ(xyy) / 100).round(11)}

    tables = cached_tables("munsell", "named, rounded", tabulate)
    return NamedColours(tables["names"].tolist(), tables["xyz"])


def colour_evaluation_samples() -> NamedReflectances:
    """The reflectances of the 99 samples of CIE 224:2017 and IES TM-30, at 1 nm."""

    def tabulate(colour: Any) -> dict[str, Floats]:
        samples = colour.quality.cfi2017.load_TCS_CIE2017(colour.SpectralShape(380, 780, 1))
        return {"nm": samples.wavelengths, "values": samples.values.T}

    tables = cached_tables("ces", "1 nm", tabulate)
    names = [f"CES{number:02}" for number in range(1, len(tables["values"]) + 1)]
    return NamedReflectances(names, tables["nm"], tables["values"])


def colorchecker() -> NamedReflectances:
    """The 24 patches of the ColorChecker, as BabelColor averaged them."""

    def tabulate(colour: Any) -> dict[str, Floats]:
        patches = colour.SDS_COLOURCHECKERS["BabelColor Average"]
        return {
            "names": np.array(list(patches)),
            "nm": next(iter(patches.values())).wavelengths,
            "values": np.array([patch.values for patch in patches.values()]),
        }

    tables = cached_tables("colorchecker", "BabelColor Average", tabulate)
    return NamedReflectances(tables["names"].tolist(), tables["nm"], tables["values"])
