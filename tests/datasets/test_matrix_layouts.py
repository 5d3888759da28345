"""Several matrices in one file or DataFrame, and text that computes with them."""

import io
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas
import pytest

import catcheck
from catcheck.arguments.matrices import resolve_matrices
from catcheck_datasets.readers.matrices.reading import matrices_in_sheets
from catcheck_datasets.readers.sheet import Row, Sheet
from sample_matrices import CAT02, CAT16, ENTRIES, KNOWN, as_text, laid_out, read, side_by_side

ODD = np.random.default_rng(1).uniform(1, 2, (3, 3, 3)).round(3) * [3, 1, 1]  # like no cones


def assert_read(found, matrices, names=None):
    assert found.values.tolist() == np.asarray(matrices).tolist()
    assert names is None or list(found.names) == list(names)


@pytest.mark.parametrize("delimiter", [",", ";", "\t", " "])
@pytest.mark.parametrize("labels", [("", "", ""), "RGB"])
@pytest.mark.parametrize("gap", [[], [""]])
@pytest.mark.parametrize("count", [2, 3, 6])
def test_side_by_side(count, gap, labels, delimiter):
    names = ["A", "#2", "third", "D", "E", "F"][:count]
    rows = side_by_side(KNOWN[:count], gap, labels)
    heading = [cell for name in names for cell in [name, *[""] * (len(rows[0]) // count - 1)]]
    assert_read(read(as_text([heading, *rows], delimiter)), KNOWN[:count], names)


@pytest.mark.parametrize("delimiter", [",", ";", "\t", " "])
@pytest.mark.parametrize("count", [1, 2, 3, 4, 9])
@pytest.mark.parametrize("labels", [ENTRIES, range(9), None])
def test_one_to_a_column(count, labels, delimiter):
    names = [f"own{k}" for k in range(count)]
    rows = [names, *KNOWN[:count].reshape(-1, 9).T.tolist()]
    if labels:
        rows = [[label, *row] for label, row in zip(["entry", *labels], rows, strict=True)]
    assert_read(read(as_text(rows, delimiter)), KNOWN[:count], names)


@pytest.mark.parametrize("label", ["m{}{}", "M({},{})", "a_{{{}{}}}", "M[{}][{}]"])
def test_labelled_entries_may_come_in_any_order(label):
    places = [(row, column) for column in range(3) for row in range(3)]
    labels = [label.format(row + 1, column + 1) for row, column in places]
    columns = [ODD[:, row, column].tolist() for row, column in places]
    assert_read(read(as_text([[a, *b] for a, b in zip(labels, columns, strict=True)], "\t")), ODD)
    assert_read(read(as_text([labels, *zip(*columns, strict=True)], "\t")), ODD)


def test_labels_settle_the_layout_of_any_values():
    assert_read(read(as_text(side_by_side(ODD, gap=[""]))), ODD)
    assert_read(read(as_text(side_by_side(ODD, labels="LMS"))), ODD)
    assert_read(read(as_text([list("ZYX" * 3), *side_by_side(ODD[..., ::-1])])), ODD)
    assert_read(read("\n\n".join(map(laid_out, ODD))), ODD)
    assert_read(read("\n".join(str(matrix.tolist()) for matrix in ODD)), ODD)
    rows = [[name, *row] for name, row in zip("ABC", ODD.reshape(3, 9), strict=True)]
    assert_read(read(as_text(rows)), ODD, "ABC")


def test_without_labels_the_values_settle_the_layout():
    assert_read(read(as_text(KNOWN[:3].reshape(3, 9))), KNOWN[:3])
    assert_read(read(as_text(KNOWN[:3].reshape(9, 3))), KNOWN[:3])
    with pytest.warns(catcheck.InputWarning, match="matrices of three rows"):
        assert_read(read(as_text(side_by_side(KNOWN[:3]))), KNOWN[:3])
    with pytest.warns(catcheck.InputWarning, match="in each column"):
        assert_read(read(as_text(KNOWN[:3].reshape(3, 9).T)), KNOWN[:3])


@pytest.mark.parametrize("between", [",,,,", "\t\t\t\t", "    "])
def test_names_with_numbers(between):
    names = ["Matrix 1", "Matrix 2", "CAT 16"]
    rows = as_text(side_by_side(KNOWN[:3], [""]), between[0])
    assert_read(read(f"{between.join(names)}\n{rows}"), KNOWN[:3], names)


def test_labels_at_the_right_and_a_row_of_units():
    columns = zip(*KNOWN[:2].reshape(2, 9).tolist(), ENTRIES, strict=True)
    rows = [["A", "B", "entry"], ["-"] * 3, *list(columns)[::-1]]
    assert_read(read(as_text(rows)), KNOWN[:2], "AB")
    assert_read(read(as_text([[*CAT02.ravel(), "A"], [*CAT16.ravel(), "B"]])), [CAT02, CAT16], "AB")


def test_bands_of_matrices_and_names_at_their_left():
    top, bottom = side_by_side(KNOWN[:3], [""]), side_by_side(KNOWN[3:5], [""])
    text = f"A,,,,B,,,,C\n{as_text(top)}\n\nD,,,,E\n{as_text(bottom)}"
    assert_read(read(text), KNOWN[:5], "ABCDE")
    names = [("A", "B"), ("", ""), ("", "")]
    rows = [[a, *CAT02[k], b, *CAT16[k]] for k, (a, b) in enumerate(names)]
    assert_read(read(as_text(rows)), [CAT02, CAT16], "AB")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (as_text(ODD.reshape(3, 9)), "line 1: .*ambiguous.*m11"),
        (as_text(ODD.reshape(9, 3)), "line 1: .*ambiguous.*m11"),
        (as_text(side_by_side(KNOWN[:3], [""])[:2]), "three full rows"),
        ("A,,,B,,,C\n" + as_text(side_by_side(KNOWN[:3])[:2]), "three full rows"),
        ("A,,,,B,,,,C\n" + as_text(side_by_side(KNOWN[:2], [""])), "'C' has no values"),
        (f"a,{laid_out(CAT02, ',', rows=',')}\nb,,,,,,,,,", "line 2: the matrix 'b' has no values"),
        (as_text(side_by_side(KNOWN[:3], [""])).replace("1.6975", ""), "three full rows"),
        (as_text(KNOWN[:3].reshape(3, 9)).replace("0.38971", ""), "Line 2 has 8 of 9"),
    ],
)
def test_doubtful_layouts_are_refused(text, cause):
    with pytest.raises(catcheck.InputError, match=cause):
        read(text)


@pytest.mark.parametrize("delimiter", [",", " ", "\t", ";"])
def test_no_named_row_vanishes(delimiter):
    def rows(first):
        return as_text([[first, *CAT02.ravel()], ["second", *CAT16.ravel()]], delimiter)

    assert_read(read(rows("#1")), [CAT02, CAT16], ["#1", "second"])
    for comment in ("#old", "# old", "%old", "//old"):
        with pytest.warns(catcheck.InputWarning, match=r"line 1: .*comment"):
            assert_read(read(rows(comment)), [CAT16], ["second"])


def test_one_matrix_of_a_file(command):
    read("A,,,,Mine 1 2 3\n" + as_text(side_by_side(KNOWN[:2], [""])))
    assert_read(resolve_matrices("m.txt::mine 1 2 3"), KNOWN[1:2], ["Mine 1 2 3"])
    assert command("inspect", "m.txt::A", "-i", "A", "--json")
    with pytest.raises(catcheck.InputError, match="Choose from: A, Mine"):
        resolve_matrices("m.txt::B")
    with pytest.raises(catcheck.InputError, match=r"no file or folder gone\.txt"):
        resolve_matrices("gone.txt::A")


ROWS = laid_out(CAT02, " ", rows=";\n")
PYTHON = "M = np.array([" + laid_out(CAT02, row="[{}]", rows=",\n") + "])"


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"{PYTHON}\n{more}"
            for more in (
                *("M = M.T", "M.T", "N = np.linalg.inv(M)", "M <- t(M)", "M = M'", "M = M.';"),
                *("M *= 2", "M /= M.sum(axis=1)", "M = M / 100", "M = 0.5 * M", "M = -M"),
                *("M[2] = [0, 0, 1]", "M(3,1) = 0;", "M = M[::-1]", "M = M @ N", "M = M^-1"),
                *(
                    "M = normalise(M)",
                    "M = M**-1",
                    "print(M.T)",
                    "M = M + 1",
                    "M = M - N",
                    "M ./= 2",
                    "M = inv M",
                ),
            )
        ),
        *(f"[{ROWS}]{mark}" for mark in ("⁻¹", "ᵀ", " ^T", "′", "T", " × 10⁻⁴", "/100", " * 2")),
        *(f"M = {factor}[\n{ROWS}]" for factor in ("-", "0.01 * ", "1/256 ", "100 ", "2 × ")),
        f"M = [{ROWS}]; M = M';",
        f"M = \\\n[{ROWS}]\nM = M * 2",
        PYTHON.replace("M", "M: np.ndarray") + "\nM = M * 2",
        f"[{ROWS}] (transposed)",
        f"{ROWS}\nM'",
        f"M = [{ROWS}];\nN = M';",
        f"M =\n\n   1.0e+02 *\n\n{ROWS}",
        f"M⁻¹ = [{ROWS}]",
        f"M^{{-1}} = [{ROWS}]",
        f"All values × 1000\n{ROWS}",
        f"{ROWS}\nto be divided by 256",
        rf"\frac{{1}}{{256}} \begin{{bmatrix}} {ROWS} \end{{bmatrix}}",
        PYTHON.replace("np.", "0.01*np."),
        laid_out(CAT02, ",") + ",⁻¹",
    ],
)
def test_text_that_computes_is_refused(text):
    with pytest.raises(catcheck.InputError, match="computes"):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        f"import numpy as np\n{PYTHON}\nprint(M)\n# M = M.T would be wrong",
        f"CAT02 (3×3), from 12/10/2004, by M. R. Luo\n{ROWS}\nSee Moroney's paper (2002).",
        f"M = [{ROWS}];\ndisp(M)",
        f"CAT02, Moroney, 2002\n{laid_out(CAT02)}",
        "\n".join(f"M[{r}][{c}] = {CAT02[r, c]};" for c in range(3) for r in range(3)),
        f"M = np.array({CAT02.ravel().tolist()}).reshape(3, 3)",
        "R' = 0.7328 X + 0.4296 Y - 0.1624 Z\nG' = -0.7036 X + 1.6975 Y + 0.0061 Z\n"
        "B' = 0.003 * X + 0.0136 * Y + 0.9834 * Z",
    ],
)
def test_text_that_only_looks_like_it_is_read(text):
    assert_read(read(text), [CAT02])


