"""Check the server's answers and memory while eight clients use it for two minutes.

The benchmark starts its own server on loopback. Each client has a different plant, and offline
solves and an export run at the same time. Every bid is checked against the library. The study is
then exported several more times, because exporting takes the most memory.
"""

import io
import re
import sys
import tempfile
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil

import hescore
from benchmarks.harness import fortnight_file, report
from tests.driving import fetch, live, serving

DURATION_S = 120
CLIENTS = 8
EXPORTS = 6


def bid_client(url, number, deadline):
    """Drag the generator slider of a plant that no other client has. Return each plant and bid."""
    seen = []
    while time.monotonic() < deadline:
        plant = {"gen": 1 + len(seen) / 10, "load": 1 + number}
        blocks = live(url, "bid", plant, tab=str(number), whole=len(seen) % 5 == 0)
        seen.append((plant, float(re.search(r"Bid ([\d.]+) MW", blocks["bid-answer"]["body"])[1])))
    return seen


def solve_client(url, deadline):
    window = 0
    while time.monotonic() < deadline:
        blocks = live(url, "dispatch", {"window": window, "solver": "highs"}, tab="solver")
        body = blocks["dispatch-answer"]["body"]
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
    """Report the peak in each part of the readings, and how much the last part grew."""
    peaks = [part.max() for part in np.array_split(readings, parts)]
    figures = ", ".join(f"{gb:.2f}" for gb in peaks)
    growth = f"the last is {peaks[-1] / peaks[-2]:.2f}× the one before"
    report(f"The server's memory {what}", f"{figures} GB; {growth}")


def main():
    folder = tempfile.TemporaryDirectory()
    path = fortnight_file(folder.name)
    with serving("--signal", path) as server, ThreadPoolExecutor(CLIENTS + 2) as pool:
        deadline, memory = time.monotonic() + DURATION_S, []
        clients = [pool.submit(bid_client, server.url, n, deadline) for n in range(CLIENTS)]
        solves = pool.submit(solve_client, server.url, deadline)
        export = pool.submit(export_client, server.url)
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
    report("Bids answered", f"{len(answers)}, of which {wrong} wrong")
    report_memory("by quarter", memory, 4)
    report_memory("over 3 more exports, and 3 more", after_exports, 2)
    if wrong:
        sys.exit("Some of the server's bids differ from the library's.")


if __name__ == "__main__":
    main()
