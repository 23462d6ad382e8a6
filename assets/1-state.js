// The study's settings, which are held in the URL as text values by key.
"use strict";

(() => {
  let [path, writing, isStep] = [location.pathname, 0, false];
  /** @type {{source?: Element, at: number} | null} */
  let lastChange = null;
  /** @type {string | null} The tab to open once the next page has loaded. */
  let nextTab = null;
  let hasStandIn = false;

  hes.state = new URLSearchParams(location.search);

  hes.url = (to = location.pathname) => to + (hes.state.size ? `?${hes.state}` : "");

  hes.announce = (source) =>
    document.dispatchEvent(new CustomEvent("hes:state", { detail: source }));

  function writeUrlNow() {
    clearTimeout(writing);
    if (hasStandIn) return;
    if (hes.url() !== location.pathname + location.search) {
      history[isStep ? "pushState" : "replaceState"](history.state, "", hes.url());
    }
    isStep = false;
    const carried = new URLSearchParams(hes.state);
    carried.delete("tab");
    for (const link of hes.all(".top a")) link.search = String(carried);
  }

  // Browsers limit how often the history may change, so the URL is written when a drag pauses.
  function writeUrl() {
    clearTimeout(writing);
    writing = setTimeout(writeUrlNow, 80);
  }

  /** @param {Changes} changes */
  function store(changes) {
    for (const [key, value] of Object.entries(changes)) {
      if (value === null) hes.state.delete(key);
      else hes.state.set(key, value);
    }
  }

  // Set keys, where null restores a default. `source` is the element that already shows the change.
  hes.update = (changes, source) => {
    store(changes);
    writeUrl();
    hes.announce(source);
  };

  // Set keys as a step that the Back button undoes. Rapid changes from one control are one step.
  // Back never returns to an emptied box, or to an upload, which is deleted once it is stored.
  /** @param {Changes} changes @param {Element} [source] */
  function step(changes, source) {
    const now = performance.now();
    const isNew = !source || source !== lastChange?.source || now - lastChange.at > 1500;
    const isUploading = hes.state.has("upload") && document.getElementById("drop-zone");
    const wasEmpty = Object.keys(changes).some((key) => hes.state.get(key) === "");
    isStep ||= isNew && !isUploading && !wasEmpty;
    lastChange = { source, at: now };
    hes.update(changes, source);
  }

  hes.change = (changes, source) => step(hes.inMarket(changes), source);

  hes.replaceStudy = (keys) =>
    step({ ...Object.fromEntries([...hes.state.keys()].map((key) => [key, null])), ...keys });

  // Let a slide's keys stand in for the study. The URL keeps the study, and Back returns to it.
  hes.standIn = (keys, slide) => {
    writeUrlNow();
    history[history.state?.slide === undefined ? "pushState" : "replaceState"]({ slide }, "");
    hasStandIn = true;
    hes.state = new URLSearchParams(keys);
    hes.announce();
  };

  // Change the study, and return a function that puts back just the keys that were changed.
  hes.reversibly = (change) => {
    const before = new URLSearchParams(hes.state);
    change();
    const market = hes.state.get("market");
    const changed = [...before.keys(), ...hes.state.keys()].filter(
      (key) => before.get(key) !== hes.state.get(key),
    );
    return () => {
      if (changed.length) store(hes.inMarket({ market })); // the keys are those of that market
      step(Object.fromEntries(changed.map((key) => [key, before.get(key)])));
    };
  };

  // The server writes changes as a query string, in which "!key" restores a default.
  hes.parseChanges = (query) =>
    Object.fromEntries(
      [...new URLSearchParams(query)].map(([key, value]) =>
        key.startsWith("!") ? [key.slice(1), null] : [key, value],
      ),
    );

  // Apply changes. The key "page" is not a setting, but the path of a page to go to.
  hes.apply = (given) => {
    const { page, ...changes } = typeof given === "string" ? hes.parseChanges(given) : given;
    if (!page || page === path) return hes.change(changes);
    if (hasStandIn) return hes.toast("That is on another page. Leave the presentation first.");
    const { tab, ...others } = changes;
    hes.change(others);
    hes.goTo(page, tab);
  };

  hes.goTo = (to, tab = null) => {
    if (to === path) return hes.update({ tab });
    nextTab = tab;
    hes
      .all(".top .nav-link")
      .find((link) => link.pathname === to)
      ?.click();
  };

  // Dash's links drop the query, so it is written again on each new page. The listeners below hide
  // from Dash any navigation within a page, because Dash would build that page again.
  hes.whenAdded(".page", () => {
    writeUrl();
    const toast = hes.one("#toast");
    if (toast.textContent === hes.UNANSWERED.problems[0]) toast.replaceChildren();
  });

  // Dash asks for a page only when the path changes, so a page that failed to load is asked for here.
  const isPageMissing = () => (document.querySelector(".page")?.dataset.path ?? path) !== path;
  async function retryPage() {
    if (isPageMissing() && (await hes.call("/_scenario")) && isPageMissing()) {
      dash_clientside.set_props("_pages_location", { pathname: path });
    }
  }
  addEventListener("online", retryPage);

  addEventListener("popstate", (event) => {
    if (location.pathname === path) event.stopImmediatePropagation();
    path = location.pathname;
    hes.state = new URLSearchParams(location.search);
    if (hasStandIn) document.dispatchEvent(new Event("hes:returned"));
    [isStep, lastChange, hasStandIn] = [false, null, false];
    writeUrl();
    hes.announce();
  });

  hes.on(
    "click",
    ".to-page, .top a",
    (link, event) => {
      if (event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
      writeUrlNow();
      if (link.pathname === path) {
        event.preventDefault();
        event.stopPropagation();
        retryPage();
      } else {
        setTimeout(() => isPageMissing() && hes.call("/_scenario"), 1500); // says if it is offline
        store({ tab: nextTab });
        writeUrl(); // even if the page never comes, so that a reload keeps the study
      }
      [path, nextTab] = [link.pathname, null];
    },
    true,
  );

  hes.on("click", "[data-set], [data-action]", (target, event) => {
    if (target.dataset.action) hes.actions[target.dataset.action](target, event);
    else hes.apply(target.dataset.set ?? "");
  });

  // The key "done" is not a setting, but the sentence that says what was done.
  hes.actions.undoable = (button, event) => {
    if (hes.isRepeat(event)) return;
    const { done, ...changes } = hes.parseChanges(button.dataset.set ?? "");
    const undo = hes.reversibly(() => hes.change(changes));
    hes.offerUndo(done ?? "", undo);
  };

  hes.actions.theme = () => {
    const root = document.documentElement.dataset;
    root.bsTheme = root.bsTheme === "dark" ? "light" : "dark";
    localStorage.setItem("theme", root.bsTheme);
    hes.announce();
  };
})();
