"""Grid frequency: telling it from a regulation signal, and bringing it to f − 50 Hz."""

from collections.abc import Iterator

import numpy as np

from hescore.errors import InputError
from hescore.support.arrays import Floats
from hescore.support.name_matching import says

NOMINAL_HZ = 50.0
CONTINENTAL_ZONE = "Europe/Berlin"
UNITS = {
    "auto": "From the file",
    "regulation": "Regulation signal",
    "hz": "Frequency, in Hz",
    "mhz": "Frequency, in mHz",
}
# Patterns over `words`.
FREQUENCY = r"\b(m ?hz|hz|hertz|d ?f|delta ?f|δ ?f|f|f ?dev|taajuus)\b|fr[eé]q|frecuencia|frekven"
REGULATION = r"\b(reg ?[ad]?|regulation|agc|response|activation|setpoint|p ?u|[mk]w)\b"

_DEVIATION = r"^dev(iation)?$|abweichung"
_PER_HZ = {"hz": 1.0, "mhz": 1000.0}
_WORDS = {"hz": "Hz", "mhz": "mHz"}
_NOT_CONTINENTAL = "not Continental Europe's"
_AMERICAN_HZ = 60.0
_FEWEST_TO_JUDGE, _LOOKED_AT = 600, 200_000
_BLOCK = 1 << 20
_MARKER_MHZ = 999
# Generators disconnect beyond 47.5 Hz, so a value further out is no measurement.
_FURTHEST_HZ = 2.5
# Usual sizes of the deviation. Continental Europe's is about 22 mHz, and Great Britain's about 70.
_CALMEST_HZ, _CONTINENTAL_HZ, _ROUGHEST_HZ = 0.002, 0.035, 0.3
_DAY_S = 86_400


def as_deviation(
    values: Floats,
    where: str,
    notes: list[str],
    *,
    name: str = "",
    title: str = "",
    unit: str = "auto",
    scale: float = 1.0,
    falling: bool = False,
) -> bool:
    """Whether samples are grid frequency. If so, they become f − 50 Hz in place.

    Frequency itself is known by its values, and a deviation by the ``name`` of its column, the
    ``title`` of its file, or one of `UNITS`. With ``falling``, a deviation is 50 Hz − f.

    >>> hertz, millihertz = np.array([49.98, 50.01]), np.array([-20.0, 10.0])
    >>> as_deviation(hertz, "", []), as_deviation(millihertz, "", [], name="df")
    (True, True)
    >>> hertz, millihertz
    (array([-0.02,  0.01]), array([-0.02,  0.01]))
    """
    if unit not in UNITS:
        raise InputError(f"--unit must be one of {', '.join(UNITS)}, not “{str(unit)[:40]}”.")
    told = unit in _PER_HZ
    if unit == "regulation" or (says(REGULATION, name) and not told):
        return False
    some, stated = _some(values), unit if told else _stated_unit(name)
    named = told or says(f"{FREQUENCY}|{_DEVIATION}", name)
    found = absolute = _absolute_unit(some, where, named, stated)
    if not found and named:
        found = _deviation_unit(some, where, stated)
    elif not found and says(r"fr[eé]q|hz\b", title) and not says(REGULATION, title):
        found = resembled_unit(values)
    if not found:
        return False
    if scale != 1 and not (absolute or told):
        notes.append(
            "The column is named like a frequency's deviation, but --scale makes it a regulation "
            "signal. Check its sign, or leave out --scale and use --market fcr."
        )
        return False
    if scale != 1 or (absolute and falling):
        raise InputError(
            f"{where} is grid frequency, not a regulation signal. Leave out "
            f"{'--scale' if scale != 1 else '--sign'}, and use it with --market fcr."
        )
    if not absolute:
        sense = "50 Hz − f" if falling else "f − 50 Hz"
        other = "" if falling else " If they are 50 Hz − f, set --sign to import."
        notes.append(f"The values are taken as {sense}, in {_WORDS[found]}.{other}")
    per_hz = -_PER_HZ[found] if falling else _PER_HZ[found]
    if lost := _convert(values, per_hz, NOMINAL_HZ if absolute else 0.0):
        notes.append(f"Values that no grid reaches, such as 0 Hz, taken as missing: {lost:,}.")
    return True


def resembled_unit(values: Floats) -> str:
    """The unit in which samples move as a frequency's deviation does, or nothing.

    That is smoothly, around zero, and with rare peaks where a regulation signal has a ceiling.
    """
    some = _some(values)
    if len(some) < _FEWEST_TO_JUDGE or not (spread := float(some.std())):
        return ""
    first = int(np.isfinite(values).argmax())
    moves = _some(np.diff(values[first : first + _LOOKED_AT]), zeros=True)
    smooth = len(moves) > 0 and np.median(np.abs(moves)) < spread / 2
    if smooth and abs(some.mean()) < spread and np.abs(some).max() > 2.5 * spread:
        return next((unit for unit, per_hz in _PER_HZ.items() if 0.008 < spread / per_hz < 0.1), "")
    return ""


