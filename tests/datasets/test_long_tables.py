"""A long file of colours is read in bulk, and must give what the careful reader gives."""

import random
import warnings
from pathlib import Path

import pytest

from catcheck import InputError
from catcheck_datasets.readers import read_colours
from catcheck_datasets.readers.formats.reading import read_sheets
from catcheck_datasets.readers.tables import bulk as long_tables
from catcheck_datasets.readers.tables.colours import COLOURS
from catcheck_datasets.readers.tables.headed import sheet_table

FORMS = {
    "plain": ("X,Y,Z", "{1:.4f},{2:.4f},{3:.4f}"),
    "named": ("name,X,Y,Z", "patch {0},{1:.2f},{2:.2f},{3:.2e}"),
    "numbered": ("name,X,Y,Z", "#{0:x},{1:.2f},{2:.2f},{3:.2f}"),
    "quoted": ('"Z","name","X","Y"', '"{1:.2f}","a, b {0}", {2:.2f}, {3:.2f}'),
    "decimal commas": ("X;Y;Z;name", "{1:.4f};{2:.4f};{3:.4f};p{0}"),
    "three decimals": ("X\tY\tZ", "{1:.3f}\t{2:.3f}\t{3:.3f}"),
    "whole": ("X,Y,Z", "{1:.0f},{2:.0f},{3:.0f}"),
    "spaces": ("name X Y Z", "  p{0}  {1:.2f} {2:.2f} {3:.2f}"),
}
STRAY_CELLS = ["", "nan", "1e999", "1,5", "1.5", "950", "1.020", "1,020", "−2", "x", '"', "Total"]
STRAY_LINES = ["", "# note", "End of file", "blue,,,", "L,a,b", "Total,1,2,3", "%a,1,2,3", "1,2"]


@pytest.fixture(autouse=True)
def _short_files_count_as_long(monkeypatch):
    monkeypatch.setattr(long_tables, "START_LENGTH", 450)
    monkeypatch.setattr(long_tables, "LINES_AT_ONCE", 70)


def lines_of(form, chance):
    heading, row = FORMS[form]
    rows = [row.format(k, *(chance.uniform(1, 99) for _ in "XYZ")) for k in range(300)]
    return [heading, *(each.replace(".", ",") if ";" in each else each for each in rows)]


def outcome(read):
    with warnings.catch_warnings(record=True, action="always") as warned:
        try:
            table = read(Path("colours.csv"))
            result = table.values.tolist(), table.lines.tolist()
        except InputError as error:
            result = str(error)
    return result, [str(warning.message) for warning in warned]


def assert_same_outcome():
    careful = outcome(lambda path: sheet_table(read_sheets(path), COLOURS, path))
    assert outcome(lambda path: long_tables.read_numbers(path, COLOURS)) == careful


@pytest.mark.parametrize("form", FORMS)
def test_most_lines_are_read_in_bulk(form):
    Path("colours.csv").write_text("\r\n".join(lines_of(form, random.Random(0))), newline="")
    table = long_tables.read_numbers(Path("colours.csv"), COLOURS)
    assert len(table.cells_of(0)) < len(table.values) / 2 == 150
    assert_same_outcome()


@pytest.mark.parametrize("form", FORMS)
def test_stray_cells_and_lines_have_the_same_effect(form):
    chance = random.Random(form)
    delimiter = next(each for each in ";\t, " if each in FORMS[form][0])
    for _ in range(60):
        lines = lines_of(form, chance)
        for place in chance.sample(
            [*range(1, 301), *[*range(1, 9), *range(290, 301)] * 15, *[300] * 30],
            chance.randint(1, 2),
        ):
            cells = lines[place].split(delimiter)
            cells[chance.randrange(len(cells))] = chance.choice(STRAY_CELLS)
            stray_line = chance.choice(STRAY_LINES).replace(",", delimiter)
            lines[place] = chance.choice([delimiter.join(cells), stray_line])
        Path("colours.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
        assert_same_outcome()


def test_a_comment_in_the_middle_leaves_the_rest_to_the_bulk():
    lines = lines_of("plain", random.Random(0))
    Path("colours.csv").write_text("\n".join([*lines[:150], "", "# second batch", *lines[150:]]))
    assert len(long_tables.read_numbers(Path("colours.csv"), COLOURS).cells_of(0)) < 150
    assert_same_outcome()


def test_another_illuminant_in_one_row_is_noticed():
    rows = [f"1.5,2.5,3.5,{'A' if row == 150 else 'D65'}" for row in range(300)]
    Path("colours.csv").write_text("\n".join(["X,Y,Z,illuminant", *rows]))
    with pytest.raises(InputError, match="both A and D65"):
        read_colours(Path("colours.csv"))
