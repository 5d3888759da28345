"""Matrices in code, macros and equations; their names; and the limits on files of matrices."""

import json
from fractions import Fraction
from pathlib import Path

import numpy as np
import openpyxl
import pandas
import pytest

import catcheck
from catcheck_datasets.readers import parse_matrices, read_matrices, to_number
from catcheck_datasets.readers.matrices import reading
from sample_matrices import CAT02, ENTRIES, as_text, laid_out
from sample_spectra import matlab

FOLDER = Path(__file__).parents[1] / "files" / "inputs"
P3_TO_ACESCG = [
    [0.73579791, 0.21216649, 0.05203560],
    [0.04717988, 0.93804570, 0.01477441],
    [0.00356366, 0.04114189, 0.95529445],
]
ACESCG_TO_P3 = [
    [1.3792141, -0.3088641, -0.0703500],
    [-0.0693349, 1.0822967, -0.0129619],
    [-0.0021590, -0.0454593, 1.0476183],
]
LIST, ROWS = str(CAT02.tolist()), laid_out(CAT02, " ")
NINE, COLUMNS = laid_out(CAT02, rows=", "), laid_out(CAT02.T, rows=", ")
LATEX = laid_out(CAT02, " & ", rows=" \\\\\n")

BRACED = "{" + laid_out(CAT02, row="{{{}}}", rows=", ") + "}"
SCRIPT = f"function f(XYZ) {{\n\tvar M = {LIST};\n\treturn multiplyMatrices(M, XYZ);\n}}"
BMATRIX = rf"\begin{{bmatrix}}{LATEX}\end{{bmatrix}}"


def assignments(name, first=0, by_columns=False):
    def line(i):
        places = [(j, i) if by_columns else (i, j) for j in range(3)]
        return " ".join(f"{name.format(r + first, c + first)} = {CAT02[r, c]};" for r, c in places)

    return "\n".join(map(line, range(3)))


def labelled(row, *labels):
    return "\n".join(map(row.format, ROWS.splitlines(), *labels))


def parse(text, finished=False):
    return [(name, matrix.tolist()) for name, matrix in parse_matrices(text, "text", finished)]


def equations(results="RGB", variables="XYZ", times=" * "):
    lines = []
    for result, row in zip(results, CAT02, strict=True):
        terms = (f"{entry}{times}{name}" for entry, name in zip(row, variables, strict=True))
        lines.append(f"{result} = {' + '.join(terms)};")
    return "\n".join(lines)


