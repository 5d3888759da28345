"""`catcheck.spectrum_locus`: the single wavelengths and their mixtures, in xy, u′v′ and CIELAB.

These are the boundaries in Kang, Computational Color Technology, chapter 5.
"""

from dataclasses import dataclass, replace

import numpy as np

from catcheck.analysis.record import Record
from catcheck.arguments.lights import LightLike, resolve_light
from catcheck.arguments.sampling import make_grid
from catcheck.geometry.spaces import convert
from catcheck.text.summary import Summary
from catcheck.text.tables import Column, Table, coordinates
from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import InputError

_ROW_STEP = 20  # between the wavelengths that a short summary shows


@dataclass(frozen=True, eq=False)
class SpectrumLocus(Record):
    """What `spectrum_locus` returns: the coordinates of single wavelengths and of their mixtures.

    `to_pandas` has a row for each wavelength.

    Attributes
    ----------
    name
        The name of the light whose white CIELAB is relative to.
    observer
        The name of the observer.
    wavelengths
        The wavelengths in nm, of shape (n,).
    xy
        Their chromaticities x and y, of shape (n, 2).
    uv
        Their chromaticities u′ and v′, of shape (n, 2).
    Lab
        Their CIELAB, of shape (n, 3).
    mixtures
        The two wavelengths of each mixture in nm, of shape (m, 2).
    mixtures_Lab
        The CIELAB of each mixture, of shape (m, 3).
    """

    name: str
    observer: str
    wavelengths: Floats
    xy: Floats
    uv: Floats
    Lab: Floats
    mixtures: Floats
    mixtures_Lab: Floats

    def _answer(self) -> str:
        return (
            f"The spectrum locus of the {self.observer} observer, from {self.wavelengths[0]:g} to "
            f"{self.wavelengths[-1]:g} nm, with CIELAB under {self.name}."
        )

    def _summary(self, details: bool = False) -> Summary:
        table = self._tidy()
        if not details:
            note = f"Every {_ROW_STEP}th wavelength; --details and to_pandas() have them all."
            table = replace(table.rows(slice(None, None, _ROW_STEP)), notes=[note])
        mixtures = f"--json and to_dict() add {len(self.mixtures):,} mixtures of two wavelengths."
        return Summary(self._answer(), tables=[table], notes=[mixtures])

    def _tidy(self) -> Table:
        columns = [
            Column("wavelength", "g", "nm"),
            *coordinates("xy", "z.4f", "x, y"),
            *coordinates(("u'", "v'"), "z.4f", "u′, v′"),
            *coordinates("Lab", "z.1f", "L*, a*, b*"),
        ]
        return Table(columns, [self.wavelengths, *self.xy.T, *self.uv.T, *self.Lab.T])


def spectrum_locus(illuminant: LightLike = "D65", *, observer: str | int = "1931") -> SpectrumLocus:
    """The locus in xy, u′v′ and CIELAB, and the mixtures that fill CIELAB's magenta hollow.

    A stimulus is the colour-matching functions' own value against a white with Y = 1. A mixture is
    the mean of two, taken every 5 nm from 380 to 780 nm.

    Parameters
    ----------
    illuminant
        The light whose white CIELAB is relative to.
    observer
        As for `run`.

    Returns
    -------
    SpectrumLocus
        The coordinates of each wavelength, and the CIELAB of each mixture.

    Examples
    --------
    >>> locus = catcheck.spectrum_locus()
    >>> locus.xy[locus.wavelengths == 520].round(4).tolist()
    [[0.0743, 0.8338]]
    """
    grid = make_grid(observer)
    light = resolve_light(illuminant, "light")
    white = grid.white(grid.keeping_white(light))
    nm, xyz = grid.table[0], 100 * grid.table[1:].T
    if not white.all():
        raise InputError(f"The white of '{light.name}' has X or Z = 0, so it has no CIELAB.")
    chosen = np.flatnonzero((nm % 5 == 0) & (nm >= 380) & (nm <= 780))
    pairs = chosen[np.transpose(np.triu_indices(len(chosen), 1))]
    return SpectrumLocus(
        name=light.name,
        observer=grid.observer,
        wavelengths=nm,
        xy=convert(xyz, white, "xyY")[:, :2],
        uv=convert(xyz, white, "uv")[:, :2],
        Lab=convert(xyz, white, "Lab"),
        mixtures=nm[pairs],
        mixtures_Lab=convert(xyz[pairs].mean(axis=1), white, "Lab"),
    )
