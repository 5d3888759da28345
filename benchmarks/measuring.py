"""Timing, child processes and tables for the benchmarks."""

import contextlib
import os
import platform
import statistics
import subprocess
import sys
import time
from functools import partial
from pathlib import Path
from unittest import mock

CATCHECK = [sys.executable, "-m", "catcheck"]


def timed(work):
    begin = time.perf_counter()
    result = work()
    return time.perf_counter() - begin, result


def medians(works, repeats):
    """The median seconds of each piece of work. They take turns, so a slow spell hits all."""
    rounds = [[timed(work)[0] for work in works] for _ in range(repeats)]
    return [statistics.median(times) for times in zip(*rounds, strict=True)]


@contextlib.contextmanager
def stopwatch(places):
    """A list that gets the seconds of every call of the functions, given as (owner, name)."""
    seconds = []

    def watched(function):
        def call(*arguments, **keywords):
            elapsed, result = timed(partial(function, *arguments, **keywords))
            seconds.append(elapsed)
            return result

        return call

    with contextlib.ExitStack() as stack:
        for owner, name in places:
            stack.enter_context(mock.patch.object(owner, name, watched(getattr(owner, name))))
        yield seconds


def child(command, statuses=(0,), **environment):
    """Run a process to its end, and return what it printed."""
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    if done.returncode not in statuses:
        raise SystemExit(f"{command} failed:\n{done.stderr}")
    return done.stdout


def peak_megabytes(code):
    """The peak resident memory of a new interpreter that runs some code (Linux)."""
    code += "\nprint(open('/proc/self/status').read())"
    status = child([sys.executable, "-c", code], PYTHONPATH=str(Path(__file__).parent))
    return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6


def peak_megabytes_with_children(command, **environment):
    """The same for a command and its children together, by frequent looks.

    A child's libraries are left out, as its parent has the same ones loaded.
    """
    nowhere = subprocess.DEVNULL
    process = subprocess.Popen(
        command, env=os.environ | environment, stdout=nowhere, stderr=nowhere
    )
    peak, children = 0, Path(f"/proc/{process.pid}/task/{process.pid}/children")
    while process.poll() is None:
        with contextlib.suppress(OSError):  # one may end while it is looked at
            numbers = [process.pid, *children.read_text().split()]
            # A child that has not yet started its own program shows its parent's memory.
            programs = {Path(f"/proc/{each}/cmdline").read_bytes(): each for each in numbers}
            own, *others = (_pages(each) for each in programs.values())
            peak = max(peak, own[0] + sum(resident - shared for resident, shared in others))
        time.sleep(0.002)
    return peak * os.sysconf("SC_PAGE_SIZE") / 1e6


def _pages(process):
    """Its resident pages, and those of them that come from files."""
    return [int(each) for each in Path(f"/proc/{process}/statm").read_text().split()[1:3]]


def machine():
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    name = names[0] if names else platform.processor()
    return f"{name}, {os.cpu_count()} cores, Python {platform.python_version()}"


def table(title, columns, rows):
    """Print a Markdown table, each row as soon as it is measured."""
    print(f"\n### {title}\n\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
