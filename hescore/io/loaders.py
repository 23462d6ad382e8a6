"""The loader for each kind of dataset, for callers that know the kind only by its name."""

from collections.abc import Callable, Sequence
from pathlib import Path

from hescore.io.library.stored import Dataset
from hescore.io.logs import load_log
from hescore.io.options import ReadOptions
from hescore.io.prices import load_energy_prices, load_prices
from hescore.io.profiles import load_profile
from hescore.io.signals.reader import SignalReading, load_signal
from hescore.model.availability import Profile
from hescore.model.meter_log import MeterLog
from hescore.model.prices import EnergyPrices, Prices

Loaded = SignalReading | MeterLog | Profile | Prices | EnergyPrices
_HOURLY_LOADERS: dict[str, Callable[..., Loaded]] = {
    "profile": load_profile,
    "gen-profile": load_profile,
    "gen-forecast": load_profile,
    "load-profile": load_profile,
    "prices": load_prices,
    "energy-prices": load_energy_prices,
}


def dataset_of(loaded: Loaded) -> Dataset:
    """Return the dataset itself, without the account of how a signal was read."""
    return loaded.signal if isinstance(loaded, SignalReading) else loaded


def load_dataset(
    kind: str,
    paths: Sequence[Path],
    options: ReadOptions,
    *,
    names: Sequence[str] | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Loaded:
    """Read files as one kind of dataset.

    ``kind`` is a key of `OPTION_KEYS`: a word that `hes import --kind` takes, or that `recognise`
    or `kind_for` returns. Only signals and logs are large enough to report ``progress``.
    """
    if kind == "signal":
        return load_signal(paths, options, names=names, progress=progress)
    if kind == "log":
        return load_log(paths, options, names=names, progress=progress)
    return _HOURLY_LOADERS[kind](paths, options, names=names)
