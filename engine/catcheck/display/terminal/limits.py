"""What `lights` and `limits` print: lights, and the colours that are possible under one."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from catcheck.display.terminal.printing import say, show_table
from catcheck.geometry.spaces import SPACES
from catcheck.text.tables import COUNT, Column, Table, coordinates
from catcheck.text.wording import abridged, format_numbers

if TYPE_CHECKING:  # so that `lights` need not load the solid
    from catcheck.analysis.lights import LightDescription
    from catcheck.analysis.limits.solid import InsideCounts, LargestChroma, Solid
    from catcheck.analysis.limits.spectrum_locus import SpectrumLocus


def show_lights(lights: list[LightDescription]) -> None:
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
    show_table(Table.from_rows(columns, lights))


def _span(extremes: list[float]) -> str:
    """Such as "380–780", or one number where both ends read the same."""
    return "–".join(dict.fromkeys(f"{value:.4g}" for value in extremes))


def show_solid(solid: Solid) -> None:
    say(
        f"The object-colour solid under {solid.name} ({solid.observer} observer), "
        f"whose white is {format_numbers(solid.white, 3)}."
    )
    say(f"Volume in XYZ (white Y = 1): {solid.volume:.6g}{'' if solid.volume else ' (flat)'}")
    say(f"Volume in CIELAB: {solid.lab_volume:,.0f} (within 0.1%)")
    planes = (
        solid.planes if len(solid.planes) <= 20 else solid.planes[4 :: len(solid.planes) // 9 - 1]
    )
    axes = {k: name for k, name in enumerate(SPACES[solid.space]) if name not in ("L", "Y")}
    columns = [Column("lightness", "g", "L*"), Column("vertices", COUNT)]
    for name in axes.values():
        columns.append(Column(f"least_{name}", "z.4g", name))
        columns.append(Column(f"most_{name}", "z.4g", joined=" to {}"))
    rows = [
        [plane["lightness"], len(plane["XYZ"])]
        + [end(plane[solid.space][:, k]) for k in axes for end in (np.min, np.max)]
        for plane in planes
    ]
    title = f"Sections ({len(planes)} of {len(solid.planes)}); --json and -o give the vertices"
    show_table(Table.from_rows(columns, rows, title))


def show_chroma(rows: list[LargestChroma]) -> None:
    columns = [Column("lightness", "g", "L*"), Column("hue", "g"), Column("chroma", ".2f", "C*")]
    show_table(Table.from_rows(columns, rows, "Largest chroma"))


def show_inside(name: str, counts: InsideCounts) -> None:
    say(f"Under {name}, {counts['inside']:,} colours are inside the solid, and can be a surface.")
    which = abridged([str(index + 1) for index in counts["outside_indices"]], most=20)
    say(f"{counts['outside']:,} are outside{f': numbers {which}' if which else ''}.")
    if counts["outside"]:
        bright = counts["outside"] - counts["imaginary"]
        say(f"Of those, {counts['imaginary']:,} are imaginary: they lie outside the locus.")
        say(f"The other {bright:,} are real, and only too bright for a surface under this light.")


def show_locus(locus: SpectrumLocus) -> None:
    say(f"The spectrum locus of the {locus.observer} observer, with CIELAB under {locus.name}.")
    columns = [
        Column("nm", "g"),
        *coordinates("xy", "z.4f", "x, y"),
        *coordinates("uv", "z.4f", "u′, v′"),
        *coordinates("Lab", "z.1f", "L*, a*, b*"),
    ]
    rows = np.column_stack([locus.wavelengths, locus.xy, locus.uv, locus.Lab])
    show_table(Table.from_rows(columns, rows[::20]))
    say(
        f"--json has every nanometre, and {len(locus.mixtures):,} mixtures of two wavelengths.",
        "dim",
    )
