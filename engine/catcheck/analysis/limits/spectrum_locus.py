"""`catcheck.spectrum_locus`: the boundaries in Kang, Computational Color Technology, chapter 5."""

from dataclasses import dataclass

import numpy as np

from catcheck.analysis.record import Record
from catcheck.arguments.lights import LightLike, resolve_light
from catcheck.arguments.sampling import make_grid
from catcheck.geometry.spaces import convert
from catcheck.text.tables import Column, Table
from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import InputError


@dataclass(frozen=True, eq=False)
class SpectrumLocus(Record):
    """What `spectrum_locus` returns.

    `xy`, `uv` and `Lab` have a row for each of the `wavelengths`; `mixtures_Lab` has one for each
    pair of wavelengths in `mixtures`.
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

    def _table(self) -> Table:
        tidy = self._tidy()
        values = [each[::20] for each in tidy.values]
        return Table(tidy.columns, values, notes=["to_pandas() has every wavelength."])

    def _tidy(self) -> Table:
        columns = [
            Column("wavelength", "g", "nm"),
            *(Column(axis, "z.4f") for axis in ("x", "y", "u'", "v'")),
            *(Column(axis, "z.1f", f"{axis}*") for axis in "Lab"),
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
