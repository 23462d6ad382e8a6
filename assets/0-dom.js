// Helpers that all the scripts share. Dash loads the scripts in the order of their names.
"use strict";

window.hes = /** @type {Hes} */ ({ actions: {} });

hes.UNANSWERED = {
  problems: ["The server does not answer. Is hes-dashboard still running?"],
  passing: true,
};

hes.make = (tag, properties) => Object.assign(document.createElement(tag), properties);

hes.iconButton = (icon, label, onclick) => {
  const names = { title: label, ariaLabel: label };
  const button = hes.make("button", { type: "button", className: "btn btn-sm action", ...names });
  button.append(hes.make("i", { className: `bi bi-${icon}`, ariaHidden: "true" }));
  return Object.assign(button, { onclick });
};

hes.one = (selector, root = document) => {
  const found = root.querySelector(selector);
  if (!found) throw new Error(`The page has no ${selector}`);
  return found;
};

hes.all = (selector, root = document) => /** @type {Json} */ ([...root.querySelectorAll(selector)]);

// Listen for an event on every element that matches the selector, including those added later.
hes.on = (type, selector, handle, capture = false) =>
  document.addEventListener(
    type,
    (event) => {
      const element = event.target instanceof Element && event.target.closest(selector);
      if (element) handle(element, event);
    },
    capture,
  );

// Call `found` with each element that matches, as Dash adds it to the page. One observer serves
// all selectors, because each redraw of a chart adds hundreds of SVG nodes for it to pass over.
(() => {
  /** @type {[string, (element: Json) => void][]} */
  const watched = [];
  hes.whenAdded = (selector, found) => watched.push([selector, found]);
  new MutationObserver((records) => {
    const added = records
      .filter(({ target }) => target instanceof HTMLElement)
      .flatMap(({ addedNodes }) => [...addedNodes])
      .filter((node) => node instanceof HTMLElement);
    for (const [selector, found] of watched) {
      for (const node of added) {
        if (node.matches(selector)) found(node);
        for (const element of hes.all(selector, node)) found(element);
      }
    }
  }).observe(document.body, { childList: true, subtree: true });
})();

hes.isShown = (element) =>
  !element.closest(
    "[role=tabpanel][hidden], .fold:not([open]), .presenting :is(.page, #study-notes)",
  );

(() => {
  // Keep a reference to the file input. It is not on the page, so the browser could otherwise
  // discard it before the user has picked a file.
  /** @type {HTMLInputElement} */
  let picker;
  hes.pickFiles = (properties, picked) => {
    picker = hes.make("input", { type: "file", ...properties });
    picker.onchange = () => picker.files?.length && picked([...picker.files]);
    picker.click();
  };

  let hiding = 0;
  /** @param {string} words @param {string} tone @param {number} ms @param {Node[]} more */
  function toast(words, tone, ms, ...more) {
    const place = hes.one("#toast");
    place.replaceChildren(hes.make("span", { textContent: words }), ...more);
    place.className = `note note-${tone}`;
    place.onclick = () => place.replaceChildren();
    const hideLater = () => {
      const isInUse = more.length && place.matches(":hover, :focus-within");
      if (isInUse) hiding = setTimeout(hideLater, 1000);
      else place.replaceChildren();
    };
    clearTimeout(hiding);
    hiding = setTimeout(hideLater, ms);
  }

  hes.toast = (words, isProblem = false) =>
    toast(words, isProblem ? "danger" : "info", isProblem ? 15000 : 3000 + 50 * words.length);

  hes.offerUndo = (words, onclick) => {
    const className = "btn btn-sm btn-primary";
    toast(words, "info", 20000, hes.make("button", { className, textContent: "Undo", onclick }));
  };
})();

// The second click of a double click lands on whatever has taken the first target's place.
hes.isRepeat = (event) => (event?.detail ?? 0) > 1;

hes.save = (blob, download) => {
  const href = URL.createObjectURL(blob);
  hes.make("a", { href, download }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
};

// Return the server's reply. If the request fails, show the reason and return null.
hes.call = async (url, options) => {
  const reply = await fetch(url, options)
    .then((response) => response.json())
    .catch(() => hes.UNANSWERED);
  if (!reply.problems?.length) return reply;
  hes.toast(reply.problems.join(" "), true);
  return null;
};
