// Uploads files and manages the library, through the routes in dashboard/routes/data.py.
"use strict";

(() => {
  /** Forget the current upload, and the options that were set to read it.
   * @param {Changes} changes */
  function forget(changes = {}) {
    const token = hes.state.get("upload");
    if (token)
      fetch(`/_data/uploads/${encodeURIComponent(token)}`, { method: "DELETE" }).catch(() => {});
    const keys = hes.one("[data-section=upload]").dataset.ownKeys?.split(" ") ?? [];
    window.dash_clientside.set_props("control-name", { value: "" });
    hes.update({ ...Object.fromEntries(keys.map((key) => [key, null])), ...changes });
  }

  /** Send one file, and return any problems. XMLHttpRequest reports progress, which fetch cannot.
   * @param {string} url @param {File} file @param {HTMLElement} line
   * @param {(loaded: number) => void} report @returns {Promise<string[]>} */
  function send(url, file, line, report) {
    return new Promise((resolve) => {
      const request = new XMLHttpRequest();
      request.open("PUT", url);
      request.responseType = "json";
      request.upload.onprogress = ({ loaded }) => report(loaded);
      request.onabort = () => resolve(["The upload was cancelled."]);
      request.onloadend = () => {
        const failed = `“${file.name}” could not be sent. If it is a folder, drop its files instead.`;
        resolve(request.status === 200 ? [] : (request.response?.problems ?? [failed]));
      };
      hes.one("button", line).onclick = () => request.abort();
      request.send(file);
    });
  }

  /** @param {File[]} files */
  async function upload(files) {
    const limits = hes.one("#drop-zone").dataset;
    const total = files.reduce((sum, file) => sum + file.size, 0);
    if (total > Number(limits.bytes) || files.length > Number(limits.files)) {
      return hes.toast(limits.refusal ?? "", true);
    }
    const { token } = (await hes.call("/_data/uploads", { method: "POST" })) ?? {};
    if (!token) return;
    const line = hes.progressLine();
    let sent = 0;
    /** @type {string[]} */
    let problems = [];
    for (const file of files) {
      hes.one(".activity", line).textContent = `Uploading ${file.name}…`;
      const url = `/_data/uploads/${token}?name=${encodeURIComponent(file.name)}`;
      const report = (/** @type {number} */ loaded) => {
        hes.one("progress", line).value = (sent + loaded) / (total || 1);
      };
      problems = await send(url, file, line, report);
      if (problems.length) break;
      sent += file.size;
    }
    line.remove();
    if (problems.length) {
      hes.toast(problems.join(" "), true);
      fetch(`/_data/uploads/${token}`, { method: "DELETE" }).catch(() => {});
      return;
    }
    const kind = await kindOf(token);
    if (document.getElementById("drop-zone")) {
      forget({ upload: token, kind });
    } else {
      hes.update({ upload: token, kind });
      hes.toast("The upload is waiting on the Data page.");
    }
  }

  /** Return the kind of data that the user chose, or else the kind that the server recognises.
   * @param {string} token @returns {Promise<string | null>} */
  async function kindOf(token) {
    const chosen = hes.state.get("kind");
    if (chosen && !hes.state.get("upload")) return chosen;
    const { kind, label } = (await hes.call(`/_data/uploads/${token}/kind`, {})) ?? {};
    if (!kind || kind === "signal") return null;
    hes.toast(`The file seems to hold ${label}.`);
    return kind;
  }

  hes.actions.choose = () => hes.pickFiles({ multiple: true }, upload);

  hes.actions.discard = () => forget();

  hes.actions.keep = async (button) => {
    const query = new URLSearchParams(hes.state);
    query.set("name", /** @type {HTMLInputElement} */ (hes.one("#control-name")).value);
    button.toggleAttribute("disabled", true);
    const reply = await hes.call(`/_data/datasets?${query}`, { method: "POST" });
    button.toggleAttribute("disabled", false);
    if (!reply) return;
    forget(reply.changes);
    hes.refresh();
    hes.toast(`“${reply.name}” is in your library.`);
    hes.goTo(reply.page);
  };

  hes.actions.remove = async (button) => {
    const { id, name } = hes.parseChanges(button.dataset.set ?? "");
    if (!id || !name) return;
    if (!confirm(`Remove “${name}” from the library? Links to it will stop working.`)) return;
    if (!(await hes.call(`/_data/datasets/${encodeURIComponent(id)}`, { method: "DELETE" })))
      return;
    const isIt = (/** @type {string} */ wanted) =>
      wanted.endsWith(id) || wanted.trim().toLowerCase() === name.toLowerCase();
    const used = hes.datasetKeys().filter((key) => isIt(hes.state.get(key) ?? ""));
    hes.update(Object.fromEntries(used.map((key) => [key, null])));
    hes.refresh();
    hes.toast(`“${name}” was removed.${used.length ? " The study no longer uses it." : ""}`);
  };

  /** @param {Json} entry A file or a folder. @returns {Promise<File[]>} */
  async function filesIn(entry) {
    if (entry.name.startsWith(".")) return [];
    if (entry.isFile) return [await new Promise((resolve) => entry.file(resolve))];
    const reader = entry.createReader();
    const files = [];
    while (true) {
      const batch = await new Promise((resolve) => reader.readEntries(resolve));
      if (!batch.length) return files;
      for (const child of batch) files.push(...(await filesIn(child)));
    }
  }

  // Files and folders may be dropped on any page, or chosen in its sidebar.
  /** @type {File[] | null} */
  let waiting = null;
  const hasFiles = (/** @type {DragEvent} */ event) => event.dataTransfer?.types.includes("Files");
  for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
    document.addEventListener(type, (event) => {
      if (!hasFiles(event)) return;
      event.preventDefault();
      document.body.classList.toggle("dropping", type === "dragover");
    });
  }
  document.addEventListener("drop", async (event) => {
    if (!hasFiles(event)) return;
    const dropped = [...(event.dataTransfer?.items ?? [])].map((item) => {
      const entry = item.webkitGetAsEntry();
      return entry?.isDirectory ? filesIn(entry) : item.getAsFile();
    });
    const files = (await Promise.all(dropped)).flat().filter((file) => file !== null);
    if (!files.length) return hes.toast("That folder holds no files.", true);
    receive(files);
  });
  hes.actions.upload = () => hes.pickFiles({ multiple: true }, receive);

  /** @param {File[]} files */
  function receive(files) {
    if (document.getElementById("drop-zone")) return upload(files);
    waiting = files;
    hes.goTo("/data");
  }

  hes.whenAdded("#drop-zone", () => {
    if (waiting) upload(waiting);
    waiting = null;
  });
})();
