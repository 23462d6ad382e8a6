"""Eight clients with different plants for two minutes, with solves and an export running.

It starts a server of its own on loopback, checks every answer against the library, and stops by
itself. Then it exports the study again and again, which is what takes most memory.
"""

import io
import re
import tempfile
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import psutil

import hescore
from benchmarks.harness import fortnight, real_file, report
from hescore.io.signals.sample_file import pjm_monthly_csv
from tests.driving import fetch, live, serving

DURATION_S = 120
CLIENTS = 8
EXPORTS = 6


def bid_client(url, number, deadline):
    """Drag the generator of a plant that no other client has."""
    seen = []
    while time.monotonic() < deadline:
        plant = {"gen": 1 + len(seen) / 10, "load": 1 + number}
        blocks = live(url, "bid", plant, tab=str(number), whole=len(seen) % 5 == 0)
        seen.append((plant, float(re.search(r"Bid ([\d.]+) MW", blocks["bid-answer"]["body"])[1])))
    return seen


def solve_client(url, deadline):
    window = 0
    while time.monotonic() < deadline:
        body = live(url, "dispatch", {"window": window, "solver": "highs"}, tab="solver")[
            "dispatch-answer"
        ]["body"]
        assert ", offline " in body, body
        window += 1
    return window


def export_client(url):
    small = "gen-range=0,3&load-range=3&battery-range=5&energy-range=5"
    with zipfile.ZipFile(
        io.BytesIO(fetch(f"{url}/_export/study.zip?{small}", timeout=900))
    ) as archive:
        assert archive.testzip() is None
        return len(archive.namelist())


def memory_gb(server):
    return psutil.Process(server.pid).memory_info().rss / 1e9


def report_memory(what, readings, parts):
    """The most in each part of the readings, and whether the last part has stopped growing."""
    peaks = [part.max() for part in np.array_split(readings, parts)]
    figures = ", ".join(f"{gb:.2f}" for gb in peaks)
    report(f"The server's memory {what} (GB)", figures, "levels off", peaks[-1] <= 1.1 * peaks[-2])


def main():
    folder = tempfile.TemporaryDirectory()
    path = real_file() or Path(folder.name) / "synthetic.csv"
    if not path.exists():
        path.write_text(pjm_monthly_csv(fortnight()))
    with serving("--signal", path) as server, ThreadPoolExecutor(CLIENTS + 2) as pool:
        deadline, memory = time.monotonic() + DURATION_S, []
        clients = [pool.submit(bid_client, server.url, n, deadline) for n in range(CLIENTS)]
        solves, export = (
            pool.submit(solve_client, server.url, deadline),
            pool.submit(export_client, server.url),
        )
        while time.monotonic() < deadline:
            memory.append(memory_gb(server))
            time.sleep(1)
        answers = [answer for client in clients for answer in client.result()]
        report("Solves and exported files", f"{solves.result()} and {export.result()}")
        after_exports = []
        for _ in range(EXPORTS):
            export_client(server.url)
            after_exports.append(memory_gb(server))

    signal = hescore.read_signal(path)
    wrong = sum(
        hescore.optimal_bid(signal, hescore.Plant(p["gen"], p["load"])).bid_mw != mw
        for p, mw in answers
    )
    report(
        "Bids answered, with no error",
        f"{len(answers)}, of which {wrong} wrong",
        "0 wrong",
        not wrong,
    )
    report_memory("by quarter", memory, 4)
    report_memory("over 3 more exports, and 3 more", after_exports, 2)


if __name__ == "__main__":
    main()
