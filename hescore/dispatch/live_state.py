"""The saved state of a live controller: a small JSON object that every later release must open."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

import pandas as pd

from hescore.dispatch.live_clock import instant
from hescore.errors import InputError

FORMAT = "hescore-live-state"
VERSION = 1

_PLANT_KEYS = ("soc", "gen_mw", "load_mw")
_TRADE_KEYS = ("trades_mw", "buffer_trades_mw")  # for the battery, and for the load's buffer


@dataclass
class LiveState:
    """All that a live controller has learnt from its samples."""

    settings: Mapping[str, object]  # those without which the state would mean something else
    time: pd.Timestamp  # of the next sample
    opening: tuple[float, float] | None  # the availability with which the present period began
    delayed: list[float]  # the samples that a delay still holds back
    plant: tuple[float, float, float] | None = None  # by `_PLANT_KEYS`; None before any sample
    memory: list[float] = field(default_factory=list)
    trades: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=_TRADE_KEYS))
    buffer_mwh: float = 0.0
    battery_mw: float = 0.0  # kept only under a plant ramp, which counts from the latest output

    def to_dict(self) -> dict[str, Any]:
        """Return the state as plain values."""
        starts = [start.isoformat() for start in self.trades.index]
        for_battery, for_buffer = (
            dict(zip(starts, mw, strict=True)) for mw in self.trades.to_numpy().T.tolist()
        )
        buffer = {"buffer_mwh": self.buffer_mwh, "buffer_trades_mw": for_buffer}
        return {
            "format": FORMAT,
            "version": VERSION,
            "settings": dict(self.settings),
            "time": self.time.isoformat(),
            "plant": self.plant and dict(zip(_PLANT_KEYS, self.plant, strict=True)),
            "memory": self.memory,
            "trades_mw": for_battery,
            **(buffer if self.buffer_mwh or any(for_buffer.values()) else {}),
            **({"battery_mw": self.battery_mw} if self.battery_mw else {}),
            "available_at_period_start": self.opening and list(map(float, self.opening)),
            "delayed_samples": self.delayed,
        }

    @classmethod
    def from_dict(cls, saved: Any, settings: Mapping[str, object], timezone: str) -> Self:
        """Read what `to_dict` returned, for a controller that has these ``settings``."""
        if not isinstance(saved, Mapping) or saved.get("format") != FORMAT:
            raise InputError("This is not a saved state. Pass the dict that save() returned.")
        if saved.get("version") != VERSION:
            raise InputError(
                f"This state has format version {saved.get('version')}, and this hescore reads "
                f"version {VERSION}. If the state is newer, upgrade hescore."
            )
        try:
            return cls._read(saved, settings, timezone)
        except InputError:
            raise
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            raise InputError(
                f"This saved state is damaged ({error!r}). Use an earlier one, or start a new "
                "controller and give it the measured state of charge."
            ) from None

    @classmethod
    def _read(cls, saved: Mapping[str, Any], settings: Mapping[str, object], timezone: str) -> Self:
        for key, value in settings.items():
            if saved["settings"][key] != value:
                raise InputError(
                    f"The state was saved with {key} = {saved['settings'][key]!r}, but this "
                    f"controller has {value!r}. Make the controller with the same settings."
                )
        state = cls(
            settings,
            instant(saved["time"], timezone),
            None,
            _numbers(saved["delayed_samples"], settings["delay_steps"]),
        )
        if opening := saved["available_at_period_start"]:
            gen_available, load_available = _numbers(opening, 2)
            state.opening = gen_available, load_available
        if plant := saved["plant"]:
            soc, gen_mw, load_mw = _numbers([plant[key] for key in _PLANT_KEYS], 3)
            trades = saved["trades_mw"]
            starts = pd.DatetimeIndex([instant(start, timezone) for start in trades], tz=timezone)
            state.plant = soc, gen_mw, load_mw
            state.memory = _numbers(saved["memory"], settings["memory_size"])
            (state.battery_mw,) = _numbers([saved.get("battery_mw", 0)], 1)
            # A state without the buffer's keys is that of a level buffer, with no trades.
            (state.buffer_mwh,) = _numbers([saved.get("buffer_mwh", 0)], 1)
            stores = (saved.get(key, dict.fromkeys(trades, 0)) for key in _TRADE_KEYS)
            columns = [_numbers((mw[start] for start in trades), len(trades)) for mw in stores]
            state.trades = pd.DataFrame(dict(enumerate(columns)), starts, dtype=float)
        return state


def _numbers(values: Any, count: object) -> list[float]:
    numbers = [float(value) for value in values]
    if len(numbers) != count or not all(map(math.isfinite, numbers)):
        raise ValueError(f"{count} finite numbers are needed")
    return numbers
