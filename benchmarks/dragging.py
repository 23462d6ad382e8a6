"""Count the repaints of the Bid page's chart during a real mouse drag, beside Plotly's own limit.

The dashboard runs on the synthetic year. Plotly's limit is measured in the same page, by redrawing
the exact figures of several plants as fast as the browser paints them, with no server involved.
"""

import os
import tempfile
import time

import numpy as np
from playwright.sync_api import Page, sync_playwright

from benchmarks.harness import report
from tests.driving import Tab, launch, serving

SLOT = "#slot-score-against-bid"
DRAG_S, MOVES_PER_S = 5, 60
SLIDERS = ("Generator", "Battery power") * 3
PRESSED_MOVE = {"type": "mouseMoved", "button": "left", "buttons": 1}

# Counts the frames in which the chart shows another curve than in the frame before.
COUNT_REPAINTS = """(plot) => {
  window.repaints = [];
  let shown;
  const look = () => {
    const lines = [...plot.querySelectorAll("path.js-line")];
    const curves = lines.map((line) => line.getAttribute("d")).join();
    if (shown && curves !== shown) repaints.push(performance.now());
    shown = curves;
    window.looking = requestAnimationFrame(look);
  };
  look();
}"""
STOP_COUNTING = "() => (cancelAnimationFrame(looking), repaints.length)"
KEEP_FIGURE = """(plot) => {
  (window.figures ??= []).push(JSON.stringify({ data: plot.data, layout: plot.layout }));
}"""
REDRAW = """async (plot, seconds) => {
  const end = performance.now() + 1000 * seconds;
  for (let turn = 0; performance.now() < end; turn++) {
    const { data, layout } = JSON.parse(figures[turn % figures.length]);
    await Plotly.react(plot, data, layout, plot._context);
    await new Promise(requestAnimationFrame);
  }
}"""


def plotly_alone_per_s(tab: Tab) -> float:
    """Return how often a second Plotly redraws the chart when its figures are ready."""
    plot = tab.page.locator(f"{SLOT} .plot")
    plot.evaluate(COUNT_REPAINTS)
    plot.evaluate(REDRAW, DRAG_S)
    return float(tab.page.evaluate(STOP_COUNTING)) / DRAG_S


def drag(page: Page, slider: str) -> tuple[float, float]:
    """Drag a slider along its track. Return the repaints a second, and the wait for the exact bid.

    The pointer's place follows the clock, so a slow page does not slow the drag. The moves go
    straight to the browser, because Playwright's own wait for several idle moments of the page.
    """
    track = page.get_by_role("slider", name=slider).bounding_box()
    assert track is not None
    left, y = track["x"] + 0.02 * track["width"], track["y"] + track["height"] / 2
    mouse = page.context.new_cdp_session(page)
    page.mouse.move(left, y)
    page.mouse.down()
    page.locator(f"{SLOT} .plot").evaluate(COUNT_REPAINTS)
    start = time.perf_counter()
    while (elapsed := time.perf_counter() - start) < DRAG_S:
        x = left + 0.96 * track["width"] * elapsed / DRAG_S
        mouse.send("Input.dispatchMouseEvent", PRESSED_MOVE | {"x": x, "y": y})
        time.sleep(-(time.perf_counter() - start) % (1 / MOVES_PER_S))
    repaints = page.evaluate(STOP_COUNTING)
    page.mouse.move(x, y)
    page.mouse.up()
    released = time.perf_counter()
    page.locator("[data-section=bid]:not(.waiting) .answer", has_text="Bid ").wait_for()
    return repaints / elapsed, time.perf_counter() - released


def measure(tab: Tab, market: str) -> None:
    """Take turns between Plotly alone and a drag, since a shared machine's speed drifts."""
    plot = tab.open(f"/?market={market}").page.locator(f"{SLOT} .plot")
    for gen_mw in ("4", "9", "14", "19"):
        tab.enter("gen", gen_mw)
        plot.evaluate(KEEP_FIGURE)
    rounds = []
    for turn, slider in enumerate(SLIDERS):
        limit = plotly_alone_per_s(tab)
        tab.enter("gen", "3").enter("battery", "5").enter("load", f"3.{turn}")  # nothing is cached
        rate, wait_s = drag(tab.page, slider)
        rounds.append((limit, rate, rate / limit, wait_s))
        tab.settle()
    limit, rate, share, wait_s = np.median(rounds, axis=0)
    shares = sorted(each[2] for each in rounds)
    report(f"{market}: Plotly alone", f"{limit:.0f} repaints a second")
    report(f"{market}: a drag", f"{rate:.0f} repaints a second")
    report(f"{market}: the ratio", f"{share:.2f}, from {shares[0]:.2f} to {shares[-1]:.2f}")
    report(f"{market}: from the release to the exact bid", f"{wait_s:.1f} s")


def main() -> None:
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        page = launch(playwright).new_page(viewport={"width": 1366, "height": 768})
        with serving(env=os.environ | {"HESCORE_CACHE_DIR": folder}) as server:
            for market in ("paper", "pjm"):
                measure(Tab(page, server.url), market)


if __name__ == "__main__":
    main()
