"""The chapter as a whole, with Tables 1 and 2 and the figures."""

import dataclasses
import os
from typing import Any

import numpy as np

from catcheck.analysis.accuracy.result import table_by_set
from catcheck.analysis.accuracy.scoring import accuracy
from catcheck.analysis.run import run
from catcheck.arguments.lights import resolve_lights
from catcheck.arguments.sampling import make_grid
from catcheck.display.figures import style
from catcheck.display.figures.diagrams import draw_locus, frame
from catcheck.display.figures.shares import plot_shares
from catcheck.geometry.locus import hull_indices, locus_samples
from catcheck.geometry.spaces import project
from catcheck.papers.chapter import Chapter, drawn
from catcheck.papers.li_perales import correction, counts
from catcheck.study import samples
from catcheck.study.cell import Cell
from catcheck.study.results import findings_of
from catcheck.text.tables import Column, Table
from catcheck_datasets import published
from catcheck_datasets.errors import InputError
from catcheck_datasets.temperature import cct_and_duv
from catcheck_datasets.visual import HOW_TO_GET


def chapter(data: str | os.PathLike[str] | None, threads: int) -> Chapter:
    table_2 = _table_2(data)  # first, since it may refuse the data
    default_run = findings_of(run(checks="xyz", threads=threads)).only_cell
    in_ciecam02 = findings_of(
        run(colours="optimal", checks="achromatic", threads=threads)
    ).only_cell
    tables = {
        "equation-11": correction.equation_11(data),
        "table-1": _table_1(),
        "table-2": table_2,
        "table-3": counts.table_3(default_run),
        "table-4": counts.table_4(default_run, threads),
        "table-4-total": counts.table_4_total(default_run, threads),
        "ciecam02-failures": correction.ciecam02_failures(in_ciecam02),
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
            _against_cct,
            in_ciecam02,
        ),
    }
    title = "The Problem with CAT02 and Its Correction"
    return Chapter("li-perales", published.PAPER, title, tables, drawings)


def _table_1() -> Table:
    grid, printed = make_grid(), np.array(list(published.table_1().values()))
    names = list(published.table_1())
    whites = np.array([grid.white(light) for light in resolve_lights("paper")])
    kelvins = cct_and_duv(whites)[:, 0]
    gaps, cct_gaps = np.abs(100 * whites - printed[:, :3]).max(axis=1), kelvins / printed[:, 3] - 1
    rows = [
        [name, 100 * white[0], theirs[0], 100 * white[2], theirs[2], cct, theirs[3]]
        for name, white, cct, theirs in zip(names, whites, kelvins, printed, strict=True)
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
    return dataclasses.replace(table, title=f"Table 2. {table.title}", notes=[*table.notes, note])


def _against_cct(axes: Any, cell: Cell) -> None:
    plot_shares(axes, cell, cell.plan.colour_sets[0], check=0)
    axes.set_title("Optimum colours with no lightness J")


def _both_loci(axes: Any, linestyle: str) -> None:
    frame(axes, "xy")
    for observer, colour in (("1931", "black"), ("1964", style.BLUE)):
        draw_locus(
            axes, "xy", observer, color=colour, linestyle=linestyle, label=f"{observer} locus"
        )


def _figure_1(axes: Any, cell: Cell) -> None:
    points = project(samples.failing_colours(cell, matrix=0, check=0), "xy")
    points = np.unique(points.round(3), axis=1)  # a marker is ten times as wide
    axes.plot(*points, "o", color=style.VERMILION, markersize=4, markeredgewidth=0, label="fails")
    _both_loci(axes, "-")


def _figure_2(axes: Any) -> None:
    boundary = project(locus_samples().xyz[hull_indices(locus_samples().xyz)], "xy")
    axes.fill(*boundary, fill=False, edgecolor=style.ORANGE, linewidth=1.5, label="convex boundary")
    _both_loci(axes, ":")
    whites = project(np.array(list(published.table_1().values()))[:, :3], "xy")
    axes.plot(*whites, "o", color=style.GREEN, fillstyle="none", markersize=4, label="lights")
