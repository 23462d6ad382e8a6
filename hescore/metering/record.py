"""The `LogRecord` class: what was requested and delivered in each period, and what that scores."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from hescore.control.meters import add_errors
from hescore.markets.scores.rule import Response, ScoreRule
from hescore.model.offer import Offer
from hescore.model.signal import Signal
from hescore.model.windows import Windows
from hescore.simulation.scores import Scores
from hescore.support.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class LogRecord:
    """A log on the steps of its signal, cut into periods.

    The arrays of samples run on through the whole log, with NaN where nothing is known. ``signal``
    is the market's input with every gap of the log in it, so it has the same ``windows``.
    """

    signal: Signal
    windows: Windows
    firsts: Ints  # the first sample of each window
    offer: Offer  # each window's mean offer, which is 0 if the window is not scored
    rule: ScoreRule  # as it scores a simulated plant
    r: Floats = field(repr=False)
    bid_mw: Floats = field(repr=False)  # the mean of up and down, at each sample
    basepoint_mw: Floats = field(repr=False)
    request_mw: Floats = field(repr=False)  # including the basepoint
    output_mw: Floats = field(repr=False)
    reasons: dict[int, str] = field(default_factory=dict)  # why a whole window is not scored

    @property
    def metered_rule(self) -> ScoreRule:
        """The score rule for the real plant's output, which may differ from a simulation's."""
        return self.rule.metered or self.rule

    @property
    def offered(self) -> Bools:
        """Which windows have an offer, and so are scored."""
        return self.offer.bid_mw > 0

    @property
    def offered_basepoints_mw(self) -> Floats:
        """The mean basepoint of each scored window."""
        return self.offer.basepoint_mw[self.offered]

    @property
    def size_mw(self) -> float:
        """The mean offer of the scored periods."""
        return float(self.offer.bid_mw[self.offered].mean())

    def samples_of(self, window: int) -> slice:
        """Return the samples of one window."""
        return slice(self.firsts[window], self.firsts[window] + self.windows.steps[window])

    def sampled(self, samples: Floats, every_s: float, overhang: int = 0) -> Floats:
        """Return windows × times: the latest sample at even times, and some past the end.

        A window that is shorter than the others is padded with NaN.
        """
        step_s, steps = self.windows.step_s, self.windows.steps
        count = round(steps.max() * step_s / every_s)
        offsets = np.floor(np.arange(count + overhang) * every_s / step_s + 1e-9).astype(np.int64)
        rows = self.firsts[:, None] + offsets
        values: Floats = samples[rows.clip(0, len(samples) - 1)]
        values[:, count:][rows[:, count:] >= len(samples)] = np.nan
        for short in np.flatnonzero(steps < steps.max()):
            values[short, offsets >= steps[short]] = np.nan
        return values

    def response(self, output_mw: Floats, rule: ScoreRule) -> Response:
        """Return an output in the form that a rule scores.

        Where the bid changes within a period, each sample is measured against its own bid.
        """
        windows, offered = self.windows, self.offered
        up, down, bid = (
            np.where(offered, mw, 1.0)[:, None]
            for mw in (self.offer.up_mw, self.offer.down_mw, self.offer.bid_mw)
        )
        errors_mw, signals = np.zeros((3, len(windows))), np.empty((len(windows), 0))
        responses_mw = signals
        if rule.sample_s is None:
            missed = self._rows((output_mw - self.request_mw) * self._per_bid)
            no_request = (np.zeros(len(windows)),) * 2
            add_errors(missed, (windows.values,) * 2, windows.steps, no_request, errors_mw)
        else:
            signals, basepoints_mw, bids_mw = self._at_samples_of(rule)
            responses_mw = self.sampled(output_mw, rule.sample_s, rule.overhang) - basepoints_mw
            responses_mw *= np.divide(bid, bids_mw, out=np.ones(bids_mw.shape), where=bids_mw > 0)
            scored = signals.shape[1] - rule.overhang
            np.nan_to_num(responses_mw[:, :scored], copy=False)
            responses_mw[:, scored:][np.isnan(signals[:, scored:])] = np.nan
        errors_mw = errors_mw[..., None] * bid
        return Response(
            up, down, windows.requests, errors_mw, signals, responses_mw[..., None], 0 * bid
        )

    def parts(self, output_mw: Floats, rule: ScoreRule) -> Floats:
        """Score an output by a rule, as the rule's parts × windows."""
        return rule.score(self.response(output_mw, rule))[..., 0]

    def scores(self, parts: Floats) -> Scores:
        """Return the scores by product. A period without an offer has none."""
        return Scores.of_parts(self.rule, parts, self.offer.up_mw, self.offer.down_mw)

    @cached_property
    def unscored(self) -> pd.DataFrame:
        """The ``start``, the number of ``periods`` and the ``reason`` of each unscored stretch."""
        windows, whole = self.windows, np.array(list(self.reasons), dtype=np.int64)
        others = {"start": windows.labels(whole), "reason": list(self.reasons.values())}
        frames = windows.dropped_frame(), pd.DataFrame(others, dtype=str)
        each = pd.concat(frames, ignore_index=True)
        each = each.assign(slot=[*windows.dropped_slots, *windows.slots[whole]]).sort_values("slot")
        is_new = (each["slot"].diff() != 1) | (each["reason"] != each["reason"].shift())
        stretches = each.groupby(is_new.cumsum()).agg(
            start=("start", "first"), periods=("slot", "size"), reason=("reason", "first")
        )
        return stretches.reset_index(drop=True)

    def _rows(self, samples: Floats) -> Floats:
        length = self.windows.values.shape[1]
        if (lacking := self.firsts[-1] + length - len(samples)) > 0:
            samples = np.pad(samples, (0, lacking))
        return np.asarray(sliding_window_view(samples, length)[self.firsts])

    @cached_property
    def _per_bid(self) -> Floats:
        return np.divide(1, self.bid_mw, out=np.zeros(len(self.bid_mw)), where=self.bid_mw > 0)

    def _at_samples_of(self, rule: ScoreRule) -> tuple[Floats, Floats, Floats]:
        """Return the signal, the basepoint and the bid at a rule's sampling times."""
        known = self.__dict__.setdefault("_sampled", {})
        if (key := (rule.sample_s or 0.0, rule.overhang)) not in known:
            columns = self.r, self.basepoint_mw, self.bid_mw, self.output_mw
            r, basepoints_mw, bids_mw, outputs_mw = (self.sampled(each, *key) for each in columns)
            scored = r.shape[1] - rule.overhang
            np.nan_to_num(r[:, :scored], copy=False)
            # The samples past a period's end count up to the first gap or the end of the offer.
            ended = np.isnan((r + basepoints_mw + outputs_mw)[:, scored:])
            ended |= ~(bids_mw[:, scored:] > 0)
            r[:, scored:][np.logical_or.accumulate(ended, axis=1)] = np.nan
            known[key] = r, basepoints_mw, bids_mw
        found: tuple[Floats, Floats, Floats] = known[key]
        return found
