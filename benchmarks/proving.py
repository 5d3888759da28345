"""Whole processes of `prove` and of `fit` over a region, beside a plain `catcheck run`.

Give the folder of Luo and Rhodes' data to fit on those, and not on Breneman's.
"""

import sys
import tempfile
from functools import partial

from measuring import CATCHECK, child, medians, table, timed

LAMPS = "cct:2700:6500,-0.02:0.02"
PROOFS = {
    "`fit-lamps` to D65, proved": ["fit-lamps"],
    "`hpe` between all pairs, proved": ["hpe", "--to", LAMPS, "--check", "hpe"],
    "`two-step:fit-nested` at 0.7, all pairs": [
        *("two-step:fit-nested", "--to", LAMPS, "--degree", "0.7", "--check", "hpe")
    ],
    "`cat02` to D65, refuted": ["cat02"],
}


def rows(folder):
    plain = [*CATCHECK, "run", "--overwrite", "-o", f"{folder}/run.h5"]
    proofs = [[*CATCHECK, "prove", "--from", LAMPS, *words] for words in PROOFS.values()]
    calls = [partial(child, plain), *(partial(child, each, statuses=(0, 1)) for each in proofs)]
    for call in calls:  # to fill the caches
        call()
    run, *seconds = medians(calls, 5)
    data = ["--data", *sys.argv[1:]] if sys.argv[1:] else []
    fit = [*CATCHECK, "fit", *data, "--require", "xyz", "--require", "hpe", "-i", LAMPS]
    seconds.append(timed(partial(child, fit))[0])
    yield "a plain `catcheck run`", f"{run:.2f}", ""
    for name, time in zip([*PROOFS, "`fit` for `xyz` and `hpe`"], seconds, strict=True):
        yield name, f"{time:.2f}", f"{time / run:.2f}"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        table("Proofs", ["process", "seconds", "plain runs"], rows(folder))
