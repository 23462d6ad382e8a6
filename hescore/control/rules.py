"""Dispatch rules: plain functions that share a target among the assets, one step at a time."""

import functools
import inspect
import pickle
import re
from collections.abc import Callable
from typing import Any, NamedTuple

from hescore.errors import InputError
from hescore.support.arrays import Floats
from hescore.support.frozen_code import frozen

Powers = tuple[float, float, float]  # of the generator, the load and the battery, in MW

_NAME = re.compile(r"[a-z0-9][a-z0-9_.-]{0,39}")
_MOST_MEMORY = 10_000


class Now(NamedTuple):
    """What a dispatch rule knows at one step. Later releases may add fields, so use their names.

    Attributes
    ----------
    target_mw : float
        The net export that is asked for: the basepoint plus the signal times the bid, as far as the
        grid connection lets it through. [MW]
    basepoint_mw : float
        The net export that is asked for while the signal is 0. [MW]
    recharge_mw : float
        The part of the basepoint that is traded to recharge the battery. A sale is positive. [MW]
    soc : float
        The battery's state of charge before the step, from 0 to 1.
    soc_low, soc_high : float
        The range of state of charge that the plant must keep: the market's working range at this
        bid, or else the battery's own limits.
    step_s : float
        The length of the step. [s]
    gen_low_mw, gen_high_mw : float
        The least and the most that the generator can produce in this step, given its minimum, its
        ramp limit and its availability. [MW]
    load_low_mw, load_high_mw : float
        The least and the most that the load can consume in this step, given its minimum, its ramp
        limit, its availability and its buffer. [MW]
    battery_low_mw, battery_high_mw : float
        The battery's strongest charge, which is negative, and its strongest discharge in this step,
        given its rating and its state of charge. [MW]
    gen_rating_mw, load_rating_mw, battery_rating_mw : float
        The ratings of the assets. An asset that does not regulate has a rating of 0. [MW]
    load_rest_mw : float
        Where the load should run if the target lets it: at its demand, less any of that demand that
        was sold to restore the buffer. A load without a demand rests at ``load_low_mw``. [MW]
    buffer_mwh : float
        How far the load is ahead of its demand. It is negative while the load is behind. [MWh]
    """

    target_mw: float
    basepoint_mw: float
    recharge_mw: float
    soc: float
    soc_low: float
    soc_high: float
    step_s: float
    gen_low_mw: float
    gen_high_mw: float
    load_low_mw: float
    load_high_mw: float
    battery_low_mw: float
    battery_high_mw: float
    gen_rating_mw: float
    load_rating_mw: float
    battery_rating_mw: float
    load_rest_mw: float
    buffer_mwh: float


RuleFunction = Callable[[Now, Floats], Powers]


class DispatchRule:
    """A function with its name and the size of its memory. Calling it runs it in plain Python."""

    def __init__(self, function: RuleFunction, name: str, memory: int) -> None:
        functools.update_wrapper(self, function, updated=())
        self.function, self.name, self.memory = function, name, memory

    def __call__(self, now: Now, memory: Floats) -> Powers:
        return self.function(now, memory)

    def __repr__(self) -> str:
        return f"<dispatch rule “{self.name}”>"

    def __reduce__(self) -> tuple[Any, ...]:
        import cloudpickle  # which, unlike pickle, sends the code and not only its name

        return _unpickled, (cloudpickle.dumps(frozen(self.function)), self.name, self.memory)


def _unpickled(function: bytes, name: str, memory: int) -> DispatchRule:
    return DispatchRule(pickle.loads(function), name, memory)


def dispatch_rule(name: str, *, memory: int = 0) -> Callable[[RuleFunction], DispatchRule]:
    """Turn a function into a dispatch rule, which can be passed wherever ``controller=`` can.

    The function is called as ``function(now, memory)`` at every step. It returns the powers of the
    generator, the load and the battery in MW, where the battery's discharge is positive. hescore
    clips each power to that asset's reach, keeps the grid connection, and changes nothing else. The
    plant's net export is then generator − load + battery.

    Parameters
    ----------
    name : str
        The rule's name in tables, links and study files, such as "low-pass". It has at most 40
        small letters, digits, hyphens, dots and underscores.
    memory : int, default 0
        How many numbers the rule keeps from one step to the next, in the array ``memory``. They
        start at zero, and return to zero whenever the state of charge is reset.

    Returns
    -------
    callable
        The decorator.

    Notes
    -----
    ``now`` has these fields:

    - ``target_mw``, the net export that is asked for, and ``basepoint_mw``, its value while the
      signal is 0. ``recharge_mw`` is the part of the basepoint that is traded for the battery.
    - ``soc``, the state of charge from 0 to 1, and the range from ``soc_low`` to ``soc_high`` that
      it must stay in. That is FCR's working range, or else the battery's own limits.
    - ``step_s``, the length of the step in seconds.
    - The reach of each asset in this step: ``gen_low_mw``, ``gen_high_mw``, ``load_low_mw``,
      ``load_high_mw``, ``battery_low_mw`` and ``battery_high_mw``.
    - ``gen_rating_mw``, ``load_rating_mw`` and ``battery_rating_mw``.
    - ``load_rest_mw``, where the load should run if the target lets it, and ``buffer_mwh``, how far
      the load is ahead of its demand.

    Numba compiles the function, and any plain functions that it calls, on first use. It may use
    arithmetic, ``if``, loops, `math` and much of NumPy. Values from outside the function are read
    when the rule is passed as ``controller=``, and are constant from then on.

    Examples
    --------
    >>> import hescore
    >>> @hescore.dispatch_rule("battery-only")
    ... def battery_only(now, memory):
    ...     return 0.0, 0.0, now.target_mw
    >>> signal = hescore.Signal.from_array([1.0, -1.0] * 900)
    >>> hescore.sweep(signal, hescore.Plant(), [5, 10], controller=battery_only).mean_score
    array([1. , 0.5])
    """
    if not isinstance(name, str):
        raise InputError('A dispatch rule needs a name. Write @hescore.dispatch_rule("my-rule").')
    if not _NAME.fullmatch(name):
        raise InputError(
            f"“{name[:50]}” cannot be the name of a dispatch rule. Use at most 40 small letters, "
            "digits, hyphens, dots and underscores, such as “low-pass”."
        )
    if not isinstance(memory, int) or not 0 <= memory <= _MOST_MEMORY:
        raise InputError(
            f"The memory of a dispatch rule is how many numbers it keeps, from 0 to "
            f"{_MOST_MEMORY:,}, and not {memory!r}."
        )

    def decorate(function: RuleFunction) -> DispatchRule:
        function = getattr(function, "py_func", function)  # Numba may have wrapped it already
        try:
            inspect.signature(function).bind("now", "memory")
            is_usable = inspect.isfunction(function)
        except (TypeError, ValueError):
            is_usable = False
        if not is_usable:
            raise InputError(
                f"The dispatch rule “{name}” must be a plain function of two arguments. Define it "
                "as def my_rule(now, memory), even if it keeps nothing in memory."
            )
        return DispatchRule(function, name, memory)

    return decorate
