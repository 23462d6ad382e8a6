"""The figures that stand beside a bid."""

from hescore.bidding.bid import Bid
from hescore.bidding.bid_schedules import Schedule
from hescore.figures.blocks import KeyFigure
from hescore.model.windows import Windows
from hescore.reports.bid.caps import caps_mw
from hescore.reports.bid.guides import offerable_mw
from hescore.reports.bid.sentences import reached_words
from hescore.reports.quantities import megawatts, megawatts_between, offered

_NOTABLE_GAIN = 0.005  # in revenue, against bidding β₁


def main_figures(bid: Bid) -> list[KeyFigure]:
    """Return the few figures that every renderer shows."""
    simulation, figures = bid.simulation, []
    words, plant = simulation.market.words, simulation.centred
    for each in bid.by_product:
        if each.mean_score is not None:
            label = words.mean_score + each.product.words
            figures.append(KeyFigure(label, f"{each.mean_score:.3f}"))
    if bid.bid_mw != bid.offer_mw:
        label = f"In steps of {megawatts(simulation.market.offer_step_mw)}"
        figures.append(KeyFigure(label, megawatts(bid.offer_mw) if bid.offer_mw else "none"))
    power = "Nameplate power" if simulation.has_profile else "Power"
    label = words.either(f"{power} each way (β₁, β₂)", f"{power} from the basepoint")
    knees = megawatts_between(bid.beta1_mw, "and", bid.beta2_mw)
    figures.append(KeyFigure(label, words.either(knees, offered(plant.export_mw, plant.import_mw))))
    may_bid_knee = bid.max_bid_mw is None or bid.beta1_mw <= bid.max_bid_mw
    is_telling = may_bid_knee and offerable_mw(bid) > bid.beta1_mw + 1e-9 and not bid.pair
    if is_telling and bid.gain is not None and abs(bid.gain) >= _NOTABLE_GAIN:
        change = f"{bid.gain:+.1%}".replace("-", "−")
        figures.append(KeyFigure(f"Revenue against a bid of {megawatts(bid.beta1_mw)}", change))
    return figures


def more_figures(bid: Bid) -> list[KeyFigure]:
    """Return the figures that a page shows in its chart, and a command has to print."""
    if bid.pair:  # the figures of C* say little of a pair
        return []
    simulation, figures = bid.simulation, []
    if bid.score_quantile is not None:
        plain = reached_words(bid.gamma, simulation.windows.noun)
        label = simulation.market.words.either("Score quantile zᵧ", plain)
        figures.append(KeyFigure(label, f"{bid.score_quantile:.3f}"))
    if len(simulation.room.battery_limits) > 1:
        for rule, mw in caps_mw(simulation).items():
            figures.append(KeyFigure(f"Cap by {rule}", megawatts(round(mw, 2))))
    if bid.max_compliant_bid_mw:
        label = "Largest compliant bid" + (", without the cap" if simulation.operation.cap else "")
        largest = megawatts(bid.max_compliant_bid_mw)
        if bid.max_compliant_bid_mw >= bid.curve.bids_mw[-1]:
            largest = f"at least {largest}, where the search ends"
        figures.append(KeyFigure(label, largest))
    return figures


def hourly_figures(hourly: Schedule, windows: Windows) -> list[KeyFigure]:
    """Return the bid for each hour of the day in which a period starts."""
    hours = sorted(set(windows.hours_of_day.tolist()))
    return [KeyFigure(f"Bid from {hour:02d}:00", megawatts(hourly.bids_mw[hour])) for hour in hours]
