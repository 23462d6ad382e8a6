// Shows the controls as the chosen market needs them. Every fact and rule about a market comes from
// Python, as the tables of dashboard/sidebar.py.
"use strict";

(() => {
  /** @type {Record<string, Market> | undefined} */
  let markets;

  /** Find a market by name. An unknown name, which the server refuses, gives the first market.
   * @param {string | null} name */
  function named(name) {
    markets ??= JSON.parse(hes.one(".market").dataset.markets ?? "");
    const all = Object.values(markets ?? {});
    return all.find((market) => market.name === name?.trim().toLowerCase()) ?? all[0];
  }

  hes.market = () => named(hes.state.get("market"));

  // Add to a change of market the moves of hescore/study/set_aside.py: the old market's values go
  // to their waiting keys, and the new market's come back from theirs.
  hes.inMarket = (changes) => {
    const [old, market] = [hes.market(), named(changes.market ?? null)];
    if (!("market" in changes)) return changes;
    /** @type {Changes} */
    const moved = {};
    for (const [key, waiting] of Object.entries(old.waiting)) {
      if (hes.state.has(key)) Object.assign(moved, { [key]: null, [waiting]: hes.state.get(key) });
    }
    for (const [key, waiting] of Object.entries(market.waiting)) {
      const text = moved[waiting] ?? hes.state.get(waiting);
      if (text !== null) Object.assign(moved, { [key]: text, [waiting]: null });
    }
    return { ...moved, ...changes, market: market === named(null) ? null : market.name };
  };

  /** Whether a setting meets a condition of `Parameter.only_with`.
   * @param {string} key @param {string} wanted */
  function meets(key, wanted) {
    const text = hes.state.get(key) ?? hes.market().defaults[key] ?? "";
    return [text, Number(text.replace(",", ".")) === 0 ? "(none)" : "(some)"].includes(wanted);
  }

  /** Whether to show a control. A control that depends on another setting stays visible while it
   * has a value, so that the user can clear the value, and while the user is typing in it.
   * @param {Control} control */
  function matters(control) {
    const { key, onlyWith } = control.dataset;
    const isMet = [...new URLSearchParams(onlyWith)].every(([others, wanted]) =>
      others.split("|").some((other) => meets(other, wanted)),
    );
    const isHeld = hes.state.has(key) || control.contains(document.activeElement);
    return !hes.market().unused.includes(key) && (isMet || isHeld);
  }

  /** @param {Control} control */
  function adapt(control) {
    if (control.hidden === matters(control)) control.hidden = !control.hidden;
    const unit = control.querySelector(".unit");
    const words = ` (${control.dataset.unit.replace("$", hes.market().currency)})`;
    if (unit && unit.textContent !== words) unit.textContent = words;
  }

  /** @type {Market | undefined} */
  let shown;
  function show() {
    if (hes.isDragging) return; // the controls change when the slider rests
    // The box that the user is typing in keeps its place when a control above it comes or goes.
    const box = document.querySelector(".sidebar input:focus");
    const top = box?.getBoundingClientRect().top ?? 0;
    hes.all("[data-key]").forEach(adapt);
    if (box) hes.one(".sidebar").scrollTop += box.getBoundingClientRect().top - top;
    if (shown === hes.market()) return;
    shown = hes.market();
    document.body.classList.toggle("in-words", !shown.symbols);
    hes.one("#messages").dataset.dataset = shown.dataset;
    hes
      .one("#rules ul")
      .replaceChildren(...shown.summary.map((textContent) => hes.make("li", { textContent })));
  }

  hes.whenAdded(".market", show);
  hes.whenAdded("[data-key]", adapt);
  document.addEventListener("hes:state", show);
})();
