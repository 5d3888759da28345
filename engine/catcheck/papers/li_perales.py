"""Li, Perales, Luo and Martínez-Verdú, "The Problem with CAT02 and Its Correction".

This recomputes their Tables 1 to 4, Figures 1 and 2, the corrected matrix of equation 11, and the
CIECAM02 failures that it leaves. The failing colours are counted both as catcheck does and as the
authors seem to have. `default_run` is always the `xyz` check of the paper's matrices under its
lights, at full adaptation to D65.
"""

import dataclasses
import os
from typing import Any

import numpy as np

from catcheck.analysis.accuracy import accuracy, table_by_set, tuning_notes
from catcheck.analysis.fit.constraints import WhitePairs, find_requirement
from catcheck.analysis.fit.fitting import fit
from catcheck.analysis.fit.proving import proved_margins
from catcheck.analysis.run import run
from catcheck.arguments.lighting import resolve_lighting
from catcheck.arguments.lights import resolve_lights
from catcheck.arguments.sampling import make_grid
from catcheck.display.figures import style
from catcheck.display.figures.diagrams import draw_locus, frame
from catcheck.display.figures.shares import plot_shares
from catcheck.geometry.locus import hull_indices, locus_samples
from catcheck.geometry.matrices import apply
from catcheck.geometry.spaces import project
from catcheck.papers.chapter import QUANTITY, Chapter, drawn
from catcheck.study import samples
from catcheck.study.cell import Cell, Total
from catcheck.text.tables import COUNT, Column, Table
from catcheck.text.wording import deviation
from catcheck_datasets import published
from catcheck_datasets.arrays import Floats, Integers
from catcheck_datasets.errors import InputError
from catcheck_datasets.matrices import MATRICES
from catcheck_datasets.temperature import cct_and_duv
from catcheck_datasets.visual import HOW_TO_GET


def table_3(default_run: Cell) -> Table:
    """Li et al.'s Table 3, of failures on the spectrum locus.

    It has catcheck's counts from `default_run`, those of the literal equation, and the published
    ones.
    """
    printed_whites = {name: row[:3] for name, row in published.table_1().items()}
    whites, reference = np.array(list(printed_whites.values())), np.array(printed_whites["D65"])
    samples = locus_samples().xyz
    rows, extra, differing = [], [], []
    for computed in _totals(default_run, "locus"):
        name = computed["matrix"]
        counts = literal_failures(MATRICES[name].array, whites, reference, samples)
        literal = (int(np.count_nonzero(counts)), int(counts.sum()))
        numbers = (
            computed["illuminants_failed"],
            computed["failed"],
            *literal,
            *published.TABLE_3[name],
        )
        rows.append([name, *numbers])
        if at_d65 := counts[list(printed_whites).index("D65")]:
            extra.append(f"{at_d65} failures for {name}")
        if literal != published.TABLE_3[name]:
            differing.append(name)
    agreement = f"differs for {', '.join(differing)}" if differing else "gives every number"
    notes = [
        f"Measured: the literal arithmetic {agreement} of the published table. It is M⁻¹(Λ(M s)) "
        f"in plain doubles, under all {len(whites)} lights, with the samples scaled to "
        f"X + Y + Z = 1. Adapting D65 to D65 then gives {', '.join(extra) or 'no failure'}. "
        f"That is rounding: {(samples[:, 2] == 0).sum()} samples have Z = 0, which a third row of "
        "(0, 0, 1) keeps exact. They are no real failures, so catcheck does not count them.",
        "Inferred: that the authors computed it so, with D65 among the test lights. The paper "
        "says 81 lights, and most other orders of evaluation give another number.",
    ]
    sources = ("catcheck", "literal", "published")
    columns = [Column("matrix"), *(column for each in sources for column in _count_columns(each))]
    caption = "Lights with a failure, and failing single wavelengths, at full adaptation to D65."
    return Table.from_rows(columns, rows, "Table 3. The spectrum locus", caption, notes)


