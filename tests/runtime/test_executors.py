"""Calls on thread pools, process pools and Dask: the same bits, limits, stops and failures."""

import multiprocessing
import os
import pickle
import signal
import sys
import tempfile
import threading
import time
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor

import dask
import distributed
import numpy as np
import pytest
from distributed import Client, LocalCluster

import netrel
from netrel import InputError, LimitError, NetrelError, Network, pairwise, simulate
from support import grid, run_python, town

MESH = Network(grid(4, 4), p=0.8)
WIDE = Network(grid(8, 8), p=0.8)
HOPELESS = Network(grid(22, 22), p=0.5)
TOWN = Network(town(60)).with_rates(0.5, mttr=10)
WELLS = TOWN.nodes[::20]
ROWS = np.random.default_rng(0).random((500, 24))
CALLS = {
    "crude": lambda **how: simulate(MESH, method="crude", samples=10**8 + 1, rng=1, **how),
    "controls": lambda **how: simulate(MESH, method="antithetic+stepwise", rng=1, **how),
    "sweep": lambda **how: simulate(WIDE, method="sweep", rtol=0.02, rng=1, **how),
    "auto": lambda **how: simulate(Network(grid(8, 8), q=1e-4), rng=1, **how),
    "pairwise": lambda **how: pairwise(MESH, **how).to_numpy().tolist(),
    "values": lambda **how: netrel.compile(MESH).unreliability(q=ROWS, **how).tolist(),
    "split value": lambda **how: netrel.reliability(TOWN, rtol=1e-6, **how),
    "split importance": lambda **how: netrel.importance(TOWN, rtol=1e-6, **how).birnbaum.tolist(),
    "split availability": lambda **how: netrel.availability(TOWN, rtol=1e-6, **how),
    "split nodes": lambda **how: netrel.per_node(TOWN, WELLS, rtol=0.1, **how).to_numpy().tolist(),
    "split service": lambda **how: figures_of(netrel.service(TOWN, WELLS[:1], **how)),
    "gradients": lambda **how: netrel.compile(MESH).gradient(ROWS, **how).tolist(),
}
# From Python 3.12 on, any fork of a process with threads draws this.
pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")


def figures_of(study):
    columns = study.nodes.unavailability, study.nodes.error, study.components.birnbaum
    return study.saifi, *(column.tolist() for column in columns)


@pytest.fixture(autouse=True)
def _small_tasks(monkeypatch):
    monkeypatch.setattr("netrel._compiled.model._WORK_PER_TASK", 1)
    monkeypatch.setattr("netrel._sampling.run._CHUNKS_PER_TASK", 2)


