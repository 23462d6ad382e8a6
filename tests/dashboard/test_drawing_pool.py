import os
import time
from contextlib import closing
from dataclasses import replace
from functools import partial

import psutil
import pytest

from dashboard.export.drawing_pool import DrawingPool
from dashboard.export.files import PICTURES, block_files
from hescore.figures.charts import Axis, Chart, Line, Panel

CHART = Chart("Line", Axis("Bid C (MW)"), [Panel(Axis("xₚ"), [Line("", [0, 1], [2, 3], "ink")])])
DRAW = partial(
    block_files, "line", replace(CHART, signal="Signal", synthetic=True), "column", PICTURES
)


@pytest.fixture
def pool(monkeypatch):
    monkeypatch.setenv("HESCORE_THREADS", "2")
    with closing(DrawingPool(figures=20)) as pool:
        yield pool


def worker_of(pool):
    """The process that does a task which we leave it the time for."""
    pool.add(os.getpid)
    while not pool._waiting[-1][1].done():
        time.sleep(0.01)
    return psutil.Process(next(pool.results()))


def test_another_process_draws_the_same_bytes_and_is_ended(pool):
    pool.add(DRAW)
    worker = worker_of(pool)
    assert worker.pid != os.getpid()
    assert list(pool.results()) == [DRAW()]
    pool.close()
    assert not worker.is_running()


def test_nothing_is_lost_when_a_process_dies(pool):
    worker = worker_of(pool)
    worker.suspend()
    pool.add(DRAW)
    pool.add(DRAW)
    worker.kill()
    pool.add(DRAW)
    assert list(pool.results()) == [DRAW()] * 3
