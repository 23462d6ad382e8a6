"""The `LogScore` class: what a real plant scored, why it lost score, and what to bid next."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from hescore.bidding.bid import Bid
from hescore.economics.assumptions import Economics
from hescore.economics.tariffs import Tariff
from hescore.markets.scores.pjm import LEGACY, workbook_parts
from hescore.metering.fitted_study import FittedStudy
from hescore.metering.matching import TEST_PASS_MARK, Matched
from hescore.metering.record import LogRecord
from hescore.model.meter_log import MeterLog
from hescore.model.plant import Plant
from hescore.simulation.scores import Scores, passes
from hescore.support.arrays import Floats, Ints
from hescore.support.displayed import Displayed

WORKBOOK_PARTS = "accuracy", "delay", "precision"


@dataclass(frozen=True, eq=False)
class LogScore(Displayed):
    """A meter log's scores and the plant fitted to it, as `score_log` returns them.

    Attributes
    ----------
    mean_score : float or None
        The mean score of the scored periods. None in the "fcr" market, which has no score.
    compliance : float
        The share of scored periods that reach the threshold.
    lost_pay : float or None
        How much more a perfect score would have been paid for those periods, in ``currency``.
        None for a qualification test, which is not paid.
    periods : int
        How many periods were scored. `to_frame` lists them, and ``unscored`` lists the others.
    delay_s : float
        How late the plant acted on the signal, in whole steps of the signal. [s]
    export_limit_mw, import_limit_mw : float or None
        The largest export and import, or None if the plant was never asked for more. [MW]
    ramp_mw_per_min : float or None
        The fastest that the output moved, or None if that never held the plant back. [MW/min]
    losses : dict of str to float
        The lost mean score by cause: "gain", "export_limit", "import_limit", "ramp", "delay",
        "offset" and "unexplained". Each cause is added to those before it, and the losses add up to
        1 less the mean score. In the "fcr" market they are shares of the blocks.
    plant : Plant
        The study's plant with the fitted limits.
    settings : dict
        The fitted delay and ramp, as keywords for `optimal_bid` and the other functions.
    reproduction : dict of str to float
        The ``mean_score`` and ``compliance`` of the fitted simulation at the logged offers, and the
        ``mean_error`` by which it misses a period's logged score.
    next_bid : Bid or None
        The best bid of the fitted plant. None if the log is shorter than a day, if ``plant`` is
        not the plant that was logged, or if the simulation is far from the log.
    """

    log: MeterLog = field(repr=False)
    matched: Matched = field(repr=False)
    losses: dict[str, float]
    calibration: FittedStudy = field(repr=False)
    economics: Economics = field(repr=False)
    tariff: Tariff | None = field(repr=False)
    pay: Floats = field(repr=False)  # in each window; NaN for a qualification test
    full_pay: Floats = field(repr=False)

    def __repr__(self) -> str:
        names = "mean_score", "compliance", "periods", "delay_s"
        return f"LogScore({', '.join(f'{name}={getattr(self, name)!r}' for name in names)})"

    @property
    def record(self) -> LogRecord:
        """The log on the steps of its signal."""
        return self.matched.record

    @property
    def scores(self) -> Scores:
        """The logged scores, by product and period."""
        return self.calibration.logged

    @property
    def is_test(self) -> bool:
        """Whether the log was scored as PJM's qualification test."""
        return self.matched.is_test

    @property
    def threshold(self) -> float:
        """The lowest score that passes."""
        if not self.scores.graded:
            return 1.0
        return TEST_PASS_MARK if self.is_test else self.calibration.rule.threshold

    @property
    def scored(self) -> Ints:
        """The numbers of the windows that have a score."""
        return np.flatnonzero(~np.isnan(self.scores.overall[:, 0]))

    @property
    def periods(self) -> int:
        """How many periods were scored."""
        return len(self.scored)

    @property
    def unscored(self) -> pd.DataFrame:
        """The ``start``, the number of ``periods`` and the ``reason`` of each unscored stretch."""
        return self.record.unscored.copy()

    @property
    def mean_score(self) -> float | None:
        """The mean score of the scored periods."""
        return _mean_score(self.scores)

    @property
    def compliance(self) -> float:
        """The share of scored periods that reach the threshold."""
        return float(self.scores.compliance(self.threshold)[0])

    @property
    def currency(self) -> str:
        """The currency of the pay."""
        return self.calibration.study.market.currency

    @property
    def lost_pay(self) -> float | None:
        """How much more a perfect score would have been paid."""
        return None if self.is_test else float((self.full_pay - self.pay)[self.scored].sum())

    @property
    def delay_s(self) -> float:
        """How late the plant acted on the signal."""
        return self.calibration.fit.delay_s

    @property
    def export_limit_mw(self) -> float | None:
        """The largest export, if the plant was ever asked for more."""
        return self.calibration.fit.export_limit_mw

    @property
    def import_limit_mw(self) -> float | None:
        """The largest import, if the plant was ever asked for more."""
        return self.calibration.fit.import_limit_mw

    @property
    def ramp_mw_per_min(self) -> float | None:
        """The fastest that the output moved, if that ever held the plant back."""
        return self.calibration.fit.ramp_mw_per_min

    @property
    def plant(self) -> Plant:
        """The study's plant with the fitted limits."""
        return self.calibration.fitted.site

    @property
    def settings(self) -> dict[str, Any]:
        """The fitted values that are no part of the plant, as keywords."""
        changes, of_plant = self.calibration.changes, self.plant.to_keys()
        return {key.replace("-", "_"): mw for key, mw in changes.items() if key not in of_plant}

    @cached_property
    def reproduction(self) -> dict[str, float | None]:
        """How the fitted simulation scores at the logged offers."""
        simulated = self.calibration.scores
        misses = np.abs(simulated.overall - self.scores.overall)[self.scored]
        return {
            "mean_score": _mean_score(simulated),
            "compliance": float(simulated.compliance(self.threshold)[0]),
            "mean_error": float(misses.mean()),
        }

    @property
    def next_bid(self) -> Bid | None:
        """The best bid of the fitted plant."""
        return self.calibration.bid

    @cached_property
    def components(self) -> dict[str, Floats]:
        """The three parts of each window's score, if PJM's workbook scores the log."""
        record, rule = self.record, self.record.metered_rule
        if rule is not LEGACY.metered:
            return {}
        parts = workbook_parts(record.response(record.output_mw, rule))
        return dict(zip(WORKBOOK_PARTS, parts, strict=True))

    def to_frame(self) -> pd.DataFrame:
        """Return a table with a row for each scored period."""
        record, scores, products = self.record, self.scores, self.scores.products
        offer, passed = record.offer, passes(scores.worst[:, 0], self.threshold)
        columns: dict[str, Any] = {"start": record.windows.labels(np.arange(len(record.windows)))}
        if record.windows.origin is not None:
            columns["start_utc"] = record.windows.utc_starts.strftime("%Y-%m-%d %H:%M")
        columns |= {each.mw_key: each.mw(offer.up_mw, offer.down_mw) for each in products}
        columns["basepoint_mw"] = offer.basepoint_mw
        simulated = self.calibration.scores
        if scores.graded:
            columns["score"] = scores.overall[:, 0]
            for product, values in zip(products, scores.values, strict=True):
                columns[product.key("score")] = values[:, 0]
            columns |= self.components | {"simulated_score": simulated.overall[:, 0]}
        columns["complies"] = passed
        if not scores.graded:
            columns["simulated_complies"] = simulated.overall[:, 0] > 0
        if not self.is_test:
            columns |= {"pay": self.pay, "lost_pay": self.full_pay - self.pay}
        return pd.DataFrame(columns).iloc[self.scored].reset_index(drop=True)

    def to_dict(self) -> dict[str, Any]:
        """Return the figures as ``hes score --json`` prints them."""
        names = (
            *("mean_score", "compliance", "threshold", "periods", "lost_pay", "currency"),
            *("delay_s", "export_limit_mw", "import_limit_mw", "ramp_mw_per_min"),
            *("losses", "reproduction"),
        )
        best, frame = self.next_bid, self.to_frame()
        return {name: getattr(self, name) for name in names} | {
            "market": self.calibration.study.market.name,
            "qualification_test": self.is_test,
            "fitted_options": self.calibration.changes,
            "next_bid": best
            and {"bid_mw": best.bid_mw, "up_mw": best.up_mw, "down_mw": best.down_mw},
            "unscored": self.unscored.to_dict("records"),
            "by_period": frame.astype(object).where(frame.notna(), None).to_dict("records"),
        }


def _mean_score(scores: Scores) -> float | None:
    return None if scores.mean_score is None else float(scores.mean_score[0])
