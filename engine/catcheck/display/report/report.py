"""`catcheck.report`: a result as an HTML page, as Markdown or as tidy rows."""

import os
from pathlib import Path

from catcheck.analysis.run import load
from catcheck.display.report.opening import Answer, Line, opening
from catcheck.display.report.page import degree_table, report_page, sweep_page, title
from catcheck.study import run_tables
from catcheck.study.findings import Findings
from catcheck.study.results import Results, files_of, hashes_of
from catcheck.study.tidy import tidy_csv
from catcheck.text.table_views import as_markdown, markdown_text
from catcheck_datasets.errors import InputError, warn
from catcheck_datasets.files import output_path, protecting_inputs, record_input, write_file

MAXIMUM_SENTENCES = 8  # under one answer


def markdown_report(findings: Findings) -> str:
    """A study in Markdown: its conditions, its cautions, the three answers and one table."""
    is_curve = len(findings.plan.degrees) > 1
    summary, answers = opening(findings)
    scope, *definitions = summary.conditions
    blocks = [
        f"## catcheck: {markdown_text(title(findings.plan))}",
        markdown_text(scope),
        *(f"> **Note:** {markdown_text(caution)}" for caution in summary.cautions),
        *map(_section, answers),
        as_markdown(degree_table(findings) if is_curve else run_tables.ranking_table(findings)),
        markdown_text(" ".join(definitions)),
    ]
    return "\n\n".join(blocks)


def _section(answer: Answer) -> str:
    """One answer in Markdown, with at most `MAXIMUM_SENTENCES` of its lines."""
    items = list(map(_list_item, answer.lines[:MAXIMUM_SENTENCES]))
    if rest := len(answer.lines) - len(items):
        items.append(f"- and {rest:,} more, which an HTML report lists.")
    blocks = [
        f"### {answer.question}",
        f"**{markdown_text(answer.headline)}**",
        "\n".join(items),
        markdown_text(" ".join(answer.notes)),
    ]
    return "\n\n".join(filter(None, blocks))


def _list_item(line: Line) -> str:
    """A bullet with the name in bold. It restores the spaces that escaping strips."""
    before, name, after = map(markdown_text, line)
    if line.before.endswith(" "):
        before += " "
    if line.after.startswith(" "):
        after = f" {after}"
    return f"- {before}**{name}**{after}" if name else f"- {before}{after}"


@protecting_inputs
def report(
    source: Results | str | os.PathLike[str],
    output: str | os.PathLike[str],
    *,
    planes: bool = False,
) -> Path:
    """Write a self-contained page, a short Markdown summary, or tidy rows.

    Parameters
    ----------
    source
        The results of a run, or its HDF5 file.
    output
        The file to write. It ends in .html for a page, .md for a pull request, or .csv.
    planes
        Give the CSV file a row for each lightness plane.

    Returns
    -------
    Path
        The file that was written.

    Examples
    --------
    >>> results = catcheck.run("cat02", "A", colours="locus", checks="xyz")
    >>> catcheck.report(results, "counts.csv").read_text().splitlines()[0].split(",")[:7]
    ['illuminant', 'cct', 'matrix', 'check', 'colours', 'tested', 'failed']
    """
    results = source if isinstance(source, Results) else load(source)
    findings = results._findings
    for each in files_of(results):
        record_input(each)
    path = output_path(output, (".html", ".csv", ".md"))
    if planes and path.suffix.lower() != ".csv":
        raise InputError("--planes gives rows of a table, so it needs an output that ends in .csv.")
    if findings.partial:
        warn(f"Partial results: {findings.done.sum():,} of {len(findings.done):,} lights are done.")
    if path.suffix.lower() == ".csv":
        write_file(path, tidy_csv(findings, planes, hashes_of(results)))
    elif path.suffix.lower() == ".md":
        write_file(path, markdown_report(findings))
    else:
        write_file(path, (sweep_page if findings.plan.cell_count > 1 else report_page)(findings))
    return path
