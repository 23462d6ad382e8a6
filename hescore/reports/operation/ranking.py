"""The chart, the table and the sentences that rank the controllers."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from hescore.control.catalogue import CHOICES
from hescore.dispatch.bound import ignored_limits
from hescore.figures import style
from hescore.figures.blocks import SHARE, Table
from hescore.figures.charts import Chart, Line, Points
from hescore.markets.products import BOTH
from hescore.reports.bid.charts import power_format
from hescore.reports.bid.guides import bid_axis, offer_rules
from hescore.reports.dispatch.sentences import offered_in
from hescore.reports.operation.charts import compliance_panel
from hescore.reports.operation.sentences import controller_label, mode_label
from hescore.reports.quantities import capitalized, offered, three_digits
from hescore.study.controller_ranking import Contender, leaders, ranked
from hescore.support.name_matching import joined

Contest = Sequence[Contender]  # every controller, under one setting of resets and recharging

_SCORE_DIGITS = 4


def ranking_chart(contests: Sequence[Contest], gamma: float) -> Chart:
    """Draw each controller's compliance against the bid, with the plant operated as it is set."""
    contest = contests[0]
    largest = max((each.best for each in contest), key=lambda best: best.bid_mw)
    words, noun = largest.simulation.market.words, largest.simulation.windows.noun
    axis, lines, points = bid_axis(largest), [], []
    end_mw = float((axis.limits or (0, np.inf))[1])
    for each in contest:
        best, name = each.best, each.run.mode.controller
        bids_mw, shares = best.curve.bids_mw, best.curve.compliance(best.threshold)
        if best.bid_mw and best.bid_mw not in bids_mw:
            place = int(np.searchsorted(bids_mw, best.bid_mw))
            bids_mw = np.insert(bids_mw, place, best.bid_mw)
            shares = np.insert(shares, place, best.compliance or 0.0)
        if bids_mw[-1] > end_mw:  # what lies off the chart must not stretch the other axis
            shown = np.append(bids_mw[bids_mw < end_mw], end_mw)
            bids_mw, shares = shown, np.interp(shown, bids_mw, shares)
        color, dash, _ = style.series(list(CHOICES).index(name))
        lines.append(Line(controller_label(name), bids_mw, 100 * shares, color, dash=dash))
    if bids := [each.best for each in contest if each.best.bid_mw]:
        shares_at_best = [100 * (best.compliance or 0.0) for best in bids]
        name = words.either("C*", f"Best {words.bid}")
        points.append(Points(name, [best.bid_mw for best in bids], shares_at_best, "ink"))
    caption = f"{_lead(contest)}each line is the share of {noun}s that comply under one controller."
    panel = compliance_panel(lines, gamma, words)
    return Chart(
        "Compliance against bid, by controller",
        axis,
        [replace(panel, marks=[*panel.marks, *points])],
        rules=[] if words.has_symbols else offer_rules(largest),
        finding=" ".join(map(_bid_sentence, contests)),
        caption=f"{capitalized(caption)} {words.note}".strip(),
    )


def ranking_table(contests: Sequence[Contest], own: str) -> Table:
    """List the controllers by rank, each with its best bid and its results at the shared offer."""
    ranks, rows = zip(*(place for contest in contests for place in ranked(contest)), strict=True)
    simulation, offer = rows[0].run.simulation, rows[0].run.ledger.offer
    plant, market = simulation.plant, simulation.market
    columns: dict[str, list[object]] = {
        "Controller, SoC": [mode_label(row.run.mode) for row in rows],
        "Rank": list(ranks),
    }
    formats = {"Rank": "d"}

    def add(heading: str, spec: str, figure: Callable[[Contender], object]) -> None:
        if None not in (values := list(map(figure, rows))):
            columns[heading], formats[heading] = values, spec

    for product in market.products:
        heading = f"Own best{product.words}"
        if product is BOTH:
            heading = market.words.named("Own best bid", "C*")
        bids_mw = {row: getattr(row.best, product.mw_key) for row in rows}
        add(f"{heading} (MW)", power_format(rows[0].best), bids_mw.get)
    add("Compliance", SHARE, lambda row: row.run.compliance)
    add("Mean score", f".{_SCORE_DIGITS}f", lambda row: row.mean_score)
    add("Below the offline bound", f".{_SCORE_DIGITS}f", lambda row: row.gap)
    if plant.usable_battery_mw:
        add("Battery wear (% of life a year)", "g", lambda row: three_digits(100 * row.wear_a_year))
        add("Battery throughput (MWh/day)", "g", lambda row: _daily(row, "throughput_mwh"))
    if plant.gen_mw:
        add("Generator mileage (MW/h)", "g", lambda row: three_digits(row.mileage_mw_per_h))
        add("Generator (MWh/day)", "g", lambda row: _daily(row, "gen_mwh"))
    if any(row.run.mode.recharge for row in rows):
        add("Traded (MWh/day)", "g", lambda row: _daily(row, "bought_mwh", "sold_mwh"))
    tie = "compliance" if rows[0].mean_score is None else "score"
    apart = ", with resets and without them apart" if len(contests) > 1 else ""
    return Table(
        "The controllers, ranked",
        pd.DataFrame(columns, dtype=object),
        formats=formats,
        highlight=[
            index
            for index, row in enumerate(rows[: len(contests[0])])
            if row.run.mode.controller == own
        ],
        finding=_offer_sentence(contests[0]),
        caption=(
            f"The rank is by best bid, and then by {tie}{apart}. From Compliance on, every "
            f"column is at {offered_in(offer)}. {' '.join(_column_notes(rows[0]))}"
        ).strip(),
    )


