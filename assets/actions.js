// The buttons that share, save, open and reset a study, and the opening and closing of menus.
"use strict";

(() => {
  // A link or a study file names its signal, so that another server cannot use its own default.
  hes.named = () =>
    new URLSearchParams({
      dataset: hes.one("#messages").dataset.dataset ?? "",
      ...Object.fromEntries(hes.state),
    });

  hes.actions.link = async () => {
    const link = `${location.origin}${location.pathname}?${hes.named()}`;
    try {
      await navigator.clipboard.writeText(link);
      hes.toast("The link is copied. It restores this page and the whole study.");
    } catch {
      prompt("Copy this link:", link); // a page served over plain HTTP cannot use the clipboard
    }
  };

  hes.actions.save = async () => {
    const keys = hes.named();
    keys.set("page", location.pathname);
    const reply = await hes.call(`/_scenario?${keys}`);
    if (reply) hes.save(new Blob([reply.file], { type: "application/json" }), "study.json");
  };

  hes.actions.load = () =>
    hes.pickFiles({ accept: ".json" }, async ([file]) => {
      const body = file.slice(0, 200000); // enough for the server to see that a file is too large
      const reply = await hes.call("/_scenario", { method: "POST", body });
      if (!reply) return;
      const { page = location.pathname, ...keys } = reply.keys;
      const undo = hes.reversibly(() => hes.replaceStudy(keys));
      hes.goTo(page, keys.tab);
      hes.offerUndo(`Opened ${file.name}.`, undo);
    });

  hes.actions.reset = () => {
    const kept = { tab: hes.state.get("tab"), talk: hes.state.get("talk") };
    if ([...hes.state.keys()].every((key) => key in kept)) return; // and keep any earlier Undo
    const undo = hes.reversibly(() => hes.replaceStudy(kept));
    const talk = kept.talk ? " The talk is kept." : "";
    hes.offerUndo(`Every setting, case and figure edit was reset.${talk}`, undo);
  };

  // On a phone and in a presentation, the sidebar is hidden until the user opens it.
  hes.actions.controls = () => {
    const isOpen = document.body.classList.toggle("controls-open");
    for (const button of hes.all("[data-action=controls]")) button.ariaExpanded = String(isOpen);
    // In a presentation no slider gets the focus, or the next arrow key would move it.
    const [open, closed] = document.body.matches(".presenting")
      ? [".sidebar", "#stage"]
      : [".sidebar [role=slider]", "#content"];
    hes.one(isOpen ? open : closed).focus({ preventScroll: true });
    // On a phone, the chart moves into the part of the screen that the sidebar leaves free.
    const chart = hes.all(".page .slot.chart").find((slot) => slot.offsetHeight);
    if (isOpen && hes.one(".settings-bar").offsetHeight)
      chart?.scrollIntoView({ behavior: "instant" });
  };

  // A menu closes when the user picks an entry, clicks elsewhere or presses Escape.
  /** @param {(menu: HTMLElement) => boolean} isDone */
  function closeMenus(isDone) {
    for (const menu of hes.all(".menu[open]").filter(isDone)) {
      if (menu.contains(document.activeElement)) hes.one("summary", menu).focus();
      menu.removeAttribute("open");
    }
  }
  hes.on("click", "*", (target) =>
    closeMenus((menu) => !menu.contains(target) || Boolean(target.closest("button"))),
  );
  hes.on("keydown", "*", (_, { key }) => closeMenus(() => key === "Escape"));
})();
