"""What `catcheck.adapt` returns, and the tables that show its colours at each stage."""

import functools
from dataclasses import dataclass
from typing import Any, TypedDict

import numpy as np
from numpy.typing import NDArray

from catcheck.analysis.adapt.appearance import Appearance, appearance_in
from catcheck.analysis.record import Record, json_ready
from catcheck.arguments.ends import End
from catcheck.geometry import spaces
from catcheck.geometry.matrices import apply
from catcheck.model.checks.builtin import CAM16_CHECK, CIECAM02_CHECK
from catcheck.model.conditions import Conditions
from catcheck.study.advice import Advice
from catcheck.study.descriptions import whites_sentence
from catcheck.text.summary import Summary, Text
from catcheck.text.tables import Column, Table, coordinates
from catcheck.text.wording import format_numbers, format_signed, plural
from catcheck_datasets.arrays import Flags, Floats

MAXIMUM_ROWS = 8  # of a table of colours, without details

_STAGE_TITLES = {
    "input_RGB": "linear R, G, B at the source",
    "input": "X, Y, Z under the source",
    "sensor": "the matrix's R, G, B",
    "adapted_sensor": "adapted R, G, B",
    "XYZ": "X, Y, Z under the target",
    "hpe": "cone responses (HPE)",
    "achromatic": "CIECAM02's A",
    "RGB": "linear R, G, B at the target",
}
_WHY_NO_APPEARANCE = {  # for each value of an appearance's `undefined`
    "": "",
    "lightness": "A is negative, so J is undefined, and C with it",
    "chroma": "the denominator of C is not positive",
    "lightness and chroma": "A is negative, and the denominator of C is not positive",
    "white": "the white has a response of 0 or less",
}
_MARK = "<- NEGATIVE"


class Repair(TypedDict):
    """What setting negative cone responses to zero did to each colour.

    `delta_E` has the distance by each formula. `invertible` is true where nothing was clipped.
    """

    before: dict[str, Floats]  # the stages that it changes
    moved: Floats  # the distance in XYZ
    delta_E: dict[str, Floats]
    invertible: Flags


