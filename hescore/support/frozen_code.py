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

_COPY = "frozen "  # starts the name of a copied module, so that a pickle does not import it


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
        for code in _codes(each.__code__):
            constants = [value for value in code.co_consts if not isinstance(value, CodeType)]
            parts += code.co_code, code.co_names, constants
        parts += map(_described, _outside_values(each))
    return xxhash.xxh3_128_hexdigest(repr(parts).encode())


def _frozen(function: FunctionType, copies: dict[object, Any]) -> FunctionType:
    def used_in(scope: dict[str, Any], within: tuple[object, ...] = ()) -> dict[str, Any]:
        return {name: copied(scope[name], within) for name in names if name in scope}

    def copied(value: Any, within: tuple[object, ...] = ()) -> Any:
        if isinstance(value, np.ndarray):
            return value.copy()
        if _is_users_module(value) and value not in within:
            module = ModuleType(_COPY + value.__name__.removeprefix(_COPY))
            vars(module).update(used_in(vars(value), (*within, value)))
            return module
        # A rule, or a function that Numba has compiled, stands for the plain function inside it.
        is_wrapper = callable(value) and not inspect.isfunction(value)
        plain = inspect.unwrap(value) if is_wrapper else value
        if not _is_helper(plain, function):
            return value
        return copies.get(plain) or _frozen(plain, copies)

    code, scope = function.__code__, {"__name__": function.__module__}
    names, cells = _names(code), tuple(CellType() for _ in code.co_freevars)
    copy = copies[function] = FunctionType(code, scope, None, function.__defaults__, cells)
    copy.__kwdefaults__ = function.__kwdefaults__
    scope |= used_in(function.__globals__)
    for cell, original in zip(cells, function.__closure__ or (), strict=True):
        cell.cell_contents = copied(original.cell_contents)
    return copy


def _is_helper(value: object, caller: FunctionType) -> TypeGuard[FunctionType]:
    """Say whether a value is a function of the caller's author, and not of an installed library."""
    if not isinstance(value, FunctionType):
        return False
    file = value.__code__.co_filename
    return file == caller.__code__.co_filename or not _is_library(file, str(value.__module__))


def _is_users_module(value: object) -> TypeGuard[ModuleType]:
    if not isinstance(value, ModuleType):
        return False
    return not _is_library(vars(value).get("__file__") or "", value.__name__)


def _is_library(file: str, module: str) -> bool:
    is_installed = "site-packages" in file or "dist-packages" in file
    return is_installed or module.partition(".")[0] in {*sys.stdlib_module_names, "numpy", "numba"}


def _names(code: CodeType) -> list[str]:
    """Return the names of the globals and the attributes that a function uses, each once."""
    return list(dict.fromkeys(name for each in _codes(code) for name in each.co_names))


def _codes(code: CodeType) -> Iterator[CodeType]:
    """Yield a function's code, and the code of every function that is defined inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


def _outside_values(function: FunctionType) -> list[object]:
    """Return what a function takes from its surroundings, and from the user's modules there."""
    names, scope = _names(function.__code__), function.__globals__
    values = [scope[name] for name in names if name in scope]
    values += (cell.cell_contents for cell in function.__closure__ or ())
    opened = set()
    for value in values:
        if _is_users_module(value) and value not in opened:
            opened.add(value)
            values += (vars(value)[name] for name in names if name in vars(value))
    return [*values, function.__defaults__, function.__kwdefaults__]


def _described(value: object) -> object:
    """Return what identifies a value in any process. The repr of a long array would omit items."""
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, value.tobytes()
    if isinstance(value, tuple):
        return type(value).__name__, [_described(item) for item in value]
    if isinstance(value, ModuleType):
        return value.__name__.removeprefix(_COPY)
    plain = inspect.unwrap(value) if callable(value) else value
    return (plain.__name__, plain.__code__.co_code) if inspect.isfunction(plain) else repr(value)
