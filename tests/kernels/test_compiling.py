"""The kernels beside a user's own Numba code, and on arrays that must not be written."""

import json
import os
import subprocess
import sys

import numba
import numpy as np
import pytest

import catcheck
import catcheck_kernels as kernels
import kernel_samples
from catcheck_kernels import jit
from catcheck_kernels.lanes import store

# A white alone needs one small kernel, and the weights another, so this compiles little.
USERS_SCRIPT = """
import json, numba, numpy, catcheck, catcheck_kernels
from catcheck_kernels.optimal.weights import _fill_weights

@numba.njit(cache=True)
def before(array):
    return array.shape[1]

@numba.njit(cache=True)
def after(array):
    return (array + numpy.ones(array.shape[1])).sum()

ones = numpy.ones((3, 2))
print(json.dumps({
    "before": before(ones),
    "weights": catcheck_kernels.node_weights(numpy.array([1.0, 3.0]), ones).tolist(),
    "totals": catcheck.run("cat02", "xy:0.44,0.4").totals,
    "after": after(ones),
    "loaded": [len(each.stats.cache_hits) for each in (before, _fill_weights.dispatcher, after)],
}))
"""


def test_beside_a_users_cached_functions(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(USERS_SCRIPT)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    for is_warm in (False, True):
        done = subprocess.run(
            [sys.executable, script], capture_output=True, text=True, env=environment
        )
        assert done.returncode == 0, done.stderr
        assert json.loads(done.stdout) == {
            "before": 2,
            "weights": [[0.25, 0.75]] * 3,
            "totals": catcheck.run("cat02", "xy:0.44,0.4").totals,
            "after": 12,
            "loaded": [is_warm] * 3,
        }


def frozen(value):
    if isinstance(value, np.ndarray):
        value = value.view()
        value.setflags(write=False)
    return value


def with_frozen_inputs(function):
    def call(*arguments):
        inputs = len(arguments) - (function.__name__ == "take_in")  # its last is its output
        return function(*map(frozen, arguments[:inputs]), *arguments[inputs:])

    return call


@pytest.mark.parametrize("sample", kernel_samples.SAMPLES, ids=lambda sample: sample.__name__)
def test_read_only_inputs_give_the_same_and_compile_nothing_more(sample, monkeypatch):
    expected = sample()
    for name in filter(str.islower, kernels.__all__):
        monkeypatch.setattr(kernels, name, with_frozen_inputs(getattr(kernels, name)))
    monkeypatch.setattr(numba.core.dispatcher.Dispatcher, "compile", lambda *_: pytest.fail())
    for found, array in zip(sample(), expected, strict=True):
        np.testing.assert_array_equal(found, array, strict=True)


def fill_with_ones(array):
    store(array, 0, 0, 1.0)


@pytest.mark.parametrize(
    ("array", "message"),
    [(frozen(np.zeros((1, 8))), "read-only"), (np.zeros((2, 16))[:, ::2], "C-ordered")],
)
def test_lanes_refuse_an_array_that_they_would_spoil(array, message):
    with pytest.raises(numba.TypingError, match=message):
        jit.kernel(fill_with_ones)(array)
    assert not array.any()
