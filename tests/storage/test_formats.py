"""Files of each format version, and files that other programs have touched."""

import hashlib
import shutil
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest

import catcheck
from catcheck.storage import format_1
from helpers import assert_same_counts, own_command

FILES = Path(__file__).parents[1] / "files"
PLAN = {"illuminants": ["A", "F11", "xy:0.3,0.3"], "step": 2, "lightness": 50, "tolerance": 1}
LINES = (
    "nm,power\n380,0\n457.9,0\n457.98,1\n458.06,0\n531.92,0\n532,1\n532.08,0\n"
    "632.7,0\n632.78,1\n632.86,0\n780,0\n"
)
pytestmark = pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")


def forget_a_light(path):
    with h5py.File(path, "r+") as file:
        file["done"][1] = 0


def nccopy(*arguments):
    if not shutil.which("nccopy"):
        pytest.skip("netCDF's nccopy is not installed")
    subprocess.run(["nccopy", *map(str, arguments)], check=True)


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("copied_by", [shutil.copy, nccopy])
def test_each_version_opens_and_continues(version, copied_by, command):
    sample = FILES / f"format-{version}.h5"
    copied_by(sample, "run.h5")
    stored = catcheck.load("run.h5")
    assert stored.done.tolist() == [True, False, True]
    assert_same_counts(stored, catcheck.load(sample))
    for output in ("run.h5", "fresh.h5"):
        command(*own_command(sample), "-o", output)
    assert catcheck.load("run.h5").totals == catcheck.load("fresh.h5").totals


def test_a_compressed_copy_opens_and_continues():
    whole = catcheck.run(**PLAN, output="run.h5")
    forget_a_light("run.h5")
    nccopy("-F", "optimal_failed,1,4", "run.h5", "packed.h5")
    assert catcheck.load("packed.h5").done.sum() == 2
    catcheck.run(**PLAN, output="packed.h5")
    assert_same_counts(catcheck.load("packed.h5"), whole)


def test_netcdf_can_append_and_loses_nothing():
    import netCDF4

    whole = catcheck.run(**PLAN, output="run.h5")
    forget_a_light("run.h5")
    with netCDF4.Dataset("run.h5", "a") as data:
        data.createVariable("price", "f8", ("illuminant",))[:] = [1, 2, 3]
        data.remark = "mine"
    assert_same_counts(catcheck.run(**PLAN, output="run.h5"), whole)
    with netCDF4.Dataset("run.h5") as data:
        assert (data["price"][:].tolist(), data["done"][:].tolist()) == ([1, 2, 3], [1, 1, 1])


def test_an_upgrade_would_not_drop_what_others_added(command):
    shutil.copy(FILES / "format-1.h5", "run.h5")
    with h5py.File("run.h5", "r+") as file:
        file["price"] = [1, 2, 3]
    before = Path("run.h5").read_bytes()
    with pytest.raises(catcheck.InputError, match=r"added.*price"):
        command(*own_command("run.h5"), "-o", "run.h5")
    assert Path("run.h5").read_bytes() == before


def test_any_name_of_a_set_is_legal_in_netcdf():
    names = ["-dash", "=1+1", "_-dash", "e\u0301", "\u00e9", "x_already", "x", "光" * 80]
    paths = [Path(f"{name}.csv") for name in names]
    for number, path in enumerate(paths):
        path.write_text(f"X,Y,Z\n20,{number},100\n")
    results = catcheck.run("cat02", "P400", colours=paths, scale=100, output="run.h5")
    assert [row["colours"] for row in results.totals[::2]] == names
    nccopy("run.h5", "copy.h5")
    assert catcheck.load("copy.h5").totals == results.totals


@pytest.mark.parametrize("name", ["cct", "observer", "whites", "spectrum_power", "lightness"])
def test_every_input_is_under_the_checksum(name):
    catcheck.run(**PLAN, output="run.h5")
    with h5py.File("run.h5", "r+") as file:
        file[name][0] = np.nextafter(file[name][0], np.inf)
    with pytest.raises(catcheck.InputError, match=r"damaged.*checksum"):
        catcheck.load("run.h5")


def test_the_names_are_under_the_checksum():
    catcheck.run(**PLAN, output="run.h5")
    with h5py.File("run.h5", "r+") as file:
        file.attrs["plan"] = file.attrs["plan"].replace("F11", "F12")
    with pytest.raises(catcheck.InputError, match=r"damaged.*checksum"):
        catcheck.load("run.h5")


@pytest.mark.filterwarnings("ignore:A step of 0.1 nm")
@pytest.mark.parametrize(
    ("sample", "cause"),
    [("narrow-lines", "narrow.* of lines"), ("2015-observer", "locus.*2015-2")],
)
def test_a_first_version_with_wrong_results_opens_but_is_not_continued(sample, cause, command):
    shutil.copy(FILES / f"format-1-{sample}.h5", "run.h5")
    Path("lines.csv").write_text(LINES)
    assert catcheck.load("run.h5").totals[0]["tested"] == 942
    assert "WRONG" in catcheck.report("run.h5", "page.html").read_text("utf-8")
    with pytest.raises(catcheck.InputError, match=f"computed again.*{cause}"):
        command(*own_command("run.h5"), "-o", "run.h5")
    assert "WRONG" not in command(*own_command("run.h5"), "-o", "run.h5", "--overwrite")


def test_a_long_array_is_stored_and_hashed_in_blocks_as_if_whole():
    xyz = np.random.default_rng(1).random((3, 70_000)).T  # as the kernels hold an image
    whole = hashlib.sha256(xyz.size.to_bytes(8, "little") + xyz.tobytes()).hexdigest()
    assert format_1.digest([xyz]) == whole
    catcheck.run("cat16", "A", colours=100 * xyz, checks="xyz", output="long.h5")
    with h5py.File("long.h5") as file:
        np.testing.assert_allclose(file["colours_XYZ"], xyz, 1e-15)
        assert format_1.digest([file["colours_XYZ"]]) == format_1.digest([file["colours_XYZ"][()]])