def table_4(default_run: Cell, threads: int) -> Table:
    """Li et al.'s Table 4, of failing optimum colours.

    It has the published counts, those of `default_run` at full adaptation, and those of a new run
    at CIECAM02's own degree.
    """
    results = run(colours="optimal", checks="xyz", degree="auto", threads=threads)
    automatic = results._findings.only_cell
    degree = automatic.degree
    readings = {"D = 1": default_run, f"D = {degree:.6f}": automatic}
    rows = []
    for by_reading in zip(*(_totals(each, "optimal") for each in readings.values()), strict=True):
        lights, colours = published.TABLE_4[by_reading[0]["matrix"]]
        row: list[object] = [by_reading[0]["matrix"], lights, colours]
        for computed in by_reading:
            row += [
                computed["illuminants_failed"],
                computed["failed"],
                deviation(computed["failed"], colours),
            ]
        rows.append(row)
    columns = [Column("matrix"), *_count_columns("published")]
    for each in readings:
        columns += [*_count_columns(each), Column(f"{each}: deviation", "+.2%")]
    notes = [
        f"Measured: both sets of counts. {degree:.6f} is CIECAM02's own degree for an average "
        f"surround and L_A = {automatic.plan.adapting_luminance:g} cd/m², which "
        "`catcheck run --degree auto` uses.",
        "Inferred: that the authors used about that degree. The paper states none.",
    ]
    caption = "Lights with a failure, and failing optimum colours, adapting to D65."
    return Table.from_rows(columns, rows, "Table 4. The optimum colours", caption, notes)


def table_4_total(default_run: Cell, threads: int) -> Table:
    """A table of how many optimum colours were tested, beside the total in Li et al.'s Table 4.

    It has one row without D65 among the lights, and one with it.
    """
    computed = _totals(default_run, "optimal")[0]
    (under_d65,) = run("cat02", "D65", colours="optimal", checks="xyz", threads=threads).totals
    totals = {
        f"{computed['illuminants']} lights": computed["tested"],
        f"{computed['illuminants'] + 1} lights, with D65": computed["tested"] + under_d65["tested"],
    }
    printed = published.TABLE_4_TESTED
    rows = [[name, total, printed, deviation(total, printed)] for name, total in totals.items()]
    note = (
        "Inferred: that the published total includes D65, though the paper says 81 lights. Nor "
        "does it state its sampling, so an exact match is not to be expected."
    )
    columns = [Column("under"), Column("computed", COUNT), Column("published", COUNT)]
    columns.append(Column("deviation", "+.2%"))
    return Table.from_rows(columns, rows, "Table 4. The number of optimum colours", notes=[note])


def _count_columns(source: str) -> list[Column]:
    """Two columns, for counts of lights and of colours, whose keys start with `source`."""
    return [Column(f"{source}: lights", COUNT), Column(f"{source}: colours", COUNT)]


def _totals(cell: Cell, colours: str) -> list[Total]:
    """A run's totals on the colour set with this name."""
    return [row for row in cell.totals() if row["colours"] == colours]


def inverse_by_elimination(matrix: Floats) -> Floats:
    """Invert a 3 × 3 matrix by Gauss-Jordan elimination with partial pivoting.

    It is written out so that its rounding does not depend on a linear algebra library.
    """
    augmented = np.hstack([matrix, np.eye(3)])
    for column in range(3):
        pivot = column + int(np.argmax(np.abs(augmented[column:, column])))
        augmented[[column, pivot]] = augmented[[pivot, column]]
        augmented[column] /= augmented[column, column]
        for row in set(range(3)) - {column}:
            augmented[row] -= augmented[row, column] * augmented[column]
    return augmented[:, 3:]


def literal_failures(
    matrix: Floats, whites: Floats, reference: Floats, samples: Floats
) -> Integers:
    """For each white, how many samples come out with a negative X, Y or Z at full adaptation.

    `whites` and `samples` are rows of XYZ. This is Li et al.'s equation 3 just as it is written:
    M⁻¹ (Λ (M s)), in plain doubles. Its rounding turns some exact zeros negative, so nothing but
    the reproduction may use it. Every sum runs left to right, term by term, and so gives the same
    bits on every CPU.
    """
    x, y, z = samples.T
    responses = apply(matrix, samples / (x + y + z)[:, None])
    gains = apply(matrix, reference) / apply(matrix, whites)
    adapted = apply(inverse_by_elimination(matrix), gains[:, None] * responses)
    return np.count_nonzero((adapted < 0).any(axis=-1), axis=-1)


