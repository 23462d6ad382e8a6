"""What goes with a bid wherever it goes: to the page, the command and the export."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from hescore.reports.bid.sentences import capability_sentence, offer_words, too_few_windows
from hescore.reports.quantities import megawatts, percent
from hescore.simulation.settings import Operation

if TYPE_CHECKING:
    from hescore.bidding.optimal import Bid
    from hescore.simulation.simulation import Simulation

WITHOUT_RESETS: Mapping[str, str] = {"soc": "carry", "controller": "balancing"}
_WORTH_SAYING = 1.03  # times the bid


@dataclass(frozen=True)
class Caveat:
    """A sentence, and the options that follow it up. ``action`` names them for a button."""

    text: str
    warns: bool = False
    action: str = ""
    changes: Mapping[str, str] = field(default_factory=dict)

    def __str__(self) -> str:
        options = (f"--{k}" if v == "true" else f"--{k} {v}" for k, v in self.changes.items())
        return f"{self.text} {self.action}: {' '.join(options)}" if self.action else self.text


def standing_caveats(simulation: "Simulation") -> list[Caveat]:
    """Those that hold for any result of a simulation, and need no computing."""
    operation, market = simulation.operation, simulation.market
    caveats = [Caveat(words, warns=True) for words in market.caveats(simulation.signal)]
    for profile in dict.fromkeys(filter(None, (simulation.gen_profile, simulation.load_profile))):
        caveats += map(Caveat, profile.caveats(simulation.windows))
    if operation.basepoint == "best":
        caveats.append(Caveat("The basepoint is fitted to this signal, and leans on its bias."))
    if operation.recharge and not operation.carry and not market.defaults.get("recharge"):
        words = "Recharging does nothing while the battery is reset."
        caveats.append(Caveat(words, True, "Carry the SoC", {"soc": "carry"}))
    return caveats


def bid_caveats(
    bid: "Bid", simulation: "Simulation | None" = None, *, checked: bool = True
) -> list[Caveat]:
    """All of a bid's. Unless ``checked``, only those that need no further sweep.

    ``simulation`` is the bid's own, with whoever should hear of the progress.
    """
    from hescore.bidding.checks import centred_bid  # it brings in Numba

    simulation = simulation or bid.simulation
    caveats = [*_on_operation(bid, checked), *standing_caveats(simulation)]
    plant = simulation.plant
    is_live = not simulation.market.successor
    if is_live and plant.gen_mw and plant.gen_ramp_mw_per_min is None:
        lowest = "" if plant.gen_min_mw else ", down to 0 MW"
        caveats.append(
            Caveat(f"The generator has no ramp limit set, so it follows at once{lowest}.")
        )
    if few := too_few_windows(bid.gamma, simulation.windows):
        caveats.append(Caveat(few, warns=True))
    centred = centred_bid(bid, simulation) if checked else None
    if centred is not None and centred.bid_mw > _WORTH_SAYING * bid.bid_mw:
        words = (
            f"Around a basepoint of {megawatts(centred.basepoint_mw)}, it bids "
            f"{megawatts(centred.bid_mw)}."
        )
        caveats.insert(0, Caveat(words, False, "Move the basepoint", {"basepoint": "middle"}))
    return caveats


def overbid_caveat(bid: "Bid") -> Caveat | None:
    """That the market may not admit the bid, if it is more than the plant can deliver."""
    if not bid.exceeds_capability:
        return None
    return Caveat(capability_sentence(bid), True, "Cap it", {"cap": "true"})


def successor_caveat(bid: "Bid", simulation: "Simulation | None" = None) -> Caveat | None:
    """The answer in the live market that the bid's own stands for, if there is one."""
    from hescore.bidding.checks import successor_bid

    live = successor_bid(bid, simulation)
    if live is None:
        return None
    market, signal = live.simulation.market, live.simulation.signal
    kind = "synthetic" if signal.synthetic else "undated" if signal.start is None else "older"
    older = f", on this {kind} signal" if market.caveats(signal) else ""
    answer = offer_words(live) if live.bid_mw else "no offer"
    return Caveat(f"{market.label}{older}: {answer}.", False, "Go there", {"market": market.name})


def _on_operation(bid: "Bid", checked: bool) -> Iterator[Caveat]:
    from hescore.bidding.checks import unbroken_compliance

    simulation = bid.simulation
    operation, plant = simulation.operation, simulation.plant
    if not plant.usable_battery_mw:
        return
    alone = not (simulation.centred.gen_mw or simulation.centred.load_mw)
    cure = {"recharge": "true"} if alone else {"controller": "balancing"}
    if operation.carry:
        if not operation.recharge and (alone or operation.controller == Operation.controller):
            words = "Nothing restores the SoC, which holds the bid down."
            yield Caveat(words, False, "Recharge it" if alone else "Balance it", cure)
        return
    share = unbroken_compliance(bid) if checked else None
    if share is None:
        yield Caveat(f"The battery is reset for free every {simulation.windows.noun}.")
        return
    where = f"{percent(share)} of {simulation.windows.noun}s"
    if share >= bid.gamma - 1e-9:
        yield Caveat(f"It also holds without the paper's free resets, in {where}.")
    else:
        words = f"Without the paper's free resets it holds in only {where}."
        yield Caveat(words, True, "Make it hold", {"soc": "carry", **cure})
