"""`score_log`: score a real plant from its meter log, and fit the simulation to the log."""

from collections.abc import Callable
from dataclasses import replace
from typing import Unpack

import numpy as np
import pandas as pd

from hescore.bidding.arguments import Settings, documents_settings
from hescore.bidding.bid import Bid
from hescore.bidding.optimal import find_bid
from hescore.dispatch.realtime import checked_sizes
from hescore.economics.accounts import credits_at
from hescore.economics.arguments import configured_with_prices
from hescore.economics.assumptions import Economics
from hescore.economics.rates import Quotes
from hescore.economics.tariffs import Tariff, tariff
from hescore.errors import InputError, Problem, blaming
from hescore.io.arguments import Source, to_paths
from hescore.io.logs import read_log, with_offer
from hescore.io.options import ReadOptions
from hescore.metering.fitted_study import FittedStudy
from hescore.metering.fitting import Fit, fit, strayed_shares
from hescore.metering.likeness import FAINT
from hescore.metering.matching import Matched, Typed, match
from hescore.metering.options import LogOptions, with_logged_basepoint
from hescore.metering.record import LogRecord
from hescore.metering.result import LogScore
from hescore.model.meter_log import MeterLog
from hescore.model.plant import Plant
from hescore.model.prices import Prices
from hescore.model.signal import Signal
from hescore.simulation.scores import Scores
from hescore.simulation.settings import BidChoice, BidRule
from hescore.simulation.simulation import Simulation
from hescore.support.arrays import Floats
from hescore.support.displayed import with_origin
from hescore.support.flags import renamed

# Offsets from the basepoint, as shares of the bid: one raises a doubt, and the other is refused.
LARGE_OFFSET, _WILD_OFFSET = 0.05, 0.5
STRAYED = 0.12  # of the bid: more than an empty battery can miss of a small request
GIVE_BASEPOINTS = (
    "Name the log's column of basepoints with --basepoint-column when you read it, or give the "
    "offer's file."
)
# Each cause of lost score with the value that stands for it, in the order in which they are added.
CAUSES = {
    "gain": "gain",
    "export_limit": "export_limit_mw",
    "import_limit": "import_limit_mw",
    "ramp": "ramp_mw_per_min",
    "delay": "delay_s",
    "offset": "offset_mw",
}


def assess(
    log: MeterLog,
    study: Simulation,
    rule: BidRule,
    quotes: Quotes,
    typed: Typed,
    options: LogOptions,
    best_bid: Callable[[Simulation, BidRule], Bid] = find_bid,
) -> LogScore:
    """Score a log and fit the plant. The ``study`` lends its signal to a log that has none."""
    if typed.up_mw is not None:
        with blaming("bid"):
            down_mw = typed.down_mw
            checked_sizes(study.market, typed.up_mw if down_mw is None else (typed.up_mw, down_mw))
    matched = match(log, log.signal or study.signal, study.market, study.score_rule, typed, options)
    record = matched.record
    parts = record.parts(record.output_mw, record.metered_rule)
    scores = record.scores(parts)
    correlations = np.where(record.offered, np.nan_to_num(matched.correlations), 0.0)
    found = fit(record, correlations > min(FAINT, abs(correlations.max()) / 2), matched.lag_s)
    _check_basepoint(matched, found)

    prices, pay, full_pay = None, np.full(1, np.nan), np.full(1, np.nan)
    if not matched.is_test:
        prices, pay, full_pay = _pay(matched, study, quotes, parts)
    calibration = FittedStudy(matched, scores, found, study, rule, best_bid)
    losses = _losses(record, found, scores)
    result = LogScore(log, matched, losses, calibration, quotes.economics, prices, pay, full_pay)
    return with_origin(result, record.signal)


