"""The one place where the name of a dataset becomes the dataset."""

from functools import partial
from typing import NamedTuple, TypeVar, cast

import numpy as np

from hescore.errors import InputError, Problem, blaming
from hescore.io.library import Library, LibraryEntry, reference, refers_to
from hescore.io.library.stored import Dataset, held_signal
from hescore.markets.market import Market
from hescore.markets.paper import PAPER
from hescore.model.availability import Profile
from hescore.model.forecast import PREVIOUS_DAY, Forecast
from hescore.model.meter_log import MeterLog
from hescore.model.prices import EnergyPrices, Prices
from hescore.model.signal import Signal
from hescore.simulation.settings import SYNTHETIC, SYNTHETIC_PROFILES, Sources
from hescore.study.set_aside import ANY_CURRENCY, PRICE_FILES
from hescore.support.memo import Memo
from hescore.synthetic.weather import synthetic_sun, synthetic_wind

AnyDataset = TypeVar("AnyDataset", bound=Dataset)

_MOST_SAMPLES_HELD = 70_000_000  # about four years at 2 s
_SAMPLES_OF_OVERHEAD = 1_000_000  # so that small datasets cannot pile up without limit
_WEATHER = dict(zip(SYNTHETIC_PROFILES, (synthetic_sun, synthetic_wind), strict=True))


class SourceKind(NamedTuple):
    """The datasets that one setting can name: their class, and their kinds in the library."""

    held_as: type[Dataset]
    library_kinds: tuple[str, ...]

    def takes(self, entry: LibraryEntry) -> bool:
        """Return whether the setting can name a stored dataset. A log stands for its signal."""
        return (entry.signal_kind or entry.kind) in self.library_kinds


# What each setting of `Sources` can name, by the setting's key.
SOURCE_KINDS = {
    "dataset": SourceKind(Signal, ("signal", "frequency")),
    "gen-profile": SourceKind(Profile, ("profile",)),
    "gen-forecast": SourceKind(Profile, ("profile",)),
    "load-profile": SourceKind(Profile, ("profile",)),
    "prices": SourceKind(Prices, ("prices",)),
    "energy-prices": SourceKind(EnergyPrices, ("energy-prices",)),
}


