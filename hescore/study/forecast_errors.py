"""How far a forecast of the generator's availability was from its outcome."""

from dataclasses import dataclass
from datetime import tzinfo
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from hescore.model.forecast import GENERATING, Forecast
from hescore.support.arrays import Floats

# Files are judged only on a month or more. In a single week, a sound wind forecast looks
# wrongly scaled four times in ten.
_DAY, _WEEK_H, _MONTH_H = 24, 168, 720
_SHIFTS_H = range(-12, 13)
# A shift counts if it leaves at most this much of 1 − correlation. On the right clock, a modelled
# wind farm's forecast leaves 0.91 at its best shift. A solar forecast one hour out leaves 0.67.
_CLEARLY_BETTER = 0.8
_LEAST_SKILL = 0.3  # the correlation that is left without the mean day, below which it is chance
_USUAL_SCALES = 0.8, 1.25
_FEWEST_IN_A_GROUP = 5


@dataclass(frozen=True, eq=False)
class ForecastErrors:
    """A forecast and its outcome in consecutive hours. Both are NaN where either is missing.

    >>> errors = ForecastErrors(np.array([0, 0.5, 0.5, np.nan]), np.array([0, 0.2, 0.8, np.nan]))
    >>> errors.hours, round(errors.mean_absolute, 3), errors.short_share
    (3, 0.2, 0.5)
    """

    issued: Floats
    outcome: Floats

    @classmethod
    def of(cls, forecast: Forecast, zone: str | tzinfo) -> Self:
        """Pair the hours as an offer does on a signal in ``zone``."""
        outcome = forecast.outcomes(zone)
        return cls(np.where(np.isnan(outcome), np.nan, forecast.issued.values), outcome)

    @cached_property
    def hours(self) -> int:
        """The number of hours that have both a forecast and an outcome."""
        return int(np.count_nonzero(~np.isnan(self.outcome)))

    @property
    def mean_absolute(self) -> float:
        """The mean absolute error over all shared hours, as a share of the rating."""
        return float(np.nanmean(np.abs(self.issued - self.outcome)))

    @property
    def means(self) -> tuple[float, float]:
        """The mean of the forecast, and the mean of the outcome."""
        return float(np.nanmean(self.issued)), float(np.nanmean(self.outcome))

    @property
    def short_share(self) -> float | None:
        """How often the outcome is below the forecast, while the generator is expected to run."""
        short = (self.outcome < self.issued)[self.issued >= GENERATING]
        return float(short.mean()) if len(short) else None

    @property
    def has_wrong_scale(self) -> bool:
        """Whether the two means are too far apart for shares of one rating."""
        (issued, outcome), (low, high) = self.means, _USUAL_SCALES
        return self.hours >= _MONTH_H and not low * outcome <= issued <= high * outcome

    @cached_property
    def late_h(self) -> int:
        """By how many hours the forecast clearly lags its outcome. It is negative if it leads."""
        if self.hours < _MONTH_H:
            return 0
        issued, outcome = pd.Series(self.issued), pd.Series(self.outcome)
        left = {h: 1 - _correlation(issued.shift(-h), outcome) for h in _SHIFTS_H}
        best = min(left, key=left.__getitem__)
        return best if left[best] < _CLEARLY_BETTER * left[0] else 0

    @property
    def is_unrelated(self) -> bool:
        """Whether the forecast misses the outcome's departures from each month's mean day."""
        if self.hours < _MONTH_H:
            return False
        hours = np.arange(len(self.issued))
        both = pd.DataFrame({"issued": self.issued, "outcome": self.outcome})
        both["issued"] = both["issued"].shift(-self.late_h)
        unusual = both - both.groupby([hours // _MONTH_H, hours % _DAY]).transform("mean")
        has_weather = unusual["outcome"].std() > 1e-6
        return bool(has_weather) and _correlation(*(unusual[c] for c in both)) < _LEAST_SKILL

    def spread(self) -> pd.DataFrame:
        """Group the hours by their forecast, and return how each group's outcomes are spread.

        Each row is a group, indexed by its mean forecast, with the 0.1, 0.5 and 0.9 quantiles.
        """
        both = pd.DataFrame({"issued": self.issued, "outcome": self.outcome}).dropna()
        groups = both.groupby((10 * both["issued"]).round())
        quantiles = pd.DataFrame({q: groups["outcome"].quantile(q) for q in (0.1, 0.5, 0.9)})
        sizes = groups.size()
        is_kept = (sizes >= min(_FEWEST_IN_A_GROUP, sizes.max())).to_numpy()
        return quantiles.set_index(groups["issued"].mean())[is_kept]

    def typical_week(self) -> slice:
        """Return the hours of the week whose error is nearest to the mean, among the fullest."""
        errors = pd.Series(np.abs(self.issued - self.outcome))
        weeks = errors.groupby(np.arange(len(errors)) // _WEEK_H)
        fullest = weeks.mean()[weeks.count() == weeks.count().max()]
        nearest = int((fullest - self.mean_absolute).abs().argmin())
        first = _WEEK_H * int(fullest.index[nearest])
        return slice(first, min(first + _WEEK_H, len(errors)))


def _correlation(first: "pd.Series[float]", second: "pd.Series[float]") -> float:
    """Return the correlation over the hours that both have, or 0 if either is constant."""
    both = pd.concat([first, second], axis=1).dropna().to_numpy().T
    if both.shape[1] < 2 or both.std(axis=1).min() < 1e-9:
        return 0.0
    return min(float(np.corrcoef(both)[0, 1]), 1.0)
