"""A table as LaTeX, Markdown, HTML or CSV. Each escapes users' names, so that they stay text."""

import csv
import dataclasses
import functools
import html
import io
import itertools
import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from catcheck.text.tables import Column, Format, ShownColumn, Table, Values, is_missing
from catcheck.text.wording import printable, printable_lines
from catcheck_datasets.files import write_file

TABLE_FORMATS = (".tex", ".md", ".csv", ".html")
MAXIMUM_UNSCROLLED_ROWS = 30
_ROWS_AT_ONCE = 8192  # of a CSV file

_LATEX = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*"},  # they would join the \\ above
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "Δ": r"$\Delta$",
    "–": "--",
    "−": "$-$",
    "…": r"\dots{}",
    "`": r"\textasciigrave{}",
}
_LATEX_FORMULAE = {"ΔE*ab": r"$\Delta E^*_{ab}$", "ΔE*uv": r"$\Delta E^*_{uv}$", "L*": "$L^*$"}
_STYLE = (
    "body{font:16px/1.5 system-ui,sans-serif;margin:2em}table{border-collapse:collapse}"
    "th,td{padding:.2em .7em;text-align:right;font-variant-numeric:tabular-nums}"
    "thead{border-bottom:1px solid}.words{text-align:left}p{max-width:60em}"
)


class _LatexSize(NamedTuple):
    """A size of type for a table, with what it takes up in a 10-point `article`."""

    command: str
    character: float  # the mean width of one, in points
    padding: float  # on each side of a column, in points
    rows: int  # as many as leave room on a page for a caption and notes


_LATEX_SIZES = (
    _LatexSize(r"\footnotesize", 4.0, 4, 28),
    _LatexSize(r"\footnotesize", 4.0, 2.5, 28),
    _LatexSize(r"\scriptsize", 3.75, 4, 40),
    _LatexSize(r"\scriptsize", 3.75, 2, 40),
)
_LATEX_TEXT_WIDTH = 345  # points


def write_table(path: Path, table: Table, tidy: Table, panels: Sequence[Table] = ()) -> None:
    """Write a table in the format of the path's suffix, one of `TABLE_FORMATS`.

    A CSV file is for programs, and gets `tidy`. The other formats are for people, and get `table`.
    `panels` are as for `as_latex`.
    """
    latex = functools.partial(as_latex, label=path.stem, panels=panels)
    views: dict[str, Callable[[Table], str]] = {".tex": latex, ".md": as_markdown, ".html": as_page}
    suffix = path.suffix.lower()
    write_file(path, csv_chunks([tidy]) if suffix == ".csv" else views[suffix](table))


def _lines(columns: list[ShownColumn]) -> list[tuple[str, ...]]:
    """The texts of a table's columns, row by row, with the headings first."""
    return list(zip(*([column.heading, *column.texts] for column in columns), strict=True))


def _one_line(text: str) -> str:
    """The text with each run of white space or unprintable characters as one space."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def _latex_text(text: str) -> str:
    """The text, escaped so that LaTeX prints it as it is."""
    # pdfLaTeX stops at a letter beyond Latin, so such a one is spelled out.
    letters = (c if c in _LATEX or c < "\u0100" else f"<U+{ord(c):04X}>" for c in text)
    escaped = "".join(_LATEX.get(c, c) for c in "".join(letters).replace("--", "-\0-"))
    return escaped.replace("\0", "{}")  # or two hyphens would become a dash


def _latex_prose(text: str) -> str:
    """A caption or a heading escaped for LaTeX, with the names of formulae set as mathematics."""
    formulae = "|".join(map(re.escape, _LATEX_FORMULAE))
    parts = re.split(rf"(?<!\S)({formulae})(?![^\s.,;])", _one_line(text))
    return "".join(_LATEX_FORMULAE.get(part) or _latex_text(part) for part in parts)


def _latex_heading(heading: str, is_words: bool) -> str:
    """A column's heading in LaTeX. Its lines are stacked, to the left if it `is_words`."""
    lines = list(map(_latex_prose, heading.split("\n")))
    stacked = r"\\".join(lines)
    return rf"\shortstack[{'l' if is_words else 'r'}]{{{stacked}}}" if lines[1:] else stacked


def _latex_cell(value: Any, text: str) -> str:
    """A cell's formatted `text` in LaTeX.

    It gets real minus signs and powers of ten, unless its `value` is a string, which stays as it is
    written.
    """
    if isinstance(value, str):
        return _latex_text(_one_line(text))
    text = _latex_text(re.sub(r"(?<!e)-(?=\.?\d|inf)", "−", _one_line(text)))
    return re.sub(r"(?<=\d)e([-+]\d+)", lambda power: rf"$\times 10^{{{int(power[1])}}}$", text)


