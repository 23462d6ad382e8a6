// Renames and removes the library's datasets, through the routes in dashboard/routes/data.py.
"use strict";

(() => {
  const RENAMING = `<form class="sheet-row">
    <input class="form-control form-control-sm" aria-label="New name" autocomplete="off" required>
    <button class="btn btn-sm btn-primary">Rename</button></form>
    <p class="caption">Links and study files that use this dataset keep working.</p>`;

  /** @param {string | null} id */
  const pathOf = (id) => `/_data/datasets/${encodeURIComponent(id ?? "")}`;

  hes.actions.rename = (button) => {
    const { id, name } = hes.parseChanges(button.dataset.set ?? "");
    const dialog = hes.dialog(`Rename “${name}”`, "renaming", RENAMING);
    const box = hes.one("input", dialog);
    box.value = name ?? "";
    box.select();
    box.focus();
    hes.one("form", dialog).onsubmit = async (event) => {
      event.preventDefault();
      const url = `${pathOf(id)}?${new URLSearchParams({ name: box.value })}`;
      const reply = await hes.call(url, { method: "PATCH" });
      dialog.close();
      if (!reply) return;
      hes.refresh();
      hes.toast(`“${name}” is now called “${reply.name}”.`);
    };
  };

  hes.actions.remove = async (button, event) => {
    if (hes.isRepeat(event)) return;
    const { id, name, warning, ...cleared } = hes.parseChanges(button.dataset.set ?? "");
    if (warning && !confirm(`Remove “${name}”? ${warning}`)) return;
    if (!(await hes.call(pathOf(id), { method: "DELETE" }))) return;
    const restoreKeys = hes.reversibly(() => hes.update(cleared));
    hes.refresh();
    hes.offerUndo(`“${name}” was removed.`, async () => {
      if (!(await hes.call(`${pathOf(id)}/restore`, { method: "POST" }))) return;
      restoreKeys();
      hes.refresh();
    });
  };
})();
