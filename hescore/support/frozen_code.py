"""Self-contained copies of a user's function, and the fingerprint of what such a copy computes.

A frozen function holds its own copy of every outside value and helper function that it uses. It
can therefore be compiled, or sent to another machine, without the module that it came from.
"""

import inspect
import sys
from collections.abc import Iterator
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any, TypeGuard

import numpy as np
import xxhash


def frozen(function: Any) -> FunctionType:
    """Return a copy of a function that later changes to its surroundings do not affect."""
    return _frozen(function, {})


def functions_in(function: FunctionType) -> list[FunctionType]:
    """Return a function, and then the user's own functions that it calls directly or not."""
    found = [function]
    for each in found:
        helpers = (value for value in _outside_values(each) if _is_helper(value, each))
        found += [helper for helper in dict.fromkeys(helpers) if helper not in found]
    return found


def fingerprint(function: FunctionType) -> str:
    """Hash the code of a frozen function and its helpers, with the outside values that they use."""
    parts: list[object] = []
    for each in functions_in(function):
        names = [name for code in _codes(each.__code__) for name in code.co_names]
        for code in _codes(each.__code__):
            constants = [value for value in code.co_consts if not isinstance(value, CodeType)]
            parts += code.co_code, code.co_names, constants
        for value in _outside_values(each):
            is_module = isinstance(value, ModuleType)
            used = [vars(value)[name] for name in names if name in vars(value)] if is_module else []
            parts += map(_described, (value, *used))
    return xxhash.xxh3_128_hexdigest(repr(parts).encode())


def _frozen(function: FunctionType, copies: dict[FunctionType, FunctionType]) -> FunctionType:
    def copied(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            return value.copy()
        # A rule, or a function that Numba has compiled, stands for the plain function inside it.
        plain = (
            inspect.unwrap(value) if callable(value) and not inspect.isfunction(value) else value
        )
        return _frozen(plain, copies) if _is_helper(plain, function) else value

    if function in copies:
        return copies[function]
    code, scope = function.__code__, {"__name__": function.__module__}
    cells = tuple(CellType() for _ in code.co_freevars)
    copy = copies[function] = FunctionType(code, scope, None, function.__defaults__, cells)
    copy.__kwdefaults__ = function.__kwdefaults__
    for name in (name for each in _codes(code) for name in each.co_names):
        if name in function.__globals__:
            scope[name] = copied(function.__globals__[name])
    for cell, original in zip(cells, function.__closure__ or (), strict=True):
        cell.cell_contents = copied(original.cell_contents)
    return copy


def _is_helper(value: object, caller: FunctionType) -> TypeGuard[FunctionType]:
    """Say whether a value is a function of the caller's author, and not of an installed library."""
    if not isinstance(value, FunctionType):
        return False
    file = value.__code__.co_filename
    is_installed = "site-packages" in file or "dist-packages" in file
    is_standard = str(value.__module__).partition(".")[0] in sys.stdlib_module_names
    return file == caller.__code__.co_filename or not (is_installed or is_standard)


def _codes(code: CodeType) -> Iterator[CodeType]:
    """Yield a function's code, and the code of every function that is defined inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


def _outside_values(function: FunctionType) -> list[object]:
    scope = function.__globals__
    names = (name for code in _codes(function.__code__) for name in code.co_names)
    return [
        *(scope[name] for name in names if name in scope),
        *(cell.cell_contents for cell in function.__closure__ or ()),
        function.__defaults__,
        function.__kwdefaults__,
    ]


def _described(value: object) -> object:
    """Return what identifies a value in any process. The repr of a long array would omit items."""
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, value.tobytes()
    if isinstance(value, tuple):
        return type(value).__name__, [_described(item) for item in value]
    if isinstance(value, ModuleType):
        return value.__name__
    plain = inspect.unwrap(value) if callable(value) else value
    return (plain.__name__, plain.__code__.co_code) if inspect.isfunction(plain) else repr(value)
