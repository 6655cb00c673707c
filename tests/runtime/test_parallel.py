"""The same estimates wherever and however the work is run."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import joblib
import pytest
from support import estimates, python
from threadpoolctl import threadpool_limits

import nx_tropical as nxt
from nx_tropical._runtime import parallel


def everything(seed=0, n_jobs=None):
    G, run = nxt.datasets.simulated_society(24, seed=0), {"seed": seed, "n_jobs": n_jobs}
    restarted = nxt.tropical_trifactorize(G, n_init=3, **run)
    return (
        estimates(nxt.predict_edges(G, nxt.tropical_ensemble(G, n_members=12, **run), **run)),
        estimates(nxt.predict_edges(G, restarted, **run)),
        nxt.evaluate(G, ["triFastSTMF-calibrated"], repeats=2, **run)["triFastSTMF-calibrated"].mae,
    )


@cache
def serial(seed=0):
    return everything(seed, n_jobs=1)


def test_any_n_jobs_and_processes():
    assert everything(n_jobs=3) == serial() != serial(1)
    with joblib.parallel_config(backend="loky", n_jobs=2):
        assert everything() == serial()


def test_any_n_jobs_for_many_pairs_and_for_a_series():
    G = nxt.datasets.simulated_society(100, seed=0)
    waves = [nxt.datasets.simulated_society(20, seed=seed) for seed in range(3)]
    first, second = (
        (
            estimates(nxt.predict_edges(G, seed=0, n_jobs=n_jobs)),
            estimates(nxt.predict_series(waves, times=[3], seed=0, n_jobs=n_jobs)[3]),
        )
        for n_jobs in (1, 2)
    )
    assert first == second


def test_every_core_is_used_unless_joblib_is_told_otherwise(monkeypatch):
    def threads():
        return {*parallel.run(lambda *_: threading.get_ident(), None, range(4), None)}

    monkeypatch.setattr("joblib._parallel_backends.cpu_count", lambda: 2)
    assert threading.get_ident() not in threads()
    with joblib.parallel_config(n_jobs=1):
        assert threads() == {threading.get_ident()}


def test_calls_from_several_threads():
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(everything, [0, 1, 0], [2, 2, 1])) == [serial(), serial(1), serial()]


@pytest.mark.skipif(sys.platform != "linux", reason="fork is safe on Linux only")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_calls_from_forked_processes():
    expected = everything(n_jobs=2)
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.starmap_async(everything, [(0, 2)] * 2).get(120) == [expected] * 2


def test_any_hash_seed():
    script = """
import networkx as nx, nx_tropical as nxt
G = nx.les_miserables_graph()
parts = nxt.four_partition(G, map(set, nxt.four_partition(G, seed=0).sets))
ensemble = nxt.tropical_ensemble(G, n_members=4, seed=0)
for result in (nxt.tropical_trifactorize(G, parts, seed=0), ensemble):
    print(list(nxt.predict_edges(G, result).edges(data=True)))
"""
    first, second = (python("-c", script, PYTHONHASHSEED=seed).stdout for seed in "12")
    assert "weight_low" in first and first == second


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGINT")
def test_ctrl_c_ends_a_fit_and_its_threads():
    script = """
import signal, threading, nx_tropical as nxt
signal.signal(signal.SIGINT, signal.default_int_handler)
R = nxt.datasets.synthetic_matrix((900, 900), seed=0)
nxt.factorization.tri_fast_stmf(R[:9, :9], (2, 2))
try:
    print(flush=True)
    nxt.factorization.tri_fast_stmf(R, (9, 9), tol=0, max_iter=10**6, n_init=2, n_jobs=2)
except KeyboardInterrupt:
    for thread in threading.enumerate():
        if "worker" in thread.name:
            thread.join()
    print("stopped")
"""
    with subprocess.Popen(
        [sys.executable, "-c", script], stdout=subprocess.PIPE, text=True
    ) as child:
        try:
            child.stdout.readline()
            time.sleep(1)
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=60)[0] == "stopped\n"
        finally:
            child.kill()


def test_progress_is_silent_unless_asked_for(society, capsys):
    for progress in (None, True):
        nxt.tropical_ensemble(society, n_members=4, progress=progress)
        assert ("Fitting" in capsys.readouterr().err) == bool(progress)


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with (
        distributed.LocalCluster(n_workers=2, **options) as cluster,
        cluster.get_client() as client,
    ):
        yield client


def test_dask_gives_the_same_and_gets_the_edges_once(client, society, monkeypatch):
    expected, sent, scatter = serial(), [], client.scatter
    with joblib.parallel_config(backend="dask"):
        assert everything() == expected
        monkeypatch.setattr(client, "scatter", lambda *a, **k: sent.append(k) or scatter(*a, **k))
        before = _executed(client)
        nxt.tropical_ensemble(society, absent="unknown", seed=0)
    assert [options["broadcast"] for options in sent] == [True]
    assert all(count > before[worker] for worker, count in _executed(client).items())


def _executed(client):
    """How many tasks each worker has run."""
    return client.run(lambda dask_worker: dask_worker.state.executed_count)


def test_dask_gives_the_same_when_a_worker_is_killed_midway(client):
    G = nxt.datasets.simulated_society(120, seed=0)
    expected = estimates(nxt.predict_edges(G, seed=0))
    victim, killed, over = next(iter(client.nthreads())), threading.Event(), threading.Event()
    pid, executed = client.run(os.getpid)[victim], _executed(client)[victim]

    def kill_once_busy():
        while not over.wait(0.01):
            if _executed(client)[victim] > executed and client.processing()[victim]:
                os.kill(pid, signal.SIGKILL)
                return killed.set()

    threading.Thread(target=kill_once_busy).start()
    try:
        with joblib.parallel_config(backend="dask"):
            assert estimates(nxt.predict_edges(G, seed=0)) == expected
    finally:
        over.set()
    assert killed.is_set()


def test_short_tasks_get_one_thread_unless_more_are_asked_for():
    assert parallel.Work().for_short_tasks().n_jobs == 1
    assert parallel.Work(3).for_short_tasks().n_jobs == 3
    for settings in ({"n_jobs": 2}, {"backend": "threading"}):
        with joblib.parallel_config(**settings):
            assert parallel.Work().for_short_tasks().n_jobs is None


def test_dask_with_a_single_thread(society):
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 1, "threads_per_worker": 1, "dashboard_address": None}
    expected = estimates(nxt.predict_edges(society, seed=0))
    with distributed.Client(processes=False, **options), joblib.parallel_config(backend="dask"):
        assert estimates(nxt.predict_edges(society, seed=0)) == expected


def test_blas_has_one_thread_beside_ours_and_gets_its_own_back():
    def threads(*_):
        return {each.num_threads for each in parallel._blas_libraries()}

    if not threads():
        pytest.skip("this BLAS does not say how many threads it has")
    with threadpool_limits(2, "blas"):
        assert parallel.run(threads, None, range(2), n_jobs=2) == [{1}, {1}]
        assert threads() == {2}
