"""From a command's options and its study file to the keys that a report is asked with."""

import argparse
from collections.abc import Collection, Mapping, Sequence

from hescore.cli.output import warn
from hescore.errors import InputError
from hescore.markets.market import Market
from hescore.reports import settings_notes
from hescore.simulation.settings import with_fitting_forecast
from hescore.study.cases import laid_over
from hescore.study.scenario import Scenario
from hescore.study.set_aside import PRICE_FILES, arranged, in_market, market_of
from hescore.study.study_file import LARGEST_BYTES, knows_what_was_set, parse_study
from hescore.support.parameters import Declared, Value, as_text


def saved_keys(options: argparse.Namespace) -> dict[str, str]:
    """Return the keys of the study file that ``--scenario`` names, or none without one."""
    if "saved" not in options:  # the file is read only once, because it may be a pipe
        options.saved = {}
        if path := getattr(options, "scenario", None):
            with path.open("rb") as file:
                content = file.read(LARGEST_BYTES + 1)
            options.saved, options.keeps = parse_study(content), knows_what_was_set(content)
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
    saved, market = arranged(saved), market_of({**saved, **typed})
    if saved and market is not market_of(saved):
        saved = _in_another_market(saved, market, typed, keeps=options.keeps)
    typed = with_fitting_forecast(saved, typed)
    return {key: as_text(value) for key, value in {**defaults, **saved, **typed}.items()}


def _in_another_market(
    saved: Mapping[str, str], market: Market, typed: Collection[str], *, keeps: bool
) -> dict[str, str]:
    """Move a study file to the market that an option names, and say what that means for it.

    A file that ``keeps`` its settings moves as the page's study does. An older file takes the
    market's defaults, as a case does, because scripts rely on that answer.

    Unlike a page, a command does not go without a dataset that cannot apply. It refuses the
    dataset, unless the study holds another for this market.
    """
    datasets = {key: saved[key] for key in ("dataset", *PRICE_FILES) if key in saved}
    moved = in_market(saved, market) if keeps else laid_over(saved, {"market": market.name})
    keys = {key: as_text(value) for key, value in {**datasets, **moved}.items() if key not in typed}
    keys["market"] = market.name
    if own := settings_notes.own_settings(keys):
        warn(settings_notes.own_settings_sentence(own, market))
    newly = (each for each in settings_notes.worth_naming(keys) if each.key not in saved)
    if waiting := [each for each in newly if keys.get(each.parameter.key) != each.text]:
        warn(settings_notes.set_aside_sentence(waiting))
    return keys


def warn_of_unused(options: argparse.Namespace, market: Market, *, money: bool) -> None:
    """Say which of the typed options can have no effect on the answer."""
    for key in sorted(market.unused.intersection(vars(options))):
        warn(f"--{key} is not meant for the market “{market.name}”.")
    if "prices" in options and not (money or market.split):
        warn("--prices only weighs a bid up against a bid down, so it is not used here.")
