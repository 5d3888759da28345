"""With the JIT off the kernels are plain Python, and give the same bits as when compiled."""

import os
import pickle
import subprocess
import sys

import numpy as np
import pytest

import catcheck_kernels
import kernel_samples
from catcheck_kernels import lanes


def test_every_kernel_and_a_run_give_the_same_bits(tmp_path):
    output = tmp_path / "results.pickle"
    done = subprocess.run(
        [sys.executable, "-W", "error::RuntimeWarning", kernel_samples.__file__, output],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    interpreted = pickle.loads(output.read_bytes())
    assert {name for name in catcheck_kernels.__all__ if name.islower()} <= {
        *interpreted,
        "map_cone",
        "packed",
        "padded",
        "padded_in_place",
        "room_for_colours",
        "stretch",
    }
    for sample in kernel_samples.SAMPLES:
        name, compiled = sample.__name__, sample()
        assert any(array.any() for array in compiled), name
        for found, expected in zip(interpreted[name], compiled, strict=True):
            np.testing.assert_array_equal(found, expected, err_msg=name, strict=True)
            assert found.tobytes() == expected.tobytes(), name


@pytest.mark.parametrize("column", [-1, 9])
def test_plain_lanes_refuse_to_leave_their_array(column):
    array = np.zeros((1, 16))
    with pytest.raises(IndexError):
        lanes.load(array, 0, column)
    with pytest.raises(IndexError):
        lanes.store(array, 0, column, 0.0)
    with pytest.raises(IndexError):
        lanes.gather(array, 0, lanes.ramp() + column)
