"""What does a bid gain over not regulating, and which compliant bid gains most?"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np

from hescore.bidding.bid import Bid
from hescore.bidding.optimal import find_bid
from hescore.dispatch.options import DownChoice
from hescore.economics.flat.bid import FlatBid, Kept
from hescore.economics.flat.search import FlatSearch, statement_of
from hescore.economics.profit import forecast_cost, most_profitable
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
from hescore.reports.flat_words import command_of, flat_phrase, flat_sentence, is_last_word
from hescore.reports.gain import charts, sentences, tables
from hescore.reports.gain.caveats import forecast_cost_caveat, gain_caveats, money_caveats
from hescore.reports.gain.sentences import bid_words
from hescore.reports.money import (
    assumptions_json,
    costly_first,
    money,
    price_words,
    printed_assumptions,
)
from hescore.reports.quantities import megawatts
from hescore.reports.report import Blocks, Report, Source, report_of
from hescore.reports.request import Request
from hescore.simulation.settings import LARGEST_BID_MW, BidChoice
from hescore.simulation.simulation import Simulation
from hescore.support.displayed import origin_of
from hescore.support.lists import round_up

_CURVE_POINTS = 16


def gain_report(request: Request, *, shows_best: bool = False) -> Report:
    """Settle the chosen bid, and set it beside not regulating and the best flat bid.

    If no bid is typed, that is C*, or with ``shows_best`` the best flat bid itself.
    """
    simulation, quotes, rule = request.simulation, request.quotes, request.scenario.rule
    prices, economics = tariff(simulation, *quotes), quotes.economics

    @cache
    def best_flat() -> tuple[FlatBid, Statement] | None:
        request.announce("Finding the best flat bid")
        search = FlatSearch.of(simulation.windows, rule, economics, request.kept, prices.year)
        found = search.best(simulation)
        return found and (found, statement_of(found, simulation, rule, economics, prices))

    is_typed = request.options(BidChoice).bid_mw is not None
    is_typed |= request.options(DownChoice).down_mw is not None
    if shows_best and not is_typed and (flat := best_flat()):
        run = flat[0].applied_to(simulation)
        found = _GainFindings.of(run, request.resources.bid(run, rule), flat[1], [])
    else:
        offer, notes = chosen_offer(request)
        bid = request.bid
        request.announce("Metering energy and wear")
        (statement,) = settle(simulation, [offer], economics, prices)
        found = _GainFindings.of(simulation, bid, statement, notes)
        request.show(found.report, pause=True)
    found = found.beside(best_flat(), request.kept)
    report = found.report()
    blocks: Blocks = report.blocks | {"best-bid-answer": found.best_bid_answer}
    request.show(lambda: Report(blocks))
    return replace(report, blocks=blocks | {"profit-against-bid": found.profit_chart})


def price_source_report(request: Request, choosers: Sequence[Chooser]) -> Report:
    """Say where the prices come from, and what the page's empty price boxes stand for."""
    prices = tariff(request.unfitted_simulation, *request.quotes, builds_year=False)
    implied = {
        "mileage-ratio": prices.mileage_ratio,
        "up-price": prices.up,
        "down-price": prices.down,
    }
    answer = Answer(
        "",
        detail=sentences.price_source_sentence(prices, request.market),
        choosers=choosers,
        hints={key: f"{values.mean():.2f}" for key, values in implied.items()},
    )
    return Report({"price-source": answer})


@report_of.register
def _(statement: Statement) -> Report:
    simulation, rule = origin_of(statement), statement.rule
    if simulation is not None:
        notes = own_offer_caveats(simulation, statement.offer, rule)
        found = _GainFindings.of(simulation, find_bid(simulation, rule), statement, notes)
        kept, economics, prices = (
            Kept.of(simulation.operation, ()),
            statement.economics,
            statement.tariff,
        )
        flat = FlatSearch.of(simulation.windows, rule, economics, kept, prices.year).best(
            simulation
        )
        best = flat and (flat, statement_of(flat, simulation, rule, economics, prices))
        return found.beside(best, kept).report()
    # A statement that was unpickled, or taken from a plan, has no signal to try other bids on.
    caveats = distinct(
        compliance_caveat(statement.scores, rule, statement.windows.noun),
        *money_caveats(statement),
        *(Caveat(words, warns=True) for words in statement.signal_caveats),
    )
    return Report(_blocks(statement, None, caveats))


