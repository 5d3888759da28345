"""Matrices in free text: Python, MATLAB, C, LaTeX, CSV, or copied from a page."""

import re
from typing import NamedTuple

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.readers.numbers import MINUS_SIGNS, is_number, to_number
from catcheck_datasets.readers.sheets import is_summary, split_cells
from catcheck_datasets.readers.text import fault, split_lines

_COMMENT = re.compile(r"(?:^|(?<=[\s,;\])}]))(?:#(?!N/A|[A-Z/0]+[!?])|%|//)(.*)")
# Marks of LaTeX and MATLAB, and then of other languages.
_NOISE = re.compile(
    r"\\(?:begin|end|tag|label)\{[^}]*\}(?:\{[lcr]+\})?|\\[A-Za-z]+|\\[,;:!]|\\+|&|\$|\.\.\."
    r"|(?<=\w)(?:\[\d+\])+|dtype=[\w.'\"]+|\.reshape\([\d,() ]+\)"  # C and NumPy
    r"|\[\d,\]|\[,\d\]"  # R's margins
    r"|(?<=[\s$])\(\d{1,3}\)(?=[\s$]*$)"  # an equation's number
)
_ARITHMETIC = re.compile(
    r"[\])]\s*(?:\.?'|\.(?!reshape|astype)[A-Za-z]|[*/@])|[\])}]\s*\^|[*@]\s*[\[(]|order\s*="
)
# Any other call may invert or transpose, or fill by columns as R's matrix() and GLSL's mat3() do.
_CALL = re.compile(r"([A-Za-z_]\w*)[(\[]\s*(?=[-+.\d(\[{]|[\w.]+[(\[]|$)")
_PLAIN_CALLS = {"array", "asarray", "as_float_array", "matrix", "Matrix", "tensor", "float3x3"}
_PHANTOM = re.compile(r"\\h?phantom\s*(?:\{[^}]*\}|\S)")  # space where a sign would be
_SIGNS = re.compile(r"\\textminus|\{-\}|\u2014")
_TOKEN = re.compile(r"[^\s,;\[\](){}|\"]+")
_DECIMAL_COMMA = re.compile(r"[-+]?\d+(?:,\d+)?(?:[eE][-+]?\d+)?")
_NUMBER = re.compile(
    r"([-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|nan|inf))[fl]?", re.IGNORECASE | re.ASCII
)


class _Line(NamedTuple):
    number: int
    label: str
    values: list[float]
    words: list[str]


def text_matrices(text: str, source: object) -> list[tuple[str, Floats]]:
    """Each nine numbers are a matrix, row by row. Its name is the label on it or just above it."""
    text = re.sub(r"/\*[^*]*\*/", lambda comment: "\n" * comment[0].count("\n"), text)
    lines = [_read_line(k + 1, line, source) for k, line in enumerate(split_lines(text))]
    lines = _without_pandas([line for line in lines if line.values or line.label or line.words])
    _require_rows_are_responses(lines, source)
    found, title, order = [], "", None
    pending: list[_Line] = []
    for line in lines:
        if not line.values:
            if (heading := _column_order(line.words)) is not None:
                order = heading
            elif not pending:
                title = line.label
            continue
        pending.append(line)
        values = [value for each in pending for value in each.values]
        if len(values) % 9 == 0:
            array = np.array(values)
            array = array if order is None else array.reshape(-1, len(order))[:, order]
            found += [(_name(pending, title), matrix) for matrix in array.reshape(-1, 3, 3)]
            pending, title = [], ""
        elif len(values) > 9 or (line.words and len(values) % 3):
            break
    if pending or not found:
        count = sum(len(line.values) for line in pending)
        where = pending[0].number if pending and len(lines) > 1 else None
        stray = "".join(
            f" '{line.words[-1][:40]}' is not a number." for line in pending[-1:] if line.words
        )
        raise fault(
            source, where, f"a matrix needs nine numbers, 3 × 3, and this has {count}.{stray}"
        )
    return found


def _require_rows_are_responses(lines: list[_Line], source: object) -> None:
    rows = [line for line in lines if line.values][:3]
    if [line.label.upper() for line in rows] == ["X", "Y", "Z"]:
        cause = "its rows are X, Y and Z. They must be the responses, with X, Y and Z as columns."
        raise fault(source, rows[0].number, cause)


def _name(lines: list[_Line], title: str) -> str:
    labels = [line.label for line in lines]
    rows_are_labelled = all(labels) and len(set(labels)) > 1  # R, G, B
    return title if rows_are_labelled else labels[0] or title