def equation_11(data: str | os.PathLike[str] | None) -> Table:
    """A table of Li et al.'s corrected matrix beside catcheck's fit, with errors and margins.

    The fit is made afresh if corresponding colours are given as `data`. Otherwise the stored
    `fit-xyz` is shown.
    """
    fitted = None if data is None else fit(data, "xyz").matrix
    origin = "It was fitted afresh for this page."
    if fitted is None:
        fitted = MATRICES["fit-xyz"].array
        origin = "That needs Luo and Rhodes' data, so this is its stored result, fit-xyz."
    matrices = {"equation 11 (published)": MATRICES["new"].array, "fit --require xyz": fitted}
    errors = accuracy(matrices, data)
    rows: list[list[object]] = [
        [f"M{row + 1}{column + 1}", *(each[row, column] for each in matrices.values())]
        for row, column in np.ndindex(3, 3)
    ]
    rows.append(["mean ΔE*ab", *errors.means.values()])
    rows.append(["margin", *map(_margin, matrices.values())])
    caption = (
        "The paper's main result is the most accurate matrix that it found with no negative X, Y "
        f"or Z under its lights. `catcheck fit --require xyz` solves the same problem. {origin}"
    )
    note = (
        f"Both errors are computed here, on {errors.data}. The margin is the least X, Y or Z of "
        "any single wavelength at X + Y + Z = 1, proved exactly for the 1931 and 1964 observers "
        "and the printed whites."
    )
    columns = [QUANTITY, *(Column(name, _six_decimals) for name in matrices)]
    return Table.from_rows(columns, rows, "Equation 11. The corrected matrix", caption, [note])


def _six_decimals(value: float) -> str:
    """Format a number to six decimals, or with an exponent if it is under 0.0001 and not zero."""
    return f"{value:.2e}" if 0 < abs(value) < 1e-4 else f"{value:.6f}"


def _margin(matrix: Floats) -> float | str:
    """A matrix's proved least X, Y or Z on the locus, from Li et al.'s lights to D65.

    It is the text "not safe" if the requirement `xyz` cannot be proved.
    """
    lighting = resolve_lighting("paper", "D65", "printed", make_grid())
    margins = proved_margins(matrix, [find_requirement("xyz")], WhitePairs.of_lights(lighting))
    return "not safe" if margins is None else margins["xyz"]


def ciecam02_failures(cell: Cell) -> Table:
    """For each matrix, how many optimum colours have no lightness J, and over what range of CCT.

    `cell` is a run of the `achromatic` check on the optimum colours.
    """
    (colours,) = cell.plan.colour_sets
    kelvins = cell.plan.lighting.temperatures
    rows = []
    for name, failed in zip(
        cell.plan.transforms.names, cell.failed(colours)[..., 0].T, strict=True
    ):
        failing = kelvins[failed > 0]
        span = [pick(failing) if len(failing) else None for pick in (np.min, np.max)]
        rows.append([name, len(failing), failed.sum(), *span])
    caption = (
        "The paper ends by noting that CIECAM02 still fails with its matrix, in some relation to "
        "CCT, and prints no numbers. These are the optimum colours whose lightness J is undefined, "
        "at full adaptation."
    )
    columns = [Column("matrix"), Column("lights", COUNT), Column("colours", COUNT)]
    columns += [Column(f"{end} CCT (K)", ",.0f") for end in ("lowest", "highest")]
    return Table.from_rows(columns, rows, "CIECAM02's failures", caption)


def chapter(data: str | os.PathLike[str] | None, threads: int) -> Chapter:
    """Reproduce Li et al.'s "The Problem with CAT02 and Its Correction": tables and figures.

    Table 2 needs Luo and Rhodes' `data`, and is empty without it.
    """
    table_2 = _table_2(data)  # first, since it may refuse the data
    default_run = run(checks="xyz", threads=threads)._findings.only_cell
    in_ciecam02 = run(colours="optimal", checks="achromatic", threads=threads)._findings.only_cell
    tables = {
        "equation-11": equation_11(data),
        "table-1": _table_1(),
        "table-2": table_2,
        "table-3": table_3(default_run),
        "table-4": table_4(default_run, threads),
        "table-4-total": table_4_total(default_run, threads),
        "ciecam02-failures": ciecam02_failures(in_ciecam02),
    }
    drawings = {
        "figure-1": drawn(
            "Figure 1. Colours that fail with CAT02 (a sample) lie on or near the locus.",
            _figure_1,
            default_run,
        ),
        "figure-2": drawn(
            "Figure 2. The 82 lights, and the convex boundary of the two loci.",
            _figure_2,
            columns=2,
        ),
        "ciecam02-against-cct": drawn(
            "CIECAM02's failures against CCT. It adapts to equal energy, near 5,450 K.",
            _draw_failures_against_cct,
            in_ciecam02,
        ),
    }
    title = "The Problem with CAT02 and Its Correction"
    return Chapter("li-perales", published.PAPER, title, tables, drawings)