@dataclass(frozen=True)
class _GainFindings:
    """The statement that is shown, beside C*, the most profitable size and the best flat bid.

    ``best`` keeps the assets and the basepoint of the shown bid, and ``flat`` chooses its own.
    """

    simulation: Simulation
    bid: Bid
    shown: Statement
    best: Statement | None
    caveats: list[Caveat]
    forecast_cost: float | None
    flat: Statement | None = None
    flat_bid: FlatBid | None = None
    verdict: str = ""  # what to say if the search for the best flat bid found none

    @classmethod
    def of(
        cls, simulation: Simulation, bid: Bid, shown: Statement, notes: list[Caveat]
    ) -> "_GainFindings":
        """Search for the most profitable size. ``notes`` are about the choice of the shown bid."""
        if 0 < bid.capability_mw < simulation.market.smallest_offer_mw:
            notes = [note for note in notes if note.action]  # another caveat names the cause
        best = most_profitable(simulation, bid, shown.economics, shown.tariff)
        cost, costly = forecast_cost(simulation, shown, bid.rule), None
        if cost is not None and simulation.counts_on_forecast:
            costly = forecast_cost_caveat(cost, shown.year.gain, shown.currency, "the same bid")
        caveats = distinct(*notes, costly, *gain_caveats(shown, simulation, bid.rule))
        return cls(simulation, bid, shown, best, caveats, cost)

    def beside(self, flat: tuple[FlatBid, Statement] | None, kept: Kept) -> "_GainFindings":
        """Add the result of the search for the best flat bid."""
        if flat is not None:
            return replace(self, flat_bid=flat[0], flat=flat[1])
        if is_last_word(self.shown, kept):
            return replace(self, verdict="Do not regulate.")
        settings = " with the settings that you fixed" if any(kept) else ""
        return replace(self, verdict=f"No flat bid gains anything{settings}.")

    @property
    def better(self) -> Statement | None:
        """The bid to make instead of the one that is shown, if there is one."""
        return sentences.gains_more(self.shown, self.flat, self.best)

    @property
    def _best_size(self) -> Statement | None:
        """The most profitable size. The best flat bid is that, to within its search's tolerance."""
        return self.shown if self.shown is self.flat and not self.better else self.best

    def report(self) -> Report:
        return Report(
            _blocks(self.shown, self.better, self.caveats, self.verdict),
            source=Source.behind(self.simulation),
            printed=self._printed,
            json=self._json,
            frames={"csv": self.shown.to_frame},
        )

    def best_bid_answer(self) -> Answer:
        """Name the most profitable size, with the caveats that hold for that bid."""
        best = self._best_size
        caveats = gain_caveats(best or self.shown, self.simulation, self.bid.rule)
        words = sentences.best_bid_sentence(self.shown, best)
        return Answer(*words, caveats=costly_first(caveats, self.shown.market))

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
        return charts.profit_chart(curve, bid, self._best_size, shown)

    def _printed(self) -> list[Answer | Table]:
        shown, best = self.shown, self.best
        gains = "none beats not regulating"
        if best:
            gains = f"{bid_words(best)}, gaining {sentences.gain_words(best)} a year"
        label = shown.market.words.named("Bid with the most regulation pay,", "C*").rstrip(",")
        figures = [
            KeyFigure("Best equal bid" if self.bid.pair else label, megawatts(self.bid.bid_mw)),
            KeyFigure("Most profitable bid with these settings", gains),
        ]
        if self.flat and self.flat_bid:
            replay = command_of("revenue", self.flat_bid.options)
            words = f"{flat_phrase(self.flat)}, gaining {sentences.gain_words(self.flat)} a year"
            figures += [KeyFigure("Best flat bid", words), KeyFigure("To replay it", replay)]
        if shown.plant.usable_battery_mw:
            figures += [
                KeyFigure(f"Battery life at {bid_words(each)}", _battery_life(each))
                for each in filter(None, (shown, best))
            ]
        return [
            _details(shown),
            tables.statement_table(shown, self.better),
            Answer("", figures=figures),
            printed_assumptions(shown.economics, shown.market, shown.tariff),
        ]

    def _json(self) -> dict[str, Any]:
        return {
            **self.shown.to_dict(),
            "quantile": self.simulation.counted_quantile,
            "generating_compliance": self.shown.year.generating_compliance(self.bid.threshold),
            "forecast_cost": self.forecast_cost,
            "optimal_bid_mw": self.bid.bid_mw,
            "most_profitable": self.best.to_dict() if self.best else None,
            "best_flat": self.flat
            and self.flat_bid
            and self.flat.to_dict() | {"options": self.flat_bid.options},
            **assumptions_json(self.shown.economics, self.shown.tariff),
        }


def _blocks(
    shown: Statement, better: Statement | None, caveats: list[Caveat], verdict: str = ""
) -> Blocks:
    to_the_best = Choice("Show the best flat bid", {"bid": None, "down-bid": None})
    answer = Answer(
        *sentences.gain_sentence(shown, better, verdict),
        caveats=costly_first(caveats, shown.market),
        hints=offer_hints(shown.offer),
    )
    drawn = answer.sentence if verdict and not better else answer.headline
    return {
        "profit-answer": answer,
        "waterfall": partial(charts.waterfall, shown, drawn),
        "profit-details": replace(_details(shown), buttons=[to_the_best] if better else []),
        "statement": partial(tables.statement_table, shown, better),
        "ledger": partial(tables.ledger_table, shown),
    }


def _details(shown: Statement) -> Answer:
    """Say how the bid is made and what it earns. A page has this below the chart."""
    said = sentences.profit_sentence, flat_sentence, sentences.curtailment_sentence
    detail = " ".join(filter(None, (say(shown) for say in said)))
    return Answer("", detail=detail, figures=_key_figures(shown))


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
