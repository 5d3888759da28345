"""What `adapt` prints."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from catcheck.analysis.adapt.result import Adaptation, chart_columns, ends_of
from catcheck.display.terminal import (
    answer,
    heading,
    say,
    say_verbatim,
    show_advice,
    show_grid,
    show_table,
    warn,
)
from catcheck.study.descriptions import whites_sentence
from catcheck.text.tables import Column, Table, coordinates
from catcheck.text.wording import format_numbers, format_signed, plural
from catcheck_datasets.arrays import Flags, Floats

MAXIMUM_ROWS = 8  # of a chart, without --details

_STAGES = {
    "input_RGB": "linear R, G, B at the source",
    "input": "X, Y, Z under the source",
    "sensor": "the matrix's R, G, B",
    "adapted_sensor": "adapted R, G, B",
    "XYZ": "X, Y, Z under the target",
    "hpe": "cone responses (HPE)",
    "achromatic": "CIECAM02's A",
    "RGB": "linear R, G, B at the target",
}
_WHY_NO_APPEARANCE = {
    "": "",
    "lightness": "A is negative, so J is undefined, and C with it",
    "chroma": "the denominator of C is not positive",
    "lightness and chroma": "A is negative, and the denominator of C is not positive",
    "white": "the white has a response of 0 or less",
}


def show_adaptation(found: Adaptation, details: bool) -> None:
    with_stages = found._is_typed
    first, last = ends_of(found)
    title = f"The finished matrix, from {first.label} to {last.label}"
    if found.names is not None:
        _show_chart(found, details)
        return
    if with_stages:
        answer(_answer(found))
    elif first.space or last.space:  # then the matrix is the answer
        answer(f"{title}:")
        _show_matrix(found)
        say(f"The white becomes {_result(found)}. Degree of adaptation: {found.degree:g}.")
        return
    else:
        answer(f"The white becomes {format_numbers(found.XYZ, 2)}.")
    say(f"Degree of adaptation: {found.degree:g}. {whites_sentence(found.whites)}")
    if with_stages:
        _show_stages(found)
    if with_stages and details:
        _show_description(found)
        _show_appearance(found)
    elif with_stages:
        warn(
            f"In the standard {name.upper()}, {_WHY_NO_APPEARANCE[str(each['undefined'])]}."
            for name, each in found.appearance.items()
            if str(each["undefined"])
        )
        say("--details adds its CIELAB, and its appearance in CIECAM02 and CAM16.", "dim")
    heading(title)
    _show_matrix(found)
    if found.output:
        say(f"Wrote 1 row to {found.output}")


def _show_chart(found: Adaptation, details: bool) -> None:
    columns = chart_columns(found)
    is_negative, count = columns["negative"].astype(bool), len(columns["name"])
    first, last = ends_of(found)
    where = "XYZ or RGB" if last.space else "XYZ"
    answer(
        f"Of {plural(count, 'colour')} adapted from {first.name} to {last.name}, "
        f"{is_negative.sum():,} {'is' if is_negative.sum() == 1 else 'are'} negative in {where}"
        f"{' before the repair' * bool(found.repair)}."
    )
    say(f"Degree of adaptation: {found.degree:g}. {whites_sentence(found.whites)}")
    shown = np.argsort(~is_negative, kind="stable")[: None if details else MAXIMUM_ROWS]
    adapted = [f"adapted_{axis}" for axis in last.channels]
    digits = 4 if last.space else 2
    for key in adapted:  # in a colour that is not negative, a minus sign is only rounding
        is_residue = ~is_negative & (np.abs(columns[key]) < 1e-9)
        columns[key] = np.where(is_residue, 0.0, columns[key])
    layout = [
        Column("name", heading="colour"),
        *coordinates("XYZ", "z.2f", "X, Y, Z"),
        *coordinates(adapted, partial(format_signed, digits=digits), f"adapted {last.channels}"),
        Column("negative", heading=""),
    ]
    columns["negative"] = _marks(found, is_negative, np.array([columns[key] for key in adapted]))
    show_grid(Table(layout, [columns[column.key][shown].tolist() for column in layout]))
    if cones := np.count_nonzero(found.negative["hpe"]):
        say(f"A cone response (HPE) is negative for {plural(int(cones), 'colour')}.")
    if found.output:
        say(f"Wrote {plural(count, 'row')} to {found.output}")
    elif len(shown) < count:
        say(
            "Any negative ones come first. --details shows all, and -o FILE.csv writes them.", "dim"
        )


def _marks(found: Adaptation, is_negative: Flags, shown: Floats) -> NDArray[np.str_]:
    """Each colour's mark in a chart. It says what is negative, if none of the values shown is."""
    elsewhere = "<- NEGATIVE before the repair" if found.repair else "<- NEGATIVE in XYZ"
    return np.select([~is_negative, (shown >= 0).all(axis=0)], ["", elsewhere], "<- NEGATIVE")


