"""The cures' errors, speed and pictures, for docs/cures.md and docs/fitting.md."""

import ctypes
import itertools
import runpy
import subprocess
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

import catcheck
from catcheck.display.figures import diagrams, style
from catcheck.geometry.locus import locus_samples, outside_locus
from catcheck.geometry.rgb import find_space
from catcheck.geometry.spaces import project
from measuring import medians, table

IMAGES = Path(__file__).parents[1] / "docs/images"

SRGB_TO_A = {"colours": "rgb:srgb", "reference": "xy:0.4476,0.4074"}
FIGURES = "mean", "largest"
CURES = {
    "cat16": "cat16",
    "fit-lamps": "cat16",
    "nearest:cat16": "cat16",
    "nearest:two-step:cat02": "two-step:cat02",
    "safe:cat16": "cat16",
    "safe:two-step:cat02": "two-step:cat02",
}


PIXELS = 200_000
ENDS = "D65", "A"
WHITES = [95.047, 100, 108.883], [109.85, 100, 35.585]
LOOP = """
void adapt_all(const float *in, float *out, int count)
{
    SET_UP;
    for (int i = 0; i < count; i++)
        adapt(STATE in + 3 * i, out + 3 * i);
}
"""
FOR_ONE_PAIR = "#define SET_UP\n#define STATE\n"
FOR_ANY_WHITE = """
static adapt_state state;
static const float whites[2][3] = {{95.047f, 100, 108.883f}, {109.85f, 100, 35.585f}};
#define SET_UP adapt_setup(&state, whites[0], whites[1], 1)
#define STATE &state,
"""


RANGES = [(5000, 6500), (4000, 6500), (2700, 6500), (2700, 10_000), (2000, 20_000), (2000, 100_000)]
MIRED_STEP = 2
REQUIREMENTS = {"xyz": "D65", "hpe": "E"}


def error_rows(data):
    ways = [
        catcheck.accuracy(list(CURES), data, direction=way).means for way in ("forward", "inverse")
    ]
    for name, plain in CURES.items():
        (moved,) = catcheck.diff(plain, name, **SRGB_TO_A).rows
        (trip,) = catcheck.diff(name, round_trip=True, **SRGB_TO_A).rows
        errors = [f"{means[name] - means['cat16']:+.3f}" for means in ways]
        yield name, *errors, *(f"{row[key]:.2f}" for row in (moved, trip) for key in FIGURES)


def errors(data):
    columns = ["transform", "extra error, forward", "extra error, inverse"]
    columns += [f"{what}, {key}" for what in ("moves sRGB", "round trip") for key in FIGURES]
    table("Cures", columns, error_rows(data))


def exported(matrix, any_white, file):
    catcheck.export(matrix, *(() if any_white else ENDS), any_white=any_white, output=file)
    return file


def in_c(matrix, any_white, stem):
    source, library = exported(matrix, any_white, stem.with_suffix(".c")), stem.with_suffix(".so")
    source.write_text(source.read_text() + (FOR_ANY_WHITE if any_white else FOR_ONE_PAIR) + LOOP)
    flags = ["-O2", "-shared", "-fPIC", "-fno-semantic-interposition"]
    subprocess.run(["gcc", *flags, source, "-o", library], check=True)
    function = ctypes.CDLL(str(library)).adapt_all
    array = np.ctypeslib.ndpointer(np.float32, flags="C")
    function.argtypes, function.restype = [array, array, ctypes.c_int], None
    results = np.empty((PIXELS, 3), np.float32)
    return lambda pixels: function(pixels, results, len(pixels))


def in_python(matrix, any_white, stem):
    adapt = runpy.run_path(exported(matrix, any_white, stem.with_suffix(".py")))["adapt"]
    return lambda pixels: adapt(pixels, *(WHITES if any_white else ()))


def per_pixel(folder):
    """The time of the code for any white includes one set-up for all the pixels."""
    random, stems = np.random.default_rng(0), (folder / f"adapt{k}" for k in itertools.count())
    srgb = random.random((PIXELS, 3)) @ find_space("srgb").to_xyz.T
    locus = random.choice(locus_samples().xyz, PIXELS)
    rows, set_ups = [], []
    for language, load in {"C": in_c, "Python": in_python}.items():
        for matrix, sets in {
            "cat16": {"any": srgb},
            "safe:cat16": {"sRGB": srgb, "the locus": locus},
        }.items():
            both = [load(matrix, any_white, next(stems)) for any_white in (False, True)]
            for name, xyz in sets.items():
                calls = [partial(each, xyz.astype(np.float32, order="C")) for each in both]
                fixed, general = (1e9 * seconds / PIXELS for seconds in medians(calls, 7))
                figures = f"{fixed:.1f}", f"{general:.1f}", f"{general / fixed:.2f}"
                rows.append([language, f"`{matrix}`", name, *figures])
        (seconds,) = medians([partial(both[1], np.ones((1, 3), np.float32))], 51)
        set_ups.append([language, f"{1e3 * seconds:.2f}"])
    columns = ["code", "transform", "colours", "for one pair", "for any white", "ratio"]
    table(f"Nanoseconds for each pixel, {' to '.join(ENDS)}; C by gcc -O2", columns, rows)
    table("One set-up of `safe:cat16`", ["code", "ms"], set_ups)


