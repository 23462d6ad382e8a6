// Adapts the other settings and their controls to the chosen market. The facts about each market
// come from hescore.markets, through dashboard/sidebar.py.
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

  // Changing the market resets the settings for which either market has its own default, and drops
  // the datasets that the new market cannot use. A value at the market's default leaves the URL.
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

  /** Whether to show a control. A control that depends on another setting stays visible while it
   * has a value, so that the user can clear the value.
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
