"""The pool of solver processes."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from hescore import Plant
from hescore.dispatch import solver_pool as solving
from hescore.dispatch.offline import SolveError, SolveStatus, solve_offline
from hescore.dispatch.solver_pool import SolverPool
from hescore.support.cache import ResultCache
from tests.dispatching import problem_for

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")


class Cancelled(Exception):
    pass


def problem_at(bid_mw):
    """Scores 8 / bid."""
    return problem_for(Plant(), 120.0, bid_mw * np.array([1.0, -1.0] * 15), 0.5)


@pytest.fixture(scope="module")
def pool():
    with closing(SolverPool(None, workers=1, queued=2)) as pool:
        yield pool


@pytest.fixture
def worker(pool):
    """The pool's process, started and idle."""
    pool.solve(problem_at(8))
    return pool._workers[0]._process


def once_busy(pool, action):
    """A ``waiting`` that acts once the problem is with the worker."""
    return lambda: action() if pool._workers[0].busy else None


def cancel():
    raise Cancelled


def test_threads_share_a_worker_that_ignores_ctrl_c(pool, worker):
    os.kill(worker.pid, signal.SIGINT)
    with ThreadPoolExecutor(3) as threads:
        results = list(threads.map(pool.solve, map(problem_at, [10, 16, 20])))
    assert [result.score for result in results] == pytest.approx([0.8, 0.5, 0.4])
    assert worker.is_alive()


def test_a_workers_error_reaches_the_caller(pool, worker):
    with pytest.raises(SolveError, match="more time"):
        pool.solve(problem_at(10), 1e-9)
    assert worker.is_alive()


def test_a_short_abandoned_solve_keeps_its_worker_and_its_answer(pool, worker, monkeypatch):
    monkeypatch.setattr(solving, "_ABANDONED_S", 60)
    os.kill(worker.pid, signal.SIGSTOP)
    with pytest.raises(Cancelled):
        pool.solve(problem_at(10), waiting=once_busy(pool, cancel))
    os.kill(worker.pid, signal.SIGCONT)
    assert pool.solve(problem_at(16)).score == pytest.approx(0.5)
    assert worker.is_alive()


def test_a_full_queue_refuses(pool, worker):
    os.kill(worker.pid, signal.SIGSTOP)
    admitted = [threading.Event() for _ in range(3)]
    with ThreadPoolExecutor(3) as threads:
        futures = [threads.submit(pool.solve, problem_at(10), waiting=e.set) for e in admitted]
        try:
            assert all(event.wait(30) for event in admitted)
            with pytest.raises(SolveError, match="too many"):
                pool.solve(problem_at(10))
        finally:
            os.kill(worker.pid, signal.SIGCONT)
    assert [future.result().score for future in futures] == pytest.approx([0.8] * 3)


def test_a_long_abandoned_solve_gives_way(pool, worker, monkeypatch):
    monkeypatch.setattr(solving, "_ABANDONED_S", 0.1)
    os.kill(worker.pid, signal.SIGSTOP)
    with pytest.raises(Cancelled):
        pool.solve(problem_at(10), waiting=once_busy(pool, cancel))
    assert pool.solve(problem_at(16)).score == pytest.approx(0.5)
    assert not worker.is_alive()


def test_a_killed_worker_is_reported_and_replaced(pool, worker):
    os.kill(worker.pid, signal.SIGSTOP)
    with pytest.raises(SolveError, match="stopped unexpectedly"):
        pool.solve(problem_at(10), waiting=once_busy(pool, worker.kill))
    assert pool.solve(problem_at(16)).score == pytest.approx(0.5)


def test_an_overrun_is_stopped(pool, worker, monkeypatch):
    os.kill(worker.pid, signal.SIGSTOP)
    with monkeypatch.context() as patch:
        patch.setattr(solving, "_OVERRUN_S", 0)
        with pytest.raises(SolveError, match="overran"):
            pool.solve(problem_at(10), 0.1)
    assert not worker.is_alive()
    assert pool.solve(problem_at(16)).score == pytest.approx(0.5)


def test_workers_start_lazily_and_closing_ends_them():
    before = set(multiprocessing.active_children())
    pool, seen = SolverPool(None), set()
    assert set(multiprocessing.active_children()) == before

    def close_once_started():
        seen.update(set(multiprocessing.active_children()) - before)
        if seen:
            pool.close()

    with pytest.raises(SolveError, match="shut down"):
        pool.solve(problem_at(10), waiting=close_once_started)
    assert [process.is_alive() for process in seen] == [False]
    with pytest.raises(SolveError, match="shut down"):
        pool.solve(problem_at(10))


def test_a_busy_worker_dies_with_its_killed_parent():
    code = """
import os, numpy as np
from hescore import Plant
from hescore.dispatch.solver_pool import SolverPool
from tests.dispatching import problem_for
pool = SolverPool(None)
target = np.random.default_rng(0).uniform(-8, 0, 3600)
waiting = lambda: pool._workers[-1].busy and os.kill(os.getpid(), 9)
pool.solve(problem_for(Plant(0, 0, 5, 0.1), 1.0, target, 0.5), 120, waiting=waiting)
"""
    # The worker inherits the output pipe, which therefore ends only when the worker has gone.
    parent = subprocess.run([sys.executable, "-c", code], capture_output=True, timeout=60)
    assert parent.returncode == -signal.SIGKILL, parent.stderr


@pytest.fixture
def answers(monkeypatch):
    """Results that stand-in workers hand out, in order."""
    results = []
    monkeypatch.setattr(solving._Worker, "submit", lambda *_: None)
    monkeypatch.setattr(solving._Worker, "answer", lambda *_: results.pop(0))
    return results


def test_only_final_results_are_cached(tmp_path, answers):
    problem = problem_at(10)
    final = replace(solve_offline(problem), gap=1e-6, method="milp")
    answers += [replace(final, outcome=SolveStatus.time_limit), final]
    pool = SolverPool(ResultCache(tmp_path))
    assert pool.solve(problem).outcome is SolveStatus.time_limit
    assert pool.solve(problem) is final

    recalled = SolverPool(ResultCache(tmp_path)).solve(problem_at(10), 5)
    assert (recalled.gap, recalled.outcome, recalled.method) == (1e-6, SolveStatus.optimal, "milp")
    assert recalled.to_frame().equals(final.to_frame())


def test_the_key_holds_every_field_and_sample():
    problem = problem_for(Plant(), 2.0, np.ones(1800), 0.5)
    changed = np.ones(1800)
    changed[900] += 1e-12
    others = [
        replace(problem, target_mw=changed),
        replace(problem, soc_start=0.4),
        replace(problem, step_s=1.0),
        replace(problem, plant=Plant(gen_min_mw=1)),
        replace(problem, bounds=problem.bounds.within(np.float64(-1), np.float64(2))),
        replace(problem, bounds=problem.bounds.within(np.float64(-1), np.float64(2 + 1e-12))),
        replace(problem, buffer_start_mwh=0.1),
        replace(problem, replayed=problem.dispatch_with(changed, changed, changed, changed)),
    ]
    assert len({repr(solving._key(each)) for each in [problem, *others]}) == 9
