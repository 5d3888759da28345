"""Reports, figures and the reproduction, with pages in a real browser."""

import csv
import html
import itertools
import os
import re
import shlex
import shutil
from pathlib import Path

import h5py
import matplotlib
import numpy as np
import pandas
import pytest
import xarray
from matplotlib.figure import Figure
from matplotlib.text import Text
from playwright.sync_api import sync_playwright

import catcheck
import naive
from catcheck.papers import li_perales
from catcheck.study import samples
from catcheck_datasets.matrices import MATRICES, MATRIX_SETS
from helpers import assert_same_counts, blend
from systems import ON_WINDOWS

HOSTILE = ["<img src=x onerror=alert(1)>", "=2+3", r"$\frac{[/b]", "$a$ é", "_hidden"]
QUIET = ["background-networking", "component-update", "sync", "quic"]


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        flags = [f"--disable-{name}" for name in QUIET]
        yield playwright.chromium.launch(executable_path=program, args=flags)


@pytest.fixture
def visit(browser):
    """Open a page at a phone's width. It may not complain, ask for anything, or overflow."""
    page, events = browser.new_page(viewport={"width": 360, "height": 700}), []
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda what: events.append(what))
    page.on(
        "request", lambda request: request.is_navigation_request() or events.append(request.url)
    )

    def go(path):
        page.goto(Path(path).resolve().as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        assert page.evaluate("[...document.images].every((image) => image.naturalWidth > 0)")
        return page

    yield go
    page.close()
    assert not events


@pytest.fixture
def hostile():
    """A run whose lights, matrices and colours all have names that look like code."""
    nm = np.arange(380, 781, 20)
    lamps = {name: 1 + (nm / 500) ** (2 * k - 3) for k, name in enumerate(HOSTILE[:4])}
    pandas.DataFrame(lamps, index=pandas.Index(nm, name="nm")).to_csv("lamps.csv")
    matrices = {name: blend(k).ravel() for k, name in enumerate(HOSTILE)}
    pandas.DataFrame(matrices).T.to_csv("matrices.csv", header=False)
    colours = "=1+1 &lt;b.csv" if ON_WINDOWS else "=1+1 <b>.csv"  # Windows allows no < in a name
    Path(colours).write_text("X,Y,Z\n20,2,100\n")
    sets = ["optimal", colours]
    return catcheck.run(
        "matrices.csv", "lamps.csv", colours=sets, step=2, tolerance=0.5, output="run.h5"
    )


def column(page, index):
    return page.locator(f"#lights tbody tr:not([hidden]) td:nth-child({index})").all_text_contents()


def test_the_report_sorts_and_filters(paper_run, visit):
    page = visit(catcheck.report(paper_run, "report.html"))
    assert "under 64 of 81 lights" in page.inner_text("ul")
    assert page.locator(".map").count() == 12  # the other four tests have no failure
    page.get_by_role("button", name="CCT (K)").click()
    kelvins = [int(text.replace(",", "")) for text in column(page, 2)]
    assert kelvins == sorted(kelvins)
    page.get_by_role("button", name="CCT (K)").click()
    assert column(page, 2)[0] == "100,000"
    page.fill("#filter", "hp")
    assert column(page, 1) == ["HP5", "HP4", "HP3", "HP2", "HP1"]


@pytest.mark.parametrize("degree", [1, "0.5:1:0.25"], ids=["run", "sweep"])
def test_wide_tables_scroll_in_their_own_box(degree, visit):
    results = catcheck.run("paper", ["A", "F11"], degree=degree, step=2, tolerance=0.5)
    page = visit(catcheck.report(results, "report.html"))
    tables = page.locator("table").all()
    assert any(table.bounding_box()["width"] > 360 for table in tables)
    for table in tables:
        table.evaluate("(table) => table.parentElement.scrollTo(table.scrollWidth, 0)")
        box = table.bounding_box()
        assert box["x"] + box["width"] <= 360  # its last column has come into view
        assert (
            table.evaluate("(table) => getComputedStyle(table.parentElement).overflowX") == "auto"
        )


def test_names_stay_text_in_the_page(hostile, visit):
    page = visit(catcheck.report("run.h5", "report.html"))
    assert column(page, 1) == HOSTILE[:4]
    assert page.locator("li strong").all_text_contents() == HOSTILE
    assert page.locator("img:not([src^='data:']), b").count() == 0
    assert "<img" not in hostile._repr_html_()


def test_names_stay_text_in_csv_and_figures(hostile, command):
    command("report", "run.h5", "-o", "counts.csv")
    with Path("counts.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert {row["illuminant"] for row in rows} == {"'=2+3", *HOSTILE[:4]} - {"=2+3"}
    assert not any(row[key][0] in "=+-@" for row in rows for key in ("matrix", "colours"))
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        command("run", "-m", "matrices.csv", "-i", "lamps.csv", "--step", 5, "--plot", "run.svg")
    drawn = Path("run.svg").read_text("utf-8")
    assert all(f"{name}</text>" in drawn for name in HOSTILE[1:])
    assert "<img" not in drawn


def test_a_report_needs_its_file_alone_and_its_command_repeats_the_run(hostile, command):
    Path("elsewhere").mkdir()
    for name in ("lamps.csv", "matrices.csv"):
        Path(name).rename(f"elsewhere/{name}")
    assert "PARTIAL" not in catcheck.report("run.h5", "report.html").read_text("utf-8")
    original = catcheck.run(
        [blend(0), "new"], ["A", "xy:0.3,0.3"], lightness=[20, 50.5], degree=0.9
    )
    text = html.unescape(catcheck.report(original, "report.html").read_text("utf-8"))
    command(*shlex.split(re.search('id="command">catcheck (.*)</pre>', text)[1]), "-o", "again.h5")
    assert_same_counts(catcheck.load("again.h5"), original)


@pytest.mark.parametrize("done", [0, 1])
def test_an_unfinished_file_is_marked(done):
    catcheck.run("new", ["A", "icc-d50"], checks="xyz", step=2, output="run.h5")
    with h5py.File("run.h5", "r+") as file:
        file["done"][done:] = 0
    with pytest.warns(catcheck.InputWarning, match="Partial"):
        text = catcheck.report("run.h5", "report.html").read_text("utf-8")
        catcheck.report("run.h5", "counts.csv")
    assert f"PARTIAL: only {done} of 2" in text
    assert "passes" not in text
    assert pandas.read_csv("counts.csv").failed.isna().sum() == 2 * (2 - done)


@pytest.mark.parametrize("planes", [False, True])
def test_tidy_rows_add_up_to_the_totals(paper_run, planes):
    table = pandas.read_csv(
        catcheck.report(paper_run, "counts.csv", planes=planes), dtype={"observer": str}
    )
    pandas.testing.assert_frame_equal(
        *(
            each.sort_values(list(table.columns[:6]), ignore_index=True)
            for each in (table, paper_run.to_pandas(planes))
        ),
        check_dtype=False,
    )
    sums = table.groupby(["matrix", "colours", "check"])[["tested", "failed"]].sum()
    for row in paper_run.totals:
        key = row["matrix"], row["colours"], row["check"]
        assert sums.loc[key].tolist() == [row["tested"], row["failed"]]


def test_to_xarray_is_the_files_dataset(hostile):
    with xarray.open_dataset("run.h5", engine="h5netcdf") as stored:
        assert hostile.to_xarray().reset_coords().optimal_failed.equals(stored.optimal_failed)


def test_the_colours_drawn_are_failing_ones_on_the_planes():
    results = catcheck.run("cat02", "P400", colours="optimal", checks="xyz", whites="printed")
    drawn = samples.failing_colours(results._findings.only_cell, matrix=0, check=0)
    whites = np.array([1.0098, 1, 2.0743]), np.array([0.9504, 1, 1.0887])
    rows = naive.transform(MATRICES["cat02"].array, *whites, 1)
    assert naive.failures(rows, drawn) == len(drawn) > 500
    lightness = naive.lightness(drawn[:, 1])
    assert np.abs(lightness - lightness.round()).max() <= 0.01 + 1e-9


@pytest.mark.parametrize(
    ("arguments", "suffix", "start"),
    [
        (["run", "-i", "xy:0.4,0.2", "-m", "all"], "pdf", b"%PDF"),
        (["inspect", "cat16", "-i", "A"], "png", b"\x89PNG"),
        (["limits", "--space", "LCh", "--step", "5"], "svg", b"<?xml"),
        (["limits", "--locus"], "PNG", b"\x89PNG"),
        (["accuracy", "-m", "all"], "png", b"\x89PNG"),
        (["fit", "--starts", "1"], "png", b"\x89PNG"),
    ],
)
def test_plot_files(command, arguments, suffix, start):
    command(*arguments, "--plot", f"figure.{suffix}")
    assert Path(f"figure.{suffix}").read_bytes().startswith(start)


def test_a_bad_plot_name_is_refused_before_any_work(command, tmp_path):
    with pytest.raises(catcheck.InputError, match=r"must end in \.png"):
        command("run", "--plot", "figure.bmp")
    assert not list(tmp_path.iterdir())


def test_plot_returns_the_axes_and_leaves_the_style(paper_run):
    before, axes = dict(matplotlib.rcParams.copy()), Figure().subplots()
    assert catcheck.plot(paper_run, axes, check="hpe", colours="locus") is axes
    assert axes.lines[0].get_ydata().sum() == pytest.approx(100 * 27_911 / 942)
    assert dict(matplotlib.rcParams.copy()) == before


def test_reproduce(command, visit, shared_chapters):
    command("reproduce", "-o", "texts", "--threads", 1)
    page = visit("texts/index.html")
    text = page.inner_text("body")
    assert page.locator("figure").count() == len(list(Path("texts").glob("*.pdf"))) == 26
    assert page.locator("table").count() == len(list(Path("texts").glob("*.csv")))
    assert all(path.read_bytes().startswith(b"%PDF") for path in Path("texts").glob("*.pdf"))
    assert "Table 2 needs Luo and Rhodes' data" in text
    assert text.count("All agree to the printed digit") == 4
    assert all(figure in text for figure in ("28,532", "28,861", "D100 (1.3), FL3.2 (0.6)"))
    assert "gives every number of the published table" in text
    assert "329 failures for cat02" in text

    assert table("li-perales-table-3")["literal: colours"].tolist() == [28_861, 6_710, 1_517, 0]
    assert table("li-perales-table-3")["literal: lights"].tolist() == [65, 63, 39, 0]
    readings = table("li-perales-table-4").loc["cat02"]
    assert readings[["D = 1: colours", "D = 0.912236: colours"]].tolist() == [2_813_699, 2_710_315]
    assert table("li-perales-table-4-total").computed.tolist() == [20_033_432, 20_285_594]
    assert (table("li-perales-equation-11").loc["margin"] > 0).all()
    failing = table("li-perales-ciecam02-failures")
    assert failing.loc["cat02", "lowest CCT (K)"] > 6000
    assert failing.loc["new", "highest CCT (K)"] < 5450
    before, after = table("brill-susstrunk-brightness-problem").loc["J"]
    assert (before, float(after) > 0) == ("undefined", True)


@pytest.mark.parametrize("other_fails", [False, True])
def test_reproduce_draws_the_same_in_two_processes(other_fails, shared_chapters, monkeypatch):
    alone = catcheck.reproduce("alone").read_text(encoding="utf-8")
    shared = li_perales.chapter
    monkeypatch.setattr(li_perales, "chapter", lambda data, threads: shared(data, 1))
    if other_fails:
        monkeypatch.setattr("catcheck.papers.reproduce._DRAW_KANG", "raise MemoryError")
    else:
        monkeypatch.delattr("catcheck.papers.kang.chapter")  # only the other process has it
    assert catcheck.reproduce("together", threads=2).read_text(encoding="utf-8") == alone
    assert sorted(os.listdir("together")) == sorted(os.listdir("alone"))


def table(name):
    return pandas.read_csv(f"texts/{name}.csv", index_col=0, encoding="utf-8-sig")


def test_reproduce_with_the_data(outside_data, shared_chapters):
    text = catcheck.reproduce("texts", outside_data / "corresponding").read_text("utf-8")
    assert "7.27 (7.23)" in text
    assert table("li-perales-table-2").loc["mean", ["hpe", "hpe published"]].tolist() == [
        7.27,
        7.23,
    ]
    errors = table("li-perales-equation-11").loc["mean ΔE*ab"].tolist()
    assert errors == pytest.approx([8.20, 8.047], abs=0.005)


def test_the_report_opens_with_whether_it_matters(visit):
    options = {"reference": "P20", "colours": ["optimal", "ces"], "checks": "xyz", "volume": True}
    results = catcheck.run(["cat16", "xyz"], "D65", **options)
    text = visit(catcheck.report(results, "report.html")).inner_text("body")
    lowest, share = results.totals[0]["lowest"], results.volume[0]["largest_percent"]
    lines = text.split("Does it matter?")[1].split("What should I use?")[0].splitlines()
    cat16, xyz = (next(s for s in lines if s.startswith(name)) for name in ("cat16 ", "xyz "))
    assert f"{lowest:.3g}" in cat16
    assert f"up to {share:.3g}%" in cat16
    assert re.search(r"3\.03% of ces.*xyz.*-0\.383", cat16)
    assert re.search(r"no tested colour.*no real surface.*ces", xyz)
    assert "cat16 0.401288 0.650173 -0.051461" in " ".join(text.split())


def test_a_study_that_passes_draws_no_empty_panel(visit):
    page = visit(catcheck.report(catcheck.run("fit-nested", "led", checks="hpe"), "report.html"))
    assert page.locator(".answer.green").count() == 3
    assert page.locator("img").count() == 0


def test_a_sweep_of_degrees_has_the_answers_a_curve_and_a_row_for_each(visit):
    results = catcheck.run("cat02", "A", degree="0:1:0.25", colours="locus")
    page = visit(catcheck.report(results, "report.html"))
    assert "at 2 of 5 degrees (0.75–1)" in results.verdicts[0]["reason"]
    assert results.verdicts[0]["reason"] in page.inner_text(".headline")
    assert page.locator(".answer").count() == 3
    assert page.locator("img").count() == 1  # nothing fails hpe
    counts = page.locator("table").first.locator("td:nth-child(2)").all_text_contents()
    assert counts == [str(row["failed"]) for row in results.totals if row["check"] == "xyz"]


def test_markdown_has_the_answers_the_conditions_and_one_table():
    results = catcheck.run({"<b>*x*|[a](b)": blend(0)}, "A", threshold=0.01, step=1)
    text = catcheck.report(results, "report.md").read_text(encoding="utf-8")
    assert len(re.findall("^### ", text, re.MULTILINE)) == 3
    assert len(re.findall(r"^\| :?--", text, re.MULTILINE)) == 1
    assert "threshold 0.01" in text.split("###")[0]
    assert r"\<b\>\*x\*\|\[a\](b)" in text
    assert not re.search(r"(?<!\\)[<\[]", text)


def test_no_name_on_the_front_covers_another_or_crosses_a_line():
    axes = Figure((7.2, 5.4), layout="constrained").subplots()
    catcheck.plot(catcheck.compare("all", illuminants=["A", "P400"], step=1), axes)
    axes.figure.draw_without_rendering()
    assert len(axes.texts) == len(MATRIX_SETS["all"])
    for first, second in itertools.permutations(axes.texts, 2):
        box, line = Text.get_window_extent(first), second.arrow_patch.get_path()
        assert not box.overlaps(Text.get_window_extent(second))
        assert not line.intersects_bbox(box, filled=False)
        assert not line.intersects_path(first.arrow_patch.get_path(), filled=False)


def test_a_matrix_keeps_its_colour_in_every_figure():
    def colours(lights):
        axes = catcheck.plot(catcheck.run(illuminants=lights, colours="locus"), Figure().subplots())
        drawn = [line.get_color() for line in axes.lines]
        return [
            matplotlib.colors.to_hex(each)
            for each in drawn or (b.get_facecolor() for b in axes.patches)
        ]

    assert colours("A") == colours("led")
    assert len(set(colours("A"))) == 4


def test_a_tie_in_volume_is_not_called_beaten_in_both():
    found, axes = catcheck.compare(["new", "xyz"], "A", step=1), Figure().subplots()
    assert [(row["volume_percent"] or 0, row["pareto"]) for row in found.rows] == [
        (0, True),
        (0, False),
    ]
    catcheck.plot(found, axes)
    assert not any("both" in label for label in axes.get_legend_handles_labels()[1])


def test_tables_of_very_many_matrices_keep_both_ends(monkeypatch, visit):
    monkeypatch.setattr(samples, "MAXIMUM_TABULATED", 11)
    monkeypatch.setattr(samples, "TABULATED_AT_EACH_END", 4)
    matrices = {f"m{k}": blend(k) for k in range(12)}
    results = catcheck.run(matrices, "A", checks="xyz", step=2, tolerance=0.5, volume=True)
    failed = results._findings.failed_in_all_sets().ravel()
    ranked = [f"m{k}" for k in np.argsort(failed, kind="stable")]
    deepest = min(results.to_dict()["worst"], key=lambda row: row["value"])["matrix"]
    kept = {*ranked[:4], *ranked[-4:], deepest}
    page = visit(catcheck.report(results, "many.html"))
    cut = page.locator(".mathjax_ignore", has_text=f"{12 - len(kept)} of the 12").all()
    shown = [set(each.locator("td:first-child").all_inner_texts()) for each in cut]
    *counts, worst, coefficients = shown
    assert all(each == kept for each in (*counts, coefficients))
    assert len(counts) == len(results._findings.plan.colour_sets) + 1  # and the volume
    assert deepest in worst
    assert worst <= kept
    drawn = re.findall(r'alt="Colours that fail with (m\d+)', page.content())
    assert drawn == [name for name in (ranked[0], ranked[-1]) if failed[int(name[1:])]]
