"""The kernels that pick the lowest colours, against plain arithmetic."""

import numpy as np
import pytest

import catcheck_kernels as kernels


@pytest.mark.parametrize("count", [0, 1, 8, 1001])
@pytest.mark.parametrize("threshold", [0, 0.1])
def test_depths_have_the_bits_of_plain_arithmetic(count, threshold):
    random = np.random.default_rng(count)
    colours, test = random.normal(0.5, 0.5, (3, count)), np.eye(3) + random.normal(0, 0.2, (3, 3))
    colours[:, 3::7] = 0
    x, y, z = colours
    least = np.min([a * x + b * y + c * z for a, b, c in test], axis=0)
    expected = np.where(least < -threshold, 100 * least, np.nan)
    np.testing.assert_array_equal(kernels.failing_depths(colours, test, threshold), expected)


def test_each_square_keeps_the_first_of_its_lowest_colours():
    random = np.random.default_rng(0)
    corners = np.hstack([np.eye(3), -np.eye(3), np.zeros((3, 1)), 5e-324 * np.eye(3)])
    colours = np.hstack([corners, random.normal(0.5, 0.5, (3, 5000))])
    depths = random.choice([-np.inf, -2, -1, 0, np.nan], colours.shape[1])
    depths[:10] = -3
    expected = {}
    for number, ((x, y, z), depth) in enumerate(zip(colours.T, depths, strict=True)):
        total = max(abs(x) + 15 * abs(y) + 3 * abs(z), 1e-300)
        square = np.floor(4 * x / total / 0.02), np.floor(9 * y / total / 0.02)
        if not np.isnan(depth):
            expected[square] = min(expected.get(square, (np.inf,)), (depth, number))
    squares, lowest = kernels.lowest_by_square(colours, depths)
    assert lowest.tolist() == [expected[square][1] for square in sorted(expected)]
    again, _ = kernels.lowest_by_square(colours[:, lowest[::3]], depths[lowest[::3]])
    assert again.tolist() == squares[::3].tolist()  # a square has one number in every list
