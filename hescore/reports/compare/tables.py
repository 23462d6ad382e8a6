"""The table of cases, and the table of a sweep."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from hescore.bidding.offers import bid_grid
from hescore.figures.blocks import SHARE, Answer, Caveat, Table
from hescore.markets.products import BOTH
from hescore.markets.words import shared_words
from hescore.reports.compare import sentences
from hescore.study.cases import RATINGS
from hescore.study.comparison import CaseRun, SweepGrid, differing_keys, trials_of
from hescore.study.trials import Trial
from hescore.study.variations import SETTINGS, SweepResult, heading, in_currency


def case_columns(runs: Sequence[CaseRun], base: Trial, extra: str) -> list[str]:
    """Return the keys of the settings that the table shows, with ``extra`` if it is a setting."""
    keys = dict.fromkeys([*RATINGS, *differing_keys(runs, base), extra])
    return [key for key in keys if key in SETTINGS]


def cases_table(
    runs: Sequence[CaseRun], keys: Sequence[str], base: Trial, caveats: Sequence[Caveat] = ()
) -> Table:
    """List each case with its values of the settings in ``keys``, and the results known so far."""
    trials = trials_of(runs) or [base]
    markets = list(dict.fromkeys(trial.scenario.market for trial in trials))
    rows = [run.row(keys) for run in runs]
    frame, formats = pd.DataFrame({"Case": [run.case.name for run in runs]}), {}

    def add(title: str, values: Sequence[object], spec: str) -> None:
        frame[title], formats[title] = np.array(values, dtype=float), spec

    def column(name: str) -> list[object]:
        return [row.get(name) for row in rows]

    for key in keys:
        parameter, values = SETTINGS[key], column(key)
        title = heading(parameter, *markets)
        if parameter.kind == "number" and not any(isinstance(value, str) for value in values):
            add(title, values, ",.10g")
        else:
            frame[title] = [
                sentences.value_words(parameter, row[key]) if key in row else "–" for row in rows
            ]

    # If any market buys up and down apart, every case gives its bid by direction.
    products = max((market.products for market in markets), key=len)
    power = f",.{max(bid_grid(trial.simulation).decimals for trial in trials)}f"
    vocabulary = shared_words(market.words for market in markets)
    for product in products:
        name = f"Bid{product.words}" if product.words else vocabulary.named("Bid", "C*")
        add(f"{name} (MW)", column(product.mw_key), power)
    never_reset = all(trial.scenario.operation.carry for trial in trials)
    compliance = "Compliance" if never_reset else "Compliance without resets"
    add(compliance, column("compliance_without_resets"), SHARE)
    frame["Limited by"] = [sentences.limit_words(run) for run in runs]
    frame["Best flat bid"] = [sentences.flat_words(run) for run in runs]
    for currency, market in {market.currency: market for market in markets}.items():
        gains = [row["yearly_gain"] if row.get("currency") == currency else None for row in rows]
        add(in_currency("Gain ($/year)", market), gains, ",.0f")

    words = [
        "The gain is that of the best flat bid, which chooses its own MW, assets and basepoint. It "
        "is over the same plant when it does not regulate, before capital."
    ]
    if BOTH not in products:
        words.append("Compliance is that of the worse direction.")
    if 0 in column("paid_mw"):
        words.append("A bid of 0 means that the plant has none to offer.")
    words += [caveat.text for caveat in caveats]
    finding = sentences.gains_sentence(runs)
    return Table("Cases", frame, formats=formats, finding=finding, caption=" ".join(words))


def sweep_table(grid: SweepGrid, result: SweepResult, answer: Answer) -> Table:
    """List a sweep's result, with a row for each value of the first setting.

    A table that may be exported alone carries the finding and the caveats of the ``answer``.
    """
    values = grid.values(result)
    result, market = sentences.shown_result(grid, result)
    (parameter, swept), *second = grid.variations
    label = result.label if result.unit == "%" else heading(result, market)  # a share has its sign
    title, titles = sentences.sweep_title(grid, label), [c.name for c in grid.cases] or [label]
    for other, others in second:
        titles = [f"{other.label} {in_currency(other.describe(v), market)}" for v in others]
    spec = {"MW": ",.6g", "%": SHARE, "": ".3f"}.get(result.unit, ",.0f")
    frame, formats = pd.DataFrame(values.T, columns=titles), dict.fromkeys(titles, spec)
    first = heading(parameter, market)
    if grid.variations[0].is_numeric:
        formats[first] = ",.10g"
    else:
        swept = [sentences.value_words(parameter, value) for value in swept]
    frame.insert(0, first, np.array(swept), allow_duplicates=True)
    caption = " ".join(caveat.text for caveat in answer.caveats)
    return Table(title, frame, formats=formats, finding=answer.sentence, caption=caption)