def _check_basepoint(matched: Matched, found: Fit) -> None:
    """Ask about a basepoint that is missing, has the wrong sign, or is far from the output's."""
    record, offset_mw = matched.record, found.offset_mw
    basepoints_mw = record.offered_basepoints_mw
    taken_mw = float(basepoints_mw.mean())
    rest_mw = round(taken_mw + offset_mw, 4)
    lead = f"The output in “{record.signal.name}” is about {rest_mw:g} MW while the signal is zero"
    if abs(offset_mw) <= LARGE_OFFSET * record.size_mw:
        return
    is_wild = abs(offset_mw) > _WILD_OFFSET * record.size_mw
    if not matched.knows_basepoint:
        if np.mean(np.abs(strayed_shares(record, found)) > STRAYED) > 1 / 3:
            raise InputError(
                f"The output in “{record.signal.name}” rests at a level that moves, but no "
                f"basepoint is given. {GIVE_BASEPOINTS}"
            )
        words = f"{lead}, but no basepoint is given. Set --log-basepoint to the one in force."
        fixes = [{"log-basepoint": mw} for mw in ([rest_mw] if is_wild else [rest_mw, 0.0])]
        raise InputError(Problem(words, "log-basepoint", fixes=fixes))
    is_reversed = abs(rest_mw + taken_mw) < abs(offset_mw) / 4
    if is_reversed or is_wild:
        words = (
            f"{lead}, but the basepoint is {taken_mw:.4g} MW. Correct it, and count export as "
            "positive. --log-basepoint replaces any other basepoint."
        )
        meant_mw = -taken_mw if is_reversed else rest_mw
        fixes = [] if np.ptp(basepoints_mw) else [{"log-basepoint": round(meant_mw, 9)}]
        raise InputError(Problem(words, "log-basepoint", fixes=fixes))


def _pay(
    matched: Matched, study: Simulation, quotes: Quotes, parts: Floats
) -> tuple[Tariff, Floats, Floats]:
    """Return the prices, and each period's pay at its scores and at a perfect score.

    Where a period only passes or fails, a failed one is paid for the share that was delivered.
    """
    record, economics = matched.record, quotes.economics
    logged = Simulation(record.signal, study.site, study.operation)
    prices = tariff(logged, economics, quotes.prices, builds_year=False)
    whole = np.ones(len(record.windows))
    delivered = np.where(parts[0] > 0, 1.0, np.nan_to_num(matched.slopes).clip(0, 1))

    def paid(scores: Floats, shares: Floats) -> Floats:
        earned, _ = credits_at(logged, economics, prices, record.offer, scores, lambda: shares)
        return np.asarray(sum(earned))

    return prices, paid(parts, delivered), paid(np.ones(parts.shape), whole)


def _losses(record: LogRecord, found: Fit, scores: Scores) -> dict[str, float]:
    """Split the lost score, by giving a perfect plant one fitted value after another."""
    rule = record.rule if record.rule.graded else record.metered_rule
    losses, plant, before = dict.fromkeys(CAUSES, 0.0), Fit(), 1.0
    for cause, name in CAUSES.items():
        if (value := getattr(found, name)) != getattr(plant, name):
            plant = replace(plant, **{name: value})
            parts = record.parts(plant.followed(record), rule)
            after = float(np.nanmean(record.scores(parts).overall))
            losses[cause], before = before - after, after
    return losses | {"unexplained": before - float(np.nanmean(scores.overall))}


def without_signal_error(log: MeterLog, fix: str) -> InputError:
    """Return the error for a log that holds the output alone, where no signal is given."""
    words = f"“{log.name}” holds the plant's output, but not the signal that it followed. {fix}"
    return InputError(words)