def draw_shifts(axes, source, target):
    u, v = np.meshgrid(np.linspace(0, 0.63, 500), np.linspace(0.01, 0.6, 500))
    xyz = 20 * np.stack([9 * u, 4 * v, 12 - 3 * u - 20 * v], axis=-1) / (4 * v[..., None])
    straight, bent = (
        catcheck.adapt(xyz, source, target, name).XYZ for name in ("cat16", "safe:cat16")
    )
    (u0, v0), (u1, v1) = (project(each.reshape(-1, 3), "uv") for each in (straight, bent))
    distance = np.hypot(u1 - u0, v1 - v0)
    distance[outside_locus(xyz.reshape(-1, 3), locus_samples().xyz) | (distance == 0)] = np.nan
    mesh = axes.pcolormesh(
        u, v, distance.reshape(u.shape), norm=LogNorm(1e-4, 1e-1), cmap="viridis_r"
    )
    diagrams.draw_locus(axes, "uv")
    axes.plot(*project(find_space("srgb").to_xyz.T[[0, 1, 2, 0]], "uv"), "k:", lw=1, label="sRGB")
    diagrams.frame(axes, "uv", (-0.03, 0.66, -0.03, 0.64))
    axes.set_title(f"Colours under {source}, adapted to {target}")
    axes.legend(loc="lower right")
    return mesh


def safe_figure():
    figure, panels = style.new_figure(1, 2)
    for axes, ends in zip(panels, [("A", "D65"), ("D65", "A")], strict=True):
        mesh = draw_shifts(axes, *ends)
    figure.colorbar(mesh, ax=panels, shrink=0.8, label="shift from CAT16 in u′v′; white is none")
    (IMAGES / "safe.png").write_bytes(style.rendered(figure, ".png", dpi=110))


def planckian_lights(low, high):
    count = int(np.ceil((1e6 / low - 1e6 / high) / MIRED_STEP)) + 1
    return [f"planck:{1e6 / mired:.2f}" for mired in np.linspace(1e6 / low, 1e6 / high, count)]


def price(data, check, low, high):
    """The error, and whether a finer scan finds the matrix safe between the grid's lights too."""
    reference = REQUIREMENTS[check]
    found = catcheck.fit(data, check, planckian_lights(low, high), reference=reference)
    safe = catcheck.inspect(found.matrix, "A", reference=reference).safe_whites[check]["planck"]
    return found.error, any(start <= low + 1 and high - 1 <= end for start, end in safe)


def draw_prices(labels, prices, free, path):
    figure = Figure((7, 3.6), layout="constrained")
    axes = figure.subplots()
    for (check, reference), column, marker in zip(REQUIREMENTS.items(), prices, "sx", strict=True):
        errors = [error for error, _ in column]
        axes.plot(
            labels,
            errors,
            marker=marker,
            fillstyle="none",
            label=f"safe for {check}, adapting to {reference}",
        )
    axes.axhline(free, color="grey", linestyle="--", label="no requirement")
    axes.set(xlabel="Planckian lights that must be safe (K)", ylabel="least mean ΔE*ab found")
    axes.tick_params(axis="x", labelsize=8)
    axes.legend()
    figure.savefig(path, dpi=110)


def price_of_safety(data):
    """The least error against the range of Planckian lights that must be safe."""
    labels = [f"{low:,}–{high:,}" for low, high in RANGES]
    prices = [[price(data, check, *span) for span in RANGES] for check in REQUIREMENTS]
    cells = [
        [f"{error:.3f}{'' if whole else ' (gaps)'}" for error, whole in each] for each in prices
    ]
    table("Least mean ΔE*ab", ["range (K)", *REQUIREMENTS], zip(labels, *cells, strict=True))
    draw_prices(labels, prices, catcheck.fit(data).error, IMAGES / "price-of-safety.png")
