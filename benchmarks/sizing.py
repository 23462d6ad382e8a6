"""Measure how a sizing study's time depends on the number of plants and of Dask workers."""

import numpy as np
from distributed import Client, LocalCluster

import hescore
from benchmarks.harness import fortnight, report, seconds

ENERGIES = np.linspace(3, 8, 8)


def study_s(signal, energies, executor=None, powers=(3, 4, 5, 6, 7)):
    ratings = {"gen_mw": range(1, 6), "load_mw": range(1, 6), "battery_mw": powers}
    ratings["battery_mwh"] = energies
    return seconds(
        lambda: hescore.sizing_study(signal, hescore.Plant(), ratings, executor=executor)
    )


def main():
    signal = fortnight()
    study_s(signal, [5], powers=[5])  # compile
    # Time a small study before and after the large one, because a shared machine's speed drifts.
    before, many, after = (
        study_s(signal, mwh) for mwh in (ENERGIES[1::4], ENERGIES, ENERGIES[2::4])
    )
    few = (before + after) / 2
    report(f"250 plants on {signal.label}", f"{few:.1f} s")
    report("1,000 plants", f"{many:.1f} s, {many / few:.2f}× as long")

    times = []
    for workers in (1, 2):
        cluster = LocalCluster(
            n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        )
        with cluster, Client(cluster) as client:
            study_s(signal, [5], client.get_executor(), powers=[5])  # import and load the kernels
            times.append(study_s(signal, [5], client.get_executor()))
    gain = times[0] / times[1]
    report("125 plants on one Dask worker", f"{times[0]:.1f} s")
    report("125 plants on two Dask workers", f"{times[1]:.1f} s, {gain:.2f}× as fast")


if __name__ == "__main__":
    main()
