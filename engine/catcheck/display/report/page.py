"""`catcheck.report`: a page or a CSV file, from a result file alone."""

import itertools
import os
import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from catcheck.arguments.lighting import temperatures
from catcheck.display import summary
from catcheck.display.figures import failures, style
from catcheck.display.report.heat_maps import heat_maps
from catcheck.display.report.html import Picture, picture, render
from catcheck.display.report.spreadsheet import csv_chunks
from catcheck.display.summary import Section
from catcheck.display.terminal.inspect import bands_text, format_numbers
from catcheck.storage.identity import brief
from catcheck.storage.load import load
from catcheck.study import samples
from catcheck.study.results import Results
from catcheck_datasets.errors import warn
from catcheck_datasets.files import output_path, write_file

MOST_SHARE_FIGURES = 12
MOST_COUNT_COLUMNS = 8


def report(
    source: Results | str | os.PathLike[str],
    output: str | os.PathLike[str],
    *,
    planes: bool = False,
) -> Path:
    """Write a self-contained page (.html) or tidy rows (.csv), and return the path.

    `planes` gives the CSV file a row for each lightness plane.
    """
    results = source if isinstance(source, Results) else load(source)
    path = output_path(output, (".html", ".csv"), [results.output])
    if results.partial:
        warn(f"Partial results: {results.done.sum():,} of {len(results.done):,} lights are done.")
    write_file(
        path, csv_chunks(results, planes) if path.suffix.lower() == ".csv" else _page(results)
    )
    return path


def _page(results: Results) -> str:
    featured, surfaces = samples.featured_matrices(results), samples.worst_surfaces(results)
    return render(
        "report.html",
        introduction=summary.introduction(results),
        caveats=summary.caveats(results),
        verdicts=summary.verdicts(results),
        best=", ".join(results._plan.matrices.names[k] for k in samples.ranking(results)[:5]),
        meanings={check: summary.CHECK_MEANINGS[check] for check in results._plan.checks},
        counts=summary.count_sections(results),
        only_featured=len(featured) < len(results._plan.matrices),
        shares=list(itertools.islice(_share_pictures(results), MOST_SHARE_FIGURES)),
        heat=heat_maps(results),
        diagrams=[_diagram(results, matrix) for matrix in featured],
        has_worst=any(row["value"] is not None for row in results.worst),
        worst=_worst_section(surfaces),
        worst_picture=_worst_picture([row for row in surfaces if row["index"] in featured]),
        lights=_lights_section(results, featured),
        plan=_plan_section(results),
        command=shlex.join(results._record["command"]),
    )


def _share_pictures(results: Results) -> Iterator[Picture]:
    for check, colours in itertools.product(results._plan.checks, results._plan.colours):
        if results._tested(colours).any():
            figure, (axes,) = style.new_figure(size=(5.4, 4.2))
            failures.plot_shares(axes, results, colours, check)
            yield picture(figure, f"Share of the {colours.name} colours that fail {check}.")


def _diagram(results: Results, matrix: int) -> Picture:
    figure, (axes,) = style.new_figure(size=(5.8, 4.0))
    failures.plot_failing_colours(axes, results, matrix)
    return picture(figure, f"Colours that fail with {results._plan.matrices.names[matrix]}.")


def _worst_section(surfaces: list[dict[str, Any]]) -> Section:
    rows = [
        [
            r["matrix"],
            r["check"],
            r["illuminant"],
            f"{r['channel']} = {r['value']:.4g}",
            bands_text(r["bands"]),
            format_numbers(r["XYZ"], 3),
        ]
        for r in surfaces
    ]
    columns = ["matrix", "check", "worst light", "lowest response", "reflects (nm)", "its XYZ"]
    return Section("", "", columns, rows, left=(0, 1, 2, 4))


def _worst_picture(surfaces: list[dict[str, Any]]) -> Picture | None:
    if not surfaces:
        return None
    figure, (axes,) = style.new_figure(size=(6.4, 0.9 + 0.25 * len(surfaces)))
    failures.plot_worst_surfaces(axes, surfaces)
    return picture(figure, "Each worst surface is white in these bands, and black elsewhere.")


def _lights_section(results: Results, featured: list[int]) -> Section:
    plan, failed = results._plan, results._failed_in_all_sets()
    tested = results._tested_in_all_sets()
    pairs = list(itertools.product(range(len(plan.checks)), featured))[:MOST_COUNT_COLUMNS]
    counts = failed[:, [m for _, m in pairs], [c for c, _ in pairs]]
    lowest = np.fmin.reduce(results.arrays["worst"].reshape(len(tested), -1), axis=1)
    xy = plan.lighting.whites[:, :2] / plan.lighting.whites.sum(axis=1, keepdims=True)
    failing, untested, rows = (
        np.count_nonzero(failed.any(axis=2), axis=1),
        set(results.untested),
        [],
    )
    for k, (name, cct) in enumerate(
        zip(plan.lighting.names, temperatures(plan.lighting.lights), strict=True)
    ):
        state = (
            "not done" if not results.done[k] else "no optimal colours" if name in untested else ""
        )
        numbers = [tested[k], failing[k], *counts[k]]
        rows.append(
            [
                name,
                "" if np.isnan(cct) else f"{cct:,.0f}",
                *(f"{value:.4f}" for value in xy[k]),
                "" if np.isnan(lowest[k]) else f"{lowest[k]:.3g}",
                *(f"{number:,}" if results.done[k] else "" for number in numbers),
                state,
            ]
        )
    columns = [
        "light",
        "CCT (K)",
        "x",
        "y",
        "lowest response",
        "colours tested",
        "matrices that fail",
    ]
    columns += [f"{plan.matrices.names[m]}, {plan.checks[c]}" for c, m in pairs]
    return Section("", "", [*columns, "note"], rows)


def _plan_section(results: Results) -> Section:
    record = results._record
    shown = {
        key: value
        for key, value in record.items()
        if key not in ("identity", "versions", "command")
    }
    rows = [
        [key.replace("_", " "), "none" if value is None else brief(value, 12)]
        for key, value in shown.items()
    ]
    rows.append(["versions", ", ".join(f"{name} {v}" for name, v in record["versions"].items())])
    return Section("", "", ["option", "value"], rows, left=(0, 1))
