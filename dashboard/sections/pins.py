"""Pinned scenarios. Each is a query string inside the URL, so that a link carries them."""

from dataclasses import dataclass, replace
from urllib.parse import parse_qsl

from dashboard.figures.comparison import Pin
from dashboard.figures.spec import Answer, Choice, Note
from dashboard.figures.style import PIN_COLORS
from dashboard.sections.base import Context
from hescore.errors import InputError
from hescore.scenarios.scenario import Scenario
from hescore.support.parameters import Declared, text

_HELP = "A scenario to compare, as a query string such as name=Big&gen=8."
_LONGEST_NAME = 40


@dataclass(frozen=True)
class Pins(Declared):
    """Up to four scenarios to compare with the current one."""

    pin1: str = text(key="pin1", label="Pin 1", help=_HELP)
    pin2: str = text(key="pin2", label="Pin 2", help=_HELP)
    pin3: str = text(key="pin3", label="Pin 3", help=_HELP)
    pin4: str = text(key="pin4", label="Pin 4", help=_HELP)


def pinned(context: Context) -> tuple[list[Pin], Answer]:
    """The pins that can be computed, and the buttons that load and remove them."""
    pins: list[Pin] = []
    buttons, notes = [], []
    known = [parameter.key for parameter in Scenario.parameters()]
    for (key, query), color in zip(
        context.options(Pins).to_keys().items(), PIN_COLORS, strict=True
    ):
        if not query:
            continue
        values = dict(parse_qsl(str(query), keep_blank_values=True))
        name = values.get("name", "").strip()[:_LONGEST_NAME] or f"Pin {key[-1]}"
        if any(pin.name == name for pin in pins):
            name += f" ({key[-1]})"
        other = replace(context, keys=values)
        try:
            pins.append(Pin(name, color, other.scenario, other.bid, other.signal))
        except InputError as error:
            notes.append(Note(f"“{name}” is left out. {error}", "warning", "Unpin", {key: None}))
        else:
            buttons.append(Choice(f"Load “{name}”", {k: values.get(k) for k in known}))
            buttons.append(Choice(f"Unpin “{name}”", {key: None}))
    return pins, Answer("", buttons=buttons, notes=notes)
