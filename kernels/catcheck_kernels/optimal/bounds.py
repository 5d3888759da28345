"""Decide a whole box of colours for sixteen tests at once, without looking at the colours.

A row's responses in a box lie within a *reach* of its response to the box's centre. If all of that
range passes, the row is safe there. If none of it does, every colour fails. Otherwise the row is
*open*, and the colours must be evaluated. A set of tests or rows is the bits of an integer.

The bounds are float32, with margins that docs/method.md derives. So they only skip work, and never
change a count.
"""

from typing import NamedTuple

import numpy as np

from catcheck_kernels.arrays import SINGLE_WIDTH, Floats, Lanes, Singles, aligned
from catcheck_kernels.checks import Models
from catcheck_kernels.jit import inline, outlined
from catcheck_kernels.lanes import (
    bits_below,
    choose,
    load,
    lowest_bit,
    maximum,
    minimum,
    splat,
    unsigned,
)
from catcheck_kernels.models import MODEL_MARGIN, undefined_bits

MARGIN = 2.0**-19  # times a box's highest value on an axis, it is added to the radius there
UNDERFLOW_MARGIN = 2.0**-100  # is added to every reach
LARGEST_COLOUR = 2.0**20  # the margins hold for X, Y and Z up to this
_SMALLEST_SCALE = 1e-200  # a smaller row is not scaled up in full, as its responses may underflow

# In a set of rows, bit number 16 × row + lane stands for that row of the test in that lane.
ALL_ROWS = 1 | 1 << SINGLE_WIDTH | 1 << 2 * SINGLE_WIDTH  # of the test in lane 0
_ENVELOPE = -1  # its number among the vectors of tests


class Span(NamedTuple):
    """The values of some colours on one axis: all lie within the radius of the centre."""

    centre: np.float32
    radius: np.float32


class Box(NamedTuple):
    """A box in XYZ around some colours."""

    x: Span
    y: Span
    z: Span


@inline
def span_of(low: float, high: float) -> Span:
    """The span from `low` to `high`, which are not negative, with the margin added."""
    return Span(np.float32((low + high) / 2), np.float32((high - low) / 2 + MARGIN * high))


class Panel(NamedTuple):
    """One light's tests. They are judged in *vectors* of 16, with one test in each lane.

    `scaled` has three rows for each vector, each of 4 × 16 lanes: the entries for X, Y and Z, and
    the threshold. Before them come the three rows of the *envelope*, with each lane's least
    entries. No colour is negative, so a row that is safe in the envelope is safe in every test.
    """

    tests: Floats  # (tests, 3, 3)
    threshold: float
    scaled: Singles
    prune: bool  # if not, nothing is decided by its bounds


@inline
def vectors_for(tests: int) -> int:
    """How many vectors so many tests take."""
    return (tests + SINGLE_WIDTH - 1) // SINGLE_WIDTH


def room_for_panel(tests: int) -> Singles:
    """The array `scaled` for so many tests. The spare lanes of the last vector fail nothing."""
    scaled = aligned(3 * (1 + vectors_for(tests)), 4 * SINGLE_WIDTH, np.float32)
    scaled[:, : 3 * SINGLE_WIDTH], scaled[:, 3 * SINGLE_WIDTH :] = 0, 1
    return scaled


@inline
def scale_rows(panel: Panel, models: Models | None) -> None:
    """Fill `panel.scaled` with its tests' rows, each scaled so that its largest entry is ±1."""
    tests, scaled = panel.tests, panel.scaled
    for test in range(len(tests)):
        vector, lane = test // SINGLE_WIDTH, test % SINGLE_WIDTH
        threshold = panel.threshold
        if models is not None and models.rules[test]:
            threshold = 0.0  # a model may be undefined wherever a response is negative
        for row in range(3):
            a, b, c = tests[test, row, 0], tests[test, row, 1], tests[test, row, 2]
            scale = 1 / maximum(maximum(abs(a), abs(b)), maximum(abs(c), _SMALLEST_SCALE))
            # A row with no negative entry cannot fail. A threshold of 1 lets the bounds see that
            # even where its response is exactly 0, as that of (0, 0, 1) is for the reds.
            allowed = threshold * scale if minimum(minimum(a, b), c) < 0 else 1.0
            entries = a * scale, b * scale, c * scale, allowed
            for part in range(4):
                column, entry = unsigned(part * SINGLE_WIDTH + lane), np.float32(entries[part])
                scaled[unsigned(3 * (1 + vector) + row), column] = entry
                scaled[row, column] = minimum(entry, scaled[row, column]) if vector else entry


class Row(NamedTuple):
    """One row of 16 tests, on one plane. Y hardly varies there, so its terms are found once."""

    x: Lanes
    z: Lanes
    middle: Lanes  # the threshold, plus the response to the centre of Y
    reach: Lanes  # of the radius of Y


