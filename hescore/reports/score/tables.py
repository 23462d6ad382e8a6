"""The tables of a meter log: the causes, the scored periods, and those left unscored."""

import pandas as pd

from hescore.figures.blocks import Table
from hescore.metering.result import LogScore
from hescore.model.prices import currency_sign
from hescore.reports.quantities import Cell
from hescore.reports.score.sentences import (
    CAUSE_LABELS,
    cause_of_loss_sentence,
    fitted_words,
    loss_words,
    periods_words,
    score_sentence,
)

_SCORES = "score", "up_score", "down_score", "accuracy", "delay", "precision", "simulated_score"


def causes_table(result: LogScore) -> Table:
    """List each cause with its fitted value, and the score that it cost."""
    values, losses = fitted_words(result) | {"unexplained": "–"}, result.losses
    shown = [cause for cause in CAUSE_LABELS if values[cause] or cause not in ("gain", "offset")]
    lost = "Score lost" if result.scores.graded else "Blocks failed"
    rows = [
        (
            CAUSE_LABELS[c],
            values[c] or "Not reached",
            Cell.of(losses[c], loss_words(result, losses[c])),
        )
        for c in shown
    ]
    return Table(
        "Why score was lost" if result.scores.graded else "Why blocks failed",
        pd.DataFrame(rows, columns=["Cause", "Fitted value", lost], dtype=object),
        formats={lost: ""},
        finding=cause_of_loss_sentence(result),
        caption="Each cause is added to those above it. The unexplained rest includes the meter's "
        "noise, outages, and a battery that was empty or full.",
    )


def periods_table(result: LogScore, caption: str) -> Table:
    """List the scored periods."""
    sign, frame = currency_sign(result.currency), result.to_frame()
    powers = {"bid_mw": "Bid", "up_mw": "Up", "down_mw": "Down", "basepoint_mw": "Basepoint"}
    numbers = {key: (f"{name} (MW)", ",.6g") for key, name in powers.items()}
    numbers |= {key: (key.replace("_", " ").capitalize(), ".3f") for key in _SCORES}
    numbers |= {"pay": (f"Pay ({sign})", "z,.2f"), "lost_pay": (f"Lost ({sign})", "z,.2f")}
    verdicts = {"complies": "Complies", "simulated_complies": "Simulation complies"}
    for key in verdicts.keys() & frame.columns:
        frame[key] = frame[key].map({True: "Yes", False: "No"})
    headings = {"start": "Start", **verdicts} | {key: name for key, (name, _) in numbers.items()}
    return Table(
        f"Every scored {result.record.windows.noun}",
        frame[[key for key in frame if key in headings]].rename(columns=headings),
        formats=dict(numbers.values()),
        finding=" ".join(score_sentence(result)),
        caption=caption,
    )


def unscored_table(result: LogScore, most: int | None = None) -> Table:
    """List the stretches that have no score, or the first ``most`` of them."""
    frame, count = result.unscored, f"{result.record.windows.noun.capitalize()}s"
    more = 0 if most is None else len(frame) - most
    return Table(
        "Left unscored",
        frame[:most].set_axis(["Unscored from", count, "Reason"], axis=1),
        formats={count: ",d"},
        finding=f"The log leaves {periods_words(result, int(frame['periods'].sum()))} unscored.",
        caption=f"--json lists {more:,} more." if more > 0 else "",
    )
