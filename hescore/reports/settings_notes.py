"""What to know of a study's settings in its market: which are its own, and which are set aside."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from hescore.errors import InputError
from hescore.markets.market import Market
from hescore.simulation.settings import SYNTHETIC
from hescore.study.scenario import Scenario
from hescore.study.set_aside import TYPED_PRICES, SetAside, market_of, set_aside, supplied_keys
from hescore.study.variations import in_currency
from hescore.support.parameters import Parameter, Value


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


def worth_naming(keys: Mapping[str, object]) -> list[SetAside]:
    """Return the values that are set aside, except for choices that amount to the default."""
    return [each for each in set_aside(keys) if each.text not in ("", SYNTHETIC)]


def set_aside_sentence(waiting: Sequence[SetAside], label: Callable[[str], str] = str) -> str:
    """Name the values that are set aside. ``label`` turns a dataset's reference into its name."""
    listed = "; ".join(f"{each.parameter.label}: {_in_words(each, label)}" for each in waiting)
    return f"Set aside for another market. {listed}."


def _in_words(waiting: SetAside, label: Callable[[str], str]) -> str:
    _, parameter, text, market = waiting
    if parameter.kind == "text":
        return f"“{label(text)[:80]}”"
    try:
        value = parameter.parse(text)
    except InputError:
        return f"“{text[:40]}”"
    words = replace(parameter, unit=in_currency(parameter.unit, market)).describe(value)
    return f"{words} in “{market}”" if parameter.key in TYPED_PRICES else words
