"""The same counts from every executor. Clusters bind to the loopback address only."""

import multiprocessing
import os
import signal
import socket
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from distributed import Client, LocalCluster

import catcheck
from catcheck.study import cluster, sweep
from helpers import assert_same_counts

PLAN = {"matrices": "all", "illuminants": "planck:2000:7000:25", "step": 0.05}


@pytest.fixture(scope="module")
def local():
    return catcheck.run(**PLAN)


def local_cluster(workers):
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    return LocalCluster(n_workers=workers, threads_per_worker=1, **options)


def test_pools(local):
    spawn = multiprocessing.get_context("spawn")
    for pool in (ThreadPoolExecutor(3), ProcessPoolExecutor(2, spawn)):
        with pool:
            assert_same_counts(catcheck.run(**PLAN, scheduler=pool), local)
            assert pool.submit(abs, -1).result() == 1


def test_dask_with_a_worker_killed_on_the_way(local, monkeypatch):
    monkeypatch.setattr(cluster, "DURATIONS", (0.02, 0.02))
    with local_cluster(2) as group, Client(group) as client:
        victims, merge = [next(iter(client.run(os.getpid).values()))], sweep._merge

        def merge_and_kill(results, *arguments):
            merge(results, *arguments)
            if victims and 30 < results.done.sum() < 150:
                os.kill(victims.pop(), signal.SIGKILL)

        monkeypatch.setattr(sweep, "_merge", merge_and_kill)
        catcheck.run(**PLAN, scheduler=group.scheduler_address, output="dask.h5")
        assert not victims
        assert_same_counts(catcheck.load("dask.h5"), local)
        assert_same_counts(catcheck.run(step=2, scheduler=client), catcheck.run(step=2))


def test_workers_without_the_same_catcheck(monkeypatch):
    def forget_catcheck():
        sys.modules["catcheck.study"] = None

    with local_cluster(1) as group, Client(group) as client:
        with monkeypatch.context() as patch:
            patch.setattr(cluster, "fingerprint", lambda: "0.0.1")
            with pytest.raises(catcheck.ResourceError, match=r"but this is 0\.0\.1"):
                catcheck.run(scheduler=client, output="run.h5")
        client.run(forget_catcheck)
        with pytest.raises(catcheck.ResourceError, match="cannot import catcheck"):
            catcheck.run(scheduler=client, output="run.h5")
    assert not os.listdir()


def test_an_unreachable_scheduler(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # and never listen
        with pytest.raises(catcheck.ResourceError, match="No Dask scheduler answers"):
            catcheck.run(scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}", output="run.h5")
    assert not os.listdir()


def test_a_missing_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(catcheck.ResourceError, match=r"\[dask\]"):
        catcheck.run(scheduler="tcp://127.0.0.1:1")


@pytest.mark.parametrize("scheduler", ["", "smoke://127.0.0.1:1", 8786])
def test_no_scheduler_at_all(scheduler):
    with pytest.raises(catcheck.InputError, match="scheduler"):
        catcheck.run(scheduler=scheduler)
