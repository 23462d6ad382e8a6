"""Which parameters a sweep varies, through which values, and which result it shows."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hescore.errors import InputError, Problem
from hescore.markets import MARKETS
from hescore.markets.market import Market
from hescore.model.prices import currency_sign
from hescore.study.scenario import Scenario
from hescore.support.lists import parse_values, round_up
from hescore.support.parameters import Declared, Parameter, Value, choice, text

MOST_VALUES = 50  # of one parameter
NOTHING, EACH_CASE = "none", "cases"

_LINE_STEPS, _MAP_STEPS = 10, 5
_VALUES = f"A list such as 0;3;8, or from:to:step, of at most {MOST_VALUES}. Default: a usual span."
_CLEARER = {"battery-cost": "Cost of cells", "soc": "SoC between periods"}

# No result here depends on what the plant costs to build, which is sizing's question.
SETTINGS = {
    p.key: replace(p, label=_CLEARER.get(p.key, p.label))
    for p in Scenario.parameters()
    if p.group != "Capital"
}
_VARIABLE = {key: p.label for key, p in SETTINGS.items() if p.kind != "text"}


class SweepResult(NamedTuple):
    """A figure that a sweep can show. ``name`` is its key in a row of results."""

    name: str
    label: str
    unit: str = ""
    symbol: str = ""  # the paper's

    def __str__(self) -> str:
        return self.label

    @property
    def scale(self) -> float:
        """The factor that turns the figure into its unit, since shares are shown as percentages."""
        return 100 if self.unit == "%" else 1


RESULTS = {
    "bid": SweepResult("bid_mw", "Best bid", "MW", "C*"),
    "gain": SweepResult("yearly_gain", "Gain over not regulating", "$/year"),
    "without-resets": SweepResult("compliance_without_resets", "Compliance without resets", "%"),
    "compliance": SweepResult("compliance", "Compliance", "%"),
    "mean-score": SweepResult("mean_score", "Mean score", symbol="E[xₚ]"),
    "paid": SweepResult("paid_mw", "Paid capacity", "MW"),
    "up": SweepResult("up_mw", "Bid up", "MW"),
    "down": SweepResult("down_mw", "Bid down", "MW"),
    "basepoint": SweepResult("basepoint_mw", "Basepoint", "MW"),
}


def in_currency(words: str, *markets: Market) -> str:
    """Replace the dollar signs in a unit by the signs of these markets' currencies."""
    signs = dict.fromkeys(currency_sign(market.currency) for market in markets)
    return words.replace("$", " or ".join(signs))


def heading(quantity: Parameter | SweepResult, *markets: Market) -> str:
    """Return the label of an axis or a column."""
    unit = in_currency(quantity.unit, *markets)
    return f"{quantity.label} ({unit})" if unit else quantity.label


class Variation(NamedTuple):
    """A parameter, and the values that it takes."""

    parameter: Parameter
    values: Sequence[Value]

    @property
    def is_numeric(self) -> bool:
        """Whether the values lie on a scale."""
        return not any(isinstance(value, str | bool | None) for value in self.values)


