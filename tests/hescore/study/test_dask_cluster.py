"""A cluster that cannot finish the work says why, and one whose workers come late is waited for."""

import os
import sys

import dask
import pytest
from distributed import Client, LocalCluster

import hescore
from hescore import InputError
from hescore.study import dask_cluster
from hescore.study.executors import as_done, shared_signal


@pytest.fixture
def empty(monkeypatch):
    """A client whose cluster has no worker yet, and gives a task up when its first worker dies."""
    monkeypatch.setattr(dask_cluster, "_POLL_S", 0.05)
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        LocalCluster(
            n_workers=0, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def results(client, task=abs, value=-3):
    return list(as_done(task, [(value,)], client.get_executor()))


def test_a_command_without_workers_waits_and_then_stops(empty, hes, wave_file, monkeypatch, caplog):
    monkeypatch.setenv("HESCORE_WORKER_WAIT_S", "0.1")
    address = empty.scheduler.address
    asked = "size", wave_file, "--gen-range", "1,2", "--scheduler", address
    assert f"no worker for 0.1 s. Start one with “dask worker {address}”" in hes(*asked, code=2).err
    assert caplog.messages.count("Dask has no worker. Waiting up to 0.1 s for one.") == 1
    monkeypatch.setenv("HESCORE_WORKER_WAIT_S", "1h")
    assert "must be in seconds" in hes(*asked, code=2).err


def test_a_late_worker_is_waited_for_and_a_task_that_ends_it_is_reported(empty, monkeypatch):
    monkeypatch.setattr(dask_cluster._log, "warning", lambda *_: empty.cluster.scale(1))
    assert results(empty) == [(0, 3)]
    with pytest.raises(InputError, match=r"ended every Dask worker.*--memory-limit"):
        results(empty, os._exit, 1)


def test_a_scheduler_that_goes_away_is_reported(empty, monkeypatch):
    monkeypatch.setattr(dask_cluster._log, "warning", lambda *_: empty.cluster.close())
    for _ in ("while it waits", "from the start"):
        with pytest.raises(InputError, match="scheduler has gone away"):
            results(empty)


def test_a_worker_that_lacks_this_hescore_is_named_and_survives(empty, simulation):
    empty.cluster.scale(1)
    empty.wait_for_workers(1)
    (address,) = empty.nthreads()
    with pytest.raises(TypeError, match="bad operand"):  # a task's own error is not explained away
        results(empty, abs, "text")
    with pytest.raises(InputError, match=r"lacks code.*No module named 'helpers_of_a_rule'"):
        results(empty, __import__, "helpers_of_a_rule")

    empty.run(exec, "import hescore; hescore.__version__ = '0.0.1'")
    with pytest.raises(InputError, match=rf"{address} has hescore 0.0.1.*{hescore.__version__}"):
        results(empty)

    empty.run(lambda: sys.modules.update({name: None for name in sys.modules if "hescore" in name}))
    with (
        shared_signal(simulation.signal, empty.get_executor()),
        pytest.raises(InputError, match=f"{address} has no hescore. Install"),
    ):
        results(empty)
    assert list(empty.nthreads()) == [address]
