"""A large array goes through kernels at every step. Its results are those of plain NumPy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import catcheck
import catcheck_kernels as kernels
import naive
from catcheck.arguments.colours import resolve_colours
from catcheck.geometry.locus import count_outside_locus, hull_normals, outside_locus
from catcheck.threads import MANY_COLOURS
from kernel_inputs import borderline_tests, seeds

COUNT = 2 * MANY_COLOURS + 5
CHECKS = ["xyz", "hpe", "sensor", "rgb:srgb", "cam16"]


@pytest.fixture(scope="module")
def colours():
    colours = np.random.default_rng(0).uniform(-3, 100, (COUNT, 3))
    colours[:4] = [[0, 0, 0], [-1e-11, 5, 5], [-1e-9, 5, 5], [-0.0, 1e-300, 9e99]]
    return colours


@pytest.mark.parametrize("threads", [1, 3])
def test_it_gives_the_sums_of_its_small_parts(colours, threads):
    plan = {"matrices": ["cat02", "cat16"], "illuminants": "A", "checks": CHECKS}
    whole = catcheck.run(**plan, colours=colours, threads=threads).totals
    parts = [catcheck.run(**plan, colours=part).totals for part in np.array_split(colours, 3)]
    for total, *of_parts in zip(whole, *parts, strict=True):
        for key in ("tested", "failed", "negative", "already_negative", "outside_locus"):
            assert total[key] == sum(part[key] for part in of_parts), key
        assert total["lowest"] is None or total["lowest"] == min(p["lowest"] for p in of_parts)
    assert whole[0]["failed"] and whole[0]["already_negative"] and whole[0]["outside_locus"]


@pytest.mark.parametrize(
    "form",
    [
        lambda xyz: xyz,
        lambda xyz: xyz[4:].astype(np.float32),
        lambda xyz: np.abs(xyz[4:]).astype(np.uint8),
        lambda xyz: xyz.astype(">f8"),
        lambda xyz: np.asfortranarray(xyz)[::-1],
        lambda xyz: xyz[:400_000].reshape(500, 800, 3).swapaxes(0, 1),
    ],
)
def test_any_layout_is_read_bit_for_bit(colours, form):
    given = form(colours)
    (taken,) = resolve_colours(given)
    expected = given.reshape(-1, 3).astype(float) / 100
    expected[np.abs(expected) <= 1e-12] = 0
    assert taken.padded is not None
    assert taken.xyz.tobytes() == expected.tobytes()
    assert taken.is_finite.shape == given.shape[:-1]


@pytest.mark.parametrize("place", [0, MANY_COLOURS + 9, COUNT - 1])
def test_bad_values_are_noticed_anywhere(colours, place):
    spoilt = colours.copy()
    for value in (np.nan, -np.inf):
        spoilt[place, 2] = value
        (total,) = catcheck.run("cat02", "A", colours=spoilt, checks="xyz").totals
        assert (total["tested"], total["non_finite"]) == (COUNT - 1, 1)
    spoilt[place, 2] = -1e100
    with pytest.raises(catcheck.InputError, match="below 1e100"):
        catcheck.run("cat02", "A", colours=spoilt)


def test_results_do_not_follow_later_changes_to_the_array(colours):
    own = colours.copy()
    results = catcheck.run("cat02", "A", colours=own, checks="xyz")
    own[:] = 1
    expected = catcheck.run("cat02", "A", colours=colours, checks="xyz")
    assert results.to_dict() == expected.to_dict()


@given(st.integers(0, 100), st.integers(1, 20))
def test_stretches_cover_a_list_once(count, parts):
    found = [kernels.stretch(count, part, parts) for part in range(parts)]
    assert [number for each in found for number in each] == list(range(count))
    assert all(each.start % 8 == 0 for each in found)


@given(seeds, st.sampled_from([1, 7, 8, 9, 1025]))
def test_marks_and_tallies_equal_the_reference(seed, count):
    random = np.random.default_rng(seed)
    colours, excused = random.normal(0.5, 0.5, (count, 3)), random.random(count) < 0.3
    tests, columns = borderline_tests(random, colours, 1), kernels.padded(colours.T)
    least = naive.responses(tests[0], colours).min(axis=-1)
    marks, lowest = kernels.mark_failures(columns, range(count), tests[0], 0.0)
    assert (marks.tolist(), lowest) == ((least < 0).tolist(), least.min())
    tally = kernels.tally_colours(columns, range(count), kernels.packed(excused), tests, 0, 0, 1)
    assert (tally.negative[0], tally.failed[0]) == (marks.sum(), (marks & ~excused).sum())


@given(seeds, st.sampled_from(["1931", "1964", "2015-10"]))
def test_colours_at_the_edge_of_the_locus(seed, observer):
    random, samples = np.random.default_rng(seed), naive.locus(observer)
    on_edge = samples[random.integers(0, len(samples), (301, 2))].sum(axis=1)
    on_edge[:200] = samples[random.integers(0, len(samples), 200)]
    nudges = random.normal(size=(301, 3)) * 10 ** random.uniform(-12, 0, (301, 1))
    colours = on_edge + nudges * on_edge.sum(axis=1, keepdims=True)
    colours[:60] *= random.choice([-1, 0, 1e-290, 1e90], (60, 1))
    least = (colours @ hull_normals(samples).T).min(axis=1)
    expected = (least < -1e-9 * np.abs(colours).sum(axis=1)).sum()
    assert 0 < expected == outside_locus(colours, samples).sum()
    assert count_outside_locus(kernels.padded(colours.T), 301, samples) == expected


@pytest.mark.parametrize("matrices", ["paper", ["cat02", "safe:cat02"], [np.eye(3)] * 40])
def test_more_parts_than_planes(colours, matrices, monkeypatch):
    monkeypatch.setattr("catcheck.study.compute.tasks._PER_LIGHT", 1)  # so that the light is cut up
    sets = ["optimal", "colorchecker", colours]
    whole, cut = (
        catcheck.run(matrices, "A", colours=sets, lightness=50, volume=True, threads=count).arrays
        for count in (1, 8)
    )
    for name, array in whole.items():
        assert cut[name].tobytes() == array.tobytes(), name
