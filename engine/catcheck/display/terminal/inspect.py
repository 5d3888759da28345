"""What `inspect` prints."""

from catcheck.analysis.inspect.inspection import LINEAR_CHECKS, Inspection, LightVerdict
from catcheck.analysis.inspect.safe_whites import CCT_RANGES
from catcheck.display.summary import WHY_UNDEFINED, whites_sentence
from catcheck.display.terminal.printing import heading, say, table
from catcheck.geometry.triangle import Corner
from catcheck.model.checks.base import Check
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
        _show_certificates(
            check, observers, [row for row in found.lights if row["check"] == check.name]
        )
    _show_safe_whites(found, observers)


def _show_geometry(found: Inspection) -> None:
    heading("Primaries")
    rows = [
        [
            name,
            format_numbers(xy) if xy else "at infinity",
            f"{channel} = {response:.4f}" if response else "-",
        ]
        for channel, (name, xy), response in zip(
            "RGB", found.primaries.items(), found.primary_responses.values(), strict=True
        )
    ]
    table(["primary", "x, y", "its one response"], rows)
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


def _certificate_row(row: LightVerdict) -> list[str]:
    witness, worst = row["witness"], row["worst"]
    cells = [
        row["name"],
        "safe" if row["safe"] else "UNSAFE",
        f"{row['margin']:.2g}",
        f"{witness['channel']} at {witness['wavelength']:g} nm ({witness['observer']})",
        # Rounded down, so that it is safe as printed.
        "-" if row["max_degree"] is None else f"{int(row['max_degree'] * 1e4) / 1e4:.4f}",
    ]
    if not worst:
        return [*cells, "-", "-", "-"]
    bands = format_bands(worst["bands"])
    xyz = " ".join(f"{value:.6g}" for value in worst["XYZ"])
    return [*cells, f"{worst['channel']} = {worst['value']:.3g}", bands, xyz]


def _show_certificates(
    check: Check, observers: str, rows: list[LightVerdict], most: int = 10
) -> None:
    heading(f"{check.name} check, where a colour fails if {check.meaning}")
    safe = sum(row["safe"] for row in rows)
    lights = f"{safe:,} of {plural(len(rows), 'light')}"
    say(f"Proved safe for every real colour under {lights}, for the {observers}.")
    if len(rows) > most:
        say(f"The {most} with the least margin; --json has them all.", "dim")
        rows = sorted(
            rows, key=lambda row: (row["margin"], row["worst"]["value"] if row["worst"] else 0)
        )
    columns = ["light", "verdict", "margin", "least response", "largest safe\ndegree"]
    columns += ["worst\nsurface", "it reflects\n(nm)", "its XYZ"]
    table(columns, map(_certificate_row, rows[:most]), left=(0, 1, 3, 5, 6, 7))


def _show_safe_whites(found: Inspection, observers: str) -> None:
    heading(f"Whites that are safe for adapting to {found.reference}, for the {observers}")
    rows = []
    for check, safe in found.safe_whites.items():
        spans = [
            ", ".join(f"{low:,.0f}–{high:,.0f} K" for low, high in intervals) or "none"
            for intervals in (safe["planck"], safe["daylight"])
        ]
        xs, ys = zip(*safe["outline"], strict=True)
        extent = f"x {min(xs):.3f}–{max(xs):.3f}, y {min(ys):.3f}–{max(ys):.3f}"
        rows.append([check, *spans, extent if len(xs) > 1 else "the reference alone"])
    columns = [f"{kind}, of {low:,}–{high:,} K" for kind, (low, high) in CCT_RANGES.items()]
    table(["check", *columns, "region lies within"], rows, left=range(4))
    say("--json has each region's outline, and --plot draws it.", "dim")
