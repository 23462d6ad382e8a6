// Uploads files and adds them to the library, through the routes in dashboard/routes/data.py.
"use strict";

(() => {
  /** Forget the current upload's keys, with the options that were set to read it.
   * @param {Changes} changes */
  function forget(changes) {
    const keys = hes.one("[data-section=upload]").dataset.ownKeys?.split(" ") ?? [];
    window.dash_clientside.set_props("control-name", { value: "" });
    hes.update(hes.inMarket({ ...Object.fromEntries(keys.map((key) => [key, null])), ...changes }));
  }

  /** @param {string | null} token */
  const pathOf = (token) => `/_data/uploads/${encodeURIComponent(token ?? "")}`;

  /** @param {string | null} token */
  const discard = (token) => token && fetch(pathOf(token), { method: "DELETE" }).catch(() => {});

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
      const url = `${pathOf(token)}?name=${encodeURIComponent(file.name)}`;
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
      discard(token);
      return;
    }
    const kind = await kindOf(token);
    discard(hes.state.get("upload"));
    if (document.getElementById("drop-zone")) {
      forget({ upload: token, kind });
    } else {
      hes.update({ upload: token, kind });
      hes.toast("The upload is waiting on the Data page.");
    }
  }

  /** Return the kind of data that the user chose, unless the server finds several kinds in the
   * files. Otherwise return the first kind that the server recognises.
   * @param {string} token @returns {Promise<string | null>} */
  async function kindOf(token) {
    const chosen = hes.state.has("upload") ? null : hes.state.get("kind");
    if (chosen === "log") return chosen; // a log's files are of several kinds
    const { kind, label, mixed } = (await hes.call(`${pathOf(token)}/kind`)) ?? {};
    if (chosen && !mixed) return chosen;
    if (kind === "signal" && !mixed && hes.state.get("kind") === "log") return "log";
    if (!kind || kind === "signal") return null;
    if (!mixed) hes.toast(`The file seems to hold ${label}.`);
    return kind;
  }

  hes.actions.choose = () => hes.pickFiles({ multiple: true }, upload);

  hes.actions.discard = async (_, event) => {
    if (hes.isRepeat(event)) return;
    const reply = await hes.call(`${pathOf(hes.state.get("upload"))}/skip`, { method: "POST" });
    if (reply) forget(reply.next);
  };

  hes.actions.keep = async (button, event) => {
    if (hes.isRepeat(event)) return;
    const query = new URLSearchParams(hes.state);
    query.set("name", /** @type {HTMLInputElement} */ (hes.one("#control-name")).value);
    button.toggleAttribute("disabled", true);
    const reply = await hes.call(`/_data/datasets?${query}`, { method: "POST" });
    button.toggleAttribute("disabled", false);
    if (!reply) return;
    hes.one("#slot-upload-answer").hidden = true; // its button would store the next kind unseen
    forget({ ...reply.changes, ...reply.next });
    hes.refresh();
    hes.toast(reply.message);
    if (!reply.next.upload) hes.goTo(reply.page, reply.tab);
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
