"""The file format of a stored dataset, which every later release must be able to open.

A dataset is one zip file, with ``dataset.json`` and a ``.npy`` file for each array. The zip's
checksums detect damage. To change the format, raise `VERSION` and keep reading the older versions.
"""

import json
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from hescore.errors import InputError
from hescore.model.availability import Profile
from hescore.model.meter_log import MeterLog, Submitted
from hescore.model.prices import EnergyPrices, Prices
from hescore.model.signal import Signal

FORMAT = "hescore-dataset"
# Version 2 added frequency, energy prices, up and down prices, currencies and zones.
VERSION = 3  # added meter logs
_HEADER = "dataset.json"
_PROFILE_CLOCK = ("timezone", "standard_time", "follows_signal")
_PRICE_ARRAYS = ("start_s", "length_s", "capability", "performance", "mileage_ratio")
_ENERGY_FIELDS = ("start_s", "length_s", "per_mwh", "currency", "timezone")
_LOG_COLUMNS = ("output_mw", "up_mw", "down_mw", "basepoint_mw")
_SIGNAL, _SUBMITTED = "signal.", "submitted."  # before the names of the fields of a log's parts

_TYPES: dict[str, type] = {
    "signal": Signal,
    "frequency": Signal,
    "profile": Profile,
    "prices": Prices,
    "energy-prices": EnergyPrices,
    "log": MeterLog,
}

Dataset = Signal | Profile | Prices | EnergyPrices | MeterLog
Fields = dict[str, Any]  # arrays, and values that JSON can hold


def kind_of(dataset: Dataset) -> str:
    """Return the kind under which a dataset is stored and listed."""
    if isinstance(dataset, Signal) and dataset.quantity == "frequency":
        return "frequency"
    return kind_for(type(dataset))


def kind_for(held_as: type) -> str:
    """Return the word that `hes import --kind` uses for a type of dataset."""
    return next(kind for kind, known in _TYPES.items() if issubclass(held_as, known))


def held_signal(log: MeterLog) -> Signal:
    """Return a log's signal under the log's name, for a study that names the log as its signal."""
    if log.signal is None:
        raise InputError(
            f"The log “{log.name}” holds no signal and no frequency. Choose another dataset, or "
            "import the log again together with its signal's file."
        )
    return replace(log.signal, name=log.name)


def write_dataset(
    file: IO[bytes], dataset: Dataset, name: str, former_names: Sequence[str] = ()
) -> None:
    """Write a dataset under a name, with the names that it had before it was renamed."""
    fields = _encode(dataset)
    arrays = {key: fields.pop(key) for key in list(fields) if isinstance(fields[key], np.ndarray)}
    header = {"format": FORMAT, "version": VERSION, "kind": kind_of(dataset), "name": name}
    header |= {"summary": dataset.summary, "synthetic": dataset.synthetic}
    header |= {"notes": dataset.notes, **fields}
    header |= {"former_names": list(former_names)} if former_names else {}
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(_HEADER, json.dumps(header, indent=2))
        for key, array in arrays.items():
            with archive.open(f"{key}.npy", "w", force_zip64=True) as member:
                np.save(member, array, allow_pickle=False)


def read_header(path: Path) -> Fields:
    """Read a dataset's description, without its arrays."""
    with _opened(path) as archive:
        return _header(archive)


def signal_kind(header: Fields) -> str | None:
    """Return "signal" or "frequency" if the dataset with this header is one or holds one."""
    kind: str = header.get(f"{_SIGNAL}kind") or header["kind"]
    return kind if _TYPES.get(kind) is Signal else None


def read_dataset(path: Path) -> Dataset:
    """Read a whole dataset."""
    with _opened(path) as archive:
        fields = _header(archive)
        for name in archive.namelist():
            if name.endswith(".npy"):
                with archive.open(name) as member:
                    fields[name.removesuffix(".npy")] = np.load(member, allow_pickle=False)
                    if member.read(1):  # the checksum is tested only at the member's end
                        raise ValueError("an array is shorter than its file")
        return _decode(fields)


