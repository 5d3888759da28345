"""ICC profiles, in `identify` and as RGB spaces."""

import csv
import struct
from pathlib import Path

import numpy as np
import pytest

import catcheck
from finished_matrices import CSS_D65_TO_D50, as_array

DISPLAY_P3 = np.array(
    [
        [0.515121, 0.241196, -0.001053],
        [0.291977, 0.692245, 0.041885],
        [0.157104, 0.066559, 0.784073],
    ]
)


def numbers(kind, values):
    fixed_point = [round(value * 65536) for value in np.ravel(values)]
    return kind + bytes(4) + struct.pack(f">{len(fixed_point)}i", *fixed_point)


def write_profile(version=4, chad=None, colorants=DISPLAY_P3, white=(0.9642, 1, 0.8249)):
    tags = {b"wtpt": numbers(b"XYZ ", white)}
    if chad is not None:
        tags[b"chad"] = numbers(b"sf32", chad)
    for name, xyz in zip((b"rXYZ", b"gXYZ", b"bXYZ"), colorants, strict=False):
        tags[name] = numbers(b"XYZ ", xyz)
        tags[name[:1] + b"TRC"] = b"curv" + bytes(8)
    table, body = struct.pack(">I", len(tags)), b""
    start = 132 + 12 * len(tags)
    for name, data in tags.items():
        table += name + struct.pack(">II", start + len(body), len(data))
        body += data
    header = struct.pack(">I4xB3x12s12x4s", start + len(body), version, b"mntrRGB XYZ ", b"acsp")
    path = Path("screen.icc")
    path.write_bytes(header.ljust(128, b"\0") + table + body)
    return path


def test_a_version_4_profile(command):
    path = write_profile(chad=as_array(CSS_D65_TO_D50))
    found = command("identify", path, "--json")
    assert found["matrix"] == "bradford"
    assert found["lowest_colorant"] == pytest.approx(-0.001053, abs=1e-5)
    printed = command("identify", path)
    assert "The red colorant has Z = -0.001053" in printed
    assert "0.784073" in printed


def test_without_chad_the_colorants_and_the_white_tell():
    assert catcheck.identify(write_profile(2, white=(0.95046, 1, 1.08906))).matrix == "bradford"


@pytest.mark.parametrize("colorants", [DISPLAY_P3, ()])
def test_with_too_little_it_cannot_tell(colorants):
    found = catcheck.identify(write_profile(2, colorants=colorants))
    assert found.matrix is None
    assert any(sentence.startswith("Cannot tell") for sentence in found.findings)


def test_a_damaged_profile_is_refused():
    path = write_profile(chad=as_array(CSS_D65_TO_D50))
    whole = path.read_bytes()
    cut_short = [whole[:length] for length in range(0, len(whole), 17)]
    for damaged in [*cut_short, whole.replace(b"sf32", b"text"), whole.replace(b"acsp", b"abcd")]:
        path.write_bytes(damaged)
        with pytest.raises(catcheck.InputError, match=r"screen\.icc"):
            catcheck.identify(path)


def test_a_matrix_profile_is_an_rgb_space():
    (row,) = catcheck.run(
        "bradford", colours=f"rgb:{write_profile()}", reference="icc-d50", checks="xyz"
    ).totals
    assert (row["colours"], row["tested"], row["negative"]) == ("rgb:screen", 6146, 32)
    with pytest.raises(catcheck.InputError, match="no matrix profile"):
        catcheck.run(colours=f"rgb:{write_profile(colorants=())}")


def test_real_profiles(outside_data):
    with (outside_data / "profiles.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 10
    for row in rows:
        found = catcheck.identify(outside_data / "profiles" / row["file"])
        if row["chad"]:
            assert found.matrix == ("bradford" if row["transform"] == "bradford" else None)
            expected = [float(each) for each in row["source_xy"].split()]
            assert found.source_xy == pytest.approx(expected, abs=2e-5)
        else:
            assert found.matrix == ("bradford" if row["rXYZ"] else None)
        lowest = float(row["lowest_colorant"]) if row["lowest_colorant"] else None
        assert found.lowest_colorant == pytest.approx(lowest, abs=1e-6)
