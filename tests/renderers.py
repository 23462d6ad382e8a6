"""Short synthetic inputs for every market, and what each renderer makes of a report."""

from contextlib import closing, contextmanager
from dataclasses import replace
from unittest.mock import Mock

import pytest

import hescore
from dashboard.pages import PAGES
from dashboard.sections.base import Context
from dashboard.workspace import Workspace
from hescore.markets import MARKETS

SECTIONS = {section.name: section for page in PAGES for section in page.sections}


RULES = """
import hescore


@hescore.dispatch_rule("low-pass", memory=1)
def low_pass(now, memory):
    memory[0] += (now.target_mw - memory[0]) * now.step_s / 300
    slow = min(max(memory[0], -now.load_high_mw), now.gen_high_mw)
    return max(slow, 0.0), max(-slow, 0.0), now.target_mw - slow
"""


def short_signal(market, days=2, step_s=60):
    """A few synthetic days at a coarse step, of the kind that the market follows."""
    frequency = MARKETS[market].quantity == "frequency"
    signal = (hescore.synthetic_frequency if frequency else hescore.synthetic_signal)(days=days)
    values = signal.values[:: round(step_s / signal.step_s)].copy()
    return replace(signal, values=values, step_s=float(step_s))


@contextmanager
def page_builder():
    """Gives a function that builds a section's blocks for a signal and some URL keys."""
    with closing(Workspace()) as workspace:

        def build(section, signal, keys):
            keys = {"dataset": workspace.datasets.lend(signal), **keys}
            return SECTIONS[section].build(Context(workspace, keys, Mock(), interactive=False))

        yield build


@contextmanager
def coarse_page_builder():
    """Like `page_builder`, but the Asymmetry page tries only a few ratings."""
    with pytest.MonkeyPatch.context() as patch, page_builder() as build:
        patch.setattr("hescore.study.rating_curves._STEPS", 3)
        patch.setattr("hescore.study.rating_curves._FAR_STEPS", 1)
        patch.setattr("hescore.study.rating_curves._FINER", 2)
        patch.setattr("hescore.study.asymmetry._MAP_CELLS", 3)
        yield build
