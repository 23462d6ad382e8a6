// Uploads and the library. dashboard/routes/data.py is the other half.
"use strict";

(() => {
  const goTo = (path) =>
    path === location.pathname ||
    [...document.querySelectorAll(".top .nav-link")].find((link) => link.pathname === path).click();

  // Forget the current upload, and the options that were set to read it.
  function forget(changes = {}) {
    const token = hes.state.get("upload");
    if (token) fetch(`/_data/uploads/${encodeURIComponent(token)}`, { method: "DELETE" }).catch(() => {});
    const keys = document.querySelector("[data-section=upload]").dataset.ownKeys.split(" ");
    window.dash_clientside.set_props("control-name", { value: "" });
    hes.update({ ...Object.fromEntries(keys.map((key) => [key, null])), ...changes });
  }

  // XMLHttpRequest, because fetch reports no progress. The browser streams the file from its disk.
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
      line.querySelector("button").onclick = () => request.abort();
      request.send(file);
    });
  }

  async function upload(files) {
    const limits = document.getElementById("drop-zone").dataset;
    const total = files.reduce((sum, file) => sum + file.size, 0);
    if (total > limits.bytes || files.length > limits.files) return hes.toast(limits.refusal, true);
    const { token } = (await hes.call("/_data/uploads", { method: "POST" })) ?? {};
    if (!token) return;
    const line = hes.progressLine();
    let [sent, problems] = [0, []];
    for (const file of files) {
      line.querySelector(".activity").textContent = `Uploading ${file.name}…`;
      const url = `/_data/uploads/${token}?name=${encodeURIComponent(file.name)}`;
      const report = (loaded) => (line.querySelector("progress").value = (sent + loaded) / (total || 1));
      problems = await send(url, file, line, report);
      if (problems.length) break;
      sent += file.size;
    }
    line.remove();
    if (problems.length) {
      hes.toast(problems.join(" "), true);
      fetch(`/_data/uploads/${token}`, { method: "DELETE" }).catch(() => {});
    } else if (document.getElementById("drop-zone")) {
      forget({ upload: token, kind: hes.state.get("kind") });
    } else {
      hes.update({ upload: token });
      hes.toast("The upload is waiting on the Data page.");
    }
  }

  hes.actions.choose = () => hes.pickFiles({ multiple: true }, upload);

  hes.actions.discard = () => forget();

  hes.actions.keep = async (button) => {
    const query = new URLSearchParams(hes.state);
    query.set("name", document.getElementById("control-name").value);
    button.disabled = true;
    const reply = await hes.call(`/_data/datasets?${query}`, { method: "POST" });
    button.disabled = false;
    if (!reply) return;
    forget(reply.changes);
    hes.refresh();
    hes.toast(`“${reply.name}” is in your library.`);
    goTo(reply.page);
  };

  hes.actions.remove = async (button) => {
    const { id, name } = hes.parseChanges(button.dataset.set);
    if (!confirm(`Remove “${name}” from the library? Links to it will stop working.`)) return;
    if (!(await hes.call(`/_data/datasets/${encodeURIComponent(id)}`, { method: "DELETE" }))) return;
    const isIt = (wanted) => wanted.endsWith(id) || wanted.trim().toLowerCase() === name.toLowerCase();
    const used = hes.DATASET_KEYS.filter((key) => isIt(hes.state.get(key) ?? ""));
    hes.update(Object.fromEntries(used.map((key) => [key, null])));
    hes.refresh();
    hes.toast(`“${name}” is removed.${used.length ? " The scenario no longer uses it." : ""}`);
  };

  async function filesIn(entry) {
    if (entry.name.startsWith(".")) return [];
    if (entry.isFile) return [await new Promise((resolve) => entry.file(resolve))];
    const [reader, files] = [entry.createReader(), []];
    for (let batch; (batch = await new Promise((resolve) => reader.readEntries(resolve))).length; ) {
      for (const child of batch) files.push(...(await filesIn(child)));
    }
    return files;
  }

  // Files and folders may be dropped on any page.
  let waiting = null;
  const hasFiles = (event) => event.dataTransfer?.types.includes("Files");
  for (const type of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(type, (event) => {
      if (!hasFiles(event)) return;
      event.preventDefault();
      document.body.classList.toggle("dropping", type === "dragover");
    });
  }
  document.addEventListener("drop", async (event) => {
    if (!hasFiles(event)) return;
    const dropped = [...event.dataTransfer.items].map((item) => {
      const entry = item.webkitGetAsEntry();
      return entry?.isDirectory ? filesIn(entry) : item.getAsFile();
    });
    const files = (await Promise.all(dropped)).flat().filter(Boolean);
    if (!files.length) return hes.toast("That folder holds no files.", true);
    if (document.getElementById("drop-zone")) return upload(files);
    waiting = files;
    goTo("/data");
  });
  hes.whenAdded("#drop-zone", () => {
    if (waiting) upload(waiting);
    waiting = null;
  });
})();
