"""Random walks through markets, datasets, pages, typos and Back.

A plain model notes what the user set. After every step the controls must show the model's values,
and at intervals the page's bid must be the one that ``hes bid`` gives for them.
"""

import os
import random
from copy import deepcopy

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import hescore
from hescore.io.library import Library
from hescore.io.signals.sample_file import pjm_monthly_csv
from hescore.markets import MARKETS
from hescore.model.prices import EnergyPrices
from hescore.study.scenario import Scenario
from hescore.support.parameters import as_text
from tests.driving import serving

STEPS, STEPS_BETWEEN_BIDS = 30, 10
TYPED = {
    "gen": ["2,5", "8", "3"],
    "battery": ["4", "10"],
    "gamma": ["0.8", "0.95"],
    "threshold": ["0.6", "0.75", "0.9"],
    "basepoint": ["0", "1", "middle"],
    "capability-price": ["12", "50"],
}
CHOSEN = {"soc": ["reset", "carry"], "score": ["paper", "pjm-legacy", "pjm-2025"]}
TYPOS = {"gen": "8x", "gamma": "95", "basepoint": "500", "battery": ""}
SIGNALS = {"north": "regulation", "south": "regulation", "meter": "frequency"}
PRICES = {"dollars": "USD", "euros": "EUR"}
PAGES = ["Bid", "Dispatch", "Compare", "Signal", "Data"]
# The sidebar and the lines above the page have answered, and the URL holds the whole study.
QUIET = """() => hes.url() === location.pathname + location.search &&
  hes.all("[data-section]").filter((s) => hes.isShown(s) && !s.closest(".page"))
    .every((s) => s.answered && !s.busy) &&
  document.querySelector(".page")?.dataset.path === location.pathname"""


@pytest.fixture(scope="module")
def stocked(browser, tmp_path_factory):
    """A dashboard whose library holds three signals and two price files, and the signals' files."""
    folder = tmp_path_factory.mktemp("walks")
    library, files = Library(folder / "datasets"), {n: folder / f"{n}.csv" for n in SIGNALS}
    for seed, name in enumerate(("north", "south")):
        files[name].write_text(pjm_monthly_csv(hescore.synthetic_signal(days=2, seed=seed)))
    times = pd.date_range("2025-05-20", periods=2 * 8640, freq="10s", name="time")
    hertz = (50 + 0.05 * np.sin(np.arange(len(times)) / 90)).round(3)
    pd.Series(hertz, times, name="f").to_csv(files["meter"])
    for name, path in files.items():
        library.add(hescore.read_signal(path), name)
    starts_s = 1_747_699_200 + 3600 * np.arange(48)
    for name, currency in PRICES.items():
        library.add(EnergyPrices(starts_s, [3600] * 48, [30.0] * 48, currency=currency), name)
    with serving(env=os.environ | {"HESCORE_DATA_DIR": str(folder)}) as server:
        yield server.url, files


