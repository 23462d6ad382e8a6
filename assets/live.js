// Keeps the visible sections up to date with the study, through dashboard/routes/live.py.
"use strict";

(() => {
  const tab = Math.random().toString(36).slice(2);
  let [turn, libraryChanges] = [0, 0];
  const PROGRESS = `<span class="activity"></span><progress aria-label="Progress"></progress>
    <button type="button" class="btn btn-sm btn-outline-secondary">Cancel</button>`;

  const newLine = () => hes.make("div", { innerHTML: PROGRESS, className: "progress-line" });
  hes.progressLine = () => hes.one("#progress").appendChild(newLine());

  /** Return the element that holds the Run button, if the section runs only on request.
   * @param {Section} section */
  const runner = (section) => section.querySelector(":scope > .runner");

  /** @param {Section} section */
  const watcher = (section) => section.dataset.watcher ?? tab;

  /** @param {Section} section */
  const isWanted = (section) => section.isConnected && hes.isShown(section);

  /** @param {Section} section */
  function question(section) {
    const keys = section.dataset.keys.split(" ").filter((key) => hes.state.has(key));
    const query = new URLSearchParams(keys.map((key) => [key, hes.state.get(key) ?? ""]));
    const theme = document.documentElement.dataset.bsTheme;
    const draft = hes.isDragging && section.dataset.drag === "draft" ? "draft" : "";
    return `${query}#${theme}#${hes.edits.query(section)}#${draft}#${libraryChanges}`;
  }

  /** @param {Section} section @param {string} asked @param {number} seen
   * @returns {Promise<Reply>} */
  async function ask(section, asked, seen) {
    const [query, theme, edits, draft] = asked.split("#");
    const headers = new Headers({
      "X-Tab": watcher(section),
      "X-Theme": theme,
      "X-Seen": `${seen}`,
    });
    headers.set("X-Turn", `${++turn}`);
    if (draft) headers.set("X-Draft", "1");
    if (runner(section) && section.requested !== query) headers.set("X-Unasked", "1");
    // Once a partial result is drawn, a change to the study may abort the request for the rest.
    section.polling = seen ? Object.assign(new AbortController(), { asked }) : null;
    try {
      const options = { headers, signal: section.polling?.signal };
      const url = `/_live/${section.dataset.section}?${query}${edits}`;
      return await (await fetch(url, options)).json();
    } catch (error) {
      const isAborted = error instanceof Error && error.name === "AbortError";
      return isAborted ? { problems: [], revision: seen, activity: "Computing" } : hes.UNANSWERED;
    }
  }

  /** Update a section. Only one request is open at a time, and each carries the newest settings.
   * @param {Section} section */
  async function follow(section) {
    if (section.busy || !isWanted(section)) return;
    if (hes.isDragging && section.dataset.drag === "wait") return;
    if (section.answered === question(section) && !section.reply?.problems.length) return;
    section.busy = true;
    section.stopped = false;
    section.classList.add("waiting");
    let [asked, seen, finished] = ["", 0, false];

    function next() {
      // Work that the user started with a button continues while another tab is open.
      const goesOn = isWanted(section) || (section.isConnected && runner(section));
      if (!goesOn || section.stopped || (finished && asked === question(section))) return null;
      if (asked === question(section)) return { asked, reply: ask(section, asked, seen) };
      endProgress(section); // a new progress line is invisible for its first second
      if (!hes.isDragging) showProgress(section, { activity: "Computing" });
      return { asked: question(section), reply: ask(section, question(section), 0) };
    }

    try {
      for (let request = next(); request; request ??= next()) {
        const reply = await request.reply;
        [asked, seen] = [request.asked, reply.revision ?? 0];
        finished = reply.finished || reply.problems.length > 0;
        // The server works on newer settings while this reply is drawn.
        request = asked === question(section) ? null : next();
        await show(section, asked, reply, finished);
      }
      section.answered = finished ? asked : null;
      if (finished || !section.stopped || runner(section)) endProgress(section);
      if (!finished) await release(section);
    } finally {
      section.busy = false;
      // The section may have been resumed, or become visible again, in the meantime.
      if (!section.stopped && section.answered !== question(section)) follow(section);
      document.dispatchEvent(new Event("hes:filled"));
    }
  }

  /** @param {Section} section @param {string} asked @param {Reply} reply @param {boolean} finished */
  async function show(section, asked, reply, finished) {
    const { blocks, ...rest } = reply;
    if (blocks && section.isConnected) await fill(section, blocks, finished);
    section.reply = rest;
    const [isCurrent, hasFailed] = [asked === question(section), reply.problems.length > 0];
    const hasResult = Boolean(reply.revision);
    section.classList.toggle("unasked", Boolean(reply.unasked));
    // A chart that keeps up with a drag is always a moment behind, and does not fade for that.
    const isFresh = isCurrent || (hes.isDragging && Boolean(blocks));
    section.classList.toggle("waiting", !isFresh || !(hasResult || finished));
    // A partial result stays valid after a failure, and a second try may succeed.
    section.classList.toggle("refused", hasFailed && !hasResult);
    section.mayRetry = hasFailed && Boolean(hasResult || reply.passing);
    if (isCurrent && (hasResult || finished) && !reply.unasked && !reply.passing) {
      hes.remember(section);
      if (Object.keys(reply.rewrites ?? {}).length) hes.update(reply.rewrites ?? {});
    }
    if (!finished) showProgress(section, reply);
    hes.showMessages();
    document.dispatchEvent(new Event("hes:filled"));
  }

  /** @param {Section} section */
  async function release(section) {
    const headers = { "X-Tab": watcher(section), "X-Turn": `${++turn}` };
    await fetch(`/_live/${section.dataset.section}`, { method: "DELETE", headers }).catch(() => {});
  }

  // Wait for the next frame. A hidden browser tab paints no frames, so a timer also ends the wait.
  const painted = () =>
    new Promise((resolve) => {
      requestAnimationFrame(() => setTimeout(resolve));
      setTimeout(resolve, 100);
    });

  /** @param {Section} section @param {Record<string, Block>} blocks @param {boolean} finished */
  async function fill(section, blocks, finished) {
    for (const slot of hes.all(".slot", section)) {
      if (slot.closest("[data-section]") !== section) continue;
      const block = blocks[slot.dataset.slot];
      slot.classList.toggle("outdated", !block);
      slot.deferred = block?.kind === "chart" && !hes.isShown(slot) ? block : null;
      if (!block) slot.hidden ||= finished || slot.matches(".notice");
      // Let the browser paint each chart before the next one is drawn.
      else if (!slot.deferred && (await hes.fill(slot, block))) await painted();
    }
  }

  /** @param {Section} section */
  function endProgress(section) {
    section.progress?.remove();
    section.progress = null;
  }

  /** @param {Section} section @param {Partial<Reply>} reply */
  function showProgress(section, { activity, fraction }) {
    if (!section.closest(".page, #stage") || !section.isConnected) return;
    if (!section.progress) {
      section.progress = runner(section)?.appendChild(newLine()) ?? hes.progressLine();
      section.progress.dataset.of = section.dataset.section;
      hes.one("button", section.progress).onclick = () => toggle(section);
    }
    const [line, isStopped] = [section.progress, Boolean(section.stopped)];
    const words = isStopped ? "Cancelled. What is shown is incomplete." : `${activity}…`;
    hes.one(".activity", line).textContent = words;
    hes.one("button", line).textContent = isStopped ? "Resume" : "Cancel";
    const bar = hes.one("progress", line);
    bar.hidden = isStopped;
    if (fraction === null || fraction === undefined) bar.removeAttribute("value");
    else bar.value = fraction;
  }

  /** @param {Section} section */
  function toggle(section) {
    if (runner(section)) {
      section.requested = null; // the next request cancels the work and restores the button
    } else if (section.stopped) {
      resume(section);
    } else {
      section.stopped = true;
      showProgress(section, {});
    }
  }

  /** @param {Section} section */
  function resume(section) {
    if (section.polling?.asked !== question(section)) section.polling?.abort();
    section.stopped = false;
    follow(section);
  }

  hes.actions.run = (button) => {
    const section = button.closest("[data-section]");
    if (!section) return;
    Object.assign(section, { requested: question(section).split("#")[0], answered: null });
    section.classList.remove("unasked");
    resume(section);
  };

  hes.isCurrent = (section) => section.answered === question(section) && !section.reply?.unasked;

  hes.refresh = () => {
    libraryChanges += 1;
    hes.announce();
  };

  // The progress line of cancelled work stays until its section is hidden.
  function tidyProgress() {
    for (const line of hes.all("#progress [data-of]")) {
      const section = hes.all("[data-section]").find((each) => each.progress === line);
      if (!section || !isWanted(section)) line.remove();
    }
  }

  document.addEventListener("hes:state", () => {
    hes.all("[data-section]").forEach(resume);
    if (!hes.isDragging) hes.showMessages();
  });
  document.addEventListener("hes:shown", () => {
    tidyProgress();
    hes.all("[data-section]").forEach(follow);
    for (const slot of hes.all(".slot")) {
      const block = slot.deferred;
      if (!block || !hes.isShown(slot)) continue;
      slot.deferred = null;
      hes.fill(slot, block);
    }
    hes.showMessages();
  });
  hes.whenAdded(".page", tidyProgress);
  hes.whenAdded(".page", () => hes.showMessages());
  hes.whenAdded("[data-section]", follow);
})();
