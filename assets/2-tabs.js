// A page's tabs and folds. The URL's "tab" names the open tab, unless the first is open.
"use strict";

(() => {
  const announce = () => document.dispatchEvent(new Event("hes:shown"));

  function show() {
    const tabs = hes.all("[role=tab]");
    const open = tabs.find((tab) => tab.dataset.tab === hes.state.get("tab")) ?? tabs[0];
    if (!open || open.ariaSelected === "true" || !hes.isShown(open)) return;
    for (const tab of tabs) {
      tab.ariaSelected = String(tab === open);
      tab.tabIndex = tab === open ? 0 : -1;
      hes.one(`#panel-${tab.dataset.tab}`).hidden = tab !== open;
    }
    // On a phone, the strip scrolls sideways.
    const strip = open.parentElement;
    strip?.scrollBy(open.getBoundingClientRect().right - strip.getBoundingClientRect().right, 0);
    announce();
  }

  /** @param {HTMLElement} tab */
  function choose(tab) {
    hes.change({ tab: tab.previousElementSibling ? (tab.dataset.tab ?? null) : null });
    tab.focus();
  }

  hes.on("click", "[role=tab]", choose);
  hes.on("keydown", "[role=tab]", (tab, event) => {
    const tabs = hes.all("[role=tab]");
    const at = tabs.indexOf(tab);
    const next = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: -1 }[event.key];
    if (next === undefined || event.altKey) return;
    event.preventDefault();
    choose(tabs[(next + tabs.length) % tabs.length]);
  });
  hes.on("toggle", ".fold", announce, true);
  hes.whenAdded("[role=tablist]", show);
  document.addEventListener("hes:state", show);
})();
