"""What to know before relying on a log's scores, or on the bid that follows from them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hescore.figures.blocks import Caveat
from hescore.metering.fitted_study import CLOSE, WRONG_GAIN
from hescore.metering.fitting import strayed_shares
from hescore.metering.likeness import FAINT
from hescore.metering.matching import NO_OFFER, REVERSED
from hescore.metering.result import LogScore
from hescore.metering.scoring import GIVE_BASEPOINTS, LARGE_OFFSET, STRAYED
from hescore.reports.bid.caveats import bid_caveats
from hescore.reports.caveats import distinct
from hescore.reports.chosen_offer import disqualification_caveat
from hescore.reports.money import placeholder_caveat, price_caveats
from hescore.reports.quantities import megawatts, offered, percent
from hescore.reports.score.sentences import periods_words, power_words

_FINEST_NEEDED_S = 10
_LONG_DELAY_S = 60
_MANY = 0.1  # of the periods


def log_caveats(result: LogScore) -> list[Caveat]:
    """Return the caveats of the scores and the fit. Doubts about the log itself come first."""
    log, record = result.log, result.record
    study = result.calibration.study
    standing = None
    if not result.is_test:
        standing = disqualification_caveat(replace(study, signal=record.signal), result.scores)
    caveats = distinct(
        *_doubts(result),
        _unscored_caveat(result),
        standing,
        *_price_caveats(result),
        *_rule_caveats(result),
        *map(Caveat, log.notes),
    )
    return sorted(caveats, key=lambda caveat: not caveat.warns)


def _doubts(result: LogScore) -> Iterator[Caveat]:
    """Yield each sign that the log, the bid or the basepoint is not what it was taken for."""
    log, matched, record = result.log, result.matched, result.record
    fit = result.calibration.fit
    if record.signal.synthetic:
        yield Caveat(
            f"“{log.name}” rests on synthetic data, and says nothing of a real plant.", True
        )
    if count := list(record.reasons.values()).count(REVERSED):
        yield Caveat(
            f"In {periods_words(result, count)} the output runs against the signal, as if its sign "
            "were reversed. They are left unscored. If the sign is right, they scored about 0.",
            True,
        )
    if count := int((matched.correlations[result.scored] <= FAINT).sum()):
        yield Caveat(
            f"The output hardly follows the signal{_in_periods(result, count)}, which counts "
            "towards the score. An outage, an empty battery or a wrong clock does that.",
            True,
        )
    if matched.overridden:
        words = "The bid that you typed is used instead of the bids that came with the log."
        yield Caveat(words, True, "Use the log's bids", {"bid": None, "down-bid": None})
    if abs(offset_mw := fit.offset_mw) > LARGE_OFFSET * record.size_mw:
        side = f"{megawatts(abs(offset_mw))} {'above' if offset_mw > 0 else 'below'}"
        yield Caveat(f"The output lies {side} the request throughout. Check the basepoint.", True)
    if abs(fit.gain - 1) > WRONG_GAIN:
        yield Caveat(
            f"Within its limits, the plant delivers {percent(fit.gain)} of what the bid asks for. "
            "Check the bid, and the meter's scale.",
            True,
        )
    strayed = int((np.abs(strayed_shares(record, fit)) > STRAYED).sum())
    if strayed > _MANY * result.periods:
        yield Caveat(
            f"The output is far from the basepoint while the signal is near zero"
            f"{_in_periods(result, strayed)}. The basepoint may have moved. {GIVE_BASEPOINTS}",
            True,
        )
    if matched.lag_s < -record.windows.step_s:
        words = f"The output moves {-matched.lag_s:g} s before the signal, so the clocks differ."
        yield Caveat(f"{words} The fitted delay is too short.", True)
    elif result.delay_s >= _LONG_DELAY_S:
        words = f"A delay of {result.delay_s:g} s may also be a meter's clock that is ahead."
        yield Caveat(f"{words} If it is, give --clock-offset.", True)
    if log.step_s > record.windows.step_s:
        yield Caveat(
            f"The output is logged only every {log.step_s:g} s, and is interpolated in between. "
            "That can lower the score, and hide the ramp.",
            log.step_s > _FINEST_NEEDED_S,
        )
    if (log.start is None) != ((log.signal or result.calibration.study.signal).start is None):
        yield Caveat("Only one of the output and the signal has dates, so both start together.")
    if not matched.knows_basepoint:
        yield Caveat("No basepoint is given, so it is taken as 0 MW.")


def _in_periods(result: LogScore, count: int) -> str:
    return "" if result.is_test else f" in {periods_words(result, count)}"


def _unscored_caveat(result: LogScore) -> Caveat | None:
    unscored, days = result.unscored, result.record.windows.break_days
    counts = unscored.groupby("reason", sort=False)["periods"].sum()
    reasons = [f"{count:,} × {reason}" for reason, count in counts.items()]
    words = f"Left unscored: {periods_words(result, int(counts.sum()))} ({', '.join(reasons)})."
    if not (reasons or days):
        return None
    words = (words if reasons else "") + (f" The log leaves out {days:,.0f} days." if days else "")
    lost = counts.drop(NO_OFFER, errors="ignore").sum()
    return Caveat(words.strip(), bool(lost > _MANY * result.periods))


def _price_caveats(result: LogScore) -> Iterator[Caveat | None]:
    if (prices := result.tariff) is None:
        return
    market = result.calibration.study.market
    yield placeholder_caveat(None, market, result.economics, prices)
    for caveat in price_caveats(prices, market):  # the default price has had its warning
        yield replace(caveat, warns=caveat.warns and caveat.text != market.default_price_caveat)


def _rule_caveats(result: LogScore) -> Iterator[Caveat]:
    rule, market = result.record.metered_rule, result.calibration.study.market
    if result.is_test:
        yield Caveat(
            "The log is taken as the test, but its signal is not compared with PJM's test wave.",
            True,
            "If it is no test",
            {"qualification": "no"},
        )
        yield Caveat(
            "The test is scored as PJM's workbook of 2013 scores it. PJM's own result decides, and "
            "its test may have changed since October 2025.",
            True,
        )
    elif rule.is_tracking:
        words = "This is the paper's score, which no real market pays by."
        yield Caveat(words, True, "Score as PJM does today", {"market": market.successor})
    elif rule.split:
        yield from map(Caveat, market.caveats(result.record.signal))
    elif rule.caveat:
        yield Caveat(rule.caveat, not rule.graded)
    if result.components:
        yield Caveat(
            "PJM's workbook marks a plant down for being steady or early, but the simulation is "
            "scored without that. The difference counts as unexplained."
        )


def next_bid_caveats(result: LogScore) -> list[Caveat]:
    """Return the caveats of the next bid. Some of them cost another search."""
    calibration, best = result.calibration, result.next_bid
    unapplied = [
        Caveat(
            f"The largest {way}, {power_words(mw)}, is not among the fitted values, because the "
            "study's plant cannot take it as a limit.",
            True,
        )
        for way, least in (("export", "load-min"), ("import", "gen-min"))
        if (mw := getattr(result, f"{way}_limit_mw")) is not None
        and not {f"{way}-limit", least} & calibration.changes.keys()
    ]
    if best is None:
        return unapplied
    caveats = [_flattery_caveat(result), *unapplied]
    if calibration.has_default_plant:
        words = "The study still has the paper's generator, load and battery. Describe your own."
        caveats.append(Caveat(words, True))
    offer, fit = result.record.offer, calibration.fit
    for way, mw, logged_mw, limit_mw in (
        ("export", best.up_mw, offer.up_mw.max(), fit.export_limit_mw),
        ("import", best.down_mw, offer.down_mw.max(), fit.import_limit_mw),
    ):
        if mw > logged_mw and limit_mw is None:
            words = f"The log tests the {way} only up to a bid of {megawatts(logged_mw)}."
            caveats.append(Caveat(f"{words} Beyond that, the bid rests on your ratings.", True))
    basepoints_mw, study = result.record.offered_basepoints_mw, calibration.study
    if (
        np.ptp(basepoints_mw) > result.record.size_mw
        and study.plant.gen_mw
        and not study.has_profile
    ):
        words = "The logged basepoint moves widely, but this bid counts on the whole generator."
        caveats.append(Caveat(f"{words} For sun or wind, give --gen-profile.", True))
    own = bid_caveats(best, replace(best.simulation, checkpoint=calibration.study.checkpoint))
    return distinct(*caveats, *(each for each in own if each.warns or each.action))


def _flattery_caveat(result: LogScore) -> Caveat | None:
    """Say how the bid errs, if the simulation does not reproduce the log."""
    flattery = result.calibration.flattery
    if abs(flattery) <= CLOSE:
        return None
    if not result.scores.graded:
        words = "does better than the real plant did, so this bid may be too large."
        if flattery < 0:
            words = "fails more blocks than the log. It allows no shortfall, and needs the reserve."
        return Caveat(f"The simulation {words}", flattery > 0)
    other = result.calibration.bid_without_flattery()
    outcome = f"the best bid is {offered(other.up_mw, other.down_mw)}"
    more, moved = ("more", "taken off") if flattery > 0 else ("less", "added to")
    return Caveat(
        f"The simulation scores {abs(flattery):.3f} {more} than the real plant did. With that "
        f"{moved} every score, {outcome if other.up_mw or other.down_mw else 'no bid complies'}.",
        True,
    )
