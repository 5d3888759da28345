"""What `limits` prints."""

import numpy as np

from catcheck.analysis.limits.questions import InsideCounts, LargestChroma
from catcheck.analysis.limits.solid import Solid
from catcheck.analysis.spectrum_locus import SpectrumLocus
from catcheck.display.terminal.printing import heading, say, table
from catcheck.geometry.spaces import SPACES
from catcheck.text.wording import abridged, format_numbers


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
    heading(f"Sections ({len(planes)} of {len(solid.planes)}); --json and -o give the vertices")
    axes = [(k, name) for k, name in enumerate(SPACES[solid.space]) if name not in ("L", "Y")]
    rows = [
        [f"{plane['lightness']:g}", f"{len(plane['XYZ']):,}"]
        + [
            f"{values.min():z.4g} to {values.max():z.4g}"
            for values in plane[solid.space].T[[k for k, _ in axes]]
        ]
        for plane in planes
    ]
    table(["L*", "vertices", *(name for _, name in axes)], rows, left=())


def show_chroma(rows: list[LargestChroma]) -> None:
    heading("Largest chroma")
    cells = [[f"{row['lightness']:g}", f"{row['hue']:g}", f"{row['chroma']:.2f}"] for row in rows]
    table(["L*", "hue", "C*"], cells, left=())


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
    columns = np.column_stack([locus.wavelengths, locus.xy, locus.uv, locus.Lab])
    rows = [
        [
            f"{nm:g}",
            format_numbers(rest[:2]),
            format_numbers(rest[2:4]),
            format_numbers(rest[4:], 1),
        ]
        for nm, *rest in columns[::20]
    ]
    table(["nm", "x, y", "u′, v′", "L*, a*, b*"], rows, left=())
    say(
        f"--json has every nanometre, and {len(locus.mixtures):,} mixtures of two wavelengths.",
        "dim",
    )