def _encode(dataset: Dataset) -> Fields:
    if isinstance(dataset, EnergyPrices):
        return {name: getattr(dataset, name) for name in _ENERGY_FIELDS}
    if isinstance(dataset, Prices):
        names = [*_PRICE_ARRAYS, "currency", "timezone"]
        if dataset.split:
            names += ["up", "down"]
        return {name: getattr(dataset, name) for name in names}
    start = None if dataset.start is None else dataset.start.isoformat()
    if isinstance(dataset, Profile):
        clock = {name: getattr(dataset, name) for name in _PROFILE_CLOCK}
        return {"values": dataset.values, "start": start, **clock}
    zone = getattr(dataset.start and dataset.start.tz, "key", None)
    times = {"step_s": dataset.step_s, "start": start, "timezone": zone}
    if isinstance(dataset, MeterLog):
        return {**times, **dataset.columns, **_encode_parts(dataset)}
    return {"values": dataset.values, **times, "clipped": int(dataset.clipped)}


def _encode_parts(log: MeterLog) -> Fields:
    """Return the fields of a log's signal and of its offer."""
    fields: Fields = {}
    if log.submitted:
        fields |= {_SUBMITTED + name: array for name, array in log.submitted._asdict().items()}
    if signal := log.signal:
        described = {name: getattr(signal, name) for name in ("name", "synthetic", "notes")}
        described |= {"kind": kind_of(signal), **_encode(signal)}
        fields |= {_SIGNAL + name: value for name, value in described.items()}
    return fields


def _part(fields: Fields, prefix: str) -> Fields:
    return {key.removeprefix(prefix): fields[key] for key in fields if key.startswith(prefix)}


def _decode(fields: Fields) -> Dataset:
    kind = fields["kind"]
    common = {name: fields[name] for name in ("name", "synthetic")}
    common["notes"] = tuple(fields["notes"])
    if kind == "energy-prices":
        return EnergyPrices(**{name: fields[name] for name in _ENERGY_FIELDS}, **common)
    if kind == "prices":
        later = {name: fields[name] for name in ("up", "down", "timezone") if name in fields}
        arrays = {name: fields[name] for name in _PRICE_ARRAYS}
        return Prices(**arrays, **later, currency=fields["currency"], **common)
    start = None if fields["start"] is None else pd.Timestamp(str(fields["start"]))
    if kind == "profile":
        clock = {name: fields[name] for name in _PROFILE_CLOCK if name in fields}
        return Profile(fields["values"], start, **common, **clock)
    if start is not None and fields.get("timezone"):
        start = start.tz_convert(fields["timezone"])
    if kind == "log":
        common |= {name: fields.get(name) for name in _LOG_COLUMNS}
        common["signal"] = _decode(part) if (part := _part(fields, _SIGNAL)) else None
        common["submitted"] = Submitted(**part) if (part := _part(fields, _SUBMITTED)) else None
        return MeterLog(step_s=fields["step_s"], start=start, **common)
    common["quantity"] = "frequency" if kind == "frequency" else "regulation"
    return Signal(fields["values"], fields["step_s"], start, clipped=fields["clipped"], **common)


def _header(archive: zipfile.ZipFile) -> Fields:
    header: Fields = json.loads(archive.read(_HEADER))
    if header["format"] != FORMAT or not isinstance(header["name"], str):
        raise ValueError("not a dataset")
    if header["version"] not in range(1, VERSION + 1) or header["kind"] not in _TYPES:
        raise InputError(f"“{header['name']}” was stored by a newer hescore. Upgrade to open it.")
    if header["kind"] == "prices":
        header.setdefault("currency", "USD")  # version 1 held dollars alone
    return header


@contextmanager
def _opened(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive
    except (InputError, MemoryError):
        raise
    except Exception as error:  # damage can take any form
        raise InputError(
            f"The stored dataset {path.stem} cannot be read ({error}). Import its file again."
        ) from None