@inline
def _row_on_plane(panel: Panel, vector: int, row: int, y: Span) -> Row:
    """One row of a vector of tests, for colours within a span of Y."""
    index = 3 * (1 + vector) + row
    a, b = load(panel.scaled, index, 0), load(panel.scaled, index, SINGLE_WIDTH)
    c = load(panel.scaled, index, 2 * SINGLE_WIDTH)
    threshold = load(panel.scaled, index, 3 * SINGLE_WIDTH)
    return Row(a, c, threshold + b * y.centre, abs(b) * y.radius + np.float32(UNDERFLOW_MARGIN))


class Vector(NamedTuple):
    """Sixteen tests of a panel, ready to judge the boxes of one plane."""

    first_test: int
    rows: tuple[Row, Row, Row]


@inline
def vector_on_plane(panel: Panel, vector: int, y: Span) -> Vector:
    """The panel's tests from number 16 × `vector` on, for colours within a span of Y."""
    rows = (
        _row_on_plane(panel, vector, 0, y),
        _row_on_plane(panel, vector, 1, y),
        _row_on_plane(panel, vector, 2, y),
    )
    return Vector(vector * SINGLE_WIDTH, rows)


@inline
def _judge_row(row: Row, box: Box) -> tuple[int, int]:
    """The tests in which a row may fail some colour of a box, and those in which it fails all."""
    middle = row.middle + row.x * box.x.centre + row.z * box.z.centre
    reach = row.reach + abs(row.x) * box.x.radius + abs(row.z) * box.z.radius
    return bits_below(middle, reach), bits_below(middle, np.float32(-1) * reach)


@inline
def suspect_rows(panel: Panel, box: Box) -> int:
    """Which of the three rows may fail somewhere in a box, in any test at all. Usually one may."""
    if not panel.prune or len(panel.tests) <= SINGLE_WIDTH:  # so few are their own envelope
        return 0b111
    suspects = 0
    for row in range(3):
        may_fail, _ = _judge_row(_row_on_plane(panel, _ENVELOPE, row, box.y), box)
        suspects |= (may_fail != 0) << row
    return suspects


class Judgement(NamedTuple):
    """What the bounds say of one box, for a vector of tests. Those in neither set pass it whole."""

    failing: int  # the tests that every colour fails
    open_rows: int  # the rows, of other tests, that must be evaluated


@inline
def judge(
    panel: Panel, models: Models | None, vector: Vector, box: Box, suspects: int
) -> Judgement:
    """Judge a box for a vector of tests. `suspects` are the box's `suspect_rows`."""
    if not panel.prune:
        tests = minimum(SINGLE_WIDTH, len(panel.tests) - vector.first_test)
        return Judgement(0, ((1 << tests) - 1) * ALL_ROWS)
    some_0, all_0 = _judge_row(vector.rows[0], box) if suspects & 1 else (0, 0)
    some_1, all_1 = _judge_row(vector.rows[1], box) if suspects & 2 else (0, 0)
    some_2, all_2 = _judge_row(vector.rows[2], box) if suspects & 4 else (0, 0)
    failing = all_0 | all_1 | all_2
    may_fail = some_0 | some_1 << SINGLE_WIDTH | some_2 << 2 * SINGLE_WIDTH
    found = Judgement(failing, may_fail & ~(failing * ALL_ROWS))
    if models is not None and may_fail:
        return _judge_models(found, panel.tests, models, vector.first_test, box)
    return found


@outlined
def _judge_models(
    as_linear: Judgement, tests: Floats, models: Models, first_test: int, box: Box
) -> Judgement:
    """Correct a judgement for those of its tests that are appearance models.

    A model is defined where no response is negative, but may be so elsewhere too. The sums that it
    needs rise with each response, so the least and the greatest responses in the box bound them.
    """
    failing, open_rows = as_linear
    side = choose(1, splat(-1.0), splat(1.0))  # lane 0 takes the least, and lane 1 the greatest
    to_judge = failing | open_rows
    while to_judge:
        lane = lowest_bit(to_judge) % SINGLE_WIDTH
        to_judge &= ~(ALL_ROWS << lane)
        test, rule = tests[first_test + lane], models.rules[first_test + lane]
        if rule:
            red, green = _extremes(test, 0, box, side), _extremes(test, 1, box, side)
            blue, margin = _extremes(test, 2, box, side), side * MODEL_MARGIN
            undefined = undefined_bits(red, green, blue, rule, models.luminance_factor, margin)
            somewhere, everywhere = undefined & 1, undefined >> 1 & 1
            failing = failing & ~(1 << lane) | everywhere << lane
            open_rows = open_rows & ~(ALL_ROWS << lane) | (somewhere & ~everywhere) << lane
    return Judgement(failing, open_rows)


@inline
def _extremes(test: Floats, row: int, box: Box, side: Lanes) -> Lanes:
    """A row's least response in a box where `side` is -1, and its greatest where that is 1."""
    middle = reach = 0.0
    for axis in range(3):
        middle += test[row, axis] * box[axis].centre
        reach += abs(test[row, axis]) * box[axis].radius
    return middle + side * reach
