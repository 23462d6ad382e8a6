"""A dashboard of one page that uses each part of the frame, and counts what it computes."""

import itertools
import time

import waitress

from dashboard.app import create_app
from dashboard.controls import controls, fold, live, slot, tab, tabs
from dashboard.pages.base import Page
from dashboard.sections.base import Section
from dashboard.server import listen
from dashboard.workspace import Workspace
from hescore.figures.blocks import Answer
from hescore.reports.report import NotApplicable, Report
from hescore.simulation.settings import Lookback


def counting(name, **more):
    runs = itertools.count(1)

    def compute(context):
        run, gen_mw = next(runs), context.scenario.plant.gen_mw
        if not gen_mw:
            raise NotApplicable("This needs a generator.", "Add one", {"gen": 1})
        while gen_mw == 99:  # until it is cancelled
            context.announce("Counting", 0.5)
            time.sleep(0.02)
        return Report({name: Answer(f"Run {run} for {gen_mw:g} MW.")})

    return Section(name, compute, (Lookback,), **more)


FIRST, SECOND, SLOW = counting("first"), counting("second"), counting("slow", on_request="Work")


def layout():
    return [
        tabs(
            tab(
                "First", live(FIRST, slot("first")), fold("Past", *controls(Lookback.parameters()))
            ),
            tab("Second one", live(SECOND, slot("second"))),
            tab("Slow", live(SLOW, slot("slow"))),
        )
    ]


if __name__ == "__main__":
    listener = listen("127.0.0.1", 0)
    app = create_app(Workspace(), pages=[Page("Frame", "/", layout, (FIRST, SECOND, SLOW))])
    print(f"http://127.0.0.1:{listener.getsockname()[1]}", flush=True)
    waitress.serve(app.server, sockets=[listener], threads=8, _quiet=True)
