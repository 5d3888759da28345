"""`failures` and `compare` answer a sweep with the command for one of its cells."""

import shlex

import pytest

import catcheck


@pytest.mark.parametrize("name", ["failures", "compare"])
@pytest.mark.parametrize(
    ("sweep", "cell"),
    [
        ("--to D50 --to E", "--reference D50"),
        ("--degree 0:0.5:0.25", "--degree 0.5"),
        ("--reference planck:5000:6000:500", "--reference planck:5000"),
    ],
)
def test_the_command_for_one_cell_runs(name, sweep, cell, command):
    with pytest.raises(catcheck.InputError, match="sweep of") as refusal:
        command(*f"{name} -m cat02 -i A --colours locus {sweep}".split())
    advice = str(refusal.value).split("as in: ")[1]
    assert advice == f"catcheck {name} -m cat02 -i A {cell} --colours locus"
    assert command(*shlex.split(advice)[1:], "--json")
