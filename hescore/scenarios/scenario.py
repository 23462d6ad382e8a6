"""A scenario: every input of a study, as one value."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Self

from hescore.economics.assumptions import Economics
from hescore.errors import InputError
from hescore.model.plant import Plant
from hescore.settings import BidRule, Operation, Sources
from hescore.support.parameters import Declared, Parameter, Value


@dataclass(frozen=True)
class Scenario:
    """The inputs that the URL, the command line and scenario files all spell the same way."""

    plant: Plant = field(default_factory=Plant)
    rule: BidRule = field(default_factory=BidRule)
    operation: Operation = field(default_factory=Operation)
    sources: Sources = field(default_factory=Sources)
    economics: Economics = field(default_factory=Economics)

    @classmethod
    def _parts(cls) -> dict[str, type[Declared]]:
        declared: dict[str, Any] = {f.name: f.default_factory for f in fields(cls)}
        return declared

    @classmethod
    def parameters(cls) -> tuple[Parameter, ...]:
        """The declarations of all parts."""
        return tuple(p for part in cls._parts().values() for p in part.parameters())

    @classmethod
    def from_keys(cls, values: Mapping[str, object]) -> Self:
        """Build from URL or option keys, reporting the problems of all parts together."""
        parts: dict[str, Any] = {}
        problems: list[str] = []
        for name, part in cls._parts().items():
            try:
                parts[name] = part.from_keys(values)
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(*problems)
        return cls(**parts)

    def to_keys(self) -> dict[str, Value]:
        """Every value, by its URL key."""
        return {k: v for name in self._parts() for k, v in getattr(self, name).to_keys().items()}
