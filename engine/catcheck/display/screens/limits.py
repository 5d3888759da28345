"""What `lights` and `limits` print: lights, and the colours that are possible under one."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from catcheck.analysis.limits.questions import SolidAnswers
from catcheck.display.terminal import answer, say, show_grid, show_table, without
from catcheck.text.tables import Column, Table, coordinates
from catcheck.text.wording import abridged, format_numbers, plural

if TYPE_CHECKING:  # so that `lights` need not load the solid
    from catcheck.analysis.lights import LightDescription
    from catcheck.analysis.limits.solid import InsideCounts, LargestChroma, Solid
    from catcheck.analysis.limits.spectrum_locus import SpectrumLocus

MAXIMUM_WITH_SOURCES = 20  # lights


def show_lights(lights: list[LightDescription], details: bool) -> None:
    answer(_lights_answer(lights))
    columns = [
        Column("name"),
        Column("range", _span, "range (nm)"),
        Column("step", _span, "step (nm)"),
        Column("x", ".4f"),
        Column("y", ".4f"),
        Column("cct", ",.0f", "CCT (K)"),
        Column("duv", "+z.4f", "Duv"),
        Column("source"),
    ]
    table = Table.from_rows(columns, lights)
    if not any(light["range"] for light in lights):
        table = without(table, ["range", "step"])
    if len(lights) > MAXIMUM_WITH_SOURCES and not details:
        table = without(table, ["source"])
        say("--details says where each comes from.", "dim")
    show_grid(table)


def _lights_answer(lights: list[LightDescription]) -> str:
    kelvins = [light["cct"] for light in lights if light["cct"] is not None]
    if len(lights) > 1:
        span = f", from {min(kelvins):,.0f} to {max(kelvins):,.0f} K" if kelvins else ""
        return f"{plural(len(lights), 'light')}{span}."
    (light,) = lights
    cct = f"a CCT of {kelvins[0]:,.0f} K" if kelvins else "no CCT"
    return f"{light['name']} has x, y = {light['x']:.4f}, {light['y']:.4f}, and {cct}."


def _span(extremes: list[float]) -> str:
    """Such as "380–780", or one number where both ends read the same."""
    return "–".join(dict.fromkeys(f"{value:.4g}" for value in extremes))


def show_answers(found: SolidAnswers, details: bool) -> None:
    if found.inside:
        show_inside(found.solid.name, found.inside)
    if found.chroma:
        show_chroma(found.solid, found.chroma, details)
    if not found.inside and (details or not found.chroma):
        show_solid(found.solid, details)
    if found.output:
        say(f"Wrote {found.output}")


def show_solid(solid: Solid, details: bool) -> None:
    from catcheck.analysis.limits.solid import extents

    answer(
        f"All possible surface colours under {solid.name} fill a volume of "
        f"{solid.lab_volume:,.0f} in CIELAB (within 0.1%), and of "
        f"{solid.volume:.6g}{'' if solid.volume else ' (flat)'} in XYZ with white at Y = 1."
    )
    say(f"The white is {format_numbers(solid.white, 3)}, for the {solid.observer} observer.")
    planes = solid.planes
    if len(planes) > 20 and not details:
        planes = planes[4 :: len(planes) // 9 - 1]
    title = f"Sections ({len(planes)} of {len(solid.planes)}); --json and -o give the vertices"
    show_table(extents(planes, solid.space, title))


def show_chroma(solid: Solid, rows: list[LargestChroma], details: bool) -> None:
    best = max(rows, key=lambda row: row["chroma"] or 0)
    answer(
        f"Under {solid.name} ({solid.observer} observer), the largest chroma of any surface at "
        f"these hues is {best['chroma']:.2f}, at L* = {best['lightness']:g} and hue "
        f"{best['hue']:g}."
    )
    title = "Largest chroma"
    if len(rows) > 20 and not details:
        by_chroma = sorted(rows, key=lambda row: row["chroma"] or 0)
        rows = sorted({row["hue"]: row for row in by_chroma}.values(), key=lambda row: row["hue"])
        rows = rows[:: len(rows) // 40 + 1]
        title += " at any L*; --details has every plane and hue"
    columns = [Column("lightness", "g", "L*"), Column("hue", "g"), Column("chroma", ".2f", "C*")]
    show_table(Table.from_rows(columns, rows, title))


def show_inside(name: str, counts: InsideCounts) -> None:
    inside = plural(counts["inside"], "colour is", "colours are")
    answer(f"Under {name}, {inside} inside the solid, and can be a surface.")
    which = abridged(counts["outside_names"], most=20)
    if counts["outside"] and all(name.startswith("line ") for name in counts["outside_names"]):
        numbers = [str(index + 1) for index in counts["outside_indices"]]
        which = f"{'numbers' if numbers[1:] else 'number'} {abridged(numbers, most=20)}"
    say(f"{plural(counts['outside'], 'is', 'are')} outside{f': {which}' if which else ''}.")
    if counts["outside"]:
        bright = counts["outside"] - counts["imaginary"]
        say(f"Of those, {plural(counts['imaginary'], 'is', 'are')} imaginary: outside the locus.")
        say(f"The other {plural(bright, 'is', 'are')} real, and only too bright for this light.")


def show_locus(locus: SpectrumLocus, details: bool) -> None:
    answer(f"The spectrum locus of the {locus.observer} observer, with CIELAB under {locus.name}.")
    columns = [
        Column("nm", "g"),
        *coordinates("xy", "z.4f", "x, y"),
        *coordinates("uv", "z.4f", "u′, v′"),
        *coordinates("Lab", "z.1f", "L*, a*, b*"),
    ]
    rows = np.column_stack([locus.wavelengths, locus.xy, locus.uv, locus.Lab])
    show_grid(Table.from_rows(columns, rows if details else rows[::20]))
    say(
        f"--json has every nanometre, and {len(locus.mixtures):,} mixtures of two wavelengths.",
        "dim",
    )
