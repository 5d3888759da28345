"""Several references and degrees in one study, whites by CCT, and a user's own observer."""

import csv
import itertools
import json
import shlex
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import xarray
from matplotlib.figure import Figure

import catcheck
import catcheck_kernels
import naive
from finished_matrices import bradford
from helpers import assert_same_counts
from systems import needs_process_pools

SMALL = {"step": 1, "lightness": [20, 60], "tolerance": 0.1, "whites": "computed"}
SWEEP = {"reference": ["D65", "A", "xy:0.6,0.1"], "degree": "0.5,1", **SMALL}
LIGHTS = ["A", "F11", "P1000"]


def partly(xyz, white, reference, degree):
    return xyz + degree * (bradford(xyz, white, reference) - xyz)


def test_each_cell_equals_a_run_of_its_own():
    matrices = ["cat02", "safe:cat16", "two-step:cat16", partly, "bradford"]
    plan = {"colours": ["locus", "optimal", "colorchecker"], "volume": True, **SMALL}
    plan["checks"] = ["xyz", "ciecam02", "rgb:srgb"]
    references, degrees = ["D50", "A"], [0.5, 1]
    swept = catcheck.run(matrices, LIGHTS, reference=references, degree=degrees, **plan)
    totals = []
    for (r, reference), (d, degree) in itertools.product(enumerate(references), enumerate(degrees)):
        alone = catcheck.run(matrices, LIGHTS, reference=reference, degree=degree, **plan)
        totals += alone.totals
        for name, array in alone.arrays.items():
            cell = swept.arrays[name] if name == "optimal_tested" else swept.arrays[name][:, r, d]
            np.testing.assert_array_equal(cell, array, err_msg=name)
    assert swept.totals == totals


def test_every_pair_of_the_papers_lights(command):
    arguments = ["-m", "cat02", "-m", "cat16", "-m", "bradford", "--to", "paper", "-o", "pairs.h5"]
    printed = command("run", *arguments, "--colours", "locus", "--check", "xyz", "--details")
    failed = catcheck.load("pairs.h5").arrays["locus_failed"][..., 0]
    assert failed.shape == (82, 82, 3)
    assert failed.sum(axis=(0, 1)).tolist() == [2_435_830, 2_247_391, 2_343_632]
    assert np.count_nonzero(failed, axis=(0, 1)).tolist() == [4698, 6086, 6634]
    assert "2,435,830" in printed


def test_failure_against_degree():
    results = catcheck.run("cat02", "A", degree="0:1:0.25", colours="locus", checks="xyz")
    expected = [0, 0, 0, 8, 26]
    assert [row["failed"] for row in results.totals] == expected
    (line,) = catcheck.plot(results, Figure().subplots()).lines
    assert list(line.get_xdata()) == [0, 0.25, 0.5, 0.75, 1]
    assert line.get_ydata() == pytest.approx(100 * np.array(expected) / 942)


def test_a_failing_light_is_dark_in_its_own_row_and_column_of_the_map():
    lights, references = ["P1000", "A", "D65"], ["D65", "P1000", "xy:0.6,0.1"]
    results = catcheck.run("cat02", lights, reference=references, colours="optimal", **SMALL)
    axes = catcheck.plot(results, Figure().subplots())
    rows, columns = ([t.get_text() for t in a.get_ticklabels()] for a in (axes.yaxis, axes.xaxis))
    (image,) = axes.images
    brightness = image.to_rgba(image.get_array())[..., :3].mean(axis=-1)
    assert brightness[rows.index("P1000"), columns.index("D65")] < 0.6
    assert brightness[rows.index("D65"), columns.index("D65")] == 1
    assert image.get_array().mask[:, columns.index("xy:0.6,0.1")].all()


def test_a_lights_colours_are_made_once_for_all_cells(monkeypatch):
    planes, count_optimal = [], catcheck_kernels.count_optimal

    def watched(*arguments):
        planes.append(len(arguments[0].nodes) * len(arguments[1]))
        return count_optimal(*arguments)

    monkeypatch.setattr(catcheck_kernels, "count_optimal", watched)
    catcheck.run("cat02", LIGHTS, **SWEEP)
    assert sum(planes) == len(LIGHTS) * len(SMALL["lightness"])


