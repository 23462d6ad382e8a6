import os
import time
from contextlib import closing
from functools import partial

import psutil
import pytest

from dashboard.export.drawing_pool import Printers
from dashboard.export.files import Variant, block_files
from hescore.figures.charts import Axis, Chart, Line, Panel
from hescore.reports.report import Source

CHART = Chart("Line", Axis("Bid C (MW)"), [Panel(Axis("xₚ"), [Line("", [0, 1], [2, 3], "ink")])])
PICTURES = [Variant(suffix, "column") for suffix in ("svg", "pdf", "png")]
DRAW = partial(block_files, "line", CHART, Source("Signal", True), PICTURES)


@pytest.fixture
def printers(monkeypatch):
    monkeypatch.setenv("HESCORE_THREADS", "2")
    with closing(Printers(figures=20)) as printers:
        yield printers


def worker_of(printers):
    """The process that does a task which we leave it the time for."""
    printers.add(os.getpid)
    while not printers._waiting[-1][1].done():
        time.sleep(0.01)
    return psutil.Process(next(printers.results()))


def test_another_process_draws_the_same_bytes_and_is_ended(printers):
    printers.add(DRAW)
    worker = worker_of(printers)
    assert worker.pid != os.getpid()
    assert list(printers.results()) == [DRAW()]
    printers.close()
    assert not worker.is_running()


def test_nothing_is_lost_when_a_process_dies(printers):
    worker = worker_of(printers)
    worker.suspend()
    printers.add(DRAW)
    printers.add(DRAW)
    worker.kill()
    printers.add(DRAW)
    assert list(printers.results()) == [DRAW()] * 3
