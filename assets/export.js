// Downloads: a menu on each figure and table, and the whole study.
// dashboard/routes/export.py is the other half.
"use strict";

(() => {
  const SIZES = { column: "Column, 3.5 in", double: "Double column, 7.16 in", slide: "Slide, 16:9" };
  const PICTURES = Object.entries(SIZES).map(([size, label]) => [
    label,
    { SVG: `svg/${size}`, PDF: `pdf/${size}`, PNG: `png/${size}` },
  ]);
  const ROWS = {
    chart: [...PICTURES, ["Data", { CSV: "csv" }]],
    table: [["Table", { CSV: "csv", LaTeX: "tex" }]],
  };
  const BUTTON = "btn btn-sm btn-outline-secondary";
  const { make } = hes;
  const tell = (words) => hes.toast(words, true);

  async function download(path) {
    const url = hes.url(`/_export/${path}`);
    const headers = { "X-Download": Math.random().toString(36).slice(2) };
    let cancelled = false;
    const line = hes.progressLine();
    line.classList.add("export-line");
    line.querySelector(".activity").textContent = "Exporting…";
    line.querySelector("button").onclick = () => {
      cancelled = true;
      line.remove();
    };
    const [words, bar] = line.children;
    try {
      while (!cancelled) {
        const response = await fetch(url, { headers });
        if (cancelled) break;
        if (response.status === 200) {
          const name = response.headers.get("Content-Disposition").match(/filename="?([^";]+)/)[1];
          hes.save(await response.blob(), name);
          if (Number(response.headers.get("X-Left-Out"))) {
            tell("Part of the study could not be computed. The report says which, and why.");
          }
          return;
        }
        const reply = await response.json().catch(() => ({}));
        if (!response.ok) {
          const problems = reply.problems ?? ["The server failed. Its console says more."];
          return tell(`Nothing was exported. ${problems.join(" ")}`);
        }
        words.textContent = `Exporting. ${reply.activity}…`;
        if (reply.fraction !== null) bar.value = reply.fraction;
      }
      await fetch("/_export/download", { method: "DELETE", headers });
    } catch {
      tell(`Nothing was exported. ${hes.UNANSWERED.problems}`);
    } finally {
      line.remove();
    }
  }

  let study = null;
  hes.actions.export = () => (study ??= download("study.zip").finally(() => (study = null)));

  function close(menu) {
    if (menu.contains(document.activeElement)) menu.querySelector("summary").focus();
    menu.open = false;
  }

  document.addEventListener("hes:framed", ({ target: slot }) => {
    const menu = make("details", { className: "download" });
    const summary = make("summary", { className: "btn btn-sm action", title: "Download" });
    summary.ariaLabel = "Download";
    summary.append(make("i", { className: "bi bi-download", ariaHidden: "true" }));
    const choices = make("div", { className: "download-choices" });
    for (const [label, formats] of ROWS[slot.dataset.kind]) {
      choices.append(make("span", { textContent: label }));
      for (const [format, ending] of Object.entries(formats)) {
        const onclick = () => {
          close(menu);
          download(`${slot.closest("[data-section]").dataset.section}/${slot.dataset.slot}/${ending}`);
        };
        const names = { textContent: format, ariaLabel: `${format}, ${label}` };
        choices.append(make("button", { type: "button", className: BUTTON, onclick, ...names }));
      }
    }
    menu.append(summary, choices);
    slot.querySelector(".block-tools").append(menu);
  });

  const openMenus = () => document.querySelectorAll(".download[open]");
  for (const type of ["pointerdown", "focusin"]) {
    document.addEventListener(type, ({ target }) =>
      openMenus().forEach((menu) => {
        // Safari gives the focus of a clicked button to an ancestor.
        menu.open = menu.contains(target) || (type === "focusin" && target.contains(menu));
      }),
    );
  }
  document.addEventListener("keydown", ({ key }) => key === "Escape" && openMenus().forEach(close));
})();
