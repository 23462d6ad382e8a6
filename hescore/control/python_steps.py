"""Running a subclass of `Controller` from the step loop, by calling back into Python."""

from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

import numba

from hescore.control.assets import ends_in
from hescore.control.controllers import Controller
from hescore.control.loop import compiled_loop
from hescore.control.operands import Place, Run
from hescore.control.rules import Now, Powers
from hescore.support.compiled import USERS_CODE, compilable

_running: ContextVar["PythonLoop"] = ContextVar("running")
_in_python: Any = numba.objmode

_Before = tuple[float, float, float, float]  # the generator, the load, the SoC and the buffer


class PythonLoop:
    """A loop that keeps one controller for each offer, and makes a new one at every reset."""

    def __init__(self, make: Callable[[], Controller]) -> None:
        self._make = make
        self._controllers: dict[int, Controller] = {}
        self._available: dict[str, float] = {}

    def __call__(self, run: Run) -> bool:
        """Run the loop on a single window."""
        ends, limits = ends_in(run, 0), run.limits
        # Only a plant that is short of its ratings needs a `step` that takes the availability.
        self._available = {}
        if ends.gen_high_mw < limits.gen_mw:
            self._available["gen_available"] = ends.gen_high_mw / limits.gen_mw
        if ends.load_high_mw < limits.load_mw:
            self._available["load_available"] = ends.load_high_mw / limits.load_mw
        token = _running.set(self)
        try:
            return _loop(run)
        finally:
            _running.reset(token)

    def step(self, offer: int, is_new: bool, target_mw: float, before: _Before) -> Powers:
        """Tell an offer's controller what the plant really did, and ask it for the next step."""
        if is_new:
            self._controllers[offer] = self._make()
        controller = self._controllers[offer]
        controller.gen_mw, controller.load_mw, soc, controller.buffer_mwh = before
        controller.soc = min(max(soc, 0.0), 1.0)
        asked = controller.step(target_mw, **self._available)
        try:
            return float(asked[0]), float(asked[1]), float(asked[2])
        except (TypeError, IndexError):
            raise TypeError(f"step must return a hescore.Setpoint, and not {asked!r}") from None


def _step(offer: int, is_new: bool, target_mw: float, before: _Before) -> Powers:
    return _running.get().step(offer, is_new, target_mw, before)


@compilable
def _ask_controller(now: Now, run: Run, at: Place) -> Powers:
    state, offer, target_mw = run.state, at.offer, now.target_mw
    before = state.gen_mw[offer], state.load_mw[offer], now.soc, now.buffer_mwh
    is_new = state.memory[0, offer] == 0  # the loop clears the memory at a reset
    state.memory[0, offer] = 1.0
    return _called_back(offer, is_new, target_mw, before)


def _called_back(offer: int, is_new: bool, target_mw: float, before: _Before) -> Powers:
    with _in_python(powers="UniTuple(float64, 3)"):
        powers = _step(offer, is_new, target_mw, before)
    return powers  # noqa: RET504 (Numba allows no return inside the block)


compilable(_called_back, **USERS_CODE)
_loop = compiled_loop(_ask_controller)
