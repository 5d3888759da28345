"""The tables and paragraphs of an inspection's summary, each made from the data that it shows."""

from collections.abc import Mapping, Sequence

from catcheck.analysis.inspect.certificates import CCT_RANGES, LightVerdict, SafeWhites
from catcheck.geometry.triangle import Corner
from catcheck.model.checks.base import Check
from catcheck.text.summary import Text
from catcheck.text.tables import COUNT, Column, Table, coordinates
from catcheck.text.wording import format_bands, format_numbers

_AXES = {"xy": ("x", "y"), "uv": ("u′", "v′")}


def overview(
    verdicts: Mapping[Check, Sequence[LightVerdict]],
    safe_whites: Mapping[str, SafeWhites],
    every_degree: bool,
) -> Table:
    """A row for each check: its safe lights, its safe degree, its worst surface and safe whites.

    `verdicts` has the same lights for each check. `every_degree` says whether the proofs cover
    partial adaptation too. Columns that would say nothing are left out.
    """
    columns = [
        Column("check"),
        Column("safe", COUNT, "safe\nlights"),
        Column("lights", COUNT, joined=" of {}"),
        Column("max_degree", _degree_rounded_down, "safe up to\ndegree"),
        Column("channel", heading="worst surface\n(white Y = 100)", missing="none"),
        Column("value", ".3g", joined=" = {}"),
        Column("light", joined=" under {}"),
        Column("planck", heading="safe black-body\nwhites"),
        Column("daylight", heading="safe daylight\nwhites"),
    ]
    rows = []
    for check, lights in verdicts.items():
        safe = sum(row["safe"] for row in lights)
        degrees = [row["max_degree"] for row in lights if row["max_degree"] is not None]
        cells: list[object] = [check.name, safe, len(lights), min(degrees, default=None)]
        if surfaces := [(row["worst"], row["name"]) for row in lights if row["worst"]]:
            surface, light = min(surfaces, key=lambda each: each[0]["value"])
            cells += [surface["channel"], surface["value"], light]
        else:  # a white with no spectrum can be unsafe, yet has no surfaces to show
            cells += [None if safe == len(lights) else "-", None, None]
        cells += _kelvin_ranges(safe_whites[check.name]) if safe_whites else [None, None]
        rows.append(cells)
    unused = []
    if all(len(lights) == 1 for lights in verdicts.values()):
        unused += ["safe", "lights", "light"]
    if not safe_whites:
        unused += ["planck", "daylight"]
    if not every_degree:
        unused.append("max_degree")
    return Table.from_rows(columns, rows).without(unused)


def primaries(xy: Mapping[str, list[float] | None], responses: Mapping[str, float | None]) -> Table:
    """A row for each primary: its chromaticity, and the one response that it has."""
    columns = [
        Column("primary"),
        *coordinates("xy", "z.4f", "x, y", missing="at infinity"),
        Column("channel", heading="its one response"),
        Column("response", ".4f", joined=" = {}"),
    ]
    rows = [
        [name, *(xy[name] or (None, None)), channel if response else None, response]
        for channel, (name, response) in zip("RGB", responses.items(), strict=True)
    ]
    return Table.from_rows(columns, rows, "Primaries")


def region(
    zero_lines: Mapping[str, Mapping[str, list[float]]], corners: Mapping[str, list[Corner]]
) -> Text:
    """For xy and for u′v′: the line on which each response is 0, and the region that they bound."""
    lines = []
    for diagram, (first, second) in _AXES.items():
        for channel, (a, b, c) in zero_lines[diagram].items():
            lines.append(f"{channel} = 0 on {a:+z.4f} {first} {b:+z.4f} {second} {c:+z.4f} = 0")
        own = corners[diagram]
        is_bounded = all("point" in corner for corner in own)
        shape = f"has {len(own)} sides" if is_bounded else "is unbounded"
        lines.append(f"In {first}{second} the region {shape}: {'; '.join(map(_corner, own))}.")
    return Text(lines, "Zero lines, and the region where no response is negative")


def certificates(
    check: Check, verdicts: Sequence[LightVerdict], caption: str, safe_label: str = "safe"
) -> Table:
    """A row for each light: its verdict, the wavelength that decides it, and its worst surface."""
    columns = [
        Column("light"),
        Column("verdict"),
        Column("margin", ".2g"),
        Column("channel", heading="least response"),
        Column("wavelength", "g", joined=" at {} nm"),
        Column("observer", joined=" ({})"),
        Column("max_degree", _degree_rounded_down, "largest safe\ndegree"),
        Column("worst_channel", heading="worst\nsurface"),
        Column("worst_value", ".3g", joined=" = {}"),
        Column("bands", heading="it reflects\n(nm)"),
        Column("X", ".6g", "its XYZ"),
        *(Column(axis, ".6g", joined=" {}") for axis in "YZ"),
    ]
    rows = []
    for row in verdicts:
        witness, worst = row["witness"], row["worst"]
        unsafe = "UNSAFE by a rounding error" if row["rounding_error"] else "UNSAFE"
        cells: list[object] = [row["name"], safe_label if row["safe"] else unsafe, row["margin"]]
        cells += [witness["channel"], witness["wavelength"], witness["observer"], row["max_degree"]]
        if worst:
            cells += [worst["channel"], worst["value"], format_bands(worst["bands"]), *worst["XYZ"]]
        rows.append(cells + [None] * (len(columns) - len(cells)))
    title = f"{check.name} check, where a colour fails if {check.meaning}"
    return Table.from_rows(columns, rows, title, caption)


def safe_whites(by_check: Mapping[str, SafeWhites], title: str) -> Table:
    """A row for each check: its safe temperatures, and the box in xy round all its safe whites."""
    rows = []
    for check, safe in by_check.items():
        xs, ys = zip(*safe["outline"], strict=True)
        extent = f"x {min(xs):.3f}–{max(xs):.3f}, y {min(ys):.3f}–{max(ys):.3f}"
        rows.append(
            [check, *_kelvin_ranges(safe), extent if len(xs) > 1 else "the reference alone"]
        )
    ranges = [
        Column(kind, heading=f"{kind}, of {low:,}–{high:,} K")
        for kind, (low, high) in CCT_RANGES.items()
    ]
    columns = [Column("check"), *ranges, Column("extent", heading="region lies within")]
    note = "--json has each region's outline, and --plot draws it."
    return Table.from_rows(columns, rows, title, notes=[note])


def _degree_rounded_down(degree: float) -> str:
    """Four decimals, rounded down so that the degree is still safe as printed."""
    return f"{int(degree * 1e4) / 1e4:.4f}"


def _kelvin_ranges(safe: SafeWhites) -> list[str]:
    """The safe black-body and daylight temperatures, each such as "4,000–6,502 K" or "none"."""
    return [
        ", ".join(f"{low:,.0f}–{high:,.0f} K" for low, high in intervals) or "none"
        for intervals in (safe["planck"], safe["daylight"])
    ]


def _corner(corner: Corner) -> str:
    """A region's corner as text: its name and its point, or its direction if it is at infinity."""
    if "point" in corner:
        return f"{corner['name']} ({format_numbers(corner['point'])})"
    return f"{corner['name']}, towards ({format_numbers(corner['direction'])})"
