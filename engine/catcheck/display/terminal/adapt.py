"""What `adapt` prints."""

import numpy as np

from catcheck.analysis.adapt.adaptation import Adaptation
from catcheck.display.summary import whites_sentence
from catcheck.display.terminal.printing import (
    answer,
    heading,
    say,
    say_verbatim,
    show_grid,
    show_table,
    warn,
)
from catcheck.text.tables import Column, Table, coordinates
from catcheck.text.wording import format_numbers
from catcheck_datasets.arrays import Floats

_STAGES = {
    "input": "X, Y, Z under the source",
    "sensor": "the matrix's R, G, B",
    "adapted_sensor": "adapted R, G, B",
    "XYZ": "X, Y, Z under the target",
    "hpe": "cone responses (HPE)",
    "achromatic": "CIECAM02's A",
}
_WHY_NO_APPEARANCE = {
    "": "",
    "lightness": "A is negative, so J is undefined, and C with it",
    "chroma": "the denominator of C is not positive",
    "lightness and chroma": "A is negative, and the denominator of C is not positive",
    "white": "the white has a response of 0 or less",
}


def show_adaptation(found: Adaptation, with_stages: bool, details: bool) -> None:
    answer(_answer(found) if with_stages else f"The white becomes {format_numbers(found.XYZ, 2)}.")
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
    heading("The finished matrix, from X, Y, Z to X, Y, Z")
    if found.transform is None:
        say("There is none, as the transform is not linear, or not known to be.")
    else:
        rows = [", ".join(f"{entry:z13.10f}" for entry in row) for row in found.transform]
        for line in ("[[" + "],\n [".join(rows) + "]]").splitlines():
            say_verbatim(line)


def _answer(found: Adaptation) -> str:
    result = f"The colour becomes X, Y, Z = {format_numbers(found.XYZ)}"
    negative = [title for stage, title in _STAGES.items() if found.negative[stage]]
    if not negative:
        return f"{result}. No stage is negative."
    repaired = " after repair" * bool(found.repair)
    return f"{result}{repaired}. It is negative at {len(negative)} of {len(_STAGES)} stages."


def _show_stages(found: Adaptation) -> None:
    before = found.repair["before"] if found.repair else {}
    rows = []
    for stage, title in _STAGES.items():
        values = [*np.atleast_1d(before.get(stage, getattr(found, stage))), "", ""][:3]  # A has one
        rows.append([title, *values, "<- NEGATIVE" if found.negative[stage] else ""])
    numbers = [Column(key, "z.6g", "") for key in ("first", "second", "third")]
    show_grid(Table.from_rows([Column("stage"), *numbers, Column("negative", heading="")], rows))
    say(f"x, y under the target: {format_numbers(before.get('xy', found.xy))}")
    if found.negative["achromatic"]:
        say("A is negative, so CIECAM02's lightness J is undefined.")
    for note in found.notes:
        say(note, "dim")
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
    title = "Its appearance under the source, in the standard models (from colour-science)"
    show_table(Table.from_rows([*columns, Column("undefined", heading="")], rows, title))


def _wavelength(description: dict[str, Floats]) -> tuple[float | None, str | None]:
    for kind in ("dominant", "complementary"):
        if np.isfinite(nm := description[f"{kind}_wavelength"]):
            return float(nm), kind
    return None, None