@dataclass(frozen=True, eq=False)
class Adaptation(Record):
    """What `adapt` returns: the colours at each stage of the adaptation.

    The adapted colours are `XYZ`, or `RGB` if the target is an RGB space. Arrays have the input's
    shape, (..., 3), and white at Y = 100, unless their entry says otherwise. A stage that the
    transform does not have is NaN. After a repair, `XYZ`, `xy`, `hpe` and `achromatic` hold the
    repaired values. `to_pandas` has a row for each colour.

    Attributes
    ----------
    input
        The XYZ before adaptation.
    sensor
        The responses of the transform's own matrix, before adaptation.
    adapted_sensor
        Those responses after adaptation.
    XYZ
        The XYZ after adaptation.
    xy
        The chromaticity after adaptation, of shape (..., 2).
    hpe
        The Hunt-Pointer-Estévez cone responses after adaptation.
    achromatic
        CIECAM02's achromatic response A: one number for each colour.
    negative
        A dict by stage or check, such as "XYZ". Each entry has a flag for each colour, which is
        true if the colour is negative there before any repair.
    repair
        None unless a repair was asked for. It is then a dict of the stages `before` the repair, the
        distance `moved` in XYZ, `delta_E` by three formulae, and `invertible`, which is true where
        nothing was clipped.
    whites
        How the whites were found: "printed" in the paper's Table 1, or "computed".
    degree
        The degree of adaptation that was used.
    transform
        The whole adaptation as a 3 × 3 matrix, from the source's coordinates to the target's, or
        None if it is not linear. If one end is RGB, the XYZ at the other has white at Y = 1 too.
    notes
        A list of remarks on the result, as sentences.
    input_RGB
        The linear RGB before adaptation, with white at Y = 1. None unless the source is an RGB
        space.
    RGB
        The linear RGB after adaptation, with white at Y = 1. None unless the target is an RGB
        space.
    names
        The name of each colour if a set was adapted, or else None.
    output
        The path of the file that was written, or None.
    responses
        A dict of the responses to each check that was asked for, by the check's name.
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
    transform: Floats | None
    notes: list[str]
    input_RGB: Floats | None
    RGB: Floats | None
    names: list[str] | None
    output: str | None
    responses: dict[str, Floats]
    _advice: Advice | None
    _general_notes: list[str]  # the `notes` that are not about the achromatic response
    _is_white: bool  # whether no colour was given, so that the source's white stands in
    _is_scale_known: bool
    _ends: tuple[End, End]
    _conditions: Conditions
    _surround: str

    @functools.cached_property
    def description(self) -> dict[str, dict[str, Floats]]:
        """A dict of the coordinates of the "input" and "adapted" colours, under their own whites.

        Each has `Lab`, `LCh`, `Luv`, `dominant_wavelength` or else `complementary_wavelength` in
        nm, and `purity`. The dict is empty for a set whose scale is not known, and so is
        `appearance`.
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
        """A dict of the input's appearance in the models "ciecam02" and "cam16".

        Each has the lightness `J`, the chroma `C`, the hue angle `h` in degrees, and which
        correlate is `undefined`, if any.
        """
        return {
            model.name: appearance_in(model, self.input, self._conditions, self._surround)
            for model in (CIECAM02_CHECK, CAM16_CHECK)
            if self._is_scale_known
        }

    def to_dict(self) -> dict[str, Any]:
        """Return the dict that `catcheck adapt --json` prints."""
        lazy = {"description": self.description, "appearance": self.appearance}
        return super().to_dict() | json_ready(lazy)

    @property
    def _is_negative(self) -> Flags:
        """For each colour, in a flat array: whether its XYZ or RGB is negative before a repair."""
        return np.ravel(self.negative["XYZ"] | self.negative.get("RGB", False))

    def _answer(self) -> str:
        source, target = self._ends
        if self.input.ndim > 1:
            is_negative = self._is_negative
            where = "XYZ or RGB" if target.space else "XYZ"
            when = " before the repair" if self.repair else ""
            return (
                f"Of {plural(len(is_negative), 'colour')} adapted from {source.name} to "
                f"{target.name}, {plural(int(is_negative.sum()), 'is', 'are')} negative in "
                f"{where}{when}."
            )
        channels, values = ("XYZ", self.XYZ) if self.RGB is None else ("RGB", self.RGB)
        if self.negative[channels] and np.isfinite(values).all():
            numbers = ", ".join(format_signed(value, 4) for value in values)
        else:
            numbers = format_numbers(values)
        result = f"{', '.join(channels)} = {numbers}"
        if self._is_white:
            return f"This matrix takes the white to {result}."
        count = sum(map(bool, self.negative.values()))
        if not count:
            return f"The colour becomes {result}. No stage is negative."
        when = " after repair" if self.repair else ""
        return (
            f"The colour becomes {result}{when}. It is negative at {count} of "
            f"{len(self.negative)} stages."
        )

    def _cautions(self) -> list[str]:
        count = np.count_nonzero(~np.isfinite(self.XYZ).all(axis=-1))
        return [f"The result is not finite for {plural(int(count), 'colour')}."] if count else []

    def _summary(self, details: bool = False) -> Summary:
        """Many colours get a row each, one colour its stages, and the white only the matrix."""
        findings: list[str] = []
        notes: list[str] = []
        tables: list[Table | Text]
        cautions = [*self._cautions(), *self._general_notes]
        if self.input.ndim > 1:
            tables = [_colours_table(self, details)]
            if count := int(np.count_nonzero(self.negative["hpe"])):
                findings.append(f"A cone response (HPE) is negative for {plural(count, 'colour')}.")
        elif self._is_white:
            tables = [_matrix_text(self)]
        else:
            tables = [_stages_table(self)]
            if self.repair:
                tables.append(_repair_text(self, self.repair))
            if details:
                tables += [_description_table(self), _appearance_table(self)]
            tables.append(_matrix_text(self))
            cautions += self._appearance_cautions()
            if self._advice:
                notes += self._advice.sentences()
        if self.output:
            notes.append(f"Wrote {plural(self.input.size // 3, 'row')} to {self.output}")
        conditions = [f"Degree of adaptation: {self.degree:g}. {whites_sentence(self.whites)}"]
        conditions += self._relit_whites()
        return Summary(self._answer(), findings, conditions, tables, cautions, notes)

    def _relit_whites(self) -> list[str]:
        """A sentence for each RGB end under a named light, whose white is not R = G = B = 1."""
        whites = self._conditions.white, self._conditions.reference
        return [
            f"The white of {end.name}, at Y = 1, is R, G, B = "
            f"{format_numbers(apply(end.from_xyz, white))}."
            for end, white in zip(self._ends, whites, strict=True)
            if end.is_relit
        ]

    def _appearance_cautions(self) -> list[str]:
        """A sentence for each appearance correlate that is undefined for the single colour.

        They cover both the chosen transform and the standard CIECAM02 and CAM16.
        """
        cautions = []
        undefined = {model: str(each["undefined"]) for model, each in self.appearance.items()}
        if self.negative["achromatic"]:
            cautions.append("A is negative, so CIECAM02's lightness J is undefined.")
            if undefined.get("ciecam02") == "lightness":  # that would only say it again
                del undefined["ciecam02"]
        for model, part in undefined.items():
            if cause := _WHY_NO_APPEARANCE[part]:
                cautions.append(f"In the standard {model.upper()}, {cause}.")
        return cautions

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
            prefix + axis: stage.reshape(-1, len(axes))[:, index]
            for prefix, axes, stage in stages
            if stage is not None
            for index, axis in enumerate(axes)
        }
        numbers["achromatic"] = np.ravel(self.achromatic)
        flags = {f"negative_{stage}": np.ravel(each) for stage, each in self.negative.items()}
        names = {} if self.names is None else {"name": self.names}
        columns = [*map(Column, names), *(Column(key, "g") for key in numbers), *map(Column, flags)]
        return Table(columns, [*names.values(), *numbers.values(), *flags.values()])


