"""Telling grid frequency from a regulation signal, and converting it to f − 50 Hz."""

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
# Column names that suggest each quantity, as patterns for `name_matching.says`.
FREQUENCY = r"\b(m ?hz|hz|hertz|d ?f|delta ?f|δ ?f|f|f ?dev|taajuus)\b|fr[eé]q|frecuencia|frekven"
REGULATION = r"\b(reg ?[ad]?|regulation|agc|response|activation|setpoint|p ?u|[mk]w)\b"

_DEVIATION = r"^dev(iation)?$|abweichung"
_PER_HZ = {"hz": 1.0, "mhz": 1000.0}
_WORDS = {"hz": "Hz", "mhz": "mHz"}
_NOT_CONTINENTAL = "not Continental Europe's"
_AMERICAN_HZ = 60.0
_FEWEST_TO_JUDGE, _MOST_TO_JUDGE = 600, 200_000
_BLOCK = 1 << 20
_MARKER_MHZ = 999
# Generators disconnect beyond 47.5 Hz, so a value further out cannot be a measurement.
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
    """Return whether the samples are grid frequency. If so, convert them to f − 50 Hz in place.

    Absolute frequency is recognised by its values. A deviation is recognised by the ``name`` of its
    column, the ``title`` of its file, or a ``unit`` from `UNITS`. With ``falling``, the deviation
    is given as 50 Hz − f. ``where`` names the samples in errors, and assumptions are added to
    ``notes``.

    >>> hertz, millihertz = np.array([49.98, 50.01]), np.array([-20.0, 10.0])
    >>> as_deviation(hertz, "", []), as_deviation(millihertz, "", [], name="df")
    (True, True)
    >>> hertz, millihertz
    (array([-0.02,  0.01]), array([-0.02,  0.01]))
    """
    if unit not in UNITS:
        raise InputError(f"--unit must be one of {', '.join(UNITS)}, not “{str(unit)[:40]}”.")
    unit_given = unit in _PER_HZ
    if unit == "regulation" or (says(REGULATION, name) and not unit_given):
        return False
    some, stated = _spread_samples(values), unit if unit_given else _stated_unit(name)
    named = unit_given or says(f"{FREQUENCY}|{_DEVIATION}", name)
    found = absolute = _absolute_unit(some, where, named, stated)
    if not found and named:
        found = _deviation_unit(some, where, stated)
    elif not found and says(r"fr[eé]q|hz\b", title) and not says(REGULATION, title):
        found = resembled_unit(values)
    if not found:
        return False
    if scale != 1 and not (absolute or unit_given):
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
    """Return "hz" or "mhz" if the samples move like a frequency deviation in that unit, or "".

    A frequency deviation moves smoothly around zero and has rare peaks, whereas a regulation signal
    often sits at its limit.
    """
    some = _spread_samples(values)
    if len(some) < _FEWEST_TO_JUDGE or not (spread := float(some.std())):
        return ""
    first = int(np.isfinite(values).argmax())
    moves = _spread_samples(np.diff(values[first : first + _MOST_TO_JUDGE]), zeros=True)
    smooth = len(moves) > 0 and np.median(np.abs(moves)) < spread / 2
    if smooth and abs(some.mean()) < spread and np.abs(some).max() > 2.5 * spread:
        return next((unit for unit, per_hz in _PER_HZ.items() if 0.008 < spread / per_hz < 0.1), "")
    return ""


def other_grid_note(grid: str) -> str:
    """Return the warning that a frequency is from another grid, such as "Great Britain's"."""
    return (
        f"This frequency is {grid}, {_NOT_CONTINENTAL}. That grid swings more and has reserves of "
        "its own, so a bid by the Continental rules holds in neither."
    )


def other_grid_notes(notes: tuple[str, ...]) -> tuple[str, ...]:
    """Return the notes which say that a frequency is not from Continental Europe."""
    return tuple(note for note in notes if _NOT_CONTINENTAL in note)


def doubts(deviation_hz: Floats, step_s: float, notes: tuple[str, ...]) -> Iterator[str]:
    """Yield a warning if the frequency varies too much to be Continental Europe's.

    No warning is added if the ``notes`` already have one.
    """
    # Less than a day is too short to judge, because single hours differ more than grids do.
    if len(deviation_hz) * step_s < _DAY_S or other_grid_notes(notes):
        return
    some = _spread_samples(deviation_hz, zeros=True)
    if len(some) and (spread := float(some.std())) > _CONTINENTAL_HZ:
        yield (
            f"With a standard deviation of {1000 * spread:.0f} mHz, this frequency is probably "
            f"{_NOT_CONTINENTAL}, which has about 22. A bid by the Continental rules does not "
            "hold in another grid, such as Great Britain's or the Nordic one."
        )


def _spread_samples(values: Floats, zeros: bool = False) -> Floats:
    """Return evenly spread samples. Loggers write 0 for no data, so zeros are kept on request."""
    some = values[:: len(values) // _MOST_TO_JUDGE + 1]
    return np.asarray(some[(np.abs(some) < 1e9) & (zeros | (some != 0))])


def _stated_unit(name: str) -> str:
    return "mhz" if says(r"\bm ?hz\b", name) else "hz" if says(r"\b(hz|hertz)\b", name) else ""


def _absolute_unit(some: Floats, where: str, named: bool, stated: str) -> str:
    """Return the unit in which the samples stay near 50 Hz, or "". Refuse a 60 Hz grid."""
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
    """Return the unit of a column that is named like frequency but is not near 50 Hz.

    Return "" if the column is more likely a regulation signal.
    """
    if len(some) == 0:
        return stated or "hz"
    size = float(np.median(np.abs(some)))
    fitting = [
        unit for unit, per_hz in _PER_HZ.items() if _CALMEST_HZ < size / per_hz < _ROUGHEST_HZ
    ]
    if not stated and (fitting or size <= 1):  # if no unit fits, it is a regulation signal
        return fitting[0] if fitting else ""
    if stated and fitting in ([], [stated]) and size / _PER_HZ[stated] <= 1:
        return stated
    low, high = np.quantile(some, [0.01, 0.99])
    fix = f"They fit --unit {fitting[0]}." if fitting else "Check --column and --unit."
    raise InputError(
        f"{where} has values from {low:g} to {high:g}, which in {_WORDS[stated or 'hz']} are "
        f"neither a grid frequency near 50 Hz nor its deviation. {fix}"
    )


def _convert(values: Floats, per_hz: float, zero_hz: float) -> int:
    """Convert samples to f − 50 Hz in place. Return how many were impossible and became NaN."""
    lost = 0
    for first in range(0, len(values), _BLOCK):
        block = values[first : first + _BLOCK]
        wild = np.abs(block) == _MARKER_MHZ
        block /= per_hz
        block -= zero_hz
        wild |= np.abs(block) > _FURTHEST_HZ
        block[wild] = np.nan
        lost += int(np.count_nonzero(wild))
        # Round to 1 µHz and turn −0 into 0, so that a recording gives the same signal in any unit.
        np.add(block.round(6), 0.0, out=block)
    return lost
