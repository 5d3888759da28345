"""Write a table as LaTeX, Markdown, CSV or a page. Users' names stay text in each."""

import csv
import html
import io
import re
from collections.abc import Sequence
from pathlib import Path

from catcheck.text.tables import Section
from catcheck.text.wording import as_spreadsheet_text, utf8_mark
from catcheck_datasets.files import write_file

TABLE_FORMATS = (".tex", ".md", ".csv", ".html")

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
}
_STYLE = (
    "body{font:16px/1.5 system-ui,sans-serif;margin:2em}table{border-collapse:collapse}"
    "th,td{padding:.2em .7em;text-align:right;font-variant-numeric:tabular-nums}"
    "thead{border-bottom:1px solid}.words{text-align:left}p{max-width:60em}"
)


def write_table(path: Path, section: Section, exact: Sequence[Sequence[object]]) -> None:
    """`exact` is the same table for a CSV file: a heading, and then rows that are not rounded."""
    writers = {".tex": _latex, ".md": _markdown, ".html": _page}
    suffix = path.suffix.lower()
    write_file(path, _csv(exact) if suffix == ".csv" else writers[suffix](section))


def _one_line(text: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def _latex(section: Section) -> str:
    def escaped(text: str) -> str:
        # pdfLaTeX stops at a letter beyond Latin, so such a one is spelled out.
        letters = (
            c if c in _LATEX or c < "\u0100" else f"<U+{ord(c):04X}>" for c in _one_line(text)
        )
        return "".join(_LATEX.get(c, c) for c in "".join(letters))

    def line(cells: Sequence[str]) -> str:
        return " & ".join(map(escaped, cells)) + r" \\"

    alignment = "".join("l" if k in section.left else "r" for k in range(len(section.columns)))
    caption = escaped(" ".join([f"{section.title}.", section.text, *section.notes]))
    lines = [
        r"% Needs \usepackage{booktabs}",
        r"\begin{table}",
        r"\centering\footnotesize",
        rf"\caption{{{caption}}}",
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\toprule",
        line(section.columns),
        r"\midrule",
        *map(line, section.rows),
        r"\bottomrule",
        r"\end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _markdown(section: Section) -> str:
    def escaped(text: str) -> str:
        return re.sub(r"[\\`*_\[\]<>|&~$]", r"\\\g<0>", _one_line(text))

    def line(cells: Sequence[str]) -> str:
        return f"| {' | '.join(map(escaped, cells))} |"

    rule = line([":--" if k in section.left else "--:" for k in range(len(section.columns))])
    table = "\n".join([line(section.columns), rule, *map(line, section.rows)])
    opening = f"**{escaped(section.title)}.** {escaped(section.text)}"
    return "\n\n".join([opening, table, *map(escaped, section.notes)]) + "\n"


def _page(section: Section) -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        marks = (' class="words"' * (k in section.left) for k in range(len(cells)))
        pairs = zip(marks, map(html.escape, cells), strict=True)
        return "<tr>" + "".join(f"<{tag}{mark}>{cell}</{tag}>" for mark, cell in pairs) + "</tr>\n"

    title = html.escape(section.title)
    return (
        f'<!DOCTYPE html>\n<html lang="en"><meta charset="utf-8"><title>{title}</title>\n'
        f"<style>{_STYLE}</style>\n<h1>{title}</h1>\n<p>{html.escape(section.text)}</p>\n"
        f"<table><thead>{line('th', section.columns)}</thead>\n"
        + "".join(line("td", row) for row in section.rows)
        + "</table>\n"
        + "".join(f"<p>{html.escape(note)}</p>\n" for note in section.notes)
    )


def _csv(rows: Sequence[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(
        [as_spreadsheet_text(cell) if isinstance(cell, str) else cell for cell in row]
        for row in rows
    )
    return utf8_mark(text.getvalue()) + text.getvalue()
