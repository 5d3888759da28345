"""What `catcheck.adapt` returns: colours at each stage of an adaptation."""

import dataclasses
import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypedDict

import numpy as np
from numpy.typing import NDArray

from catcheck.analysis.record import Record, json_ready
from catcheck.arguments.ends import End
from catcheck.geometry import spaces
from catcheck.model.checks.builtin import (
    CAM16_CHECK,
    CIECAM02_CHECK,
    N_BB,
    ModelCheck,
    achromatic_response,
    compressed,
)
from catcheck.model.conditions import Conditions
from catcheck.model.transforms.linear import VonKries
from catcheck.study.advice import Advice
from catcheck.text.tables import Column, Table, coordinates
from catcheck.text.wording import format_signed, plural
from catcheck_datasets.arrays import Flags, Floats
from catcheck_datasets.colorimetry import SURROUNDS, degree_from
from catcheck_datasets.matrices import MATRICES

# A colour's lightness, chroma and hue in the standard CIECAM02 (CIE 159:2004) and CAM16.
#
# The two models differ only in the responses that they compress, which their checks give.

_BACKGROUND = 0.2  # n: its Y, with white at 1
_IMPACTS = {"average": 0.69, "dim": 0.59, "dark": 0.525}  # each surround's c. Its N_c equals its F
# A grey's three responses differ by up to this share, since HPE's first row adds up to 1.00001.
_NEUTRAL_SPREAD = 1.1e-5


class Appearance(TypedDict):
    """A value that is undefined is NaN. A neutral colour has the hue 0."""

    J: Floats
    C: Floats
    h: Floats
    undefined: Any  # "", or which of lightness, chroma and the white is the cause
    degree: float


@np.errstate(all="ignore")
def appearance_in(
    model: ModelCheck, xyz: Floats, conditions: Conditions, surround: str
) -> Appearance:
    """For colours with white at Y = 100."""
    luminance = conditions.adapting_luminance
    if conditions.degree != 1:  # the standard models adapt either fully or by their own degree
        degree = degree_from(SURROUNDS[surround], luminance)
        conditions = dataclasses.replace(conditions, degree=degree)
    own = VonKries(model.own_matrix, MATRICES[model.own_matrix].array)
    cones, white = (
        model.responses(own, conditions, each) for each in (xyz / 100, conditions.white)
    )
    undefined: Any
    if (own.matrix @ conditions.white).min() <= 0:
        undefined = np.full(xyz.shape[:-1], "white")
    elif (cones >= 0).all():  # which spares loading a kernel
        undefined = np.full(xyz.shape[:-1], "")[()]
    else:
        _, undefined = model.depth(cones, conditions)
    lightness, chroma, hue = _correlates(cones, white, luminance, surround)
    return {
        "J": np.where(np.isin(undefined, ("", "chroma")), lightness, np.nan),
        "C": np.where(undefined == "", chroma, np.nan),
        "h": np.where(undefined == "white", np.nan, hue),
        "undefined": undefined,
        "degree": conditions.degree,
    }


def _correlates(
    cones: Floats, white: Floats, luminance: float, surround: str
) -> tuple[Floats, Floats, Floats]:
    """J, C and h, from the adapted responses of the colours and of the white."""
    relative = achromatic_response(cones, luminance) / achromatic_response(white, luminance)
    lightness = 100 * relative ** (_IMPACTS[surround] * (1.48 + _BACKGROUND**0.5))
    red, green, blue = compressed(cones, luminance)
    a, b = red - (12 * green - blue) / 11, (red + green - 2 * blue) / 9
    hue = np.arctan2(b, a)
    eccentricity = (np.cos(hue + 2) + 3.8) / 4
    induction = 50_000 / 13 * SURROUNDS[surround] * N_BB
    t = induction * eccentricity * np.hypot(a, b) / (red + green + 1.05 * blue + 0.305)
    chroma = t**0.9 * np.sqrt(lightness / 100) * (1.64 - 0.29**_BACKGROUND) ** 0.73
    is_neutral = np.ptp(cones, axis=-1) <= _NEUTRAL_SPREAD * np.abs(cones).max(axis=-1)
    return lightness, chroma, np.where(is_neutral, 0, np.degrees(hue) % 360)


# What `adapt` returns, with its tables and what it computes only when asked.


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
    _is_typed: bool  # whether a colour was given, as opposed to a set or none at all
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
