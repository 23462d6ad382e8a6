"""What do bids achieve that change by the hour of the day, or from day to day?"""

from hescore.bidding.bid_schedules import Schedule
from hescore.figures.blocks import Answer, Table
from hescore.figures.charts import Axis, Bars, Chart, Panel
from hescore.markets.words import SYMBOLS
from hescore.reports.bid.caveats import schedule_caveats
from hescore.reports.bid.sentences import walk_sentence
from hescore.reports.caveats import distinct, standing_caveats
from hescore.reports.quantities import megawatts, percent
from hescore.reports.report import Report, report_of
from hescore.reports.weather import quantile_caveat
from hescore.simulation.settings import BidRule
from hescore.support.displayed import origin_of


@report_of.register
def _(schedule: Schedule) -> Report:
    by_hour = schedule.periods[0] == 0  # a walk forward makes no bid for its first day
    period = "Hour of day" if by_hour else "Day, from 0"
    simulation = origin_of(schedule)
    bid_axis = (simulation.market.words if simulation else SYMBOLS).bid_axis
    formats = {period: "d", bid_axis: ",.6g", "Periods entered": ",.0f", "Passed": ",.0f"}
    frame = schedule.to_frame().reset_index().set_axis(list(formats), axis="columns")
    bars = Bars("Bid", schedule.periods, schedule.bids_mw, "primary")
    low, high = megawatts(schedule.bids_mw.min()), megawatts(schedule.bids_mw.max())
    reason = f"These bids comply in {percent(schedule.compliance)} of the periods that they enter."
    caveats = []
    if simulation:
        caveats = distinct(quantile_caveat(simulation, "Each bid"), *standing_caveats(simulation))
        caveats += schedule_caveats(BidRule(), simulation.windows, by_hour=by_hour)
        if not by_hour:
            reason = walk_sentence(schedule, simulation.windows)
    headline = f"Bid {low}." if low == high else f"Bid from {low} to {high}."
    answer = Answer(headline, reason, caveats=caveats)
    panel = Panel(Axis(bid_axis), [bars])
    passed, entered = schedule.passed.sum(), schedule.entered.sum()
    tally = f"These bids enter {entered:,.0f} periods in all, and pass in {passed:,.0f} of them."
    return Report(
        {
            "schedule-answer": answer,
            "schedule": Chart("Bids", Axis(period), [panel], finding=answer.sentence),
            "bids": Table("Bids", frame, formats=formats, finding=tally),
        }
    )
