"""Which step loop a controller runs in.

There are three kinds of controller. A band of state of charge needs no code of its own. A dispatch
rule is compiled into the loop. A subclass of `Controller` is called back in Python.
"""

from dataclasses import dataclass
from functools import cache, partial

from hescore.control.buffer_lanes import step_buffers
from hescore.control.catalogue import RIVALS, OwnController
from hescore.control.controllers import CONTROLLERS, Controller, only_chooses_band
from hescore.control.lane_steps import step_in_lanes, step_in_one_lane
from hescore.control.loop import Loop, compiled_loop
from hescore.control.operands import Limits, Run
from hescore.control.python_steps import PythonLoop
from hescore.control.rule_compiler import loop_of_rule
from hescore.control.rules import DispatchRule
from hescore.control.sharing import follow_schedule, keep_band
from hescore.control.units import WHOLE_RANGE, Band
from hescore.model.plant import Plant

_band_loop = compiled_loop(keep_band, name="band")
_many_lanes = compiled_loop(keep_band, step_in_lanes, name="lanes")
_one_lane = compiled_loop(keep_band, step_in_one_lane, name="lane")
_buffer_lanes = compiled_loop(keep_band, step_buffers, name="buffers")
schedule_loop = compiled_loop(follow_schedule, name="schedule")


@dataclass(frozen=True)
class Engine:
    """A controller, ready to run a plant.

    It keeps a ``band`` of state of charge, unless it has ``code`` of its own. That code is a
    dispatch rule, or else a subclass of `Controller`, whose instances ``make`` returns.
    """

    band: Band = WHOLE_RANGE
    code: OwnController | None = None
    make: "partial[Controller] | None" = None

    @property
    def keeps_band(self) -> bool:
        """Whether the controller only keeps a band, and so meets the target whenever it can."""
        return self.code is None

    @property
    def in_python(self) -> bool:
        """Whether every step of every offer calls Python, which is slow."""
        return self.make is not None

    @property
    def memory(self) -> int:
        """How many numbers the loop keeps for the controller, for each offer."""
        rule = self.code and self.code.definition
        return rule.memory if isinstance(rule, DispatchRule) else int(self.in_python)

    def loop(self, limits: Limits, *, accelerated: bool = False) -> Loop:
        """Return a loop for one replay. An ``accelerated`` loop keeps a band, and only scores."""
        if self.make is not None:
            return PythonLoop(self.make)
        if self.code is not None and isinstance(rule := self.code.definition, DispatchRule):
            return loop_of_rule(rule, self.code.fingerprint, stored=self.code in RIVALS)
        if not accelerated or limits.plant_ramped or (limits.buffered and limits.ramped):
            return _band_loop
        return _buffer_lanes if limits.buffered else _lane_loop


def engine_of(controller: str, plant: Plant, step_s: float, basepoint_mw: float) -> Engine:
    """Return the engine for the ``controller`` setting of a plant that regulates."""
    if not isinstance(controller, OwnController):
        controller = _built_in(str(controller))
    if isinstance(controller.definition, DispatchRule):
        return Engine(code=controller)
    kind: type[Controller] = controller.definition
    if only_chooses_band(kind):
        return Engine(kind.soc_band(plant.around(basepoint_mw)))
    around = {"basepoint_mw": basepoint_mw} if basepoint_mw else {}
    return Engine(code=controller, make=partial(kind, plant, step_s, **around))


@cache
def _built_in(name: str) -> OwnController:
    """Return the code of one of hescore's controllers, which then runs as a user's would."""
    if name in RIVALS:
        return OwnController.of_rule(RIVALS[name])
    return OwnController(name, CONTROLLERS[name], name)


def _lane_loop(run: Run) -> bool:
    return (_one_lane if run.trades_mw.shape[1] == 1 else _many_lanes)(run)
