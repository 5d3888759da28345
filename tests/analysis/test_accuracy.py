import hashlib
import json
import sys
from pathlib import Path

import numpy as np
import pandas
import pytest

import catcheck
import naive
from catcheck_datasets import published
from catcheck_datasets.readers.tables.pairs import COLUMNS
from helpers import D65, A, pairs


def write_luo_rhodes(folder):
    folder.mkdir(parents=True)
    rows = [" ".join(map(str, row)) for row in pairs().to_numpy()[:, :6]]
    for name in published.table_2():
        whites = " ".join(map(str, [*A, *D65]))
        (folder / f"{name}.dat").write_text("\n".join([whites, str(len(rows)), *rows]))


def test_table_2(outside_data):
    names = ["paper", "cat16", "bradford", "jiang"]
    found = catcheck.accuracy(names, outside_data / "corresponding")
    gaps = [
        abs(s["means"][name] - value) for s in found.sets for name, value in s["published"].items()
    ]
    assert len(gaps) == 84
    assert max(gaps) < 0.015
    expected = [6.591, 6.876, 7.265, 8.203, 6.562, 7.045, 7.03]
    assert list(found.means.values()) == pytest.approx(expected, abs=0.003)


def test_breneman_works_out_of_the_box_and_is_not_called_table_2(command):
    assert "not Table 2" in command("accuracy")
    found = command("accuracy", "--json")
    assert (found["is_table_2"], found["published"]) == (False, {})
    for each in found["sets"]:
        if each["name"] != "Brene.p6":  # Luo and Rhodes leave out one of its pairs
            printed = published.table_2()[each["name"]]
            expected = {name: float(printed[name]) for name in each["means"]}
            assert each["means"] == pytest.approx(expected, abs=0.04)


@pytest.mark.parametrize("formula", ["cielab", "CIE94", "ciede2000", "cieluv"])
def test_own_pairs_against_colour_science(formula):
    first, second = pairs(degree=0.7).assign(set="=x", D=0.7), pairs(count=3).assign(set="y", D=1)
    pandas.concat([first, second]).to_csv("pairs.csv", sep=";", decimal=",")
    found = catcheck.accuracy(["cat16", "xyz"], "pairs.csv", formula=formula)
    assert found.means["cat16"] == pytest.approx(0, abs=1e-9)
    convert = naive.colour.XYZ_to_Luv if formula == "cieluv" else naive.colour.XYZ_to_Lab
    given, seen = second.to_numpy()[:, :6].astype(float).reshape(-1, 2, 3).swapaxes(0, 1) / 100
    labs = [convert(xyz, naive.colour.XYZ_to_xy(D65)) for xyz in (seen, given * D65 / A)]
    method = {"CIE94": "CIE 1994", "ciede2000": "CIE 2000"}.get(formula, "CIE 1976")
    errors = [each["means"]["xyz"] for each in found.sets]
    assert errors[1] == pytest.approx(naive.colour.delta_E(*labs, method=method).mean())
    by_pairs = catcheck.accuracy("xyz", "pairs.csv", formula=formula, weighting="pairs")
    assert by_pairs.means["xyz"] == pytest.approx(np.average(errors, weights=[8, 3]))


def test_a_sets_name_may_be_spelt_loosely():
    pairs(count=3).assign(set=["Lab A", "lab  a", "Lab A."]).to_csv("pairs.csv")
    assert [(s["name"], s["pairs"]) for s in catcheck.accuracy(data="pairs.csv").sets] == [
        ("Lab A", 3)
    ]


def test_direction_and_degree():
    pairs(degree=0.9).assign(L_A=64).to_csv("pairs.csv")

    def error(**options):
        return catcheck.accuracy("cat16", "pairs.csv", **options).means["cat16"]

    assert catcheck.accuracy("cat16", "pairs.csv").sets[0]["degree"] == pytest.approx(
        0.9122, abs=1e-4
    )
    assert error(degree=0.9) < 1e-9 < 0.1 < error(degree=0.9, direction="inverse")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda table: table.drop(columns="Zw2"), "no heading"),
        (lambda table: table.assign(D=1.5), "line 2: D and F"),
        (lambda table: table.assign(Yw1=0), "line 2: whites.*above 0"),
        (lambda table: table.assign(set="a", Xw1=range(100, 108)), "line 3: the whites"),
        (lambda table: table.assign(**dict.fromkeys(COLUMNS[6:], 1)), "same scale"),
        (lambda table: table / ([100] * 6 + [1] * 6), "line 2: .*Y = 100.*same scale"),
        (lambda table: table / ([1] * 3 + [100] * 3 + [1] * 6), "same scale"),
        (lambda table: table / ([8] * 6 + [100] * 6), r"Y = 1\b"),
        (lambda table: table.assign(L_A=0, F=1.1), "D and F"),
        (lambda table: table.assign(**{"L_A (lux)": 300}), "cd/m²"),
        (lambda table: table.assign(D=1, degree=0.5), r"2 columns.* D\b"),
        (lambda table: table.reindex([0, 1, "last"]), "line 4: .*'last'.*no values"),
    ],
)
def test_faulty_pairs(change, cause):
    change(pairs()).to_csv("pairs.csv")
    with pytest.raises(catcheck.InputError, match=cause):
        catcheck.accuracy(data="pairs.csv")


def degree_in(table):
    table.to_csv("pairs.csv", index=False)
    (only,) = catcheck.accuracy("cat02", "pairs.csv").sets
    return only["degree"]


