"""Compiling a dispatch rule into the step loop, with a plain message if the rule cannot compile."""

import dis
import inspect
import re
import threading
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
import numba.extending
import numpy as np
from cachetools import LRUCache
from numba import types

from hescore.control.faults import quoted_line
from hescore.control.loop import Loop, compiled_loop
from hescore.control.operands import Place, Run
from hescore.control.rules import DispatchRule, Now, Powers
from hescore.errors import InputError, Problem
from hescore.support.compiled import USERS_CODE, compilable
from hescore.support.frozen_code import frozen, functions_in

_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
_PLACE = re.compile(r'File "(.+?)", line (\d+)')
_BOILERPLATE = ("Failed in nopython", "During:", "File ")

_loops: LRUCache[str, Loop] = LRUCache(32)
_compiling = threading.Lock()


def loop_of_rule(rule: DispatchRule, fingerprint: str, *, stored: bool) -> Loop:
    """Return the loop of a rule, which is compiled once in a process.

    Only hescore's own rules are ``stored`` on the disk, and these need no check either.
    """
    with _compiling:
        if fingerprint not in _loops:
            function = frozen(rule.function)
            for each in functions_in(function):
                compilable(each, **USERS_CODE)
            if not stored:
                _check(rule.name, function)
            name = function.__name__ if stored else ""
            _loops[fingerprint] = _loop_calling(function, rule.memory, name)
        return _loops[fingerprint]


def _loop_calling(function: FunctionType, size: int, name: str) -> Loop:
    @compilable
    def sharing(now: Now, run: Run, at: Place) -> Powers:
        gen, load, battery = function(now, run.state.memory[:size, at.offer])
        return float(gen), float(load), float(battery)

    return compiled_loop(sharing, name=name)


def _check(name: str, function: FunctionType) -> None:
    """Compile the rule on its own, so that an error points into the rule and not into the loop."""
    compiled: Any = numba.njit(**USERS_CODE)(function)
    try:
        compiled.compile(_argument_types(function))
    except Exception as error:  # Numba has errors of many kinds
        raise InputError(Problem(_explained(name, function, error), "controller")) from None
    returned = compiled.nopython_signatures[0].return_type
    is_triple = isinstance(returned, types.BaseTuple) and len(returned) == 3
    if not (is_triple and all(isinstance(each, types.Float | types.Integer) for each in returned)):
        code = function.__code__
        words = (
            f"The dispatch rule “{name}” must return three numbers on every path, as in “return "
            f"gen, load, battery”, but it returns {_plainly(returned)}."
        )
        line = quoted_line(code.co_filename, code.co_firstlineno)
        raise InputError(Problem(words + line, "controller"))


def _argument_types(function: FunctionType) -> tuple[Any, ...]:
    """Return the types of ``now`` and ``memory``, and of any further argument with its default."""
    typeof: Any = numba.typeof
    omitted: Any = types.Omitted
    _, _, *others = inspect.signature(function).parameters.values()
    now = typeof(Now._make([0.0] * len(Now._fields)))
    return now, types.float64[:], *(omitted(other.default) for other in others)


def _plainly(kind: Any) -> str:
    if isinstance(kind, types.Optional | types.NoneType):
        return "nothing on some path"
    if isinstance(kind, types.BaseTuple) and len(kind) != 3:
        return f"{len(kind)} values"
    return "one number" if isinstance(kind, types.Number) else f"a value of the type {kind}"


def _explained(name: str, function: FunctionType, error: Exception) -> str:
    """Cut Numba's long message down to its cause, and the innermost line of the user's code."""
    text = _COLOUR.sub("", str(error))
    cause = text.rpartition("specific error:")[2]
    lines = (line.strip().removeprefix("TypingError: ") for line in cause.splitlines())
    cause = next((line for line in lines if line and not line.startswith(_BOILERPLATE)), "")
    if missing := re.search(r"Unknown attribute '(\w+)' of type Now", text):
        cause = f"“now” has no field {missing[1]}. Its fields are {', '.join(Now._fields)}"
    elif outside := re.search(r"Untyped global name '(\w+)'", text):
        cause = (
            f"it cannot read “{outside[1]}”, which is no number, tuple, array or function. Copy "
            "what it needs into a plain variable outside the rule"
        )
    elif "IMPORT_NAME" in text:
        cause = "it holds an import, which must stand outside the function"
    return (
        f"The dispatch rule “{name}” does not compile: {cause[:400].rstrip('.:')}. A rule may use "
        f"numbers, if, loops, math and much of NumPy.{quoted_line(*_place(function, text))}"
    )


def _place(function: FunctionType, message: str) -> tuple[str, int]:
    """Return the file and line of the user's code that a message is about, or the rule's first."""
    codes = [each.__code__ for each in functions_in(function)]
    if undefined := re.search(r"name '(\w+)' is not defined", message):
        for code in codes:
            for instruction in dis.get_instructions(code):
                if instruction.argval == undefined[1] and instruction.positions:
                    return code.co_filename, instruction.positions.lineno or code.co_firstlineno
    files = {Path(code.co_filename).name: code.co_filename for code in codes}
    named = ((Path(file).name, int(line)) for file, line in _PLACE.findall(message))
    own = ((files[file], line) for file, line in named if file in files)
    return next(own, (codes[0].co_filename, codes[0].co_firstlineno))


def _clip_of_a_number(a: Any, a_min: Any, a_max: Any) -> Any:
    """Let a rule call `numpy.clip` on a number. Numba itself compiles it only for arrays."""
    if not all(isinstance(each, types.Number) for each in (a, a_min, a_max)):
        return None

    def clipped(a: Any, a_min: Any, a_max: Any) -> Any:
        return min(max(a, a_min), a_max)

    return clipped


_overload: Any = numba.extending.overload
_overload(np.clip, jit_options={"forceinline": True})(_clip_of_a_number)
