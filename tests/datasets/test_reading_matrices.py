"""Matrices from files and typed text: their forms, their faults, and miscopied ones."""

import json
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import catcheck
import naive
from catcheck.arguments.matrices import resolve_matrices
from catcheck_datasets.matrices import MATRICES
from sample_matrices import CAT02, CAT16, FORMS, laid_out, read


@pytest.mark.parametrize("form", FORMS)
def test_one_matrix_from_a_file_or_typed(form):
    for matrices in (read(FORMS[form]), resolve_matrices(FORMS[form])):
        assert matrices.values.tolist() == [CAT02.tolist()]


@pytest.mark.parametrize(
    "text",
    [
        json.dumps({"old one": CAT02.tolist(), "=2+3": CAT16.ravel().tolist()}),
        json.dumps([{"name": "old one", "matrix": CAT02.tolist()}, {"=2+3": CAT16.tolist()}]),
        "name,m11,m12,m13,m21,m22,m23,m31,m32,m33\n"
        f"old one,{laid_out(CAT02, rows=',')}\n=2+3,{laid_out(CAT16, rows=',')}",
        f"old one:\n{laid_out(CAT02)}\n\n{laid_out(CAT16, row='=2+3,{}')}",
    ],
)
def test_many_named_matrices(text):
    matrices = read(text)
    assert matrices.names == ("old one", "=2+3")
    assert matrices.values.tolist() == [CAT02.tolist(), CAT16.tolist()]


def test_npy_and_workbooks():
    np.save("two.npy", [CAT02, CAT16])
    book = openpyxl.Workbook()
    for row in CAT16.tolist():
        book.active.append(row)
    book.save("one.xlsx")
    matrices = resolve_matrices(["two.npy", Path("one.xlsx")])
    assert matrices.names == ("two 1", "two 2", "one")
    assert matrices.values.tolist() == [CAT02.tolist(), CAT16.tolist(), CAT16.tolist()]
    np.save("pickled.npy", np.array([{}], dtype=object))
    with pytest.raises(catcheck.InputError, match="pickle"):
        resolve_matrices("pickled.npy")


@given(st.integers(0, 2**32), st.sampled_from([",", ", ", " ", "\t", ";"]), st.sampled_from("\n;"))
def test_write_then_read(seed, between, rows):
    random = np.random.default_rng(seed)
    matrices = np.eye(3) + random.normal(0, 0.3, (2, 3, 3)) * 10.0 ** random.integers(-6, 1, (3, 3))
    matrices[:, 1, 0] += 0.01
    text = "\n".join(laid_out(matrix, between, rows=rows) for matrix in matrices)
    assert read(text).values.tolist() == matrices.tolist()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (laid_out(CAT02[:2]), "line 1.*this has 6"),
        (laid_out(np.hstack([CAT02, CAT16])[:2]), "this has 12"),
        (" = 0.5 1", "this has 2"),
        (laid_out(np.eye(4)), "this has 12"),
        (laid_out(CAT02).replace("1.6975", "1.69.75"), "nine numbers"),
        (f"np.array({CAT02.tolist()}).T", "computes"),
        (f"[{laid_out(CAT02, rows=';')}]'", "computes"),
        ('{"a": [[1, 0, 0], [0, 1]]}', "three rows of three"),
        ('{"a": 1}', "no matrix"),
        (f"mat3({laid_out(CAT02, rows=', ')})", "by columns"),
        *(
            (form.format(laid_out(CAT02, rows=", ")), "computes")
            for form in (
                "matrix(c({}), nrow=3)",
                "pinv([{}])",
                "array([{}]).transpose()",
                r"{} \end{{bmatrix}}^T",
            )
        ),
        (",R,G,B\nX,{}\nY,{}\nZ,{}".format(*laid_out(CAT02, ",").split()), "rows are X, Y and Z"),
        (laid_out(CAT02).replace("-0.1624", "(0.1624)"), "may be negative"),
        (f"a,#DIV/0!,0,0,0,1,0,0,0,1\nb,{laid_out(CAT02, rows=',')}", "'#DIV/0!' is not a number"),
    ],
)
def test_faults(text, cause):
    with pytest.raises(catcheck.InputError, match=f"m.txt.*{cause}"):
        read(text)


@pytest.mark.parametrize(
    ("matrix", "hint"),
    [
        (CAT02.T, "cat02 transposed"),
        (np.linalg.inv(CAT16).round(4), "cat16 inverted"),
        (naive.colour.adaptation.CAT_VON_KRIES, "hpe with its rows rescaled"),
        (CAT02 * [[1, 1, 1], [1, 1, -1], [1, 1, 1]], "cat02 with one sign changed"),
        (naive.colour.adaptation.CAT_CMCCAT97, "bradford transposed with one sign changed"),
    ],
)
def test_miscopied_matrices_are_noticed_and_used(matrix, hint):
    with pytest.warns(catcheck.InputWarning, match=hint):
        assert resolve_matrices(matrix).values.tolist() == [matrix.tolist()]


def test_a_namesake_gets_no_published_figures(command):
    Path("mine.json").write_text(json.dumps({"cat02": CAT16.tolist()}))
    assert "published" not in command("run", "-m", "mine.json", "--colours", "locus")


@pytest.mark.parametrize(("error", "is_same"), [(0, True), (7e-4, False), (1e-6, False)])
@pytest.mark.parametrize("scale", [[[2], [3], [0.5]], 1.0006])
def test_only_an_exact_rescaling_is_called_the_same_transform(scale, error, is_same):
    matrix = scale * (MATRICES["fit-lamps"].array + np.diag([0, error, 0]))
    with pytest.warns(catcheck.InputWarning, match="fit-lamps") as caught:
        resolve_matrices(matrix)
    assert ("same transform" in str(caught[0].message)) == is_same


@pytest.mark.parametrize("start", ["mat3 m = {", "const mat3 m =\n{", "mat3 m[1] = {"])
def test_a_cone_matrix_in_glsl_braces_is_refused(start):
    with pytest.raises(catcheck.InputError, match="by columns"):
        read(start + ", ".join(f"{{{x}, {y}, {z}}}" for x, y, z in CAT02.T) + "};")