def test_workbooks():
    with pandas.ExcelWriter("book.xlsx") as book:
        pandas.DataFrame(CAT16).to_excel(book, sheet_name="mine")
        rows = [["A", "", "", "", "B", "", "", ""], *side_by_side(KNOWN[:2], [None])]
        pandas.DataFrame(rows).to_excel(book, sheet_name="two", header=False, index=False)
    assert_read(resolve_matrices("book.xlsx"), [CAT16, *KNOWN[:2]], ["mine", "A", "B"])


def test_slices_of_an_array_of_three_dimensions():
    def matrices_in(array):
        slices = [[Row(k, list(map(str, row))) for k, row in enumerate(each, 1)] for each in array]
        sheets = [Sheet("m.mat, 'M'", rows) for rows in slices]
        found = matrices_in_sheets(sheets, "m.mat", finished=False)
        return [matrix.tolist() for _, matrix in found]

    for count in (2, 3, 6):
        assert matrices_in(KNOWN[:count]) == KNOWN[:count].tolist()
        assert matrices_in(np.dstack(KNOWN[:count])) == KNOWN[:count].tolist()
    with pytest.raises(catcheck.InputError, match=r"3 × 3 × 3.*ambiguous"):
        matrices_in(ODD)


def test_data_frames():
    frame = pandas.DataFrame
    for one in (
        frame(CAT02),
        frame(CAT02, columns=list("XYZ"), index=list("RGB"))[["Z", "X", "Y"]],
        frame(CAT02, columns=["cat16", "hpe", "bs"]),
        pandas.Series(CAT02.ravel()),
    ):
        assert_read(resolve_matrices(one), [CAT02], ["custom"])
    rows = frame(KNOWN[:3].reshape(3, 9), columns=ENTRIES, index=["hpe", "#2", "C"])
    for many in (rows, rows.T, rows.reset_index(), rows.set_axis(range(9), axis=1)):
        assert_read(resolve_matrices(many), KNOWN[:3], rows.index)
    assert_read(resolve_matrices(frame(rows.T.to_dict("list"))), KNOWN[:3], rows.index)
    assert_read(resolve_matrices({"a": frame(CAT02), "b": frame(CAT16)}), [CAT02, CAT16], "ab")
    wide = pandas.read_csv(io.StringIO("A,,,,B,,,\n" + as_text(side_by_side(KNOWN[:2], [""]))))
    assert_read(resolve_matrices([wide]), KNOWN[:2], "AB")
    for faulty in (
        rows.mask(rows == 0.7328),
        rows.reindex(["C", "gone"]),
        frame(),
        frame(CAT02[1:]),
    ):
        with pytest.raises(catcheck.InputError, match="The DataFrame"):
            resolve_matrices(faulty)