def _latex_size(panels: list[list[ShownColumn]]) -> _LatexSize:
    """The largest size at which these panels should fit a page, or else the smallest."""

    def width(columns: list[ShownColumn], size: _LatexSize) -> float:
        longest = (max(map(len, [*each.heading.split("\n"), *each.texts])) for each in columns)
        return size.character * sum(longest) + 2 * size.padding * (len(columns) - 1)

    rows = sum(len(columns[0].texts) for columns in panels)
    for size in _LATEX_SIZES:
        if rows <= size.rows and all(width(each, size) <= _LATEX_TEXT_WIDTH for each in panels):
            return size
    return _LATEX_SIZES[-1]


def _latex_tabular(columns: list[ShownColumn]) -> str:
    """The columns as a `tabular`, with the rules of booktabs."""
    cells = (
        [_latex_heading(each.heading, each.is_words), *map(_latex_cell, each.values, each.texts)]
        for each in columns
    )
    headings, *rows = (" & ".join(row) + r" \\" for row in zip(*cells, strict=True))
    alignment = "".join("l" if column.is_words else "r" for column in columns)
    opening = rf"\begin{{tabular}}{{@{{}}{alignment}@{{}}}}"
    return "\n".join(
        [opening, r"\toprule", headings, r"\midrule", *rows, r"\bottomrule", r"\end{tabular}"]
    )


def as_latex(table: Table, label: str = "table", panels: Sequence[Table] = ()) -> str:
    """The table as a LaTeX `table` for booktabs, labelled `tab:LABEL`, with its notes under it.

    For a table that is too wide for a page, `panels` are selections of its columns. They are set
    in its place, one under the other.
    """
    shown = [each.shown() for each in panels or [table]]
    size = _latex_size(shown)
    caption = _latex_prose(f"{table.title}. {table.caption}")
    label = re.sub(r"[^A-Za-z0-9_]+", "-", label).strip("-") or "table"
    lines = [
        r"% Needs \usepackage{booktabs}",
        r"\begin{table}",
        rf"\centering{size.command}\setlength{{\tabcolsep}}{{{size.padding:g}pt}}"
        r"\setlength{\belowcaptionskip}{6pt}",
        rf"\caption{{{caption}}}\label{{tab:{label}}}",
        "\n\\par\\medskip\n".join(map(_latex_tabular, shown)),
    ]
    if table.notes:
        lines += [r"\par\medskip\raggedright", _latex_prose(" ".join(table.notes))]
    return "\n".join([*lines, r"\end{table}"]) + "\n"


def markdown_text(text: str) -> str:
    """The text on one line, with a backslash before each character that Markdown would act on."""
    return re.sub(r"[\\`*_\[\]<>|&~$]", r"\\\g<0>", _one_line(text))


def as_markdown(table: Table) -> str:
    """The table in Markdown, with the title and caption above it and the notes below."""
    columns = table.shown()
    lines = _lines(columns)
    lines.insert(1, tuple(":--" if column.is_words else "--:" for column in columns))
    grid = "\n".join(f"| {' | '.join(map(markdown_text, cells))} |" for cells in lines)
    opening = f"**{markdown_text(table.title)}.** {markdown_text(table.caption)}"
    return "\n\n".join([opening, grid, *map(markdown_text, table.notes)]) + "\n"


def as_html(table: Table, sortable: bool = False) -> str:
    """An HTML fragment for a page or a notebook.

    With `sortable`, headings are buttons and cells carry their values, for a script to sort by.
    """

    def element(tag: str, text: str, attributes: str = "") -> str:
        return f"<{tag}{attributes}>{html.escape(text)}</{tag}>\n" if text else ""

    def cells(column: ShownColumn) -> Iterator[str]:
        style = ' class="words"' if column.is_words else ""
        heading = html.escape(column.heading)
        if sortable:
            heading = (
                f'<button type="button" data-key="{html.escape(column.key)}">{heading}</button>'
            )
        yield f'<th scope="col"{style}>{heading}</th>'
        for value, text in zip(column.values, column.texts, strict=True):
            has_value = sortable and not is_missing(value)
            data = f' data-value="{html.escape(str(value))}"' if has_value else ""
            yield f"<td{style}{data}>{html.escape(text)}</td>"

    headings, *rows = (
        f"<tr>{''.join(row)}</tr>\n" for row in zip(*map(cells, table.shown()), strict=True)
    )
    scrolling = "scroll long" if len(table) > MAXIMUM_UNSCROLLED_ROWS else "scroll"
    parts = [
        # These classes keep a notebook from typesetting a name that has dollar signs.
        '<div class="tex2jax_ignore mathjax_ignore">\n',
        element("h3", table.title),
        element("p", table.caption),
        f'<div class="{scrolling}" tabindex="0"><table>\n',
        f"<thead>{headings}</thead>\n<tbody>\n{''.join(rows)}</tbody>\n</table></div>\n",
        *(element("p", note, ' class="note"') for note in table.notes),
        "</div>\n",
    ]
    return printable_lines("".join(parts))