@documents_settings
def score_log(
    log: MeterLog | Source | pd.DataFrame,
    bid_mw: float | None = None,
    plant: Plant | None = None,
    economics: Economics | None = None,
    prices: Prices | None = None,
    *,
    down_mw: float | None = None,
    basepoint_mw: float | None = None,
    offer: Source | None = None,
    signal: Signal | None = None,
    gamma: float = 0.9,
    threshold: float = 0.75,
    output_sign: str = "export",
    clock_offset_s: float | None = None,
    qualification: bool | None = None,
    **settings: Unpack[Settings],
) -> LogScore:
    """Score what a real plant did, find why it lost score, and fit the simulation to it.

    Parameters
    ----------
    log : MeterLog, path, list of paths or DataFrame
        The times, the signal or grid frequency, and the plant's net output. To say how the files
        are to be read, pass them through `read_log` first.
    bid_mw : float, optional
        The bid that was in force, or the bid up if ``down_mw`` is given. [MW] By default it comes
        from ``offer``, or from the log's own column.
    plant : Plant, optional
        The plant that was logged. The scores and the fit do not depend on it, but the simulation
        and the next bid do. By default, the paper's plant.
    economics : Economics, optional
        The regulation prices. Whatever is not set takes the market's default.
    prices : Prices, optional
        Regulation prices from `read_prices`. They replace the typed prices.
    down_mw : float, optional
        The bid down, where up and down are bid apart. [MW]
    basepoint_mw : float, optional
        The net output that the plant was to hold while the signal was 0. [MW] By default it is a
        number given as ``basepoint``, or comes from the log's own column or from ``offer``.
    offer : path or list of paths, optional
        The offer that was in force, as ``hes offer --csv`` writes it.
    signal : Signal, optional
        The signal, if the log holds only the output. The next bid is found on it too.
    gamma : float, default 0.9
        The share of periods that must pass at the next bid.
    threshold : float, default 0.75
        The lowest score at which a period passes.
    output_sign : {"export", "import"}, default "export"
        Which direction the meter counts as positive.
    clock_offset_s : float, optional
        How far the meter's clock is ahead of the signal's. [s]
    qualification : bool, optional
        Whether the log is PJM's 40-minute qualification test. By default, its length decides.
    **settings
        The market and how the plant is operated. See Other Parameters.

    Returns
    -------
    LogScore
        The score of each period, the pay lost, the fitted values, and the next bid.

    Raises
    ------
    InputError
        If the bid, the basepoint, the unit, the sign or the clock is unclear. The message names
        the argument that settles it.

    Notes
    -----
    The fitted plant delivers, at each step k of length Δt::

        y[k] = clip(clip(request[k − delay/Δt], y[k−1] ± ramp·Δt), −import limit, export limit)

    docs/score.md gives the method and its limits.

    Examples
    --------
    >>> from hescore import synthetic_signal
    >>> r = pd.Series(synthetic_signal(days=1).values)
    >>> output_mw = (10 * r.shift(4, fill_value=0)).clip(upper=7)  # 8 s late, and at most 7 MW
    >>> times = pd.date_range("2025-06-01", periods=len(r), freq="2s")
    >>> log = pd.DataFrame({"time": times, "signal": r, "output_mw": output_mw})
    >>> result = score_log(log, bid_mw=10)
    >>> result.periods, result.delay_s, result.export_limit_mw, result.import_limit_mw
    (24, 8.0, 7.0, None)
    """
    plant = plant or Plant()
    given = with_logged_basepoint(plant, settings)
    logged_mw = given.pop("log-basepoint", None)
    options = LogOptions(
        basepoint_mw=logged_mw if basepoint_mw is None else basepoint_mw,
        output_sign=output_sign,
        clock_offset_s=clock_offset_s,
        qualification={None: "auto", True: "yes", False: "no"}.get(qualification, "unclear"),
    )
    if not isinstance(log, MeterLog):
        zone = signal and signal.start and signal.start.tz
        log = read_log(log, timezone=zone or "")
    if offer is not None:
        log = with_offer(log, to_paths(offer, "offer"))
    if (signal := signal or log.signal) is None:
        raise without_signal_error(log, "Give both files, or pass the signal as signal=.")
    study, rule, quotes = configured_with_prices(
        signal, plant, economics, prices, None, given, fit=False, gamma=gamma, threshold=threshold
    )
    try:
        return assess(log, study, rule, quotes, Typed(bid_mw, down_mw), options)
    except InputError as error:
        declared = ReadOptions, LogOptions, BidChoice
        names = {p.key: f"`{p.name}`" for each in declared for p in each.parameters()}
        raise InputError(*(renamed(problem, names) for problem in error.problems)) from None
