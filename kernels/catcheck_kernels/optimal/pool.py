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


class Pool(NamedTuple):
    """Room for some colours of one plane, and for what is known of each group of them."""

    colours: Floats  # (3, POOL and room to overrun)
    spans: Singles  # for each group, the centre and the radius of X, and then of Z
    suspects: Integers  # for each group, its `suspect_rows`
    queue: _Queue


def new_pool() -> Pool:
    """An empty pool."""
    groups = POOL // _GROUP + 1
    return Pool(
        colours=aligned(3, POOL + WIDTH + _GROUP),
        spans=np.empty((groups, 4), np.float32),
        suspects=np.empty(groups, np.int64),
        queue=_Queue(*np.empty((3, _QUEUE + groups), np.int64)),
    )


@inline
def count_pool(pool: Pool, size: int, panel: Panel, models: Models | None, plane: Plane) -> None:
    """Add to a plane's counts how many of the pool's first `size` colours fail each test."""
    groups = _bound_groups(pool, size, panel, plane.y)
    queued, vectors = 0, vectors_for(len(panel.tests))
    for number in range(vectors):
        vector = vector_on_plane(panel, number, plane.y)
        counts = counts_of(plane, vector.first_test)
        for group in range(groups):
            suspects, first_colour = pool.suspects[unsigned(group)], group * _GROUP
            if suspects:
                found = judge(panel, models, vector, _box_of(pool, group, plane.y), suspects)
                counts = with_failures(counts, found.failing, minimum(_GROUP, size - first_colour))
                queued = _enqueue(
                    pool.queue, queued, first_colour, vector.first_test, found.open_rows
                )
        store_counts(plane, vector.first_test, counts)
        if queued >= _QUEUE or number == vectors - 1:
            while queued:
                queued = _evaluate_one_test_each(pool, queued, panel, models, plane)


@inline
def _bound_groups(pool: Pool, size: int, panel: Panel, y: Span) -> int:
    """Find the box and the suspect rows of each group in the pool, and return their number."""
    for axis in range(3):  # NaN fills up the last group: it is in no box, and fails no test
        for offset in range(0, _GROUP, WIDTH):
            store(pool.colours, axis, size + offset, np.nan)
    groups = (size + _GROUP - 1) // _GROUP
    for group in range(groups):
        for axis in range(0, 3, 2):
            low, high = extent(pool.colours, axis, group * _GROUP, (group + 1) * _GROUP)
            pool.spans[group, axis], pool.spans[group, axis + 1] = span_of(low, high)
        pool.suspects[group] = suspect_rows(panel, _box_of(pool, group, y))
    return groups


@inline
def _box_of(pool: Pool, group: int, y: Span) -> Box:
    """The box around one group of the pool's colours, which lie within a span of Y."""
    spans, at = pool.spans, unsigned(group)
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
    while rows:
        row = unsigned(lowest_bit(rows) // SINGLE_WIDTH)
        rows &= rows - 1
        for offset in range(0, _GROUP, WIDTH):
            x, y, z = vector_at(colours, first_colour + offset)
            responses = respond(panel.tests, test, row, x, y, z)
            failing |= bits_below(responses, -panel.threshold) << offset
    return failing
