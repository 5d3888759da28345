"""Matrices, in the forms that users type and save them in."""

import json
from pathlib import Path

import numpy as np

from catcheck.arguments.matrices import resolve_matrices
from catcheck_datasets.matrices import MATRICES

CAT02, CAT16 = MATRICES["cat02"].array, MATRICES["cat16"].array


def laid_out(matrix, between=", ", row="{}", rows="\n", entry="{}"):
    return rows.join(row.format(between.join(map(entry.format, each))) for each in matrix.tolist())


def read(text):
    Path("m.txt").write_text(text, encoding="utf-8")
    return resolve_matrices("m.txt")


FORMS = {
    "printed by NumPy": str(CAT02),
    "Python": f"M_CAT02 = np.{CAT02!r}  # 3 x 3, from 2004",
    "MATLAB": f"% CAT02\nM = [{laid_out(CAT02, ' ', rows='; ')}];",
    "C": "/* 1 */ static const float m[3][3] = {\n"
    + laid_out(CAT02, row="{{{}}},", entry="{}f")
    + "\n}; // 2",
    "LaTeX": r"$$M_{02} = \begin{pmatrix} "
    + laid_out(CAT02, " & ", rows=r" \\ ")
    + r" \end{pmatrix} \quad (1)$$",
    "a paper": "Table 2\n" + laid_out(CAT02, "\u2003").replace("-", "− "),
    "thin spaces": "Table 2.1 The matrix\n" + laid_out(CAT02, " ").replace("-", "−\u2009"),
    "LaTeX signs": laid_out(CAT02, " & ").replace("-", r"{-}\,"),
    "R": "[,1] [,2] [,3]\n" + laid_out(CAT02, " ", row="[1,] {}"),
    "LaTeX phantoms": laid_out(CAT02, " & ", entry=r"\phantom{{-}}{}").replace(
        r"\phantom{-}-", "-"
    ),
    "no spaces": laid_out(CAT02, ",", rows=","),
    "decimal commas": laid_out(CAT02, ";").replace(".", ","),
    "decimal commas and spaces": laid_out(CAT02, " ").replace(".", ","),
    "labelled rows": ",X,Y,Z\nR,{}\nG,{}\nB,{}".format(*laid_out(CAT02, ",").split()),
    "columns in another order": "Z,X,Y\n" + laid_out(CAT02[:, [2, 0, 1]]),
    "pandas": ",0,1,2\n0,{}\n1,{}\n2,{}".format(*laid_out(CAT02, ",").split()),
    "JSON with more keys": json.dumps(
        {"matrix": CAT02.tolist(), "error": 6.5, "white": [95, 100, 108]}
    ),
}
NAMES = ["cat02", "hpe", "bradford", "cat16", "xyz", "sharp", "bianco", "bs", "cmccat2000"]
KNOWN = np.array([MATRICES[name].array for name in NAMES])
ENTRIES = [f"m{row}{column}" for row in "123" for column in "123"]


def as_text(rows, delimiter=","):
    text = "\n".join(delimiter.join(map(str, row)) for row in rows)
    return text.replace(".", ",") if delimiter == ";" else text


def side_by_side(matrices, gap=(), labels=("", "", "")):
    def cells(row, label):
        return [*([label] if label else []), *row, *gap]

    return [
        [cell for matrix in matrices.tolist() for cell in cells(matrix[row], labels[row])]
        for row in range(3)
    ]
