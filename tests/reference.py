"""Plain, slow statements of the method, against which the fast paths are checked."""

import math

import numpy as np

from hescore.control.controllers import CONTROLLERS, recharging_band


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


def operated(simulation, up, down):
    """Target, output, basepoint and SoC (4 × windows × steps) of one offer, from a plain loop.

    It steps a `Controller` on the delayed signal, and recharges as docs/method.md words it.
    """
    plant, operation, windows = simulation.plant, simulation.operation, simulation.windows
    market, step_s, length = simulation.market, windows.step_s, windows.values.shape[1]
    how, usable_mwh = market.recharging, (plant.soc_max - plant.soc_min) * plant.battery_mwh
    period_s = how.period_s or windows.window_s
    signal, delay = windows.values.ravel(), math.ceil(operation.delay_s / step_s)
    acted = np.concatenate([np.zeros(delay), signal])
    controller = CONTROLLERS[operation.controller](plant, step_s)
    moves, rows = {}, []

    def drained_mwh(mw, seconds):
        loss = 1 / plant.discharge_efficiency if mw > 0 else plant.charge_efficiency
        return mw * loss * seconds / 3600

    def inside_working_range(band):
        low, high = (
            min(max((soc - plant.soc_min) / (plant.soc_max - plant.soc_min), 0), 1) for soc in band
        )
        return [kept_mwh + share * (usable_mwh - 2 * kept_mwh) for share in (low, high)]

    def within_room(mw):
        mw = min(max(mw, -max(below, 0)), max(above, 0))
        return math.trunc(mw / how.step_mw * (1 + 1e-9)) * how.step_mw if how.step_mw else mw

    for step, asked in enumerate(signal):
        window, now_s = step // length, step * step_s
        period = int(now_s // period_s)
        gen_share, load_share = simulation.availability[window]
        base = simulation.room.basepoint_mw[window]
        if step % length == 0:
            part_mw = max(up - simulation.room.flexible_mw[window], 0)
            kept_mwh = min(market.working_range_h * part_mw, usable_mwh / 2)
            above = below = plant.usable_battery_mw
            if operation.cap:
                most = gen_share * plant.gen_mw
                least = min(plant.gen_min_mw, most) - load_share * plant.load_mw
                above = min(above, most + above - base - up)
                below = min(below, base - down - least + below)
            band = simulation.band
            if operation.controller == "balancing" and plant.battery_mwh:
                band = [
                    plant.soc_min + mwh / plant.battery_mwh for mwh in inside_working_range(band)
                ]
            controller.soc_band = lambda _, band=band: band
            if step == 0 or not operation.carry:
                controller.basepoint_mw = base
                controller.reset()
                controller.basepoint_mw = simulation.basepoint_mw
        moves[period] = within_room(moves.get(period, 0))
        target = base + moves[period] + acted[step] * (up if acted[step] > 0 else down)
        did = controller.step(target, gen_available=gen_share, load_available=load_share)
        wanted = base + moves[period] + asked * (up if asked > 0 else down)
        rows.append((wanted, did.output_mw, base + moves[period], did.soc))

        # The last moment that leaves the notice, for the first period that is not yet fixed.
        now_s, notice_s = now_s + step_s, 60 * operation.notice_minutes
        later = math.ceil((now_s + notice_s) / period_s)
        if simulation.recharges and later * period_s - notice_s < now_s + step_s:
            mwh = (did.soc - plant.soc_min) * plant.battery_mwh
            for fixed in range(period, later):
                left_s = min(period_s, (fixed + 1) * period_s - now_s)
                mwh -= drained_mwh(moves.get(fixed, 0), left_s)
            low, high = inside_working_range(recharging_band(simulation.centred))
            inset = (1 - how.width) * (high - low) / 2
            surplus = mwh - min(max(mwh, low + inset), high - inset)
            loss = plant.discharge_efficiency if surplus > 0 else 1 / plant.charge_efficiency
            mw = how.share * surplus * loss * 3600 / period_s
            moves[later] = within_room(round(mw / how.step_mw) * how.step_mw if how.step_mw else mw)
    return np.array(rows).T.reshape(4, -1, length)
