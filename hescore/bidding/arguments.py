"""The keyword settings that the public functions share, and the public `sweep` function."""

import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypedDict, TypeVar, Unpack

from numpy.typing import ArrayLike

from hescore.bidding.basepoint import fitted
from hescore.control.controllers import Controller
from hescore.control.rules import DispatchRule
from hescore.model.availability import Profile
from hescore.model.forecast import Forecast
from hescore.model.plant import Plant
from hescore.model.signal import Signal
from hescore.simulation.basepoints import with_reachable_default
from hescore.simulation.settings import BidRule, Operation, with_market_defaults
from hescore.simulation.simulation import Simulation
from hescore.simulation.sweeps import Sweep
from hescore.support.displayed import with_origin

_Function = TypeVar("_Function", bound=Callable[..., Any])

_SETTINGS_SECTION = """\
Other Parameters
----------------
market : {"paper", "pjm", "up-down", "fcr"}, default "paper"
    Where the plant bids. The market supplies every setting below that is left out. The defaults
    given here are those of the paper's market.
controller : str, dispatch rule or subclass of Controller, default "priority"
    How the assets share the work. "priority" is the paper's Algorithm 1. "balancing" also uses
    spare generator and load capacity to steer the battery's state of charge. "filter-split" gives
    the battery the fast part of the signal, and "rating-split" gives it a fixed share. For a rule
    of your own, see `dispatch_rule`. A planned offer follows its schedule instead.
soc : {"reset", "carry"}, default "reset"
    Whether the state of charge returns to its starting value in every period at no cost, or
    carries over from one period to the next.
score : {"paper", "pjm-legacy", "pjm-2025"}, default "paper"
    The rule that scores a period. The "up-down" and "fcr" markets have rules of their own.
regulate : str or sequence of str, optional
    The assets that follow the signal, out of "gen", "load" and "battery", such as "load,battery".
    The others run for energy alone. By default every asset regulates.
basepoint : float or {"middle", "best", "lowest", "highest"}, default 0
    The net export of the regulating assets while the signal is 0. [MW] A word names a place in
    the range of the generator and the load, which follows their availability. "best" is fitted
    to the signal, with a γ of 0.9 and a threshold of 0.75 if the function takes neither. If the
    load's minimum or demand puts 0 MW out of reach, the default is "middle".
depth : float, optional
    The share of the battery's usable range that regulation may use. By default, all of it.
recharge : bool, default False
    Whether to restore a carried state of charge by moving the basepoint of later periods.
notice : float, default 60
    How long before its period a move of the basepoint is fixed. [minutes]
delay : float, default 0
    How late the plant acts on the signal. [s]
plant_ramp : float, optional
    How fast the plant's controller lets the net output of the regulating assets change, battery
    included. By default there is no limit. [MW/min]
cap : bool, default False
    Whether to keep bids and basepoint moves within what the plant can deliver.
gen_profile : Profile, optional
    The share of the generator's rating that is available in each hour.
gen_forecast : Profile or "previous-day", optional
    The generator's availability as it is known a day ahead. Basepoints, caps and plans are made on
    it, and replayed on ``gen_profile``. By default the weather is taken as known.
quantile : float, optional
    The quantile of the generator's output, given its forecast, that offers count on. By default it
    is the highest that still meets γ, up to the median.
load_profile : Profile, optional
    The share of the load's rating that is available in each hour.
"""
# What follows "Other Parameters" in a NumPy-style docstring.
_LATER_SECTION = re.compile(
    r"^(?:(?:Raises|Warns|Warnings|See Also|Notes|References|Examples)\n-+$|>>> )", re.MULTILINE
)


class Settings(TypedDict, total=False):
    """The keyword arguments of `sweep`, which the other public functions take as well."""

    market: str
    controller: str | DispatchRule | type[Controller]
    soc: str
    score: str
    regulate: str | Sequence[str]
    basepoint: float | str
    depth: float | None
    recharge: bool
    notice: float
    delay: float
    plant_ramp: float | None
    cap: bool
    gen_profile: Profile | None
    gen_forecast: Profile | str | None
    quantile: float | None
    load_profile: Profile | None


def documents_settings(function: _Function) -> _Function:
    """Add the description of the shared ``**settings`` to a public function's docstring."""
    if function.__doc__:  # python -OO drops docstrings
        text = inspect.cleandoc(function.__doc__) + "\n\n"
        later = _LATER_SECTION.search(text)
        at = later.start() if later else len(text)
        function.__doc__ = f"{text[:at]}{_SETTINGS_SECTION}\n{text[at:]}".rstrip() + "\n"
    return function


def refuse_unknown(settings: Mapping[str, Any]) -> None:
    """Raise `TypeError`, as Python would, for a keyword that is none of the `Settings`."""
    if unknown := sorted(settings.keys() - Settings.__optional_keys__):
        raise TypeError(f"got an unexpected keyword argument '{unknown[0]}'")


def as_keys(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Return keyword settings by their keys, which have hyphens where keywords have underscores.

    >>> as_keys({"plant_ramp": 5})
    {'plant-ramp': 5}
    """
    return {keyword.replace("_", "-"): value for keyword, value in settings.items()}


def configured(
    signal: Signal, plant: Plant, settings: Mapping[str, Any], *, fit: bool = True, **rule: Any
) -> tuple[Simulation, BidRule]:
    """Build the simulation and the `BidRule` from a public function's arguments.

    The market supplies every setting that is left out. ``rule`` holds the fields of the `BidRule`.
    A caller that chooses the basepoint and the quantile itself asks not to ``fit`` them.
    """
    refuse_unknown(settings)
    operation = Operation.from_keys(with_market_defaults(as_keys(settings)))
    checked = BidRule(**rule)
    operation = with_reachable_default(plant, operation, settings)
    profiles = settings.get("gen_profile"), settings.get("load_profile")
    forecast = Forecast.of(profiles[0], settings.get("gen_forecast"))
    simulation = Simulation(signal, plant, operation, *profiles, gen_forecast=forecast)
    return fitted(simulation, checked) if fit else simulation, checked


@documents_settings
def sweep(signal: Signal, plant: Plant, bids_mw: ArrayLike, **settings: Unpack[Settings]) -> Sweep:
    """Dispatch the plant and score every usable period of a signal, at each of several bids.

    The result is never cached.

    Parameters
    ----------
    signal : Signal
        The regulation signal, or grid frequency for the "fcr" market.
    plant : Plant
        The generator, the load and the battery.
    bids_mw : float or array-like
        The bids to score, each above 0. [MW]
    **settings
        The market and how the plant is operated. See Other Parameters.

    Returns
    -------
    Sweep
        The score of every period at every bid, with the mean score and compliance of each bid.

    Examples
    --------
    >>> signal = Signal.from_array([1.0, -1.0] * 900)
    >>> sweep(signal, Plant(), bids_mw=[8, 10, 16]).scores.round(3)
    array([[1. , 0.8, 0.5]])
    """
    simulation, _ = configured(signal, plant, settings)
    return with_origin(simulation.sweep(bids_mw), simulation)
