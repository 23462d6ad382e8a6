"""Time the dashboard in Chromium: its start, and the delay from a slider's move to the chart.

The dashboard runs on the synthetic year.
"""

import os
import statistics
import tempfile
import time

from playwright.sync_api import sync_playwright

from benchmarks.harness import baseline_s, report
from tests.driving import Tab, launch, serving

# Measures the time from a key press to the frame after the score chart has been drawn again.
STOPWATCH = """() => {
  const plot = document.querySelector("#slot-score-against-bid .plot");
  window.lap = new Promise((resolve) => {
    const stop = (start) => () =>
      requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - start)));
    const begin = ({ timeStamp }) => plot.once("plotly_react", stop(timeStamp));
    addEventListener("keydown", begin, { once: true, capture: true });
  });
}"""
LAP_MS = "Promise.race([lap, new Promise((_, fail) => setTimeout(fail, 3e4))])"
SHOWN = """() => !document.querySelector(".section.waiting")"""


def latency_s(tab, slider, key, moves=15):
    laps = []
    tab.page.get_by_role("slider", name=slider).focus()
    for _ in range(moves):
        tab.page.wait_for_function(SHOWN)  # wait until the previous move has been drawn
        tab.page.evaluate(STOPWATCH)
        tab.page.keyboard.press(key)
        laps.append(tab.page.evaluate(LAP_MS) / 1000)
    return statistics.median(laps)


def first_chart_s(page, environment):
    start = time.perf_counter()
    with serving(env=environment) as server:
        page.goto(server.url)
        page.locator("#slot-score-against-bid .scatterlayer").wait_for(timeout=300_000)
        elapsed = time.perf_counter() - start
        Tab(page, server.url).settle()
    return elapsed


def main():
    numpy_s = baseline_s()
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        page = launch(playwright).new_page(viewport={"width": 1366, "height": 768})
        environment = os.environ | {"NUMBA_CACHE_DIR": folder, "HESCORE_CACHE_DIR": folder}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)
        report("First chart, at the very first start", f"{first_chart_s(page, environment):.1f} s")
        report("First chart, at a later start", f"{first_chart_s(page, environment):.1f} s")
        with serving(env=environment) as server:
            tab = Tab(page, server.url).open()
            new = latency_s(tab, "Generator", "ArrowRight")
            share = f"1/{numpy_s / new:.0f} of the baseline"
            report("A new plant, slider to chart", f"{new:.3f} s, {share}")
            for what, slider, key in [
                ("A cached plant", "Generator", "ArrowLeft"),
                ("γ", "Confidence", "ArrowLeft"),
                ("The threshold", "Threshold", "ArrowLeft"),
            ]:
                lap = latency_s(tab, slider, key)
                report(what, f"{lap:.3f} s, {lap / new:.2f}× a new plant")
            tab.open("/?controller=balancing&soc=carry")
            lap = latency_s(tab, "Load", "ArrowRight")
            report(
                "Balancing, to the approximate chart", f"{lap:.3f} s, {lap / new:.2f}× a new plant"
            )


if __name__ == "__main__":
    main()
