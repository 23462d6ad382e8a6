// Downloads files through the routes in dashboard/routes/export.py, and adds a download menu to
// each figure and table.
"use strict";

(() => {
  hes.PRINT_SIZES = {
    column: "Column, 3.5 in",
    double: "Double column, 7.16 in",
    slide: "Slide, 16:9",
  };
  const PICTURES = Object.entries(hes.PRINT_SIZES).map(([size, label]) => [
    label,
    { SVG: `svg/${size}`, PDF: `pdf/${size}`, PNG: `png/${size}` },
  ]);
  /** @type {Json} */
  const ROWS = {
    chart: [...PICTURES, ["Data", { CSV: "csv" }]],
    table: [["Table", { CSV: "csv", LaTeX: "tex", Excel: "xlsx" }]],
  };
  const BUTTON = "btn btn-sm btn-outline-secondary";
  const { make } = hes;
  const tell = (/** @type {string} */ words) => hes.toast(words, true);

  hes.exportPath = (slot, ending) =>
    `/_export/${slot.closest("[data-section]")?.dataset.section}/${slot.dataset.slot}/${ending}`;

  hes.download = async (path, choices = {}) => {
    const url = `${path}?${new URLSearchParams({ ...Object.fromEntries(hes.state), ...choices })}`;
    const headers = { "X-Download": Math.random().toString(36).slice(2) };
    let cancelled = false;
    const line = hes.progressLine();
    line.classList.add("export-line");
    hes.one(".activity", line).textContent = "Exporting…";
    hes.one("button", line).onclick = () => {
      cancelled = true;
      line.remove();
    };
    const [words, bar] = [hes.one(".activity", line), hes.one("progress", line)];
    try {
      while (!cancelled) {
        const response = await fetch(url, { headers });
        if (cancelled) break;
        if (response.status === 200) {
          const name =
            response.headers.get("Content-Disposition")?.match(/filename="?([^";]+)/)?.[1] ?? path;
          hes.save(await response.blob(), name);
          const warning = decodeURIComponent(response.headers.get("X-Warning") ?? "");
          if (warning) tell(warning);
          return;
        }
        const reply = await response.json().catch(() => ({}));
        if (response.status === 409) hes.refresh();
        if (!response.ok) {
          const problems = reply.problems ?? [
            "The server failed. See its terminal for the details.",
          ];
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
  };

  /** Download what a slot shows. The server makes files from the present settings, so a result
   * that the page shows for earlier settings is refused.
   * @param {Slot} slot @param {string} ending */
  function downloadShown(slot, ending) {
    const section = slot.closest("[data-section]");
    if (!section) return;
    if (hes.isCurrent(section)) {
      return hes.download(hes.exportPath(slot, ending), { shown: `${section.reply?.revision}` });
    }
    const run = section.querySelector(":scope.unasked > .runner > button")?.textContent;
    const cure = run ? `Press “${run}” first.` : "Download it when it has been computed.";
    tell(`Nothing was exported, because this result is not up to date. ${cure}`);
  }

  hes.actions.summary = (button) => {
    const section = button.closest("[data-section]")?.dataset.section;
    hes.download(`/_export/${section}/summary.${button.dataset.suffix}`);
  };

  // Open a dialog, which is removed when it closes. `body` is HTML, so it must hold no user's text.
  hes.dialog = (title, className, body) => {
    const innerHTML = `<div class="sheet-head"><h2></h2>
      <button type="button" class="btn-close" aria-label="Close"></button></div>${body}`;
    const dialog = make("dialog", { className: `sheet ${className}`, innerHTML, ariaLabel: title });
    hes.one("h2", dialog).textContent = title;
    hes.one(".btn-close", dialog).onclick = () => dialog.close();
    const leaving = new AbortController();
    addEventListener("popstate", () => dialog.close(), { signal: leaving.signal, capture: true });
    dialog.addEventListener("close", () => {
      leaving.abort();
      dialog.remove();
    });
    document.body.append(dialog);
    dialog.showModal();
    return dialog;
  };

  /** @param {HTMLDetailsElement} menu */
  function close(menu) {
    if (menu.contains(document.activeElement)) hes.one("summary", menu).focus();
    menu.open = false;
  }

  document.addEventListener("hes:framed", ({ target: slot }) => {
    const menu = make("details", { className: "download" });
    const summary = make("summary", { className: "btn btn-sm action", title: "Download" });
    summary.ariaLabel = "Download";
    summary.append(make("i", { className: "bi bi-download", ariaHidden: "true" }));
    const choices = make("div", { className: "download-choices" });
    for (const [label, formats] of ROWS[slot.dataset.kind ?? ""]) {
      choices.append(make("span", { textContent: label }));
      for (const [format, ending] of Object.entries(formats)) {
        const onclick = () => {
          close(menu);
          downloadShown(slot, ending);
        };
        const names = { textContent: format, ariaLabel: `${format}, ${label}` };
        choices.append(make("button", { type: "button", className: BUTTON, onclick, ...names }));
      }
    }
    menu.append(summary, choices);
    hes.one(".block-tools", slot).append(menu);
  });

  const openMenus = () => hes.all("details").filter((menu) => menu.matches(".download[open]"));
  for (const type of ["pointerdown", "focusin"]) {
    document.addEventListener(type, ({ target }) => {
      if (!(target instanceof Node)) return;
      for (const menu of openMenus()) {
        // Safari gives the focus of a clicked button to an ancestor.
        menu.open = menu.contains(target) || (type === "focusin" && target.contains(menu));
      }
    });
  }
  document.addEventListener("keydown", ({ key }) => key === "Escape" && openMenus().forEach(close));
})();