@pytest.mark.parametrize(
    ("file", "name", "matrix"),
    [
        ("define_mat3.glsl", "P3_TO_WORKING", P3_TO_ACESCG),
        ("long_fractions.txt", "long_fractions", P3_TO_ACESCG),
        ("equations.txt", "equations", ACESCG_TO_P3),
        ("named_by_source.txt", "named_by_source", np.diag([1.01, 1, 0.9])),
    ],
)
def test_sample_files(file, name, matrix):
    ((found, values),) = read_matrices(FOLDER / file, finished=True)
    assert found == name
    np.testing.assert_allclose(values, matrix, rtol=0, atol=1e-8)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (f"M = np.array(\n  {LIST}, dtype=np.float64\n)", "M"),
        (f"def f():\n    return np.array({LIST})", ""),
        (f"CATS = {{\n  'a': np.array({LIST}),\n}}", "a"),
        (f"In [3]: M\nOut[3]:\narray({LIST})", "M"),
        (f">> M\n\nM =\n\n{ROWS}", "M"),
        (f"constexpr std::array<double, 9> m = {{{NINE}}};", "m"),
        (f"double[] m = new double[] {{{NINE}}};", "m"),
        (f"Eigen::Matrix3d m;\nm << {NINE};", "m"),
        (rf"\mathbf{{M}} &= \left[\begin{{array}}{{rrr}} {LATEX} \end{{array}}\right].", "M"),
        (f"\\begin{{tabular}}{{rrr}}\nX & Y & Z \\\\\n\\hline\n{LATEX}\n\\end{{tabular}}", ""),
        ("| X | Y | Z |\n|---|---|---|\n" + laid_out(CAT02, " | ", row="| {} |"), ""),
        (laid_out(CAT02, ",", row='"{}"'), ""),
        (f"#ifndef A_H\n#define A_H\n#include <a.h>\n#define M {{ \\\n{NINE} }}\n#endif", "M"),
        (f"#define M {NINE}", "M"),
        ("\n".join(f"#define M{r}{c} ({CAT02[r, c]}f)" for c in range(3) for r in range(3)), ""),
        (f"Bradford: {LIST}", "Bradford"),
        (f"**CAT02**\n{ROWS}", "CAT02"),
        (f"D = 0.8\n{ROWS}", "D = 0.8"),
        (f"The matrix that we used in the second study is {LIST}", ""),
        (f"The matrix that we used in the second study is {NINE}", ""),
        (f"This is what we used.\n{ROWS}", ""),
        (f"Source: https://example.org/a?b=1 [12]\n{ROWS}", ""),
        (">>> M = np.array([" + laid_out(CAT02, row="[{}]", rows=",\n...     ") + "])", "M"),
        (f"M = np.array({LIST}, np.float32)", "M"),
        (f'M = torch.tensor({LIST}, dtype=torch.float32, device="cuda:0")', "M"),
        (f'cats["a"] = {LIST}', 'cats["a"]'),
        (f"M = 3×3\n{ROWS}", "M"),
        (f"M(:,:,1) =\n\n{ROWS}", "M"),
        ("M = [" + laid_out(CAT02, " ", rows="; ... a row\n") + "];", "M"),
        (f"function M = f()\nM = [{ROWS}];\nend", "M"),
        (f"3×3 Matrix{{Float64}}:\n{ROWS}", ""),
        (f"const M = @SMatrix [{ROWS}]", "M"),
        (f'<Array dim="3 3">\n{ROWS}\n</Array>', ""),
        (assignments("m{}{}", 1), ""),
        (assignments("m[{}][{}]"), ""),
        (assignments("M({},{})", 1, by_columns=True), ""),
        (f"namespace a {{\ndouble m [3][3] = {BRACED};\n}}", "m"),
        (f"static const mat33 m = {BRACED};", "m"),
        (f"static const mat3_t m = {BRACED};", "m"),
        (f"const vec3 m[3] = {BRACED};", "m"),
        (f"const A: Mat3 = {LIST} as const;", "A"),
        (f"A: Floats = np.array({LIST})", "A"),
        (f"export default {LIST};", ""),
        (SCRIPT, "M"),
        (rf"{{\displaystyle \mathbf {{M}} _{{\text{{A}}}}={{{BMATRIX}}}}}", "M_{A}"),
        (f":<math>M = {BMATRIX}</math>", "M"),
        (laid_out(CAT02, " ", rows=" / "), ""),
        ("mine:\n" + laid_out(CAT02, row="  - [{}]"), "mine"),
        (labelled("[{1}] {2} [ {0} ] [{3}]", "RGB", " = ", "XYZ"), ""),
        (labelled("|{1}| {2} | {0} | * |{3}|", "RGB", " = ", "XYZ"), ""),
        *((f"{name}\n{ROWS}", name) for name in ("A/2°", "XYZ => LMS", "For L*a*b* tests")),
        (f"M_{{A}}\n{ROWS}", ""),
        (f"Our *best* fit, see [the page](https://example.org):\n\n{ROWS}", ""),
    ],
)
def test_known_forms_and_their_names(text, name):
    assert parse(text) == [(name, CAT02.tolist())]


@pytest.mark.parametrize(
    "text",
    [
        f"#version 330\n  #  define M_A mat3( \\\n{COLUMNS})",
        f"#define M_A (mat3({COLUMNS})) // to the working space",
        f"#pragma once\n#define SIZE 3\n#if A\nconst mat3 M_A = mat3({COLUMNS});\n#endif",
        f"const M_A: mat3x3<f32> = mat3x3<f32>({COLUMNS});",
    ],
)
def test_shaders_give_only_finished_matrices(text):
    assert parse(text, finished=True) == [("M_A", CAT02.tolist())]
    with pytest.raises(catcheck.InputError, match="by columns"):
        parse(text)


@pytest.mark.parametrize("finished", [False, True])
@pytest.mark.parametrize(
    "text",
    [
        equations(),
        equations("LMS", times="").replace("+ -", "− "),
        equations(["float r", "float g", "float b"], ["c.r", "c.g", "c.b"]),
        equations(["o[0]", "o[1]", "o[2]"], ["v[0]", "v[1]", "v[2]"]),
        equations(variables=["r_in", "g_in", "b_in"]).replace("+ 0", "- -0"),
    ],
)
def test_equations(text, finished):
    assert parse(text, finished) == [("", CAT02.tolist())]


