"""The report page of a run."""

import itertools
import shlex
from collections.abc import Iterator

import numpy as np

from catcheck.display import summary
from catcheck.display.figures import failures, style
from catcheck.display.report.heat_maps import heat_maps
from catcheck.display.report.html import Picture, picture, render
from catcheck.display.tables import Section
from catcheck.study import samples
from catcheck.study.findings import Findings
from catcheck.study.record import RunRecord
from catcheck.wording import abridged, format_bands, format_numbers, format_option

MOST_SHARE_FIGURES = 12
MOST_COUNT_COLUMNS = 8
_UNDEFINED = -1  # in place of a count


def report_page(findings: Findings) -> str:
    plan = findings.plan
    featured = samples.featured_matrices(findings)
    examples = samples.worst_examples(findings)
    return render(
        "report.html",
        introduction=summary.introduction(findings),
        caveats=summary.caveats(findings),
        coverage=summary.coverage(findings),
        verdicts=summary.verdicts(findings),
        best=", ".join(plan.transforms.names[k] for k in samples.ranking(findings)[:5]),
        checks=plan.checks,
        counts=summary.count_sections(findings),
        only_featured=len(featured) < len(plan.transforms),
        shares=list(itertools.islice(_share_pictures(findings), MOST_SHARE_FIGURES)),
        heat=heat_maps(findings),
        diagrams=[_diagram(findings, matrix) for matrix in featured],
        has_worst=not np.isnan(findings.worst).all(),
        worst=_worst_section(examples),
        worst_picture=_worst_picture([each for each in examples if each.matrix in featured]),
        lights=_lights_section(findings, featured),
        plan=_plan_section(findings.record),
        command=shlex.join(findings.record.command),
    )


def _share_pictures(findings: Findings) -> Iterator[Picture]:
    for place, check in enumerate(findings.plan.checks):
        for colours in findings.plan.colour_sets:
            if findings.tested(colours).any():
                figure, (axes,) = style.new_figure(size=(5.4, 4.2))
                failures.plot_shares(axes, findings, colours, place)
                caption = f"Share of the {colours.name} colours that fail {check.name}."
                yield picture(figure, caption)


def _diagram(findings: Findings, matrix: int) -> Picture:
    figure, (axes,) = style.new_figure(size=(5.8, 4.0))
    failures.plot_failing_colours(axes, findings, matrix)
    return picture(figure, f"Colours that fail with {findings.plan.transforms.names[matrix]}.")


def _worst_section(examples: list[samples.WorstExample]) -> Section:
    rows = [
        [
            case["matrix"],
            case["check"],
            case["illuminant"] or "",
            f"{case['channel']} = {case['value']:.4g}",
            format_bands(surface["bands"]),
            format_numbers(surface["XYZ"], 3),
        ]
        for _, case, surface in examples
    ]
    columns = ["matrix", "check", "worst light", "lowest response", "reflects (nm)", "its XYZ"]
    return Section("", "", columns, rows, left=(0, 1, 2, 4))


def _worst_picture(examples: list[samples.WorstExample]) -> Picture | None:
    if not examples:
        return None
    figure, (axes,) = style.new_figure(size=(6.4, 0.9 + 0.25 * len(examples)))
    failures.plot_worst_surfaces(axes, examples)
    return picture(figure, "Each worst surface is white in these bands, and black elsewhere.")


def _lights_section(findings: Findings, featured: list[int]) -> Section:
    plan, lighting = findings.plan, findings.plan.lighting
    tests = list(itertools.product(range(len(plan.checks)), featured))[:MOST_COUNT_COLUMNS]
    failed = findings.failed_in_all_sets()
    counts = np.column_stack(
        [
            findings.tested_in_all_sets(),
            np.count_nonzero(failed.any(axis=2), axis=1),
            *(
                np.where(plan.undefined[:, matrix], _UNDEFINED, failed[:, matrix, check])
                for check, matrix in tests
            ),
        ]
    )
    lowest = np.fmin.reduce(findings.worst.reshape(len(counts), -1), axis=1)
    xy = lighting.chromaticities
    untested = set(findings.untested_lights())
    rows = []
    for k, (name, cct) in enumerate(zip(lighting.names, lighting.temperatures, strict=True)):
        done = findings.done[k]
        rows.append(
            [
                name,
                "" if np.isnan(cct) else f"{cct:,.0f}",
                *(f"{value:.4f}" for value in xy[k]),
                "" if np.isnan(lowest[k]) else f"{lowest[k]:.3g}",
                *(f"{count:,}" if done and count != _UNDEFINED else "" for count in counts[k]),
                _light_note(findings, k, name in untested),
            ]
        )
    columns = ["light", "CCT (K)", "x", "y", "lowest response"]
    columns += ["colours tested", "matrices that fail"]
    columns += [f"{plan.transforms.names[m]}, {plan.checks[c].name}" for c, m in tests]
    return Section("", "", [*columns, "note"], rows)


def _light_note(findings: Findings, light: int, is_untested: bool) -> str:
    if not findings.done[light]:
        return "not done"
    names = findings.plan.transforms.names
    if undefined := [names[matrix] for matrix in np.flatnonzero(findings.plan.undefined[light])]:
        return f"undefined for {abridged(undefined, 3)}"
    return "no optimal colours" if is_untested else ""


def _plan_section(record: RunRecord) -> Section:
    rows = [
        [key.replace("_", " "), "none" if value is None else format_option(value, 12)]
        for key, value in record.options.items()
    ]
    versions = ", ".join(f"{name} {version}" for name, version in record.versions.items())
    return Section("", "", ["option", "value"], [*rows, ["versions", versions]], left=(0, 1))
