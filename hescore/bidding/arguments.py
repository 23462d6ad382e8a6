"""From the arguments of the public functions to a simulation and a rule."""

from collections.abc import Mapping
from typing import Any, TypedDict, Unpack

from numpy.typing import ArrayLike

from hescore.bidding.basepoint import fitted
from hescore.model.availability import Profile
from hescore.model.plant import Plant
from hescore.model.signal import Signal
from hescore.simulation.settings import BidRule, Operation, with_market_defaults
from hescore.simulation.simulation import Simulation
from hescore.simulation.sweeps import Sweep
from hescore.support.displayed import names_its_signal


class Settings(TypedDict, total=False):
    """The keyword arguments of `sweep`, which the other public functions take as well."""

    market: str
    controller: str
    soc: str
    score: str
    basepoint: float | str
    recharge: bool
    notice: float
    delay: float
    cap: bool
    gen_profile: Profile | None
    load_profile: Profile | None


def configured(
    signal: Signal, plant: Plant, settings: Mapping[str, Any], **rule: Any
) -> tuple[Simulation, BidRule]:
    """The settings over their market's defaults, and the `BidRule` of these fields."""
    if unknown := sorted(settings.keys() - Settings.__optional_keys__):
        raise TypeError(f"got an unexpected keyword argument '{unknown[0]}'")
    operation, checked = Operation.from_keys(with_market_defaults(settings)), BidRule(**rule)
    profiles = settings.get("gen_profile"), settings.get("load_profile")
    return fitted(Simulation(signal, plant, operation, *profiles), checked), checked


@names_its_signal
def sweep(signal: Signal, plant: Plant, bids_mw: ArrayLike, **settings: Unpack[Settings]) -> Sweep:
    """Dispatch and score every usable window of ``signal`` at each of ``bids_mw``. Never cached.

    The ``settings`` are below. The market supplies those that are left out, and the first value
    named is the paper's.

    - ``market``: "paper", "pjm", "up-down" or "fcr".
    - ``controller``: "priority" or "balancing". ``soc``: "reset" or "carry".
    - ``score``: "paper", "pjm-legacy" or "pjm-2025".
    - ``basepoint``: 0 or another net export in MW, "middle", or "best", which is fitted to the
      signal (where no γ or threshold is given, for 0.9 and 0.75).
    - ``recharge``: False, or True to restore the SoC by moving the basepoint ``notice`` minutes
      (60) ahead. ``delay``: how many seconds late the plant acts (0).
    - ``cap``: False, or True to keep bids and moves within what the plant can deliver.
    - ``gen_profile`` and ``load_profile`` limit the generator and the load hour by hour.

    >>> signal = Signal.from_array([1.0, -1.0] * 900)
    >>> sweep(signal, Plant(), bids_mw=[8, 10, 16]).scores.round(3)
    array([[1. , 0.8, 0.5]])
    """
    return configured(signal, plant, settings)[0].sweep(bids_mw)
