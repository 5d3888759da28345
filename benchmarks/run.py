"""Measure the manual's figures, and print them as Markdown tables."""

import argparse
import inspect
import pkgutil
import tempfile
from pathlib import Path

from measuring import machine

# Each name has a function, and what it measures. A function may take `folder`, which is empty
# and temporary, and `data`, which is the value of --data.
MAIN = {
    "main-job": ("main_job:main", "warm runs, against a Numba loop and NumPy"),
    "processes": ("processes:first_and_warm", "a first and a warm `catcheck run`, against NumPy"),
    "batch": ("processes:batch", "`run`, `compare` and `report` on 5,000 matrices"),
    "cores": ("cores:main", "the gain from a second thread, and the serial share"),
}
BENCHMARKS = MAIN | {
    "function": ("main_job:function", "what a run adds to the time inside a user's function"),
    "sampling": ("optimal_colours:sampling", "how the failing share depends on the step"),
    "volume": ("optimal_colours:volume", "the error of --volume, against 800 sections"),
    "achromatic": ("optimal_colours:achromatic", "CIECAM02's failures under Planckian lights"),
    "macadam": ("optimal_colours:macadam", "the distance from the published MacAdam limits"),
    "spectra": ("reading:spectra", "the time to read files and folders of spectra"),
    "colours": ("reading:colours", "a whole run on 62 MiB of colours"),
    "images": ("reading:images", "time and memory for each pixel (needs the extra `images`)"),
    "refusals": ("refusals:main", "the cost of refusing a file that is past a limit"),
    "kills": ("kills:main", "whether the result file survives 200 kills"),
    "identification": ("identification:main", "how often `identify` names a matrix rightly"),
    "cures": ("cures:errors", "each cure's error, and how far it moves sRGB (reads --data)"),
    "per-pixel": ("cures:per_pixel", "the speed of exported C and Python (needs gcc)"),
    "safe-figure": ("cures:safe_figure", "where safe:cat16 bends; redraws docs/images/safe.png"),
    "price-of-safety": (
        "cures:price_of_safety",
        "the least error of a safe matrix; redraws docs/images/price-of-safety.png (reads --data)",
    ),
}


def measure(name, data):
    function = pkgutil.resolve_name(BENCHMARKS[name][0])
    with tempfile.TemporaryDirectory() as folder:
        offered = {"folder": Path(folder), "data": data}
        function(**{key: offered[key] for key in inspect.signature(function).parameters})


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"default: {' '.join(MAIN)}")
    parser.add_argument("--list", action="store_true", help="say what each benchmark measures")
    parser.add_argument(
        "--data",
        default="luo-rhodes",
        metavar="DIR",
        help="the folder of Luo and Rhodes' data. By default catcheck fetches them",
    )
    given = parser.parse_args()
    for name in given.names:
        if name not in BENCHMARKS:
            parser.error(f"there is no benchmark {name!r}. Choose from {', '.join(BENCHMARKS)}.")
    if given.list:
        for name, (_, purpose) in BENCHMARKS.items():
            print(f"{name:17}{purpose}")
        return
    print(machine(), flush=True)
    for name in given.names or MAIN:
        measure(name, given.data)


if __name__ == "__main__":
    main()
