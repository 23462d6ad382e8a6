"""What does a bid gain over not regulating, and which compliant bid gains most?"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from hescore.bidding.bid import Bid
from hescore.bidding.optimal import find_bid
from hescore.economics.profit import most_profitable
from hescore.economics.settlement import settle
from hescore.economics.statement import Statement
from hescore.economics.tariffs import tariff
from hescore.figures.blocks import Answer, Caveat, Choice, Chooser, KeyFigure, Table
from hescore.figures.charts import Chart
from hescore.reports.caveats import distinct
from hescore.reports.chosen_offer import (
    chosen_offer,
    compliance_caveat,
    offer_hints,
    own_offer_caveats,
)
from hescore.reports.gain import charts, sentences, tables
from hescore.reports.gain.caveats import gain_caveats, money_caveats
from hescore.reports.gain.sentences import bid_words
from hescore.reports.money import assumptions_json, money, price_words, printed_assumptions
from hescore.reports.quantities import megawatts
from hescore.reports.report import Blocks, Report, Source, report_of
from hescore.reports.request import Request
from hescore.simulation.settings import LARGEST_BID_MW
from hescore.simulation.simulation import Simulation
from hescore.support.displayed import origin_of
from hescore.support.lists import round_up

_CURVE_POINTS = 16


def gain_report(request: Request, price_choosers: Sequence[Chooser] = ()) -> Report:
    """Settle the chosen bid, and set it beside not regulating and the most profitable bid.

    A page passes ``price_choosers``, its lists of the price files that the server holds.
    """
    simulation, quotes = request.simulation, request.quotes
    prices = tariff(simulation, quotes.economics, quotes.prices, quotes.energy_prices)
    offer, notes = chosen_offer(request)
    bid = request.bid
    request.announce("Metering energy and wear")
    (statement,) = settle(simulation, [offer], quotes.economics, prices)
    found = _GainFindings.of(simulation, bid, statement, notes)
    report = found.report()
    quick: Blocks = report.blocks | {
        "best-bid-answer": found.best_bid_answer,
        "price-source": _price_source(statement, price_choosers),
    }
    request.show(lambda: Report(quick), pause=True)
    return replace(report, blocks=quick | {"profit-against-bid": found.profit_chart})


@report_of.register
def _(statement: Statement) -> Report:
    simulation, rule = origin_of(statement), statement.rule
    if simulation is not None:
        notes = own_offer_caveats(simulation, statement.offer, rule)
        return _GainFindings.of(simulation, find_bid(simulation, rule), statement, notes).report()
    # A statement that was unpickled, or taken from a plan, has no signal to try other bids on.
    caveats = distinct(
        compliance_caveat(statement.scores, rule, statement.windows.noun),
        *money_caveats(statement),
        *(Caveat(words, warns=True) for words in statement.signal_caveats),
    )
    return Report(_blocks(statement, None, caveats))


@dataclass(frozen=True)
class _GainFindings:
    """The statement that is shown, beside the best bid for revenue and the most profitable one."""

    simulation: Simulation
    bid: Bid
    shown: Statement
    best: Statement | None
    caveats: list[Caveat]

    @classmethod
    def of(
        cls, simulation: Simulation, bid: Bid, shown: Statement, notes: list[Caveat]
    ) -> "_GainFindings":
        """Search for the most profitable bid. ``notes`` are about the choice of the shown one."""
        if 0 < bid.capability_mw < simulation.market.smallest_offer_mw:
            notes = [note for note in notes if note.action]  # another caveat names the cause
        best = most_profitable(simulation, bid, shown.economics, shown.tariff)
        return cls(
            simulation, bid, shown, best, distinct(*notes, *gain_caveats(shown, bid, simulation))
        )

    def report(self) -> Report:
        return Report(
            _blocks(self.shown, self.best, self.caveats),
            source=Source.of(self.simulation.signal, self.simulation.windows),
            printed=self._printed,
            json=self._json,
            frames={"csv": self.shown.to_frame},
        )

    def best_bid_answer(self) -> Answer:
        """Name the most profitable bid, with the caveats that hold for that bid."""
        caveats = gain_caveats(self.best or self.shown, self.bid, self.simulation)
        return Answer(*sentences.best_bid_sentence(self.shown, self.best), caveats=caveats)

    def profit_chart(self) -> Chart:
        """Draw the profit of bids from 0 to a little beyond the largest compliant bid."""
        simulation, bid, shown = self.simulation, self.bid, self.shown
        allowed_mw = min(bid.max_compliant_bid_mw, bid.max_bid_mw or math.inf)
        end_mw = min(round_up(1.25 * max(allowed_mw, shown.bid_mw)), LARGEST_BID_MW)
        scales = np.linspace(0, end_mw, _CURVE_POINTS + 1)[1:] / shown.bid_mw
        offers = [simulation.offer(scale * shown.up_mw, scale * shown.down_mw) for scale in scales]
        curve = [*settle(simulation, offers, shown.economics, shown.tariff), shown]
        if self.best and not bid.pair:  # a pair may have another proportion of up to down
            curve.append(self.best)
        curve.sort(key=lambda each: each.bid_mw)
        return charts.profit_chart(curve, bid, self.best, shown)

    def _printed(self) -> list[Answer | Table]:
        shown, best = self.shown, self.best
        gains = "none beats not regulating"
        if best:
            gains = f"{bid_words(best)}, gaining {sentences.gain_words(best)} a year"
        label = "Best equal bid" if self.bid.pair else "Bid with the most regulation pay, C*"
        figures = [
            KeyFigure(label, megawatts(self.bid.bid_mw)),
            KeyFigure("Most profitable compliant bid", gains),
        ]
        if shown.plant.usable_battery_mw:
            figures += [
                KeyFigure(f"Battery life at {bid_words(each)}", _battery_life(each))
                for each in filter(None, (shown, best))
            ]
        return [
            tables.statement_table(shown, best),
            Answer("", figures=figures),
            printed_assumptions(shown.economics, shown.market, shown.tariff),
        ]

    def _json(self) -> dict[str, Any]:
        return {
            **self.shown.to_dict(),
            "optimal_bid_mw": self.bid.bid_mw,
            "most_profitable": self.best.to_dict() if self.best else None,
            **assumptions_json(self.shown.economics, self.shown.tariff),
        }


def _blocks(shown: Statement, best: Statement | None, caveats: list[Caveat]) -> Blocks:
    buttons = []
    if better := sentences.better_bid(shown, best):
        down = f"{better.down_mw:g}" if better.down_mw != better.up_mw else None
        changes = {"bid": f"{better.up_mw:g}", "down-bid": down}
        buttons.append(Choice(f"Use {bid_words(better)}", changes))
    answer = Answer(
        *sentences.gain_sentence(shown, best),
        detail=sentences.curtailment_sentence(shown),
        figures=_key_figures(shown),
        caveats=caveats,
        buttons=buttons,
        hints=offer_hints(shown.offer),
    )
    return {
        "profit-answer": answer,
        "waterfall": partial(charts.waterfall, shown),
        "statement": partial(tables.statement_table, shown, best),
        "ledger": partial(tables.ledger_table, shown),
    }


def _key_figures(statement: Statement) -> list[KeyFigure]:
    figures = [KeyFigure("Credits", money(statement.yearly_credits, statement.currency), "a year")]
    if price := statement.break_even_price:
        against = f"against a mean of {statement.mean_price:,.2f}"
        figures.append(KeyFigure("Break-even price", price_words(price, statement.market), against))
    if statement.plant.usable_battery_mw:
        cause = "cycles" if statement.cycle_life_years < statement.calendar_life_years else "age"
        figures.append(KeyFigure("Battery life", _battery_life(statement), f"set by its {cause}"))
    return figures


def _battery_life(statement: Statement) -> str:
    return f"{statement.battery_life_years:.1f} years"


def _price_source(statement: Statement, choosers: Sequence[Chooser]) -> Answer:
    """Say where the prices come from, and what the page's empty price boxes stand for."""
    prices = statement.tariff
    implied = {
        "mileage-ratio": prices.mileage_ratio,
        "up-price": prices.up,
        "down-price": prices.down,
    }
    return Answer(
        "",
        detail=sentences.price_source_sentence(statement),
        choosers=choosers,
        hints={key: f"{values.mean():.2f}" for key, values in implied.items()},
    )