def _colours_table(found: Adaptation, details: bool) -> Table:
    """A row for each colour, with the negative ones first. Without `details`, only a few."""
    is_negative = found._is_negative
    shown = np.argsort(~is_negative, kind="stable")[: None if details else MAXIMUM_ROWS]
    channels, values, digits = ("XYZ", found.XYZ, 2) if found.RGB is None else ("RGB", found.RGB, 4)
    inputs, results = found.input.reshape(-1, 3), values.reshape(-1, 3)
    rows = []
    for index in shown.tolist():
        adapted, mark = results[index], ""
        if not is_negative[index]:  # so a minus sign could only come from rounding
            adapted = np.where(np.abs(adapted) < 1e-9, 0.0, adapted)
        elif (adapted >= 0).all():  # the row does not show what is negative, so the mark says it
            mark = f"{_MARK} before the repair" if found.repair else f"{_MARK} in XYZ"
        else:
            mark = _MARK
        name = found.names[index] if found.names else str(index + 1)
        rows.append([name, *inputs[index].tolist(), *adapted.tolist(), mark])
    signed = functools.partial(format_signed, digits=digits)
    columns = [
        Column("name", heading="colour"),
        *coordinates("XYZ", "z.2f", "X, Y, Z"),
        *coordinates([f"adapted_{axis}" for axis in channels], signed, f"adapted {channels}"),
        Column("negative", heading=""),
    ]
    notes = []
    if len(shown) < len(inputs) and not found.output:
        notes.append(
            "Any negative ones come first. For all, use --details, -o FILE.csv or to_pandas()."
        )
    return Table.from_rows(columns, rows, notes=notes)


def _stages_table(found: Adaptation) -> Table:
    """One colour at each stage before any repair, and its responses in each further check."""
    before = found.repair["before"] if found.repair else {}
    stages = {stage: before.get(stage, getattr(found, stage)) for stage in _STAGE_TITLES}
    for check, responses in found.responses.items():
        if check != "xyz":  # that is the stage XYZ
            stages.setdefault(check, responses)
    rows = []
    for stage, values in stages.items():
        if values is not None:
            cells = [*np.atleast_1d(values), "", ""][:3]  # the achromatic response is one number
            mark = _MARK if found.negative.get(stage) else ""
            rows.append([_STAGE_TITLES.get(stage, stage), *cells, mark])
    numbers = [Column(key, "z.6g", "") for key in ("first", "second", "third")]
    notes = [
        f"x, y under the target: {format_numbers(before.get('xy', found.xy))}",
        *(note for note in found.notes if note not in found._general_notes),
    ]
    columns = [Column("stage"), *numbers, Column("negative", heading="")]
    return Table.from_rows(columns, rows, notes=notes)


