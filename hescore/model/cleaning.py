"""Cleaning a regulation signal of overshoots and markers for no data, and checking its scale."""

import math
from collections.abc import Iterator

import numpy as np

from hescore.errors import InputError
from hescore.model.frequency import resembled_unit
from hescore.model.windows import HOUR_S
from hescore.support.arrays import Bools, Floats

LARGEST_OVERSHOOT = 1.5
# A signal is taken to be unscaled if more than 5% of its samples lie beyond ±1.05.
_UNSCALED_BEYOND, _UNSCALED_SHARE = 1.05, 0.05
_FAINTEST_PEAK = 0.05
_LONGEST_ONE_SIDED_S = 2 * HOUR_S
USUAL_MARKERS = (999, 999.9, 9999, 9999.9, 99_999, 999_999, 32_767, 32_768, 65_535)


def clean_samples(
    samples: Floats, step_s: float, scale: float = 1.0
) -> tuple[int, tuple[str, ...]]:
    """Clean the samples in place. Return the number clipped, and notes for the user.

    ``samples`` have already been divided by ``scale``. It is needed to recognise markers and to
    suggest a better scale.
    """
    beyond = (samples > 1) | (samples < -1)
    sizes = np.abs(samples[beyond])
    present = samples.size - int(np.count_nonzero(np.isnan(samples)))
    notes = []
    if np.count_nonzero(sizes > _UNSCALED_BEYOND) > _UNSCALED_SHARE * present:
        unmarked = sizes[~_are_markers(sizes, abs(scale))]
        # If every other sample is zero, the large values are the signal and not markers.
        if len(unmarked) == 0 and not np.any(np.abs(samples[~beyond]) > 0):
            unmarked = sizes
        marked = len(sizes) - len(unmarked)
        _refuse_unscaled(samples, unmarked, present - marked, abs(scale))
        notes.append(
            f"{marked / present:.0%} of the samples are a marker for no data, such as "
            f"±{sizes.max() * abs(scale):g}, and are taken as missing."
        )
    wild = sizes > LARGEST_OVERSHOOT
    samples[beyond] = np.where(wild, np.nan, np.sign(samples[beyond]))
    if lost := int(np.count_nonzero(wild)):
        notes.append(f"Samples beyond ±{LARGEST_OVERSHOOT}, taken as missing: {lost:,}.")
    return len(sizes) - lost, (*notes, *_doubts(samples, (present - lost) * step_s))


def _are_markers(sizes: Floats, scale: float) -> Bools:
    """Mark the values that mean no data: the usual codes, and up to three far above the rest."""
    distinct = np.unique(sizes)
    usual = np.isclose(distinct[:, None] * scale, USUAL_MARKERS, rtol=1e-7).any(axis=1)
    largest = np.r_[1.0, distinct][-4:]
    apart = largest[1:][(largest[1:] > 10 * largest[:-1]) & (largest[1:] * scale >= 99)]
    markers = distinct[usual & (distinct > LARGEST_OVERSHOOT)]
    return np.asarray(np.isin(sizes, markers) | (sizes >= apart.min(initial=np.inf)))


def _refuse_unscaled(samples: Floats, sizes: Floats, present: int, scale: float) -> None:
    """Raise an error that suggests a scale if too many samples lie well beyond ±1."""
    suspect = np.count_nonzero(sizes > _UNSCALED_BEYOND)
    if suspect > _UNSCALED_SHARE * present:
        peak = float(np.quantile(sizes, 0.99, method="lower")) * scale
        if math.isclose(rounded := float(f"{peak:.2g}"), peak, rel_tol=1e-3):
            peak = rounded  # 100, rather than 99.99
        problem = (
            f"{suspect / present:.0%} of the samples lie beyond ±{_UNSCALED_BEYOND}, so the signal "
            f"is probably in MW or percent. Give the value that stands for a full signal as the "
            f"scale; its peaks suggest --scale {peak:.4g}."
        )
        if scale == 1 and resembled_unit(samples) == "mhz":
            problem += (
                " The samples also move like a deviation of grid frequency in mHz. In that case, "
                "set --unit to mhz instead, and use --market fcr."
            )
        raise InputError(problem)


def _doubts(samples: Floats, duration_s: float) -> Iterator[str]:
    """Yield a warning for each way in which the samples are unlike a regulation signal.

    A constant signal gets no warning, because it is assumed to be deliberate.
    """
    low, high = (f.reduce(samples, axis=None, initial=np.nan) for f in (np.fmin, np.fmax))
    if not low < high:
        return
    if resembled_unit(samples) == "hz":
        yield (
            "The signal is faint, and moves like a deviation of grid frequency in Hz. In that "
            "case, set --unit to hz, and use --market fcr."
        )
    elif (peak := max(-low, high)) < _FAINTEST_PEAK:
        yield (
            f"The signal never goes beyond ±{peak:.2g}, where a full signal is ±1. Check the "
            "scale and the column."
        )
    if (low >= 0 or high <= 0) and duration_s >= _LONGEST_ONE_SIDED_S:
        yield (
            f"The signal is never {'negative' if low >= 0 else 'positive'} in "
            f"{duration_s / HOUR_S:,.0f} hours, though regulation swings both ways. If its "
            "neutral point is not 0, shift it to run from −1 to 1."
        )
