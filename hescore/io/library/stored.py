"""The file format of a stored dataset, which every later release must be able to open.

A dataset is one zip file, with ``dataset.json`` and a ``.npy`` file for each array. The zip's
checksums detect damage. To change the format, raise `VERSION` and keep reading the older versions.
"""

import json
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, Any, TypeVar

import numpy as np
import pandas as pd

from hescore.errors import InputError
from hescore.model.availability import Profile
from hescore.model.prices import EnergyPrices, Prices
from hescore.model.signal import Quantity, Signal

FORMAT = "hescore-dataset"
VERSION = 2  # added frequency, energy prices, up and down prices, currencies and zones
_HEADER = "dataset.json"
_PROFILE_CLOCK = ("timezone", "standard_time", "follows_signal")
_PRICE_ARRAYS = ("start_s", "length_s", "capability", "performance", "mileage_ratio")
_ENERGY_FIELDS = ("start_s", "length_s", "per_mwh", "currency", "timezone")

_Result = TypeVar("_Result")

Dataset = Signal | Profile | Prices | EnergyPrices
Fields = dict[str, Any]  # arrays, and values that JSON can hold


@dataclass(frozen=True)
class _Codec:
    """Converts one type of dataset to and from its stored fields."""

    type: type
    encode: Callable[[Any], Fields]
    decode: Callable[[Fields], Dataset]


def _encode_signal(signal: Signal) -> Fields:
    start = signal.start
    return {
        "values": signal.values,
        "step_s": signal.step_s,
        "start": None if start is None else start.isoformat(),
        "timezone": getattr(start and start.tz, "key", None),
        "clipped": int(signal.clipped),
    }


def _decode_signal(fields: Fields, quantity: Quantity = "regulation") -> Signal:
    start = _start(fields)
    if start is not None and fields.get("timezone"):
        start = start.tz_convert(fields["timezone"])
    return Signal(
        fields["values"],
        fields["step_s"],
        start,
        clipped=fields["clipped"],
        quantity=quantity,
        **_common(fields),
    )


def _encode_profile(profile: Profile) -> Fields:
    start = None if profile.start is None else profile.start.isoformat()
    return {"values": profile.values, "start": start} | {
        name: getattr(profile, name) for name in _PROFILE_CLOCK
    }


def _decode_profile(fields: Fields) -> Profile:
    clock = {name: fields[name] for name in _PROFILE_CLOCK if name in fields}
    return Profile(fields["values"], _start(fields), **_common(fields), **clock)


def _encode_prices(prices: Prices) -> Fields:
    names = [*_PRICE_ARRAYS, "currency", "timezone"]
    if prices.split:
        names += ["up", "down"]
    return {name: getattr(prices, name) for name in names}


def _decode_prices(fields: Fields) -> Prices:
    later = {name: fields[name] for name in ("up", "down", "timezone") if name in fields}
    currency = fields.get("currency", "USD")  # version 1 held dollars alone
    arrays = {name: fields[name] for name in _PRICE_ARRAYS}
    return Prices(**arrays, **later, currency=currency, **_common(fields))


def _encode_energy_prices(prices: EnergyPrices) -> Fields:
    return {name: getattr(prices, name) for name in _ENERGY_FIELDS}


def _decode_energy_prices(fields: Fields) -> EnergyPrices:
    return EnergyPrices(**{name: fields[name] for name in _ENERGY_FIELDS}, **_common(fields))


def _start(fields: Fields) -> pd.Timestamp | None:
    return None if fields["start"] is None else pd.Timestamp(str(fields["start"]))


def _common(fields: Fields) -> Fields:
    return {
        "name": fields["name"],
        "synthetic": fields["synthetic"],
        "notes": tuple(fields["notes"]),
    }


_CODECS = {
    "signal": _Codec(Signal, _encode_signal, _decode_signal),
    "profile": _Codec(Profile, _encode_profile, _decode_profile),
    "prices": _Codec(Prices, _encode_prices, _decode_prices),
    "energy-prices": _Codec(EnergyPrices, _encode_energy_prices, _decode_energy_prices),
    "frequency": _Codec(Signal, _encode_signal, partial(_decode_signal, quantity="frequency")),
}


def kind_of(dataset: Dataset) -> str:
    """Return the kind under which a dataset is stored and listed."""
    if isinstance(dataset, Signal) and dataset.quantity == "frequency":
        return "frequency"
    return kind_for(type(dataset))


def kind_for(held_as: type) -> str:
    """Return the word that `hes import --kind` uses for a type of dataset."""
    return next(kind for kind, codec in _CODECS.items() if issubclass(held_as, codec.type))


def write_dataset(file: IO[bytes], dataset: Dataset, name: str) -> None:
    """Write a dataset under a name."""
    kind = kind_of(dataset)
    fields = _CODECS[kind].encode(dataset)
    arrays = {key: fields.pop(key) for key in list(fields) if isinstance(fields[key], np.ndarray)}
    header = {"format": FORMAT, "version": VERSION, "kind": kind, "name": name}
    header |= {"summary": dataset.summary, "synthetic": dataset.synthetic}
    header |= {"notes": dataset.notes, **fields}
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(_HEADER, json.dumps(header, indent=2))
        for key, array in arrays.items():
            with archive.open(f"{key}.npy", "w", force_zip64=True) as member:
                np.save(member, array, allow_pickle=False)


def read_header(path: Path) -> Fields:
    """Read a dataset's description, without its arrays."""
    return _read(path, _header)


def read_dataset(path: Path) -> Dataset:
    """Read a whole dataset."""

    def decode(archive: zipfile.ZipFile) -> Dataset:
        fields = _header(archive)
        for name in archive.namelist():
            if name.endswith(".npy"):
                with archive.open(name) as member:
                    fields[name.removesuffix(".npy")] = np.load(member, allow_pickle=False)
                    if member.read(1):  # the checksum is tested only at the member's end
                        raise ValueError("an array is shorter than its file")
        return _CODECS[fields["kind"]].decode(fields)

    return _read(path, decode)


def _header(archive: zipfile.ZipFile) -> Fields:
    header: Fields = json.loads(archive.read(_HEADER))
    if header["format"] != FORMAT or not isinstance(header["name"], str):
        raise ValueError("not a dataset")
    if header["version"] not in range(1, VERSION + 1) or header["kind"] not in _CODECS:
        raise InputError(f"“{header['name']}” was stored by a newer hescore. Upgrade to open it.")
    return header


def _read(path: Path, decode: Callable[[zipfile.ZipFile], _Result]) -> _Result:
    try:
        with zipfile.ZipFile(path) as archive:
            return decode(archive)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # damage can take any form
        raise InputError(
            f"The stored dataset {path.stem} cannot be read ({error}). Import its file again."
        ) from None