class DatasetStore:
    """The datasets that a study can name: lent ones, the user's library and the synthetic years.

    A lent dataset was read from a file for this run, and is not in the library. ``given`` is the
    signal that the program was started with, which is used where a study names none.
    """

    def __init__(self, given: Signal | None = None) -> None:
        self.library = Library()
        self._given = given
        self._lent: dict[str, Dataset] = {}
        self._opened = Memo(_MOST_SAMPLES_HELD, _size_in_samples)
        if given is not None:
            self.lend(given)

    @property
    def given(self) -> Signal | None:
        """The signal that the program was started with, if any."""
        return self._given

    def lend(self, dataset: Dataset) -> str:
        """Make a dataset available without storing it, and return the name to ask for it by."""
        self._lent[dataset.fingerprint] = dataset
        return reference(dataset.name, dataset.fingerprint)

    def default_signal(self, market: Market) -> str:
        """Name the given signal if the market can follow it, and otherwise the synthetic year."""
        if self.given is None or self.given.quantity != market.quantity:
            return SYNTHETIC
        return reference(self.given.name, self.given.fingerprint)

    def signal(self, name: str = "", market: Market = PAPER) -> Signal:
        """Open a signal. A name that is not found is an error, and never falls back on another."""
        name = name or self.default_signal(market)
        if name != SYNTHETIC:
            with blaming("dataset"):
                return self.open(name, Signal)
        from hescore.synthetic.inputs import synthetic_input  # it imports Numba, which is slow

        return self._opened.get(market.quantity, lambda: synthetic_input(market))

    def open(self, name: str, kind: type[AnyDataset]) -> AnyDataset:
        """Open a dataset that is lent, synthetic or in the library."""
        if isinstance(synthetic := self.synthetic_profile(name), kind):
            return synthetic
        for fingerprint, dataset in self._lent.items():
            if refers_to(name, fingerprint) and isinstance(dataset, kind):
                return dataset
            if refers_to(name, fingerprint) and isinstance(dataset, MeterLog) and kind is Signal:
                return cast(
                    AnyDataset, self._opened.get(fingerprint, partial(held_signal, dataset))
                )
        entry = self.library.find(name)
        key = entry, kind.__name__
        return self._opened.get(key, lambda: self.library.open(entry.id, kind))

    def synthetic_profile(self, name: str, *, forecast: bool = False) -> Profile | None:
        """Return the synthetic sun or wind or its forecast, or None if the name is neither's."""
        if (make := _WEATHER.get(name.strip().lower())) is None:
            return None
        return self._opened.get((make, forecast), partial(make, forecast=forecast))

    def built_in_labels(self, key: str) -> dict[str, str]:
        """Return the labels of the profiles that a setting can name without a file, by name."""
        if SOURCE_KINDS[key].held_as is not Profile:
            return {}
        is_forecast = key == "gen-forecast"
        made = {name: self.synthetic_profile(name, forecast=is_forecast) for name in _WEATHER}
        labels = {name: profile.label for name, profile in made.items() if profile}
        return {PREVIOUS_DAY: "The previous day's weather", **labels} if is_forecast else labels

    def forecast(self, sources: Sources) -> Forecast | None:
        """Open the generator's forecast, with its outcome. None if the weather is known."""
        if not (name := sources.gen_forecast):
            return None
        outcome = self.open_if_named("gen-profile", sources.gen_profile, Profile)
        if name.strip().lower() == PREVIOUS_DAY:
            return Forecast.of(outcome, PREVIOUS_DAY)
        if (issued := self.synthetic_profile(name, forecast=True)) is None:
            return Forecast.of(outcome, self.open_if_named("gen-forecast", name, Profile))
        own = self.open(name, Profile)
        if outcome is not None and outcome.fingerprint != own.fingerprint:
            words = (
                f"“{issued.label}” forecasts “{own.label}”, and says nothing about "
                f"“{outcome.label}”. Choose another forecast, or leave it out."
            )
            raise InputError(Problem(words, "gen-forecast"))
        return Forecast.of(outcome, issued)

    def open_if_named(self, key: str, name: str, kind: type[AnyDataset]) -> AnyDataset | None:
        """Open the dataset that the setting ``key`` names. An empty name gives None."""
        with blaming(key):
            return self.open(name, kind) if name else None

    def needs(self, name: str) -> str | None:
        """Return the quantity or the currency that a market must have to use a dataset.

        The dataset is not read. The result is None if there is no such dataset.
        """
        for fingerprint, dataset in self._lent.items():
            if refers_to(name, fingerprint) and not isinstance(dataset, Profile):
                if isinstance(dataset, Signal):
                    return dataset.quantity
                if isinstance(dataset, MeterLog):
                    return dataset.signal.quantity if dataset.signal else None
                return dataset.currency or ANY_CURRENCY
        try:
            return needs_of(self.library.find(name))
        except InputError:
            return None


def needs_of(entry: LibraryEntry) -> str | None:
    """Return the quantity or the currency that a market must have to use a stored dataset."""
    if entry.kind in PRICE_FILES:
        return entry.currency or ANY_CURRENCY
    return {"signal": "regulation", "frequency": "frequency"}.get(entry.signal_kind or entry.kind)


def _size_in_samples(dataset: Dataset) -> int:
    if isinstance(dataset, MeterLog):
        held = _size_in_samples(dataset.signal) if dataset.signal else _SAMPLES_OF_OVERHEAD
        return held + sum(map(len, dataset.columns.values()))
    return np.size(getattr(dataset, "values", 0)) + _SAMPLES_OF_OVERHEAD
