"""Timing, child processes and tables for the benchmarks."""

import contextlib
import os
import platform
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

CATCHECK = [sys.executable, "-m", "catcheck"]
# Linux starts a process's peak memory at its parent's, so a small parent does the measuring.
_SMALL_PARENT = """
import resource, subprocess, sys, time
begin = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
seconds, used = time.perf_counter() - begin, resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, seconds, used.ru_maxrss * 1024e-6)
"""


class Cost(NamedTuple):
    cpu_seconds: float
    seconds: float
    peak_megabytes: float


def timed(work):
    begin = time.perf_counter()
    result = work()
    return time.perf_counter() - begin, result


def medians(works, repeats):
    """The median seconds of each piece of work. They take turns, so a slow spell hits all."""
    rounds = [[timed(work)[0] for work in works] for _ in range(repeats)]
    return [statistics.median(times) for times in zip(*rounds, strict=True)]


def child(command, **environment):
    """Run a process to its end, and return what it printed."""
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"{command} failed:\n{done.stderr}")
    return done.stdout


def cost_of(command, **environment):
    """What a whole process takes (Linux)."""
    printed = child([sys.executable, "-c", _SMALL_PARENT, *command], **environment)
    return Cost(*map(float, printed.split()))


def peak_megabytes_with_children(command, **environment):
    """The peak memory of a command and its children together, by frequent looks.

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
