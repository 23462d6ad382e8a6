// Sharing, saving, pinning and presenting a scenario.
"use strict";

(() => {
  const PINS = ["pin1", "pin2", "pin3", "pin4"];

  hes.toast = (words, isProblem = false) => {
    const toast = document.getElementById("toast");
    toast.textContent = words;
    toast.className = `note note-${isProblem ? "danger" : "info"}`;
    clearTimeout(toast.hiding);
    toast.onclick = () => toast.replaceChildren();
    toast.hiding = setTimeout(toast.onclick, isProblem ? 15000 : 3000);
  };

  // The server's reply, or null once the user has been told why there is none.
  hes.call = async (url, options) => {
    const reply = await fetch(url, options).then((response) => response.json()).catch(() => hes.UNANSWERED);
    if (!reply.problems?.length) return reply;
    hes.toast(reply.problems.join(" "), true);
    return null;
  };

  // What leaves this page names its signal, so that another server can't put its own in its place.
  const named = () =>
    new URLSearchParams({
      dataset: document.getElementById("messages").dataset.dataset,
      ...Object.fromEntries(hes.state),
    });

  hes.actions.link = async () => {
    const link = `${location.origin}${location.pathname}?${named()}`;
    try {
      await navigator.clipboard.writeText(link);
      hes.toast("The link is copied. It restores this page and scenario.");
    } catch {
      prompt("Copy this link:", link); // browsers give no clipboard to a plain HTTP host
    }
  };

  hes.actions.save = async () => {
    const reply = await hes.call(`/_scenario?${named()}`);
    if (reply) hes.save(new Blob([reply.file], { type: "application/json" }), "scenario.json");
  };

  hes.actions.load = () =>
    hes.pickFiles({ accept: ".json" }, async ([file]) => {
      const body = file.slice(0, 200000); // enough for the server to call it too large
      const reply = await hes.call("/_scenario", { method: "POST", body });
      if (!reply) return;
      hes.change(reply.changes);
      hes.toast(`Loaded ${file.name}.`);
    });

  hes.actions.pin = () => {
    const free = PINS.find((key) => !hes.state.has(key));
    if (!free) return hes.toast("Four scenarios are pinned. Unpin one first.", true);
    const box = document.getElementById("pin-name");
    const keys = document.getElementById("messages").dataset.scenario.split(" ");
    const values = [...named()].filter(([key]) => keys.includes(key));
    const name = box.value.trim() || `Scenario ${PINS.indexOf(free) + 1}`;
    hes.change({ [free]: String(new URLSearchParams([["name", name], ...values])) });
    window.dash_clientside.set_props("pin-name", { value: "" });
  };

  hes.actions.present = () => {
    const presenting = document.body.classList.toggle("presenting");
    document.querySelector("[data-action=present]").setAttribute("aria-pressed", presenting);
    if (presenting) hes.toast("Press Esc to leave the presentation.");
    hes.redraw();
  };

  document.addEventListener("keydown", ({ key, target }) => {
    if (key === "Escape" && document.body.classList.contains("presenting")) hes.actions.present();
    if (key === "Enter" && target.id === "pin-name") hes.actions.pin();
  });
})();
