"""The Economics page's content."""

import math
from dataclasses import dataclass

import numpy as np

from dashboard.figures import economics as figures
from dashboard.figures import sizing
from dashboard.figures.placing import round_up
from dashboard.figures.spec import Answer, Changes, Choice, Chooser, Content, KeyFigure, Note
from dashboard.sections.base import Context, Section
from dashboard.sections.bid import CURE
from dashboard.sections.windows import chosen_bid
from hescore.economics.profit import most_profitable
from hescore.economics.settlement import Statement, Tariff, settle, tariff
from hescore.errors import InputError
from hescore.model.prices import Prices
from hescore.settings import LARGEST_BID_MW, BidChoice
from hescore.studies.ranges import SizeRanges
from hescore.studies.sizing import size_plants, thinned
from hescore.support.parameters import Declared, choice
from hescore.wording.bids import (
    FREE_RESETS,
    SHRUNK_MINIMUM,
    dollars,
    megawatts,
    overbidding_sentence,
)

_CURVE_POINTS = 16
_MOST_PLANTS = 2000


@dataclass(frozen=True)
class SizingSetting(Declared):
    """How the plants of a sizing study are operated."""

    size_with: str = choice(
        {"balancing": "Carry and balancing", "sidebar": "The scenario's settings"},
        key="size-with", label="Operated with",
        help="Free resets in every window would flatter small batteries.",
    )  # fmt: skip


def _prices(context: Context) -> Prices | None:
    wanted = context.scenario.sources.prices
    return context.workspace.open(wanted, Prices) if wanted else None


def _build_profit(context: Context) -> Content:
    simulation, economics, prices = context.simulation, context.scenario.economics, _prices(context)
    bid_mw, notes = chosen_bid(context)
    matched = tariff(simulation, economics, prices)
    context.report("Metering energy and wear")
    (statement,) = settle(simulation, np.array([bid_mw]), economics, matched)
    best = most_profitable(simulation, context.bid, economics, matched)
    notes += [Note(note) for note in matched.notes]
    if simulation.plant.usable_battery_mw and not simulation.operation.carry:
        notes.append(Note(FREE_RESETS, "warning", "Run without resets", CURE))
    content: Content = {
        "profit-answer": _answer(context, statement, best, notes),
        "waterfall": figures.waterfall(statement),
        "price-source": _price_source(context, prices, matched),
        "statement": figures.statement_table(statement, best),
        "ledger": figures.ledger_table(statement),
    }
    context.show(content)

    end_mw = min(round_up(1.25 * max(context.bid.max_compliant_bid_mw, bid_mw)), LARGEST_BID_MW)
    marked = [statement, *([best] if best else [])]
    curve = settle(simulation, np.linspace(0, end_mw, _CURVE_POINTS + 1)[1:], economics, matched)
    curve = sorted([*curve, *marked], key=lambda each: each.bid_mw)
    return {**content, "profit-against-bid": figures.profit_chart(curve, context.bid, best, bid_mw)}


def _answer(
    context: Context, statement: Statement, best: Statement | None, notes: list[Note]
) -> Answer:
    profit, optimal_mw = statement.yearly(), context.bid.bid_mw
    if best is None:
        verdict = "No compliant bid makes a profit."
    elif best.bid_mw == statement.bid_mw:
        verdict = "No compliant bid makes more."
    else:
        verdict = (
            f"The best compliant bid, {megawatts(best.bid_mw)}, makes {dollars(best.yearly())}."
        )
    life = (
        f"{statement.battery_life_years:.1f} years" if context.scenario.plant.battery_mwh else "–"
    )
    by_cycles = statement.cycle_life_years < statement.calendar_life_years
    return Answer(
        f"{dollars(abs(profit))} {'profit' if profit >= 0 else 'loss'} a year",
        f"at a bid of {megawatts(statement.bid_mw)}, before capital. {verdict}",
        figures=[
            KeyFigure("C*", megawatts(optimal_mw) if optimal_mw else "–", "most revenue"),
            KeyFigure(
                "Best profit at", megawatts(best.bid_mw) if best else "–", "among compliant bids"
            ),
            KeyFigure(
                "Revenue, PJM", dollars(statement.yearly("pjm_revenue")), "a year, as PJM settles"
            ),
            KeyFigure(
                "Revenue, paper",
                dollars(statement.yearly("paper_revenue")),
                "a year, by its formula",
            ),
            KeyFigure("Battery life", life, "set by its cycles" if by_cycles else "set by its age"),
        ],
        notes=notes,
        hints={"bid": f"{statement.bid_mw:g}"},
    )


