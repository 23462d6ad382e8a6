"""The Economics page's content."""

import math

import numpy as np

from dashboard.sections.base import Context, Section
from hescore.dispatch.options import DownChoice
from hescore.economics.profit import most_profitable
from hescore.economics.settlement import settle
from hescore.economics.statement import Statement
from hescore.economics.tariffs import Tariff, tariff
from hescore.figures.blocks import Answer, Choice, Chooser, Content
from hescore.reports.caveats import distinct, standing_caveats
from hescore.reports.chosen_offer import chosen_offer, offer_hints
from hescore.reports.gain import charts as figures
from hescore.reports.gain.sentences import (
    best_bid_sentence,
    bid_words,
    curtailment_sentence,
    gain_sentence,
    money_caveats,
    offer_caveats,
)
from hescore.reports.money import symbol
from hescore.reports.report import Report
from hescore.simulation.settings import LARGEST_BID_MW, BidChoice
from hescore.support.lists import round_up

_CURVE_POINTS = 16


def _build_profit(context: Context) -> Content:
    simulation, economics, bid = context.simulation, context.scenario.economics, context.bid
    offer, notes = chosen_offer(context)
    if 0 < bid.capability_mw < simulation.market.smallest_offer_mw:  # the statement says so itself
        notes = [note for note in notes if note.action]
    matched = tariff(simulation, economics, context.quotes.prices, context.quotes.energy_prices)
    context.announce("Metering energy and wear")
    (statement,) = settle(simulation, [offer], economics, matched)
    best = most_profitable(simulation, bid, economics, matched)
    standing = standing_caveats(simulation)
    notes += distinct(*offer_caveats(statement, bid), *money_caveats(statement), *standing)
    of_best = (
        [*offer_caveats(best, bid), *money_caveats(best)] if best else money_caveats(statement)
    )
    better = []
    if best is not None and best.yearly("gain") > statement.yearly("gain"):
        down = f"{best.down_mw:g}" if simulation.market.split else None
        better = [Choice(f"Use {bid_words(best)}", {"bid": f"{best.up_mw:g}", "down-bid": down})]
    content: Content = {
        "profit-answer": Answer(
            *gain_sentence(statement, best),
            detail=curtailment_sentence(statement),
            figures=figures.key_figures(statement),
            caveats=notes,
            buttons=better,
            hints=offer_hints(offer),
        ),
        "best-bid-answer": Answer(
            *best_bid_sentence(statement, best), caveats=distinct(*of_best, *standing)
        ),
        "waterfall": figures.waterfall(statement),
        "price-source": _price_source(context, matched),
        "statement": figures.statement_table(statement, best),
        "ledger": figures.ledger_table(statement),
    }
    context.show(lambda: Report({**content}), pause=True)
    chart = figures.profit_chart(_curve(context, statement, best), bid, best, statement)
    return {**content, "profit-against-bid": chart}


def _curve(context: Context, shown: Statement, best: Statement | None) -> list[Statement]:
    """Bids in the proportion of the one that is shown, to a little beyond the largest allowed."""
    simulation, bid = context.simulation, context.bid
    allowed_mw = min(bid.max_compliant_bid_mw, bid.max_bid_mw or math.inf)
    end_mw = min(round_up(1.25 * max(allowed_mw, shown.bid_mw)), LARGEST_BID_MW)
    sizes = np.linspace(0, end_mw, _CURVE_POINTS + 1)[1:] / shown.bid_mw
    offers = [simulation.offer(size * shown.up_mw, size * shown.down_mw) for size in sizes]
    curve = settle(simulation, offers, shown.economics, shown.tariff)
    marked = [shown, *([best] if best and not bid.pair else [])]
    return sorted([*curve, *marked], key=lambda each: each.bid_mw)


def _price_source(context: Context, matched: Tariff) -> Answer:
    sources, market, entries = (
        context.scenario.sources,
        context.market,
        context.resources.library.entries(),
    )
    kinds = {
        "prices": ("Regulation prices", sources.prices),
        "energy-prices": ("Energy prices", sources.energy_prices),
    }
    choosers = []
    for key, (label, wanted) in kinds.items():
        files = (entry for entry in entries if entry.kind == key)
        choices = [Choice(e.label, {key: e.reference}, e.answers_to(wanted)) for e in files]
        if wanted and not any(choice.chosen for choice in choices):  # it is lent, not stored
            choices.append(Choice("From the command line", {key: wanted}, True))
        choosers.append(Chooser(label, [Choice("Typed below", {key: None}, not wanted), *choices]))
    sign, means = symbol(market.currency), []
    if matched.prices_label:
        series = [name for name in market.pay.prices if name != "mileage_ratio"]
        each = " and ".join(f"{getattr(matched, name).mean():,.2f} {name}" for name in series)
        means.append(f"“{matched.prices_label}” gives {each}, in {sign}/MW·h")
    if matched.energy_label:
        means.append(f"“{matched.energy_label}” gives {matched.energy.mean():,.2f} {sign}/MWh")
    detail = "To use price files, add them on the Data page."
    if means:
        detail = f"Over this signal, {', and '.join(means)}. A file replaces the typed prices."
    hints = {
        "mileage-ratio": matched.mileage_ratio,
        "up-price": matched.up,
        "down-price": matched.down,
    }
    return Answer(
        "", detail=detail, choosers=choosers, hints={k: f"{v.mean():.2f}" for k, v in hints.items()}
    )


PROFIT = Section("profit", _build_profit, (BidChoice, DownChoice))
