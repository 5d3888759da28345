"""`catcheck.reproduce`: one page with the results of all four source texts."""

import os
from pathlib import Path

from catcheck.display.report.html import render
from catcheck.papers import brill_susstrunk, kang, li_melgosa
from catcheck.papers.li_perales import chapter as li_perales
from catcheck.text.table_views import csv_chunks
from catcheck_datasets.errors import InputError, ResourceError
from catcheck_datasets.files import output_path, protecting_inputs, write_file


@protecting_inputs
def reproduce(output: str | os.PathLike[str], data: str | os.PathLike[str] | None = None) -> Path:
    """Compute the tables and figures of the four source texts afresh.

    Parameters
    ----------
    output
        The folder for `index.html`, each figure as PDF and each table as CSV.
    data
        Luo and Rhodes' data, as for `accuracy`. Without it, Table 2 only says how to get it.

    Returns
    -------
    Path
        The page.

    Examples
    --------
    >>> page = catcheck.reproduce("texts")
    >>> page.name, (page.parent / "li-perales-table-3.csv").exists()
    ('index.html', True)
    """
    folder = Path(output).expanduser()
    if not (folder.is_dir() or (folder.parent.is_dir() and not os.path.lexists(folder))):
        raise InputError(f"The output {folder} must be a folder, or a new name in one that exists.")
    path = folder / "index.html"
    if folder.is_dir():
        output_path(path)  # refused before any work
    chapters = [
        li_perales.chapter(data),
        li_melgosa.chapter(),
        brill_susstrunk.chapter(),
        kang.chapter(),
    ]
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise ResourceError(f"Cannot create {folder}: {error.strerror}.") from None
    for chapter in chapters:
        for name, drawing in chapter.drawings.items():
            write_file(output_path(folder / f"{chapter.key}-{name}.pdf"), drawing.pdf)
        for name, table in chapter.tables.items():
            if len(table):
                content = csv_chunks([table], rounded=True)
                write_file(output_path(folder / f"{chapter.key}-{name}.csv"), content)
    write_file(path, render("reproduce.html", chapters=chapters))
    return path
