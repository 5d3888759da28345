"""What `adapt` returns, with its tables and what it computes only when asked."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypedDict

import numpy as np
from numpy.typing import NDArray

from catcheck.analysis.adapt.appearance import Appearance, appearance_in
from catcheck.analysis.record import Record, json_ready
from catcheck.arguments.ends import End
from catcheck.geometry import spaces
from catcheck.model.checks.models import CAM16_CHECK, CIECAM02_CHECK
from catcheck.model.conditions import Conditions
from catcheck.study.advice import Advice
from catcheck.text.tables import Column, Table, coordinates
from catcheck.text.wording import format_signed, plural
from catcheck_datasets.arrays import Flags, Floats


class Repair(TypedDict):
    """What setting negative cone responses to zero did."""

    before: dict[str, Floats]  # the stages that it changes
    moved: Floats  # the distance in XYZ
    delta_E: dict[str, Floats]
    invertible: Flags


@dataclass(frozen=True, eq=False)
class Adaptation(Record):
    """What `adapt` returns: arrays shaped like the input, with white at Y = 100.

    With `repair`, `XYZ`, `xy`, `hpe` and `achromatic` are the repaired ones, and `repair` holds
    what they were before. `negative` marks the stages that went negative before any repair.
    `input_RGB` and `RGB` are there for ends that are RGB spaces, and have white at 1.
    """

    input: Floats
    sensor: Floats
    adapted_sensor: Floats
    XYZ: Floats
    xy: Floats
    hpe: Floats
    achromatic: Floats
    negative: dict[str, Flags]
    repair: Repair | None
    whites: str
    degree: float
    transform: Floats | None  # from one end to the other, if it is linear
    notes: list[str]
    input_RGB: Floats | None
    RGB: Floats | None
    names: list[str] | None  # of a set's colours
    output: str | None
    responses: dict[str, Floats]  # of each check that was asked for
    _advice: Advice | None
    _is_scale_known: bool
    _ends: tuple[End, End]
    _conditions: Conditions
    _surround: str

    @functools.cached_property
    def description(self) -> dict[str, dict[str, Floats]]:
        """For the `input` and the `adapted` colour, each under its own white: `Lab`, `LCh`, `Luv`,
        `dominant_wavelength` or else `complementary_wavelength`, and `purity`.

        It is empty for a set whose scale is not known, and so is `appearance`.
        """
        if not self._is_scale_known:
            return {}
        return {
            "input": spaces.describe(self.input, self._conditions.white, self._conditions.observer),
            "adapted": spaces.describe(
                self.XYZ, self._conditions.reference, self._conditions.observer
            ),
        }

    @functools.cached_property
    def appearance(self) -> dict[str, Appearance]:
        """For `ciecam02` and `cam16`: the input's `J`, `C` and `h`, and what is `undefined`."""
        return {
            model.name: appearance_in(model, self.input, self._conditions, self._surround)
            for model in (CIECAM02_CHECK, CAM16_CHECK)
            if self._is_scale_known
        }

    def to_dict(self) -> dict[str, Any]:
        lazy = {"description": self.description, "appearance": self.appearance}
        return super().to_dict() | json_ready(lazy)

    def _answer(self) -> str:
        count = self.input.size // 3
        stages = {stage: int(np.sum(flags)) for stage, flags in self.negative.items()}
        if count == 1:
            given, adapted = _typed(self.input, self.input_RGB), _typed(self.XYZ, self.RGB)
            if self.input_RGB is None and self.RGB is None:
                adapted = adapted.removeprefix("XYZ ")
            opening = f"{given} becomes {adapted}."
            negative = [stage for stage, number in stages.items() if number]
        else:
            opening = f"{plural(count, 'colour')} adapted."
            negative = [f"{stage} ({number:,})" for stage, number in stages.items() if number]
        when = " before the repair" if self.repair else ""
        return f"{opening} Negative{when} at {', '.join(negative) or 'no stage'}."

    def _cautions(self) -> list[str]:
        count = np.count_nonzero(~np.isfinite(self.XYZ).all(axis=-1))
        return [f"The result is not finite for {plural(int(count), 'colour')}."] if count else []

    def _table(self) -> Table:
        columns = [
            *coordinates("XYZ", "z.2f", "X, Y, Z"),
            *coordinates([f"adapted_{axis}" for axis in "XYZ"], _signed(2), "adapted"),
            *coordinates([f"hpe_{axis}" for axis in "RGB"], _signed(2), "its cone responses (HPE)"),
            Column("negative_XYZ", heading="XYZ negative"),
            Column("negative_hpe", heading="HPE negative"),
        ]
        if self.RGB is not None:
            columns += coordinates([f"adapted_{axis}" for axis in "RGB"], _signed(4), "R, G, B")
            columns.append(Column("negative_RGB", heading="RGB negative"))
        if self.names is not None:
            columns.insert(0, Column("name"))
        values = self._tidy().select(column.key for column in columns).values
        notes = [f"The degree of adaptation is {self.degree:g}."]
        if self._is_scale_known:
            notes.insert(0, "White is at Y = 100.")
        return Table(columns, values, notes=notes + self.notes)

    def _tidy(self) -> Table:
        stages = [
            ("", "XYZ", self.input),
            ("adapted_", "XYZ", self.XYZ),
            ("adapted_", "xy", self.xy),
            ("sensor_", "RGB", self.sensor),
            ("adapted_sensor_", "RGB", self.adapted_sensor),
            ("hpe_", "RGB", self.hpe),
            ("", "RGB", self.input_RGB),
            ("adapted_", "RGB", self.RGB),
        ]
        numbers = {
            prefix + axis: stage.reshape(-1, len(axes))[:, place]
            for prefix, axes, stage in stages
            if stage is not None
            for place, axis in enumerate(axes)
        }
        numbers["achromatic"] = np.ravel(self.achromatic)
        flags = {f"negative_{stage}": np.ravel(each) for stage, each in self.negative.items()}
        names = {} if self.names is None else {"name": self.names}
        columns = [*map(Column, names), *(Column(key, "g") for key in numbers), *map(Column, flags)]
        return Table(columns, [*names.values(), *numbers.values(), *flags.values()])


def _signed(digits: int) -> Callable[[float], str]:
    return functools.partial(format_signed, digits=digits)


def _typed(xyz: Floats, rgb: Floats | None) -> str:
    space, values, digits = ("XYZ", xyz, 2) if rgb is None else ("RGB", rgb, 4)
    numbers = ("undefined" if np.isnan(v) else format_signed(v, digits) for v in values.ravel())
    return f"{space} {', '.join(numbers)}"


def ends_of(found: Adaptation) -> tuple[End, End]:
    """What the display needs beyond the public attributes."""
    return found._ends


def chart_columns(found: Adaptation) -> dict[str, NDArray[Any]]:
    """The columns of the CSV file. `negative` is about the adapted values beside it."""
    count = found.input.size // 3
    columns: dict[str, NDArray[Any]] = {
        "name": np.array(found.names or [str(k + 1) for k in range(count)], object)
    }
    columns |= zip("XYZ", found.input.reshape(-1, 3).T, strict=True)
    columns |= zip(["adapted_X", "adapted_Y", "adapted_Z"], found.XYZ.reshape(-1, 3).T, strict=True)
    negative = found.negative["XYZ"] | found.negative.get("RGB", False)
    columns["negative"] = np.ravel(negative).astype(object)
    if found.RGB is not None:
        keys = ["adapted_R", "adapted_G", "adapted_B"]
        columns |= zip(keys, found.RGB.reshape(-1, 3).T, strict=True)
    return columns