def local_cluster(**options):
    options |= {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    options["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0", "dashboard": False}
    return LocalCluster(threads_per_worker=1, **options)


@pytest.fixture(scope="module")
def client():
    with local_cluster(n_workers=2, memory_limit="1GiB") as cluster, Client(cluster) as connection:
        yield connection


@pytest.fixture(scope="module", params=["threads", "fork", "spawn", "dask"])
def executor(request):
    if request.param == "dask":
        yield request.getfixturevalue("client")
    elif request.param == "threads":
        with ThreadPoolExecutor(3) as pool:
            yield pool
    elif request.param in multiprocessing.get_all_start_methods():
        with ProcessPoolExecutor(2, multiprocessing.get_context(request.param)) as pool:
            yield pool
    else:
        pytest.skip(f"this system cannot {request.param}")


@pytest.mark.parametrize("name", CALLS)
def test_the_bits_are_those_of_a_local_run(executor, name):
    assert CALLS[name](executor=executor) == CALLS[name]()


def test_limits_hold_on_an_executor(executor):
    with pytest.raises(LimitError, match=r"timeout of 0\.1 s"):
        pairwise(HOPELESS, rtol=0, timeout=0.1, executor=executor)
    with pytest.raises(LimitError, match="max_memory"):
        pairwise(HOPELESS, rtol=0, max_memory=1 << 20, executor=executor)
    for timeout in 0, 0.1:
        with pytest.warns(RuntimeWarning, match="timeout"):
            estimate = simulate(MESH, method="lazy", rtol=1e-9, timeout=timeout, executor=executor)
        assert (estimate.converged, estimate.samples > 0) == (False, True)


def slow_call(executor):
    """Each of its tasks takes minutes, but little memory."""
    strip, pairs = Network(grid(12, 1000), p=0.9), [((row, 0), (0, 999)) for row in range(12)]
    pairwise(strip, pairs, rtol=0, executor=executor, timeout=60)


def test_tasks_stop_when_their_call_is_interrupted(executor, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    timer = threading.Timer(1.5, signal.raise_signal, [signal.SIGINT])
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            slow_call(executor)
    finally:
        signal.signal(signal.SIGINT, handler)
    # A worker is free again, and the stop file goes once the last task has stopped.
    assert executor.submit(abs, -1).result(10) == 1
    deadline = time.monotonic() + 20
    while any(tmp_path.glob("netrel-*")) and time.monotonic() < deadline:
        time.sleep(0.1)
    assert not list(tmp_path.glob("netrel-*"))


def test_waiting_in_very_short_spells_does_not_spoil_a_dask_client(client, monkeypatch):
    monkeypatch.setattr("netrel._runtime.executors._SECONDS_PER_WAIT", 0.001)
    network = Network(grid(7, 7), p=0.8)
    assert pairwise(network, executor=client) == pairwise(network)


def test_a_task_keeps_within_its_dask_workers_memory(client):
    workers = client.run(os.getpid)
    # A task gets half of what is left of its worker's 1 GiB, and the worker must survive it.
    with pytest.raises(LimitError, match=r"more than [1-4]\d\d MiB"):
        pairwise(HOPELESS, [((0, 0), (21, 21))], rtol=0, executor=client)
    assert client.run(os.getpid) == workers


@pytest.mark.filterwarnings("ignore::ResourceWarning")
@pytest.mark.parametrize("mishap", ["cancel", "scheduler", "client"])
def test_a_cluster_that_fails_midway_is_a_clear_error(mishap):
    # Closing the cluster waits this long for a scheduler that is gone.
    brief = dask.config.set({"distributed.comm.timeouts.connect": "3s"})
    cluster = local_cluster(n_workers=1, processes=False, protocol="tcp://")
    with brief, cluster, Client(cluster) as own:
        happen = {
            "cancel": lambda: own.cancel([distributed.Future(key, own) for key in own.futures]),
            "scheduler": lambda: cluster.sync(cluster.scheduler.close),
            "client": own.close,
        }
        timer = threading.Timer(1.5, happen[mishap])
        timer.start()
        with pytest.raises(NetrelError, match=r"cancelled|has failed|lost a worker"):
            slow_call(own)
        timer.join()


def test_a_pool_that_is_shut_down_is_a_clear_error():
    with ThreadPoolExecutor(1) as pool:
        pool.shutdown()
        with pytest.raises(NetrelError, match=r"has failed.*shutdown"):
            pairwise(MESH, executor=pool)


class RecordingExecutor(Executor):
    """Pickles as a process pool does, and runs a task only when its result is asked for."""

    _max_workers = 3

    def __init__(self):
        self.messages, self.in_flight, self.most_in_flight = [], 0, 0

    def submit(self, function, *arguments):
        message, future = pickle.dumps((function, arguments)), Future()
        self.messages.append(message)
        self.in_flight += 1
        self.most_in_flight = max(self.most_in_flight, self.in_flight)

        def result(timeout=None):
            self.in_flight -= 1
            function, arguments = pickle.loads(message)
            return function(*arguments)

        future.result = result
        return future


@pytest.mark.parametrize("name", ["crude", "sweep", "pairwise", "values"])
def test_few_tasks_are_in_flight_and_each_worker_is_sent_the_network_once(name):
    recorder = RecordingExecutor()
    assert CALLS[name](executor=recorder) == CALLS[name]()
    assert len(recorder.messages) > 10
    # There are three workers, and at most two tasks for each.
    assert 3 <= recorder.most_in_flight <= 6
    assert 1 <= sum(b"Network" in message for message in recorder.messages) <= 3


def test_a_worker_that_lacks_the_network_asks_for_it():
    class Forgetful(RecordingExecutor):
        def submit(self, *arguments):
            if len(self.messages) == 10:
                netrel._runtime.worker._kept.clear()
            return super().submit(*arguments)

    recorder = Forgetful()
    assert CALLS["pairwise"](executor=recorder) == CALLS["pairwise"]()
    # It went with the first task of each of the three workers, and once more when it was missed.
    assert sum(b"Network" in message for message in recorder.messages) == 4


@pytest.mark.parametrize("name", ["crude", "gradients"])
def test_a_dask_worker_that_dies_changes_nothing(client, name, monkeypatch):
    monkeypatch.setattr("netrel._runtime.budget._SECONDS_BETWEEN_REPORTS", 0)
    client.wait_for_workers(2, timeout=60)
    victims = list(client.run(os.getpid).values())[:1]

    def kill_midway(share):
        if victims and 0.2 < share < 0.7:
            os.kill(victims.pop(), 9)

    assert CALLS[name](executor=client, progress=kill_midway) == CALLS[name]()
    assert not victims


class Fatal:
    """A label that ends the worker that unpickles it."""

    def __reduce__(self):
        return os._exit, (1,)


def test_a_broken_pool_is_a_clear_error_then_and_later():
    with ProcessPoolExecutor(1) as pool:
        for network in Network([(Fatal(), 1, 0.5)]), MESH:
            with pytest.raises(NetrelError, match="lost a worker"):
                pairwise(network, executor=pool)


def test_a_network_that_does_not_pickle_is_a_clear_error():
    with pytest.raises(InputError, match="pickle"):
        pairwise(Network([(lambda: 0, 1, 0.5)]), executor=RecordingExecutor())


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
def test_forking_after_parallel_work():
    code = f"""
import os, netrel, numpy
network = netrel.Network({grid(8, 8)}, p=0.8)
def work():
    return (
        netrel.simulate(network, method="crude", samples=10**6, rng=1, threads=2),
        netrel.compile(network, threads=2).reliability(numpy.full((64, 112), 0.5), threads=2)[0],
    )
before = work()
if not os.fork():
    os._exit(7 if work() == before else 1)
print(os.waitstatus_to_exitcode(os.wait()[1]))
"""
    assert run_python("-c", code).stdout == "7\n"
