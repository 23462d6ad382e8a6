// The several sweeps of the Compare page, which hescore/study/kept_sweeps.py reads from the URL.
"use strict";

(() => {
  const KEYS = ["vary", "values", "vary2", "values2", "result"];
  const openNumber = () => Number(hes.state.get("open-sweep")) || 1;

  const openSweep = () =>
    new URLSearchParams({
      vary: hes.one("#control-vary").closest("[data-key]")?.dataset.default ?? "",
      ...Object.fromEntries([...hes.state].filter(([key]) => KEYS.includes(key))),
    });

  /** Return the settings of the sweep at each number from 1, or null where there is none. */
  const sweeps = () =>
    Array.from({ length: Number(hes.one("#sweeps").dataset.most) }, (_, index) => {
      const kept = hes.state.get(`sweep${index + 1}`);
      return index + 1 === openNumber() ? openSweep() : kept ? new URLSearchParams(kept) : null;
    });

  /** Return the changes that put the sweep of this number into the controls.
   * @param {number} number @returns {Changes} */
  const opening = (number) => ({
    ...Object.fromEntries(KEYS.map((key) => [key, sweeps()[number - 1]?.get(key) ?? null])),
    [`sweep${number}`]: null,
    "open-sweep": number === 1 ? null : `${number}`,
  });

  /** @param {number} number */
  function open(number) {
    if (number !== openNumber())
      hes.change({ [`sweep${openNumber()}`]: `${openSweep()}`, ...opening(number) });
  }

  hes.actions.openSweep = (button) => open(Number(button.dataset.number));

  hes.actions.addSweep = (_, event) => {
    if (hes.isRepeat(event)) return;
    const free = sweeps().indexOf(null);
    if (free >= 0) open(free + 1);
    else hes.toast(`A study holds at most ${sweeps().length} sweeps. Remove one first.`, true);
  };

  hes.actions.removeSweep = (_, event) => {
    const number = openNumber();
    const other = sweeps().findIndex((sweep, index) => sweep && index + 1 !== number);
    if (other < 0 || hes.isRepeat(event)) return;
    const edits = hes.edits.mapped((name, edit) =>
      name.startsWith(`sweep/${number}/`) ? {} : edit,
    );
    const undo = hes.reversibly(() => hes.change({ ...opening(other + 1), ...edits }));
    hes.offerUndo(`Sweep ${number} was removed.`, undo);
  };

  // Clear the typed values of a sweep when another setting is chosen to vary.
  hes.on("change", "#control-vary, #control-vary2", (list) =>
    hes.update({ [list.id.replace("control-vary", "values")]: null }),
  );

  /** @param {URLSearchParams} sweep */
  function label(sweep) {
    const words = (/** @type {string} */ key) => {
      const control = hes.one(`#control-${key}`).closest("[data-key]");
      return control && sweep.has(key) ? [hes.inWords(control, sweep.get(key))] : [];
    };
    return [...words("vary"), ...words("vary2")].join(" × ");
  }

  let shown = "";
  function show() {
    const place = document.getElementById("sweeps");
    if (!place || hes.isDragging || document.body.matches(".presenting")) return;
    const isMap = !["none", "cases"].includes(hes.state.get("vary2") ?? "none");
    hes.one("#control-values2").closest("[data-key]")?.classList.toggle("d-none", !isMap);
    /** @type {[string, string, number?][]} */
    const buttons = [];
    for (const [index, sweep] of sweeps().entries())
      if (sweep) buttons.push([`${index + 1}. ${label(sweep)}`, "openSweep", index + 1]);
    buttons.push(["Add a sweep", "addSweep"]);
    if (buttons.length > 2) buttons.push([`Remove sweep ${openNumber()}`, "removeSweep"]);
    if (place.children.length && shown === JSON.stringify([buttons, openNumber()])) return;
    shown = JSON.stringify([buttons, openNumber()]);
    // The buttons are reused, so that the one with the focus keeps it.
    for (const [at, [textContent, action, number]] of buttons.entries()) {
      const button = hes.all("button", place)[at] ?? place.appendChild(hes.make("button"));
      const className = `btn btn-sm ${number ? "btn-outline-secondary" : "action"}`;
      Object.assign(button, { className, textContent, ariaCurrent: `${number === openNumber()}` });
      Object.assign(button.dataset, { action, number });
    }
    for (const button of hes.all("button", place).slice(buttons.length)) button.remove();
  }

  document.addEventListener("hes:state", show);
  hes.whenAdded("#sweeps", show);
})();
