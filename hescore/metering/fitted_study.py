"""The study with a log's fitted values: how well it reproduces the log, and what it would bid."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hescore.bidding.bid import Bid
from hescore.errors import InputError
from hescore.metering.fitting import Fit
from hescore.metering.matching import Matched
from hescore.model.plant import Plant
from hescore.model.signal import Signal
from hescore.model.windows import HOUR_S
from hescore.simulation.replay import ledger, trace_windows
from hescore.simulation.scores import Scores
from hescore.simulation.settings import BidRule, Operation
from hescore.simulation.simulation import Simulation
from hescore.support.arrays import Floats

Changes = dict[str, float | None]  # by the key of a setting; None removes a limit

CLOSE = 0.01  # a mean score that differs by less is reproduced well
_RATINGS = "gen_mw", "load_mw", "battery_mw", "battery_mwh"
WRONG_GAIN = 0.05  # a gain further from 1 matters, and the study has no setting for it
_FAR_OFF = 0.15
_SHORTEST_FOR_A_BID_S = 86_400
_TRADED = 0.25  # of the bid: how far recharging may take the basepoint out of its range
_CLEARLY_FASTER = 1.25
_SLACK = 0.03  # the share of the bid by which the log may exceed the study's plant


@dataclass(frozen=True, eq=False)
class FittedStudy:
    """A study, and the values that a log gives it.

    ``study`` holds the plant, its operation and the signal to bid on.
    """

    matched: Matched
    logged: Scores
    fit: Fit
    study: Simulation
    rule: BidRule
    find_bid: Callable[[Simulation, BidRule], Bid]

    @property
    def has_signal(self) -> bool:
        """Whether the study's signal is long enough to choose a bid from."""
        signal = self.study.signal
        return len(signal.values) * signal.step_s >= _SHORTEST_FOR_A_BID_S

    @cached_property
    def _applied(self) -> tuple[Simulation, Changes]:
        """Apply each fitted value that the study's plant can take."""
        fitted, taken = self.study, Changes()
        for changes in self._changes():
            with suppress(InputError):
                site = Plant.from_keys(fitted.site.to_keys() | changes)
                operation = Operation.from_keys(fitted.operation.to_keys() | changes)
                fitted = fitted.unfitted(site=site, operation=operation)
                taken |= changes
        return fitted, taken

    def _changes(self) -> Iterator[Changes]:
        """Yield each fitted value, and remove a limit of the study's that the log exceeds."""
        fit, site = self.fit, self.study.site
        basepoints_mw = np.unique(self.matched.record.offered_basepoints_mw)
        own = self.study.operation.basepoint
        if len(basepoints_mw) == 1 and not isinstance(own, str) and own != basepoints_mw[0]:
            yield {"basepoint": float(basepoints_mw[0])}
        yield {"delay": fit.delay_s}
        own_ramp = self.study.operation.plant_ramp_mw_per_min
        if fit.ramp_mw_per_min is not None:
            yield {"plant-ramp": fit.ramp_mw_per_min}
        elif own_ramp and self._fastest_mw_per_min > _CLEARLY_FASTER * own_ramp:
            yield {"plant-ramp": None}
        slack_mw, own_limits_mw = _SLACK * self.matched.record.size_mw, site.to_keys()
        # A limit below 0 is the least that a lone load consumes, or that a lone generator makes.
        for mw, reached_mw, limit, least, other_mw in (
            (fit.export_limit_mw, self.reached_mw[0], "export-limit", "load-min", site.gen_mw),
            (fit.import_limit_mw, self.reached_mw[1], "import-limit", "gen-min", site.load_mw),
        ):
            if mw is not None and (mw >= 0 or not (other_mw or site.usable_battery_mw)):
                yield {limit: mw} if mw >= 0 else {least: -mw}
            elif (
                isinstance(own_mw := own_limits_mw[limit], float) and reached_mw > own_mw + slack_mw
            ):
                yield {limit: None}

    @property
    def _fastest_mw_per_min(self) -> float:
        """The speed at which the real plant moved in its fastest hundredth of the time."""
        record = self.matched.record
        return float(
            6 * np.nanquantile(np.abs(np.diff(record.sampled(record.output_mw, 10))), 0.99)
        )

    @property
    def fitted(self) -> Simulation:
        """The study with the fitted values."""
        return self._applied[0]

    @property
    def changes(self) -> Changes:
        """The fitted values, by the keys of their settings."""
        return self._applied[1]

    @property
    def is_applied(self) -> bool:
        """Whether the study has the fitted values already."""
        study, fitted = self.study, self.fitted
        return (study.site, study.operation) == (fitted.site, fitted.operation)

    @property
    def has_default_plant(self) -> bool:
        """Whether the ratings are still the paper's, and so are probably not the user's."""
        return all(getattr(self.study.site, name) == getattr(Plant, name) for name in _RATINGS)

    @cached_property
    def reached_mw(self) -> tuple[float, float]:
        """The most that the real plant exported and imported, as far as it was asked to."""
        record = self.matched.record
        asked_mw, given_mw = (
            record.sampled(mw, 10)[record.offered] for mw in (record.request_mw, record.output_mw)
        )
        low_mw, high_mw = self.fit.range_mw
        export_mw = min(np.nanmax(asked_mw), np.nanquantile(given_mw, 0.999), high_mw)
        import_mw = -max(np.nanmin(asked_mw), np.nanquantile(given_mw, 0.001), low_mw)
        return float(export_mw), float(import_mw)

    @property
    def beyond_plant(self) -> tuple[str, float, float] | None:
        """The direction in which the log shows more power than the study's plant has, if any.

        The MW in the log and the MW of the study's plant follow.
        """
        plant, slack_mw = self.fitted.plant, _SLACK * self.matched.record.size_mw
        ways = ("export", "import"), self.reached_mw, (plant.export_mw, plant.import_mw)
        return next((way for way in zip(*ways, strict=True) if way[1] > way[2] + slack_mw), None)

    @property
    def unheld_basepoint_mw(self) -> float | None:
        """The log's usual basepoint, if the study's generator and load cannot hold it."""
        low_mw, high_mw = self.fitted.plant.range_mw
        usual_mw = float(np.median(self.matched.record.offered_basepoints_mw))
        slack_mw = _TRADED * self.matched.record.size_mw
        return None if low_mw - slack_mw <= usual_mw <= high_mw + slack_mw else usual_mw

    @property
    def is_another_plant(self) -> bool:
        """Whether the study's plant cannot have made the log."""
        return self.beyond_plant is not None or self.unheld_basepoint_mw is not None

    @cached_property
    def flattery(self) -> float:
        """How much more the simulation scores than the log, or how many more blocks it passes."""
        return float(np.nanmean(self.scores.overall) - np.nanmean(self.logged.overall))

    @property
    def is_far_off(self) -> bool:
        """Whether the simulation misses the log by too much to advise on.

        Where periods only pass or fail, the simulation is the stricter by design.
        """
        miss = abs(self.flattery) if self.logged.graded else self.flattery
        return miss > _FAR_OFF or abs(self.fit.gain - 1) > WRONG_GAIN

    @cached_property
    def _replayed(self) -> Simulation:
        """The fitted study on the log's own periods. A test is padded to an hour."""
        signal = self.matched.record.signal
        if not self.matched.is_test:
            return replace(self.fitted, signal=signal)
        values = np.zeros(round(HOUR_S / signal.step_s))
        values[: len(signal.values)] = signal.values
        operation = replace(self.fitted.operation, market="paper", score="paper")
        return Simulation(Signal(values, signal.step_s), self.fitted.site, operation)

    def outputs_mw(self, windows: Sequence[int]) -> dict[int, Floats]:
        """Return the simulated net output in some windows, at the logged offers and basepoints."""
        record, chosen = self.matched.record, sorted(windows)
        traces = trace_windows(self._replayed, record.offer, chosen)
        return {
            window: (each.gen_mw - each.load_mw + each.battery_mw)[
                0, : record.windows.steps[window]
            ]
            for window, each in zip(chosen, traces, strict=True)
        }

    @cached_property
    def scores(self) -> Scores:
        """The simulation's scores at the logged offers and basepoints."""
        record = self.matched.record
        if not self.matched.is_test:
            return ledger(self._replayed, record.offer).scores
        output_mw = self.fit.followed(record)
        output_mw[record.samples_of(0)] = self.outputs_mw([0])[0]
        return record.scores(record.parts(output_mw, record.rule))

    @cached_property
    def bid(self) -> Bid | None:
        """The fitted study's best bid, or None if it would not be about the user's plant."""
        if not self.has_signal or self.is_another_plant or self.is_far_off:
            return None
        best, offer = self.find_bid(self.fitted, self.rule), self.matched.record.offer
        is_larger = best.up_mw > offer.up_mw.max() or best.down_mw > offer.down_mw.max()
        is_bounded = None not in (self.fit.export_limit_mw, self.fit.import_limit_mw)
        return None if self.has_default_plant and is_larger and not is_bounded else best

    def bid_without_flattery(self) -> Bid:
        """Return the best bid if every period is scored less by the `flattery`."""
        threshold = float(np.clip(self.rule.threshold + self.flattery, 0, 1))
        return self.find_bid(self.fitted, replace(self.rule, threshold=threshold))
