"""Whatever goes wrong, a command ends with one line, and never with the status of a verdict."""

import os
import subprocess
import sys

import pytest

from systems import ON_WINDOWS, windows_lacks

AS_SCRIPT = "from catcheck.cli import main; main()"
AS_MODULE = "import runpy; runpy.run_module('catcheck', run_name='__main__')"


def python(code, *arguments, **environment):
    return subprocess.run(
        [sys.executable, "-c", code, *arguments],
        capture_output=True,
        encoding="utf-8",
        env=os.environ | environment,
        timeout=100,
    )


def command_that_runs(body, setup="", **environment):
    """Run `catcheck lights`, with these lines in the place of its work."""
    lines = "".join(f"    {line}\n" for line in body.splitlines())
    code = f"""
import errno, os, signal, sys, time, typer, catcheck
{setup}
def lights(*_, **__):
{lines}
import catcheck.analysis.lights as module
module.describe_lights = lights
{AS_SCRIPT}
"""
    return python(code, "lights", **environment)


def on_import(module, action):
    return f"""
import signal, sys
def hook(event, arguments):
    if event == "import" and arguments[0] == "{module}":
        {action}
sys.addaudithook(hook)
"""


@pytest.mark.parametrize("start", [AS_SCRIPT, AS_MODULE], ids=["script", "module"])
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
@pytest.mark.parametrize("module", ["logging", "typer", "numpy"])
def test_a_signal_during_imports(start, name, module):
    done = python(on_import(module, f"signal.raise_signal(signal.{name})") + start, "lights")
    assert (done.returncode, done.stderr) == (130, "Interrupted.\n")


@pytest.mark.parametrize(
    "body",
    [
        "try: signal.raise_signal(signal.SIGINT)\nexcept BaseException: raise ImportError",
        "try: signal.raise_signal(signal.SIGINT)\nexcept BaseException: pass",
        "type('Finalised', (), {'__del__': lambda _: signal.raise_signal(signal.SIGINT)})()",
    ],
    ids=["converted", "swallowed", "in a finaliser"],
)
def test_a_library_cannot_lose_a_signal(body):
    done = command_that_runs(f"{body}\nwhile True: time.sleep(0.01)")
    assert (done.returncode, done.stderr) == (130, "Interrupted.\n")


@pytest.mark.parametrize("name", ["SIGINT", "SIGBREAK" if ON_WINDOWS else "SIGTERM"])
def test_a_signal_lets_the_work_be_saved(name):
    done = command_that_runs(f"try: signal.raise_signal(signal.{name})\nfinally: print('saved')")
    assert (done.returncode, done.stdout) == (130, "saved\n")


def test_a_second_signal_lets_the_saving_finish():
    done = command_that_runs(
        "try: signal.raise_signal(signal.SIGINT)\n"
        "finally: signal.raise_signal(signal.SIGTERM); print('saved')"
    )
    assert (done.returncode, done.stdout) == (130, "saved\n")


@pytest.mark.parametrize(
    "fault",
    ["KeyError('a')", "EOFError", "typer.Abort", "BrokenPipeError(32, 'Broken')", "SystemExit(0)"],
)
def test_an_unexpected_exception(fault):
    done = command_that_runs(f"raise {fault}")
    assert done.returncode == 3
    assert done.stderr.startswith("Error: ")
    assert done.stderr.count("\n") == 1


def test_a_broken_installation_and_its_traceback():
    code = on_import("numpy", "raise ImportError('two\\nlines')") + AS_SCRIPT
    advice = "Set CATCHECK_TRACEBACK=1 to see where it arose."
    line = f"Error: Unexpected ImportError: two lines. {advice}\n"
    brief, full = python(code), python(code, CATCHECK_TRACEBACK="1")
    assert (brief.returncode, brief.stderr) == (3, line)
    assert full.returncode == 3
    assert full.stderr.startswith("Traceback")


def test_a_closed_pipe_as_windows_reports_it():
    setup = "def write(*_): raise OSError(errno.EINVAL, 'Invalid argument')\nos.write = write"
    assert command_that_runs("print('text'); raise typer.Exit", setup).returncode == 0


@windows_lacks("/dev/full")
def test_a_full_disk_under_both_streams():
    with open("/dev/full", "w") as full:  # noqa: PTH123
        done = subprocess.run([sys.executable, "-c", AS_SCRIPT, "--help"], stdout=full, stderr=full)
    assert done.returncode == 3


@pytest.mark.parametrize(
    ("chosen", "expected"), [("", "ΔE L′\n"), ("cp1252", "\\u0394E L\\u2032\n")]
)
def test_redirected_output_keeps_its_characters(chosen, expected):
    as_on_windows = "for each in (sys.stdout, sys.stderr): each.reconfigure(encoding='cp1252')"
    body = "print('ΔE L′'); print('ΔE L′', file=sys.stderr); raise typer.Exit"
    done = command_that_runs(body, as_on_windows, PYTHONIOENCODING=chosen)
    assert (done.stdout, done.stderr) == (expected, expected)


def test_public_names_load_on_first_use():
    done = python("""
import sys, catcheck, catcheck.cli
assert not {"numpy", "typer"} & set(sys.modules)
assert set(catcheck.__all__) <= set(dir(catcheck))
assert not hasattr(catcheck, "nothing")
import pydoc
assert "spectrum_locus(" in pydoc.plain(pydoc.render_doc(catcheck))
from catcheck import *
assert set(catcheck.__all__) <= set(globals())
""")
    assert done.returncode == 0, done.stderr
