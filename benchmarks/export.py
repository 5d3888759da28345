"""The time and memory of exporting CAT02's failing optimum colours under the paper's lights."""

import tempfile
from pathlib import Path

import catcheck
from measuring import machine, peak_megabytes, table, timed

PLAN = {"matrices": "cat02", "colours": "optimal", "checks": "xyz"}


def main():
    print(machine())
    listing, found = timed(lambda: catcheck.failures(**PLAN))  # which also compiles the kernels
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "failures.csv")
        code = f"import catcheck; catcheck.failures(**{PLAN!r}, output={str(path)!r})"
        seconds, peak = timed(lambda: peak_megabytes(code))
        with path.open() as file:
            rows = sum(1 for _ in file) - 1
        size = path.stat().st_size
    assert rows == found.count
    row = [f"{rows:,}", f"{listing:.1f}", f"{seconds:.1f}", f"{peak:.0f}", f"{size / 1e6:.0f}"]
    table("Export", ["rows", "top ten, seconds", "file, seconds", "peak MB", "file MB"], [row])


if __name__ == "__main__":
    main()
