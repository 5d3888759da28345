"""Equation 11, the paper's corrected matrix, and the CIECAM02 failures that it leaves."""

import os

import numpy as np

from catcheck.analysis.accuracy.scoring import accuracy
from catcheck.analysis.fit.fitting import fit
from catcheck.analysis.fit.requirements import Pairs, find_requirement, proved_margins
from catcheck.arguments.lighting import resolve_lighting
from catcheck.arguments.sampling import make_grid
from catcheck.papers.chapter import QUANTITY
from catcheck.study.cell import Cell
from catcheck.text.tables import COUNT, Column, Table
from catcheck_datasets.arrays import Floats
from catcheck_datasets.matrices import MATRICES


def equation_11(data: str | os.PathLike[str] | None) -> Table:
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
    """A margin can be too small for them, and then gets an exponent."""
    return f"{value:.2e}" if 0 < abs(value) < 1e-4 else f"{value:.6f}"


def _margin(matrix: Floats) -> float | str:
    lighting = resolve_lighting("paper", "D65", "printed", make_grid())
    margins = proved_margins(matrix, [find_requirement("xyz")], Pairs.of_lights(lighting))
    return "not safe" if margins is None else margins["xyz"]


def ciecam02_failures(cell: Cell) -> Table:
    """`cell` has the counts of the achromatic check on the optimum colours."""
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
