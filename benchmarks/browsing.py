"""In Chromium on the synthetic year: from a slider's move to the repainted chart, and the start."""

import os
import statistics
import tempfile
import time

from playwright.sync_api import sync_playwright

from benchmarks.harness import baseline_s, report
from tests.driving import Tab, launch, serving

# From the key press to the frame after the score chart has been drawn again.
STOPWATCH = """() => {
  const plot = document.querySelector("#slot-score-against-bid .plot");
  window.lap = new Promise((resolve) => {
    const stop = (start) => () =>
      requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - start)));
    const begin = ({ timeStamp }) => plot.once("plotly_react", stop(timeStamp));
    addEventListener("keydown", begin, { once: true, capture: true });
  });
}"""
SHOWN = """() => !document.querySelector(".section.waiting")"""


def latency_s(tab, slider, key, moves=15):
    laps = []
    tab.page.get_by_role("slider", name=slider).focus()
    for _ in range(moves):
        tab.page.wait_for_function(SHOWN)  # so that a late drawing of the last move is not timed
        tab.page.evaluate(STOPWATCH)
        tab.page.keyboard.press(key)
        laps.append(
            tab.page.evaluate(
                "Promise.race([lap, new Promise((_, fail) => setTimeout(fail, 3e4))])"
            )
            / 1000
        )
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
    limit_s = baseline_s() / 150
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        page = launch(playwright).new_page(viewport={"width": 1366, "height": 768})
        environment = os.environ | {"NUMBA_CACHE_DIR": folder, "HESCORE_CACHE_DIR": folder}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)
        report("First chart, at the very first start", f"{first_chart_s(page, environment):.1f} s")
        report("First chart, at a later start", f"{first_chart_s(page, environment):.1f} s")
        with serving(env=environment) as server:
            tab = Tab(page, server.url).open()
            new = latency_s(tab, "Generator", "ArrowRight")
            share = f"1/{150 * limit_s / new:.0f} of the baseline"
            report(
                "A new plant, slider to chart", f"{new:.3f} s, {share}", "< 1/150", new < limit_s
            )
            for what, slider, key in [
                ("A cached plant", "Generator", "ArrowLeft"),
                ("γ", "Confidence", "ArrowLeft"),
                ("The threshold", "Threshold", "ArrowLeft"),
            ]:
                lap = latency_s(tab, slider, key)
                report(what, f"{lap:.3f} s", "< a new plant", lap < new)
            tab.open("/?controller=balancing&soc=carry")
            report(
                "Balancing, to the approximate chart",
                f"{latency_s(tab, 'Load', 'ArrowRight'):.3f} s",
            )


if __name__ == "__main__":
    main()
