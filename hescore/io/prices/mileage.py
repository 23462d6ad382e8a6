"""Compute PJM's mileage ratio from the mileage in its feeds."""

import numpy as np
import pandas as pd

from hescore.io.prices.price_rows import intervals
from hescore.model.prices import ONE_SIGNAL_FROM_S
from hescore.support.arrays import Floats

MILEAGE = ["ratio", "regd", "rega"]


def mileage_ratios(mileage: pd.DataFrame, cap: float, notes: list[str]) -> Floats:
    """Return RegD's mileage over RegA's or, after RegD's retirement, over its 30-day mean."""
    start_s = intervals(mileage)[0]
    values = mileage[MILEAGE].set_axis(pd.to_datetime(start_s, unit="s"))
    values = values.where(values >= 0)
    one_signal = (start_s >= ONE_SIGNAL_FROM_S) & ~(values["regd"] > 0)
    moved = values["rega"].where(one_signal)
    recent = moved / moved.rolling("30D").mean()
    if (recent.notna() & values["ratio"].isna()).any():
        notes.append(
            "From October 2025, the mileage ratio is taken as an interval's mileage over the "
            "mean of the 30 days before, or of as many days as the files have. This rule is "
            "unconfirmed."
        )
    ratios = values["ratio"].fillna(recent.where(one_signal, values["regd"] / values["rega"]))
    if capped := int((ratios > cap).sum()):
        notes.append(
            f"Mileage ratios capped at {cap:g} (--mileage-cap), as when RegA barely moves: "
            f"{capped:,}."
        )
    return ratios.clip(upper=cap).to_numpy(np.float64)