def test_the_file_has_the_axes_and_repeats_and_reports_the_sweep(command):
    results = catcheck.run("paper", LIGHTS, **SWEEP, output="sweep.h5")
    assert catcheck.load("sweep.h5").to_dict() == results.to_dict()
    assert {pair["reference"] for pair in results.undefined} == {"xy:0.6,0.1"}
    with xarray.open_dataset("sweep.h5", engine="h5netcdf") as data:
        assert data.locus_failed.dims == ("illuminant", "reference", "degree", "matrix", "check")
        in_memory = results.to_xarray().reset_coords(drop=True)
        xarray.testing.assert_identical(data.locus_failed, in_memory.locus_failed)
        repeat = json.loads(data.attrs["plan"])["command"][1:]
    assert command(*repeat, "--json")["totals"] == results.totals
    page = catcheck.report("sweep.h5", "sweep.html").read_text("utf-8")
    assert "Failure against degree" in page
    assert "From each source to each reference" in page
    with catcheck.report("sweep.h5", "sweep.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 3 * 3 * 2 * 4 * 2 * 2
    assert {(row["degree"], row["observer"]) for row in rows} == {("0.5", "1931"), ("1", "1931")}
    assert Path(f"catcheck-{rows[0]['plan']}.h5").exists()
    with pytest.raises(catcheck.InputError, match="references"):
        catcheck.run("paper", LIGHTS, **SWEEP | {"reference": ["D65", "A", "E"]}, output="sweep.h5")


@needs_process_pools
def test_a_sweep_resumes_and_runs_elsewhere():
    import h5py

    whole = catcheck.run("paper", LIGHTS, **SWEEP, output="sweep.h5")
    with h5py.File("sweep.h5", "r+") as file:
        file["done"][1:] = 0
    assert catcheck.load("sweep.h5").partial
    with ProcessPoolExecutor(1) as pool:
        catcheck.run("paper", LIGHTS, **SWEEP, output="sweep.h5", scheduler=pool)
    assert_same_counts(catcheck.load("sweep.h5"), whole)


def test_a_sweep_runs_on_dask():
    from distributed import Client

    with Client(n_workers=1, processes=False, dashboard_address=None) as client:
        elsewhere = catcheck.run("paper", LIGHTS, **SWEEP, scheduler=client)
    assert_same_counts(elsewhere, catcheck.run("paper", LIGHTS, **SWEEP))


def test_a_gate_names_the_cell_and_its_command_shows_the_colours(command):
    plan = {"reference": ["A", "D65"], "degree": [0.5, 1], "colours": "locus", "checks": "xyz"}
    (breach,) = catcheck.run("cat02", "A", **plan, max_share=1, output="base.h5").breaches
    assert (breach["reference"], breach["degree"]) == ("D65", 1)
    assert command(*shlex.split(breach["command"])[1:], "--json")["count"] == 26
    assert catcheck.run("cat02", "A", **plan, baseline="base.h5").breaches == []
    assert catcheck.run("cat16", "A", **plan, baseline="base.h5").breaches != []


@pytest.mark.parametrize(
    ("call", "arguments", "cause"),
    [
        (catcheck.run, {"reference": ["paper"], "degree": "0:1:0.001"}, "references × degrees"),
        (catcheck.run, {"matrices": "all", "reference": ["paper"], "degree": "0:1:0.01"}, "bytes"),
        (catcheck.run, {"degree": "0.5,2"}, "degree"),
        (catcheck.failures, {"degree": "0.5,1"}, "one reference and one degree"),
        (catcheck.compare, {"reference": ["A", "E"]}, "one reference and one degree"),
        (catcheck.run, {"illuminants": "cct:3000,0.2"}, "Duv"),
    ],
)
def test_what_is_refused(call, arguments, cause):
    with pytest.raises(catcheck.InputError, match=cause):
        call(**arguments)


def test_only_to_sweeps_on_the_command_line(command):
    with pytest.raises(catcheck.InputError, match="one light"):
        command("run", "--reference", "led")


def test_a_white_by_cct_and_duv():
    (light,) = catcheck.lights("cct:3000,0.005")
    assert (light["cct"], light["duv"]) == (pytest.approx(3000, abs=1), pytest.approx(0.005, 1e-3))


def write_observer(table):
    np.savetxt("cmf.csv", table, "%.17g", ",", header="nm,x_bar,y_bar,z_bar", comments="")
    return "cmf.csv"


def standard_table():
    return np.column_stack([np.arange(390, 831), naive.locus("2015-2")])


def test_an_observer_from_a_file_gives_the_counts_locus_and_certificates_of_its_table():
    own, plan = write_observer(standard_table()), (["cat02", "safe:cat16"], LIGHTS)
    results = catcheck.run(*plan, observer=own, **SMALL, output="own.h5")
    assert_same_counts(results, catcheck.run(*plan, observer="2015-2", **SMALL))
    proofs = [catcheck.inspect("cat02", "A", observer=each).lights for each in (own, "2015-2")]
    assert [row["margin"] for row in proofs[0]] == [row["margin"] for row in proofs[1]]
    assert catcheck.adapt([20, 30, 10], "A", "D65", observer=own).to_dict()["description"]
    assert catcheck.limits(observer=own).volume == catcheck.limits(observer="2015-2").volume

    write_observer(standard_table()[::5])
    assert catcheck.run(*plan, observer=own, colours="locus").totals[0]["tested"] == 3 * 89
    with pytest.raises(catcheck.InputError, match="observer"):
        catcheck.run(*plan, observer=own, **SMALL, output="own.h5")
    Path(own).unlink()
    assert results.observers[0] in catcheck.report("own.h5", "own.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda table: table[:, [0, 3, 2, 1]], "in that order"),
        (lambda table: table * [1, 1, 1, 0.5], "equal areas"),
        (lambda table: table - [0, 0.01, 0, 0], "negative"),
        (lambda table: table[100:], "must reach"),
    ],
)
def test_what_is_no_observer_is_refused(change, cause):
    with pytest.raises(catcheck.InputError, match=cause):
        catcheck.run(observer=write_observer(change(standard_table())))
