"""Checking the length and seed of synthetic data, and naming the data."""

from numbers import Integral

from hescore.errors import InputError

DEFAULT_SEED = 2021
MOST_DAYS = 3660


def checked_name(what: str, days: int, seed: int) -> str:
    """Check the length and the seed, and return the name of the synthetic signal.

    >>> checked_name("RegD", 30, 7)
    'Synthetic RegD, 30 days, seed 7'
    """
    if not _is_whole(days) or not 1 <= days <= MOST_DAYS:
        raise InputError(
            f"A synthetic signal lasts a whole number of days from 1 to {MOST_DAYS}, not {days!r}."
        )
    length = {1: ", 1 day", 365: " year"}.get(days, f", {days} days")
    return seeded_name(what + length, seed)


def seeded_name(what: str, seed: int) -> str:
    """Check the seed, and return the name of the synthetic data."""
    if not _is_whole(seed) or seed < 0:
        raise InputError(f"The seed must be a whole number, 0 or more, not {seed!r}.")
    return f"Synthetic {what}" + (f", seed {seed}" if seed != DEFAULT_SEED else "")


def _is_whole(value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)
