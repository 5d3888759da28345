"""Figures on the optimal colours and their solid. None of them depends on the machine."""

from unittest import mock

import colour
import numpy as np

import catcheck
from catcheck.geometry import lab_volume
from measuring import table

VOLUME_LIGHTS = ["A", "C", "P1000", "D40", "D1000", "F2", "F11", "HP1", "LED-B5", "LED-RGB1"]


def sampling():
    shares, lights = [], []
    for step in (1, 0.1, 0.01):
        totals = catcheck.run(colours="optimal", checks="xyz", step=step).totals
        failing = [f"{row['failed'] / row['tested']:.3%}" for row in totals]
        shares.append([step, f"{totals[0]['tested']:,}", *failing])
        lights.append([step, *(row["illuminants_failed"] for row in totals)])
    names = [row["matrix"] for row in totals]
    table("Share of colours that fail xyz", ["step (nm)", "colours", *names], shares)
    table("Lights with a failure", ["step (nm)", *names], lights)


def volume_shares(sections, threshold):
    lab_volume.section_lightness.cache_clear()
    with mock.patch.object(lab_volume, "SECTIONS", sections):
        options = {"checks": ["xyz", "hpe", "sensor"], "threshold": threshold, "volume": True}
        found = catcheck.run("all", VOLUME_LIGHTS, colours="locus", **options).arrays[
            "volume_percent"
        ]
    lab_volume.section_lightness.cache_clear()
    return found


def volume_rows():
    for threshold in (0, 0.05, 1):
        ours, finer = (volume_shares(count * lab_volume.SECTIONS, threshold) for count in (1, 8))
        errors = np.abs(ours - finer) / np.maximum(finer, 0.1)
        yield threshold, ours.size, f"{errors.max():.2%}"


def volume():
    """An error is relative to the share, or to 0.1 points if the share is smaller."""
    table(
        "The volume, against 800 sections", ["threshold", "shares", "largest error"], volume_rows()
    )


def achromatic():
    matrices = ["paper", "cat16", "fit-hpe", "fit-nested"]
    kelvins = [2000, 2500, 3000, 4000, 5000, 6500, 8000, 10_000, 20_000, 100_000]
    lights = [f"planck:{kelvin}" for kelvin in kelvins]
    results = catcheck.run(matrices, lights, colours="optimal", checks="achromatic")
    failed = results.arrays["optimal_failed"].sum(axis=(2, 3))
    shares = failed / results.arrays["optimal_tested"].sum(axis=1, keepdims=True)
    cells = np.where(failed, np.char.mod("%.2f%%", 100 * shares), "0")
    rows = ([f"{kelvin:,}", *row] for kelvin, row in zip(kelvins, cells, strict=True))
    table("Optimum colours with A < 0", ["K", *results.axes["matrix"]], rows)


def distance_to_outline(point, outline):
    sides = np.roll(outline, -1, axis=0) - outline
    part = ((point - outline) * sides).sum(axis=1) / np.maximum((sides**2).sum(axis=1), 1e-300)
    return np.hypot(*(outline + np.clip(part, 0, 1)[:, None] * sides - point).T).min()


def macadam_rows():
    for name, rows in colour.volume.OPTIMAL_COLOUR_STIMULI_ILLUMINANTS.items():
        levels, which = np.unique(rows[:, 2], return_inverse=True)
        lightness = colour.colorimetry.lightness_CIE1976(levels)
        planes = catcheck.limits(name, lightness=lightness, space="xyY").planes
        gaps = np.array(
            [
                distance_to_outline(row[:2], planes[k]["xyY"][:, :2])
                for row, k in zip(rows, which, strict=True)
            ]
        )
        worst = ", ".join(f"{value:g}" for value in rows[gaps.argmax()])
        yield (
            name,
            len(rows),
            f"{np.median(gaps):.5f}",
            (gaps > 0.002).sum(),
            f"{gaps.max():.4f} at {worst}",
        )


def macadam():
    columns = ["light", "points", "median", "over 0.002", "largest, at x, y, Y"]
    table("Distance in xy from the published limits to ours", columns, macadam_rows())
