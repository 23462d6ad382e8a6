// What the chosen market means for the other keys, and for their controls. The facts come from
// hescore.markets, through dashboard/sidebar.py.
"use strict";

(() => {
  /** @type {Record<string, Market> | undefined} */
  let markets;

  /** An unknown name, which the server refuses, stands for the first.
   * @param {string | null} name */
  function named(name) {
    markets ??= JSON.parse(hes.one(".market").dataset.markets ?? "");
    const all = Object.values(markets ?? {});
    return all.find((market) => market.name === name?.trim().toLowerCase()) ?? all[0];
  }

  hes.market = () => named(hes.state.get("market"));

  // Another market resets what either supplies, and drops the datasets that it could not use.
  // No key keeps a value that its market supplies anyway.
  hes.inMarket = (changes) => {
    const old = hes.market();
    const market = "market" in changes ? named(changes.market) : old;
    const reset = market === old ? [] : [...old.supplies, ...market.supplies];
    if (market.quantity !== old.quantity) reset.push("dataset");
    if (market.currency !== old.currency) reset.push("prices", "energy-prices");
    return Object.fromEntries([
      ...reset.map((key) => [key, null]),
      ...Object.entries(changes).map(([key, text]) => [
        key,
        text === market.defaults[key] ? null : text,
      ]),
    ]);
  };

  /** One that waits for another key stays in sight while it is set, so that it can be undone.
   * @param {Control} control */
  function matters({ dataset: { key, onlyWith } }) {
    const { unused, defaults } = hes.market();
    const isMet = [...new URLSearchParams(onlyWith)].every(
      ([other, text]) => (hes.state.get(other) ?? defaults[other]) === text,
    );
    return !unused.includes(key) && (isMet || hes.state.has(key));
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
    hes.all("[data-key]").forEach(adapt);
    if (shown === hes.market()) return;
    shown = hes.market();
    hes.one("#messages").dataset.dataset = shown.dataset;
    hes
      .one("#rules ul")
      .replaceChildren(...shown.summary.map((textContent) => hes.make("li", { textContent })));
  }

  hes.whenAdded(".market", show);
  hes.whenAdded("[data-key]", adapt);
  document.addEventListener("hes:state", show);
})();
