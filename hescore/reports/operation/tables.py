"""The table of the operating modes side by side."""

from collections.abc import Sequence

import pandas as pd

from hescore.bidding.bid import Bid
from hescore.dispatch.bound import has_optimum
from hescore.dispatch.controller_comparison import ControllerRun
from hescore.figures.blocks import SHARE, Table
from hescore.markets.products import BOTH
from hescore.reports.bid.charts import power_format
from hescore.reports.dispatch.sentences import NO_CEILING, offered_in
from hescore.reports.operation.sentences import controllers_sentence, mode_label
from hescore.reports.quantities import energy_cell


def controllers_table(
    runs: Sequence[ControllerRun], best_bids: Sequence[Bid], bounds: Sequence[float], gamma: float
) -> Table:
    """Give each mode's best bid, and its results at the offer, with offline bounds if given."""
    simulation, power = runs[0].simulation, power_format(best_bids[0])
    plant, is_scored = simulation.plant, has_optimum(simulation.operation)
    columns: dict[str, Sequence[float]] = {}
    formats = {"Compliance": SHARE, "Mean score": ".4f", "Offline bound": ".4f"}
    for product in simulation.market.products:
        heading = f"Own best{product.words}"
        if product is BOTH:
            heading = simulation.market.words.named("Own best bid", "C*")
        columns[f"{heading} (MW)"] = [getattr(best, product.mw_key) for best in best_bids]
    columns["Compliance"] = [run.compliance for run in runs]
    if is_scored:
        columns["Mean score"] = [pd.Series(run.ledger.score).mean() for run in runs]
    if bounds:
        columns["Offline bound"] = bounds
    trades = any(run.mode.recharge for run in runs)
    for heading, field, applies in (
        ("Battery throughput", "throughput_mwh", plant.usable_battery_mw),
        ("Generator", "gen_mwh", plant.gen_mw),
        ("Load", "load_mwh", plant.load_mw),
        ("Bought", "bought_mwh", trades),
        ("Sold", "sold_mwh", trades),
    ):
        if applies:
            daily_mwh = [run.per_day(getattr(run.ledger, field)) for run in runs]
            columns[f"{heading} (MWh/day)"] = list(map(energy_cell, daily_mwh))
            formats[f"{heading} (MWh/day)"] = "g"

    caption = f"From Compliance on, every column is at {offered_in(runs[0].ledger.offer)}."
    if bounds:
        caption += (
            f" No dispatch with foresight of each {simulation.windows.noun}, from the same state "
            "of charge, beats the bound."
        )
        if plant.has_ramps:
            caption += " The bound ignores the ramp limits, which makes it looser."
    elif is_scored:
        caption += f" {NO_CEILING}"
    return Table(
        "The controllers side by side",
        pd.DataFrame(
            {"Controller, SoC": [mode_label(run.mode) for run in runs], **columns}, dtype=object
        ),
        formats={heading: formats.get(heading, power) for heading in columns},
        finding=controllers_sentence(runs, gamma),
        caption=caption,
    )
