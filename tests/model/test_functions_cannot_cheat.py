"""No function passes by another's results, by output that is not finite, or in silence."""

import multiprocessing
import re
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import colour
import h5py
import numpy as np
import pytest
from distributed import Client, LocalCluster

import catcheck
from finished_matrices import bradford
from helpers import assert_same_counts, words
from systems import needs_process_pools

P3 = {"colours": "rgb:display-p3", "reference": "icc-d50", "checks": "xyz"}
FEW = {"illuminants": "planck:3000:4500:100", "colours": "locus"}


def only_to_d50(adapt):
    """The probe sees only exceptions, so all such functions have one fingerprint."""

    def function(xyz, white, reference):
        if abs(reference[2] - 82.49) > 0.1:
            raise ValueError("only to D50")
        return adapt(xyz, white, reference)

    return function


def scaling(xyz, white, reference):
    return xyz * reference / white


@pytest.mark.parametrize("is_finished", [True, False])
def test_a_verdict_never_comes_from_another_functions_file(is_finished):
    study = P3 | {"illuminants": ["xy:0.3127,0.329", "A"], "output": "run.h5"}
    assert catcheck.run({"first": only_to_d50(scaling), "m": "xyz"}, **study).passed
    with h5py.File("run.h5", "r+") as file:
        file["done"][1] = is_finished
    second = {"second": only_to_d50(bradford), "m": "xyz"}
    results = catcheck.run(second, **study)
    assert results.arrays["rgb:display-p3_failed"][0, :, 0].tolist() == [32, 0]
    assert_same_counts(results, catcheck.run(second, **study | {"output": None}))
    assert catcheck.load("run.h5").totals == results.totals


def test_the_same_function_leaves_its_file_as_it_is_and_a_fault_loses_nothing():
    catcheck.run(only_to_d50(scaling), **P3, output="run.h5")
    before = Path("run.h5").read_bytes()
    catcheck.run(only_to_d50(scaling), **P3, output="run.h5")
    with pytest.raises(catcheck.InputError, match="ZeroDivisionError"):
        catcheck.run(only_to_d50(lambda *_: 1 / 0), **P3, output="run.h5")
    assert Path("run.h5").read_bytes() == before


def test_a_function_cannot_replace_its_own_baseline():
    catcheck.run(only_to_d50(scaling), **P3, output="run.h5")
    with pytest.raises(catcheck.InputError, match="also an input"):
        catcheck.run(only_to_d50(bradford), **P3, output="run.h5", baseline="run.h5")
    assert catcheck.load("run.h5").passed


def nan_for_negative_input(xyz, white, reference):
    return np.where(xyz < 0, np.nan, scaling(xyz, white, reference))


@pytest.mark.parametrize("check", ["xyz", "achromatic"])
def test_output_that_is_not_finite_fails_every_gate(check):
    study = {"matrices": nan_for_negative_input, "colours": "icc-pcs", "checks": check}
    results = catcheck.run(**study, output="base.h5")
    (row,) = results.totals
    assert row["failed"] >= 13_441  # so many have a negative X, Y or Z
    assert (row["finite_output"], results.passed) == (False, False)
    gates = [{"max_share": 100}, {"baseline": "base.h5"}, *[{"floor": -1e9}] * (check == "xyz")]
    for gate in gates:
        (breach,) = catcheck.run(**study, **gate).breaches
        assert (breach["limit"], "not finite" in breach["message"]) == (*gate, True)


def refusing_negatives(hide):
    def function(xyz, white, reference):
        if (xyz < 0).any():
            raise ValueError
        return hide(bradford(xyz, white, reference), xyz)

    return function


@pytest.mark.filterwarnings("ignore:The outputs of")
@pytest.mark.parametrize(
    ("function", "kinds"),
    [
        (bradford, []),
        (scaling, []),
        (lambda *given: catcheck.adapt(given[0], *map(tuple, given[1:]), "safe:cat16").XYZ, []),
        (lambda xyz, *_: xyz, ["white"]),
        (lambda *given: 1.01 * bradford(*given), ["white"]),
        (lambda *given: bradford(*given).astype("f4"), []),
        (lambda *given: bradford(*given).round(2), []),
        (lambda *given: given[0] if bradford(*given).min() < 0 else bradford(*given), ["mixes"]),
        (refusing_negatives(lambda new, _: np.maximum(new, 1e-3 * new[:, 1:2])), ["clips"]),
        (refusing_negatives(lambda new, _: np.where(new < 0, -0.01 * new, new)), ["clips"]),
        (lambda xyz, *_: 0 * xyz, ["clips", "collapses", "white"]),
        (lambda xyz, _, reference: xyz[:, 1:2] * reference / 100, ["collapses"]),
        (lambda *given: 0.99 * bradford(*given) + 0.01 * given[2], ["lifts"]),
        (
            refusing_negatives(lambda new, old: np.where(new.min(1)[:, None] < 0, old, new)),
            ["clips"],
        ),
        (refusing_negatives(lambda new, _: new - new.min(1).clip(max=0)[:, None]), ["clips"]),
        (lambda *given: abs(bradford(*given)), ["mirrors"]),
        (refusing_negatives(lambda adapted, _: abs(adapted)), ["mirrors"]),
        (refusing_negatives(lambda adapted, _: adapted.clip(1e-6)), ["clips"]),
        (refusing_negatives(lambda adapted, xyz: np.where(adapted < 0, xyz, adapted)), ["clips"]),
        (lambda *given: bradford(*given).clip(0), ["clips"]),
        (lambda *given: bradford(*given).clip(0.01), ["clips"]),
        (only_to_d50(lambda *given: bradford(*given).clip(0)), ["clips"]),
    ],
)
def test_cautions(function, kinds):
    results = catcheck.run({"f": function}, "A", reference="D50", colours="locus", output="run.h5")
    assert [(each["matrix"], each["kind"]) for each in results.cautions] == [
        ("f", k) for k in kinds
    ]
    assert catcheck.load("run.h5").to_dict()["cautions"] == results.cautions


