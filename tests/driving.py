"""Starting the dashboard, and driving it in Chromium as a user does."""

import json
import os
import re
import shutil
import subprocess
import sys
import urllib.request
from contextlib import contextmanager
from urllib.parse import urlencode

_FLAGS = "--disable-background-networking --disable-component-update --disable-sync --disable-quic"
# A shell's background job ignores Ctrl-C and passes that on, so the server takes it up again.
_MAIN = (
    "import signal, sys; signal.signal(signal.SIGINT, signal.default_int_handler); "
    "from dashboard.command import main; sys.exit(main())"
)

# The URL changes as soon as a link is followed, but the old page stays until the new one comes.
SETTLED = """() => {
  if (!window.hes) return false;
  if (document.querySelector(".page")?.dataset.path !== location.pathname) return false;
  const sections = [...document.querySelectorAll("[data-section]")].filter(hes.isShown);
  const isDone = (section) => section.answered && !section.busy;
  return sections.some((section) => section.closest(".page, #stage")) && sections.every(isDone);
}"""


def chromium_path(playwright, preferred=None):
    """The browser named by HESCORE_CHROMIUM, on the PATH, or installed by Playwright."""
    names = os.environ.get("HESCORE_CHROMIUM"), preferred, "chromium", "google-chrome"
    found = (shutil.which(name) for name in (*names, playwright.chromium.executable_path) if name)
    return next(filter(None, found), None)


def launch(playwright, preferred=None, flags=()):
    return playwright.chromium.launch(
        executable_path=chromium_path(playwright, preferred), args=[*_FLAGS.split(), *flags]
    )


@contextmanager
def serving(*arguments, program=("-c", _MAIN), **options):
    """A dashboard of our own on a free loopback port; the process has its ``url``."""
    command = [sys.executable, *program, "--no-browser", "--port", "0", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options) as server:
        try:
            server.url = re.search(r"http://[\d.:]+", server.stdout.readline())[0]
            yield server
        finally:
            server.terminate()


def fetch(url, timeout=120, **request):
    """The body of a reply from our own server, never through a proxy."""
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with opener.open(urllib.request.Request(url, **request), timeout=timeout) as response:
        return response.read()


def live(url, section, keys, *, tab="test", whole=True):
    """A section's blocks, waited for as a page does: all, or only the first that come."""
    seen, blocks = 0, {}
    for _ in range(1000):
        headers = {"X-Tab": tab, "X-Seen": str(seen)}
        reply = json.loads(fetch(f"{url}/_live/{section}?{urlencode(keys)}", headers=headers))
        assert not reply["problems"], reply["problems"]
        seen, blocks = reply["revision"], reply.get("blocks", blocks)
        if reply["finished"] or (blocks and not whole):
            return blocks
    raise TimeoutError(section)


class Tab:
    """A browser tab that records console errors and requests to any other host."""

    def __init__(self, page, url):
        self.page, self.url, self.faults = page, url, []
        page.set_default_timeout(90_000)
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.on("console", lambda m: m.type == "error" and self.faults.append(m.text))
        page.on("request", self._check_host)

    def _check_host(self, request):
        if not request.url.startswith((self.url, "data:", "blob:", "file:")):
            self.faults.append(f"request to {request.url}")

    def open(self, path="/"):
        self.page.goto(self.url + path)
        return self.settle()

    def clear(self):
        """Leave the dashboard, and forget its history and whatever it stored."""
        if self.page.url.startswith("http"):
            self.page.evaluate("localStorage.clear(); sessionStorage.clear()")
        self.page.goto("about:blank")
        self.page.mouse.move(0, 0)
        session = self.page.context.new_cdp_session(self.page)
        session.send("Page.resetNavigationHistory")
        session.detach()
        self.faults.clear()

    def settle(self):
        self.page.wait_for_function(SETTLED)
        return self

    def go_to(self, name):
        self.page.get_by_role("navigation").get_by_role("link", name=name).click()
        self.page.get_by_role("heading", name=name, level=1).wait_for(state="attached")
        return self.settle()

    def show(self, label):
        """Open one of the page's tabs."""
        self.page.get_by_role("tab", name=label, exact=True).click()
        return self.settle()

    def unfold(self, title):
        self.page.locator(".fold:not([open]) > summary", has_text=title).click()
        return self.settle()

    def enter(self, key, text):
        box = self.page.locator(f"#control-{key}")
        box.fill(text)
        box.press("Enter")
        return self.settle()

    def choose(self, key, value):
        self.page.locator(f"#control-{key}").select_option(value)
        return self.settle()

    def press(self, name):
        if self.page.locator("#share:not([open]) button", has_text=name).count():
            self.page.locator("#share summary").click()
        self.page.get_by_role("button", name=name).first.click()
        return self.settle()

    def text(self, slot):
        return self.page.locator(f"#slot-{slot}").inner_text()

    def record(self, slot):
        """Keep every text that a slot shows from the next page on, however briefly."""
        self.page.add_init_script(
            f"""{{
            const shown = (window["shown in {slot}"] = []);
            new MutationObserver(() => {{
              const place = document.getElementById("slot-{slot}");
              const text = place?.textContent.replace(/\\s+/g, " ");
              if (text && text !== shown.at(-1)) shown.push(text);
            }}).observe(document, {{ childList: true, subtree: true }});
            }}"""
        )
        return lambda: self.page.evaluate(f"window['shown in {slot}']")

    def messages(self):
        return self.page.locator("#messages").inner_text()

    def plot(self, slot, expression="plot.data"):
        return self.page.locator(f"#slot-{slot} .plot").evaluate(f"plot => {expression}")

    def point(self, slot, x, y):
        """Where a point of a chart is on the screen."""
        self.page.locator(f"#slot-{slot} .plot").scroll_into_view_if_needed()
        return self.page.locator(f"#slot-{slot} .plot").evaluate(
            """(plot, [x, y]) => {
              const { xaxis, yaxis } = plot._fullLayout, box = plot.getBoundingClientRect();
              return [box.x + xaxis._offset + xaxis.d2p(x), box.y + yaxis._offset + yaxis.d2p(y)];
            }""",
            [x, y],
        )

    def click_point(self, slot, x, y):
        self.page.mouse.move(*self.point(slot, x, y), steps=3)
        self.page.locator(f"#slot-{slot} .hovertext").wait_for()
        self.page.mouse.down()
        self.page.mouse.up()
        return self.settle()