@pytest.mark.parametrize("container", [list, tuple, iter, np.array, pandas.Series, pandas.Index])
def test_iterables_of_names(container):
    assert resolve_matrices(container(["hpe", "bs"])).names == ("hpe", "bs")


@pytest.mark.parametrize(
    "given",
    [None, 3, b"cat02", object(), np.array(2.0), [[]], [None], {"a": None}, [[1, [2], 3]], Path()],
)
def test_other_types_are_refused(given):
    with pytest.raises(catcheck.InputError):
        resolve_matrices(given)


def test_pandas_is_not_imported():
    code = "import sys, catcheck.arguments.matrices as m; m.resolve_matrices('hpe')"
    subprocess.run(
        [sys.executable, "-c", f"{code}; assert 'pandas' not in sys.modules"], check=True
    )


@pytest.mark.parametrize(
    ("lefts", "rights"), [("⎡⎢⎣", "⎤⎥⎦"), ("⎛⎜⎝", "⎞⎟⎠"), (["│ "] * 3, [" │"] * 3)]
)
def test_brackets_drawn_over_three_lines(lefts, rights):
    rows = [" ".join(map(str, row)) for row in np.asarray(CAT02).tolist()]
    text = "\n".join(map("".join, zip(lefts, rows, rights, strict=True)))
    found = read(text)
    assert_read(found, [CAT02], read("\n".join(rows)).names)
