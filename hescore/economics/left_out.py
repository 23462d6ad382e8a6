"""Telling a default that the user left alone from the same value, typed.

A default is held as a subclass of its own type. It computes, compares and prints like the plain
value, and `dataclasses.replace`, `copy` and `pickle` all carry the mark along.
"""

from dataclasses import Field, dataclass

from hescore.support.parameters import Declared, Value


class _LeftOut:
    """The mark of a default value."""


class _LeftOutFloat(_LeftOut, float): ...


class _LeftOutInt(_LeftOut, int): ...


class _LeftOutText(_LeftOut, str): ...


_MARKED: dict[type, type] = {float: _LeftOutFloat, int: _LeftOutInt, str: _LeftOutText}


@dataclass(frozen=True)
class RemembersWhatWasSet(Declared):
    """Declared parameters that know which of their values the user set."""

    def __init_subclass__(cls) -> None:
        for declared in vars(cls).values():
            if isinstance(declared, Field) and type(declared.default) in _MARKED:
                declared.default = _MARKED[type(declared.default)](declared.default)

    def __post_init__(self) -> None:
        left_out = self._left_out()
        super().__post_init__()  # checking turns every value into a plain one
        for name in left_out:
            object.__setattr__(self, name, getattr(type(self), name))

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value!r}" for name, value in self.set_values().items())
        return f"{type(self).__name__}({values})"

    def set_values(self) -> dict[str, Value]:
        """Return the values that the user set, by field name. None counts as not set."""
        left_out = self._left_out()
        return {p.name: getattr(self, p.name) for p in self.parameters() if p.name not in left_out}

    def to_keys(self) -> dict[str, Value]:
        """Return every value by its URL key, as a plain number or word."""
        values = self.set_values()
        return {p.key: values.get(p.name, p.default) for p in self.parameters()}

    def _left_out(self) -> set[str]:
        names = set()
        for parameter in self.parameters():
            value = getattr(self, parameter.name)
            is_marked = value is None or isinstance(value, _LeftOut)
            # A default that was copied from another field keeps its mark, but was set here.
            if is_marked and value == parameter.default:
                names.add(parameter.name)
        return names
