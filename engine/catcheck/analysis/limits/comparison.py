"""`Solids`: the solids of several lights, or adapted ones, side by side."""

import json
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from catcheck.analysis.limits import files
from catcheck.analysis.limits.solid import SLACK, Solid
from catcheck.analysis.record import json_ready
from catcheck.geometry.spaces import UCS
from catcheck.text.summary import Summarised, Summary
from catcheck.text.tables import Column, Table
from catcheck.text.wording import abridged, format_numbers, format_signed

_OFF_WHITE = 0.1  # in X, Y or Z, with white at Y = 100: more than a matrix's rounding explains


@dataclass(frozen=True, eq=False)
class Solids(Summarised):
    """What `limits` returns for several lights, or with a reference or a matrix.

    `to_pandas` has a row for each vertex of each section of each solid.

    Attributes
    ----------
    solids
        A list with a `Solid` for each light, in the order given.
    """

    solids: list[Solid]
    _standard: Solid  # volumes are relative to it: the reference's own solid, or else the first

    def to_dict(self) -> dict[str, Any]:
        """Return the dict that `catcheck limits --json` prints."""
        return {"solids": [each.to_dict() | json_ready(self._facts(each)) for each in self.solids]}

    @property
    def _volumes(self) -> dict[str, str]:
        """The spaces in which volumes are compared, by the volumes' keys."""
        return {"lab_volume": "CIELAB"} | (
            {"ucs_volume": UCS} if self._standard.space == UCS else {}
        )

    def _facts(self, solid: Solid) -> dict[str, Any]:
        """What a solid's JSON gains here. A ratio to a flat or undefined volume is NaN."""
        matrix, reference = solid._adapted or (None, None)
        ratios = {
            f"relative_{key}": getattr(solid, key) / (getattr(self._standard, key) or math.nan)
            for key in self._volumes
        }
        flags = {key: getattr(solid, key) for key in ("has_imaginary", "has_negative", "lowest")}
        names = {"reference": reference, "matrix": matrix, "relative_to": self._standard.name}
        return names | ratios | flags

    def _answer(self) -> str:
        first, *others = self.solids
        if not others:
            return f"The solid of {first._label} has a volume of {first.lab_volume:,.0f} in CIELAB."
        smallest, *_, largest = sorted(self.solids, key=lambda solid: solid.lab_volume)
        return (
            f"Of {len(self.solids)} solids, {first._adapted or 'each under its own white'}, that "
            f"of {largest.name} is the largest in CIELAB, and that of {smallest.name} the smallest."
        )

    def _cautions(self) -> list[str]:
        cautions = []
        if negative := [each.name for each in self.solids if each.has_negative]:
            cautions.append(
                f"Adaptation gives some colours a negative X, Y or Z, for {abridged(negative)}. "
                "The volume in CIELAB includes them, on its linear segment."
            )
        if undefined := [each.name for each in self.solids if each._leaves_cam16]:
            cautions.append(
                f"CAM16 is undefined for some adapted colours of {abridged(undefined)}, so a "
                "vertex or volume that needs them has no value. With -m cat16, all have one."
            )
        first = self.solids[0]  # only a finished matrix can miss the white, and it takes one light
        if np.abs((reached := 100 * first._weights.sum(axis=0)) - first.white).max() > _OFF_WHITE:
            cautions.append(
                f"The matrix takes the light's white to {format_numbers(reached, 2)}, but L* and "
                f"the volumes are relative to {format_numbers(first.white, 2)}."
            )
        return cautions

    def _summary(self, details: bool = False) -> Summary:
        tables = [self._comparison()]
        if details:
            for solid in self.solids:
                (sections,) = solid._summary(details).tables
                assert isinstance(sections, Table)
                tables.append(replace(sections, title=f"Sections of {solid.name}", notes=[]))
        whose = (
            "the first solid" if self._standard is self.solids[0] else "the reference's own solid"
        )
        conditions = [
            f"Volumes are within 0.1%, for the {self._standard.observer} observer. Percentages are "
            f"of {whose}, that of {self._standard.name}."
        ]
        return Summary(
            self._answer(), conditions=conditions, tables=tables, cautions=self._cautions()
        )

    def _comparison(self) -> Table:
        """A row for each light: its volumes, and whether its solid has left the real colours."""
        columns = [Column("name", heading="light")]
        for key, space in self._volumes.items():
            columns.append(Column(key, ",.0f", space, missing="undefined"))
            columns.append(Column(f"relative_{key}", ".1%", "relative"))
        columns += [Column("has_imaginary", heading="imaginary"), Column("negative")]
        rows = [
            {key: getattr(solid, key) for key in ("name", *self._volumes)}
            | self._facts(solid)
            | {"negative": _negative_values(solid)}
            for solid in self.solids
        ]
        note = (
            "Imaginary: part of the solid has left the real colours. Negative: its least X, Y or "
            "Z, with white at Y = 100. --json, -o and to_pandas() give the sections."
        )
        return Table.from_rows(columns, rows, notes=[note])

    def _tidy(self) -> Table:
        tables = [solid._tidy() for solid in self.solids]
        names = np.array([solid.name for solid in self.solids], object)
        values = map(np.concatenate, zip(*(table.values for table in tables), strict=True))
        lights = np.repeat(names, [len(table) for table in tables])
        return Table([Column("illuminant"), *tables[0].columns], [lights, *values])

    def _file_text(self, suffix: str) -> Iterable[str]:
        """The text of a file: all vertices for ".csv", the one solid's mesh for ".ply", or JSON."""
        if suffix == ".csv":
            return files.sections_csv(self._tidy())
        if suffix == ".ply":
            return self.solids[0]._file_text(suffix)
        return json.dumps(self.to_dict(), allow_nan=False)


def _negative_values(solid: Solid) -> str:
    """Those of a solid's least X, Y and Z that are negative, as in "Y -0.02, Z -1.50", or "no"."""
    pairs = zip("XYZ", solid.lowest.tolist(), strict=True)
    return ", ".join(f"{k} {format_signed(low, 2)}" for k, low in pairs if low < -SLACK) or "no"
