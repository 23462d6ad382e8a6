"""Results in words, the same on the command line and in the dashboard."""

import math
from typing import TYPE_CHECKING

import pandas as pd

from hescore.dispatch.trace import Dispatch
from hescore.model.signal import Signal
from hescore.model.windows import HOUR_S, Windows
from hescore.settings import DISQUALIFIED_BELOW, ROLLING_HOURS, BidRule

if TYPE_CHECKING:
    from hescore.bidding.optimal import Bid
    from hescore.markets.scores.pjm import Standing
    from hescore.simulation.sweeps import Sweep

_FEWEST_FAILURES = 10


def megawatts(value: float) -> str:
    """A power with all the digits that a bid can have, and no more.

    >>> megawatts(12.13), megawatts(8.0), megawatts(0.0758), megawatts(1213.46)
    ('12.13 MW', '8 MW', '0.0758 MW', '1,213.46 MW')
    """
    decimals = 4 if value >= 1 or value <= 0 else 3 - math.floor(math.log10(value))
    return f"{value:,.{decimals}f}".rstrip("0").rstrip(".") + " MW"


def percent(share: float) -> str:
    """A share, rounded down so that 89.97% does not pass for 90%.

    >>> percent(0.89997), percent(0.9), percent(1.0)
    ('89.9%', '90%', '100%')
    """
    return f"{math.floor(share * 1000 + 1e-6) / 10:g}%"


def windows_noun(window_s: int) -> str:
    """What to call the windows."""
    return "hours" if window_s == HOUR_S else "half-hours"


def signal_line(signal: Signal, window_s: int = HOUR_S) -> str:
    """The signal's name and how much of it is usable."""
    windows = signal.windows(window_s)
    dropped = len(windows.dropped_slots)
    line = f"{signal.label}: {len(windows):,} {windows_noun(window_s)}"
    return line + (f", {dropped:,} dropped" if dropped else "")


def bid_sentence(bid: "Bid", window_s: int = HOUR_S) -> tuple[str, str]:
    """The answer, and what stands behind it."""
    noun = windows_noun(window_s)
    if bid.compliance is None and bid.limit == "confidence":
        share = f"{percent(bid.gamma)} compliance with 95% confidence"
        return "No cautious bid.", f"{bid.windows:,} {noun} cannot show {share}."
    if bid.compliance is None:
        within = "" if bid.max_bid_mw is None else f" up to {megawatts(bid.max_bid_mw)}"
        return (
            "No compliant bid.",
            f"No bid{within} scores {bid.threshold:g} or more in {percent(bid.gamma)} of {noun}.",
        )
    reason = f"{percent(bid.compliance)} of {noun} score {bid.threshold:g} or more"
    whose = "nameplate" if bid.capability_mw < bid.beta1_mw - 1e-9 else "plant's"
    if bid.gain is not None and abs(bid.gain) >= 0.005:
        reason += (
            f", and it earns {abs(bid.gain):.0%} {'more' if bid.gain > 0 else 'less'} than "
            f"bidding the {whose} {megawatts(bid.beta1_mw)}"
        )
        if bid.gain < 0 and bid.max_compliant_bid_mw < bid.beta1_mw:
            reason += ", which fails"
    return f"Bid {megawatts(bid.bid_mw)}.", reason + "."


def theorem_sentence(realtime: Dispatch, offline_score: float | None) -> str:
    """Whether Theorem 1 applies to a window and, if not, what foresight gained."""
    if realtime.plant.has_ramps:
        cause = "Theorem 1 does not apply with ramp limits"
    elif realtime.soc_binds:
        cause = "Theorem 1 does not apply, because the real-time SoC reaches a limit"
    else:
        return "Theorem 1 applies: the real-time SoC reaches no limit, so foresight gains nothing."
    if offline_score is None:
        return f"{cause}."
    gain = offline_score - realtime.score
    return f"{cause}. Foresight gains {f'{gain:.4f}' if gain >= 5e-5 else 'nothing all the same'}."


def too_few_windows(gamma: float, windows: Windows) -> str:
    """A warning if so few windows may fail that luck decides the bid; otherwise nothing."""
    noun, failures = windows_noun(windows.window_s), (1 - gamma) * len(windows)
    if failures >= _FEWEST_FAILURES - 1e-9:
        return ""
    if gamma == 1:
        return f"At γ = 1 the worst of {len(windows):,} {noun} sets the bid. A worse one will come."
    deciding, enough = math.floor(failures + 1e-9) + 1, _FEWEST_FAILURES / (1 - gamma)
    return (
        f"{len(windows):,} {noun} are too few for γ = {gamma:g}: the bid rests on the worst "
        f"{deciding}. Use at least {math.ceil(enough - 1e-6):,}."
    )


