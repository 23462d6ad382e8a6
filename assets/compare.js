// The cases of the Compare page, which hescore/study/cases.py reads from the URL.
"use strict";

(() => {
  /** @param {string} word @param {number} length */
  const numbered = (word, length) => Array.from({ length }, (_, index) => `${word}${index + 1}`);
  const [PINS, CASES] = [numbered("pin", 4), numbered("case", 12)];
  const [LONGEST_TEXT, LONGEST_NAME] = [200, 40];
  const PINS_MOVED = `<span>This link's pinned scenarios are on the Compare page.</span>
    <button type="button" class="btn btn-sm btn-primary" data-set="page=/compare">See them</button>`;

  // Read the cases in the same order as the server. Older links have pinned scenarios ("pins"),
  // which come after the current scenario and before the other cases.
  function read() {
    const held = (/** @type {string[]} */ keys) =>
      keys.flatMap((key) => hes.state.get(key) || []).map((query) => new URLSearchParams(query));
    const [pins, cases] = [held(PINS), held(CASES)];
    for (const pin of pins) pin.set("fixed", "true");
    const hasRoom = pins.length && pins.length + cases.length < CASES.length;
    return [...(hasRoom ? [new URLSearchParams({ name: "Current" })] : []), ...pins, ...cases];
  }

  /** Write the cases to the URL, or return false if there are too many.
   * @param {URLSearchParams[]} cases @param {Changes} [more] other keys to change with them */
  function write(cases, more) {
    if (cases.length > CASES.length) {
      const over = cases.length - CASES.length;
      hes.toast(
        `The Compare page holds at most ${CASES.length} cases. Remove ${over} first.`,
        true,
      );
      return false;
    }
    const kept = CASES.map((key, index) => [key, cases[index]?.toString() ?? null]);
    hes.change({ ...Object.fromEntries([...PINS.map((key) => [key, null]), ...kept]), ...more });
    return true;
  }

  /** @param {URLSearchParams[]} cases */
  function freeName(cases) {
    const names = numbered("Case ", 2 * cases.length + 1).slice(cases.length);
    return names.find((name) => cases.every((each) => each.get("name") !== name)) ?? "";
  }

  /** Return a button's row, or null if its table is from before a case was added or removed.
   * @param {HTMLElement} button */
  function rowOf(button) {
    const { row, of } = hes.parseChanges(button.dataset.set ?? "");
    return Number(of) === read().length ? Number(row) : null;
  }

  // Add a copy of the sidebar's settings as a case. Later changes to the sidebar do not affect it.
  hes.actions.compare = () => {
    if (hes.all("[aria-invalid]").length)
      return hes.toast("Correct the marked setting first.", true);
    const cases = read();
    const { scenario = "", dataset = "" } = hes.one("#messages").dataset;
    const keys = scenario.split(" ");
    const typed = Object.fromEntries([...hes.state].filter(([key]) => keys.includes(key)));
    const name = freeName(cases);
    if (write([...cases, new URLSearchParams({ name, fixed: "true", dataset, ...typed })])) {
      hes.toast(`Added as “${name}”. See it on the Compare page.`);
    }
  };

  hes.actions.addCase = () => write([...read(), new URLSearchParams({ name: freeName(read()) })]);

  hes.actions.addCases = (button) => {
    const had = read().map((each) => each.get("name"));
    const offered = [...new URLSearchParams(button.dataset.set)];
    const wanted = offered.filter(([name]) => !had.includes(name));
    if (wanted.length) write([...read(), ...wanted.map(([, query]) => new URLSearchParams(query))]);
    else hes.toast("All of these cases are already in the table.");
  };

  hes.actions.copyCase = (button) => {
    const [cases, row] = [read(), rowOf(button)];
    if (row === null) return;
    const copy = new URLSearchParams(cases[row]);
    copy.set("name", freeName(cases));
    cases.splice(row + 1, 0, copy);
    write(cases);
  };

  hes.actions.removeCase = (button, event) => {
    const [cases, row] = [read(), rowOf(button)];
    if (row === null || hes.isRepeat(event)) return;
    const [removed] = cases.splice(row, 1);
    write(cases);
    const words = `“${removed.get("name") || `Case ${row + 1}`}” was removed.`;
    hes.offerUndo(words, () => write(read().toSpliced(row, 0, removed)));
  };

  /** Return the change that moves a case's edits to its new name. A figure knows a case's curve by
   * the name that `named` in hescore/study/cases.py gives it.
   * @param {HTMLInputElement} box @param {string} typed */
  function renaming(box, typed) {
    const boxes = hes.all("#slot-cases td:first-child input");
    const [old, row] = [box.defaultValue, boxes.indexOf(box)];
    let name = [...typed.replace(/\s+/g, " ")].slice(0, LONGEST_NAME).join("").trim();
    while (boxes.slice(0, row).some((each) => each.value === name)) name += ` (${row + 1})`;
    const renamed = (/** @type {string} */ each) => (each === old ? name : each);
    /** @param {Record<string, string>} [table] */
    const rekeyed = (table) =>
      table && Object.fromEntries(Object.entries(table).map(([each, to]) => [renamed(each), to]));
    box.value = name;
    if (!hes.state.has("edits")) return {};
    return hes.edits.mapped((figure, edit) => {
      if (!/^(curves-by-case|sweep)\b/.test(figure)) return edit;
      const { hidden, names, colors } = edit;
      return {
        ...edit,
        hidden: hidden?.map(renamed),
        names: rekeyed(names),
        colors: rekeyed(colors),
      };
    });
  }

  hes.on("change", "#slot-cases [data-box]", (element) => {
    const box = /** @type {HTMLInputElement} */ (element);
    const [row, key] = (box.dataset.box ?? "").split(" ");
    const [cases, text] = [read(), box.value.trim().slice(0, LONGEST_TEXT)];
    const edited = cases[Number(row)];
    if (!edited || (key === "name" && !text)) {
      box.value = box.defaultValue;
      return;
    }
    const edits = key === "name" ? renaming(box, text) : {};
    if (box.tagName === "INPUT") box.defaultValue = box.value; // the user has finished typing
    if (text) edited.set(key, text);
    else edited.delete(key);
    if (!edited.size) edited.set("name", "");
    write(cases, edits);
  });

  function show() {
    const link = hes.all(".top .nav-link").find(({ pathname }) => pathname === "/compare");
    if (link) link.dataset.count = String(read().length || "");
    document.querySelector("#pins-moved")?.remove();
    if (location.pathname === "/" && PINS.some((key) => hes.state.get(key))) {
      const note = hes.make("p", { id: "pins-moved", className: "note", innerHTML: PINS_MOVED });
      document.querySelector(".page")?.append(note);
    }
  }

  document.addEventListener("hes:state", show);
  hes.whenAdded(".page", show);
})();
