import pickle
import sys
import tempfile
import threading
import time
from concurrent.futures import (
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
)
from multiprocessing import get_context

import numpy as np
import pytest
from scipy.sparse.linalg import LinearOperator

import hodlr
from hodlr.extension.products import workers
from tests.extension.products.operators import (
    A,
    FailsOnce,
    Traced,
    by_column,
    opened,
    records,
    sketch,
)
from tests.helpers import relative

OPTIONS = dict(rtol=1e-6, rng=0)


class Processes(ProcessPoolExecutor):
    """Counts the tasks, and those that carry the matrix."""

    def __init__(self, size=2, start="fork", **options):
        super().__init__(size, get_context(start), **options)
        self.tasks = self.heavy = 0

    def submit(self, task, *args):
        self.tasks += 1
        self.heavy += len(pickle.dumps(task)) > A.nbytes
        return super().submit(task, *args)


class Inline(Executor):
    """Runs a task as it is submitted."""

    def submit(self, task):
        future = Future()
        try:
            future.set_result(task())
        except Exception as error:
            future.set_exception(error)
        return future


class Remote(Executor):
    """One worker that shares no memory with the caller, and answers once tasks stop coming."""

    def __init__(self, monkeypatch, forgets=False):
        self.patch, self.forgets, self.thread = monkeypatch, forgets, ThreadPoolExecutor(1)
        self.tasks, self.heavy = [], 0
        monkeypatch.setattr(workers, "_loaded", {})

    def submit(self, task):
        if not self.tasks:
            self.thread.submit(time.sleep, 0.05)
        self.tasks.append(pickle.dumps(task))
        self.heavy += len(self.tasks[-1]) > A.nbytes
        return self.thread.submit(self.work, self.tasks[-1])

    def work(self, task):
        if self.forgets:
            workers._loaded.clear()
        with self.patch.context() as patch:
            patch.setattr(workers, "_offered", {})
            return pickle.loads(task)()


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


def test_each_process_loads_the_operator_once_and_no_file_is_written(tmp_path, monkeypatch):
    (temporary := tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    files = []
    with Processes() as pool:
        options = dict(OPTIONS, executor=pool, callback=lambda _: files.extend(temporary.iterdir()))
        H = hodlr.approximate(Traced(tmp_path), **options)
    assert agrees(H, tmp_path)
    assert 1 <= len(loads(tmp_path)) == len(set(loads(tmp_path)))
    assert 1 <= pool.heavy < H.report.products / 4
    assert files == []


def test_a_worker_is_sent_one_copy_and_no_task_is_like_another(tmp_path, monkeypatch):
    remote = Remote(monkeypatch)
    X, Y = sketch(Traced(tmp_path), executor=remote)
    assert relative(Y, A @ X) < 1e-14
    assert remote.heavy == 1
    assert len(set(remote.tasks)) == len(remote.tasks) <= 2 * 8


def test_workers_that_last_for_one_task_finish_too(tmp_path, monkeypatch):
    X, Y = sketch(Traced(tmp_path), executor=Remote(monkeypatch, forgets=True))
    assert relative(Y, A @ X) < 1e-14


def held():
    return len(workers._loaded)


def test_two_calls_share_a_pool_and_older_operators_are_forgotten(tmp_path):
    with Processes(1) as pool:
        with opened(Traced(tmp_path), None, pool) as one, opened(2 * A, None, pool) as two:
            for source, factor in [(one, 1), (two, 2)] * 3:
                ((X, Y),) = source.multiply(source.gaussians(False, b"", range(2), None))
                assert relative(Y, factor * A @ X) < 1e-14
        assert (pool.heavy, len(loads(tmp_path))) == (2, 1)
        sketch(A, executor=pool)
        assert pool.submit(held).result() == 2
    assert workers._offered == {}


@pytest.fixture
def main(monkeypatch):
    """Runs code as the main program, and returns its globals."""
    module = type(sys)("__main__")
    monkeypatch.setitem(sys.modules, "__main__", module)

    def run(code):
        exec(code, vars(module))
        return module

    return run


SCALED = """
factor = 1
def start():
    global factor
    factor = 3
def product(x):
    return factor * x
"""


@pytest.mark.parametrize("name", ["product", "lambda x: product(x)"])
def test_functions_see_the_state_of_their_worker_in_every_call(main, name):
    module = main(f"{SCALED}chosen = {name}")
    with Processes(initializer=module.start) as pool:
        for _ in range(2):
            X, Y = sketch(by_column(module.chosen), executor=pool)
            assert np.array_equal(Y, 3 * X)


def test_an_executor_that_sends_functions_by_value_keeps_its_custom(main):
    module = main(SCALED)
    by_value = type("Executor", (Processes,), {"__module__": "distributed.cfexecutor"})
    with by_value(initializer=module.start) as pool:
        X, Y = sketch(by_column(module.product), executor=pool)
        assert np.array_equal(Y, X)
        main("import threading; factor = threading.Lock()")  # which leaves only the name
        X, Y = sketch(by_column(module.product), executor=pool)
        assert np.array_equal(Y, 3 * X)


@pytest.mark.parametrize("early", ["", "def product(x): return factor * x"])
@pytest.mark.parametrize("cloudpickle", [True, False])
def test_names_that_workers_lack_are_sent_along_or_named(main, monkeypatch, early, cloudpickle):
    main(early)
    with Processes() as pool:
        pool.submit(held).result()
        operator = by_column(main(SCALED).product)
        if cloudpickle:
            X, Y = sketch(operator, executor=pool)
            assert np.array_equal(Y, X) and workers._offered == {}
        else:
            monkeypatch.setitem(sys.modules, "cloudpickle", None)
            with pytest.raises((NameError, TypeError), match=r"'factor' is not|cannot load A"):
                sketch(operator, executor=pool)


def test_a_lambda_without_cloudpickle_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "cloudpickle", None)
    with Processes(1, "spawn") as pool, pytest.raises(TypeError, match=r"cannot be sent.*lambda"):
        sketch(by_column(lambda x: x), executor=pool)