@pytest.mark.parametrize(
    "columns",
    [
        {"L_A (cd/m2)": 20, "F": 0.8},
        {"LA": 20, "Surround": "dark"},
        {"La [cd/m²]": 20, "surround factor (F)": 0.8},
        {"Adapting luminance in cd/m^2": 20, "F (-)": 0.8},
        {"L_A_cd_m2": 20, "F": 0.8},
        {"adapting_luminance (fL)": 20 / 3.426259, "f": 0.8},
        {"degree": 0.6867},
        {"Degree of adaptation (D)": 0.6867},
        {"D (%)": 68.67},
    ],
)
def test_headings_of_the_degree(columns):
    assert degree_in(pairs().assign(**columns)) == pytest.approx(0.6867, abs=1e-4)


@pytest.mark.parametrize(
    ("columns", "degree"),
    [({"F": 0.8}, 1), ({"LA1": 20}, 1), ({"adapting level": 20}, 1), ({"L_A": 20, "D": 0.5}, 0.5)],
)
def test_no_column_like_the_degree_is_ignored_silently(columns, degree):
    with pytest.warns(catcheck.InputWarning, match=f"'{next(iter(columns))}'.*not read"):
        assert degree_in(pairs().assign(**columns)) == degree


@pytest.mark.parametrize(
    "forms",
    [
        ("{}_1 (cd/m2)", "{}₂", "{}_w1", "{}_{{w2}} [%]"),
        ("{} test", "{} (reference)", "test white {}", "{}wr"),
        ("source_{}", "target_{}", "{}1w", "white {}2"),
    ],
)
def test_headings_of_the_pairs(forms):
    names = [form.format(axis) for form in forms for axis in "XYZ"]
    pairs().set_axis(names, axis=1).iloc[:, ::-1].to_csv("pairs.csv")
    assert catcheck.accuracy("cat16", "pairs.csv").means["cat16"] < 1e-9


def test_each_side_may_have_its_own_scale():
    table = pairs() / (([100] * 3 + [1] * 3) * 2)
    assert catcheck.accuracy("cat16", table).means["cat16"] < 1e-9


def test_pairs_in_a_data_frame():
    table = pairs(degree=0.7).assign(set="mine", D=0.7)
    for frame in (table, table.set_index("set")):
        found = catcheck.accuracy("cat16", frame)
        assert (found.sets[0]["name"], found.sets[0]["pairs"]) == ("mine", 8)
        assert found.means["cat16"] < 1e-9
    assert catcheck.fit(table, illuminants="A", starts=1).error < 0.1


@pytest.mark.parametrize(
    "data", [3, ["pairs.csv"], np.ones((2, 12)), pandas.DataFrame({"X1": [1]})]
)
def test_other_data_are_refused(data):
    with pytest.raises(catcheck.InputError, match="DataFrame"):
        catcheck.accuracy(data=data)


def test_missing_and_short_files_are_named():
    write_luo_rhodes(Path("data"))
    path = Path("data/RIT.2.dat")
    path.write_text(path.read_text("utf-8").rpartition("\n")[0])
    with pytest.raises(catcheck.InputError, match=r"RIT\.2\.dat, line 2.*7 follow"):
        catcheck.accuracy(data="data")
    path.unlink()
    Path("data/Kuo.dt.dat").unlink()
    with pytest.raises(catcheck.InputError, match=r"files: Kuo\.dt\.dat, RIT\.2\.dat\."):
        catcheck.accuracy(data="data")


def test_fetching_through_colour_datasets(tmp_path, monkeypatch, command):
    """The real download code, pointed at a record made of local files."""
    from colour_datasets.records.configuration import DEFAULT_CONFIGURATION

    monkeypatch.setitem(DEFAULT_CONFIGURATION, "api_url", tmp_path.as_uri())
    monkeypatch.setitem(DEFAULT_CONFIGURATION, "repository", str(tmp_path / "repository"))
    with pytest.raises(catcheck.ResourceError, match="Cannot fetch"):
        catcheck.accuracy(data="luo-rhodes")
    write_luo_rhodes(records := tmp_path / "records")
    files = [
        {
            "key": path.name,
            "links": {"self": path.as_uri()},
            "checksum": f"md5:{hashlib.md5(path.read_bytes()).hexdigest()}",
        }
        for path in records.iterdir()
    ]
    record = records / "3270903"
    record.write_text(json.dumps({"id": 3270903, "metadata": {"title": "A copy"}, "files": files}))
    expected = catcheck.accuracy(data=records).means
    assert command("accuracy", "--data", "luo-rhodes", "--json")["means"] == expected
    record.unlink()  # the second time needs no download
    assert catcheck.accuracy(data="luo-rhodes").means == expected
    monkeypatch.setitem(sys.modules, "colour_datasets.records", None)
    with pytest.raises(catcheck.ResourceError, match=r"\[data\]"):
        catcheck.accuracy(data="luo-rhodes")


@pytest.mark.parametrize("matrices", ["paper", "all"])
def test_a_tables_caption_is_about_that_table_alone(matrices, tmp_path):
    catcheck.accuracy(matrices, output="errors.tex")
    text = (tmp_path / "errors.tex").read_text("utf-8")
    assert r"\label{tab:errors}" in text
    assert [word for word in ("Table 2", "json", "DIR") if word in text] == []
