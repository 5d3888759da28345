"""The time and size of a report, for very many lights and for very many matrices."""

import tempfile
from pathlib import Path

import catcheck
from measuring import CATCHECK, child, table, timed
from study import PLAN
from workloads import blends


def rows(folder):
    source, page = Path(folder, "run.h5"), Path(folder, "report.html")
    for name, plan in (("10,000 × 13", PLAN), ("81 × 256", {"matrices": blends(256)})):
        catcheck.run(**plan, output=source, overwrite=True)
        seconds, _ = timed(lambda: child([*CATCHECK, "report", source, "-o", page]))
        yield name, f"{seconds:.1f}", f"{page.stat().st_size / 1e6:.1f}"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        table("`catcheck report`", ["lights × matrices", "seconds", "MB"], rows(folder))
