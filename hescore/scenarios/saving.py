"""Scenario files: small JSON documents that every later release must open.

A file holds every value, not only the changed ones, so that it never depends on a default.
"""

import json

import hescore
from hescore.errors import InputError
from hescore.scenarios.scenario import Scenario

FORMAT = "hescore-scenario"
VERSION = 1
LARGEST_BYTES = 100_000


def scenario_json(scenario: Scenario, name: str = "") -> str:
    """The text of a scenario file."""
    document = {
        "format": FORMAT,
        "version": VERSION,
        "written_by": f"hescore {hescore.__version__}",
        "name": name,
        "values": scenario.to_keys(),
    }
    return json.dumps(document, indent=2) + "\n"


def parse_scenario(content: bytes) -> Scenario:
    """The scenario in a file. A value that is left out takes its default.

    >>> file = b'{"format": "hescore-scenario", "version": 1, "values": {"gen": 8}}'
    >>> parse_scenario(file).plant.gen_mw
    8.0
    """
    cure = "Save one from the dashboard to see the form."
    if len(content) > LARGEST_BYTES:
        raise InputError(f"This is too large to be a scenario file. {cure}")
    try:
        document = json.loads(content, object_pairs_hook=_without_repeats)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"This is not a scenario file, which is JSON ({error}). {cure}") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f'This is not a scenario file: it lacks "format": "{FORMAT}". {cure}')
    if document.get("version") != VERSION:
        raise InputError(
            f"This scenario file has format version {document.get('version')}, and this hescore "
            f"reads version {VERSION}. If the file is newer, upgrade hescore."
        )
    values = document.get("values")
    if not isinstance(values, dict):
        raise InputError(f'This scenario file has no "values". {cure}')
    unknown = sorted(values.keys() - {parameter.key for parameter in Scenario.parameters()})
    if unknown:
        raise InputError(
            f"This scenario file has settings that hescore does not know: {', '.join(unknown)}. "
            "Correct or remove them, or upgrade hescore."
        )
    return Scenario.from_keys(values)


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    unique: dict[str, object] = {}
    for key, value in pairs:
        if key in unique:
            raise InputError(f"This scenario file sets “{key}” twice. Remove one.")
        unique[key] = value
    return unique
