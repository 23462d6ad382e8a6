// Presentation mode shows one figure at a time under its sentence, and steps through the tabs of
// every page. The figures stay in the page and keep updating. present.css brings the slots of the
// current figure and its sentence to the front.
"use strict";

(() => {
  const { classList } = document.body;
  const STEPS = { ArrowRight: 1, PageDown: 1, " ": 1, ArrowLeft: -1, PageUp: -1 };
  /** @type {Slot | undefined} */
  let current;
  /** The direction of the search for the next figure (1 or -1), or 0 once a figure is shown. */
  let seeking = 0;
  /** Whether the search has reached one end of the study and turned back. */
  let hasTurned = false;

  const isPresenting = () => classList.contains("presenting");
  const figures = () =>
    hes.all(".page .slot:is(.chart, .slide)").filter((slot) => !slot.closest(".fold"));

  const measuring = new ResizeObserver(() => {
    const height = (/** @type {string} */ selector) =>
      document.querySelector(selector)?.clientHeight ?? 0;
    const { style } = document.body;
    style.setProperty("--above", `${height(".staged-sentence")}px`);
    style.setProperty("--below", `${height("#stage-bar")}px`);
  });

  /** Find the nearest sentence: in the figure's section, or else in its tab, or else on its page.
   * @param {Slot} slot */
  function sentenceOf(slot) {
    for (let place = slot.parentElement; place; place = place.parentElement) {
      const found = hes
        .all(".slot.opening", place)
        .find((each) => hes.isShown(each) && !each.hidden && each.textContent);
      if (found) return found;
    }
  }

  /** @param {string} name @param {HTMLElement | undefined} element */
  function mark(name, element) {
    if (element?.classList.contains(name)) return;
    for (const old of hes.all(`.${name}`)) old.classList.remove(name);
    element?.classList.add(name);
    measuring.disconnect();
    for (const each of hes.all(".staged-sentence, #stage-bar")) measuring.observe(each);
  }

  /** @param {Slot | undefined} slot */
  function stage(slot) {
    current = slot;
    mark("staged", slot);
    const panel = slot?.closest("[role=tabpanel]");
    if (panel?.hidden) {
      const tab = hes.one(`[aria-controls=${panel.id}]`);
      hes.update({ tab: tab.previousElementSibling ? (tab.dataset.tab ?? null) : null });
    }
    check();
  }

  // Skip the current figure if this study lacks it, which is known once its section has answered.
  function check() {
    const section = current?.closest("[data-section]");
    if (!current?.isConnected || !section) return;
    const notice = hes.one(":scope > .slot.notice", section);
    const applies = notice.hidden || !notice.textContent;
    mark("staged-sentence", applies ? sentenceOf(current) : notice);
    const place = [".top .nav-link.active", "[role=tab][aria-selected=true]"];
    hes.one("#stage-place").textContent = hes
      .all(place.join())
      .map((each) => each.textContent)
      .join(" · ");
    const isAnswered = section.answered && !section.busy;
    if (!seeking || !(isAnswered || (current.dataset.kind && !section.matches(".waiting")))) return;
    if (current.hidden || section.matches(".unasked")) advance();
    else seeking = 0;
  }

  function advance() {
    const all = figures();
    const at = current?.isConnected ? all.indexOf(current) : seeking > 0 ? -1 : all.length;
    if (all[at + seeking]) return stage(all[at + seeking]);
    const pages = hes.all(".top .nav-link");
    const here = pages.findIndex((link) => link.pathname === location.pathname);
    const ahead = seeking > 0 ? pages.slice(here + 1) : pages.slice(0, Math.max(here, 0)).reverse();
    const next = ahead.find((link) => link.matches(".presented"));
    if (next) {
      stage(undefined);
      hes.goTo(next.pathname);
    } else if (hasTurned) {
      leave();
      hes.toast("This study has no figure to present.", true);
    } else {
      [hasTurned, seeking] = [true, -seeking];
      hes.toast(`That is the ${seeking > 0 ? "start" : "end"} of the study.`);
      if (current && !current.hidden && !current.closest(".unasked")) seeking = 0;
      else advance();
    }
  }

  /** @param {number} direction */
  function step(direction) {
    if (!current) return; // the next page is still loading
    [seeking, hasTurned] = [direction, false];
    advance();
  }

  function leave() {
    if (!isPresenting()) return;
    classList.remove("presenting", "controls-open");
    seeking = 0;
    stage(undefined);
    mark("staged-sentence", undefined);
    if (document.fullscreenElement) document.exitFullscreen();
    hes.redraw();
    hes.one("[data-action=present]").focus();
  }

  hes.actions.present = () => {
    classList.add("presenting");
    classList.remove("controls-open");
    document.documentElement.requestFullscreen?.().catch(() => {}); // otherwise, fill the window
    hes.one("#content").focus();
    [seeking, hasTurned] = [1, false];
    const first = figures().find(hes.isShown) ?? figures()[0];
    if (first) stage(first);
    else advance();
    hes.redraw();
  };

  hes.actions.next = () => step(1);
  hes.actions.previous = () => step(-1);
  hes.actions.leave = leave;

  document.addEventListener(
    "keydown",
    (event) => {
      const { key, target, altKey, ctrlKey, metaKey } = event;
      if (!isPresenting() || altKey || ctrlKey || metaKey || !(target instanceof Element)) return;
      const isTaken =
        (target.closest(".sidebar") && !key.startsWith("Page")) ||
        (target.closest("button") && key === " ");
      const direction = Object.entries(STEPS).find(([name]) => name === key)?.[1];
      if (key === "Escape") leave();
      else if (key.toLowerCase() === "s" && !target.matches("input:not([type=range])"))
        hes.actions.controls(document.body);
      else if (direction && !isTaken) step(direction);
      else return;
      event.preventDefault();
      event.stopPropagation(); // otherwise Page Down would also move a slider
    },
    true,
  );
  document.addEventListener("fullscreenchange", () => document.fullscreenElement || leave());
  document.addEventListener("hes:filled", check);
  hes.whenAdded(".page", () => {
    if (!isPresenting()) return;
    seeking ||= 1;
    advance();
  });
})();