def other_grid_note(grid: str) -> str:
    """Says that a frequency is that of another grid, such as "Great Britain's"."""
    return (
        f"This frequency is {grid}, {_NOT_CONTINENTAL}. That grid swings more and has reserves of "
        "its own, so a bid by the Continental rules holds in neither."
    )


def other_grid_notes(notes: tuple[str, ...]) -> tuple[str, ...]:
    """Those of a signal's notes which say that it is of another grid."""
    return tuple(note for note in notes if _NOT_CONTINENTAL in note)


def doubts(deviation_hz: Floats, step_s: float, notes: tuple[str, ...]) -> Iterator[str]:
    """What makes a frequency unlike Continental Europe's, beyond what the ``notes`` say."""
    # Single hours differ more than grids do.
    if len(deviation_hz) * step_s < _DAY_S or other_grid_notes(notes):
        return
    some = _some(deviation_hz, zeros=True)
    if len(some) and (spread := float(some.std())) > _CONTINENTAL_HZ:
        yield (
            f"With a standard deviation of {1000 * spread:.0f} mHz, this frequency is probably "
            f"{_NOT_CONTINENTAL}, which has about 22. A bid by the Continental rules does not "
            "hold in another grid, such as Great Britain's or the Nordic one."
        )


def _some(values: Floats, zeros: bool = False) -> Floats:
    """Samples from all over. Loggers write 0 for no data, so that counts only if asked for."""
    some = values[:: len(values) // _LOOKED_AT + 1]
    return np.asarray(some[(np.abs(some) < 1e9) & (zeros | (some != 0))])


def _stated_unit(name: str) -> str:
    return "mhz" if says(r"\bm ?hz\b", name) else "hz" if says(r"\b(hz|hertz)\b", name) else ""


def _absolute_unit(some: Floats, where: str, named: bool, stated: str) -> str:
    """The unit in which samples stay near 50 Hz, or nothing."""
    for unit, per_hz in _PER_HZ.items():
        hertz = some / per_hz
        if expected := named and stated in ("", unit):
            hertz = hertz[np.abs(hertz) < 99]  # the others mark missing samples
        for nominal_hz in (NOMINAL_HZ, _AMERICAN_HZ):
            near = hertz[np.abs(hertz - nominal_hz) <= 1]
            if len(near) <= 0.9 * len(hertz) or not (expected or np.ptp(near) > 0):
                continue
            if nominal_hz == NOMINAL_HZ:
                return unit
            raise InputError(
                f"{where} is the frequency of a 60 Hz grid, such as North America's, but --market "
                "fcr is Continental Europe's reserve and needs its 50 Hz. For an American market, "
                "give its regulation signal."
            )
    return ""


def _deviation_unit(some: Floats, where: str, stated: str) -> str:
    """The unit of what is called a frequency but is not near 50 Hz, if it is one."""
    if len(some) == 0:
        return stated or "hz"
    size = float(np.median(np.abs(some)))
    fitting = [
        unit for unit, per_hz in _PER_HZ.items() if _CALMEST_HZ < size / per_hz < _ROUGHEST_HZ
    ]
    if not stated and (fitting or size <= 1):  # or else a regulation signal, under an odd name
        return fitting[0] if fitting else ""
    if stated and fitting in ([], [stated]) and size / _PER_HZ[stated] <= 1:
        return stated
    low, high = np.quantile(some, [0.01, 0.99])
    cure = f"They fit --unit {fitting[0]}." if fitting else "Check --column and --unit."
    raise InputError(
        f"{where} has values from {low:g} to {high:g}, which in {_WORDS[stated or 'hz']} are "
        f"neither a grid frequency near 50 Hz nor its deviation. {cure}"
    )


def _convert(values: Floats, per_hz: float, zero_hz: float) -> int:
    """Bring samples to f − 50 Hz in place, and count those that are lost."""
    lost = 0
    for first in range(0, len(values), _BLOCK):
        block = values[first : first + _BLOCK]
        wild = np.abs(block) == _MARKER_MHZ
        block /= per_hz
        block -= zero_hz
        wild |= np.abs(block) > _FURTHEST_HZ
        block[wild] = np.nan
        lost += int(np.count_nonzero(wild))
        # To the µHz and without −0, so that every spelling of a recording is the same signal.
        np.add(block.round(6), 0.0, out=block)
    return lost
