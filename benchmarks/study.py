"""A large study: its time, its memory, and the share of the time that goes into storage."""

import tempfile
from pathlib import Path

import catcheck
from catcheck.storage import writer
from catcheck_datasets.matrices import MATRICES
from measuring import machine, peak_megabytes, stopwatch, table, timed

PLAN = {"matrices": list(MATRICES)[:13], "illuminants": "planck:2000:11999:1"}
STORAGE = [(writer, "create"), (writer.Writer, "save")]


def main():
    print(machine())
    catcheck.run(step=5)  # load the kernels
    with tempfile.TemporaryDirectory(dir=".") as folder:
        path = Path(folder, "study.h5")
        with stopwatch(STORAGE) as storing:
            seconds, results = timed(lambda: catcheck.run(**PLAN, output=path))
        again = f"import catcheck; catcheck.run(**{PLAN!r}, output={str(path)!r}, overwrite=True)"
        size = path.stat().st_size
        path.unlink()
        row = [
            f"{len(results.done):,} × {len(PLAN['matrices'])}",
            f"{seconds:.1f}",
            f"{sum(storing) / seconds:.1%}",
            f"{peak_megabytes(again):.0f}",
            f"{size / 1e6:.0f}",
        ]
    table(
        "Default checks and colours",
        ["lights × matrices", "seconds", "storage", "peak MB", "file MB"],
        [row],
    )


if __name__ == "__main__":
    main()
