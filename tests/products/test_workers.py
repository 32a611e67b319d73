import pickle
import threading
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from scipy.sparse.linalg import LinearOperator

import hodlr
from hodlr._products import workers
from tests.products.operators import A, Traced

OPTIONS = dict(rtol=1e-6, rng=0)


class Processes(ProcessPoolExecutor):
    """Counts the tasks that carry the matrix."""

    def __init__(self):
        super().__init__(2, get_context("spawn"))
        self.heavy = 0

    def submit(self, task):
        self.heavy += len(pickle.dumps(task)) > A.nbytes
        return super().submit(task)


def agrees(H, tmp_path):
    alone = hodlr.approximate(Traced(tmp_path), **OPTIONS)
    return np.array_equal(H.toarray(), alone.toarray()) and H.report == alone.report


def loads(folder):
    """The process of each unpickling."""
    return [path.name.split("-")[1] for path in folder.glob("loaded-*")]


def test_threads_work_at_once_on_the_operator_itself(tmp_path):
    barrier, traced = threading.Barrier(4, timeout=60), Traced(tmp_path)
    waiting = iter([barrier.wait] * 4)

    def adjoint(x):
        next(waiting, int)()
        return traced.rmatvec(x)

    with ThreadPoolExecutor(4) as pool:
        H = hodlr.approximate(
            LinearOperator(A.shape, traced.matvec, adjoint, dtype=float), **OPTIONS, executor=pool
        )
    assert agrees(H, tmp_path)
    assert loads(tmp_path) == []
    assert 2 < H.report.rounds < H.report.products / 4


def test_each_process_loads_the_operator_once(tmp_path):
    with Processes() as pool:
        assert agrees(hodlr.approximate(Traced(tmp_path), **OPTIONS, executor=pool), tmp_path)
    assert 1 <= len(loads(tmp_path)) == len(set(loads(tmp_path)))
    assert pool.heavy == 0


def test_workers_that_cannot_read_the_file_are_sent_the_operator(tmp_path, monkeypatch):
    store = workers.Workers._store

    def unreadable(self):
        self.stored = store(self)._replace(digest=b"")
        return self.stored

    monkeypatch.setattr(workers.Workers, "_store", unreadable)
    with Processes() as pool:
        H = hodlr.approximate(Traced(tmp_path), **OPTIONS, executor=pool)
    assert agrees(H, tmp_path)
    assert 1 <= pool.heavy < H.report.products / 4


def test_a_pool_that_loses_a_process_resumes_from_its_checkpoint(tmp_path):
    deadly, options = Traced(tmp_path, deadly=True), dict(OPTIONS, checkpoint=tmp_path / "products")
    with Processes() as pool, pytest.raises(BrokenExecutor):
        hodlr.approximate(deadly, **options, executor=pool)
    assert (tmp_path / "products").stat().st_size > 10 * 2 * A[0].nbytes
    with Processes() as pool:
        assert agrees(hodlr.approximate(deadly, **options, executor=pool), tmp_path)


def test_an_operator_that_cannot_be_sent_is_named(tmp_path):
    traced = Traced(tmp_path)
    traced.lock = threading.Lock()
    with Processes() as pool, pytest.raises(TypeError, match="cannot be sent"):
        hodlr.approximate(traced, **OPTIONS, executor=pool)


def test_a_dask_cluster_that_loses_a_worker(tmp_path):
    distributed = pytest.importorskip("distributed")
    local = dict(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        worker_dashboard_address="127.0.0.1:0",
    )
    with (
        distributed.LocalCluster(
            **local,
            local_directory=tmp_path,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        options = dict(OPTIONS, executor=client.get_executor(), checkpoint=tmp_path / "products")
        H = hodlr.approximate(Traced(tmp_path, deadly=True), **options)
    assert (tmp_path / "killed").exists()
    assert agrees(H, tmp_path)
    assert len(loads(tmp_path)) == len(set(loads(tmp_path)))
