"""Whatever the user gives is either used or refused."""

from pathlib import Path

import pytest
import typer.main
import typer.testing

import catcheck
from catcheck.cli import app

SMALL = ["-m", "cat02", "--step", "10", "--json"]
ENDS = ["--from", "A", "--to", "D65", "--json"]
# For each command: its other arguments, and two values for each option that takes several.
STUDY = {
    "--matrix": ("bs", "hpe"),
    "--illuminant": ("F11", "P40"),
    "--colours": ("ces", "pointer"),
    "--check": ("sensor", "hpe"),
}
OBSERVERS = {"--observer": ("1964", "2015-2")}
REPEATABLE = {
    "run": (SMALL, STUDY | {"--to": ("A", "E")}),
    "failures": (SMALL, STUDY | {"--colours": ("locus", "icc-pcs"), "--check": ("sensor", "xyz")}),
    "compare": (
        [*SMALL, "--lightness", "50", "--tolerance", "5"],
        STUDY | {"--sets": ("*1*", "*2")},
    ),
    "diff": (["cat02", "bs", "--step", "10", "--json"], STUDY),
    "inspect": (["cat02", "--json"], STUDY),
    "prove": (
        ["xyz", "--json"],
        STUDY | OBSERVERS | {"--from": ("A", "F11"), "--to": ("D50", "E")},
    ),
    "adapt": (["1", "2", "3", *ENDS], STUDY),
    "export": (["cat02", *ENDS], {"--check": ("xyz", "hpe")}),
    "limits": (["--lightness", "50", "--step", "10", "--json"], STUDY),
    "accuracy": (["--json"], STUDY | {"--sets": ("*1", "*2")}),
    "fit": (
        ["--starts", "1", "--json"],
        STUDY | OBSERVERS | {"--require": ("sensor", "hpe"), "--sets": ("*1", "*2")},
    ),
}
OPTIONS = [
    pytest.param(name, option, id=f"{name} {max(option.opts, key=len)}")
    for name, each in typer.main.get_command(app).commands.items()
    for option in each.params
    if option.param_type_name == "option" and not option.is_flag
]


def answer(*arguments):
    """What a command prints, whatever its verdict."""
    result = typer.testing.CliRunner().invoke(app, arguments, catch_exceptions=False)
    assert result.exit_code in (0, 1), result.output
    return result.stdout


@pytest.mark.filterwarnings("ignore:A step of", "ignore:With . sets")
@pytest.mark.parametrize(("name", "option"), OPTIONS)
def test_a_repeated_option_is_used_or_refused(name, option):
    flag = max(option.opts, key=len)
    if not option.multiple:
        with pytest.raises(catcheck.InputError, match=f"{flag}.* takes one value"):
            answer(name, option.opts[0], "1", f"{flag}=2")
        return
    others, values = REPEATABLE[name]
    if option.name == "references" and name != "run":  # `--to`, but it takes no sweep
        with pytest.raises(catcheck.InputError, match="one reference"):
            answer(name, *others, flag, "A", flag, "E")
        return
    if flag not in ("--illuminant", "--from"):
        others = others + {"prove": ["--from", "A"]}.get(name, [])
        others += ["-i", "A"] if name in ("run", "failures", "compare", "diff", "fit") else []
    if (name, flag) == ("compare", "--colours"):  # it reports on one set, and judges on all
        values = {flag: ("colorchecker", "locus")}
    first, second = ([flag, value] for value in values[flag])
    both = answer(name, *others, *first, *second)
    assert both not in (answer(name, *others, *first), answer(name, *others, *second))


@pytest.mark.parametrize("content", ["", "[run]\n", "[diff]\ntop = 3\n", "# [run]\n"])
def test_a_config_file_that_sets_nothing_is_refused(content, command):
    Path("study.toml").write_text(content)
    with pytest.raises(catcheck.InputError, match=r"\[run\]"):
        command("run", "--config", "study.toml")
    assert list(Path().glob("*.h5")) == []


def test_the_command_line_replaces_a_config_files_value(command):
    Path("study.toml").write_text("[run]\nmatrix = 'bs'\nilluminant = 'A'\ndegree = 0.5\n")
    printed = command("run", "--config", "study.toml", "--degree", 0.8, "--json")
    assert (printed["degree"], printed["verdicts"][0]["matrix"]) == (0.8, "bs")


@pytest.mark.parametrize(
    "arguments", [["identify", "bradford", "--strcit"], ["diff", "cat02", "--roundtrip"]]
)
def test_a_mistyped_option_is_no_argument(arguments, command):
    with pytest.raises(catcheck.InputError, match=f"Unknown option '{arguments[-1]}'"):
        command(*arguments)


@pytest.mark.parametrize("function", [catcheck.failures, catcheck.compare])
def test_a_function_with_no_gate_takes_none(function):
    with pytest.raises(TypeError, match="floor"):
        function("cat02", "A", floor=0)


def test_planes_need_a_table():
    with pytest.raises(catcheck.InputError, match="--planes"):
        catcheck.report(catcheck.run("cat02", "A", colours="locus"), "page.html", planes=True)


def test_a_key_under_the_wrong_table_is_refused(command):
    Path("study.toml").write_text("[run]\nmatrix = 'bs'\n[report]\nstrict = true\n")
    with pytest.raises(catcheck.InputError, match=r"key of \[report\] 'strict'"):
        command("run", "--config", "study.toml")