def _table_1() -> Table:
    """Li et al.'s Table 1: each light's white and CCT, from its spectrum and as published."""
    grid, printed = make_grid(), np.array(list(published.table_1().values()))
    names = list(published.table_1())
    whites = np.array([grid.white(light) for light in resolve_lights("paper")])
    kelvins = cct_and_duv(whites)[:, 0]
    gaps, cct_gaps = np.abs(100 * whites - printed[:, :3]).max(axis=1), kelvins / printed[:, 3] - 1
    rows = [
        [
            name,
            100 * white[0],
            row_in_paper[0],
            100 * white[2],
            row_in_paper[2],
            cct,
            row_in_paper[3],
        ]
        for name, white, cct, row_in_paper in zip(names, whites, kelvins, printed, strict=True)
    ]
    far = ", ".join(f"{names[k]} ({gaps[k]:.1f})" for k in np.flatnonzero(gaps > 0.15))
    off = ", ".join(
        f"{names[k]} ({cct_gaps[k]:+.1%})" for k in np.flatnonzero(np.abs(cct_gaps) > 0.003)
    )
    notes = [
        f"Whites agree within 0.15 except {far}, which look misprinted. The smaller differences "
        "are unexplained; the paper does not state its wavelength step.",
        f"CCTs agree within 0.3% except {off}. For P and D lights the paper prints the temperature "
        "that went into the formula. Very high CCTs come out lower here, since our whites start at "
        "380 nm and the Planckian locus at 360 nm, and daylight is used past its range.",
    ]
    sources = ("computed", "published")
    formats = {"X": ".2f", "Z": ".2f", "CCT": ",.0f"}
    columns = [Column(f"{each} {source}", formats[each]) for each in formats for source in sources]
    return Table.from_rows(
        [Column("light"), *columns], rows, "Table 1. The lights", "Y is 100.", notes
    )


def _table_2(data: str | os.PathLike[str] | None) -> Table:
    """Li et al.'s Table 2: the errors on each of Luo and Rhodes' sets, computed and published.

    Without `data` the table is empty, and says how to get them. Any other data raise `InputError`.
    """
    if data is None:
        return Table([], [], "Table 2. Accuracy", f"Not computed. {HOW_TO_GET}")
    found = accuracy("paper", data)
    if not found.is_table_2:
        raise InputError(f"{data} is not Luo and Rhodes' data. {HOW_TO_GET}")
    gaps = [
        abs(s["means"][name] - value) for s in found.sets for name, value in s["published"].items()
    ]
    own_mean = np.mean([each["published"]["hpe"] for each in found.sets])
    note = (
        f"The largest difference in a cell is {max(gaps):.3f}. The paper does not state its "
        "recipe, so that rest is unexplained. Its mean for hpe is a slip: its own column averages "
        f"{own_mean:.2f}."
    )
    table = table_by_set(found)
    notes = [*table.notes, *tuning_notes(found.tuned), note]
    return dataclasses.replace(table, title=f"Table 2. {table.title}", notes=notes)


def _draw_failures_against_cct(axes: Any, cell: Cell) -> None:
    """Draw the share of optimum colours with no lightness J, from a run of `achromatic`."""
    plot_shares(axes, cell, cell.plan.colour_sets[0], check=0)
    axes.set_title("Optimum colours with no lightness J")


def _draw_both_loci(axes: Any, linestyle: str) -> None:
    """Frame an xy diagram, and draw the spectrum loci of the 1931 and 1964 observers."""
    frame(axes, "xy")
    for observer, colour in (("1931", "black"), ("1964", style.BLUE)):
        draw_locus(
            axes, "xy", observer, color=colour, linestyle=linestyle, label=f"{observer} locus"
        )


def _figure_1(axes: Any, cell: Cell) -> None:
    """Draw in xy a sample of the colours that fail with CAT02, the run's first matrix."""
    points = project(samples.failing_colours(cell, matrix=0, check=0), "xy")
    points = np.unique(points.round(3), axis=1)  # a marker is ten times as wide
    axes.plot(*points, "o", color=style.VERMILION, markersize=4, markeredgewidth=0, label="fails")
    _draw_both_loci(axes, "-")


def _figure_2(axes: Any) -> None:
    """Draw in xy Li et al.'s 82 whites, both observers' loci, and the convex hull of the loci."""
    boundary = project(locus_samples().xyz[hull_indices(locus_samples().xyz)], "xy")
    axes.fill(*boundary, fill=False, edgecolor=style.ORANGE, linewidth=1.5, label="convex boundary")
    _draw_both_loci(axes, ":")
    whites = project(np.array(list(published.table_1().values()))[:, :3], "xy")
    axes.plot(*whites, "o", color=style.GREEN, fillstyle="none", markersize=4, label="lights")