def misspelt(x):
    raise NameError("name 'solver' is not defined")


@pytest.mark.parametrize("kind", [Processes, Inline])
def test_errors_come_back_as_they_are(kind):
    with kind() as pool:
        with pytest.raises(NameError, match="solver"):
            sketch(by_column(misspelt), executor=pool)
        lacking = 2 * LinearOperator(A.shape, A.dot, dtype=float)
        with pytest.raises(TypeError, match="no adjoint"):
            sketch(lacking, executor=pool, adjoint=True)


def test_threads_are_not_retried_and_products_are_stored_between_submissions(tmp_path):
    path, stored = tmp_path / "products", []

    def product(x):
        stored.append(records(path))
        return x if len(stored) < 4 else misspelt(x)

    with pytest.raises(NameError):
        sketch(by_column(product), path, Inline())
    assert stored == [0, 1, 2, 3]


def test_an_error_does_not_wait_for_a_product_that_hangs(tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "GRACE", 0.5)
    path, turns = tmp_path / "products", iter(range(8))
    together, released = threading.Barrier(8, timeout=30), threading.Event()
    sizes, ended = [], []

    def product(x):
        turn = next(turns)
        together.wait()
        if turn == 0:
            ended.append(released.wait(20))
        elif turn == 1:
            raise RuntimeError("solver diverged")
        time.sleep(0.05)
        return x

    with ThreadPoolExecutor(8) as pool:
        with pytest.raises(RuntimeError, match="diverged"):
            sketch(by_column(product), path, pool, announce=lambda: sizes.append(records(path)))
        assert ended == []
        released.set()
    assert sizes == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize(
    ("error", "name", "waits"),
    [(OSError, "products", True), (OSError, None, False), (KeyboardInterrupt, "products", False)],
)
def test_an_error_waits_as_long_as_products_take_if_they_can_be_stored(
    tmp_path, monkeypatch, error, name, waits
):
    patience, started = [], []
    monkeypatch.setattr(workers, "as_completed", lambda _, seconds: patience.append(seconds) or [])
    delays = iter([0.05, 0, *[0.02] * 38])

    def product(x):
        started.append(x)
        time.sleep(next(delays))
        return x

    def interrupt():
        if next(turns):
            raise error

    turns = iter(range(40))
    with ThreadPoolExecutor(1) as pool, pytest.raises(error):
        sketch(by_column(product), name and tmp_path / name, pool, columns=40, announce=interrupt)
    (seconds,) = patience
    assert workers.GRACE + 0.05 <= seconds < 60 if waits else seconds == 0
    assert len(started) < 40  # the others were cancelled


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
    with Processes(1, "spawn") as pool, pytest.raises(TypeError, match="cannot be sent"):
        hodlr.approximate(traced, **OPTIONS, executor=pool)


def test_on_a_forked_pool_it_works_in_every_call():
    lock, factor, here = threading.Lock(), [1], []

    def product(x):
        with lock:
            here.append(None)
            return factor[0] * (A + A.T) @ x

    how, operator = dict(OPTIONS, hermitian=True), LinearOperator(A.shape, product, dtype=float)
    with Processes() as pool:
        first = hodlr.approximate(operator, **how, executor=pool)
        assert not here
        factor[0] = 2
        with pytest.warns(RuntimeWarning, match="made in this process") as caught:
            second = hodlr.approximate(operator, **how, executor=pool)
    assert (len(caught), caught[0].filename) == (1, __file__)
    assert max(relative(first, A + A.T), relative(second, 2 * (A + A.T))) < 1.1e-6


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
        # Dask never marks a future as running. One that is running must still reach the checkpoint.
        (other := tmp_path / "other").mkdir()
        with pytest.raises(ZeroDivisionError):
            sketch(FailsOnce(other), other / "saved", client.get_executor(), columns=2)
    assert records(other / "saved") == 1
    assert (tmp_path / "killed").exists()
    assert agrees(H, tmp_path)
    assert len(loads(tmp_path)) == len(set(loads(tmp_path)))
