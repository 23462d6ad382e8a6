"""Plain, slow statements of the method, against which the fast paths are checked."""

import math

import numpy as np


def algorithm_1(signal, plant, bid, step_s, soc):
    """The paper's Algorithm 1, line by line. Returns the outputs and the final SoC."""
    hours = step_s / 3600
    output = []
    for r in signal:
        can_charge = (plant.soc_max - soc) * plant.battery_mwh / (plant.charge_efficiency * hours)
        can_discharge = (
            (soc - plant.soc_min) * plant.battery_mwh * plant.discharge_efficiency / hours
        )
        charge = discharge = 0.0
        if r > 0:
            gen = max(min(bid * r, plant.gen_mw), plant.gen_min_mw)
            load = max(gen - bid * r, 0.0)
            discharge = max(0.0, min(bid * r - gen, can_discharge, plant.battery_mw))
        else:
            gen = plant.gen_min_mw
            load = min(gen - bid * r, plant.load_mw)
            charge = max(0.0, min(gen - load - bid * r, can_charge, plant.battery_mw))
        if plant.battery_mwh:
            stored = charge * plant.charge_efficiency - discharge / plant.discharge_efficiency
            soc += stored * hours / plant.battery_mwh
        output.append(gen - load + discharge - charge)
    return np.array(output), soc


def scores(windows, plant, bid, carry=False):
    """The paper's score of each window."""
    soc, result = plant.soc_start, []
    for signal in windows.values:
        output, end = algorithm_1(signal, plant, bid, windows.step_s, soc)
        soc = end if carry else soc
        result.append(1 - np.abs(bid * signal - output).sum() / (bid * np.abs(signal).sum()))
    return np.array(result)


def best_bids(sweep, gamma, threshold, max_bid=math.inf):
    """C̄, and the largest C·E[xₚ] up to the limit, by trying every bid of a sweep."""
    passing = (sweep.scores >= threshold - 1e-12).mean(axis=0)
    paid = sweep.bids_mw * sweep.scores.mean(axis=0)
    compliant = (passing >= gamma - 1e-12) & (paid > 0)
    allowed = compliant & (sweep.bids_mw <= max_bid)
    return sweep.bids_mw[compliant].max(initial=0), paid[allowed].max(initial=0)
