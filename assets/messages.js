// Shows each problem above the page, marks the controls at fault, and offers the server's fixes and
// the last value that worked. dashboard/render/problems.py says which controls and which fixes.
"use strict";

(() => {
  const MOST_REMEMBERED = 20;
  /** The values that the server has seen for each key, the newest last.
   * @type {Map<string, {text: string | null, turn: number, isBad?: boolean}[]>} */
  const seen = new Map();
  let [shown, turn] = ["", 0];

  const sections = () => hes.all("[data-section]").filter(hes.isShown);
  const faults = () =>
    new Map(
      sections().flatMap(({ reply }) =>
        (reply?.problems ?? []).map((words, at) => [words, reply?.faults?.[at]]),
      ),
    );
  const blamed = () => new Set([...faults().values()].flatMap((fault) => fault?.keys ?? []));
  /** @param {string} key */
  const controlOf = (key) => hes.all("[data-key]").find(({ dataset }) => dataset.key === key);

  hes.remember = (section) => {
    const bad = blamed();
    turn += 1;
    for (const key of section.dataset.keys.split(" ")) {
      const [values, text] = [seen.get(key) ?? [], hes.state.get(key)];
      const newest = values.at(-1)?.text === text ? values.pop() : { text, turn };
      seen.set(key, [
        ...values.slice(-MOST_REMEMBERED),
        { text, turn, ...newest, isBad: bad.has(key) },
      ]);
    }
  };

  /** Return a fault's buttons: the server's fixes, and its control's last good value or else its
   * default. Of several controls, that is the one that the user changed last.
   * @param {Fault} fault @returns {Fix[]} */
  function buttonsOf({ keys, fixes, reset }) {
    /** @type {Fix[]} */
    let buttons = fixes.map(([label, query]) => [label, hes.parseChanges(query)]);
    const age = (/** @type {string} */ key) => seen.get(key)?.at(-1)?.turn ?? 0;
    const wasChanged = (/** @type {string} */ key) => hes.state.has(key) || seen.get(key)?.[1];
    const [key] = keys.filter(wasChanged).sort((a, b) => age(b) - age(a));
    if (!key) return buttons;
    const [control, now] = [controlOf(key), hes.state.get(key)];
    const good = control && seen.get(key)?.findLast(({ text, isBad }) => !isBad && text !== now);
    const name = keys.length > 1 && control ? `“${control.dataset.label}”` : "";
    if (good) {
      const words = hes.inWords(control, good.text);
      const label = name ? `Set ${name} back to ${words}` : `Back to ${words}`;
      buttons = buttons.filter(
        ([, fix]) => !(key in fix) || hes.inWords(control, fix[key]) !== words,
      );
      buttons.push([words ? label : `Clear ${name || "it"}`, { [key]: good.text }]);
    }
    const isReset = buttons.some(([, fix]) => fix[key] === null);
    if (now !== null && !isReset && (!good || now === "")) {
      buttons.push([name ? `Reset ${name}` : reset, { [key]: null }]);
    }
    return buttons;
  }

  /** @param {Set<string>} keys */
  function mark(keys) {
    for (const box of hes.all("[aria-invalid]")) box.ariaInvalid = null;
    const boxes = hes
      .all("[data-key]")
      .filter(({ dataset }) => keys.has(dataset.key))
      .map((control) => control.querySelector("select, input"));
    const lists = hes
      .all(".chooser select")
      .filter(({ options }) =>
        Object.keys(hes.parseChanges(options[0]?.value)).some((key) => keys.has(key)),
      );
    for (const box of [...boxes, ...lists]) if (box) box.ariaInvalid = "true";
  }

  hes.showMessages = () => {
    const place = hes.one("#messages");
    const mayRetry = sections().some((section) => section.mayRetry);
    /** @type {[string, string, Fix[]][]} */
    const notes = [...faults()].map(([words, fault]) => {
      if (!fault?.keys.length && mayRetry) return ["danger", words, [["Try again", {}]]];
      return ["danger", words, fault ? buttonsOf(fault) : []];
    });
    const known = new Set(place.dataset.known?.split(" "));
    const unknown = [...new Set(hes.state.keys())].filter((key) => !known.has(key));
    if (unknown.length) {
      const names = unknown.map((key) => `“${key.slice(0, 40)}”`).join(", ");
      const words = `This link has settings that hescore does not know, and ignores: ${names}.`;
      const without = Object.fromEntries(unknown.map((key) => [key, null]));
      notes.push(["warning", words, [["Remove them", without]]]);
    }
    mark(blamed());
    if (shown === JSON.stringify(notes)) return;
    shown = JSON.stringify(notes);
    place.replaceChildren(...notes.map((note) => message(...note)));
    // A control at fault must be in sight, even if it is folded away.
    for (const box of hes.all(".control [aria-invalid]"))
      box.closest(".fold")?.setAttribute("open", "");
  };

  /** @param {string} tone @param {string} words @param {Fix[]} fixes */
  function message(tone, words, fixes) {
    const { make } = hes;
    const className = "btn btn-sm btn-outline-secondary";
    const buttons = make("span", { className: "buttons" });
    for (const [textContent, changes] of fixes) {
      buttons.append(
        make("button", { className, textContent, onclick: () => hes.change(changes) }),
      );
    }
    const note = make("div", { className: `note note-${tone}` });
    note.append(make("span", { textContent: words }), buttons);
    return note;
  }
})();
