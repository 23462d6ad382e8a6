"""Parameters that are declared once, as dataclass fields.

A field's declaration gives its slider, its URL key, its command-line option and its validation, so
adding a parameter takes one edit. The docstring under the field is its help text.
"""

import ast
import inspect
import math
import re
import textwrap
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cache
from itertools import pairwise
from typing import Any, Literal, Self

from hescore.errors import InputError, Problem
from hescore.support.name_matching import joined

Value = float | int | bool | str | None
Kind = Literal["number", "integer", "choice", "flag", "text"]

# What `Parameter.only_with` may ask of another setting, beside a value: to be more than 0, or not.
SOME, NONE = "(some)", "(none)"
_parsing = threading.Lock()  # in Python 3.11, two threads in `ast.parse` can raise a SystemError

_YES = {"1", "true", "yes", "on"}
_NO = {"0", "false", "no", "off"}
_LONGEST_TEXT = 2000
_DECIMAL_COMMA = re.compile(r"[-+]?\d*,\d+")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")


@dataclass(frozen=True)
class Parameter:
    """The declaration of one input.

    It is called ``key`` in URLs, files and options, ``name`` in Python, and ``label`` on a page.
    """

    kind: Kind
    default: Value
    key: str
    label: str
    help: str = ""
    unit: str = ""
    low: float = 0.0
    high: float = math.inf
    above_low: bool = False  # whether `low` itself is refused
    slider: tuple[float, float, float] | None = None  # from, to, step
    # The words that the parameter accepts, each with its label.
    offered: Mapping[str, object] = field(default_factory=dict, compare=False)
    # The parameter matters only while these other keys have these values. Of keys that are
    # joined by "|", one is enough. `assets/2-market.js` reads the conditions in the same way.
    only_with: Mapping[str, str] = field(default_factory=dict, compare=False)
    # Takes the place of `parse`, for a choice that also accepts objects from a program.
    reader: Callable[[object], Value] | None = field(default=None, compare=False)
    group: str = ""
    name: str = ""

    @property
    def choices(self) -> tuple[tuple[str, str], ...]:
        """The words that the parameter accepts, with their labels. A number may accept some too."""
        return tuple((word, str(label)) for word, label in self.offered.items())

    @property
    def takes_several(self) -> bool:
        """Whether a choice joins several words with commas. They may be given in any order."""
        return any("," in word for word in self.offered)

    def matters(self, values: Mapping[str, object]) -> bool:
        """Say whether the parameter can have an effect beside these values of the other keys."""

        def meets(value: object, wanted: str) -> bool:
            amount = NONE if value in (None, "") or _to_number(value) == 0 else SOME
            return wanted in (as_text(value), amount)

        return all(
            any(meets(values.get(key), wanted) for key in keys.split("|"))
            for keys, wanted in self.only_with.items()
        )

    def parse(self, raw: object) -> Value:
        """Check what a user typed or a program passed, and return it as a value."""
        if self.kind == "text":
            if not isinstance(raw, str) or len(raw) > _LONGEST_TEXT:
                raise self._refusal(f"text of at most {_LONGEST_TEXT} characters", raw)
            return raw
        if raw is None or (isinstance(raw, str) and not raw.strip()):
            if self.default is None:
                return None
            raise InputError(Problem(f"{self.label} is empty. Enter {self.allowed}.", self.key))
        if self.reader:
            return self.reader(raw)
        word = str(raw).strip().lower()
        if word in self.offered:
            return word
        if self.takes_several:
            named = raw if isinstance(raw, list | tuple | set | frozenset) else word.split(",")
            parts = {str(part).strip().lower() for part in named}
            for group in self.offered:
                if parts == set(group.split(",")):
                    return group
        if self.kind == "choice":
            raise self._refusal(self.allowed, raw)
        if self.kind == "flag":
            if word not in _YES | _NO:
                raise self._refusal(self.allowed, raw)
            return word in _YES
        return self._parse_number(raw)

    @property
    def allowed(self) -> str:
        """A description of the values that `parse` accepts."""
        if self.takes_several:
            default, *words = (word for word in self.offered if "," not in word)
            return f"{default}, or one or more of {joined(words)}, with commas between them"
        if self.kind == "choice":
            return joined(list(self.offered), "or")
        if self.kind == "flag":
            return "true or false"
        noun = "a whole number" if self.kind == "integer" else "a number"
        low, high = f"{self.low:,.10g}", f"{self.high:,.10g} {self.unit}".strip()
        if self.above_low:
            return f"{noun} above {low} and at most {high}"
        return " or ".join([f"{noun} from {low} to {high}", *self.offered])

    def describe(self, value: Value) -> str:
        """Return a value as words, with its unit."""
        if value is None or value == "":
            return "none"
        if isinstance(value, bool):
            return "on" if value else "off"
        if isinstance(value, str):
            return dict(self.choices).get(value, value)
        return f"{value:,.10g} {self.unit}".strip()

    def _parse_number(self, raw: Any) -> float:
        value = _to_number(raw)
        if not self._takes(value):
            has_comma = isinstance(raw, str) and "," in raw and math.isnan(value)
            wanted = self.allowed + (", written like 1234.5" if has_comma else "")
            raise self._refusal(wanted, raw, filter(self._takes, self._likely_meant(raw)))
        return int(value) if self.kind == "integer" else value + 0.0  # + 0.0 turns -0.0 into 0.0

    def _takes(self, value: float) -> bool:
        inside = self.low <= value <= self.high and not (self.above_low and value == self.low)
        return inside and (self.kind != "integer" or value == int(value))

    def _likely_meant(self, raw: object) -> list[float]:
        """Return the numbers that a refused entry may stand for, such as 0.95 for “95” or “95%”."""
        text = str(raw).strip().replace("−", "-")
        if _THOUSANDS.fullmatch(text):
            return [_to_number(text.replace(",", mark)) for mark in ("", ".")]
        value = _to_number(text.lower().removesuffix(self.unit.lower()).removesuffix("%"))
        is_percentage = self.high == 1 and (value >= 2 or text.endswith("%"))
        return [round(value / 100, 12) if is_percentage else value]

    def _refusal(self, wanted: str, raw: object, meant: Iterable[float] = ()) -> InputError:
        words = f"{self.label} must be {wanted}, not “{str(raw)[:40]}”."
        return InputError(Problem(words, self.key, fixes=({self.key: as_text(n)} for n in meant)))


