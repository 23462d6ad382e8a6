"""The Economics page."""

from dataclasses import replace
from functools import partial

from dash import html

from dashboard.controls import (
    Component,
    control,
    controls,
    data,
    fold,
    grouped,
    icon,
    live,
    slot,
    tab,
    tabs,
    toolbar,
)
from dashboard.pages.base import Page
from dashboard.pages.sizing import RANGES, SIZING, sizing_tab
from dashboard.sections.base import Section
from dashboard.sections.source import PRICES
from hescore.dispatch.options import DownChoice
from hescore.economics.advice.options import AdviceOptions
from hescore.economics.assumptions import Economics
from hescore.economics.planning.options import PlanOptions
from hescore.figures.summary import SUMMARY_TYPES
from hescore.model.plant import Plant
from hescore.reports.gain.report import gain_report
from hescore.reports.offer.report import offer_report
from hescore.reports.recommendation.report import recommendation_report, summary_of
from hescore.simulation.settings import BidChoice
from hescore.support.parameters import SOME

RECOMMENDATION = Section(
    "recommendation", recommendation_report, (AdviceOptions,), summary=summary_of
)
PROFIT = Section("profit", partial(gain_report, shows_best=True), (BidChoice, DownChoice))
OFFER = Section("offer", offer_report, (PlanOptions,), on_request="Plan the offer")


def _layout() -> list[Component]:
    running = [parameter for parameter in Economics.parameters() if parameter.group != "Capital"]
    bids = toolbar(*controls((*BidChoice.parameters(), *DownChoice.parameters())))
    details = slot("profit-details", "in-line")
    gain = slot("profit-answer", "opening"), slot("waterfall", "chart lead"), bids, details
    by_bid = slot("best-bid-answer", "opening"), slot("profit-against-bid", "chart lead")
    ledger = slot("statement", "tabular"), slot("ledger", "tabular long")
    members = (
        _recommendation_tab(),
        tab("Gain", live(PROFIT, *gain)),
        tab("By bid", live(PROFIT, *by_bid)),
        tab("Ledger", live(PROFIT, *ledger)),
        _offer_tab(),
        sizing_tab(),
    )
    assumptions = fold("Prices and costs", live(PRICES, slot("price-source")), *grouped(running))
    return [html.Div([tabs(*members), assumptions], className="section")]


def _recommendation_tab() -> tuple[Component, Component]:
    summaries = (
        html.Button(
            [icon("download"), f" One-page summary, {suffix.upper()}"],
            className="btn btn-sm btn-outline-secondary",
            **data(action="summary", suffix=suffix),
        )
        for suffix in SUMMARY_TYPES
    )
    tables = (slot(name, "tabular") for name in ("alternatives", "sensitivities", "assumptions"))
    return tab(
        "Recommendation",
        live(
            RECOMMENDATION,
            slot("recommendation", "opening"),
            slot("what-moves-the-gain", "chart lead"),
            slot("recommendation-details"),
            slot("gain-by-month", "chart"),
            toolbar(*controls(AdviceOptions.parameters()), *summaries),
            fold("The figures and the assumptions", *tables),
        ),
    )


def _offer_tab() -> tuple[Component, Component]:
    hints = {"day": "YYYY-MM-DD"}
    options = {
        p.key: control(p, placeholder=hints.get(p.key, "")) for p in PlanOptions.parameters()
    }
    soc = next(parameter for parameter in Plant.parameters() if parameter.key == "soc-start")
    start = control(replace(soc, only_with={**soc.only_with, "day": SOME}), copy="offer")
    first = options.pop("plan-from"), options.pop("day"), start
    return tab(
        "Offer",
        toolbar(*first, *options.values()),
        live(
            OFFER,
            slot("offer-answer", "opening"),
            slot("offer-and-prices", "chart lead"),
            slot("offer-details"),
            slot("offer-compared", "tabular"),
            fold("Who carries the offer", slot("offer-by-asset", "chart tall")),
            fold("The offer to submit", slot("offer", "tabular long")),
        ),
    )


PAGE = Page(
    "Economics", "/economics", _layout, (RECOMMENDATION, PROFIT, OFFER, SIZING, RANGES, PRICES)
)
