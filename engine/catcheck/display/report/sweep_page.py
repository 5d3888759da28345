"""The report page of a sweep."""

import itertools
import shlex
from collections.abc import Iterator

from catcheck.display import summary, verdicts
from catcheck.display.figures import style, sweeps
from catcheck.display.ranking import ranking_table
from catcheck.display.report.html import Picture, picture, render
from catcheck.display.report.page import coefficients_table, plan_table
from catcheck.study.findings import Findings
from catcheck.study.samples import featured_matrices

MOST_FIGURES = 32  # of each kind


def sweep_page(findings: Findings) -> str:
    plan = findings.plan
    return render(
        "sweep.html",
        introduction=summary.introduction(findings),
        caveats=summary.caveats(findings),
        coverage=verdicts.coverage(findings),
        checks=plan.checks,
        ranking=ranking_table(findings, len(plan.transforms)),
        maps=list(itertools.islice(_maps(findings), MOST_FIGURES * bool(plan.lighting.swept))),
        curves=list(itertools.islice(_curves(findings), MOST_FIGURES * bool(plan.swept_degrees))),
        coefficients=coefficients_table(findings),
        plan=plan_table(findings.record),
        command=shlex.join(findings.record.command),
    )


def _maps(findings: Findings) -> Iterator[Picture]:
    plan = findings.plan
    panels = range(len(plan.checks)), plan.colour_sets, featured_matrices(findings)
    for check, colours, matrix in itertools.product(*panels):
        figure, (axes,) = style.new_figure(size=(5.6, 4.8))
        sweeps.plot_map(axes, findings, colours, check, matrix)
        subject = f"{plan.checks[check].name} with {plan.transforms.names[matrix]}"
        yield picture(figure, f"Share of the {colours.name} colours that fail {subject}.")


def _curves(findings: Findings) -> Iterator[Picture]:
    plan = findings.plan
    for check, colours in itertools.product(range(len(plan.checks)), plan.colour_sets):
        figure, (axes,) = style.new_figure(size=(5.4, 4.2))
        sweeps.plot_degrees(axes, findings, colours, check)
        caption = f"Share of the {colours.name} colours that fail {plan.checks[check].name}."
        yield picture(figure, caption)
