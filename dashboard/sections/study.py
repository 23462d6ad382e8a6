"""The lines above every page: settings that override the market's defaults, or are set aside."""

from dashboard.sections.base import Context, Section, undoable
from hescore.dispatch.options import DownChoice
from hescore.figures.blocks import Answer, Choice
from hescore.reports import settings_notes
from hescore.reports.report import Blocks, Report
from hescore.study.scenario import Scenario
from hescore.study.set_aside import PRICE_FILES, SetAside
from hescore.support.name_matching import joined


def _notes_report(context: Context) -> Report:
    """Name the settings that override the market's defaults, and those that are set aside."""
    blocks: Blocks = {}
    if own := settings_notes.own_settings(context.keys):
        done = f"Back at the market's default: {joined([p.label for p in own])}."
        defaults = undoable("Use its defaults", [p.key for p in own], done)
        words = settings_notes.own_settings_sentence(own, context.market)
        blocks["own-settings"] = Answer("", detail=words, buttons=[defaults])
    if waiting := settings_notes.worth_naming(context.keys):
        blocks["set-aside"] = _set_aside_answer(context, waiting)
    return Report(blocks)


def _set_aside_answer(context: Context, waiting: list[SetAside]) -> Answer:
    words = settings_notes.set_aside_sentence(waiting, context.resources.label_of)
    files = [each for each in waiting if each.parameter.key in PRICE_FILES]
    if any(not context.keys.get(each.parameter.key) for each in files):
        words += " The typed prices are used instead."
    market = (files or waiting)[0].market
    buttons = [
        Choice(f"Switch to “{market}”", {"market": market.name}),
        undoable("Forget", [each.key for each in waiting], "What was set aside is forgotten."),
    ]
    return Answer("", detail=words, buttons=buttons)


def _check_report(context: Context) -> Report:
    """Refuse a wrong setting, so that the sidebar marks it even on a page that does not use it."""
    Scenario.from_keys(context.keys)
    return Report({})


NOTES = Section("study", _notes_report, (DownChoice,), exported=False, drag="wait")
CHECK = Section("check", _check_report, exported=False, drag="wait")
