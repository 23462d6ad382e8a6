// Sharing, saving and opening a study, and the menus and the sidebar that hold those buttons.
"use strict";

(() => {
  // What leaves this page names its signal, so that another server can't put its own in its place.
  const named = () =>
    new URLSearchParams({
      dataset: hes.one("#messages").dataset.dataset ?? "",
      ...Object.fromEntries(hes.state),
    });

  hes.actions.link = async () => {
    const link = `${location.origin}${location.pathname}?${named()}`;
    try {
      await navigator.clipboard.writeText(link);
      hes.toast("The link is copied. It restores this page and the whole study.");
    } catch {
      prompt("Copy this link:", link); // browsers give no clipboard to a plain HTTP host
    }
  };

  hes.actions.save = async () => {
    const keys = named();
    keys.set("page", location.pathname);
    const reply = await hes.call(`/_scenario?${keys}`);
    if (reply) hes.save(new Blob([reply.file], { type: "application/json" }), "study.json");
  };

  hes.actions.load = () =>
    hes.pickFiles({ accept: ".json" }, async ([file]) => {
      const body = file.slice(0, 200000); // enough for the server to call it too large
      const reply = await hes.call("/_scenario", { method: "POST", body });
      if (!reply) return;
      const cleared = [...hes.state.keys()].map((key) => [key, null]);
      hes.apply({ ...Object.fromEntries(cleared), ...reply.keys });
      hes.toast(`Opened ${file.name}.`);
    });

  // The sidebar is out of sight on a phone and in a presentation, until it is asked for.
  hes.actions.controls = () => {
    const isOpen = document.body.classList.toggle("controls-open");
    for (const button of hes.all("[data-action=controls]")) button.ariaExpanded = String(isOpen);
    hes.one(isOpen ? ".sidebar [role=slider]" : "#content").focus({ preventScroll: true });
  };

  // A menu closes once it is used or left.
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
