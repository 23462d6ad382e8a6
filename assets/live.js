// Keeps each section's content in step with the scenario. dashboard/routes/live.py is the other half.
"use strict";

(() => {
  const tab = Math.random().toString(36).slice(2);
  let [turn, libraryChanges] = [0, 0];
  const PROGRESS = `<span class="activity"></span><progress aria-label="Progress"></progress>
    <button type="button" class="btn btn-sm btn-outline-secondary">Cancel</button>`;

  hes.progressLine = () => {
    const line = hes.make("div", { innerHTML: PROGRESS, className: "progress-line" });
    return document.getElementById("progress").appendChild(line);
  };

  function question(section) {
    const keys = section.dataset.keys.split(" ").filter((key) => hes.state.has(key));
    const query = new URLSearchParams(keys.map((key) => [key, hes.state.get(key)]));
    return `${query}#${document.documentElement.dataset.bsTheme}#${libraryChanges}`;
  }

  async function ask(section, asked, seen) {
    const [query, theme] = asked.split("#");
    try {
      const headers = { "X-Tab": tab, "X-Theme": theme, "X-Seen": seen, "X-Turn": ++turn };
      // Once a first result is drawn, a newer scenario need not wait for the rest of it.
      section.polling = seen ? Object.assign(new AbortController(), { asked }) : null;
      const options = { headers, signal: section.polling?.signal };
      return await (await fetch(`/_live/${section.dataset.section}?${query}`, options)).json();
    } catch (error) {
      if (error.name === "AbortError") return { problems: [], revision: seen, activity: "Computing" };
      return hes.UNANSWERED;
    }
  }

  // One request is in flight at a time, and the next one carries the newest scenario.
  async function follow(section) {
    if (section.busy || (section.answered === question(section) && !section.problems?.length)) return;
    section.busy = true;
    section.stopped = false;
    section.classList.add("waiting");
    try {
      let asked, seen, reply;
      do {
        if (asked !== question(section)) {
          [asked, seen] = [question(section), 0];
          showProgress(section, { finished: true }); // a new line stays unseen for its first second
          showProgress(section, { activity: "Computing" });
        }
        reply = await ask(section, asked, seen);
        seen = reply.revision;
        if (reply.blocks && section.isConnected) await fill(section, reply);
        section.problems = reply.problems;
        reply.finished ||= reply.problems.length > 0;
        section.classList.toggle("waiting", asked !== question(section) || !(seen || reply.finished));
        // What was drawn before a failure still holds, and the failure may well pass.
        section.classList.toggle("refused", reply.problems.length > 0 && !seen);
        section.mayRetry = reply.problems.length > 0 && Boolean(seen || reply.passing);
        showProgress(section, reply);
        showMessages();
      } while (
        section.isConnected &&
        !section.stopped &&
        !(reply.finished && asked === question(section))
      );
      section.answered = reply.finished ? asked : null;
      if (!reply.finished) {
        const headers = { "X-Tab": tab, "X-Turn": ++turn };
        await fetch(`/_live/${section.dataset.section}`, { method: "DELETE", headers }).catch(() => {});
      }
    } finally {
      section.busy = false;
      if (section.stopped === "undone") follow(section);
    }
  }

  // A hidden tab paints no frames, hence the timer.
  const painted = () =>
    new Promise((resolve) => {
      requestAnimationFrame(() => setTimeout(resolve));
      setTimeout(resolve, 100);
    });

  async function fill(section, { blocks, finished }) {
    const slots = [...section.querySelectorAll("[data-slot]")].filter(
      (slot) => slot.closest("[data-section]") === section,
    );
    for (const slot of slots) {
      const block = blocks[slot.dataset.slot];
      slot.classList.toggle("outdated", !block);
      if (!block) slot.hidden ||= finished;
      else if (await hes.fill(slot, block)) await painted(); // each chart shows as soon as it can
    }
  }

  function showProgress(section, { finished, activity, fraction }) {
    if (section.closest(".sidebar")) return;
    if (finished) {
      section.progress?.remove();
      section.progress = null;
      return;
    }
    if (!section.progress) {
      section.progress = Object.assign(hes.progressLine(), { section });
      section.progress.querySelector("button").onclick = () => toggle(section);
    }
    const [words, bar, button] = section.progress.children;
    words.textContent = section.stopped ? "Cancelled. What is shown is incomplete." : `${activity}…`;
    button.textContent = section.stopped ? "Resume" : "Cancel";
    bar.hidden = Boolean(section.stopped);
    if (fraction === null || fraction === undefined) bar.removeAttribute("value");
    else bar.value = fraction;
    if (!section.isConnected) section.progress.remove();
  }

  function toggle(section) {
    if (section.stopped) return resume(section);
    section.stopped = true;
    showProgress(section, {});
  }

  function resume(section) {
    if (section.polling?.asked !== question(section)) section.polling?.abort();
    if (section.busy && section.stopped) section.stopped = "undone";
    follow(section);
  }

  function showMessages() {
    const place = document.getElementById("messages");
    const sections = [...document.querySelectorAll("[data-section]")];
    const problems = [...new Set(sections.flatMap((section) => section.problems ?? []))];
    const known = new Set(place.dataset.known.split(" "));
    const unknown = [...new Set(hes.state.keys())].filter((key) => !known.has(key));
    const shown = JSON.stringify([problems, unknown]);
    if (shown === place.shown) return;
    place.shown = shown;
    place.replaceChildren();
    const lacking = hes.DATASET_KEYS.filter((key) =>
      problems.some((problem) => problem.includes(`“${hes.state.get(key)}” is not in this library`)),
    );
    if (sections.some((section) => section.mayRetry)) {
      place.append(message("danger", problems, "Try again", () => []));
    } else if (problems.length && lacking.length) {
      place.append(message("danger", problems, "Go on without it", () => lacking));
    } else if (problems.length) {
      const settings = () => [...hes.state.keys()].filter((key) => !/^(pin|dataset)/.test(key));
      const all = () => (settings().length ? settings() : [...hes.state.keys()]);
      place.append(message("danger", problems, "Reset all", all));
    }
    if (unknown.length) {
      const names = unknown.map((key) => `“${key.slice(0, 40)}”`).join(", ");
      const words = `This link has settings that hescore does not know, and ignores: ${names}.`;
      place.append(message("warning", [words], "Remove them", () => unknown));
    }
  }

  function message(tone, lines, action, keysToDrop) {
    const { make } = hes;
    const note = make("div", { className: `note note-${tone}` });
    const words = make("span");
    words.append(...lines.map((line) => make("span", { className: "d-block", textContent: line })));
    const onclick = () => hes.change(Object.fromEntries(keysToDrop().map((key) => [key, null])));
    const className = "btn btn-sm btn-outline-secondary";
    note.append(words, make("button", { className, textContent: action, onclick }));
    return note;
  }

  hes.refresh = () => {
    libraryChanges += 1;
    hes.announce();
  };

  document.addEventListener("hes:state", () => {
    document.querySelectorAll("[data-section]").forEach(resume);
    showMessages();
  });
  hes.whenAdded(".page", () => {
    for (const line of document.querySelectorAll(".progress-line")) {
      if (line.section?.isConnected === false) line.remove();
    }
  });
  hes.whenAdded("[data-section]", follow);
})();
