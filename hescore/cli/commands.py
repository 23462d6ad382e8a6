"""Every command of ``hes``, in the order of its help."""

import argparse

from hescore.cli import compare, datasets, prices, score, settings
from hescore.cli.command import Keys, Question
from hescore.dispatch.options import DownChoice, MilpCount, SolverChoice, WindowChoice
from hescore.economics.advice.options import AdviceOptions
from hescore.economics.planning.options import PlanOptions
from hescore.reports.asymmetry.options import ConnectionChoice
from hescore.reports.bid.options import BidExtras, SweepOptions
from hescore.reports.sizing.options import SizingOperation
from hescore.simulation.settings import WITHOUT_RESETS, BidChoice, Lookback, TimeLimit
from hescore.study.ratings import RatingChoice
from hescore.study.sizing_ranges import SizeRanges

_PLANT = ("market", "gen", "load", "battery", "energy")
_RANGES = ("gen-range", "load-range", "battery-range", "energy-range")
_SIZING = (SizeRanges, SizingOperation)


def _with_all_cases(keys: Keys, options: argparse.Namespace) -> Keys:
    """Ignore a study file's cases. They choose the page's curves, and never shorten its table."""
    return keys | {"cases": getattr(options, "cases", "all")}


def _with_sizing_operation(keys: Keys, options: argparse.Namespace) -> Keys:
    """Settle how the plants are operated. A typed --soc or --controller always wins.

    A study file's own two settings count only if ``size-with`` asks for the scenario's settings.
    """
    if SizingOperation.from_keys(keys).size_with == "sidebar":
        return settings.keys_of(options, _SIZING)  # without this command's defaults
    operation = {key: getattr(options, key, usual) for key, usual in WITHOUT_RESETS.items()}
    return keys | operation | {"size-with": "sidebar"}


def _with_open_basepoint(keys: Keys, options: argparse.Namespace) -> Keys:
    """Leave the basepoint to the search, so that a plant which cannot hold the default is taken."""
    return {"basepoint": "best", **keys}


COMMANDS = (
    Question(
        "hescore.reports.recommendation.report:recommendation_report",
        options=(AdviceOptions,),
        money=True,
        writes={"csv": "the alternatives"},
        summary=True,
        adjust=_with_open_basepoint,
    ).command(
        "recommend",
        "Say what to do about regulation, what that gains in a year, and how far to trust it.",
        main=(*_PLANT, "prices", "energy-prices", "fuel-cost", "load-value", "summary"),
    ),
    Question("hescore.reports.bid.report:bid_report", options=(BidExtras, Lookback)).command(
        "bid",
        "Find the best bid that complies with the market's rules.",
        main=(*_PLANT, "gamma", "basepoint", "soc", "scenario", "json"),
    ),
    Question("hescore.reports.bid.sweep_report:sweep_report", options=(SweepOptions,)).command(
        "sweep",
        "Score a list of bids.",
        main=("bids", *_PLANT, "gamma", "basepoint", "scenario", "json"),
    ),
    Question(
        "hescore.reports.gain.report:gain_report",
        options=(BidChoice, DownChoice),
        money=True,
        writes={"csv": "the ledger, with a row for each period,"},
    ).command(
        "revenue",
        "Itemise what one flat bid gains over not regulating, beside the best flat bid.",
        main=("bid", *_PLANT, "prices", "energy-prices", "fuel-cost", "load-value"),
    ),
    Question(
        "hescore.reports.offer.report:offer_report",
        options=(PlanOptions,),
        money=True,
        writes={
            "csv": "the offer, with a row for each period,",
            "trace": "the replay, with a row for each step,",
        },
        named_after={"csv": "offer"},
    ).command(
        "offer",
        "Plan each period's MW and basepoint with energy, then replay and settle the plan.",
        main=(*_PLANT, "prices", "energy-prices", "day", "plan-from", "csv"),
    ),
    Question(
        "hescore.reports.sizing.report:sizing_report",
        options=_SIZING,
        defaults=WITHOUT_RESETS,
        money=True,
        writes={"csv": "every plant"},
        cluster=True,
        adjust=_with_sizing_operation,
    ).command(
        "size",
        "Find which plant to build. Run the command again to resume after an interruption.",
        main=(*_RANGES, "owned", "market", "prices", "energy-prices", "csv", "json"),
    ),
    Question(
        "hescore.reports.dispatch.report:dispatch_report",
        options=(BidChoice, DownChoice, WindowChoice, SolverChoice, TimeLimit),
        defaults={"window": 0, "solver": "highs"},
        writes={"csv": "the real-time and the offline dispatch at every step"},
    ).command(
        "dispatch",
        "Compare real-time dispatch with the offline optimum, in one period.",
        main=("bid", "window", "solver", *_PLANT, "csv", "json"),
    ),
    Question(
        "hescore.reports.dispatch.benchmark_report:benchmark_report",
        options=(BidChoice, DownChoice, SolverChoice, MilpCount),
        cluster=True,
    ).command(
        "benchmark",
        "Compare real-time dispatch with a bound on the offline optimum, over all periods.",
        main=("bid", "solver", "milp", *_PLANT, "scenario", "json"),
    ),
    Question(
        "hescore.reports.asymmetry.report:asymmetry_report",
        options=(RatingChoice, ConnectionChoice),
        defaults={"cases": "all"},
        writes={
            "csv": "the curves, with a row for each rating and basepoint,",
            "limits-csv": "the bid at each connection limit and buffer",
        },
        cluster=True,
        adjust=_with_all_cases,
    ).command(
        "asymmetry",
        "Find the best bid as the generator, the load, the connection and the buffer vary.",
        main=("gen-ratings", "load-ratings", "connection", *_PLANT, "csv", "json"),
    ),
    compare.COMMAND,
    score.COMMAND,
    Question(
        "hescore.reports.signal.report:signal_report", scenario_keys=("dataset", "market")
    ).command(
        "signal",
        "Describe a signal: its usable periods, energy drift and mileage.",
        main=("dataset", "market", "step", "json"),
    ),
    prices.COMMAND,
    *datasets.COMMANDS,
)
