"""How many MW should the plant bid? The bid comes first, and the slower checks follow."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from hescore.bidding.bid import Bid, Limit
from hescore.bidding.bid_schedules import Schedule, bids_by_hour, walk_days
from hescore.bidding.checks import bid_in_known_weather, standing_of, unbroken_compliance
from hescore.bidding.confidence import find_interval
from hescore.bidding.optimal import find_bid
from hescore.dispatch.bound import bound_windows, ignored_limits
from hescore.figures.blocks import Answer, Caveat
from hescore.figures.charts import Chart
from hescore.markets.scores.pjm import FORFEIT_BELOW
from hescore.reports.bid import charts, key_figures, sentences
from hescore.reports.bid.caveats import bid_caveats, quick_caveats, schedule_caveats
from hescore.reports.bid.guides import is_at_limit
from hescore.reports.bid.options import BidChartOptions, BidExtras
from hescore.reports.bid.tables import selected_bids_table
from hescore.reports.report import Blocks, Report, Source, report_of
from hescore.reports.request import Request
from hescore.reports.weather import walk_quantile_sentence
from hescore.simulation.settings import Lookback
from hescore.simulation.simulation import Simulation

_MANY_PERIODS = 1000  # from which the offline bound is found at fewer bids


def bid_report(request: Request) -> Report:
    """Find the best compliant bid, what limits it, and how far it can be trusted."""
    simulation, rule = request.simulation, request.scenario.rule
    settings = request.options(BidChartOptions).bands, request.scenario.economics.forfeit_below
    sample = simulation.draft(dragged=request.draft) if request.interactive else None
    if sample is not None and (request.draft or not request.resources.knows_bid(simulation, rule)):
        on_sample = find_bid(sample, replace(rule, cautious=False), rough=request.draft)
        rough = _Findings(on_sample, simulation, *settings)
        if request.draft:
            return rough.approximate_report()
        request.show(rough.approximate_report, pause=True)

    found = _Findings(request.bid, simulation, *settings)
    if request.draft:
        return found.quick_report()
    request.show(found.quick_report, pause=True)

    extras = request.options(BidExtras)
    if extras.by_hour:
        found = replace(found, by_hour=bids_by_hour(simulation, rule))
    if extras.walk_forward:
        found = replace(found, walk=walk_days(simulation, rule, request.options(Lookback).days))
    request.announce("Checking the bid")
    report = found.report()
    request.show(lambda: Report(found.quick_report().blocks | {"bid-answer": report.answer}))
    if not simulation.score_rule.is_tracking:
        return report
    request.show(lambda: report)
    bounded = partial(_with_offline_bound, request, found)
    return replace(report, blocks=report.blocks | {"score-against-bid": bounded})


@report_of.register
def _(bid: Bid) -> Report:
    return _Findings(bid, bid.simulation).report()


@dataclass(frozen=True)
class _Findings:
    """A bid, with what was asked for beside it. ``simulation`` reports progress to the asker."""

    bid: Bid
    simulation: Simulation
    bands: str = BidChartOptions.bands
    forfeit_below: float = FORFEIT_BELOW
    by_hour: Schedule | None = None
    walk: Schedule | None = None

    def quick_report(self) -> Report:
        """Report all that needs no further sweep, which keeps up with a slider."""
        bid = self.bid
        caveats, limit = quick_caveats(bid, self.simulation), sentences.limit_sentence(bid)
        answer = Answer(*sentences.bid_sentence(bid), detail=limit, caveats=caveats)
        return Report(
            {
                "bid-answer": answer,
                "bid-figures": Answer("", figures=key_figures.main_figures(bid)),
                "score-against-bid": self.score_chart,
                "revenue-against-bid": partial(charts.revenue_chart, bid),
            }
        )

    def approximate_report(self) -> Report:
        """Report a bid that was found on a sample of days, and say so in every block."""
        quick = self.quick_report()
        aside = f"Approximate, from 1 day in {self.bid.simulation.every_nth_day}."
        exact = quick.answer.headline
        about = exact.replace("Bid", "About")
        blocks: Blocks = {
            name: replace(
                block,
                title=f"{block.title} (approximate)",
                finding=f"{block.finding.replace(exact, about)} {aside}",
            )
            if isinstance(block, Chart)
            else block
            for name, block in quick.content().items()
        }
        blocks["bid-answer"] = replace(quick.answer, headline=about, detail=aside)
        return Report(blocks)

    def report(self) -> Report:
        """Report the bid with all its checks."""
        bid, simulation = self.bid, self.simulation
        is_papers_score = simulation.score_rule.is_tracking
        answer = Answer(
            *sentences.bid_sentence(bid),
            detail=sentences.cause_sentence(bid),
            caveats=self._caveats(),
        )
        blocks = {
            **self.quick_report().blocks,
            "bid-answer": answer,
            # The market's limits apply to its own score, so the paper's page does without them.
            "bid-figures": partial(self._figures, with_limits=not is_papers_score),
            "selected-bids": partial(selected_bids_table, bid),
        }
        if simulation.has_profile:
            blocks["bid-by-hour"] = self._hourly_chart
        source = Source.behind(simulation)
        return Report(blocks, source=source, printed=self._printed, json=self._json)

    def score_chart(self) -> Chart:
        """Draw the one chart that shows why this is the bid."""
        return charts.deciding_chart(self.bid, self.bands, self.forfeit_below)

    def _caveats(self) -> list[Caveat]:
        caveats = bid_caveats(self.bid, self.simulation)
        if self.by_hour or self.walk:
            windows = self.simulation.windows
            caveats += schedule_caveats(self.bid.rule, windows, by_hour=bool(self.by_hour))
        if self.walk and self.simulation.has_open_quantile:
            caveats.append(Caveat(walk_quantile_sentence(self.bid.gamma)))
        return caveats

    def _figures(self, *, with_limits: bool) -> Answer:
        bid, windows, said = self.bid, self.simulation.windows, []
        if bid.bid_mw and bid.limit is not Limit.SEARCH_END and not bid.pair:
            interval_mw = find_interval(self.simulation, bid.rule)
            # A limit that decides the bid on every resampled signal leaves no interval to give.
            at_limit = is_at_limit(bid) and not self.simulation.market.successor
            if not (at_limit and interval_mw and interval_mw[0] == interval_mw[1]):
                said.append(sentences.interval_sentence(interval_mw, windows))
        if limits := with_limits and standing_of(bid, self.forfeit_below):
            said.append(sentences.standing_sentence(limits, windows))
        return Answer("", detail=" ".join(said), figures=key_figures.main_figures(bid))

    def _hourly_chart(self) -> Chart:
        rule, windows = self.bid.rule, self.simulation.windows
        hourly = self.by_hour or bids_by_hour(self.simulation, rule)
        doubts = [caveat.text for caveat in schedule_caveats(rule, windows, by_hour=True)]
        return charts.hourly_chart(hourly, self.bid, doubts)

    def _printed(self) -> list[Answer]:
        shown, windows = self._figures(with_limits=True), self.simulation.windows
        printed = [replace(shown, figures=[*shown.figures, *key_figures.more_figures(self.bid)])]
        if self.walk:
            printed.append(Answer(sentences.walk_sentence(self.walk, windows)))
        if self.by_hour:
            words = self.simulation.market.words
            said = sentences.hourly_sentence(self.by_hour, self.bid.rule, windows, words)
            printed.append(Answer(said, figures=key_figures.hourly_figures(self.by_hour, windows)))
        return printed

    def _json(self) -> dict[str, Any]:
        bid, known = self.bid, bid_in_known_weather(self.bid, self.simulation)
        result = bid.to_dict() | {
            "bid_interval_mw": find_interval(self.simulation, bid.rule),
            "exceeds_capability": bid.exceeds_capability,
            "compliance_without_resets": unbroken_compliance(bid),
            "quantile": bid.quantile,
            "generating_compliance": bid.generating_compliance,
            "forecast_cost": known and known.best.paid_mw - bid.best.paid_mw,
        }
        if self.simulation.plant.demand_mw is not None:
            result["unserved_mwh"] = bid.unserved_mwh
        for each in bid.by_product:
            result[each.product.key("mean_score")] = each.mean_score
            result[each.product.key("compliance")] = each.compliance
        if limits := standing_of(bid, self.forfeit_below):
            result |= vars(limits) | {"disqualified": limits.disqualified}
        for key, schedule in (("walk_forward", self.walk), ("by_hour", self.by_hour)):
            if schedule:
                result[key] = schedule.to_dict()
        return result


def _with_offline_bound(request: Request, found: _Findings) -> Chart:
    """Draw the score chart with the most that foresight could score at each bid."""
    chart, bid, simulation = found.score_chart(), found.bid, found.simulation
    swept = bid.curve.bids_mw
    shown = swept[: np.searchsorted(swept, (chart.x.limits or (0, np.inf))[1]) + 1]
    # A long signal gets fewer points. The knees stay, because the curve bends there, and so
    # does the plant's power at its lowest availability.
    bends_mw = np.array([[bid.beta1_mw], [bid.beta2_mw], [bid.capability_mw]])
    knees = shown[np.abs(shown - bends_mw).argmin(axis=1)]
    stride = 1 if len(simulation.windows) < _MANY_PERIODS else 4
    bids_mw = np.union1d(shown[::-stride], [shown[0], *knees])
    progress, bounds = request.progress("Finding the offline bound"), []
    for bid_mw in bids_mw.tolist():
        bounds.append(bound_windows(simulation, bid_mw).offline_mean_score)
        progress(len(bounds), len(bids_mw))
    return charts.with_ceiling(chart, bids_mw, np.array(bounds), ignored_limits(simulation))