def _read_line(number: int, text: str, source: object) -> _Line:
    for delimiter in "\t;,":  # a table's row, whose label may hold anything
        label, *cells = split_cells(text, delimiter) or [""]
        cells = [cell for cell in cells if cell]
        while len(cells) > 9 and not is_number(cells[-1]):  # notes
            cells.pop()
        if len(cells) in (3, 9) and all(map(is_number, cells)) and _is_label(label):
            if is_summary(label, source, number):
                return _Line(number, "", [], [])
            return _Line(number, label, [to_number(cell) or 0.0 for cell in cells], [])
    comment = _COMMENT.search(text)
    raw = _PHANTOM.sub("", text[: comment.start()] if comment else text)
    raw = _SIGNS.sub("-", raw).translate(MINUS_SIGNS)
    code = _NOISE.sub(" ", raw)
    if not code.strip():
        name = comment[1].strip() if comment else ""
        return _Line(number, name if len(name.split()) == 1 else "", [], [])
    if _ARITHMETIC.search(raw) or set(_CALL.findall(code)) - _PLAIN_CALLS:
        cause = (
            "this line computes with the matrix, or fills it by columns. Give its rows as numbers."
        )
        raise fault(source, number, cause)
    if bracketed := re.search(r"(?<!\w)\(\s*\d*[.,]\d+\s*\)", code):
        raise fault(source, number, f"'{bracketed[0]}' may be negative. Write it with its sign.")
    left, mark, right = re.split(r"(=|:(?!\d\d)|<-)", code + "=", maxsplit=1)
    label, code = (left, right[:-1]) if right else ("", code)
    label = label.split()[-1] if mark != ":" and label.split() else label
    values, words = _tokens(code)
    is_prose = (len(words) > 1 and code.split()[0] == words[0]) or not any(
        value % 1 for value in values
    )
    if len(values) in (1, 2) and (words or label) and is_prose:
        values = []  # a title, such as "Table 2"
    axes = [word.lstrip("*") for word in words if word.lstrip("*") in ("X", "Y", "Z")]
    if values and axes != sorted(axes):
        raise fault(source, number, "the terms must come in the order X, Y, Z.")
    if values and {"-", "+"} & set(words):
        raise fault(source, number, "a sign stands apart from any number.")
    if not label and words and not re.search(r"[\[({]", code):
        label = " ".join(words) if values else code.strip(" \t,;")
    return _Line(number, label.strip(" \t\"'{"), values, words)


def _is_label(cell: str) -> bool:
    """Whether a row's first cell is a name, and not a comment or the start of the numbers."""
    numbers = sum(map(is_number, re.split(r"[\s,\[({]+", cell)))
    is_code = re.search(r"^(#|%|//)|[\[({=]\s*[-+−]?[\d.]+f?$|^[-+−]", cell)
    return not is_number(cell) and not is_code and numbers < 2


def _tokens(code: str) -> tuple[list[float], list[str]]:
    code = re.sub(r"(?<![^\s,;\[({])([-+])\s+(?=\.?\d)", r"\1", code)
    loose = [part.rstrip(",") for part in re.findall(r"[^\s;\[\](){}|\"]+", code)]
    with_commas = [part for part in loose if "," in part]
    if with_commas and all(map(_DECIMAL_COMMA.fullmatch, with_commas)):
        code = re.sub(r"(?<=\d),(?=\d)", ".", code)
    elif '"' in code:
        code = re.sub(r'(?<=")([-+]?\d+),(\d+)(?=")', r"\1.\2", code)
    tokens = [(token, _NUMBER.fullmatch(token[:80])) for token in _TOKEN.findall(code)]
    return [float(m[1]) for _, m in tokens if m], [token for token, m in tokens if not m]


def _without_pandas(lines: list[_Line]) -> list[_Line]:
    """Drop a heading 0, 1, 2 ... and an index column."""
    numeric = [line for line in lines if line.values]
    if len(numeric) > 1 and numeric[0].values in (list(range(3)), list(range(9))):
        rest = numeric[1:]
        if sum(len(line.values) // 3 * 3 for line in rest) % 9 == 0:
            lines, numeric = [line for line in lines if line is not numeric[0]], rest
    firsts = [line.values[0] for line in numeric]
    counted = firsts in (list(range(len(firsts))), list(range(1, len(firsts) + 1)))
    widths = {len(line.values) for line in numeric}
    if counted and widths in ({4}, {10}) and (len(numeric) > 1 or len(lines) > 1):
        return [line._replace(values=line.values[1:]) for line in lines]
    return lines


def _column_order(words: list[str]) -> list[int] | None:
    """Where the columns belong, if the words are a heading such as X, Y, Z or m11 ... m33."""
    entries = [re.sub(r"\D", "", word) for word in words if re.fullmatch(r"\D+\d_?\d", word)]
    axes = [word.upper() for word in words if word.upper() in ("X", "Y", "Z")]
    for keys, count in ((entries, 9), (axes, 3)):
        if len(keys) == len(set(keys)) == count >= len(words) - 2:
            return np.argsort(keys).tolist()
    return None
