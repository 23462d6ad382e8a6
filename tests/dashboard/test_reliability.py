"""Real servers of our own on loopback, treated roughly."""

import json
import os
import re
import signal
import socket
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from urllib.error import HTTPError

import psutil
import pytest

import hescore
from dashboard.command import main
from tests.driving import fetch, live, serving

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")

WAVE = b"1\n0.5\n-0.5\n-1\n" * 900


@pytest.fixture
def folders(tmp_path):
    return os.environ | {f"HESCORE_{name}_DIR": str(tmp_path / name) for name in ("CACHE", "DATA")}


def upload(url, content, name):
    token = json.loads(fetch(f"{url}/_data/uploads", method="POST"))["token"]
    fetch(f"{url}/_data/uploads/{token}?name={name}.csv", method="PUT", data=content)
    return json.loads(fetch(f"{url}/_data/datasets?upload={token}", method="POST"))["changes"]


def bid_mw(url, keys, **options):
    body = live(url, "bid", keys, whole=False, **options)["bid-answer"]["body"]
    return float(re.search(r"Bid ([\d.]+) MW", body)[1])


def solver_of(server):
    for _ in range(600):
        for child in psutil.Process(server.pid).children():
            with suppress(psutil.NoSuchProcess):  # another child, which has just ended
                if "spawn_main" in " ".join(child.cmdline()):
                    return child
        time.sleep(0.05)
    raise TimeoutError


def test_two_servers_share_a_folder_and_a_kill_or_a_damaged_cache_loses_nothing(
    folders, tmp_path, wave_file
):
    with (
        serving("--signal", wave_file, env=folders) as one,
        serving("--signal", wave_file, env=folders) as two,
    ):
        with ThreadPoolExecutor() as pool:
            wave, square = pool.map(
                upload, (one.url, two.url), (WAVE, b"1\n-1\n" * 900), ("a", "a")
            )
        assert (bid_mw(two.url, wave), bid_mw(one.url, square)) == (12.8, 8)
        one.kill()
        two.kill()
    for path in (tmp_path / "CACHE").rglob("*"):
        if path.is_file():
            path.write_bytes(path.read_bytes()[::-1])
    with serving("--signal", wave_file, env=folders) as server:
        assert (bid_mw(server.url, wave), bid_mw(server.url, square)) == (12.8, 8)


def test_a_full_disk_costs_an_upload_and_nothing_else(folders, wave_file):
    with serving("--signal", wave_file, env=folders) as server:
        kept = upload(server.url, WAVE, "kept")
        psutil.Process(server.pid).rlimit(psutil.RLIMIT_FSIZE, (2000, 2000))  # no file may grow
        with pytest.raises(HTTPError) as refusal:
            upload(server.url, WAVE * 2, "lost")
        assert "Make room" in refusal.value.read().decode()
        assert bid_mw(server.url, kept | {"gen": 0}) == 10.28
        assert "holds 1 dataset." in live(server.url, "library", {})["library-answer"]["body"]


def test_folders_that_cannot_be_written_cost_only_time_and_uploads(tmp_path, wave_file):
    # A path through a file is unwritable even for root, who ignores permissions.
    blocked = os.environ | {
        f"HESCORE_{name}_DIR": str(wave_file / name) for name in ("CACHE", "DATA")
    }
    with serving("--signal", wave_file, env=blocked) as server:
        assert bid_mw(server.url, {}) == 12.8
        with pytest.raises(HTTPError) as refusal:
            upload(server.url, WAVE, "lost")
        assert "HESCORE_DATA_DIR" in refusal.value.read().decode()


def test_clients_get_their_own_bids_a_solver_may_die_and_ctrl_c_ends_all(folders, wave_file):
    def client(load):
        return [bid_mw(server.url, {"load": load, "gen": gen}, tab=str(load)) for gen in range(3)]

    wave = hescore.read_signal(wave_file)
    with (
        serving("--signal", wave_file, env=folders, start_new_session=True) as server,
        ThreadPoolExecutor(9) as pool,
    ):
        solve = pool.submit(live, server.url, "dispatch", {"solver": "highs"})
        solver_of(server).kill()
        assert list(pool.map(client, range(8))) == [
            [hescore.optimal_bid(wave, hescore.Plant(gen, load)).bid_mw for gen in range(3)]
            for load in range(8)
        ]
        with pytest.raises(AssertionError, match="solver stopped unexpectedly"):
            solve.result()
        assert (
            ", offline 0.75"
            in live(server.url, "dispatch", {"solver": "highs"})["dispatch-answer"]["body"]
        )

        fetch(f"{server.url}/_live/sizing?gen-range=0:40:1&load-range=0:9:1&dataset=synthetic")
        family = [psutil.Process(server.pid), *psutil.Process(server.pid).children(recursive=True)]
        assert len(family) > 1
        os.killpg(server.pid, signal.SIGINT)
        assert server.wait(timeout=60) == 0
        _, alive = psutil.wait_procs(family, timeout=10)
        assert [process for process in alive if process.status() != psutil.STATUS_ZOMBIE] == []


def test_a_port_in_use_gives_a_helpful_message(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["--no-browser", "--port", str(taken.getsockname()[1])]) == 2
    assert "choose another port with --port" in capsys.readouterr().err
