"""`catcheck.lights`: the white, the colour temperature and the source of each of some lights."""

from collections.abc import Sequence
from typing import Any, TypedDict

import numpy as np

from catcheck.arguments.lights import LightsLike, resolve_lights
from catcheck.arguments.sampling import make_grid
from catcheck.text.summary import Summarised, Summary
from catcheck.text.tables import Column, Table
from catcheck.text.wording import plural
from catcheck_datasets.arrays import Floats
from catcheck_datasets.colorimetry import chromaticity
from catcheck_datasets.light import Light, named_lights
from catcheck_datasets.temperature import cct_and_duv

_MAXIMUM_WITH_SOURCES = 20  # a summary of more lights than this leaves their sources out

# Where a light's white lies. Every table of lights has these.
WHITE_COLUMNS = (
    Column("x", ".4f"),
    Column("y", ".4f"),
    Column("cct", ",.0f", "CCT (K)"),
    Column("duv", "+z.4f", "Duv"),
)


class LightDescription(TypedDict):
    """One light, for the 1931 observer. A value that the light lacks is None."""

    name: str
    x: float
    y: float
    cct: float | None  # correlated colour temperature, in kelvin
    duv: float | None  # signed distance from the Planckian locus
    range: list[float] | None  # its first and last wavelength, in nm
    step: list[float] | None  # the least and the largest gap between wavelengths, in nm
    source: str


class Lights(Summarised, list[LightDescription]):
    """What `lights` returns: a list with a dict for each light, which also shows as a table."""

    def to_dict(self) -> dict[str, Any]:
        """The object that `catcheck lights --json` prints."""
        return {"lights": list(self)}

    def _answer(self) -> str:
        kelvins = [light["cct"] for light in self if light["cct"] is not None]
        if len(self) != 1:
            span = f", from {min(kelvins):,.0f} to {max(kelvins):,.0f} K" if kelvins else ""
            return f"{plural(len(self), 'light')}{span}."
        (light,) = self
        cct = f"a CCT of {kelvins[0]:,.0f} K" if kelvins else "no CCT"
        return f"{light['name']} has x, y = {light['x']:.4f}, {light['y']:.4f}, and {cct}."

    def _summary(self, details: bool = False) -> Summary:
        columns = [Column("name")]
        if any(light["range"] for light in self):
            columns += [Column(key, _format_span, f"{key} (nm)") for key in ("range", "step")]
        columns += WHITE_COLUMNS
        notes = []
        if details or len(self) <= _MAXIMUM_WITH_SOURCES:
            columns.append(Column("source"))
        else:
            notes.append("--details and to_pandas() say where each comes from.")
        return Summary(self._answer(), tables=[Table.from_rows(columns, self, notes=notes)])

    def _tidy(self) -> Table:
        columns = [
            Column("name"),
            *WHITE_COLUMNS,
            Column("first_nm", "g", "range (nm)"),
            Column("last_nm", "g", joined="–{}"),
            Column("least_step_nm", ".4g", "least step"),
            Column("most_step_nm", ".4g", "largest step"),
            Column("source"),
        ]
        ends = [column.key for column in columns if column.key.endswith("_nm")]
        rows = []
        for each in self:
            values = [*(each["range"] or (None, None)), *(each["step"] or (None, None))]
            rows.append({**each, **dict(zip(ends, values, strict=True))})
        return Table.from_rows(columns, rows)


def lights(illuminants: LightsLike | None = None) -> Lights:
    """Describe some lights: to see what a name stands for, or that a file was read rightly.

    Parameters
    ----------
    illuminants
        One light or many, in any form that `run` takes. By default, all that have a name.

    Returns
    -------
    list of dict
        A dict for each light, with its `name` and its `source`. `x`, `y`, `cct` (in kelvin) and
        `duv` are for the 1931 observer. `range` and `step` describe the spectrum's wavelengths in
        nm, each as [least, most]. A value that the light lacks is None.

    Examples
    --------
    >>> (light,) = catcheck.lights("A")
    >>> round(light["x"], 4), round(light["y"], 4), round(light["cct"])
    (0.4476, 0.4074, 2856)
    """
    given = list(named_lights()) if illuminants is None else illuminants
    return describe_lights(resolve_lights(given))


def describe_lights(resolved: Sequence[Light]) -> Lights:
    """Describe lights that are already resolved, as `lights` does those that a user names."""
    whites = make_grid().true_whites(resolved)
    return Lights(map(_describe, resolved, whites, cct_and_duv(whites)))


def _describe(light: Light, white: Floats, temperature: Floats) -> LightDescription:
    """Describe one light, given its white's XYZ and that white's CCT and Duv, which may be NaN."""
    cct, duv = (None if np.isnan(value) else float(value) for value in temperature)
    x, y = chromaticity(white).tolist()
    return {
        "name": light.name,
        "x": x,
        "y": y,
        "cct": light.cct or cct,
        "duv": duv,
        "range": _extremes(light.wavelengths),
        "step": _extremes(np.diff(light.wavelengths)),
        "source": light.source,
    }


def _extremes(values: Floats) -> list[float] | None:
    """The least and the largest of some values, to six decimals. None if there are no values."""
    return [round(float(values.min()), 6), round(float(values.max()), 6)] if len(values) else None


def _format_span(extremes: list[float]) -> str:
    """Two numbers as "380–780", or as one number if they read the same."""
    return "–".join(dict.fromkeys(f"{value:.4g}" for value in extremes))