@pytest.mark.parametrize("digits", [3, 40, 400, 5000])
@pytest.mark.parametrize("bar", ["/", " / ", " /   "])
def test_fractions_of_any_length(digits, bar):
    def written(entry):
        fraction = Fraction(str(entry))
        return f"{fraction.numerator}{'0' * digits}{bar}{fraction.denominator}{'0' * digits}"

    rows = [[written(entry) for entry in row] for row in CAT02]
    for text in (as_text(rows), as_text(rows, " "), f"[{as_text(rows, ' ')}]"):
        assert parse(text) == [("", CAT02.tolist())]


@pytest.mark.parametrize("cell", ["1/3", "0.5f", "nan"])
def test_other_tables_take_no_fractions_or_suffixes(cell):
    assert to_number(cell) is None


@pytest.mark.parametrize(
    ("text", "line"),
    [
        (f"M = unheard_of(\n{ROWS}\n)", 1),
        (f"M = {LIST}\nM.flip_()", 2),
        (f"M = {LIST}\n/ 256", 2),
        (f"\nM = np.array({LIST})[::-1]", 2),
        (f"M = np.array([\n{NINE}],\norder='F')", 3),
        (f"M.T = {LIST}", 1),
        (f"{LIST} {LIST}", 1),
        (f"M = [{NINE}", 1),
        (ROWS.replace("\n", "\nsee below\n", 1), 2),
        (laid_out(CAT02).replace("1.6975", "nan"), 2),
        (f"{ROWS}\nR,n/a,0.4,0.1\nG,n/a,1.6,0.1\nB,n/a,0.1,0.9", 4),
        (f"Z,Y,X\n{LIST}", 2),
        ("M = [[1; 2; 3] [4; 5; 6] [7; 8; 0]]", 1),
        ("mat3 m;\nm[0] = vec3(1, 0, 0);\nm[1] = vec3(0, 1, 0);\nm[2] = vec3(0, 0, 1);", 2),
        (f"mat3x4 m = {{{NINE}, 0, 0, 0}};", 1),
        (f"#define M mat3({NINE})\n#define N inverse(M)", 2),
        (f"#define APPLY(c) (c * mat3({NINE}))", 1),
        (f"!<MatrixTransform> {{matrix: [{NINE}], direction: inverse}}", 1),
        (SCRIPT.replace("(M, XYZ)", "(XYZ, M)"), 3),
        (SCRIPT.replace("(M, XYZ)", "(M, other)"), 3),
        (f"transpose {LIST}", 1),
        (f">>> M.transpose\n{LIST}", 1),
        (f"- {LIST}", 1),
        (f"mat3 m;\n{assignments('m[{}][{}]')}", 2),
        (labelled("[{1}] [ {0} ] [{2}]", "RGB", "ZYX"), 1),
        (equations(variables="YXZ"), 1),
        (equations(results="RBG"), 2),
        (equations().replace("Z;", "Z + 0.1;"), 1),
        (f"name,{','.join(ENTRIES)},error\nb,,0 4296,1,2,3,4,5,6,7,6.5", 2),
    ],
)
def test_any_other_code_is_refused_at_its_line(text, line):
    with pytest.raises(catcheck.InputError, match=f"line {line}:"):
        parse(text, finished=True)


@pytest.mark.parametrize("text", [f"\t# {NINE}\n{ROWS}", f"[\n% 1 0 0\n{ROWS}]"])
def test_a_row_in_a_comment_gets_a_warning(text):
    with pytest.warns(catcheck.InputWarning, match="taken for a comment"):
        assert parse(text) == [("", CAT02.tolist())]


@pytest.mark.parametrize("name", ["$a$ é", "$M_1$", "2004–2016", "A - 2", "D50 / 2", "> 5 K"])
@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
@pytest.mark.parametrize("minus", "-−")
def test_names_in_rows_stay_as_written(name, delimiter, minus):
    rows = laid_out(CAT02, delimiter).replace("-", minus).splitlines()
    for lines in ([delimiter.join(rows)], rows):
        text = "\n".join(name + delimiter + line for line in lines)
        assert parse(text) == [(name, CAT02.tolist())]


@pytest.mark.parametrize("name", [r"$\frac{[/b]", r"\textbf{a}\quad", "$a$"])
def test_a_name_beside_nine_numbers_may_be_latex(name):
    assert parse(f"{name},{NINE}") == [(name, CAT02.tolist())]


