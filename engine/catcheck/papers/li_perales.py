"""Li, Perales, Luo and Martínez-Verdú: Tables 1 to 4, Figures 1 and 2."""

import dataclasses
import os
from typing import Any

import numpy as np

from catcheck.analysis.accuracy import accuracy
from catcheck.analysis.run import run
from catcheck.arguments.lights import resolve_lights
from catcheck.arguments.sampling import make_grid
from catcheck.display import summary
from catcheck.display.figures import style
from catcheck.display.figures.diagrams import draw_locus, frame
from catcheck.display.tables import Section
from catcheck.display.terminal.accuracy import accuracy_section
from catcheck.geometry.cones import hull_indices
from catcheck.geometry.diagrams import project
from catcheck.geometry.locus import locus_samples
from catcheck.papers.chapter import Chapter, drawn
from catcheck.study import samples
from catcheck.study.findings import Findings
from catcheck.study.results import findings_of
from catcheck.wording import format_numbers
from catcheck_datasets import published
from catcheck_datasets.errors import InputError
from catcheck_datasets.temperature import cct_and_duv
from catcheck_datasets.visual import HOW_TO_GET


def chapter(data: str | os.PathLike[str] | None) -> Chapter:
    table_2 = _table_2(data)
    findings = findings_of(run(checks="xyz"))
    pictures = [
        drawn(
            "Figure 1. Colours that fail with CAT02 (a sample) lie on or near the locus.",
            _figure_1,
            findings,
        ),
        drawn(
            "Figure 2. The 82 lights, and the convex boundary of the two loci.",
            _figure_2,
            columns=2,
        ),
    ]
    sections = [_table_1(), table_2, *_tables_3_and_4(findings)]
    return Chapter(published.PAPER, "The Problem with CAT02 and Its Correction", sections, pictures)


def _table_1() -> Section:
    grid, printed = make_grid(), np.array(list(published.table_1().values()))
    names = list(published.table_1())
    whites = np.array([grid.white(light) for light in resolve_lights("paper")])
    kelvins = cct_and_duv(whites)[:, 0]
    gaps, cct_gaps = np.abs(100 * whites - printed[:, :3]).max(axis=1), kelvins / printed[:, 3] - 1
    rows = [
        [
            name,
            format_numbers(100 * white[::2], 2),
            format_numbers(theirs[:3:2], 2),
            f"{cct:,.0f}",
            f"{theirs[3]:,.0f}",
        ]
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
    columns = ["light", "X, Z computed", "X, Z published", "CCT computed", "CCT published"]
    return Section("Table 1. The lights", "Y is 100.", columns, rows, notes=notes)


def _table_2(data: str | os.PathLike[str] | None) -> Section:
    if data is None:
        return Section("Table 2. Accuracy", f"Not computed. {HOW_TO_GET}", [], [])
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
    section = accuracy_section(found)
    return dataclasses.replace(
        section, title=f"Table 2. {section.title}", notes=[*section.notes, note]
    )


def _tables_3_and_4(findings: Findings) -> list[Section]:
    on_the_line = int((locus_samples().xyz[:, 2] == 0).sum())
    explanations = [
        f"CAT02's extra light and failures are probably rounding, but that is not proved. "
        f"{on_the_line} samples have Z = 0, and in adapting D65 to D65 an inexact M⁻¹M turns many "
        "of them negative. The third row (0, 0, 1) protects the other three matrices.",
        "The differences are unexplained, as the paper's sampling is unknown. The ranking and the "
        "zeros agree.",
    ]
    return [
        dataclasses.replace(section, notes=[*section.notes, note])
        for section, note in zip(summary.count_sections(findings), explanations, strict=True)
    ]


def _both_loci(axes: Any, linestyle: str) -> None:
    frame(axes, "xy")
    for observer, colour in (("1931", "black"), ("1964", style.BLUE)):
        draw_locus(
            axes, "xy", observer, color=colour, linestyle=linestyle, label=f"{observer} locus"
        )


def _figure_1(axes: Any, findings: Findings) -> None:
    points = project(samples.failing_colours(findings, matrix=0, check=0), "xy")
    axes.plot(*points, "o", color=style.VERMILION, markersize=4, markeredgewidth=0, label="fails")
    _both_loci(axes, "-")


def _figure_2(axes: Any) -> None:
    boundary = project(locus_samples().xyz[hull_indices(locus_samples().xyz)], "xy")
    axes.fill(*boundary, fill=False, edgecolor=style.ORANGE, linewidth=1.5, label="convex boundary")
    _both_loci(axes, ":")
    whites = project(np.array(list(published.table_1().values()))[:, :3], "xy")
    axes.plot(*whites, "o", color=style.GREEN, fillstyle="none", markersize=4, label="lights")
