"""What `inspect` prints."""

from catcheck.analysis.inspect.certificates import CCT_RANGES
from catcheck.analysis.inspect.inspection import (
    LINEAR_CHECKS,
    Inspection,
    LightVerdict,
    degrees_phrase,
)
from catcheck.display.terminal import (
    answer,
    heading,
    say,
    show_advice,
    show_grid,
    show_table,
    warn,
    without,
)
from catcheck.geometry.triangle import Corner
from catcheck.model.checks.base import Check
from catcheck.study.descriptions import whites_sentence
from catcheck.text.tables import COUNT, Column, Table, coordinates
from catcheck.text.wording import (
    format_bands,
    format_coverage,
    format_numbers,
    format_observers,
    plural,
)

MAXIMUM_CERTIFICATES = 10  # lights, for each check

_DIAGRAMS = {"xy": ("x", "y"), "uv": ("u′", "v′")}
_WHITE_KINDS = {"planck": "black-body", "daylight": "daylight"}


def show_inspection(found: Inspection, details: bool) -> None:
    checks = [check for check in LINEAR_CHECKS if check.follows_adaptation]
    answer(f"{found.name} {'; '.join(_verdict(found, check) for check in checks)}.")
    whites = ", with printed whites" * (found.whites == "printed")
    say(
        f"Adapting to {found.reference}{whites}. Safe means proved for every real colour, "
        f"{degrees_phrase(found)}, {format_coverage(found.observers, found.observer)}."
    )
    warn(found._cautions())
    if details:
        _show_details(found)
        show_advice(found._advice)
        return
    show_grid(_summary_table(found, checks))
    for cause in found._causes:
        say(f"- {cause.summary}")
    show_advice(found._advice)
    say("--details has the causes in full, the primaries, and each light's proof.", "dim")


def _rows_of(found: Inspection, check: Check) -> list[LightVerdict]:
    return [row for row in found.lights if row["check"] == check.name]


def _verdict(found: Inspection, check: Check) -> str:
    rows = _rows_of(found, check)
    unsafe = [row for row in rows if not row["safe"]]
    lights = (
        rows[0]["name"] if len(rows) == 1 else f"{len(unsafe or rows):,} of {len(rows):,} lights"
    )
    if not unsafe:
        return f"is safe for {check.name} under {lights}" + " at degree 1" * (found.degrees[0] == 1)
    text = f"is UNSAFE for {check.name} under {lights}"
    if slight := sum(row["rounding_error"] for row in unsafe):
        text += (
            " by a rounding error"
            if slight == len(unsafe)
            else f" ({slight:,} by a rounding error)"
        )
    return text


def _summary_table(found: Inspection, checks: list[Check]) -> Table:
    columns = [
        Column("check"),
        Column("safe", COUNT, "safe\nlights"),
        Column("lights", COUNT, joined=" of {}"),
        Column("max_degree", _safe_degree, "safe up to\ndegree"),
        Column("channel", heading="worst surface\n(white Y = 100)", missing="none"),
        Column("value", ".3g", joined=" = {}"),
        Column("light", joined=" under {}"),
        *(Column(kind, heading=f"safe {name}\nwhites") for kind, name in _WHITE_KINDS.items()),
    ]
    rows = []
    for check in checks:
        lights = _rows_of(found, check)
        degrees = [row["max_degree"] for row in lights if row["max_degree"] is not None]
        cells: list[object] = [check.name, sum(row["safe"] for row in lights), len(lights)]
        cells.append(min(degrees, default=None))
        surfaces = [(row["worst"], row["name"]) for row in lights if row["worst"]]
        if surfaces:
            surface, light = min(surfaces, key=lambda each: each[0]["value"])
            cells += [surface["channel"], surface["value"], light]
        else:  # an unsafe white alone has no surfaces to show
            cells += [None if all(row["safe"] for row in lights) else "-", None, None]
        safe = found.safe_whites.get(check.name)
        cells += [_kelvin(safe["planck"]), _kelvin(safe["daylight"])] if safe else [None, None]
        rows.append(cells)
    notes = [f"{check.name} fails if {check.meaning}." for check in checks]
    table = Table.from_rows(columns, rows, notes=notes)
    unused = ["safe", "lights", "light"] * (len(lights) == 1)
    unused += list(_WHITE_KINDS) * (not found.safe_whites)
    return without(table, unused + ["max_degree"] * (found.degrees[0] == 1))


def _safe_degree(degree: float) -> str:
    return f"{int(degree * 1e4) / 1e4:.4f}"  # rounded down, so that it is safe as printed


def _kelvin(intervals: list[list[float]]) -> str:
    return ", ".join(f"{low:,.0f}–{high:,.0f} K" for low, high in intervals) or "none"


def _show_details(found: Inspection) -> None:
    say(whites_sentence(found.whites))
    _show_geometry(found)
    coverage = format_coverage(found.observers, found.observer)
    heading(f"Nesting, for the {format_observers(found.observers)}")
    say(f"locus inside the matrix: {'yes' if found.nesting['locus_in_matrix'] else 'NO'}")
    say(f"matrix inside HPE: {'yes' if found.nesting['matrix_in_hpe'] else 'NO'}")
    for text in found.diagnosis:
        say(f"- {text}")
    for check in LINEAR_CHECKS:
        _show_certificates(found, check, coverage)
    if found.safe_whites:
        _show_safe_whites(found, coverage)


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
    Column("max_degree", _safe_degree, "largest safe\ndegree"),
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


def _show_certificates(found: Inspection, check: Check, coverage: str) -> None:
    heading(f"{check.name} check, where a colour fails if {check.meaning}")
    rows = _rows_of(found, check)
    worst_first = sorted(
        rows, key=lambda row: (row["margin"], row["worst"]["value"] if row["worst"] else 0)
    )
    safe = "safe"
    if check.follows_adaptation:
        lights = f"{sum(row['safe'] for row in rows):,} of {plural(len(rows), 'light')}"
        say(
            f"Proved safe for every real colour under {lights}, {degrees_phrase(found)}, "
            f"{coverage}."
        )
        if found.degrees[0] == 1:
            safe = "safe at degree 1"
        if len(rows) > MAXIMUM_CERTIFICATES:
            say(f"The {MAXIMUM_CERTIFICATES} with the least margin; --json has them all.", "dim")
            rows = worst_first[:MAXIMUM_CERTIFICATES]
    else:
        worst = worst_first[0]
        say(f"One verdict for every light and degree, for the {format_observers(found.observers)}.")
        if worst["worst"]:
            say(f"The worst surface is under {worst['name']}.", "dim")
        rows = [{**worst, "name": "any"}]
    show_table(Table.from_rows(_CERTIFICATE_COLUMNS, [_certificate_row(row, safe) for row in rows]))


def _show_safe_whites(found: Inspection, coverage: str) -> None:
    rows = []
    for check, safe in found.safe_whites.items():
        spans = [_kelvin(safe["planck"]), _kelvin(safe["daylight"])]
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
        + coverage
    )
    note = "--json has each region's outline, and --plot draws it."
    show_table(Table.from_rows(columns, rows, title, notes=[note]))
