"""Count the failures in a *pool*: colours that have been written out, as no bound decided them.

The pool is taken in *groups* of 32 neighbours. Each group gets a tight box, which decides it for
most tests. For the others its colours are evaluated, in float64.

Which tests stay open is too irregular for a processor to guess. So they are not evaluated as they
are found, but go through a queue, which is filled and emptied without a branch.
"""

from typing import NamedTuple

import numpy as np

from catcheck_kernels.arrays import SINGLE_WIDTH, WIDTH, Floats, Integers, Lanes, Singles, aligned
from catcheck_kernels.checks import Models, extent, respond, undefined_in, vector_at
from catcheck_kernels.jit import inline
from catcheck_kernels.lanes import (
    bits_below,
    choose,
    count_bits,
    load,
    lowest_bit,
    minimum,
    store,
    unsigned,
)
from catcheck_kernels.optimal.bounds import (
    ALL_ROWS,
    Box,
    Panel,
    Span,
    judge,
    span_of,
    suspect_rows,
    vector_on_plane,
    vectors_for,
)

POOL = 1024  # colours; three rows of them fit the first-level cache
_GROUP = 32
_QUEUE = 256  # entries, after which the queue is emptied


class Plane(NamedTuple):
    """The L* plane that is being counted."""

    y: Span
    failed: Integers  # a column for each test, in whole vectors of 16
    row: int  # the row of `failed` that is this plane's


@inline
def counts_of(plane: Plane, first_test: int) -> tuple[Lanes, Lanes]:
    """The failures so far of a vector of 16 tests, in two halves."""
    first_half = load(plane.failed, plane.row, first_test)
    return first_half, load(plane.failed, plane.row, first_test + WIDTH)


@inline
def with_failures(counts: tuple[Lanes, Lanes], tests: int, colours: int) -> tuple[Lanes, Lanes]:
    """The counts of a vector of tests, with so many colours added for a set of those tests."""
    first, second = counts
    return choose(tests, first + colours, first), choose(tests >> WIDTH, second + colours, second)


@inline
def store_counts(plane: Plane, first_test: int, counts: tuple[Lanes, Lanes]) -> None:
    """Put back the counts of a vector of tests, which came from `counts_of`."""
    store(plane.failed, plane.row, first_test, counts[0])
    store(plane.failed, plane.row, first_test + WIDTH, counts[1])


class _Queue(NamedTuple):
    """Each entry is a group of colours, and the rows that are open for it in a vector of tests."""

    first_colours: Integers
    first_tests: Integers
    open_rows: Integers


class _Groups(NamedTuple):
    """The groups of a pool in which some test may fail."""

    first_colours: Integers
    sizes: Integers
    suspects: Integers  # from `suspect_rows`
    spans: Singles  # the centre and the radius of X, and then of Z


class Pool(NamedTuple):
    """Room for some colours of one plane, and for the work on them."""

    colours: Floats  # (3, POOL and room to overrun)
    groups: _Groups
    queue: _Queue


def new_pool() -> Pool:
    """An empty pool."""
    groups = POOL // _GROUP + 1
    first_colours, sizes, suspects = np.empty((3, groups), np.int64)
    return Pool(
        aligned(3, POOL + WIDTH + _GROUP),
        _Groups(first_colours, sizes, suspects, np.empty((groups, 4), np.float32)),
        _Queue(*np.empty((3, _QUEUE + groups), np.int64)),
    )


