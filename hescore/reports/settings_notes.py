"""What to know of a study's settings in its market: which are its own, and which are set aside."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from hescore.errors import InputError
from hescore.markets.market import Market
from hescore.simulation.settings import SYNTHETIC
from hescore.study.cases import RATINGS
from hescore.study.scenario import Scenario
from hescore.study.set_aside import TYPED_PRICES, SetAside, market_of, set_aside, supplied_keys
from hescore.study.study_file import changed_keys
from hescore.study.variations import in_currency
from hescore.support.parameters import Parameter, Value, as_text


def own_settings(keys: Mapping[str, str]) -> dict[Parameter, Value]:
    """Return the settings that some market supplies, and that differ from this market's default."""
    market, supplied, found = market_of(keys), supplied_keys(), {}
    for parameter in Scenario.parameters():
        if parameter.key in supplied and parameter.key in keys:
            with suppress(InputError):  # a wrong value has a message of its own
                value = parameter.parse(keys[parameter.key])
                if value != market.defaults.get(parameter.key, parameter.default):
                    found[parameter] = value
    return found


def own_settings_sentence(own: Mapping[Parameter, Value], market: Market) -> str:
    """Say which of the user's settings override the market's defaults."""
    listed = "; ".join(f"{p.label}: {p.describe(value)}" for p, value in own.items())
    return f"Your settings differ from the defaults of “{market}”. {listed}."


def settings_line(scenario: Scenario, label: Callable[[str], str]) -> str:
    """Name the market, the plant's ratings, and every other setting that is not at its default.

    ``label`` turns a dataset's reference into its name. The signal is not named.

    >>> settings_line(Scenario.from_keys({"gen": 8, "battery": 0, "delay": 4}), str)
    'The paper · Generator: 8 MW · Load: 3 MW · Battery power: 0 MW · Delay: 4 s'
    """
    values, market = scenario.to_keys(), scenario.market
    shown = {key: values[key] for key in RATINGS} | changed_keys(scenario)
    left_out = {"market", "dataset", *market.unused, *([] if values["battery"] else ["energy"])}
    shown = {key: value for key, value in shown.items() if key not in left_out}
    return " · ".join([market.label, *settings_in_words(shown, market, label)])


def settings_in_words(
    values: Mapping[str, object], market: Market, label: Callable[[str], str]
) -> list[str]:
    """Give each of a scenario's settings that is among the ``values`` by its label and unit."""
    return [
        f"{p.label}: {_value_words(p, as_text(values[p.key]), market, label)}"
        for p in Scenario.parameters()
        if p.key in values
    ]


def worth_naming(keys: Mapping[str, object]) -> list[SetAside]:
    """Return the values that are set aside, except for choices that amount to the default."""
    return [each for each in set_aside(keys) if each.text not in ("", SYNTHETIC)]


def set_aside_sentence(waiting: Sequence[SetAside], label: Callable[[str], str] = str) -> str:
    """Name the values that are set aside. ``label`` turns a dataset's reference into its name."""
    listed = "; ".join(f"{each.parameter.label}: {_in_words(each, label)}" for each in waiting)
    return f"Set aside for another market. {listed}."


def _in_words(waiting: SetAside, label: Callable[[str], str]) -> str:
    _, parameter, text, market = waiting
    words = _value_words(parameter, text, market, label)
    return f"{words} in “{market}”" if parameter.key in TYPED_PRICES else words


def _value_words(
    parameter: Parameter, text: str, market: Market, label: Callable[[str], str]
) -> str:
    if parameter.kind == "text":
        return f"“{label(text)[:80]}”" if text else "none"
    try:
        value = parameter.parse(text)
    except InputError:
        return f"“{text[:40]}”"
    return replace(parameter, unit=in_currency(parameter.unit, market)).describe(value)
