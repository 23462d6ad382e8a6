"""From parsed options to scenarios, signals and simulations."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from hescore.cli.output import announce_compiling, warn
from hescore.errors import InputError
from hescore.io.library import Library
from hescore.io.library.stored import kind_for
from hescore.io.options import ReadOptions
from hescore.model.availability import Profile
from hescore.model.prices import EnergyPrices, Prices
from hescore.model.signal import Signal
from hescore.reports.bid.sentences import bid_sentence, cause_sentence
from hescore.simulation.settings import SYNTHETIC, BidChoice, BidRule, Sources
from hescore.study.scenario import Scenario
from hescore.study.study_file import LARGEST_BYTES, laid_over, parse_study

if TYPE_CHECKING:
    from hescore.simulation.simulation import Simulation

_Hourly = TypeVar("_Hourly", Profile, Prices, EnergyPrices)


def keys_from(options: argparse.Namespace) -> dict[str, object]:
    """The keys of the study file, if one is named, with the typed options laid over them."""
    if isinstance(getattr(options, "scenario", None), Path) and "saved" not in options:
        with options.scenario.open("rb") as file:  # only once, since it may be a pipe
            options.saved = parse_study(file.read(LARGEST_BYTES + 1))
    saved = dict(getattr(options, "saved", {}))
    if options.files:
        if "dataset" in options:
            raise InputError("Both a FILE and --dataset name the signal. Give one of them.")
        saved.pop("dataset", None)
    return laid_over(saved, vars(options))


def scenario_from(options: argparse.Namespace) -> Scenario:
    """The scenario that the options describe."""
    scenario = Scenario.from_keys(keys_from(options))
    return scenario.with_prices(prices_from(options)) if scenario.market.split else scenario


def prices_from(options: argparse.Namespace) -> Prices | None:
    """The regulation prices that the options name, read only once."""
    if "read_prices" not in options:
        options.read_prices = hourly_from(Sources.from_keys(keys_from(options)).prices, Prices)
    prices: Prices | None = options.read_prices
    return prices


def read_files(files: Sequence[Path], options: argparse.Namespace) -> Signal:
    """Read a signal, and tell the user what was assumed."""
    from hescore.io import load_signal

    signal = load_signal(files, ReadOptions.from_keys(vars(options))).signal
    for note in signal.notes:
        warn(note)
    if signal.clipped:
        warn(f"Samples clipped to ±1: {signal.clipped:,}.")
    return signal


def signal_from(options: argparse.Namespace) -> Signal:
    """The signal in the files given, or the scenario's dataset, or else the synthetic year."""
    scenario = scenario_from(options)
    dataset = scenario.sources.dataset
    if options.files:
        return read_files(options.files, options)
    unused = [f"--{p.key}" for p in ReadOptions.parameters() if p.key in options]
    if unused:
        raise InputError(f"{', '.join(unused)} can only be used with a FILE. Name one.")
    if dataset not in ("", SYNTHETIC):
        try:
            return Library().open(dataset, Signal)
        except InputError as error:
            cure = [] if "dataset" in options else ["Or give the signal's file beside --scenario."]
            raise InputError(*error.problems, *cure) from None
    from hescore.synthetic.inputs import synthetic_input

    warn("No file was given, so this is the synthetic year.")
    return synthetic_input(scenario.market)


def simulation_from(options: argparse.Namespace, scenario: Scenario) -> "Simulation":
    """The scenario on the signal that the options name, with the user's cache."""
    from hescore.bidding.basepoint import fitted
    from hescore.simulation.simulation import Simulation
    from hescore.support.cache import ResultCache

    announce_compiling()
    for key in sorted(scenario.market.unused.intersection(vars(options))):
        warn(f"--{key} is not meant for the market “{scenario.market.name}”.")
    if "prices" in options and "only_bids" in options and not scenario.market.split:
        warn("--prices moves only a pair of bids up and down, so it is not used here.")
    names = scenario.sources.gen_profile, scenario.sources.load_profile
    gen, load = (hourly_from(name, Profile) for name in names)
    signal = signal_from(options)
    scenario.market.signal(signal)  # refuse the wrong kind before anything is printed
    simulation = Simulation(
        signal, scenario.plant, scenario.operation, gen, load, cache=ResultCache()
    )
    return fitted(simulation, scenario.rule)


def read_hourly(files: Sequence[Path], options: ReadOptions, kind: type[_Hourly]) -> _Hourly:
    """Read a profile or prices, and tell the user what was assumed."""
    from hescore.io.prices import load_energy_prices, load_prices
    from hescore.io.profiles import load_profile

    loaders: Any = {Profile: load_profile, Prices: load_prices, EnergyPrices: load_energy_prices}
    dataset: _Hourly = loaders[kind](files, options)
    for note in dataset.notes:
        warn(f"{dataset.name}: {note}")
    return dataset


def hourly_from(wanted: str, kind: type[_Hourly]) -> _Hourly | None:
    """The profile or prices in the file or the library that an option names, if it names any."""
    if not wanted:
        return None
    if not Path(wanted).exists():
        try:
            return Library().open(wanted, kind)
        except InputError as error:
            raise InputError(f"There is no file “{wanted}”. {error}") from None
    cure = f"For options, store it first: hes import --kind {kind_for(kind)} FILE"
    try:
        dataset = read_hourly([Path(wanted)], ReadOptions(), kind)
    except InputError as error:
        raise InputError(*error.problems, cure) from None
    if any("--" in note for note in dataset.notes):  # here, those would apply to the signal
        warn(cure)
    return dataset


def bid_from(options: argparse.Namespace, simulation: "Simulation", rule: BidRule) -> float:
    """The bid that --bid names, or else the best one."""
    from hescore.bidding.optimal import find_bid

    if bid_mw := BidChoice.from_keys(vars(options)).bid_mw:
        return bid_mw
    best = find_bid(simulation, rule)
    if not best.bid_mw:
        raise InputError(f"{bid_sentence(best)[1]} {cause_sentence(best)} Name a bid with --bid.")
    return best.bid_mw