def _result(found: Adaptation) -> str:
    channels, values = ("XYZ", found.XYZ) if found.RGB is None else ("RGB", found.RGB)
    if found.negative[channels] and np.isfinite(values).all():
        numbers = ", ".join(format_signed(value, 4) for value in values)
    else:
        numbers = format_numbers(values)
    return f"{', '.join(channels)} = {numbers}"


def _show_matrix(found: Adaptation) -> None:
    if found.transform is None:
        say("There is none, as the transform is not linear, or not known to be.")
    else:
        rows = [", ".join(f"{entry:z13.10f}" for entry in row) for row in found.transform]
        for line in ("[[" + "],\n [".join(rows) + "]]").splitlines():
            say_verbatim(line)


def _answer(found: Adaptation) -> str:
    result = f"The colour becomes {_result(found)}"
    negative = [stage for stage, is_negative in found.negative.items() if is_negative]
    if not negative:
        return f"{result}. No stage is negative."
    repaired = " after repair" * bool(found.repair)
    return f"{result}{repaired}. It is negative at {len(negative)} of {len(found.negative)} stages."


def _show_stages(found: Adaptation) -> None:
    before = found.repair["before"] if found.repair else {}
    rows = []
    for stage, title in _STAGES.items():
        if getattr(found, stage) is None:
            continue
        values = [*np.atleast_1d(before.get(stage, getattr(found, stage))), "", ""][:3]  # A has one
        rows.append([title, *values, "<- NEGATIVE" if found.negative.get(stage) else ""])
    for name, responses in found.responses.items():
        if name not in ("xyz", *_STAGES):
            rows.append([name, *responses, "<- NEGATIVE" if found.negative[name] else ""])
    numbers = [Column(key, "z.6g", "") for key in ("first", "second", "third")]
    show_grid(Table.from_rows([Column("stage"), *numbers, Column("negative", heading="")], rows))
    say(f"x, y under the target: {format_numbers(before.get('xy', found.xy))}")
    if found.negative["achromatic"]:
        say("A is negative, so CIECAM02's lightness J is undefined.")
    for note in found.notes:
        say(note, "dim")
    show_advice(found._advice)
    if found.repair:
        heading("Repair: negative cone responses set to zero")
        if found.repair["invertible"]:
            say("No cone response is negative, so the colour did not move.")
        else:
            say(f"X, Y, Z become {format_numbers(found.XYZ)}, and x, y {format_numbers(found.xy)}.")
            say(f"The colour moved by {found.repair['moved']:.4g} in XYZ.")
            cielab, cie94, ciede2000 = found.repair["delta_E"].values()
            say(f"That is ΔE*ab {cielab:.2f}, CIE94 {cie94:.2f} and CIEDE2000 {ciede2000:.2f}.")
            say("This step cannot be inverted: many colours now share this result.")


def _show_description(found: Adaptation) -> None:
    spaces = ("Lab", "LCh", "Luv")
    columns = [Column("colour", heading="")]
    for space in spaces:
        columns += coordinates([f"{space}_{axis}" for axis in space], "z.2f", space, "undefined")
    columns += [Column("wavelength", "{:g} nm".format, missing="none")]
    columns += [Column("kind", joined=", {}"), Column("purity", ".1%")]
    rows = [
        [
            name,
            *(value for s in spaces for value in each[s]),
            *_wavelength(each),
            float(each["purity"]),
        ]
        for name, each in found.description.items()
    ]
    show_table(Table.from_rows(columns, rows, "The colour, under its own white"))


def _show_appearance(found: Adaptation) -> None:
    columns = [Column("model"), Column("degree", ".3g"), *(Column(key, ".2f") for key in "JCh")]
    rows = [
        [
            name.upper(),
            each["degree"],
            *map(float, (each["J"], each["C"], each["h"])),
            _WHY_NO_APPEARANCE[str(each["undefined"])],
        ]
        for name, each in found.appearance.items()
    ]
    title = "Its appearance under the source, in the standard models"
    show_table(Table.from_rows([*columns, Column("undefined", heading="")], rows, title))


def _wavelength(description: dict[str, Floats]) -> tuple[float | None, str | None]:
    for kind in ("dominant", "complementary"):
        if np.isfinite(nm := description[f"{kind}_wavelength"]):
            return float(nm), kind
    return None, None