def interval_sentence(interval_mw: tuple[float, float] | None, windows: Windows) -> str:
    """How sure the bid is."""
    if interval_mw is None:
        return "The signal has too few days to tell how sure the bid is."
    low, high = (megawatts(mw) for mw in interval_mw)
    others = f"On other days like these {len(set(windows.days.tolist())):,}"
    if low == high:
        return f"{others}, the answer would be the same (95% interval)."
    return f"{others}, the best bid would be {low.removesuffix(' MW')} to {high} (95% interval)."


def capability_sentence(bid: "Bid") -> str:
    """A warning for a bid above what the plant can deliver."""
    when = " at its lowest availability" if bid.capability_mw < bid.beta1_mw - 1e-9 else ""
    most = megawatts(bid.capability_mw)
    return f"PJM may not admit a bid above the {most} that the plant can deliver{when}."


def own_bid_sentence(sweep: "Sweep", bid: "Bid", windows: Windows) -> str:
    """How the one bid of ``sweep`` fares by the rule of the best ``bid``, and by PJM's."""
    from hescore.markets.scores.pjm import standing  # it brings in Numba

    share = percent(float(sweep.compliance(bid.threshold)[0]))
    words = (
        f"Your own bid of {megawatts(sweep.bids_mw[0])} reaches the threshold in {share} of "
        f"{windows_noun(windows.window_s)}"
    )
    if not sweep.complies(bid.gamma, bid.threshold)[0]:
        words += f", short of the {percent(bid.gamma)} asked for"
    if standing(sweep.scores[:, 0], windows.window_s).disqualified:
        words += (
            f". Its mean score falls under {DISQUALIFIED_BELOW:.2f}, so PJM would disqualify it"
        )
    return f"{words}."


def hourly_doubts(rule: BidRule, windows: Windows, compliance: float) -> list[str]:
    """What to know before using a bid for each hour of the day."""
    each = math.ceil(len(windows) / len(set(windows.hours_of_day.tolist())))
    doubts = [PLAIN_BIDS] if rule.cautious else []
    if (1 - rule.gamma) * each < _FEWEST_FAILURES:
        noun = windows_noun(windows.window_s)
        doubts.append(f"Each hour's bid rests on only {each:,} {noun}, so luck plays a large part.")
    if 0 < compliance < rule.gamma - 1e-9:
        doubts.append(f"Run in turn, the hourly bids fall short of γ = {rule.gamma:g}.")
    return doubts


def overbidding_sentence(plants: pd.DataFrame) -> str:
    """A warning if plants of a sizing study bid more than they can deliver; otherwise nothing."""
    count = int((plants["bid_mw"] > plants["capability_mw"] + 1e-9).sum())
    words = f"{count:,} of the plants bid more than they can deliver, which PJM may not admit."
    return words if count else ""


def standing_sentence(limits: "Standing", windows: Windows) -> str:
    """How a bid's scores stand against PJM's forfeit and disqualification."""
    noun = windows_noun(windows.window_s)
    mean = f"lowest {ROLLING_HOURS}-hour mean" if windows.hours >= ROLLING_HOURS else "mean"
    verdict = "which disqualifies" if limits.disqualified else "and disqualification is"
    return (
        f"{limits.forfeited_windows or 'No'} {noun} forfeit (under {limits.forfeit_below:g}). "
        f"The {mean} is {limits.lowest_rolling_score:.2f}, {verdict} under "
        f"{DISQUALIFIED_BELOW:.2f}."
    )


def dollars(amount: float) -> str:
    """Money, to about three digits.

    >>> dollars(2_345_678), dollars(-51_234), dollars(7.4)
    ('$2.35M', '−$51.2k', '$7')
    """
    size, suffix = next(
        ((s, x) for s, x in ((1e9, "B"), (1e6, "M"), (1e3, "k")) if abs(amount) >= 0.9995 * s),
        (1, ""),
    )
    scaled = abs(amount) / size
    digits = f"{scaled:.3g}" if suffix and scaled < 999 else f"{scaled:,.0f}"
    return f"{'−' if amount <= -0.5 else ''}${digits}{suffix}"


NO_CEILING = "The offline optimum minimises the paper's error, so under this rule it is no ceiling."
FREE_RESETS = "The battery is reset at no cost in every window, which flatters the profit."
PLAIN_BIDS = "Bids by hour or by day are the plain best ones: caution does not apply to them."
SHRUNK_MINIMUM = "The generator's minimum shrinks to fit a plant with a smaller generator or load."
COMPILING = "Compiling for this machine, which happens only once"