def _price_source(context: Context, prices: Prices | None, matched: Tariff) -> Answer:
    wanted = context.scenario.sources.prices
    files = (entry for entry in context.workspace.library.entries() if entry.kind == "prices")
    choices = [Choice("Typed below", {"prices": None}, not wanted)]
    choices += [Choice(e.label, {"prices": e.reference}, e.answers_to(wanted)) for e in files]
    detail = "To use PJM's price files instead, add them on the Data page."
    if prices is not None:
        detail = (
            f"Over this signal, “{prices.label}” gives {matched.capability.mean():.2f} for "
            f"capability and {matched.performance.mean():.2f} for performance, in $/MW·h. The two "
            "typed prices are not used."
        )
    hints = {"mileage-ratio": f"{matched.mileage_ratio.mean():.2f}"}
    return Answer("", detail=detail, choosers=[Chooser("Prices", choices)], hints=hints)


def _build_sizing(context: Context) -> Content:
    scenario, ranges = context.scenario, context.options(SizeRanges)
    ratings = ranges.ratings(scenario.plant)
    if (count := math.prod(map(len, ratings.values()))) > _MOST_PLANTS:
        raise InputError(
            f"These ranges make {count:,} plants, and this page takes {_MOST_PLANTS:,}. Narrow "
            "them, or use hes size."
        )
    operation = CURE if context.options(SizingSetting).size_with == "balancing" else {}
    simulation = thinned(context.simulation.with_operation(**operation), ranges.sample_days)
    typed = {
        p.key: ",".join(f"{v:.9g}" for v in ratings[p.name])
        for p in ranges.parameters()
        if p.name in ratings
    }
    progress = context.progress(f"Appraising {count:,} plants")
    context.show({})
    table = size_plants(
        simulation, scenario.rule, ratings, scenario.economics, _prices(context), progress=progress
    ).to_frame()

    # Loading a plant also fixes the ranges, which would otherwise move with it.
    on_loading: Changes = {**operation, **{k: ranges.to_keys()[k] or v for k, v in typed.items()}}
    best = table.iloc[0].to_dict()
    worth = f"has the best net present value, {dollars(best['npv'])}"
    worth += "." if best["npv"] > 0 else ", so none pays from regulation alone."
    if best["battery_mwh"]:
        worth += f" That counts new cells every {best['battery_life_years']:.1f} years."
    notes = []
    if simulation.every_nth_day > 1:
        notes.append(
            Note(f"Approximate, from 1 day in {simulation.every_nth_day}. See “Days to use”.")
        )
    if best["npv"] > 0 and any(len(v) > 1 and best[name] == v[-1] for name, v in ratings.items()):
        notes.append(
            Note("It lies at the top of a range, so a larger plant may do better, if prices hold.")
        )
    if overbidding := overbidding_sentence(table):
        notes.append(Note(overbidding, "info", "Cap them", {"cap": "true"}))
    if (table["gen_min_mw"] < scenario.plant.gen_min_mw).any():
        notes.append(Note(SHRUNK_MINIMUM))
    how = " with carry and balancing" if operation else ""
    answer = Answer(
        "",
        detail=f"Of the {len(table):,} plants tried{how}, the one with a "
        f"{sizing.plant_name(best)} {worth} It earns {dollars(best['gain_over_battery'])} a year "
        f"more than its battery alone, or {dollars(best['gain_over_reset_battery'])} more if that "
        "battery were reset at no cost.",
        notes=notes,
        buttons=[Choice("Load the best plant", sizing.loading(best, on_loading))],
        hints=typed,
    )
    return {
        "sizing-answer": answer,
        "sizing-map": sizing.sizing_map(table, on_loading),
        "sizing-frontier": sizing.frontier_chart(table, on_loading),
        "sizing": sizing.sizing_table(table),
    }


PROFIT = Section("profit", _build_profit, (BidChoice,))
SIZING = Section("sizing", _build_sizing, (SizeRanges, SizingSetting))
