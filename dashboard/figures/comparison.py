"""Pinned scenarios, laid over the Bid page's figures."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from dashboard.figures.spec import Chart, Line, Mark, Points, Table
from hescore.bidding.optimal import Bid
from hescore.model.signal import Signal
from hescore.scenarios.scenario import Scenario


@dataclass(frozen=True)
class Pin:
    """A named scenario and its answer."""

    name: str
    color: str
    scenario: Scenario
    bid: Bid
    signal: Signal


def overlay(chart: Chart, pins: Sequence[Pin], quantity: Literal["mean_score", "paid_mw"]) -> Chart:
    """Add each pin's curve of one quantity, and its best bid."""
    marks: list[Mark] = []
    for pin in pins:
        bid, curve = pin.bid, pin.bid.curve
        marks.append(
            Line(
                pin.name, curve.bids_mw, getattr(curve, quantity), pin.color, dash="dash", width=1.6
            )
        )
        if bid.bid_mw:
            marks.append(
                Points(
                    pin.name, [bid.bid_mw], [getattr(bid, quantity)], pin.color, symbol="diamond"
                )
            )
    caption = "Dashed curves are pinned scenarios, with a diamond at their C*."
    return chart.with_marks(marks, caption) if marks else chart


def differences_table(current: Pin, pins: Sequence[Pin], power_format: str) -> Table:
    """Each scenario's answer, and how its inputs and answer differ from the current one's."""
    now = current.bid
    formats = {
        "C* (MW)": power_format,
        "Change (MW)": "+" + power_format,
        "E[xₚ]": ".3f",
        "Compliance": ".3f",
        "C·E[xₚ] (MW)": power_format,
        "Change in revenue": "+.1%",
    }
    rows = [
        (
            pin.name,
            _differences(pin, current),
            pin.bid.bid_mw,
            None if pin is current else pin.bid.bid_mw - now.bid_mw,
            pin.bid.mean_score,
            pin.bid.compliance,
            pin.bid.paid_mw,
            None if pin is current or not now.paid_mw else pin.bid.paid_mw / now.paid_mw - 1,
        )
        for pin in (current, *pins)
    ]
    frame = pd.DataFrame(rows, columns=["Scenario", "Differs in", *formats])
    return Table("Pinned scenarios", frame, formats=formats, highlight=[0])


def _differences(pin: Pin, current: Pin) -> str:
    values, now = pin.scenario.to_keys(), current.scenario.to_keys()
    # Two spellings can name one signal, so that is compared by its content.
    same = pin.signal.fingerprint == current.signal.fingerprint
    values["dataset"], now["dataset"] = pin.signal.label, pin.signal.label if same else None
    changed = (p for p in Scenario.parameters() if values[p.key] != now[p.key])
    return "; ".join(f"{p.label}: {p.describe(values[p.key])}" for p in changed) or "–"
