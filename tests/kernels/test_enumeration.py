"""The enumerating kernel gives exactly the colours that the main kernel counts."""

import doctest
import itertools
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import catcheck_kernels as kernels
import naive
from kernel_inputs import (
    MIXED,
    borderline_tests,
    counted,
    random_planes,
    seeds,
    spiky_weights,
)

EVERYTHING = np.array([[-2.0, 2.0]])


def joined(weights, planes, chunk_size):
    """All chunks as one. They are kept until the last is made, so none may reuse its arrays."""
    chunks = list(kernels.optimum_colours(weights.T.copy(), planes, chunk_size))
    assert all(len(chunk.plane) == chunk_size for chunk in chunks[:-1])
    assert all(0 < len(chunk.plane) <= chunk_size for chunk in chunks)
    assert all(array.flags.c_contiguous for chunk in chunks for array in chunk)
    nothing = (np.empty((3, 0)), *(np.empty(0, kind) for kind in (int, int, bool, int)))
    return kernels.OptimumChunk(
        *(np.concatenate(parts, axis=-1) for parts in zip(nothing, *chunks, strict=True))
    )


def assert_equals_the_reference(weights, planes, chunk_size):
    found = joined(weights, planes, chunk_size)
    colours = naive.optimum_colours(weights)
    start, end = np.tile(np.triu_indices(len(weights) + 1, 1), 2)
    complement = np.arange(len(colours)) >= len(colours) // 2
    plane, index = np.nonzero((planes[:, :1] <= colours[:, 1]) & (colours[:, 1] <= planes[:, 1:]))
    order = np.lexsort((found.last, found.first, found.complement, found.plane))
    assert np.array_equal(found.plane, plane)  # these two are in order as they come
    assert np.array_equal(found.complement, complement[index])
    assert np.array_equal(found.first[order], start[index])
    assert np.array_equal(found.last[order], end[index] - 1)
    assert found.xyz.T[order].tobytes() == colours[index].tobytes()


@given(
    seeds,
    st.sampled_from([1, 4, 20]),
    st.sampled_from([1e-7, 1e-4, 1e-2, 0.3, 1.0]),
    st.sampled_from([1000, 65536]),
)
def test_the_colours_equal_the_reference(seed, step, tolerance, chunk_size):
    random = np.random.default_rng(seed)
    weights = spiky_weights(random, step)
    assert_equals_the_reference(weights, random_planes(random, tolerance), chunk_size)


@given(seeds, st.sampled_from([1e-3, 0.1, 1.0]), st.sampled_from([1, 2, 7, 8, 9, 17]))
def test_tiny_chunks_lose_and_repeat_nothing(seed, tolerance, chunk_size):
    random = np.random.default_rng(seed)
    weights, planes = spiky_weights(random, 20), random_planes(random, tolerance)
    assert_equals_the_reference(weights, planes, chunk_size)
    tiny, large = joined(weights, planes, chunk_size), joined(weights, planes, 4096)
    assert all(map(np.array_equal, tiny, large))


@given(seeds, st.sampled_from([(0.05, 1e-9), (0.2, 1e-5), (0.5, 1e-3), (4, 1e-2), (20, 1.0)]))
def test_the_colours_are_those_that_are_counted(seed, sampling):
    random = np.random.default_rng(seed)
    step, tolerance = sampling
    weights, planes = spiky_weights(random, step), random_planes(random, tolerance)
    found = joined(weights, planes, 777)
    tests = borderline_tests(random, np.vstack([weights, found.xyz.T]), 3)
    failed, tested = counted(weights, planes, tests, MIXED[:3])
    by_plane = [found.xyz.T[found.plane == plane] for plane in range(len(planes))]
    assert tested.tolist() == [len(each) for each in by_plane]
    for rows, compressed, counts in zip(tests, MIXED, failed, strict=False):
        assert counts.tolist() == [naive.failures(rows, each, compressed) for each in by_plane]


@pytest.mark.parametrize("luminances", [[1], [0.5, 0.5], [0, 0.25, 0, 0, 0.5, 0.25, 0]])
def test_colours_exactly_on_the_edge_of_a_plane(luminances):
    weights = np.column_stack([np.ones(len(luminances)), luminances, luminances])
    planes = np.array([[0, 0], [0.25, 0.5], [0.5, 0.5], [1, 1], [0.6, 0.4], [1.5, 2]])
    assert_equals_the_reference(weights, planes, 3)


@pytest.mark.parametrize("planes", [np.empty((0, 2)), np.array([[0.1, 0.2]])])
def test_no_colours_give_no_chunks(planes):
    assert list(kernels.optimum_colours(np.full((3, 2), 0.5), planes)) == []


def test_memory_is_bounded_when_one_start_has_very_many_ends():
    nodes = 2**19
    chunks = kernels.optimum_colours(np.full((3, nodes), 1 / nodes), EVERYTHING, 1000)
    before = next(chunks)
    tracemalloc.start()
    try:
        for chunk in itertools.islice(chunks, 200):
            assert (chunk.first == before.first[0]).all()
            assert (chunk.last == before.last + 1000).all()
            before = chunk
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 500_000


def test_a_chunk_must_have_room_for_a_colour():
    with pytest.raises(ValueError, match="at least 1"):
        next(kernels.optimum_colours(np.ones((3, 1)), EVERYTHING, 0))


def test_the_example_in_the_docstring():
    results = doctest.testmod(kernels.optimal.enumeration)
    assert results.attempted
    assert not results.failed
