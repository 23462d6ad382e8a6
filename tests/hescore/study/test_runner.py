"""Many simulations at once: resuming, other executors, and one Dask cluster for all."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import pandas as pd
import psutil
import pytest

import hescore
from hescore import Economics, Plant, Signal
from hescore.economics.rates import Quotes
from hescore.io.signals.sample_file import pjm_monthly_csv
from hescore.markets import MARKETS
from hescore.markets.paper import PAPER
from hescore.simulation.settings import BidRule
from hescore.simulation.simulation import Simulation
from hescore.study import runner
from hescore.study.runner import Runner
from hescore.study.sizing import size_plants
from hescore.support.cache import ResultCache
from tests.hescore.study.conftest import RATINGS

QUOTES = Quotes(Economics.of(PAPER), None, None)


def test_an_interrupted_study_resumes(simulation, local, tmp_path, monkeypatch):
    def study(progress=None):
        cached = Simulation(
            simulation.signal, Plant(), simulation.operation, cache=ResultCache(tmp_path)
        )
        return size_plants(cached, BidRule(), RATINGS, QUOTES, Runner(progress=progress)).to_frame()

    def interrupt(done, total):
        if done == 12:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        study(interrupt)
    totals, evaluated, evaluate = [], [], runner._evaluate
    monkeypatch.setattr(runner, "_evaluate", lambda *given: evaluated.append(1) or evaluate(*given))
    pd.testing.assert_frame_equal(study(lambda done, total: totals.append(total)), local)
    assert len(evaluated) == totals[0] - 12


def test_any_executor_serves(simulation):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        remote = hescore.asymmetry_study(simulation.signal, Plant(), executor=executor)
    assert remote == hescore.asymmetry_study(simulation.signal, Plant())


def test_dask_gives_the_local_results_and_gets_the_signal_once(
    simulation, local, client, hes, tmp_path
):
    def count_arrivals():
        Signal.arrivals = []
        Signal.__setstate__ = lambda self, state: (
            self.arrivals.append(1) or vars(self).update(state)
        )

    client.run(count_arrivals)
    remote = hescore.sizing_study(
        simulation.signal, Plant(), RATINGS, executor=client.get_executor()
    )
    pd.testing.assert_frame_equal(remote.to_frame(), local, check_exact=True)
    assert list(client.run(lambda: len(Signal.arrivals)).values()) == [1, 1]

    path = tmp_path / "pause.csv"
    path.write_text(("1\n" * 90 + "0\n" * 90) * 4)
    arguments = "benchmark", path, "--step", "10", "--bid", "8", "--milp", "2"
    solved = hes.json(*arguments, "--scheduler", client.scheduler.address)["milp"]
    assert [row["offline_score"] for row in solved] == pytest.approx([1, 1])
    assert solved == hes.json(*arguments)["milp"]


def test_a_cluster_gives_the_local_results_in_every_market(hes, client, tmp_path, monkeypatch):
    day = tmp_path / "synthetic.csv"
    day.write_text(pjm_monthly_csv(hescore.synthetic_signal(days=1)))
    frequency = hescore.synthetic_frequency(days=1)  # for the case in FCR, in place of a year
    monkeypatch.setattr("hescore.synthetic.inputs.synthetic_input", lambda market: frequency)
    sun = tmp_path / "sun.csv"
    sun.write_text("solar\n" + "0\n" * 6 + "0.8\n" * 12 + "0\n" * 6)
    cases = [f"{name}: market={name} gen=8" for name in MARKETS]
    cases += [f"Solar: gen=10 gen-profile={sun}", "Best: load=0 basepoint=best"]
    asked = "compare", day, *(word for case in cases for word in ("--case", case))
    monkeypatch.setenv("HESCORE_CACHE_DIR", str(tmp_path / "local"))
    local = hes.json(*asked)["rows"]
    assert all(row["bid_mw"] and row["yearly_gain"] for row in local)
    monkeypatch.setenv("HESCORE_CACHE_DIR", str(tmp_path / "remote"))
    before = client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks)
    assert hes.json(*asked, "--scheduler", client.scheduler.address)["rows"] == local
    after = client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks)
    assert after - before >= 2 * len(cases)  # a search and a settlement for each


def test_dask_gives_the_local_results_when_a_worker_is_stopped_midway(simulation, local, client):
    before = {worker.pid for worker in client.cluster.workers.values()}

    def stop_a_worker(done, total):
        if done == 4:
            psutil.Process(min(before)).kill()

    executor = client.get_executor(pure=False)
    study = size_plants(simulation, BidRule(), RATINGS, QUOTES, Runner(executor, stop_a_worker))
    pd.testing.assert_frame_equal(study.to_frame(), local, check_exact=True)
    assert not psutil.pid_exists(min(before))
