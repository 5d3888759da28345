"""Tables 3 and 4: the failing colours, as catcheck counts them and as the authors seem to have."""

import numpy as np

from catcheck.analysis.run import run
from catcheck.geometry.locus import locus_samples
from catcheck.geometry.matrices import apply
from catcheck.study.cell import Cell, Total
from catcheck.study.results import findings_of
from catcheck.text.tables import COUNT, Column, Table
from catcheck.text.wording import deviation
from catcheck_datasets import published
from catcheck_datasets.arrays import Floats, Integers
from catcheck_datasets.matrices import MATRICES


def table_3(default_run: Cell) -> Table:
    printed_whites = {name: row[:3] for name, row in published.table_1().items()}
    whites, reference = np.array(list(printed_whites.values())), np.array(printed_whites["D65"])
    samples = locus_samples().xyz
    rows, extra, differing = [], [], []
    for ours in _totals(default_run, "locus"):
        name = ours["matrix"]
        counts = literal_failures(MATRICES[name].array, whites, reference, samples)
        literal = (int(np.count_nonzero(counts)), int(counts.sum()))
        numbers = (ours["illuminants_failed"], ours["failed"], *literal, *published.TABLE_3[name])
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
    results = run(colours="optimal", checks="xyz", degree="auto", threads=threads)
    automatic = findings_of(results).only_cell
    degree = automatic.degree
    readings = {"D = 1": default_run, f"D = {degree:.6f}": automatic}
    rows = []
    for by_reading in zip(*(_totals(each, "optimal") for each in readings.values()), strict=True):
        lights, colours = published.TABLE_4[by_reading[0]["matrix"]]
        row: list[object] = [by_reading[0]["matrix"], lights, colours]
        for ours in by_reading:
            row += [ours["illuminants_failed"], ours["failed"], deviation(ours["failed"], colours)]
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
    ours = _totals(default_run, "optimal")[0]
    (under_d65,) = run("cat02", "D65", colours="optimal", checks="xyz", threads=threads).totals
    totals = {
        f"{ours['illuminants']} lights": ours["tested"],
        f"{ours['illuminants'] + 1} lights, with D65": ours["tested"] + under_d65["tested"],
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
    return [Column(f"{source}: lights", COUNT), Column(f"{source}: colours", COUNT)]


def _totals(cell: Cell, colours: str) -> list[Total]:
    return [row for row in cell.totals() if row["colours"] == colours]


def inverse_by_elimination(matrix: Floats) -> Floats:
    """Gauss-Jordan elimination with partial pivoting."""
    both = np.hstack([matrix, np.eye(3)])
    for column in range(3):
        pivot = column + int(np.argmax(np.abs(both[column:, column])))
        both[[column, pivot]] = both[[pivot, column]]
        both[column] /= both[column, column]
        for row in set(range(3)) - {column}:
            both[row] -= both[row, column] * both[column]
    return both[:, 3:]


def literal_failures(
    matrix: Floats, whites: Floats, reference: Floats, samples: Floats
) -> Integers:
    """For each white, how many samples come out with a negative X, Y or Z at full adaptation.

    This is the paper's equation 3 just as it is written: M⁻¹ (Λ (M s)), in plain doubles. Its
    rounding turns some exact zeros negative, so nothing but the reproduction may use it. Every sum
    runs left to right, term by term, and so gives the same bits on every CPU.
    """
    x, y, z = samples.T
    responses = apply(matrix, samples / (x + y + z)[:, None])
    gains = apply(matrix, reference) / apply(matrix, whites)
    adapted = apply(inverse_by_elimination(matrix), gains[:, None] * responses)
    return np.count_nonzero((adapted < 0).any(axis=-1), axis=-1)
