"""`catcheck.reproduce`: one page with the results of all four source texts."""

import os
import pickle
import subprocess
import sys
from pathlib import Path

from catcheck.display.report.html import render
from catcheck.papers import brill_susstrunk, kang, li_melgosa, li_perales
from catcheck.papers.chapter import Chapter
from catcheck.study.compute.workers import thread_count
from catcheck.text.table_views import csv_chunks
from catcheck_datasets.errors import InputError, ResourceError
from catcheck_datasets.files import output_path, protecting_inputs, write_file

_DRAW_KANG = (
    "import gc, pickle, sys; gc.set_threshold(100_000); from catcheck.papers import kang; "
    "pickle.dump(kang.chapter(), sys.stdout.buffer)"
)


@protecting_inputs
def reproduce(
    output: str | os.PathLike[str],
    data: str | os.PathLike[str] | None = None,
    *,
    threads: int | None = 1,
) -> Path:
    """Compute the tables and figures of the four source texts afresh.

    Parameters
    ----------
    output
        The folder for `index.html`, each figure as PDF and each table as CSV.
    data
        Luo and Rhodes' data, as for `accuracy`. Without it, Table 2 only says how to get it.
    threads
        With more than 1, a second Python process draws half of the figures. None is all cores.

    Returns
    -------
    Path
        The path of `index.html`.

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
    chapters = _chapters(data, thread_count(threads))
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


def _chapters(data: str | os.PathLike[str] | None, threads: int) -> list[Chapter]:
    """Compute the four chapters. With more than one thread, a second process draws Kang's."""

    def first_three() -> list[Chapter]:
        return [li_perales.chapter(data, threads), li_melgosa.chapter(), brill_susstrunk.chapter()]

    if threads == 1:
        return [*first_three(), kang.chapter()]
    # Matplotlib holds Python's global lock, and `multiprocessing` would run a user's script again.
    command = [sys.executable, "-P", "-c", _DRAW_KANG]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as other:
        try:
            chapters = first_three()
            pickled, _ = other.communicate()
        finally:
            other.kill()
    # If it failed, it is drawn here, where a fault can be reported.
    return [*chapters, kang.chapter() if other.returncode else pickle.loads(pickled)]