def _repair_text(found: Adaptation, repair: Repair) -> Text:
    """A passage on how far setting negative cone responses to zero moved a single colour."""
    title = "Repair: negative cone responses set to zero"
    if repair["invertible"]:
        return Text(["No cone response is negative, so the colour did not move."], title)
    cielab, cie94, ciede2000 = repair["delta_E"].values()
    paragraphs = [
        f"X, Y, Z become {format_numbers(found.XYZ)}, and x, y {format_numbers(found.xy)}.",
        f"The colour moved by {repair['moved']:.4g} in XYZ. That is ΔE*ab {cielab:.2f}, "
        f"CIE94 {cie94:.2f} and CIEDE2000 {ciede2000:.2f}.",
        "This step cannot be inverted: many colours now share this result.",
    ]
    return Text(paragraphs, title)


def _description_table(found: Adaptation) -> Table:
    """One colour's `description`, before and after adaptation."""
    names = ("Lab", "LCh", "Luv")
    columns = [Column("colour", heading="")]
    for space in names:
        columns += coordinates([f"{space}_{axis}" for axis in space], "z.2f", space, "undefined")
    columns += [
        Column("wavelength", "{:g} nm".format, missing="none"),
        Column("kind", joined=", {}"),
        Column("purity", ".1%"),
    ]
    rows = []
    for stage, description in found.description.items():
        values = [value for space in names for value in description[space]]
        rows.append([stage, *values, *_wavelength(description), float(description["purity"])])
    return Table.from_rows(columns, rows, "The colour, under its own white")


def _wavelength(description: dict[str, Floats]) -> tuple[float | None, str | None]:
    """A colour's wavelength in nm, and "dominant" or "complementary". None twice for neither."""
    for kind in ("dominant", "complementary"):
        if np.isfinite(nm := description[f"{kind}_wavelength"]):
            return float(nm), kind
    return None, None


def _appearance_table(found: Adaptation) -> Table:
    """One colour's lightness J, chroma C and hue h in each appearance model."""
    columns = [Column("model"), Column("degree", ".3g"), *(Column(key, ".2f") for key in "JCh")]
    rows = [
        [model.upper(), each["degree"], float(each["J"]), float(each["C"]), float(each["h"])]
        for model, each in found.appearance.items()
    ]
    title = "Its appearance under the source, in the standard models"
    return Table.from_rows(columns, rows, title)


def _matrix_text(found: Adaptation) -> Text:
    """The finished matrix as nested lists, ready to paste, or a sentence that there is none."""
    source, target = (
        f"{end.label} under {end.light.name}" if end.is_relit else end.label for end in found._ends
    )
    title = f"The finished matrix, from {source} to {target}"
    if found.transform is None:
        return Text(["There is none, as the transform is not linear, or not known to be."], title)
    rows = [", ".join(f"{entry:z13.10f}" for entry in row) for row in found.transform]
    return Text(title=title, verbatim=("[[" + "],\n [".join(rows) + "]]").splitlines())


def chart_columns(found: Adaptation) -> dict[str, NDArray[Any]]:
    """The columns of the CSV file that `adapt` writes, by heading, with a row for each colour.

    `negative` is of the adapted XYZ or RGB, before any repair.
    """
    count = found.input.size // 3
    columns: dict[str, NDArray[Any]] = {
        "name": np.array(found.names or [str(k + 1) for k in range(count)], object)
    }
    columns |= zip("XYZ", found.input.reshape(-1, 3).T, strict=True)
    columns |= zip(["adapted_X", "adapted_Y", "adapted_Z"], found.XYZ.reshape(-1, 3).T, strict=True)
    columns["negative"] = found._is_negative.astype(object)
    if found.RGB is not None:
        keys = ["adapted_R", "adapted_G", "adapted_B"]
        columns |= zip(keys, found.RGB.reshape(-1, 3).T, strict=True)
    return columns
