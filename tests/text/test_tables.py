"""One table with awkward values, through every view."""

import csv
import io
from xml.etree import ElementTree

import numpy as np
import pandas
import pytest

from catcheck.display.terminal import show_table
from catcheck.text.table_views import as_html, as_latex, as_markdown, as_page, csv_chunks
from catcheck.text.tables import COUNT, Column, Table
from helpers import words

NAMES = ["=1+1", "<b>a|b</b> $x_1$", 'é, "5%s"\n\x1b[2J', "-1"]
SPELLED_OUT = r'é, "5%s"\n\x1b[2J'
AWKWARD = Table.from_rows(
    [
        Column("name", heading="<i>name"),
        Column("failed", COUNT, "failing\ncolours"),
        Column("tested", COUNT, joined=" of {}"),
        Column("@lowest", ".2f", "lowest", missing="none"),
        Column("passed"),
    ],
    [
        [NAMES[0], 1234567, 2000000, -1 / 3, False],
        [NAMES[1], None, None, float("nan"), None],
        {"passed": True, "name": NAMES[2], "failed": 0, "tested": 7, "@lowest": "not finite"},
        [NAMES[3], np.int64(5), np.nan, np.float64(-1234.5), False],
    ],
    title="A & <B>",
    caption="100% <u>",
    notes=["*a* <s>"],
)


def read_csv(*parts, **options):
    text = "".join(csv_chunks(parts, **options))
    return list(csv.reader(io.StringIO(text.removeprefix("\ufeff"), newline="")))


def test_the_terminal(capsys):
    show_table(AWKWARD)
    text = capsys.readouterr().out
    assert words(text).startswith("A & <B> 100% <u> failing <i>name colours lowest passed")
    assert words(text).endswith(
        "=1+1 1,234,567 of 2,000,000 -0.33 no <b>a|b</b> $x_1$ - none - "
        r'é, "5%s"\n\x1b[2J 0 of 7 not finite yes -1 5 -1234.50 no *a* <s>'
    )
    first, *_, last = text.splitlines()[-5:-1]
    assert first.index("=1+1") == last.index("-1")
    assert first.index("-0.33") + len("-0.33") == last.index("-1234.50") + len("-1234.50")


def test_markdown():
    assert as_markdown(AWKWARD).splitlines() == [
        r"**A \& \<B\>.** 100% \<u\>",
        "",
        r"| \<i\>name | failing colours | lowest | passed |",
        "| :-- | --: | --: | :-- |",
        "| =1+1 | 1,234,567 of 2,000,000 | -0.33 | no |",
        r"| \<b\>a\|b\</b\> \$x\_1\$ | - | none | - |",
        r'| é, "5%s" \[2J | 0 of 7 | not finite | yes |',
        "| -1 | 5 | -1234.50 | no |",
        "",
        r"\*a\* \<s\>",
    ]


def test_latex():
    lines = as_latex(AWKWARD).splitlines()
    assert lines[3].startswith(r"\caption{A \& \textless{}B\textgreater{}. 100\% ")
    assert lines[4] == r"\begin{tabular}{@{}lrrl@{}}"
    assert lines[8] == r"=1+1 & 1,234,567 of 2,000,000 & $-$0.33 & no \\"
    assert lines[9].endswith(r"\$x\_1\$ & - & none & - \\")
    assert lines[10] == r'é, "5\%s" {[}2J & 0 of 7 & not finite & yes \\'


def test_latex_sets_numbers_as_mathematics_and_names_as_text():
    columns = [Column("name"), Column("error", ".2g", "ΔE*ab"), Column("to", "g", joined="–{}")]
    table = Table.from_rows(columns, [["-1e-05--b", -1.5e-5, 2]], "Mean ΔE*ab")
    lines = as_latex(table, "my table}").splitlines()
    assert lines[3] == r"\caption{Mean $\Delta E^*_{ab}$.}\label{tab:my-table}"
    assert lines[6] == r"name & $\Delta E^*_{ab}$ \\"
    assert lines[8] == r"-1e-05-{}-b & $-$1.5$\times 10^{-5}$--2 \\"


@pytest.mark.parametrize("sortable", [False, True])
def test_html(sortable):
    root = ElementTree.fromstring(as_html(AWKWARD, sortable))
    assert not {"b", "i", "u", "s", "B"} & {each.tag for each in root.iter()}
    assert [each.text for each in root if each.tag != "div"] == ["A & <B>", "100% <u>", "*a* <s>"]
    headings, first, second, *_ = root.iter("tr")
    assert "".join(headings[0].itertext()) == "<i>name"
    assert [cell.text for cell in second] == [NAMES[1], "-", "none", "-"]
    assert [cell.get("class") for cell in first] == ["words", None, None, "words"]
    values = [[cell.get("data-value") for cell in row[1:3]] for row in (first, second)]
    assert values == [["1234567", repr(-1 / 3)] if sortable else [None, None], [None, None]]