def _daily(row: Contender, *fields: str) -> object:
    return three_digits(sum(row.run.per_day(getattr(row.run.ledger, name)) for name in fields))


def _column_notes(row: Contender) -> list[str]:
    simulation, notes = row.run.simulation, []
    if row.gap is not None:
        score = "" if simulation.score_rule.is_tracking else " It is in the paper's score."
        ignored = ignored_limits(simulation)
        loose = f" It ignores {ignored}, so it is loose." if ignored else ""
        notes.append(
            f"No dispatch with foresight of each {simulation.windows.noun}, from that controller's "
            f"state of charge, beats the bound.{score}{loose}"
        )
    if simulation.plant.usable_battery_mw:
        notes.append("Wear is the cycle life used, at the cells' cycle life set under Economics.")
    if simulation.plant.gen_mw:
        notes.append("Mileage adds up the generator's moves, up and down.")
    return notes


def _lead(contest: Contest) -> str:
    """Start a sentence with how the state of charge is restored, if there is a battery."""
    simulation, mode = contest[0].run.simulation, contest[0].run.mode
    if not simulation.plant.usable_battery_mw:
        return ""
    if not simulation.operation.carry:
        return f"with a free reset every {simulation.windows.noun}, "
    return "without a break and with recharging, " if mode.recharge else "without a break, "


def _names(contenders: Contest) -> str:
    return joined([each.run.mode.controller for each in contenders])


def _bid_sentence(contest: Contest) -> str:
    """Name the controllers with the largest best bid, and the runner-up."""
    in_order = [each for _, each in ranked(contest)]
    sizes = {each: offered(each.best.up_mw, each.best.down_mw) for each in in_order}
    size = sizes[in_order[0]]
    first = [each for each in in_order if sizes[each] == size]
    if not first[0].size_mw:
        words = "no controller has a compliant bid"
    elif len(contest) == 1:
        words = f"the best bid under {_names(first)} is {size}"
    elif len(first) == len(contest):
        words = f"every controller holds the same bid, {size}"
    else:
        second = next(each for each in in_order if each not in first)
        words = f"{_names(first)} {'holds' if len(first) == 1 else 'hold'} the largest bid, {size}"
        if second.size_mw:
            words += f", and next is {_names([second])} with {sizes[second]}"
    return capitalized(f"{_lead(contest)}{words}.")


def _offer_sentence(contest: Contest) -> str:
    """Name the controllers that do best at the shared offer, by each measure that tells apart."""

    def loss(each: Contender) -> float:
        score = each.run.compliance if each.mean_score is None else each.mean_score
        return round(-score, _SCORE_DIGITS)

    is_scored = contest[0].mean_score is not None
    measures: dict[str, Callable[[Contender], float | None]] = {
        "the highest score" if is_scored else "the highest compliance": loss,
        "the smallest distance from the bound": lambda c: c.gap and round(c.gap, _SCORE_DIGITS),
        "the least battery wear": lambda c: float(f"{c.wear_a_year:.3g}"),
        "the least generator mileage": lambda c: float(f"{c.mileage_mw_per_h:.3g}"),
    }
    won: dict[str, list[str]] = {}
    for words, cost in measures.items():
        if best := leaders(contest, cost):
            won.setdefault(f"{_names(best)} {'has' if len(best) == 1 else 'have'}", []).append(
                words
            )
    lead = f"{_lead(contest)}at {offered_in(contest[0].run.ledger.offer)}, "
    if len(contest) == 1:
        return capitalized(f"{lead}the plant has no work to share, so no other controller is run.")
    results = "; ".join(f"{names} {joined(measures)}" for names, measures in won.items())
    return capitalized(f"{lead}{results or 'the controllers do equally well'}.")
