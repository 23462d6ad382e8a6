"""Fixtures for the whole suite."""

import gc
import json
import os
from pathlib import Path

import pytest
from hypothesis import settings

import hescore
from hescore import cli

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")

# Parallel workers take the tests in this order, and then the rest. The slow folders come early, so
# that no worker is left with one at the end. The readers need few of Numba's kernels, and so keep
# the second worker from compiling the kernels that the first is compiling for the browser tests.
FIRST = (
    "tests/browser/",
    "tests/hescore/io/signals/",
    "tests/hescore/io/pr",  # prices and profiles
    "tests/hescore/figures/",
    "tests/dashboard/",
    "tests/test_",
    "tests/hescore/dispatch/",
    "tests/hescore/study/",
    "tests/hescore/cli/",
)


def pytest_xdist_setupnodes():
    """Give each worker's linear algebra one thread, since the workers fill the cores already."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.hookimpl(tryfirst=True)  # before pytest-xdist reads the groups
def pytest_collection_modifyitems(config, items):
    """Keep tests that share fixtures on one worker: those of a file, and all browser tests."""
    if not hasattr(config, "workerinput"):
        return
    items.sort(key=_turn)
    for item in items:
        file = item.nodeid.partition("::")[0]
        group = "browser" if file.startswith("tests/browser/") else file
        item.add_marker(pytest.mark.xdist_group(group))


def pytest_collection_finish():
    """Spare the garbage collector the modules and the tests, which cost it a tenth of the time."""
    gc.freeze()
    gc.set_threshold(50_000, 5, 10)


def _turn(item):
    turns = (turn for turn, start in enumerate(FIRST) if item.nodeid.startswith(start))
    return next(turns, len(FIRST))


@pytest.fixture(scope="session", autouse=True)
def _private_folders(tmp_path_factory):
    """Keep tests out of the user's cache and datasets."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HESCORE_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("HESCORE_DATA_DIR", str(tmp_path_factory.mktemp("data")))
        yield


@pytest.fixture(scope="session")
def pjm_data():
    """The folder of real PJM files, which may not be redistributed."""
    folder = os.environ.get("HESCORE_PJM_DATA", "")
    if not (folder and (Path(folder) / "regd_2020-07.csv").is_file()):
        pytest.skip("real PJM data is absent: set HESCORE_PJM_DATA to its folder")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def real_signal(pjm_data):
    return hescore.read_signal(pjm_data / "regd_2020-07.csv")


@pytest.fixture(scope="session")
def real_frequency(pjm_data):
    return hescore.read_signal(pjm_data / "europe" / "Frequenz_20250501_20250531.csv.zip")


@pytest.fixture(scope="module")
def client():
    """Two Dask workers of our own, each in its own process."""
    from distributed import Client, LocalCluster

    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, Client(cluster, set_as_default=False) as client:
        yield client


@pytest.fixture
def wave_file(tmp_path):
    """Two hours of a wave on which the paper's plant bids 12.8 MW."""
    path = tmp_path / "wave.csv"
    path.write_text("1\n0.5\n-0.5\n-1\n" * 900)
    return path


@pytest.fixture
def hes(capsys):
    """Run the ``hes`` command, and check its exit code."""

    def run(*arguments, code=0):
        returned = cli.main([str(argument) for argument in arguments])
        output = capsys.readouterr()
        assert returned == code, output.err
        return output

    run.json = lambda *arguments: json.loads(run(*arguments, "--json").out)
    return run


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """With HESCORE_NO_SKIPS set, a skipped test fails."""
    report = yield
    if report.skipped and os.environ.get("HESCORE_NO_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"No test may be skipped here. {report.longrepr[-1]}"
    return report
