"""The figures of docs/cures.md, and a run of `nearest:cat16` beside one of `cat16`.

Give the folder of Luo and Rhodes' data.
"""

import sys
from functools import partial

import catcheck
from measuring import medians, table

SRGB_TO_A = {"colours": "rgb:srgb", "reference": "xy:0.4476,0.4074"}
CURES = {
    "cat16": "cat16",
    "fit-lamps": "cat16",
    "nearest:cat16": "cat16",
    "nearest:two-step:cat02": "two-step:cat02",
    "safe:cat16": "cat16",
    "safe:two-step:cat02": "two-step:cat02",
}


def rows():
    errors = catcheck.accuracy(list(CURES), sys.argv[1]).means
    for name, plain in CURES.items():
        (moved,) = catcheck.diff(plain, name, **SRGB_TO_A).rows
        (trip,) = catcheck.diff(name, round_trip=True, **SRGB_TO_A).rows
        pairs = (f"{each['mean']:.2f}; {each['largest']:.2f}" for each in (moved, trip))
        yield name, f"{errors[name]:.3f}", *pairs


def main():
    plain, nearest = medians(
        [partial(catcheck.run, each) for each in ("cat16", "nearest:cat16")], 21
    )
    print(f"Under the paper's lights, nearest:cat16 takes {nearest / plain:.2f} times cat16's run.")
    table("Cures", ["transform", "error", "moves sRGB", "round trip"], rows())


if __name__ == "__main__":
    main()
