"""`catcheck.lights`: what a LIGHT argument stands for."""

from collections.abc import Sequence
from typing import Any, TypedDict

import numpy as np

from catcheck.arguments.lights import LightsLike, resolve_lights
from catcheck.arguments.sampling import make_grid
from catcheck.text.summary import Summarised
from catcheck.text.tables import Column, Table
from catcheck.text.wording import abridged, plural
from catcheck_datasets.arrays import Floats
from catcheck_datasets.colorimetry import chromaticity
from catcheck_datasets.light import Light, named_lights
from catcheck_datasets.temperature import cct_and_duv


class LightDescription(TypedDict):
    name: str
    x: float
    y: float
    cct: float | None
    duv: float | None
    range: list[float] | None
    step: list[float] | None
    source: str


# Where a light's white lies. Every table of lights has these.
WHITE_COLUMNS = (
    Column("x", ".4f"),
    Column("y", ".4f"),
    Column("cct", ",.0f", "CCT (K)"),
    Column("duv", "+z.4f", "Duv"),
)


class Lights(Summarised, list[LightDescription]):
    """What `lights` returns: a list of dicts."""

    def to_dict(self) -> dict[str, Any]:
        return {"lights": list(self)}

    def _answer(self) -> str:
        names = [
            each["name"] + (f" ({each['cct']:,.0f} K)" if each["cct"] else "") for each in self
        ]
        return f"{plural(len(self), 'light')}: {abridged(names) or 'none'}."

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
        Each has the light's `name`; `x`, `y`, `cct` and `duv` for the 1931 observer; `range` and
        `step` in nm, each as [least, most]; and its `source`. What a light lacks is None.

    Examples
    --------
    >>> (light,) = catcheck.lights("A")
    >>> round(light["x"], 4), round(light["y"], 4), round(light["cct"])
    (0.4476, 0.4074, 2856)
    """
    given = list(named_lights()) if illuminants is None else illuminants
    return describe_lights(resolve_lights(given))


def describe_lights(found: Sequence[Light]) -> Lights:
    whites = make_grid().true_whites(found)
    return Lights(map(_describe, found, whites, cct_and_duv(whites)))


def _describe(light: Light, white: Floats, temperature: Floats) -> LightDescription:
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
    return [round(float(values.min()), 6), round(float(values.max()), 6)] if len(values) else None
