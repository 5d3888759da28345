"""Warnings point at the caller, and a library's harmless ones stay out of sight."""

import inspect
import re
import warnings

import pytest
import scipy.optimize

import catcheck


def test_a_warning_points_at_the_line_that_called_catcheck():

    with pytest.warns(catcheck.InputWarning, match="A step of") as caught:
        line = inspect.currentframe().f_lineno + 1
        catcheck.run(illuminants="A", step=100)
    assert {(each.filename, each.lineno) for each in caught} == {(__file__, line)}


def test_a_fit_hides_only_scipys_warning_about_its_own_bounds(monkeypatch):
    minimize = scipy.optimize.minimize

    def as_in_older_scipy(*arguments, **options):
        for text in ("Values in x were outside bounds during a minimize step", "Another"):
            warnings.warn(text, RuntimeWarning, stacklevel=1)
        return minimize(*arguments, **options)

    monkeypatch.setattr(scipy.optimize, "minimize", as_in_older_scipy)
    with pytest.warns(RuntimeWarning) as caught:
        catcheck.fit(illuminants="A", starts=1)
    assert {str(each.message) for each in caught} == {"Another"}


def test_json_keeps_standard_error_for_what_a_script_must_hear(process):
    assert process("accuracy", "-m", "cat02", "--json").stderr == ""
    unsafe = process("export", "cat02", "--from", "A", "--to", "D65", "--json")
    assert unsafe.returncode == 0
    assert re.search(r"^Warning: .* 26 of ", unsafe.stderr, re.MULTILINE)
