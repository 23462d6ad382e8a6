// Shows the study's problems above the page, with a button that fixes them.
"use strict";

(() => {
  let shown = "";

  hes.showMessages = () => {
    const place = hes.one("#messages");
    const sections = hes.all("[data-section]").filter(hes.isShown);
    const problems = [...new Set(sections.flatMap((section) => section.problems ?? []))];
    const known = new Set(place.dataset.known?.split(" "));
    const unknown = [...new Set(hes.state.keys())].filter((key) => !known.has(key));
    if (shown === JSON.stringify([problems, unknown])) return;
    shown = JSON.stringify([problems, unknown]);
    place.replaceChildren();
    const lacking = hes
      .datasetKeys()
      .filter((key) => problems.join().includes(`“${hes.state.get(key)}” is not in this library`));
    const cure = sections.find((section) => section.cure)?.cure;
    if (sections.some((section) => section.mayRetry)) {
      place.append(message("danger", problems, "Try again", () => ({})));
    } else if (cure) {
      place.append(message("danger", problems, cure[0], () => cure[1]));
    } else if (problems.length && lacking.length) {
      place.append(message("danger", problems, "Go on without it", () => without(lacking)));
    } else if (problems.length) {
      place.append(message("danger", problems, "Reset all", () => without(settings())));
    }
    if (unknown.length) {
      const names = unknown.map((key) => `“${key.slice(0, 40)}”`).join(", ");
      const words = `This link has settings that hescore does not know, and ignores: ${names}.`;
      place.append(message("warning", [words], "Remove them", () => without(unknown)));
    }
  };

  /** @param {string[]} keys */
  const without = (keys) => Object.fromEntries(keys.map((key) => [key, null]));

  // The keys that "Reset all" clears. Cases, figure edits, the signal, the market and the tab are
  // cleared only if nothing else is set, because they take the most work to restore.
  function settings() {
    const all = [...hes.state.keys()];
    const plain = all.filter((key) => !/^(pin|case|edit|dataset|market|tab)/.test(key));
    return plain.length ? plain : all;
  }

  /** @param {string} tone @param {string[]} lines @param {string} action
   * @param {() => Changes} changes */
  function message(tone, lines, action, changes) {
    const { make } = hes;
    const note = make("div", { className: `note note-${tone}` });
    const words = make("span");
    words.append(...lines.map((line) => make("span", { className: "d-block", textContent: line })));
    const onclick = () => hes.change(changes());
    const className = "btn btn-sm btn-outline-secondary";
    note.append(words, make("button", { className, textContent: action, onclick }));
    return note;
  }
})();
