"""From a command's options and its study file to the keys that a report is asked with."""

import argparse
from collections.abc import Mapping, Sequence

from hescore.cli.output import warn
from hescore.errors import InputError
from hescore.markets.market import Market
from hescore.study.scenario import Scenario
from hescore.study.study_file import LARGEST_BYTES, laid_over, market_of, parse_study
from hescore.support.parameters import Declared, Value, as_text


def saved_keys(options: argparse.Namespace) -> dict[str, str]:
    """Return the keys of the study file that ``--scenario`` names, or none without one."""
    if "saved" not in options:  # the file is read only once, because it may be a pipe
        options.saved = {}
        if path := getattr(options, "scenario", None):
            with path.open("rb") as file:
                options.saved = parse_study(file.read(LARGEST_BYTES + 1))
    return dict(options.saved)


def keys_of(
    options: argparse.Namespace,
    own: Sequence[type[Declared]] = (),
    defaults: Mapping[str, Value] = {},
) -> dict[str, str]:
    """Lay the typed options over the study file, and both over the command's ``defaults``.

    ``own`` declares the options that the command has beside the scenario's.
    """
    own_parameters = [parameter for each in own for parameter in each.parameters()]
    known = {parameter.key for parameter in (*Scenario.parameters(), *own_parameters)}
    typed = {key: value for key, value in vars(options).items() if key in known}
    saved = saved_keys(options)
    if options.files:
        if "dataset" in typed:
            raise InputError("Both a FILE and --dataset name the signal. Give one of them.")
        saved.pop("dataset", None)
    market = market_of({**saved, **typed}).name
    for parameter in own_parameters:  # the page hides a value that is left from another market
        if parameter.only_with.get("market", market) != market:
            saved.pop(parameter.key, None)
    return {key: as_text(value) for key, value in {**defaults, **laid_over(saved, typed)}.items()}


def warn_of_unused(options: argparse.Namespace, market: Market, *, money: bool) -> None:
    """Say which of the typed options can have no effect on the answer."""
    for key in sorted(market.unused.intersection(vars(options))):
        warn(f"--{key} is not meant for the market “{market.name}”.")
    if "prices" in options and not (money or market.split):
        warn("--prices only weighs a bid up against a bid down, so it is not used here.")