@dataclass(frozen=True)
class SweepChoice(Declared):
    """A sweep of one parameter, or a map of two."""

    vary: str = choice("vary", "Vary", {"energy": _VARIABLE["energy"], **_VARIABLE})
    """The parameter to sweep, by the name of its option."""
    values: str = text("values", "Values", help=_VALUES)
    second: str = choice(
        "vary2", "And", {NOTHING: "Nothing else", EACH_CASE: "Each case", **_VARIABLE}
    )
    """A second parameter, which makes a map. The word cases draws a line for each case instead."""
    second_values: str = text("values2", "Its values", help=_VALUES)
    result: str = choice("result", "Result", RESULTS)
    """The result to show at each point."""

    def _conflicts(self) -> Iterator[Problem]:
        if self.vary == self.second:
            words = f"A map needs two parameters, but both are “{_VARIABLE[self.vary]}”."
            yield Problem(f"{words} Change one.", "vary", "vary2")

    def variations(self, scenario: Scenario) -> list[Variation]:
        """Return the one or two parameters, with the typed values or some around the scenario's.

        >>> SweepChoice("gen", "8; 0", "cap").variations(Scenario())[0].values
        [0.0, 8.0]
        """
        asked = {self.vary: self.values, self.second: self.second_values}
        asked = {key: typed.strip() for key, typed in asked.items() if key in _VARIABLE}
        steps = _LINE_STEPS if len(asked) == 1 else _MAP_STEPS
        found = []
        for list_key, (key, typed) in zip(("values", "values2"), asked.items(), strict=False):
            parameter = SETTINGS[key]
            each = replace(parameter, key=list_key, label=f"Values of “{_VARIABLE[key]}”")
            values = (
                parse_values(typed, each, MOST_VALUES)
                if typed
                else _usual_values(parameter, scenario, steps)
            )
            variation = Variation(parameter, values)
            if variation.is_numeric:
                variation = Variation(parameter, np.sort(np.array(values)).tolist())
            found.append(variation)
        return found


def _usual_values(parameter: Parameter, scenario: Scenario, steps: int) -> list[Value]:
    if parameter.kind == "flag":
        return [False, True]
    if parameter.key == "market":  # those that can follow the same signal
        return [n for n, market in MARKETS.items() if market.quantity == scenario.market.quantity]
    if parameter.kind == "choice":
        return list(parameter.offered)
    own = scenario.to_keys()[parameter.key]
    usual = round_up(2 * abs(own)) if isinstance(own, float) and abs(own) > 1e-9 else 0.0
    least, most = _spans(scenario, usual).get(parameter.key, (0, usual or 100))
    if isinstance(own, float):
        least, most = min(least, own), max(most, own)
    values: list[Value] = []
    for value in np.linspace(max(least, parameter.low), min(most, parameter.high), steps + 1):
        with suppress(InputError):  # such as 0, for what must be above it
            values.append(parameter.parse(f"{round(value, 12):.6g}"))
    return list(dict.fromkeys(values))


def _spans(scenario: Scenario, usual: float) -> Mapping[str, tuple[float, float]]:
    """Return the span of each parameter that 0 to ``usual``, twice its value, would not frame."""
    plant = scenario.plant
    power = round_up(max(plant.beta2_mw, 1e-6) if plant.beta2_mw else 1.0)
    load_mw = plant.load_mw or power
    price = usual or round_up(scenario.economics.capability_price or 1.0)
    return {
        **dict.fromkeys(("gen", "battery", "energy"), (0, usual or power)),
        **dict.fromkeys(("gen-ramp", "load-ramp", "max-bid"), (0, usual or 2.5 * power)),
        "plant-ramp": (0, usual or 2.5 * power),
        **dict.fromkeys(("gamma", "threshold"), (0.5, 1)),
        **dict.fromkeys(("charge-efficiency", "discharge-efficiency"), (0.75, 1)),
        **dict.fromkeys(("up-price", "down-price"), (0, price)),
        "gen-min": (0, plant.gen_mw),
        "load": (plant.demand_mw or plant.load_min_mw, usual or power),
        "load-min": (0, plant.demand_mw or load_mw),
        "load-demand": (plant.load_min_mw, load_mw),
        "load-quota": (24 * plant.load_min_mw, 24 * load_mw),
        "load-buffer": (0, usual or round_up(load_mw)),
        # A limit above what the plant can export or import changes nothing.
        "export-limit": (0, round_up(plant.unconnected().export_mw or power)),
        "import-limit": (0, round_up(plant.unconnected().import_mw or power)),
        "soc-min": (0, plant.soc_start),
        "soc-max": (plant.soc_start, 1),
        "soc-start": (plant.soc_min, plant.soc_max),
        "basepoint": plant.range_mw,
        "delay": (0, usual or 20),
        "mileage-ratio": (0, usual or 5),
        "forfeit-below": (0, 1),
        "cycle-life": (usual / 6, usual),
    }
