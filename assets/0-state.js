// The scenario: text values by key, held in the URL. Dash loads scripts in the order of their
// names, and the others build on this one.
"use strict";

const hes = (window.hes = { actions: {} });

hes.UNANSWERED = {
  problems: ["The server does not answer. Is hes-dashboard still running?"],
  passing: true,
};

hes.DATASET_KEYS = ["dataset", "gen-profile", "load-profile", "prices"];

hes.make = (tag, properties) => Object.assign(document.createElement(tag), properties);

// The input is kept, since a browser may collect one that is not on the page before it is used.
hes.pickFiles = (properties, picked) => {
  hes.picker = hes.make("input", { type: "file", ...properties });
  hes.picker.onchange = ({ target }) => target.files.length && picked([...target.files]);
  hes.picker.click();
};

hes.save = (blob, download) => {
  const href = URL.createObjectURL(blob);
  hes.make("a", { href, download }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
};

hes.state = new URLSearchParams(location.search);

hes.url = (path = location.pathname) => path + (hes.state.size ? `?${hes.state}` : "");

hes.announce = (source) => document.dispatchEvent(new CustomEvent("hes:state", { detail: source }));

hes.writeUrlNow = () => {
  clearTimeout(hes.writing);
  if (hes.url() !== location.pathname + location.search) {
    history[hes.stepping ? "pushState" : "replaceState"](history.state, "", hes.url());
  }
  hes.stepping = false;
  for (const link of document.querySelectorAll(".top a")) link.href = hes.url(link.pathname);
};

// Browsers limit how often the history may change, so a drag writes the URL when it pauses.
hes.writeUrl = () => {
  clearTimeout(hes.writing);
  hes.writing = setTimeout(hes.writeUrlNow, 80);
};

// Set keys; null restores a default. `source` is the element that already shows the change.
hes.update = (changes, source) => {
  for (const [key, value] of Object.entries(changes)) {
    if (value === null) hes.state.delete(key);
    else hes.state.set(key, value);
  }
  hes.writeUrl();
  hes.announce(source);
};

// The same, as a step that Back undoes. One source's changes in quick succession are one step.
// No step leads back to an emptied box, or to an upload, which is gone once it has been used.
hes.change = (changes, source) => {
  const now = performance.now();
  const isNew = !source || source !== hes.lastChange?.source || now - hes.lastChange.at > 1500;
  const isUploading = hes.state.has("upload") && document.getElementById("drop-zone");
  const wasEmpty = Object.keys(changes).some((key) => hes.state.get(key) === "");
  hes.stepping ||= isNew && !isUploading && !wasEmpty;
  hes.lastChange = { source, at: now };
  hes.update(changes, source);
};

// Changes as the server writes them: a query string in which "!key" restores a default.
hes.parseChanges = (query) =>
  Object.fromEntries(
    [...new URLSearchParams(query)].map(([key, value]) =>
      key.startsWith("!") ? [key.slice(1), null] : [key, value],
    ),
  );

hes.apply = (query) => hes.change(hes.parseChanges(query));

// Call `found` with each element that matches, as Dash adds it to the page.
hes.whenAdded = (selector, found) =>
  new MutationObserver((records) => {
    for (const { addedNodes } of records) {
      for (const node of addedNodes) {
        if (!(node instanceof HTMLElement)) continue;
        if (node.matches(selector)) found(node);
        node.querySelectorAll(selector).forEach((element) => found(element));
      }
    }
  }).observe(document.body, { childList: true, subtree: true });

// Dash's links drop the query, so each new page gets it back. Dash must hear only of a move to
// another page, or it would build the same one again.
hes.whenAdded(".page", hes.writeUrl);
hes.path = location.pathname;

addEventListener("popstate", (event) => {
  if (location.pathname === hes.path) event.stopImmediatePropagation();
  hes.path = location.pathname;
  hes.state = new URLSearchParams(location.search);
  hes.stepping = hes.lastChange = null;
  hes.writeUrl();
  hes.announce();
});

document.addEventListener(
  "click",
  (event) => {
    const link = event.target.closest?.(".top a, .to-page");
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
    hes.writeUrlNow();
    if (link.pathname === hes.path) {
      event.preventDefault();
      event.stopPropagation();
    }
    hes.path = link.pathname;
  },
  true,
);

document.addEventListener("click", (event) => {
  const target = event.target.closest?.("[data-set], [data-action]");
  if (target?.dataset.action) hes.actions[target.dataset.action](target);
  else if (target) hes.apply(target.dataset.set);
});

hes.actions.theme = () => {
  const root = document.documentElement.dataset;
  root.bsTheme = root.bsTheme === "dark" ? "light" : "dark";
  localStorage.setItem("theme", root.bsTheme);
  hes.announce();
};
