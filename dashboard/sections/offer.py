"""The content of the Economics page's Offer tab."""

from dashboard.sections.base import Context, Section
from hescore.economics.planning.options import PlanOptions
from hescore.economics.rates import Quotes
from hescore.figures.blocks import Content
from hescore.reports.offer.charts import offer_content


def _build(context: Context) -> Content:
    from hescore.economics.planning.plan import find_plan  # Pyomo is slow to import

    scenario = context.scenario
    quotes = Quotes(scenario.economics, context.quotes.prices, context.quotes.energy_prices)
    simulation, options = context.simulation, context.options(PlanOptions)

    def progress(done: int, total: int) -> None:
        if done < total:
            context.announce(f"Planning day {done + 1:,} of {total:,}", done / total)
        else:
            context.announce("Settling the plan and the flat bids")

    return offer_content(find_plan(simulation, scenario.rule, quotes, options, progress))


OFFER = Section("offer", _build, (PlanOptions,), on_request="Plan the offer")