def as_page(table: Table) -> str:
    """A whole HTML page that holds only this table."""
    title = html.escape(printable(table.title))
    return (
        f'<!DOCTYPE html>\n<html lang="en"><meta charset="utf-8"><title>{title}</title>\n'
        f"<style>{_STYLE}</style>\n<h1>{title}</h1>\n"
        + as_html(dataclasses.replace(table, title=""))
    )


def csv_chunks(
    parts: Iterable[Table], *, rounded: bool = False, names: Iterable[str] = ()
) -> Iterator[str]:
    """The text of one CSV file, in pieces, from tables that have the same columns.

    Only one of `parts` is in memory at a time. Numbers have all their digits, or if `rounded` those
    of their column's format.

    Excel reads UTF-8 only after a byte order mark, which is written if any text is not ASCII. It
    comes first, so `names` must have the texts that later parts will hold.
    """

    def text_of(part: Table) -> Iterator[str]:
        for start in range(0, len(part), _ROWS_AT_ONCE):
            yield _csv_rows(part.rows(slice(start, start + _ROWS_AT_ONCE)), rounded)

    parts = iter(parts)
    for first in itertools.islice(parts, 1):
        headings = ",".join(_csv_text(column.key) for column in first.columns)
        text = "".join([headings, "\r\n", *text_of(first)])
        yield text if text.isascii() and all(map(str.isascii, names)) else "\ufeff" + text
    for part in parts:
        yield from text_of(part)


def _csv_rows(table: Table, rounded: bool) -> str:
    """The CSV text of a table's rows, each ending in CR LF. The table must not be empty.

    Numbers have all their digits, or if `rounded` those of their column's format.
    """
    formats = [_csv_format(column) if rounded else "" for column in table.columns]
    fields = map(_csv_cells, table.values, formats)
    return "\r\n".join(map(",".join, zip(*fields, strict=True))) + "\r\n"


def _csv_format(column: Column) -> Format:
    """The column's format, without commas between the thousands."""
    return column.format.replace(",", "") if isinstance(column.format, str) else column.format


def _csv_cells(values: Values, spec: Format) -> list[str]:
    """The CSV fields of one column."""
    if not isinstance(values, np.ndarray):
        return [_csv_cell(value, spec) for value in values]
    if values.strides == (0,):  # one value, broadcast
        return [_csv_cell(values.item(0), spec)] * len(values)
    if values.dtype.kind == "f" and isinstance(spec, str) and spec != "d":
        # Most cells of a long file are these, so they skip the tests of type in `_csv_cell`.
        return ["" if math.isnan(value) else format(value, spec) for value in values.tolist()]
    return [_csv_cell(value, spec) for value in values.tolist()]


def _csv_cell(value: Any, spec: Format) -> str:
    """One value as a CSV field. None and NaN are empty."""
    if is_missing(value):
        return ""
    if isinstance(value, str):
        return _csv_text(value)
    if callable(spec):
        return _quoted(spec(value))
    return format(int(value) if spec == "d" else value, spec)


def _csv_text(text: str) -> str:
    """Text as a CSV field, with an apostrophe first if a spreadsheet would run it as a formula."""
    return _quoted(f"'{text}" if text.lstrip().startswith(tuple("=+-@")) else text)


def unmarked(name: str) -> str:
    """A name without the apostrophe that `_csv_text` may add, for matching it with a CSV field."""
    return re.sub(r"^'\s*(?=[=+\-@])", "", printable(name).strip())


@functools.lru_cache(maxsize=1024)  # names repeat from row to row
def _quoted(text: str) -> str:
    """The text with control characters spelled out, and in quotation marks if CSV needs them."""
    line = io.StringIO()
    csv.writer(line).writerow([printable(text)])
    return line.getvalue().removesuffix("\r\n") if text else ""
