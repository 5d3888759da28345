"""`catcheck.limits` beside colour-science: time, memory, and the published MacAdam tables."""

import colour
import numpy as np
from scipy.spatial import ConvexHull

import catcheck
from measuring import machine, medians, peak_megabytes, table, timed

LEVELS = colour.colorimetry.luminance_CIE1976(np.arange(1, 100)) / 100


def their_planes():
    """The outer surface at 1 nm, its hull, and each plane's crossings of the hull's edges."""
    shape = colour.SpectralShape(380, 780, 1)
    cmfs = colour.MSDS_CMFS["CIE 1931 2 Degree Standard Observer"].copy().trim(shape)
    points = colour.volume.XYZ_outer_surface(
        cmfs, colour.SDS_ILLUMINANTS["D65"].copy().align(shape)
    )
    faces = ConvexHull(points).simplices
    start, end = points[faces.ravel()], points[np.roll(faces, 1, axis=1).ravel()]
    planes = []
    for y in LEVELS:
        cut = (start[:, 1] < y) != (end[:, 1] < y)
        part = (y - start[cut, 1:2]) / (end[cut, 1:2] - start[cut, 1:2])
        crossings = start[cut] + part * (end[cut] - start[cut])
        planes.append(crossings[ConvexHull(crossings[:, ::2]).vertices])
    return planes


def area(vertices):
    return ConvexHull(vertices[:, ::2]).volume


def speed_rows():
    solid = catcheck.limits("D65")
    theirs, planes = timed(their_planes)
    gaps = [area(a) / area(b["XYZ"] / 100) - 1 for a, b in zip(planes, solid.planes, strict=True)]
    assert np.abs(gaps).max() < 1e-3, "the two ways should give nearly the same planes"
    (ours,) = medians([lambda: catcheck.limits("D65").planes], 15)
    yield "99 planes at 1 nm", f"{theirs:.2f}", f"{ours:.3f}", f"{theirs / ours:.0f}×"
    colours = np.random.default_rng(0).uniform(0, solid.white, (10**6, 3))
    xyy = colour.XYZ_to_xyY(colours / 100)
    works = [lambda: colour.is_within_macadam_limits(xyy, "D65"), lambda: solid.contains(colours)]
    theirs, ours = medians(works, 3)
    yield "a million inside tests", f"{theirs:.2f}", f"{ours:.3f}", f"{theirs / ours:.0f}×"


def distance_to_outline(point, outline):
    sides = np.roll(outline, -1, axis=0) - outline
    part = ((point - outline) * sides).sum(axis=1) / np.maximum((sides**2).sum(axis=1), 1e-300)
    return np.hypot(*(outline + np.clip(part, 0, 1)[:, None] * sides - point).T).min()


def table_rows():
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


if __name__ == "__main__":
    print(machine())
    table("Seconds, warm", ["task", "colour-science", "catcheck", "ratio"], speed_rows())
    code = "import catcheck; solid = catcheck.limits(step=0.1); solid.to_dict()\n"
    code += "solid.contains([[1, 1, 1]] * 10**6)"
    table("Peak memory", ["task", "MB"], [["all of that at 0.1 nm", f"{peak_megabytes(code):.0f}"]])
    columns = ["light", "points", "median", "over 0.002", "largest, at x, y, Y"]
    table("Distance in xy from the published limits to ours", columns, table_rows())
