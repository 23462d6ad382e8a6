"""A study's talk: figures and tables in the user's order, each with the settings that it had.

The URL key ``talk`` holds a JSON list with an object for each slide, so links and study files
include the talk. ``assets/talk.js`` writes the list.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field

from hescore.errors import InputError

TALK_KEY = "talk"
MOST_SLIDES = 40


@dataclass(frozen=True)
class SavedSlide:
    """The name of a figure or table, and the URL keys that give it, including its edits.

    Without a ``title`` of the user's, a slide has its figure's title, which may hold a result.
    """

    figure: str
    title: str = ""
    keys: Mapping[str, str] = field(default_factory=dict)


def slides_of(keys: Mapping[str, str]) -> list[SavedSlide]:
    """Return the slides of a study's talk, which are none if the study has no talk.

    >>> slides_of({"talk": '[{"figure": "bid-map", "keys": {"gen": "8"}}]'})
    [SavedSlide(figure='bid-map', title='', keys={'gen': '8'})]
    """
    try:
        listed = json.loads(keys.get(TALK_KEY) or "[]")
    except (ValueError, RecursionError):
        listed = None
    if not isinstance(listed, list) or not all(map(_is_slide, listed)):
        raise InputError(
            f"“{TALK_KEY}” is not a list of slides, perhaps because the link was cut short. Open "
            "the saved study, or add a slide to start afresh."
        )
    if len(listed) > MOST_SLIDES:
        raise InputError(f"This talk has {len(listed)} slides. Keep at most {MOST_SLIDES}.")
    return [SavedSlide(s["figure"], s.get("title", ""), s.get("keys", {})) for s in listed]


def _is_slide(given: object) -> bool:
    if not (isinstance(given, dict) and isinstance(keys := given.get("keys", {}), dict)):
        return False
    texts = given.get("figure"), given.get("title", ""), *keys.values()
    return all(isinstance(text, str) for text in texts)