@inline
def count_pool(pool: Pool, size: int, panel: Panel, models: Models | None, plane: Plane) -> None:
    """Add to a plane's counts how many of the pool's first `size` colours fail each test."""
    groups, group_count = pool.groups, _list_groups(pool, size, panel, plane.y)
    queued, vectors = 0, vectors_for(len(panel.tests))
    for number in range(vectors):
        vector = vector_on_plane(panel, number, plane.y)
        first_test = vector.first_test
        counts = counts_of(plane, first_test)
        for group in range(group_count):
            at, box = unsigned(group), _box_of(groups, group, plane.y)
            failing, open_rows = judge(panel, models, vector, box, groups.suspects[at])
            counts = with_failures(counts, failing, groups.sizes[at])
            queued = _enqueue(pool.queue, queued, groups.first_colours[at], first_test, open_rows)
        store_counts(plane, first_test, counts)
        if queued >= _QUEUE or number == vectors - 1:
            while queued:
                queued = _evaluate_one_test_each(pool, queued, panel, models, plane)


@inline
def _list_groups(pool: Pool, size: int, panel: Panel, y: Span) -> int:
    """Put a box around each group, list those in which a test may fail, and return their number."""
    for axis in range(3):  # NaN fills up the last group: it is in no box, and fails no test
        for offset in range(0, _GROUP, WIDTH):
            store(pool.colours, axis, size + offset, np.nan)
    groups, count = pool.groups, 0
    for first in range(0, size, _GROUP):
        at = unsigned(count)
        for axis in range(0, 3, 2):
            low, high = extent(pool.colours, axis, first, first + _GROUP)
            groups.spans[at, axis], groups.spans[at, axis + 1] = span_of(low, high)
        groups.first_colours[at], groups.sizes[at] = first, minimum(_GROUP, size - first)
        groups.suspects[at] = suspect_rows(panel, _box_of(groups, count, y))
        count += groups.suspects[at] != 0
    return count


@inline
def _box_of(groups: _Groups, group: int, y: Span) -> Box:
    """The box around one of the listed groups, whose colours lie within a span of Y."""
    spans, at = groups.spans, unsigned(group)
    return Box(Span(spans[at, 0], spans[at, 1]), y, Span(spans[at, 2], spans[at, 3]))


@inline
def _enqueue(queue: _Queue, length: int, first_colour: int, first_test: int, open_rows: int) -> int:
    """Add an entry to a queue of this length, unless no row is open. Returns the new length."""
    at = unsigned(length)
    queue.first_colours[at], queue.first_tests[at] = first_colour, first_test
    queue.open_rows[at] = open_rows
    return length + (open_rows != 0)


@inline
def _evaluate_one_test_each(
    pool: Pool, length: int, panel: Panel, models: Models | None, plane: Plane
) -> int:
    """Evaluate one open test of each entry of the queue. Returns how many entries have more."""
    queue, kept = pool.queue, 0
    for index in range(length):
        at = unsigned(index)
        first_colour, first_test = queue.first_colours[at], queue.first_tests[at]
        lane = lowest_bit(queue.open_rows[at]) % SINGLE_WIDTH
        test, rows = unsigned(first_test + lane), queue.open_rows[at] & ALL_ROWS << lane
        failing = _failing_colours(pool.colours, first_colour, panel, models, test, rows)
        plane.failed[unsigned(plane.row), test] += count_bits(failing)
        kept = _enqueue(queue, kept, first_colour, first_test, queue.open_rows[at] & ~rows)
    return kept


@inline
def _failing_colours(
    colours: Floats, first_colour: int, panel: Panel, models: Models | None, test: int, rows: int
) -> int:
    """The colours of one group that fail a test, as a set of bits. `rows` are its open rows."""
    failing = 0
    if models is not None and models.rules[test]:
        for offset in range(0, _GROUP, WIDTH):
            x, y, z = vector_at(colours, first_colour + offset)
            failing |= undefined_in(x, y, z, panel.tests, test, models) << offset
        return failing
    while True:
        row = unsigned(lowest_bit(rows) // SINGLE_WIDTH)
        rows &= rows - 1
        for offset in range(0, _GROUP, WIDTH):
            x, y, z = vector_at(colours, first_colour + offset)
            responses = respond(panel.tests, test, row, x, y, z)
            failing |= bits_below(responses, -panel.threshold) << offset
        if not rows:
            return failing
