"""Results as bytes, for the cache. Every value is stored under the name of its field.

A result is a number, a word, an array, None, or a record of those: a dataclass or a `NamedTuple`,
which may hold further records. Its bytes are one line of JSON, followed by the arrays' contents.
Nothing is pickled. Reading needs the result's type, and refuses bytes whose fields have other
names, so a field that is added, removed or moved can never be misread.
"""

import json
import math
from collections.abc import Iterator
from dataclasses import is_dataclass
from enum import Enum
from functools import cache
from types import UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray

_Result = TypeVar("_Result")


def to_bytes(result: object) -> bytes:
    """Return the bytes that `from_bytes` reads."""
    contents: list[NDArray[Any]] = []

    def described(value: object) -> object:
        if isinstance(value, np.ndarray):
            offset = sum(array.nbytes for array in contents)
            order: Literal["C", "F"] = "F" if value.flags.f_contiguous else "C"
            contents.append(value.ravel(order))  # keeping the order in memory saves a copy
            return {"dtype": value.dtype.str, "shape": value.shape, "order": order, "at": offset}
        if fields := _fields_of(value):
            return {name: described(each) for name, each in fields.items()}
        return value.item() if isinstance(value, np.generic) else value

    header = json.dumps(described(result))
    return b"".join([header.encode(), b"\n", *(array.data for array in contents)])


def from_bytes(stored: bytes, kind: type[_Result]) -> _Result:
    """Rebuild a result of the type ``kind``. Raise `ValueError` if the bytes hold another type.

    >>> from typing import NamedTuple
    >>> Old = NamedTuple("Old", [("up_mw", float), ("down_mw", float)])
    >>> New = NamedTuple("New", [("down_mw", float), ("up_mw", float)])
    >>> from_bytes(to_bytes(Old(up_mw=8.0, down_mw=2.5)), New)
    New(down_mw=2.5, up_mw=8.0)
    """
    start = stored.index(b"\n") + 1

    def rebuilt(value: Any, expected: Any) -> Any:
        if value is None:
            return None
        expected = _without_none(expected)
        if fields := _field_types(expected):
            if not isinstance(value, dict) or value.keys() != fields.keys():
                raise ValueError(f"The stored fields are not those of {expected.__name__}.")
            return expected(**{name: rebuilt(value[name], fields[name]) for name in fields})
        if isinstance(value, dict):
            if value.keys() != {"dtype", "shape", "order", "at"}:
                raise ValueError(f"A record is stored where {expected} is expected.")
            count, offset = math.prod(value["shape"]), start + value["at"]
            flat = np.frombuffer(stored, value["dtype"], count, offset).copy()  # to align it
            return flat.reshape(value["shape"], order=value["order"])
        return expected(value) if isinstance(expected, type(Enum)) else value

    result: _Result = rebuilt(json.loads(stored[:start]), kind)
    return result


def arrays_in(result: object) -> Iterator[NDArray[Any]]:
    """Yield every array that a result holds."""
    if isinstance(result, np.ndarray):
        yield result
        return
    for value in _fields_of(result).values():
        yield from arrays_in(value)


def _fields_of(value: Any) -> dict[str, Any]:
    """Return a record's values by name. Any other value has no fields."""
    return {name: getattr(value, name) for name in _field_types(value.__class__)}


@cache
def _field_types(kind: Any) -> dict[str, Any]:
    """Return the types of a record's fields by name. Any other type has no fields."""
    is_record = is_dataclass(kind) or hasattr(kind, "_fields")
    return get_type_hints(kind) if is_record else {}


def _without_none(kind: Any) -> Any:
    """Return X for the type ``X | None``."""
    return get_args(kind)[0] if get_origin(kind) in (Union, UnionType) else kind
