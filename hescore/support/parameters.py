"""Parameters declared once, as dataclass fields.

The slider, the URL key, the command-line option and the validation all come from a field's
declaration, so a new parameter is one edit.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cache
from typing import Any, Literal, Self

from hescore.errors import InputError

Value = float | int | bool | str | None

_YES = {"1", "true", "yes", "on"}
_NO = {"0", "false", "no", "off"}
_LONGEST_TEXT = 2000


@dataclass(frozen=True)
class Parameter:
    """One input: ``key`` in URLs, files and options, ``name`` in Python."""

    kind: Literal["number", "integer", "choice", "flag", "text"]
    default: Value
    key: str
    label: str
    help: str
    unit: str = ""
    low: float = 0.0
    high: float = math.inf
    above_low: bool = False
    slider: tuple[float, float, float] | None = None
    choices: tuple[tuple[str, str], ...] = ()
    group: str = ""
    name: str = ""

    def parse(self, raw: object) -> Value:
        """The checked value of what a user typed or a program passed."""
        if self.kind == "text":
            if not isinstance(raw, str) or len(raw) > _LONGEST_TEXT:
                raise self._refusal(f"text of at most {_LONGEST_TEXT} characters", raw)
            return raw
        if raw is None or (isinstance(raw, str) and not raw.strip()):
            if self.default is None:
                return None
            raise InputError(f"{self.label} is empty. Enter {self.allowed}.")
        if self.kind == "choice":
            word = str(raw).strip().lower()
            if word not in dict(self.choices):
                raise self._refusal(self.allowed, raw)
            return word
        if self.kind == "flag":
            word = str(raw).strip().lower()
            if word not in _YES | _NO:
                raise self._refusal(self.allowed, raw)
            return word in _YES
        return self._parse_number(raw)

    @property
    def allowed(self) -> str:
        """The values that `parse` takes, in words."""
        if self.kind == "choice":
            return " or ".join(value for value, _ in self.choices)
        if self.kind == "flag":
            return "true or false"
        noun = "a whole number" if self.kind == "integer" else "a number"
        low, high = f"{self.low:,.10g}", f"{self.high:,.10g} {self.unit}".strip()
        if self.above_low:
            return f"{noun} above {low} and at most {high}"
        return f"{noun} from {low} to {high}"

    def describe(self, value: Value) -> str:
        """A value in words, with its unit."""
        if value is None or value == "":
            return "none"
        if isinstance(value, bool):
            return "on" if value else "off"
        if isinstance(value, str):
            return dict(self.choices).get(value, value)
        return f"{value:,.10g} {self.unit}".strip()

    def _parse_number(self, raw: Any) -> float:
        try:
            value = math.nan if isinstance(raw, bool) else float(raw)
        except (TypeError, ValueError, OverflowError):
            value = math.nan
        inside = self.low <= value <= self.high and not (self.above_low and value == self.low)
        if not inside or (self.kind == "integer" and value != int(value)):
            comma = isinstance(raw, str) and "," in raw
            raise self._refusal(self.allowed + (", written like 1234.5" if comma else ""), raw)
        return int(value) if self.kind == "integer" else value + 0.0  # + 0.0 turns -0.0 into 0.0

    def _refusal(self, wanted: str, raw: object) -> InputError:
        return InputError(f"{self.label} must be {wanted}, not “{str(raw)[:40]}”.")


def _declare(parameter: Parameter) -> Any:
    return field(default=parameter.default, metadata={"parameter": parameter})


def number(default: float | None, *, high: float, whole: bool = False, **declaration: Any) -> Any:
    """Declare a number; a default of None makes it optional. ``slider`` is (from, to, step)."""
    return _declare(Parameter("integer" if whole else "number", default, high=high, **declaration))


def choice(choices: Mapping[str, str], **declaration: Any) -> Any:
    """Declare one of several words, given with their labels. The first is the default."""
    options = tuple(choices.items())
    return _declare(Parameter("choice", options[0][0], choices=options, **declaration))


def flag(**declaration: Any) -> Any:
    """Declare a switch that is off by default."""
    return _declare(Parameter("flag", False, **declaration))


def text(default: str = "", **declaration: Any) -> Any:
    """Declare free text."""
    return _declare(Parameter("text", default, **declaration))


@cache
def _parameters_of(cls: Any) -> tuple[Parameter, ...]:
    declared = (f for f in fields(cls) if "parameter" in f.metadata)
    return tuple(replace(f.metadata["parameter"], name=f.name) for f in declared)


@dataclass(frozen=True)
class Declared:
    """Base of frozen dataclasses of declared parameters. All problems are reported together."""

    def __post_init__(self) -> None:
        problems: list[str] = []
        for parameter in self.parameters():
            try:
                value = parameter.parse(getattr(self, parameter.name))
            except InputError as error:
                problems += error.problems
                # NaN fails every comparison, so a refused number raises no conflict as well.
                value = math.nan if parameter.kind in ("number", "integer") else parameter.default
            object.__setattr__(self, parameter.name, value)
        problems += self._conflicts()
        if problems:
            raise InputError(*problems)

    def _conflicts(self) -> Iterator[str]:
        """Problems that lie between parameters."""
        return iter(())

    @classmethod
    def parameters(cls) -> tuple[Parameter, ...]:
        """The declarations, in order."""
        owner: type = cls
        return _parameters_of(owner)

    @classmethod
    def from_keys(cls, values: Mapping[str, object]) -> Self:
        """Build from URL or option keys, passing over the keys of other classes."""
        return cls(**{p.name: values[p.key] for p in cls.parameters() if p.key in values})

    def to_keys(self) -> dict[str, Value]:
        """Every value, by its URL key."""
        return {p.key: getattr(self, p.name) for p in self.parameters()}
