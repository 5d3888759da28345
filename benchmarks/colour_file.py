"""Time and memory of a whole run on a file of colours just under the size limit (Linux)."""

import os
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

from measuring import CATCHECK, machine, table

SIZE = 62 * 2**20
FORMS = {
    "X,Y,Z": ("X,Y,Z", "{1:.4f},{2:.4f},{3:.4f}", "."),
    "with names": ("name,X,Y,Z", "patch {0},{1:.4f},{2:.4f},{3:.4f}", "."),
    "semicolons, decimal commas": ("X;Y;Z", "{1:.4f};{2:.4f};{3:.4f}", ","),
    "L,a,b": ("L,a,b", "{1:.4f},{2:.4f},{3:.4f}", "."),
}


def write_colours(path, heading, row, decimal_mark, size):
    """Return the number of colours. They are written in batches, to keep this process small."""
    random, count = np.random.default_rng(0), 0
    with path.open("w") as file:
        file.write(heading + "\n")
        while file.tell() < size:
            colours = enumerate(random.uniform(1, 99, (1000, 3)).tolist(), count)
            lines = "".join(row.format(number, *colour) + "\n" for number, colour in colours)
            file.write(lines.replace(".", decimal_mark))
            count += 1000
    return count


def measured_run(path):
    """Seconds on the clock, seconds of CPU, and peak megabytes."""
    command = [*CATCHECK, "run", "--colours", path.name, "-i", "A"]
    begin = time.perf_counter()
    process = subprocess.Popen(command, cwd=path.parent, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{command} failed.")
    seconds = time.perf_counter() - begin
    for result in path.parent.glob("*.h5"):  # or a run on the same colours would reuse it
        result.unlink()
    return seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024e-6


def rows(path):
    write_colours(path, *FORMS["X,Y,Z"], size=1000)
    measured_run(path)  # fills the caches
    for name, form in FORMS.items():
        count = write_colours(path, *form, SIZE)
        seconds, cpu_seconds, megabytes = measured_run(path)
        yield name, f"{count:,}", f"{seconds:.1f}", f"{cpu_seconds:.1f}", f"{megabytes:.0f}"


if __name__ == "__main__":
    print(machine())
    with tempfile.TemporaryDirectory() as folder:
        columns = ["file", "colours", "seconds", "CPU seconds", "peak MB"]
        table("A run on 62 MiB of colours", columns, rows(Path(folder, "big.csv")))