def test_latex_in_the_headings_of_a_table():
    columns = as_text([["", "$a$", "$b$"], *zip(ENTRIES, CAT02.flat, CAT02.flat, strict=True)])
    assert parse(columns) == [("$a$", CAT02.tolist()), ("$b$", CAT02.tolist())]
    assert parse("$a$ " + laid_out(CAT02, " ", rows=" ")) == [("$a$", CAT02.tolist())]
    entries = ",".join(f"$m_{{{row}{column}}}$" for column in "123" for row in "123")
    for text in (f"$Z$,$Y$,$X$\n{laid_out(CAT02[:, ::-1])}", f"{entries}\n{COLUMNS}"):
        assert parse(text) == [("", CAT02.tolist())]


@pytest.mark.parametrize(
    ("text", "finished", "fact"),
    [
        (f"__CONSTANT__ mat3 m = {BRACED};", True, "ambiguous"),
        (f"static const mat3 m = mat3({NINE});", True, "ambiguous"),
        (f"constexpr mat3 m = {BRACED};", False, "ambiguous"),
        (f"let m: mat3 = {LIST};", True, "ambiguous"),
        (laid_out(abs(CAT02), " ", row="- {}"), False, "bullet"),
        (laid_out(abs(CAT02), " ", row="\u2013 {}", rows="\n\n"), True, "bullet"),
        ("m:\n" + "".join(f"  - {entry}\n" for entry in abs(CAT02).flat), False, "bullet"),
        (equations(["out.x", "out.y", "out.z"], "LMS"), False, "X, Y and Z"),
        (labelled("{1} {0}", "ZYX"), False, "X, Y and Z"),
        (labelled("{1} {0}", "BGR"), True, "order"),
        (labelled("{1} {0}", ["red", "blue", "green"]), True, "order"),
        (f"B G R\n{ROWS}", True, "order"),
        (f"[B; G; R] = [{ROWS}]", True, "order"),
        ("[1 - 0.1 0.2 0.3; 0.1 0.9 0; 0 0 1]", False, "has 4"),
    ],
)
def test_what_could_be_misread_is_refused_with_its_cause(text, finished, fact):
    with pytest.raises(catcheck.InputError, match=fact):
        parse(text, finished)


def test_what_only_resembles_those_is_read():
    assert parse(f"static const glm::mat3 m = {{{COLUMNS}}};", True) == [("m", CAT02.tolist())]
    assert parse(labelled("{1} {0}", "BGR")) == [("", CAT02.tolist())]
    assert parse(equations(["lms.x", "lms.y", "lms.z"])) == [("", CAT02.tolist())]
    assert parse("1 0 0 / 0 1 0 / 0 0 1") == [("", np.eye(3).tolist())]
    assert parse("1 0 0\n- 1 2 0\n- 1 0 2") == [("", [[1, 0, 0], [-1, 2, 0], [-1, 0, 2]])]


def write_workbook(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save("m.xlsx")
    return Path("m.xlsx")


def test_text_pasted_into_one_column_of_a_workbook():
    path = write_workbook([[line] for line in f"mine\n{ROWS}".splitlines()])
    ((name, matrix),) = read_matrices(path)
    assert (name, matrix.tolist()) == ("mine", CAT02.tolist())


@pytest.mark.parametrize("maximum", [2, None])
def test_a_large_file_is_refused_before_it_is_parsed(maximum, monkeypatch):
    stack = np.tile(CAT02.ravel(), (50, 1))
    np.save("m.npy", stack)
    Path("m.json").write_text(json.dumps(stack.tolist()))
    Path("m.csv").write_text(as_text(stack))
    Path("m.mat").write_bytes(matlab(stack=stack))
    files = [*map(Path, ["m.npy", "m.json", "m.csv", "m.mat"]), write_workbook(stack.tolist())]
    monkeypatch.setattr(reading, "MAXIMUM_ITEMS", 100)
    for parser in ("as_matrices", "json", "text_matrices", "sheets_in", "frame_sheet"):
        monkeypatch.setattr(reading, parser, None)
    for source in (*files, pandas.DataFrame(stack)):
        with pytest.raises(catcheck.InputError, match="limit"):
            read_matrices(source, maximum)


def test_as_many_matrices_as_the_limit_are_read():
    Path("m.txt").write_text(f"{ROWS}\n\n" * 3)
    assert len(read_matrices(Path("m.txt"), 3)) == 3
    with pytest.raises(catcheck.InputError, match="matrices: 3"):
        read_matrices(Path("m.txt"), 2)
