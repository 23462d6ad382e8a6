"""Measure the memory that `hes bid` needs for a .npy file of ten years, and to refuse twelve."""

import argparse
import contextlib
import io
import os
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.harness import in_new_process, peak_memory_gb, report
from benchmarks.reading import DAY_ROWS
from hescore import cli, synthetic_signal

SAMPLES_GB = 10 * 365 * DAY_ROWS * 8 / 1e9  # ten years as float64


def write(path, years, layout):
    """Save the synthetic year, repeated ``years`` times, in one of the layouts."""
    values = np.tile(synthetic_signal().values, years)
    if layout == "with gaps":
        values[1000::500_000] = np.nan  # short gaps, which are filled
        values[5000:6000] = np.nan  # a long gap, whose window is dropped
    if layout == "a column a day":
        values = np.ascontiguousarray(values.reshape(-1, DAY_ROWS).T)
    np.save(path, values.astype(np.float32) if layout == "float32" else values)


def bid(path):
    """Run `hes bid` with nothing cached. Return its exit code, CPU time and peak memory."""
    with tempfile.TemporaryDirectory() as cache, io.StringIO() as said:
        os.environ["HESCORE_CACHE_DIR"] = cache
        with contextlib.redirect_stdout(said), contextlib.redirect_stderr(said):
            code = cli.main(["bid", str(path)])
    return code, time.process_time(), peak_memory_gb()


def main(layouts):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "signal.npy")
        for layout in layouts:
            in_new_process(write, path, 10, layout)
            code, cpu_s, held_gb = in_new_process(bid, path)
            assert code == 0
            # A signal with gaps needs more, because each length of window then copies the samples.
            memory = f"{held_gb:.2f} GB, {held_gb / SAMPLES_GB:.1f}× the samples"
            report(f"hes bid on ten years of npy, {layout}", f"{memory}, {cpu_s:.0f} s of CPU")
        in_new_process(write, path, 12, "float64")
        code, cpu_s, held_gb = in_new_process(bid, path)
        assert code == 2
        report("Refusing twelve years", f"{held_gb:.2f} GB, {cpu_s:.1f} s of CPU")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    choices = ["float64", "float32", "a column a day", "with gaps"]
    parser.add_argument("--layouts", nargs="+", choices=choices, default=choices[:1])
    main(parser.parse_args().layouts)
