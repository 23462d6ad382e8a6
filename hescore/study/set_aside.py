"""Settings that wait in a study while its market cannot use them.

A study holds only what the user set, by key. A plain key such as ``dataset`` applies in the study's
market. A value that belongs to other markets waits under a key with a suffix, such as
``dataset.frequency`` or ``capability-price.pjm``, and returns with a market that uses it. Changing
the market therefore deletes nothing.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple, TypeVar

from hescore.dispatch.options import DownChoice
from hescore.markets import MARKETS
from hescore.markets.market import Market
from hescore.simulation.settings import Operation
from hescore.study.scenario import Scenario
from hescore.support.parameters import Parameter, as_text

_Value = TypeVar("_Value")

_SETTINGS = {p.key: p for p in (*Scenario.parameters(), *DownChoice.parameters())}
PRICE_FILES = "prices", "energy-prices"
TYPED_PRICES = tuple(
    key for key, p in _SETTINGS.items() if p.group == "Regulation prices" and "$" in p.unit
)
ANY_CURRENCY = "any"


class SetAside(NamedTuple):
    """A value that waits under ``key``, and the first market that would use it."""

    key: str
    parameter: Parameter
    text: str
    market: Market


def market_of(keys: Mapping[str, object]) -> Market:
    """Return the market that some keys name, whatever else is wrong with them."""
    return Operation.from_keys({"market": keys.get("market", Operation.market)}).venue


def supplied_keys() -> list[str]:
    """Return the settings whose default depends on the market, but which the user sets for all."""
    supplied = {key for market in MARKETS.values() for key in market.defaults}
    return [key for key in _SETTINGS if key in supplied and key not in TYPED_PRICES]


def waiting_keys(market: Market) -> dict[str, str]:
    """Return, for each setting of this market that another may not use, the key that it waits at.

    >>> from hescore.markets import FCR
    >>> waiting_keys(FCR)["dataset"], waiting_keys(FCR)["prices"], "threshold" in waiting_keys(FCR)
    ('dataset.frequency', 'prices.eur', False)
    """
    suffixes = {key: "kept" for key in _SETTINGS if not _all_use(key)}
    suffixes |= dict.fromkeys(TYPED_PRICES, market.name)
    suffixes |= dict.fromkeys(PRICE_FILES, market.currency.lower())
    suffixes["dataset"] = market.quantity
    return {key: f"{key}.{suffix}" for key, suffix in suffixes.items() if _uses(market, key)}


def all_waiting_keys() -> dict[str, tuple[str, Market]]:
    """Return each key that a value can wait at, with its setting and the first market to use it."""
    found: dict[str, tuple[str, Market]] = {}
    for market in MARKETS.values():
        for key, waiting in waiting_keys(market).items():
            found.setdefault(waiting, (key, market))
    return found


def in_market(keys: Mapping[str, _Value], market: Market) -> dict[str, _Value | str]:
    """Return a study in another market. The page does the same, with the same `waiting_keys`.

    >>> from hescore.markets import FCR, PAPER
    >>> there = in_market({"dataset": "July", "threshold": "0.8", "basepoint": "2"}, FCR)
    >>> there
    {'dataset.regulation': 'July', 'threshold.kept': '0.8', 'basepoint': '2', 'market': 'fcr'}
    >>> in_market(there, PAPER)
    {'dataset': 'July', 'threshold': '0.8', 'basepoint': '2', 'market': 'paper'}
    """
    leaving = waiting_keys(market_of(keys))
    returning = {waiting: key for key, waiting in waiting_keys(market).items()}
    waiting = {leaving.get(key, key): value for key, value in keys.items()}
    return {**{returning.get(k, k): value for k, value in waiting.items()}, "market": market.name}


def arranged(
    keys: Mapping[str, str], needs: Callable[[str], str | None] = lambda name: None
) -> dict[str, str]:
    """Return a study in which exactly the values that apply in its market have plain keys.

    A link may hold a value that cannot apply, such as prices in euros under a market that pays in
    dollars. ``needs`` returns the quantity or the currency of the dataset with a name, or None if
    there is no such dataset. If two values claim one key, the one with a plain key wins.

    >>> arranged({"market": "fcr", "score": "pjm-2025", "prices.usd": "May"}, lambda name: "EUR")
    {'market': 'fcr', 'prices': 'May', 'score.kept': 'pjm-2025'}
    """
    known, own = all_waiting_keys(), waiting_keys(market_of(keys))
    first_place = {key: waiting for waiting, (key, _) in reversed(known.items())}
    placed = {k: text for k, text in keys.items() if k not in known and k not in first_place}
    for held in (*known, *first_place):
        if held not in keys:
            continue
        key = known[held][0] if held in known else held
        place = held if held in known else own.get(key, first_place[key])
        need = needs(keys[held]) if keys[held] and key in ("dataset", *PRICE_FILES) else None
        if need == ANY_CURRENCY and key not in keys and key not in placed:
            place = own[key]
        elif need and f"{key}.{need.lower()}" in known:
            place = f"{key}.{need.lower()}"
        placed[key if place == own.get(key) else place] = keys[held]
    return placed


def set_aside(keys: Mapping[str, object]) -> list[SetAside]:
    """Return the values that the user set, but that the study's market cannot use."""
    return [
        SetAside(waiting, _SETTINGS[key], as_text(keys[waiting]), market)
        for waiting, (key, market) in all_waiting_keys().items()
        if waiting in keys
    ]


def _uses(market: Market, key: str) -> bool:
    only_in = _SETTINGS[key].only_with.get("market", market.name)
    return key not in market.unused and only_in == market.name


def _all_use(key: str) -> bool:
    return all(_uses(market, key) for market in MARKETS.values())
