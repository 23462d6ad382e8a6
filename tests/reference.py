"""Plain, slow statements of the method, against which the fast paths are checked."""

import math

import numpy as np

from hescore.control.controllers import recharging_band
from hescore.control.rules import Now
from hescore.model.bounds import POWERS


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

    def __init__(self, plant, step_s, basepoint=0.0, buffer=0.0):
        self.plant, self.step_s, self.soc = plant, step_s, plant.soc_start
        self.rest = plant.load_min_mw if plant.demand_mw is None else plant.demand_mw
        self.gen = max(plant.gen_min_mw, basepoint + self.rest)
        self.load = self.rest if plant.load_buffer_mwh else self.gen - basepoint
        self.buffer, self.output = buffer, basepoint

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

        least, most = plant.load_min_mw, load_share * plant.load_mw
        if plant.demand_mw is not None and not plant.load_buffer_mwh:
            least, most = plant.demand_mw, min(most, plant.demand_mw)
        load = ramped(self.load, plant.load_ramp_mw_per_min, least, most)
        if size := plant.load_buffer_mwh:
            wanted = -self.braking(size + self.buffer), self.braking(size - self.buffer)
            load = tuple(clip(self.rest + mw, *load) for mw in wanted)
        return (
            ramped(self.gen, plant.gen_ramp_mw_per_min, plant.gen_min_mw, gen_share * plant.gen_mw),
            load,
            (
                clip(self.power_to_reach(plant.soc_max), -plant.battery_mw, 0),
                clip(self.power_to_reach(plant.soc_min), 0, plant.battery_mw),
            ),
        )

    def braking(self, room_mwh):
        """The largest distance from the demand whose ramp back, step by step, fits the room."""
        room, ramp = room_mwh * 3600 / self.step_s, self.plant.load_ramp_mw_per_min
        if not ramp:
            return room
        ramp, steps = ramp * self.step_s / 60, 1
        while sum(ramp * later for later in range(steps + 1)) <= room:
            steps += 1
        return (room + sum(ramp * later for later in range(steps))) / steps

    def resting(self, reach, sold=0.0, steers=False):
        """Where the load would like to run."""
        if not self.plant.load_buffer_mwh:
            return reach[1][0]
        band, hours = self.plant.load_buffer_mwh / (4 if steers else 1), self.step_s / 3600
        extra = clip(-sold, (-band - self.buffer) / hours, (band - self.buffer) / hours)
        return clip(self.rest + extra, *reach[1])

    def keeping_band(self, target, band, reach, sold=0.0, allowed=None):
        (gen_low, gen_high), (load_low, load_high), battery_reach = reach
        plant, least, most = self.plant, gen_low - load_high, gen_high - load_low
        steers = band[0] > plant.soc_min or band[1] < plant.soc_max
        if plant.load_buffer_mwh and steers:
            lowest, highest = allowed or (plant.soc_min, plant.soc_max)
            room = max(min(band[0] - lowest, highest - band[1]), 0)
            band = [soc + room * self.buffer / plant.load_buffer_mwh for soc in band]
        battery = self.power_to_reach(clip(self.soc, *band))
        battery = clip(clip(battery, target - most, target - least), *battery_reach)
        net = clip(target - battery, least, most)
        gen = clip(net + self.resting(reach, sold, steers), gen_low, gen_high)
        return gen, gen - net, battery

    def move(self, asked, reach, grid=(-math.inf, math.inf)):
        """Take a step, and return the generator, the load, the battery and the SoC."""
        plant = self.plant
        powers = [clip(mw, *ends) for mw, ends in zip(asked, reach, strict=True)]
        gen, load, battery = (0, 1, reach[0]), (1, -1, reach[1]), (2, 1, reach[2])
        if powers[0] - powers[1] + powers[2] > grid[1]:
            order = gen, battery, load, (0, 1, (0, math.inf))
        else:
            order = load, battery, gen, (1, -1, (0, math.inf))
        for asset, sign, ends in order:
            net = powers[0] - powers[1] + powers[2]
            powers[asset] = clip(powers[asset] - sign * (net - clip(net, *grid)), *ends)
        self.gen, self.load, battery = powers
        self.output = self.gen - self.load + battery
        if battery:
            loss = 1 / plant.discharge_efficiency if battery > 0 else plant.charge_efficiency
            self.soc -= battery * loss * self.step_s / 3600 / plant.battery_mwh
        if size := plant.load_buffer_mwh:
            self.buffer = max(self.buffer + (self.load - self.rest) * self.step_s / 3600, -size)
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
    The target stays within the plant ramp of the latest output. It recharges as docs/method.md
    words it.
    """
    plant, operation, windows = simulation.plant, simulation.operation, simulation.windows
    market, step_s, length = simulation.market, windows.step_s, windows.values.shape[1]
    how, usable_mwh = market.recharging, (plant.soc_max - plant.soc_min) * plant.battery_mwh
    period_s = how.period_s or windows.window_s
    signal, delay = windows.values.ravel(), math.ceil(operation.delay_s / step_s)
    acted = np.concatenate([np.zeros(delay), signal])
    ramp = (operation.plant_ramp_mw_per_min or math.inf) * step_s / 60
    moves, rows = {}, []

    def drained_mwh(mw, seconds):
        loss = 1 / plant.discharge_efficiency if mw > 0 else plant.charge_efficiency
        return mw * loss * seconds / 3600

    def inside_working_range(band):
        low, high = (
            min(max((soc - plant.soc_min) / (plant.soc_max - plant.soc_min), 0), 1) for soc in band
        )
        return [kept_mwh + share * (usable_mwh - 2 * kept_mwh) for share in (low, high)]

    def within(mw, sell, buy):
        mw = min(max(mw, -max(buy, 0)), max(sell, 0))
        return math.trunc(mw / how.step_mw * (1 + 1e-9)) * how.step_mw if how.step_mw else mw

    def within_room(for_battery, for_buffer):
        for_battery = within(for_battery, min(above, rating), min(below, rating))
        if not plant.load_buffer_mwh:
            return for_battery, 0
        sell, buy = real.rest - load_least, load_most - real.rest
        sell, buy = min(sell, above - for_battery), min(buy, below + for_battery)
        return for_battery, within(for_buffer, sell, buy)

    rating, real = plant.usable_battery_mw, PlainPlant(plant, step_s)
    for step, asked in enumerate(signal):
        window, now_s = step // length, step * step_s
        period = int(now_s // period_s)
        gen_share, load_share = simulation.availability[window]
        base = simulation.room.basepoint_mw[window]
        if step % length == 0:
            part_mw = max(up - simulation.room.flexible_mw[window], 0)
            kept_mwh = min(market.working_range_h * part_mw, usable_mwh / 2)
            gen_least, gen_most, load_least, load_most, *grid = (
                float(getattr(simulation.bounds, name)[window]) for name in POWERS
            )
            above, below = grid[1] - base, base - grid[0]
            if operation.cap:
                above = min(gen_most - load_least + rating, grid[1]) - base - up
                below = base - down - max(gen_least - load_most - rating, grid[0])
            band, allowed = simulation.setup.engine.band, (plant.soc_start, plant.soc_start)
            if plant.battery_mwh:
                kept = kept_mwh / plant.battery_mwh
                allowed = plant.soc_min + kept, plant.soc_max - kept
            if operation.controller == "balancing" and plant.battery_mwh:
                band = [
                    plant.soc_min + mwh / plant.battery_mwh for mwh in inside_working_range(band)
                ]
            if step == 0 or not operation.carry:
                real = PlainPlant(plant, step_s, base, real.buffer)
                memory = np.zeros(rule.memory if rule else 0)
        recharge, sold = moves[period] = within_room(*moves.get(period, (0, 0)))
        moved = base + recharge + sold
        target = moved + acted[step] * (up if acted[step] > 0 else down)
        target = clip(clip(target, real.output - ramp, real.output + ramp), *grid)
        reach = real.reach(gen_share, load_share)
        if rule:
            ratings = plant.gen_mw, plant.load_mw, plant.usable_battery_mw
            terms = target, moved, recharge, real.soc, *allowed, step_s
            needs = real.resting(reach, sold), real.buffer
            powers = rule(Now(*terms, *np.ravel(reach), *ratings, *needs), memory)
        else:
            powers = real.keeping_band(target, band, reach, sold, allowed)
        gen, load, battery, soc = real.move(powers, reach, grid)
        wanted = moved + asked * (up if asked > 0 else down)
        rows.append((wanted, gen - load + battery, moved, soc))

        # The last moment that leaves the notice, for the first period that is not yet fixed.
        now_s, notice_s = now_s + step_s, 60 * operation.notice_minutes
        later = math.ceil((now_s + notice_s) / period_s)
        if simulation.recharges and later * period_s - notice_s < now_s + step_s:
            mwh, ahead = (soc - plant.soc_min) * plant.battery_mwh, real.buffer
            for fixed in range(period, later):
                left_s = min(period_s, (fixed + 1) * period_s - now_s)
                mwh -= drained_mwh(moves.get(fixed, (0, 0))[0], left_s)
                ahead -= moves.get(fixed, (0, 0))[1] * left_s / 3600
            usual = plant.around(simulation.placing.for_bands_mw(plant, market))
            low, high = inside_working_range(recharging_band(usual))
            inset = (1 - how.width) * (high - low) / 2
            surplus = mwh - min(max(mwh, low + inset), high - inset)
            loss = plant.discharge_efficiency if surplus > 0 else 1 / plant.charge_efficiency
            level = how.width * plant.load_buffer_mwh / 4
            sales = (surplus * loss, ahead - clip(ahead, -level, level))
            sales = [how.share * sale * 3600 / period_s for sale in sales]
            moves[later] = within_room(
                *(round(mw / how.step_mw) * how.step_mw if how.step_mw else mw for mw in sales)
            )
    return np.array(rows).T.reshape(4, -1, length)
