"""The sentences about a meter log."""

from hescore.metering.result import LogScore
from hescore.reports.bid.sentences import bid_sentence, cause_sentence, offer_words
from hescore.reports.money import money
from hescore.reports.quantities import capitalized, megawatts, percent, signed
from hescore.support.name_matching import joined

NOTICEABLE = 0.0005  # a smaller loss of score rounds to nothing
_WORTH_EXPLAINING = 0.02
CAUSE_LABELS = {
    "gain": "Share delivered",
    "export_limit": "Largest export",
    "import_limit": "Largest import",
    "ramp": "Ramp",
    "delay": "Delay",
    "offset": "Offset from the basepoint",
    "unexplained": "Unexplained",
}


def periods_words(result: LogScore, count: int | None = None) -> str:
    """Give a number of periods, as in "48 hours". By default, it is how many were scored."""
    count = result.periods if count is None else count
    return f"{count:,} {result.record.windows.noun}{'s' * (count != 1)}"


def power_words(mw: float) -> str:
    """Give a power in MW, with a true minus sign if it is negative."""
    return megawatts(mw).replace("-", "−")


def fitted_words(result: LogScore) -> dict[str, str]:
    """Give the fitted value of each cause, or "" for a limit that was never reached."""
    fit = result.calibration.fit
    powers = fit.export_limit_mw, fit.import_limit_mw, fit.ramp_mw_per_min, fit.offset_mw or None
    export, imported, ramp, offset = ("" if mw is None else power_words(mw) for mw in powers)
    return {
        "gain": "" if fit.gain == 1 else percent(fit.gain),
        "export_limit": export,
        "import_limit": imported,
        "ramp": ramp and f"{ramp}/min",
        "delay": f"{fit.delay_s:g} s",
        "offset": offset,
    }


def score_sentence(result: LogScore) -> tuple[str, str]:
    """Return the headline, and the reason for it."""
    score, threshold = result.mean_score, result.threshold
    if result.is_test:
        verdict = "passes" if result.compliance else "fails"
        parts = joined([f"{mean[0]:.3f} for {name}" for name, mean in result.components.items()])
        return (
            f"The plant {verdict} the qualification test, with a score of {score:.3f}.",
            f"That is the mean of {parts}. The pass mark is {threshold:g}.",
        )
    lost, full = result.lost_pay or 0.0, float(result.full_pay[result.scored].sum())
    pay = f"The plant lost {money(lost, result.currency)} of {money(full, result.currency)} in pay."
    shares = " and ".join(
        f"{percent(each.compliance)}{each.product.words}"
        for each in result.scores.by_product(threshold)
        if each.compliance is not None
    )
    if score is None:
        return f"The plant complied in {shares} of {periods_words(result)}.", pay
    passing = f"Of {periods_words(result)}, {shares} reached {threshold:g}."
    return f"The plant scored {signed(score, '.3f')}.", f"{passing} {pay}"


def loss_words(result: LogScore, loss: float) -> str:
    """Give a loss as score, or as a share of the periods where they only pass or fail."""
    return signed(loss, ".3f") if result.scores.graded else signed(100 * loss, ".1f") + "%"


def cause_of_loss_sentence(result: LogScore) -> str:
    """Name the cause that cost most."""
    losses, graded = result.losses, result.scores.graded
    total, largest = sum(losses.values()), max(losses, key=losses.__getitem__)
    if total < NOTICEABLE:
        return "The plant lost no score." if graded else "No block failed."
    cost = loss_words(result, min(losses[largest], total))
    cost = f"took {cost} off the score" if graded else f"failed {cost} of the blocks"
    if largest != "unexplained":
        cause = f"{CAUSE_LABELS[largest].lower()}, {fitted_words(result)[largest]},"
        return f"The {cause} cost most. It {cost}."
    lead = f"What the fitted values leave unexplained cost most, and {cost}."
    if not result.calibration.is_another_plant and losses[largest] > max(
        4 * (result.reproduction["mean_error"] or 0.0), _WORTH_EXPLAINING
    ):
        return f"{lead} The simulation loses that too, by a limit such as the battery's energy."
    return f"{lead} That may be noise, an outage, or a battery that was empty or full."


def reproduction_sentence(result: LogScore) -> str:
    """Say how closely the simulation with the fitted values reproduces the logged scores."""
    found, noun = result.reproduction, result.record.windows.noun
    lead = "With the fitted values, the simulation"
    if result.calibration.is_another_plant:
        return "The simulation cannot reproduce the log, because the study has another plant."
    if result.is_test:
        return f"{lead} scores {found['mean_score']:.3f}, against {result.mean_score:.3f} logged."
    error = found["mean_error"] or 0.0
    shares = f"{percent(found['compliance'] or 0.0)} against {percent(result.compliance)}"
    if result.mean_score is None:
        return (
            f"{lead} agrees with the log in {percent(1 - error)} of {noun}s, and its compliance is "
            f"{shares}."
        )
    return (
        f"{lead} scores {signed(found['mean_score'] or 0.0, '.3f')} against the log's "
        f"{signed(result.mean_score, '.3f')}, and its compliance is {shares}. It misses the score "
        f"of a single {noun} by {error:.3f} on average."
    )


def next_bid_sentence(result: LogScore) -> tuple[str, str]:
    """Return a headline with the next bid, or with why there is none, and the reason for it."""
    calibration, best = result.calibration, result.next_bid
    describe = "Describe your plant to get the next bid."
    if beyond := calibration.beyond_plant:
        way, logged_mw, own_mw = beyond
        logged, own = (megawatts(float(f"{mw:.3g}")) for mw in (logged_mw, own_mw))
        return describe, f"The log shows an {way} of {logged}, but the study's plant has {own}."
    if (basepoint_mw := calibration.unheld_basepoint_mw) is not None:
        logged = power_words(round(basepoint_mw, 2))
        return describe, f"The study's plant cannot hold the logged basepoint of {logged}."
    if not calibration.has_signal:
        reason = "Apply the fitted values, and find the bid on a signal of a day or more."
        return "This log is too short to choose a bid from.", reason
    if calibration.is_far_off:
        reason = "The simulation is too far from the log. Check the plant's ratings and its energy"
        return "No bid can be advised yet.", f"{reason}, and the caveats about the log."
    if best is None:
        fit = calibration.fit
        limits = {"export": fit.export_limit_mw, "import": fit.import_limit_mw}
        ways = joined([way for way, mw in limits.items() if mw is None], "or")
        return describe, (
            f"The log never reached a limit on {ways}, so a larger bid may comply. How much larger "
            "depends on the ratings, and the study still has the paper's."
        )
    headline, reason = bid_sentence(best)
    if best.up_mw or best.down_mw:
        headline = f"Next, bid {offer_words(best)}."
    on_signal = f"Simulated on “{best.simulation.signal.label}”,"
    reason = f"{on_signal} {reason[:1].lower()}{reason[1:]} {cause_sentence(best)}"
    return headline, capitalized(reason.strip())