def test_a_page_of_its_own():
    assert "<h1>A &amp; &lt;B&gt;</h1>" in as_page(AWKWARD)
    assert "<B>" not in as_page(AWKWARD)


def test_csv_has_one_value_in_each_cell_and_no_formula():
    assert next(csv_chunks([AWKWARD])).startswith("\ufeff")
    assert read_csv(AWKWARD) == [
        ["name", "failed", "tested", "'@lowest", "passed"],
        ["'=1+1", "1234567", "2000000", repr(-1 / 3), "False"],
        [NAMES[1], "", "", "", ""],
        [SPELLED_OUT, "0", "7", "not finite", "True"],
        ["'-1", "5", "", "-1234.5", "False"],
    ]
    assert read_csv(AWKWARD, rounded=True)[1] == ["'=1+1", "1234567", "2000000", "-0.33", "False"]


def test_pandas():
    frame = AWKWARD.to_pandas()
    assert list(frame) == ["name", "failed", "tested", "@lowest", "passed"]
    assert frame["name"].tolist() == NAMES
    assert frame["failed"].dtype == "Int64"
    assert frame["failed"].tolist() == [1234567, pandas.NA, 0, 5]
    np.testing.assert_array_equal(frame["@lowest"], [-1 / 3, np.nan, np.nan, -1234.5])
    assert frame["passed"].tolist() == [False, None, True, False]


@pytest.mark.parametrize("rows_at_once", [1, 3, 4])
def test_a_long_table_is_the_same_csv_however_it_is_cut(rows_at_once):
    arrays = {
        "name": np.array(NAMES, object),
        "count": np.array([2e9, np.nan, 0, 5]),
        "value": np.array([-1 / 3, 1e-20, np.nan, -np.inf]),
    }
    parts = [
        Table.from_arrays({k: v[n : n + rows_at_once] for k, v in arrays.items()}, ".3g", ["count"])
        for n in range(0, 4, rows_at_once)
    ]
    assert read_csv(*parts, rounded=True) == [
        ["name", "count", "value"],
        ["'=1+1", "2000000000", "-0.333"],
        [NAMES[1], "", "1e-20"],
        [SPELLED_OUT, "0", ""],
        ["'-1", "5", "-inf"],
    ]
    assert next(csv_chunks(parts, names=NAMES)).startswith("\ufeff")


@pytest.mark.parametrize("digits", [1, 3, 10, 15])
def test_an_array_of_numbers_is_written_as_python_writes_each(digits):
    random = np.random.default_rng(digits)
    powers = 10.0 ** np.arange(-8, 19)
    nearly = [1, 1 - 1e-7, 1 + 1e-7, 1 - 0.5 * 10.0**-digits, 1 - 10.0**-digits]
    ties = (random.integers(10 ** (digits - 1), 10**digits, 2000) + 0.5) / 10**digits
    edges = np.concatenate([np.outer(powers, nearly).ravel(), ties * random.choice(powers, 2000)])
    values = np.concatenate(
        [
            *(edges, np.nextafter(edges, 0), np.nextafter(edges, np.inf)),
            random.random(5000) * random.choice(powers, 5000),
            np.arange(2000) / 8,
            [np.nan, np.inf, 5e-324, 1.7e308],
        ]
    )
    counts = np.resize([0, 7, -10, 10**15 - 1, 10**15, 2**53 + 1], len(values))
    table = Table.from_arrays({"a": values, "n": counts, "b": -values}, f".{digits}g", ["n"])
    expected = [
        [format(each, f".{digits}g").replace("nan", "") for each in (value, -value)]
        for value in values.tolist()
    ]
    rows = read_csv(table, rounded=True)[1:]
    assert [row[::2] for row in rows] == expected
    assert [row[1] for row in rows] == list(map(str, counts.tolist()))


@pytest.mark.parametrize("rounded", [True, False])
def test_many_rows_are_written_as_a_few_are(rounded):
    few = {
        "name": np.array(['=1+1, "ΔE"', "", "1.0", "a\nb"], object),
        "mixed": np.array([None, 1.5, "-x", True], object),
        "count": np.array([3, np.nan, -0.0, 2.5]),
        "value": np.array([-0.0, 1e-9, 100, -np.inf]),
    }

    def rows(repeats):
        columns = {key: np.tile(values, repeats) for key, values in few.items()}
        columns["same"] = np.broadcast_to(np.array("@lamp", object), 4 * repeats)
        return read_csv(Table.from_arrays(columns, ".3g", ["count"]), rounded=rounded)[1:]

    assert rows(1000) == 1000 * rows(1)


def test_a_table_with_no_rows_keeps_its_headings():
    empty = Table.from_rows([Column("name"), Column("failed", COUNT)], [])
    assert list(csv_chunks([empty])) == ["name,failed\r\n"]
    assert list(empty.to_pandas()) == ["name", "failed"]
    assert "| name | failed |" in as_markdown(empty)


def test_a_row_of_the_wrong_length_is_an_error():
    with pytest.raises(ValueError, match="longer"):
        Table.from_rows([Column("name")], [["a", 1]])