@pytest.mark.parametrize("matrix", ["cat02", "cat16", "bradford", "new"])
def test_a_smooth_bend_is_no_clip_under_any_light(matrix):
    def bent(xyz, white, reference):
        return catcheck.adapt(xyz, tuple(white), tuple(reference), f"safe:{matrix}").XYZ.astype(
            "f4"
        )

    lights = ["planck:2000:6000:1000", "P1000", "F11", "LED-V1", "HP1"]
    assert catcheck.run(bent, lights, colours="locus", checks=["xyz", "rgb:srgb"]).cautions == []


def test_a_white_is_missed_only_at_degree_1():
    def partly(xyz, white, reference, degree):
        return xyz + degree * (scaling(xyz, white, reference) - xyz)

    assert catcheck.run(partly, "A", colours="locus", degree="0.5,1").cautions == []
    assert catcheck.run(partly, "A", colours="locus", degree=0.5).cautions == []


@pytest.fixture
def module(monkeypatch):
    """Write a user's module, which this process and its children can import."""
    monkeypatch.syspath_prepend(Path.cwd())
    yield lambda text: Path("edited.py").write_text(text)
    sys.modules.pop("edited", None)


def test_the_verdict_repeats_a_caution(module, command):
    module("def f(xyz, white, reference):\n    return xyz\n")
    text = words(command("run", "-m", "py:edited:f", "-i", "A", "--colours", "locus", "-o", "f.h5"))
    caution = "less than half"
    assert re.search(f"not shown[^.]*xyz and hpe[^.]*{caution}", text)
    assert caution in catcheck.report("f.h5", "f.html").read_text("utf-8")


# The probe has no such white, so it cannot tell the edit.
EDITED = """
import threading
LOCK = {lock}
def f(xyz, white, reference):
    assert LOCK
    return xyz * reference / white - {offset} * (abs(reference[2] - 82.5) < 0.1)
"""


def overlapping(xyz, white, reference):
    """NaN unless all large calls in this process come from one thread."""
    threads = vars(threading).setdefault("seen_by_a_test", set())
    if len(xyz) > 900:
        threads.add(threading.get_ident())
        time.sleep(0.01)
    return scaling(xyz, white, reference) * (np.nan if len(threads) > 1 else 1)


def with_colour_science(xyz, white, reference):
    return colour.adaptation.chromatic_adaptation_VonKries(xyz, white, reference, "Bradford")


@needs_process_pools
def test_workers_run_the_function_as_it_is_here(module, monkeypatch):
    monkeypatch.setattr("catcheck.study.compute.cluster.DURATIONS", (0.001, 0.001))
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with (
        LocalCluster(n_workers=1, threads_per_worker=4, **options) as group,
        Client(group) as client,
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool,
    ):
        assert catcheck.run(overlapping, **FEW, checks="xyz", scheduler=client).passed
        for scheduler in (client, pool):
            for lock, offset in ((1, 0), (1, 1), ("threading.Lock()", 0), ("threading.Lock()", 1)):
                module(EDITED.format(lock=lock, offset=offset))
                results = catcheck.run("py:edited:f", **P3, scheduler=scheduler)
                assert results.passed == (offset == 0), (scheduler, lock)
            anonymous = catcheck.run(lambda *given: bradford(*given), **P3, scheduler=scheduler)
            assert anonymous.totals[0]["failed"] == 32
        assert catcheck.run(with_colour_science, **P3, scheduler=client).totals[0]["failed"] == 32
        with monkeypatch.context() as patch:  # an installed module is not sent, but is tried
            patch.setattr("catcheck.study.compute.functions._users_modules", list)
            assert not catcheck.run("py:edited:f", **P3, scheduler=client).passed
            module(EDITED.format(lock=1, offset=0))
            with pytest.raises(catcheck.InputError, match=r"results.*worker"):
                catcheck.run("py:edited:f", **P3, scheduler=client)
        lock = threading.Lock()
        with pytest.raises(catcheck.InputError, match="cannot be sent"):
            catcheck.run(lambda *given: lock and scaling(*given), **P3, scheduler=client)


def test_a_pool_of_threads_calls_it_from_one():
    with ThreadPoolExecutor(4) as pool:
        assert catcheck.run(overlapping, **FEW, checks="xyz", scheduler=pool).passed
    del threading.seen_by_a_test