def _to_number(raw: Any) -> float:
    """Read a number, or return NaN. A comma is a decimal mark, unless it could mark thousands.

    >>> [_to_number(text) for text in ("2,5", "0,950", "2,500", "2,5,1")]
    [2.5, 0.95, nan, nan]
    """
    if isinstance(raw, str) and _DECIMAL_COMMA.fullmatch(raw := raw.strip()):
        raw = raw if _THOUSANDS.fullmatch(raw) else raw.replace(",", ".")
    try:
        return math.nan if isinstance(raw, bool) else float(raw)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def as_text(value: object) -> str:
    """Return a value as it is written in a URL or an input box."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return str(value).removesuffix(".0")
    return "" if value is None else str(value)


def _declare(parameter: Parameter) -> Any:
    return field(default=parameter.default, metadata={"parameter": parameter})


def number(
    key: str, label: str, default: float | None, unit: str = "", *, high: float, **more: Any
) -> Any:
    """Declare a number. A default of None makes it optional, and ``whole=True`` an integer."""
    whole = more.pop("whole", False)
    kind: Kind = "integer" if whole else "number"
    return _declare(Parameter(kind, default, key, label, unit=unit, high=high, **more))


def choice(key: str, label: str, choices: Mapping[str, object], **more: Any) -> Any:
    """Declare a choice among words, each given with its label. The first word is the default."""
    return _declare(Parameter("choice", next(iter(choices)), key, label, offered=choices, **more))


def flag(key: str, label: str, **more: Any) -> Any:
    """Declare a switch that is off by default."""
    return _declare(Parameter("flag", False, key, label, **more))


def text(key: str, label: str, default: str = "", **more: Any) -> Any:
    """Declare free text."""
    return _declare(Parameter("text", default, key, label, **more))


@cache
def _parameters_of(cls: Any) -> tuple[Parameter, ...]:
    helps = {name: words for base in cls.__mro__[::-1] for name, words in _docstrings(base)}
    declared = ((f.name, f.metadata["parameter"]) for f in fields(cls) if "parameter" in f.metadata)
    return tuple(replace(p, name=name, help=p.help or helps.get(name, "")) for name, p in declared)


def _docstrings(cls: type) -> Iterator[tuple[str, str]]:
    """Yield each field's name and the docstring under it. Python does not keep these strings."""
    if not vars(cls).get("__dataclass_fields__"):
        return
    try:
        with _parsing:
            (definition,) = ast.parse(textwrap.dedent(inspect.getsource(cls))).body
    except (OSError, TypeError):  # a class typed at the prompt has no source, and needs no help
        return
    for pair in pairwise(ast.iter_child_nodes(definition)):
        match pair:
            case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(words))):
                yield name, " ".join(words.split())


@dataclass(frozen=True)
class Declared:
    """Base class of frozen dataclasses whose fields are declared parameters.

    Every value is checked on construction, and one `InputError` reports all the problems.
    """

    def __post_init__(self) -> None:
        problems: list[str] = []
        for parameter in self.parameters():
            try:
                value = parameter.parse(getattr(self, parameter.name))
            except InputError as error:
                problems += error.problems
                # NaN fails every comparison, so a refused number is not reported as a conflict too.
                value = math.nan if parameter.kind in ("number", "integer") else parameter.default
            object.__setattr__(self, parameter.name, value)
        problems += self._conflicts()
        if problems:
            refusal = InputError(*problems)
            for note in filter(None, map(self._in_arguments, problems)):
                refusal.add_note(note)  # a traceback shows it, and a command or a page does not
            raise refusal

    def _in_arguments(self, problem: str) -> str:
        """Spell a problem's settings and fixes as Python arguments."""
        blamed, names = Problem.of(problem), {p.key: p.name for p in self.parameters()}
        fixes = (", ".join(f"{names[k]}={v}" for k, v in fix.items()) for fix in blamed.fixes)
        if advice := " or ".join(fixes):
            return f"Try {advice}."
        return f"Check {joined([names[key] for key in blamed.keys])}." if blamed.keys else ""

    def _conflicts(self) -> Iterator[Problem]:
        """Yield a problem for each pair of parameters that contradict each other."""
        return iter(())

    @classmethod
    def parameters(cls) -> tuple[Parameter, ...]:
        """Return the declarations of the class's parameters, in order."""
        owner: type = cls
        return _parameters_of(owner)

    @classmethod
    def from_keys(cls, values: Mapping[str, object]) -> Self:
        """Build an instance from URL or option keys. Keys of other classes are ignored."""
        return cls(**{p.name: values[p.key] for p in cls.parameters() if p.key in values})

    def to_keys(self) -> dict[str, Value]:
        """Return every value by its URL key."""
        return {p.key: getattr(self, p.name) for p in self.parameters()}
