"""The HDF5 file, as catcheck and other programs read it."""

import json
import os
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray

import catcheck
from helpers import assert_same_counts

PLAN = {
    "illuminants": ["A", "F11", "xy:0.3,0.3"],
    "step": 2,
    "lightness": "10:90:20",
    "tolerance": 1,
}


@pytest.fixture
def saved():
    return catcheck.run(**PLAN, output="run.h5")


def test_load_gives_what_the_run_gave(saved):
    loaded = catcheck.load("run.h5")
    assert_same_counts(loaded, catcheck.run(**PLAN))
    assert loaded.to_dict() == saved.to_dict()


def test_xarray_sees_labelled_axes(saved):
    with xarray.open_dataset("run.h5", engine="h5netcdf") as data:
        assert data.optimal_failed.dims == ("illuminant", "matrix", "check", "lightness")
        assert data.worst.dims == ("illuminant", "matrix", "check", "channel")
        count = data.optimal_failed.sel(illuminant="A", matrix="hpe", check="xyz", lightness=30)
        assert count == saved.arrays["optimal_failed"][0, 2, 0, 1] > 0
        assert data.matrices.sel(matrix="cat02")[0, 0] == 0.7328
        assert data.cct.sel(illuminant="A") == pytest.approx(2856, abs=1)
        assert data.done.values.tolist() == [1, 1, 1]
        assert np.isnan(data.worst.sel(illuminant="xy:0.3,0.3")).all()


def test_the_layout_is_one_that_survives_a_kill_and_suits_r(saved):
    with h5py.File("run.h5") as file:
        assert file.attrs["format_version"] == 2
        plan = json.loads(file.attrs["plan"])
        assert (plan["step"], plan["versions"]["catcheck"]) == (2, catcheck.__version__)
        for dataset in file.values():
            assert dataset.chunks is None
            assert dataset.is_scale or dataset.id.get_offset() is not None
            assert dataset.dtype != bool
            assert dataset.is_scale or all(len(axis) == 1 for axis in dataset.dims)


def test_a_result_larger_than_one_block_is_whole():
    plan = {"matrices": "all", "step": 4, "tolerance": 0.3}
    catcheck.run(**plan, output="large.h5")
    assert_same_counts(catcheck.load("large.h5"), catcheck.run(**plan))


def test_counts_past_32_bits():
    plan = {
        "matrices": "hpe",
        "illuminants": "A",
        "checks": "xyz",
        "lightness": 50,
        "tolerance": 100,
    }
    nodes = 80_001
    catcheck.run(**plan, step=0.005, colours="optimal", output="wide.h5")
    (row,) = catcheck.load("wide.h5").totals
    assert row["tested"] == nodes * (nodes + 1) > 2**32
    with h5py.File("wide.h5") as file:
        assert file["optimal_failed"].dtype == np.int64


def test_the_recorded_command_does_not_swap_a_spectrum_for_its_namesake():
    catcheck.run("bs", {"A": ([380, 580, 780], [3, 2, 1])}, colours="locus", output="run.h5")
    with h5py.File("run.h5") as file:
        command = json.loads(file.attrs["plan"])["command"]
    assert command[command.index("-i") + 1] == "<A>"


def test_every_dataset_has_a_description_and_every_quantity_its_units():
    sets = ["locus", "optimal", "colorchecker"]
    catcheck.run("cat02", "A", degree=[0.5, 1], colours=sets, volume=True, step=5, output="run.h5")
    with xarray.open_dataset("run.h5", engine="h5netcdf") as data:
        assert all(each.attrs["long_name"] for each in data.variables.values())
        units = {name: each.attrs.get("units") for name, each in data.variables.items()}
        assert all(units[name] for name, each in data.variables.items() if each.dtype.kind == "f")
    expected = {"cct": "K", "observer_wavelength": "nm", "colorchecker_nm": "nm", "matrix": None}
    expected |= {"optimal_failed": "1", "worst": "percent", "volume_percent": "percent"}
    assert expected.items() <= units.items()


@pytest.mark.parametrize("is_loaded", [False, True])
def test_xarray_has_each_lights_temperature_and_chromaticity(is_loaded):
    lights = ["A", "F11", "planck:4000", "xy:0.2,0.6"]
    results = catcheck.run("cat02", lights, observer=1964, step=5, output="run.h5")
    data = (catcheck.load("run.h5") if is_loaded else results).to_xarray()
    for key in ("cct", "duv", "x", "y"):
        expected = np.array([each[key] for each in catcheck.lights(lights)], float)
        np.testing.assert_allclose(data.coords[key], expected, rtol=1e-12)
    assert data.cct.sel(illuminant="A").item() == pytest.approx(2856, abs=1)
    assert data.worst.attrs["units"] == "percent"


@pytest.mark.skipif(not hasattr(os, "posix_fallocate"), reason="space is claimed by writing zeros")
def test_the_file_is_written_once():
    def bytes_written():
        return int(Path("/proc/self/io").read_text().split()[3])

    if not Path("/proc/self/io").exists():
        pytest.skip("this system does not count the bytes that a process writes")
    plan = {"matrices": "all", "illuminants": "planck:2000:7000:25", "step": 5}
    catcheck.run(**plan)  # which may write the kernels' cache
    before = bytes_written()
    catcheck.run(**plan, output="run.h5")
    assert bytes_written() - before == pytest.approx(Path("run.h5").stat().st_size, rel=0.05)
