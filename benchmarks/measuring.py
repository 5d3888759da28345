"""Timing, child processes and tables for the benchmarks."""

import os
import platform
import statistics
import subprocess
import sys
import time
from pathlib import Path

CATCHECK = [sys.executable, "-m", "catcheck"]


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


def peak_megabytes(code):
    """The peak resident memory of a new interpreter that runs some code (Linux)."""
    code += "\nprint(open('/proc/self/status').read())"
    status = child([sys.executable, "-c", code], PYTHONPATH=str(Path(__file__).parent))
    return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6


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
