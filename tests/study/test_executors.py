"""The same counts from every executor. Clusters bind to the loopback address only."""

import multiprocessing
import os
import socket
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from types import SimpleNamespace

import dask
import psutil
import pytest
from distributed import Client, KilledWorker, LocalCluster

import catcheck
from catcheck.study.compute import cluster, lost_workers, scheduling, tasks
from helpers import assert_same_counts
from systems import needs_process_pools

PLAN = {"matrices": "all", "illuminants": "planck:2000:7000:25", "step": 0.05}


@pytest.fixture(scope="module")
def local():
    return catcheck.run(**PLAN)


def local_cluster(workers, processes=True):
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    return LocalCluster(
        n_workers=workers, threads_per_worker=1, processes=processes, protocol="tcp", **options
    )


@pytest.mark.parametrize("kind", ["threads", pytest.param("processes", marks=needs_process_pools)])
def test_pools(local, kind):
    spawn = multiprocessing.get_context("spawn")
    with ThreadPoolExecutor(3) if kind == "threads" else ProcessPoolExecutor(2, spawn) as pool:
        assert_same_counts(catcheck.run(**PLAN, scheduler=pool), local)
        assert pool.submit(abs, -1).result() == 1


def test_dask_with_a_worker_killed_on_the_way(local, monkeypatch):
    monkeypatch.setattr(cluster, "DURATIONS", (0.02, 0.02))
    with local_cluster(2) as group, Client(group) as client:
        victims, merge = [next(iter(client.run(os.getpid).values()))], scheduling._merge

        def merge_and_kill(results, *arguments):
            merge(results, *arguments)
            if victims and 30 < results.done.sum() < 150:
                psutil.Process(victims.pop()).kill()

        monkeypatch.setattr(scheduling, "_merge", merge_and_kill)
        catcheck.run(**PLAN, scheduler=group.scheduler_address, output="dask.h5")
        assert not victims
        assert_same_counts(catcheck.load("dask.h5"), local)
        assert_same_counts(catcheck.run(step=2, scheduler=client), catcheck.run(step=2))


SMALL_PLAN = {"illuminants": "planck:2000:7000:250", "step": 2}


@pytest.fixture
def client(monkeypatch):
    """A cluster of one worker in this process, which gets a task for each light."""
    monkeypatch.setattr(tasks, "_PER_LIGHT", 0.5)
    with local_cluster(1, processes=False) as group, Client(group) as client:
        yield client


def lose_workers(monkeypatch, is_deadly):
    """Let tasks fail as Dask fails them once their workers have died. Returns those that did."""
    compute, lost = tasks.compute, []

    def compute_or_die(job, task):
        if is_deadly(task, lost):
            lost.append(task.rows[0])
            raise KilledWorker("a task", SimpleNamespace(address="a worker"), allowed_failures=3)
        return compute(job, task)

    monkeypatch.setattr(tasks, "compute", compute_or_die)
    return lost


def test_dask_outlives_the_workers_that_its_scheduler_allows_a_task(monkeypatch):
    monkeypatch.setattr(tasks, "_PER_LIGHT", 0.5)
    settings = {"distributed.scheduler.allowed-failures": 0}
    with dask.config.set(settings), local_cluster(1) as group, Client(group) as client:
        victim = client.submit(os.getpid).result()
        check_workers = cluster._check_workers

        def check_then_kill(*arguments):
            # Stopped, the worker is given the job and its tasks, and dies holding them.
            threads = check_workers(*arguments)
            psutil.Process(victim).suspend()
            threading.Thread(target=kill_once_busy).start()
            return threads

        def kill_once_busy():
            while len(group.scheduler.tasks) < 5:
                time.sleep(0.01)
            psutil.Process(victim).kill()

        monkeypatch.setattr(cluster, "_check_workers", check_then_kill)
        assert_same_counts(catcheck.run(**SMALL_PLAN, scheduler=client), catcheck.run(**SMALL_PLAN))
        assert client.submit(os.getpid, pure=False).result() != victim


def test_dask_loses_any_number_of_workers_while_it_makes_progress(client, monkeypatch):
    expected = catcheck.run(**SMALL_PLAN)
    lost = lose_workers(monkeypatch, lambda task, lost: lost.count(task.rows[0]) < 2)
    assert_same_counts(catcheck.run(**SMALL_PLAN, scheduler=client), expected)
    assert len(lost) > lost_workers.MAXIMUM_LOST_WITHOUT_PROGRESS


def test_a_task_that_kills_every_worker_ends_the_run(client, monkeypatch):
    lose_workers(monkeypatch, lambda task, _: task.rows[0] == 3)
    with pytest.raises(catcheck.ResourceError, match=r"20 workers.*died"):
        catcheck.run(**SMALL_PLAN, scheduler=client, output="run.h5")
    done = catcheck.load("run.h5").done
    assert done.any()
    assert not done[3]


def test_a_run_that_loses_its_last_worker_keeps_saying_so(client, monkeypatch):
    monkeypatch.setattr(lost_workers, "POLL_SECONDS", 0.01)
    monkeypatch.setattr(lost_workers, "FIRST_REMINDER_SECONDS", 0.02)
    check_workers, messages = cluster._check_workers, []

    def check_then_lose_the_worker(*arguments):
        threads = check_workers(*arguments)
        client.cluster.scale(0)
        while client.nthreads():
            time.sleep(0.01)
        return threads

    def start_a_worker_at_the_third(message):
        messages.append(message)
        if len(messages) == 3:
            client.cluster.scale(1)

    monkeypatch.setattr(cluster, "_check_workers", check_then_lose_the_worker)
    monkeypatch.setattr(lost_workers._log, "warning", start_a_worker_at_the_third)
    assert_same_counts(catcheck.run(**SMALL_PLAN, scheduler=client), catcheck.run(**SMALL_PLAN))
    assert "has no workers" in messages[0]
    assert all("still has no workers" in message for message in messages[1:3])


def test_workers_without_the_same_catcheck(monkeypatch):
    def forget_catcheck():
        sys.modules["catcheck.study.compute"] = None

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
        with pytest.raises(catcheck.ResourceError, match="No Dask scheduler"):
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
