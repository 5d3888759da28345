"""`catcheck.report`: a page, Markdown or a CSV file, from a result file alone."""

import os
from pathlib import Path

from catcheck.analysis.run import load
from catcheck.display.report.markdown import markdown_report
from catcheck.display.report.page import report_page, sweep_page
from catcheck.study.results import Results, files_of, findings_of, hashes_of
from catcheck.study.tidy import tidy_csv
from catcheck_datasets.errors import InputError, warn
from catcheck_datasets.files import output_path, protecting_inputs, record_input, write_file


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
    findings = findings_of(results)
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
