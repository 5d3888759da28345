"""How long whole warm commands take, as multiples of a plain `catcheck run`.

Given the Python of another installation, it also gives the long jobs' share of that one's time.
"""

import argparse
import contextlib
import tempfile
from functools import partial
from pathlib import Path

from measuring import CATCHECK, child, machine, medians, table

ROUNDS = 5
EVERYDAY = [
    "run",  # the first is the unit
    "adapt 30.6 2.38 155.3 --from A --to D65",
    "adapt 30 20 10 --from cct:3000,0.01 --to xy:0.31,0.33",
    "adapt 0 1 0 --from rgb:acescg --to rgb:srgb",
    "inspect cat02",
    "limits",
    "accuracy",
    "run --colours ces --volume",
    "run --colours optimal --colours ces --volume",
    "compare -m cat02 -m cat16 -m bradford",
    "compare -m cat02 -m cat16 -m fit-xyz -m safe:cat16",
    "failures -m cat02",
]
EXPORT = "failures -m cat02 --colours optimal --check xyz -o failures.csv"  # 2.8 million rows
# Each with a job that fills the caches for it, which is shorter where that will do.
LONG_JOBS = {
    "limits --hue 0:360:1": "limits --hue 0",
    EXPORT: f"{EXPORT} -i A",
    "reproduce -o papers": "reproduce -o papers",
}


def in_an_empty_folder(program, line, *more):
    """Otherwise a run would only read the result file of the one before."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        child([*program, *line.split(), *more])


def everyday_rows(data):
    more = {"accuracy": ["--data", data]} if data else {}
    works = [partial(in_an_empty_folder, CATCHECK, line, *more.get(line, [])) for line in EVERYDAY]
    medians(works, 1)  # to fill the caches
    seconds = medians(works, ROUNDS)
    for line, own in zip(EVERYDAY, seconds, strict=True):
        yield f"`{line}{' --data DIR' * (line in more)}`", f"{own:.2f}", f"{own / seconds[0]:.2f}"


def long_rows(other_python):
    programs = CATCHECK, [other_python, *CATCHECK[1:]]
    for line, warming in LONG_JOBS.items():
        for program in programs:
            in_an_empty_folder(program, warming)
        ours, theirs = medians([partial(in_an_empty_folder, each, line) for each in programs], 1)
        yield f"`{line}`", f"{ours:.1f}", f"{theirs:.1f}", f"{ours / theirs:.0%}"


def main():
    def absolute(path):
        return str(Path(path).absolute())  # following a link would leave a virtual environment

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", nargs="?", type=absolute, help="that of another installation")
    parser.add_argument("--data", type=absolute, help="Luo and Rhodes' folder, for `accuracy`")
    given = parser.parse_args()
    print(machine())
    columns = ["command", "seconds", "plain runs"]
    table(f"Everyday commands, median of {ROUNDS}", columns, everyday_rows(given.data))
    if given.python:
        columns = ["command", "seconds", "the other's seconds", "share"]
        table("Long jobs, once each", columns, long_rows(given.python))


if __name__ == "__main__":
    main()
