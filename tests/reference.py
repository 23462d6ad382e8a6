"""Plain, slow statements of the method, against which the fast paths are checked."""

import math

import numpy as np

from hescore.control.controllers import recharging_band
from hescore.control.rules import Now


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


def clip(value, low, high):
    return min(max(value, low), high)


class PlainPlant:
    """A plant that is stepped in MW, MWh and hours. It shares no code with the step loop."""

    def __init__(self, plant, step_s, basepoint=0.0):
        self.plant, self.step_s, self.soc = plant, step_s, plant.soc_start
        self.gen = max(plant.gen_min_mw, basepoint)
        self.load = self.gen - basepoint

    def power_to_reach(self, soc):
        plant = self.plant
        mw = (self.soc - soc) * plant.battery_mwh * 3600 / self.step_s
        return mw * plant.discharge_efficiency if mw > 0 else mw / plant.charge_efficiency

    def reach(self, gen_share, load_share):
        """The lowest and highest power of the generator, the load and the battery."""
        plant = self.plant

        def ramped(mw, per_minute, least, most):
            move, least = (per_minute or math.inf) * self.step_s / 60, min(least, most)
            return clip(mw - move, least, most), clip(mw + move, least, most)

        return (
            ramped(self.gen, plant.gen_ramp_mw_per_min, plant.gen_min_mw, gen_share * plant.gen_mw),
            ramped(self.load, plant.load_ramp_mw_per_min, 0, load_share * plant.load_mw),
            (
                clip(self.power_to_reach(plant.soc_max), -plant.battery_mw, 0),
                clip(self.power_to_reach(plant.soc_min), 0, plant.battery_mw),
            ),
        )

    def keeping_band(self, target, band, reach):
        (gen_low, gen_high), (load_low, load_high), battery_reach = reach
        least, most = gen_low - load_high, gen_high - load_low
        battery = self.power_to_reach(clip(self.soc, *band))
        battery = clip(clip(battery, target - most, target - least), *battery_reach)
        net = clip(target - battery, least, most)
        gen = max(gen_low, net + load_low)
        return gen, gen - net, battery

    def move(self, asked, reach):
        """Take a step, and return the generator, the load, the battery and the SoC."""
        plant = self.plant
        self.gen, self.load, battery = (
            clip(mw, *ends) for mw, ends in zip(asked, reach, strict=True)
        )
        if battery:
            loss = 1 / plant.discharge_efficiency if battery > 0 else plant.charge_efficiency
            self.soc -= battery * loss * self.step_s / 3600 / plant.battery_mwh
        return self.gen, self.load, battery, self.soc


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


def operated(simulation, up, down, rule=None):
    """Target, output, basepoint and SoC (4 × windows × steps) of one offer, from a plain loop.

    It keeps the controller's band, or calls a dispatch ``rule`` in Python, on the delayed signal.
    It recharges as docs/method.md words it.
    """
    plant, operation, windows = simulation.plant, simulation.operation, simulation.windows
    market, step_s, length = simulation.market, windows.step_s, windows.values.shape[1]
    how, usable_mwh = market.recharging, (plant.soc_max - plant.soc_min) * plant.battery_mwh
    period_s = how.period_s or windows.window_s
    signal, delay = windows.values.ravel(), math.ceil(operation.delay_s / step_s)
    acted = np.concatenate([np.zeros(delay), signal])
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
            band = simulation.setup.engine.band
            if operation.controller == "balancing" and plant.battery_mwh:
                band = [
                    plant.soc_min + mwh / plant.battery_mwh for mwh in inside_working_range(band)
                ]
            if step == 0 or not operation.carry:
                real, memory = PlainPlant(plant, step_s, base), np.zeros(rule.memory if rule else 0)
        moves[period] = within_room(moves.get(period, 0))
        target = base + moves[period] + acted[step] * (up if acted[step] > 0 else down)
        reach = real.reach(gen_share, load_share)
        if rule:
            ratings = plant.gen_mw, plant.load_mw, plant.usable_battery_mw
            allowed = real.soc, real.soc
            if plant.battery_mwh:
                kept = kept_mwh / plant.battery_mwh
                allowed = plant.soc_min + kept, plant.soc_max - kept
            terms = target, base + moves[period], moves[period], real.soc, *allowed, step_s
            powers = rule(Now(*terms, *np.ravel(reach), *ratings, reach[1][0], 0.0), memory)
        else:
            powers = real.keeping_band(target, band, reach)
        gen, load, battery, soc = real.move(powers, reach)
        wanted = base + moves[period] + asked * (up if asked > 0 else down)
        rows.append((wanted, gen - load + battery, base + moves[period], soc))

        # The last moment that leaves the notice, for the first period that is not yet fixed.
        now_s, notice_s = now_s + step_s, 60 * operation.notice_minutes
        later = math.ceil((now_s + notice_s) / period_s)
        if simulation.recharges and later * period_s - notice_s < now_s + step_s:
            mwh = (soc - plant.soc_min) * plant.battery_mwh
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
