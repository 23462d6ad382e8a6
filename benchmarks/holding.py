"""The memory that `hes bid` needs for ten years of npy, and to refuse twelve."""

import argparse
import contextlib
import io
import os
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.harness import peak_memory_gb, report
from benchmarks.reading import DAY_ROWS, apart
from hescore import cli, synthetic_signal

MOST_GB = 3.5


def write(path, years, layout):
    """The synthetic year, repeated."""
    values = np.tile(synthetic_signal().values, years)
    if layout == "with gaps":
        values[1000::500_000] = np.nan  # held
        values[5000:6000] = np.nan  # dropped
    if layout == "a column a day":
        values = np.ascontiguousarray(values.reshape(-1, DAY_ROWS).T)
    np.save(path, values.astype(np.float32) if layout == "float32" else values)


def bid(path):
    """The command's exit code, CPU time and peak memory, with nothing cached."""
    with tempfile.TemporaryDirectory() as cache, io.StringIO() as said:
        os.environ["HESCORE_CACHE_DIR"] = cache
        with contextlib.redirect_stdout(said), contextlib.redirect_stderr(said):
            code = cli.main(["bid", str(path)])
    return code, time.process_time(), peak_memory_gb()


def main(layouts):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "signal.npy")
        for layout in layouts:
            apart(write, path, 10, layout)
            code, cpu_s, held_gb = apart(bid, path)
            assert code == 0
            measured = f"{held_gb:.2f} GB, {cpu_s:.0f} s of CPU"
            # Windows that skip a gap are a copy of the samples, for each length of window.
            target = () if layout == "with gaps" else (f"≤ {MOST_GB} GB", held_gb <= MOST_GB)
            report(f"hes bid on ten years of npy, {layout}", measured, *target)
        apart(write, path, 12, "float64")
        code, cpu_s, held_gb = apart(bid, path)
        assert code == 2
        report("Refusing twelve years", f"{held_gb:.2f} GB, {cpu_s:.1f} s of CPU")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    choices = ["float64", "float32", "a column a day", "with gaps"]
    parser.add_argument("--layouts", nargs="+", choices=choices, default=choices[:1])
    main(parser.parse_args().layouts)
