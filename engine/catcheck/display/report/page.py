"""The report page of a run."""

import itertools
import shlex
from collections.abc import Iterator

import numpy as np

from catcheck.display import summary, verdicts
from catcheck.display.figures import failing_colours, shares, style
from catcheck.display.report.heat_maps import heat_maps
from catcheck.display.report.html import Picture, picture, render
from catcheck.study import samples
from catcheck.study.findings import Findings
from catcheck.study.record import RunRecord
from catcheck.text.tables import Section
from catcheck.text.wording import abridged, format_bands, format_numbers, format_option

MOST_SHARE_FIGURES = 12
MOST_COUNT_COLUMNS = 8
_UNDEFINED = -1  # in place of a count


def report_page(findings: Findings) -> str:
    plan = findings.plan
    featured = samples.featured_matrices(findings)
    examples = samples.worst_examples(findings) if plan.set_with_planes else []
    return render(
        "report.html",
        introduction=summary.introduction(findings),
        caveats=summary.caveats(findings),
        coverage=verdicts.coverage(findings),
        verdicts=verdicts.verdicts(findings),
        assessments=verdicts.assessments(findings),
        volume=summary.volume_section(findings),
        has_surfaces=any(colours.are_surfaces for colours in plan.colour_sets),
        coefficients=coefficients_section(findings),
        best=", ".join(plan.transforms.names[k] for k in samples.ranking(findings)[:5]),
        checks=plan.checks,
        counts=summary.count_sections(findings),
        only_featured=len(featured) < len(plan.transforms),
        shares=list(itertools.islice(_share_pictures(findings), MOST_SHARE_FIGURES)),
        heat_maps=heat_maps(findings),
        diagrams=[
            _diagram(findings, matrix)
            for matrix in featured
            if not plan.transforms[matrix].is_users_code
        ],
        has_planes=plan.set_with_planes is not None,
        has_worst=not np.isnan(findings.worst).all(),
        worst=_worst_section(examples),
        worst_picture=_worst_picture(
            findings, [each for each in examples if each.matrix in featured]
        ),
        lights=_lights_section(findings, featured),
        plan=plan_section(findings.record),
        command=shlex.join(findings.record.command),
    )


def _share_pictures(findings: Findings) -> Iterator[Picture]:
    for place, check in enumerate(findings.plan.checks):
        has_volume = findings.plan.volume and check.is_linear
        if has_volume:
            figure, (axes,) = style.new_figure(size=(5.4, 4.2))
            shares.plot_volume(axes, findings, place)
            yield picture(figure, f"Share of the object-colour solid that fails {check.name}.")
        for colours in findings.plan.colour_sets:
            # The volume says what the count of optimum colours does, without its noise.
            if findings.tested(colours).any() and not (has_volume and colours.has_planes):
                figure, (axes,) = style.new_figure(size=(5.4, 4.2))
                shares.plot_shares(axes, findings, colours, place)
                caption = f"Share of the {colours.name} colours that fail {check.name}."
                yield picture(figure, caption)


def _diagram(findings: Findings, matrix: int) -> Picture:
    figure, (axes,) = style.new_figure(size=(5.8, 4.0))
    failing_colours.plot_failing_colours(axes, findings, matrix)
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


def _worst_picture(findings: Findings, examples: list[samples.WorstExample]) -> Picture | None:
    if not examples:
        return None
    figure, (axes,) = style.new_figure(size=(6.4, 0.9 + 0.25 * len(examples)))
    failing_colours.plot_worst_surfaces(axes, findings, examples)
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
    by_set = [each for each in map(findings.lowest, plan.colour_sets) if each is not None]
    lowest = np.fmin.reduce(by_set or findings.worst[None], axis=0).reshape(len(counts), -1)
    lowest = np.fmin.reduce(lowest, axis=1)
    xy = lighting.chromaticities
    untested = set(findings.untested_lights)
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


def coefficients_section(findings: Findings) -> Section:
    rows = [
        [transform.name, *(f"{value:.10g}".replace("nan", "-") for value in transform.matrix.flat)]
        for transform in findings.plan.transforms
    ]
    columns = ["matrix", *(f"m{row + 1}{column + 1}" for row, column in np.ndindex(3, 3))]
    return Section(
        "",
        "Row by row, from X, Y and Z to the three responses, or for fixed: to X, Y and Z.",
        columns,
        rows,
    )


def plan_section(record: RunRecord) -> Section:
    rows = [
        [key.replace("_", " "), "none" if value is None else format_option(value, 12)]
        for key, value in record.options.items()
    ]
    versions = ", ".join(f"{name} {version}" for name, version in record.versions.items())
    return Section("", "", ["option", "value"], [*rows, ["versions", versions]], left=(0, 1))
