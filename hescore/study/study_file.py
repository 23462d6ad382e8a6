"""Study files: small JSON documents that every later release must open.

``values`` holds every value of the scenario, not only the changed ones, so that it never depends
on a default. Version 2 adds ``pages``: every other key of the URL, such as cases and figure edits.
Version 3 adds ``set_aside``, the values that wait for another market, and ``set``, the keys that
the user set although their values are the market's defaults. Any other value at its market's
default counts as not set.
"""

import json
from collections.abc import Collection, Iterable, Mapping

import hescore
from hescore.errors import InputError
from hescore.simulation.settings import Operation
from hescore.study.scenario import Scenario
from hescore.study.set_aside import all_waiting_keys, set_aside, supplied_keys
from hescore.support.parameters import as_text

FORMAT = "hescore-scenario"
VERSION = 3
LARGEST_BYTES = 100_000
MOST_PAGE_KEYS = 200

_CURE = "Save one from the dashboard to see the form."


def study_json(keys: Mapping[str, object], name: str = "") -> str:
    """The text of the file that holds these URL keys."""
    scenario = Scenario.from_keys(keys)
    values, waiting = scenario.to_keys(), {each.key: each.text for each in set_aside(keys)}
    document = {
        "format": FORMAT,
        "version": VERSION,
        "written_by": f"hescore {hescore.__version__}",
        "name": name,
        "values": values,
        "set": sorted(changed_keys(scenario, keys).keys() - changed_keys(scenario).keys()),
        "set_aside": waiting,
        "pages": {key: as_text(keys[key]) for key in sorted(keys.keys() - {*values, *waiting})},
    }
    text = json.dumps(document, indent=2) + "\n"
    if len(text) > LARGEST_BYTES:  # never write what could not be opened
        raise InputError(
            f"This study is over {LARGEST_BYTES // 1000} kB, the limit of a study file. Remove "
            "some cases or figure edits."
        )
    return text


def parse_study(content: bytes) -> dict[str, str]:
    """The URL keys in a file. As in a link, these are only what the user set.

    >>> file = b'{"format": "hescore-scenario", "version": 1, "values": {"gen": 8, "load": 3}}'
    >>> parse_study(file)
    {'gen': '8'}
    """
    document = _document(content)
    values, pages = document.get("values"), document.get("pages", {})
    if not isinstance(values, dict):
        raise InputError(f'This study file has no "values". {_CURE}')
    known = {parameter.key for parameter in Scenario.parameters()}
    if unknown := values.keys() - known:
        raise InputError(
            f"This study file has settings that hescore does not know: {_listed(unknown)}. "
            "Correct or remove them, or upgrade hescore."
        )
    if not isinstance(pages, dict) or len(pages) > MOST_PAGE_KEYS:
        raise InputError(
            f'The "pages" of a study file must hold at most {MOST_PAGE_KEYS} named values. {_CURE}'
        )
    if misplaced := pages.keys() & known:
        raise InputError(f'Move {_listed(misplaced)} from "pages" to "values" in this study file.')
    typed, waiting = document.get("set", []), document.get("set_aside", {})
    if not (isinstance(typed, list) and all(isinstance(k, str) and k in known for k in typed)):
        raise InputError(f'The "set" of a study file must list some keys of its "values". {_CURE}')
    if not isinstance(waiting, dict) or waiting.keys() - all_waiting_keys().keys():
        raise InputError(
            f'The "set_aside" of a study file must hold keys such as "threshold.kept". {_CURE}'
        )
    pages = pages | waiting
    if nested := [key for key, value in pages.items() if isinstance(value, dict | list)]:
        raise InputError(f"In this study file, {_listed(nested)} must be text. {_CURE}")
    chosen = changed_keys(Scenario.from_keys(values), typed) | pages
    return {key: as_text(value) for key, value in chosen.items()}


def knows_what_was_set(content: bytes) -> bool:
    """Say whether a file tells the user's settings from its market's, as versions from 3 do."""
    return _document(content)["version"] not in (1, 2, "1", "2")


def changed_keys(scenario: Scenario, typed: Collection[str] = ()) -> dict[str, object]:
    """Return the values that a link must hold: the market, and what differs from its defaults.

    A ``typed`` value at its default is held too if another market has another default.
    """
    usual = Scenario.from_keys({"market": scenario.market.name}).to_keys()
    usual["market"] = Operation.market
    kept = [key for key in supplied_keys() if key in typed]
    return {k: value for k, value in scenario.to_keys().items() if value != usual[k] or k in kept}


def _document(content: bytes) -> dict[str, object]:
    if len(content) > LARGEST_BYTES:
        raise InputError(
            f"This is too large for a study file, which has at most {LARGEST_BYTES // 1000} kB. "
            + _CURE
        )
    try:
        document = json.loads(content, object_pairs_hook=_without_repeats)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"This is not a study file, which is JSON ({error}). {_CURE}") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f'This is not a study file: it lacks "format": "{FORMAT}". {_CURE}')
    known = range(1, VERSION + 1)
    if (version := document.get("version")) not in (*known, *map(str, known)):
        raise InputError(
            f"This study file has format version {str(version)[:20]}, and this hescore reads "
            f"versions 1 to {VERSION}. If the file is newer, upgrade hescore."
        )
    return document


def _listed(keys: Iterable[str]) -> str:
    return ", ".join(key[:40] for key in sorted(keys)[:10])


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    unique: dict[str, object] = {}
    for key, value in pairs:
        if key in unique:
            raise InputError(f"This study file sets “{key[:40]}” twice. Remove one.")
        unique[key] = value
    return unique