class Walk:
    """A user at a tab. ``values`` holds what they set, by key and by whom the value belongs to."""

    def __init__(self, tab, seed):
        self.tab, self.page, self.random = tab, tab.page, random.Random(seed)
        self.market = MARKETS["paper"]
        self.values = {("dataset", "regulation"): "north", ("dataset", "frequency"): "meter"}
        self.visited, self.log = {}, []
        tab.open("/?dataset=north&dataset.frequency=meter").unfold("More")
        self.note()

    def place(self, key):
        owners = {"dataset": self.market.quantity, "energy-prices": self.market.currency}
        return key, (owners | {"capability-price": self.market.name}).get(key)

    def value(self, key):
        defaults = Scenario.from_keys({"market": self.market.name}).to_keys()
        return self.values.get(self.place(key), as_text(defaults[key]))

    def pick(self, keys):
        return self.random.choice([key for key in keys if key not in self.market.unused])

    def note(self):
        self.page.wait_for_function(QUIET)
        self.visited[self.page.url] = self.market, deepcopy(self.values)

    def enter(self, key, text):
        self.page.locator(f"#control-{key}").fill(text)
        self.page.locator(f"#control-{key}").press("Enter")

    def go_to(self, name):
        self.page.get_by_role("navigation").get_by_role("link", name=name).click()
        self.note()

    def change_market(self):
        self.market = self.random.choice([m for m in MARKETS.values() if m is not self.market])
        self.page.select_option("#control-market", self.market.name)
        return self.market.name

    def type_value(self):
        key = self.pick(TYPED)
        text = self.random.choice([text for text in TYPED[key] if text != self.value(key)])
        if key == "capability-price":
            self.go_to("Economics")
            self.page.locator(".fold > summary", has_text="Prices and costs").click()
        self.enter(key, text)
        self.values[self.place(key)] = text
        if key == "capability-price":
            self.note()
            self.go_to("Data")
        return key, text

    def choose_value(self):
        key = self.pick(CHOSEN)
        text = self.random.choice([text for text in CHOSEN[key] if text != self.value(key)])
        self.page.select_option(f"#control-{key}", text)
        self.values[self.place(key)] = text
        return key, text

    def choose_dataset(self):
        name = self.random.choice([*SIGNALS, *PRICES])
        key, label = ("dataset", "Signal") if name in SIGNALS else ("energy-prices", "Energy")
        chooser = self.page.locator(".sidebar .chooser", has_text=label).first.locator("select")
        chooser.select_option(chooser.locator("option", has_text=name).get_attribute("value"))
        need = (SIGNALS | PRICES)[name]
        if self.place(key) != (key, need):
            self.market = MARKETS["paper" if self.market.name == "fcr" else "fcr"]
        self.values[key, need] = name
        return name

    def mistype(self):
        key = self.pick(TYPOS)
        self.enter(key, TYPOS[key])
        expect(self.page.locator(f"#control-{key}")).to_have_attribute("aria-invalid", "true")
        self.page.wait_for_function(QUIET)
        self.visited[self.page.url] = None
        self.page.locator("#messages").get_by_role("button", name="back to").click()
        expect(self.page.locator("#messages")).to_be_empty()
        return key

    def open_page(self):
        self.go_to(name := self.random.choice(PAGES))
        return name

    def go_back(self):
        """Go back one step, and on past any typo."""
        while self.page.evaluate("navigation.canGoBack"):
            self.page.go_back()
            self.page.wait_for_function(QUIET)
            if earlier := self.visited[self.page.url]:
                self.market, self.values = earlier[0], deepcopy(earlier[1])
                break

    def step(self):
        steps = [self.change_market, self.type_value] * 2 + [self.choose_value, self.mistype]
        step = self.random.choice([*steps, self.choose_dataset, self.open_page, self.go_back])
        self.log.append((step.__name__, step()))
        self.note()

    def check_controls(self):
        expect(self.page.locator("#control-market")).to_have_value(self.market.name)
        for key in (*TYPED, *CHOSEN):
            if key == "capability-price":  # its control is on another page
                held = self.page.evaluate("hes.state.get('capability-price')")
                assert held == self.values.get(self.place(key))
            elif key not in self.market.unused:
                expect(self.page.locator(f"#control-{key}")).to_have_value(self.value(key))
        source = self.page.locator("#slot-source")
        expect(source.locator("option:checked")).to_contain_text(self.value("dataset"))
        for name in PRICES:
            is_used = self.value("energy-prices") == name
            assert (f"Energy prices: {name}" in source.inner_text()) == is_used
        aside = self.page.locator("#study-notes").inner_text()
        for (key, owner), text in self.values.items():
            if key in ("dataset", "energy-prices"):
                assert (f"“{text}" in aside) == ((key, owner) != self.place(key))

    def options(self):
        keys = [key for key in (*TYPED, *CHOSEN) if key not in self.market.unused]
        keys.remove("capability-price")  # the bid does not depend on it
        typed = {key: self.value(key) for key in keys if self.place(key) in self.values}
        return [f"--{key}={text}" for key, text in (typed | {"market": self.market.name}).items()]


@pytest.mark.parametrize("seed", range(int(os.environ.get("HESCORE_WALKS", 3))))
def test_a_walk_loses_nothing_and_gives_the_commands_bid(new_tab, stocked, hes, seed):
    url, files = stocked
    walk = Walk(new_tab(url), seed)
    try:
        for number in range(1, STEPS + 1):
            walk.step()
            walk.check_controls()
            if number % STEPS_BETWEEN_BIDS == 0:
                walk.go_to("Bid")
                bid = hes.json("bid", files[walk.value("dataset")], *walk.options())
                assert walk.tab.settle().text("bid-answer").startswith(bid["headline"])
    finally:
        print(*walk.log, sep="\n")  # pytest shows this if the walk fails
