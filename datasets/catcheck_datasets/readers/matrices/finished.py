"""The forms that only a finished matrix comes in: 3 × 4, 4 × 4, and GLSL's `mat3(…)`."""

import itertools
import re

import numpy as np

from catcheck_datasets.arrays import Floats
from catcheck_datasets.errors import fault, notice
from catcheck_datasets.matrices import NamedMatrices
from catcheck_datasets.readers.matrices.lines import Line

PADDED_SHAPES = ((3, 4), (4, 4), (12,), (16,))

_COMMENT = re.compile(r"//[^\n]*|/\*[^*]*\*/")
_WGSL_TYPE = r"(?:[fh]|<f\d\d>)?"  # WGSL fills by columns too: mat3x3f, mat3x3<f32>
_GLSL_VECTOR = re.compile(rf"\bd?vec[34]{_WGSL_TYPE}\s*\(([^()]*)\)")
_GLSL_MATRIX = re.compile(rf"\bd?mat([34])(?:x\1)?{_WGSL_TYPE}\s*\(((?:[^()]|\([^()]*\))*)\)")
# A declaration up to its opening brace, as in `mat3 m = {`, `mat3 m[2] = {` or C++'s `mat3 m{`.
_GLSL_DECLARATION = re.compile(
    r"\b(?P<type>d?mat([34])(?:x\2)?)\b(?P<name>[\w \t\[\]]*+)\s*+=?"
    rf"(?:\s|{_COMMENT.pattern})*+\{{"
)
_GLSL_BRACES = re.compile(_GLSL_DECLARATION.pattern + r"(?P<entries>(?:[^{}]|\{[^{}]*\})*+)\}")


def without_padding(values: Floats, source: object) -> Floats:
    """The 3 × 3 part of twelve or sixteen numbers, row by row, if the rest changes nothing."""
    rows = values.reshape(-1, 4)
    if rows[:3, 3].any() or rows[3:, :3].any() or (rows[3:, 3] != 1).any():
        cause = (
            f"this {len(rows)} × 4 matrix has an offset or a scale. Its fourth column must be "
            "0, 0, 0, and any fourth row 0, 0, 0, 1."
        )
        raise fault(source, None, cause)
    return rows[:3, :3]


def padded_matrices(lines: list[Line], source: object) -> NamedMatrices:
    """The matrices, if all have twelve or sixteen numbers. Otherwise none."""
    groups, title = [], ""
    lines = [line for line in lines if not line.is_comment]
    for has_values, group in itertools.groupby(lines, key=lambda line: bool(line.values)):
        rows = list(group)
        if not has_values:
            title = rows[-1].label
            continue
        widths = {len(row.values) for row in rows}
        for each in [[row] for row in rows] if widths <= {12, 16} else [rows]:
            values = np.array([value for row in each for value in row.values])
            is_numbered = values[::4].tolist() in ([0, 1, 2], [1, 2, 3])
            if values.shape not in PADDED_SHAPES or not widths <= {4, 12, 16} or is_numbered:
                return []
            groups.append((each[0].label or title, values))
    return [(name, without_padding(values, source)) for name, values in groups]


def with_glsl_as_rows(text: str, source: object) -> str:
    """GLSL fills a matrix by columns. What stands around it is left for the usual checks."""

    def as_rows(call: re.Match[str]) -> str:
        size, arguments = int(call[1]), _GLSL_VECTOR.sub(r"\1", _COMMENT.sub("", call[2]))
        entries = [entry.strip() for entry in arguments.split(",")]
        if len(entries) != size**2:
            return call[0]
        notice(f"{source}: mat{size} is read column by column, as for `matrix * colour` in GLSL.")
        rows = (", ".join(entries[row::size]) for row in range(size))
        return "[" + ",\n".join(f"[{row}]" for row in rows) + "]"

    return _GLSL_MATRIX.sub(as_rows, _GLSL_BRACES.sub(_as_call, text))


def _as_call(declaration: re.Match[str]) -> str:
    """`mat3 m = {{…}, {…}, {…}}` as `mat3 m = mat3(…)`, which means the same."""
    kind, name, entries = declaration.group("type", "name", "entries")
    if "[" in name:  # an array of matrices
        return declaration[0]
    entries = re.sub(r",\s*(?=\}|$)", "", _COMMENT.sub("", entries))
    return f"{kind}{name.rstrip()} = {kind}({re.sub('[{}]', '', entries)})"


def require_no_glsl_braces(text: str, source: object) -> None:
    """Refuse a GLSL matrix in braces, which would be read by rows although it lists columns."""
    if found := _GLSL_DECLARATION.search(text):
        cause = (
            f"GLSL fills a {found['type']} by columns, which is read only for one finished "
            "matrix at a time. Give the nine numbers row by row."
        )
        raise fault(source, text.count("\n", 0, found.start()) + 1, cause)
