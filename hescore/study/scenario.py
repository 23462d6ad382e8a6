"""A scenario: every input of a study, as one value."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

from hescore.economics.assumptions import Economics
from hescore.errors import InputError
from hescore.markets.market import Market
from hescore.model.plant import Plant
from hescore.model.prices import Prices
from hescore.simulation.basepoints import check_reach, with_reachable_default
from hescore.simulation.settings import BidRule, Operation, Sources, with_market_defaults
from hescore.support.parameters import Declared, Parameter, Value


@dataclass(frozen=True)
class Scenario:
    """The inputs that the URL, the command line and scenario files all spell the same way."""

    plant: Plant = field(default_factory=Plant)
    rule: BidRule = field(default_factory=BidRule)
    operation: Operation = field(default_factory=Operation)
    sources: Sources = field(default_factory=Sources)
    economics: Economics = field(default_factory=Economics)

    def __post_init__(self) -> None:
        check_reach(self.plant, self.operation)
        object.__setattr__(self, "economics", Economics.of(self.market, self.economics))

    @property
    def market(self) -> Market:
        """Where the plant bids."""
        return self.operation.venue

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
        """Build from URL or option keys over their market's defaults, reporting all problems."""
        values = with_market_defaults(values)
        parts: dict[str, Any] = {}
        problems: list[str] = []
        for name, part in cls._parts().items():
            try:
                parts[name] = part.from_keys(values)
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(*problems)
        parts["operation"] = with_reachable_default(parts["plant"], parts["operation"], values)
        return cls(**parts).with_prices(lambda name: None)

    def with_prices(self, open_prices: Callable[[str], Prices | None]) -> Self:
        """Weigh up against down by the prices of the named file, or else by the typed prices."""
        if not self.market.split:  # one product needs no weights, and so no price file
            return self
        from hescore.economics.tariffs import priced_rule  # it brings in Numba

        prices = open_prices(self.sources.prices)
        return replace(self, rule=priced_rule(self.rule, self.market, self.economics, prices))

    def to_keys(self) -> dict[str, Value]:
        """Every value, by its URL key."""
        return {k: v for name in self._parts() for k, v in getattr(self, name).to_keys().items()}
