"""What `inspect` and `identify` print about one matrix."""

from catcheck.analysis.identify.answer import Identification
from catcheck.analysis.inspect.inspection import (
    LINEAR_CHECKS,
    Inspection,
    LightVerdict,
    degrees_phrase,
)
from catcheck.analysis.inspect.safe_whites import CCT_RANGES
from catcheck.display.summary import WHY_UNDEFINED, whites_sentence
from catcheck.display.terminal.printing import heading, say, show_table
from catcheck.geometry.triangle import Corner
from catcheck.model.checks.base import Check
from catcheck.text.tables import Column, Table, coordinates
from catcheck.text.wording import abridged, format_bands, format_numbers, format_observers, plural

_DIAGRAMS = {"xy": ("x", "y"), "uv": ("u′", "v′")}


def show_inspection(found: Inspection) -> None:
    say(f"{found.name}, adapting to {found.reference}. {whites_sentence(found.whites)}")
    if found.undefined:
        say(f"UNDEFINED under {abridged(found.undefined)}: {WHY_UNDEFINED}.", "yellow")
    _show_geometry(found)
    observers = format_observers(found.observers)
    heading(f"Nesting, for the {observers}")
    say(f"locus inside the matrix: {'yes' if found.nesting['locus_in_matrix'] else 'NO'}")
    say(f"matrix inside HPE: {'yes' if found.nesting['matrix_in_hpe'] else 'NO'}")
    for text in found.diagnosis:
        say(f"- {text}")
    for check in LINEAR_CHECKS:
        _show_certificates(found, check, observers)
    _show_safe_whites(found, observers)


def _show_geometry(found: Inspection) -> None:
    columns = [
        Column("primary"),
        *coordinates("xy", "z.4f", "x, y", missing="at infinity"),
        Column("channel", heading="its one response"),
        Column("response", ".4f", joined=" = {}"),
    ]
    rows = [
        [name, *(xy or (None, None)), *((channel, response) if response else (None, None))]
        for channel, (name, xy), response in zip(
            "RGB", found.primaries.items(), found.primary_responses.values(), strict=True
        )
    ]
    show_table(Table.from_rows(columns, rows, "Primaries"))
    heading("Zero lines, and the region where no response is negative")
    for diagram, (first, second) in _DIAGRAMS.items():
        for channel, (a, b, c) in found.zero_lines[diagram].items():
            say(f"{channel} = 0 on {a:+z.4f} {first} {b:+z.4f} {second} {c:+z.4f} = 0")
        corners = found.region[diagram]
        bounded = all("point" in corner for corner in corners)
        shape = f"has {len(corners)} sides" if bounded else "is unbounded"
        say(f"In {first}{second} the region {shape}: {'; '.join(map(_corner, corners))}.")


def _corner(corner: Corner) -> str:
    if "point" in corner:
        return f"{corner['name']} ({format_numbers(corner['point'])})"
    return f"{corner['name']}, towards ({format_numbers(corner['direction'])})"


_CERTIFICATE_COLUMNS = [
    Column("light"),
    Column("verdict"),
    Column("margin", ".2g"),
    Column("channel", heading="least response"),
    Column("wavelength", "g", joined=" at {} nm"),
    Column("observer", joined=" ({})"),
    # Rounded down, so that it is safe as printed.
    Column("max_degree", lambda degree: f"{int(degree * 1e4) / 1e4:.4f}", "largest safe\ndegree"),
    Column("worst_channel", heading="worst\nsurface"),
    Column("worst_value", ".3g", joined=" = {}"),
    Column("bands", heading="it reflects\n(nm)"),
    Column("X", ".6g", "its XYZ"),
    *(Column(axis, ".6g", joined=" {}") for axis in "YZ"),
]


def _certificate_row(row: LightVerdict, safe: str) -> list[object]:
    witness, worst = row["witness"], row["worst"]
    unsafe = "UNSAFE by a rounding error" if row["rounding_error"] else "UNSAFE"
    cells: list[object] = [row["name"], safe if row["safe"] else unsafe, row["margin"]]
    cells += [witness["channel"], witness["wavelength"], witness["observer"], row["max_degree"]]
    if not worst:
        return cells + [None] * (len(_CERTIFICATE_COLUMNS) - len(cells))
    return [*cells, worst["channel"], worst["value"], format_bands(worst["bands"]), *worst["XYZ"]]


def _show_certificates(found: Inspection, check: Check, observers: str, most: int = 10) -> None:
    heading(f"{check.name} check, where a colour fails if {check.meaning}")
    rows = [row for row in found.lights if row["check"] == check.name]
    worst_first = sorted(
        rows, key=lambda row: (row["margin"], row["worst"]["value"] if row["worst"] else 0)
    )
    safe = "safe"
    if check.follows_adaptation:
        lights = f"{sum(row['safe'] for row in rows):,} of {plural(len(rows), 'light')}"
        say(
            f"Proved safe for every real colour under {lights}, {degrees_phrase(found)}, for the "
            f"{observers}."
        )
        if found.degrees[0] == 1:
            safe = "safe at degree 1"
        if len(rows) > most:
            say(f"The {most} with the least margin; --json has them all.", "dim")
            rows = worst_first[:most]
    else:
        worst = worst_first[0]
        say(f"One verdict for every light and degree, for the {observers}.")
        if worst["worst"]:
            say(f"The worst surface is under {worst['name']}.", "dim")
        rows = [{**worst, "name": "any"}]
    show_table(Table.from_rows(_CERTIFICATE_COLUMNS, [_certificate_row(row, safe) for row in rows]))


def _show_safe_whites(found: Inspection, observers: str) -> None:
    rows = []
    for check, safe in found.safe_whites.items():
        spans = [
            ", ".join(f"{low:,.0f}–{high:,.0f} K" for low, high in intervals) or "none"
            for intervals in (safe["planck"], safe["daylight"])
        ]
        xs, ys = zip(*safe["outline"], strict=True)
        extent = f"x {min(xs):.3f}–{max(xs):.3f}, y {min(ys):.3f}–{max(ys):.3f}"
        rows.append([check, *spans, extent if len(xs) > 1 else "the reference alone"])
    ranges = [
        Column(kind, heading=f"{kind}, of {low:,}–{high:,} K")
        for kind, (low, high) in CCT_RANGES.items()
    ]
    columns = [Column("check"), *ranges, Column("extent", heading="region lies within")]
    title = (
        f"Whites that are safe for adapting to {found.reference} {degrees_phrase(found)}, "
        f"for the {observers}"
    )
    note = "--json has each region's outline, and --plot draws it."
    show_table(Table.from_rows(columns, rows, title, notes=[note]))


def show_identification(found: Identification) -> None:
    for sentence in found.findings:
        say(sentence)
    if found.colorants:
        columns = [Column("colorant", heading=""), *(Column(axis, ".6f") for axis in "XYZ")]
        rows = [[name, *xyz] for name, xyz in found.colorants.items()]
        title = "Colorants, in the connection space (white Y = 1)"
        show_table(Table.from_rows(columns, rows, title))
