"""Further checks on a bid: how it fares without free resets, and which changes would help."""

from contextlib import suppress
from dataclasses import replace
from itertools import combinations

from hescore.bidding.bid import Bid
from hescore.bidding.optimal import find_bid
from hescore.errors import InputError
from hescore.markets import MARKETS
from hescore.markets.scores.pjm import Standing
from hescore.model.assets import assets_of
from hescore.simulation.replay import ledger
from hescore.simulation.settings import Operation
from hescore.simulation.simulation import Simulation
from hescore.support.parameters import Value


def unbroken_compliance(bid: Bid) -> float | None:
    """Return the bid's compliance if the battery is never reset, or None without a bid."""
    if not (bid.up_mw or bid.down_mw):
        return None
    carried = bid.simulation.with_operation(soc="carry")
    up_mw, down_mw = bid.offer.up_mw[:1], bid.offer.down_mw[:1]
    return float(carried.scores(up_mw, down_mw).compliance(bid.threshold)[0])


def successor_bid(bid: Bid, simulation: Simulation) -> Bid | None:
    """Return the bid in the real market that the bid's market is a model of.

    That market supplies the settings that are at their defaults, and the others stay as they are.
    The result is None if there is no such market, or if that market cannot use the signal.
    ``simulation`` is the bid's own, with a checkpoint if the progress is followed.
    """
    if name := simulation.market.successor:
        keys = {**simulation.operation.to_keys(), **left_to_successor(simulation), "market": name}
        with suppress(InputError):
            return find_bid(replace(simulation, operation=Operation.from_keys(keys)), bid.rule)
    return None


def left_to_successor(simulation: Simulation) -> dict[str, Value]:
    """Return the defaults of the market's successor, for the settings that are at a default."""
    market, values = simulation.market, simulation.operation.to_keys()
    usual = {**Operation().to_keys(), **market.defaults}
    defaults = MARKETS[market.successor].defaults
    return {key: value for key, value in defaults.items() if values.get(key) == usual.get(key)}


def centred_bid(bid: Bid, simulation: Simulation) -> Bid | None:
    """Return the bid around the middle basepoint, or None unless another basepoint was typed."""
    middle = simulation.with_operation(basepoint="middle")
    if isinstance(simulation.operation.basepoint, str) or middle.basepoint_mw == bid.basepoint_mw:
        return None
    return find_bid(middle, bid.rule)


def bid_of_fewer_assets(bid: Bid, simulation: Simulation) -> Bid | None:
    """Return the largest bid of only some of the assets, if that is larger than ``bid``.

    An asset that lags the signal can get in the way of the others.
    """
    if not simulation.plant.has_ramps:
        return None
    best, assets = bid, assets_of(simulation.plant)
    for some in (each for size in (2, 1) for each in combinations(assets, size) if each != assets):
        with suppress(InputError):  # these assets may not do without the others
            fewer = simulation.with_operation(regulate=",".join(some), basepoint="middle")
            most_mw = min(fewer.room.up_mw.min(), fewer.room.down_mw.min())
            if most_mw > best.bid_mw or not fewer.operation.cap:
                rival = find_bid(fewer, bid.rule, rough=True)
                best = rival if rival.bid_mw > best.bid_mw else best
    return None if best is bid else best


def bid_in_known_weather(bid: Bid, simulation: Simulation) -> Bid | None:
    """Return the best bid if the weather were known in advance, or None without a forecast."""
    if simulation.outlook is None:
        return None
    if not simulation.counts_on_forecast:
        return bid
    return find_bid(simulation.with_known_weather(), bid.rule, rough=True)


def standing_of(bid: Bid, forfeit_below: float) -> Standing | None:
    """Judge the bid by the market's forfeit and disqualification rules, if it has any."""
    market, window_s = bid.simulation.market, bid.simulation.windows.window_s
    if not bid.bid_mw or market.standing is None:
        return None
    if not market.judges_parts:
        return market.standing(bid.scores, window_s, forfeit_below)
    parts = ledger(bid.simulation, bid.offer).parts
    return market.standing(parts.T.ravel(), window_s // len(parts), forfeit_below)
