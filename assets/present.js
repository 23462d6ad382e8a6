// Shows the talk one slide at a time, or else the figures of the open page. A slide's settings stand
// in for the study's while it is shown, so the sliders work as usual and change nothing that lasts.
"use strict";

(() => {
  const { classList } = document.body;
  const DIGIT_PAUSE_MS = 700;
  const SLIDE = `<div class="slot" data-slot="slide-notice"></div><div class="slot staged"></div>
    <div class="slot" data-slot="slide-source"></div>`;
  /** @type {Slide[]} */
  let slides = [];
  let [at, direction, isTalk, isLeaving] = [0, 1, false, false];
  /** Whether the user last reached a control with the pointer, and not with the keyboard. */
  let usesPointer = false;
  let [digits, jumping] = ["", 0];

  const isPresenting = () => classList.contains("presenting");

  /** @param {number} index */
  function show(index) {
    [direction, at] = [index < at ? -1 : 1, index];
    const { figure, title, keys } = slides[at];
    const stage = hes.one("#stage");
    // Each showing has a section of its own, so that a late reply cannot fill the wrong slide.
    const section = hes.make("div", { className: "section", innerHTML: SLIDE });
    const known = hes.one("#messages").dataset.known?.split(" ") ?? [];
    Object.assign(section.dataset, {
      section: `slide/${encodeURIComponent(figure)}`,
      keys: known.filter((key) => key !== "edits").join(" "),
      drag: "draft",
      watcher: Math.random().toString(36).slice(2),
    });
    Object.assign(hes.one(".staged", section).dataset, { slot: figure, title: title ?? "" });
    stage.replaceChildren();
    hes.standIn(keys ?? {}, index);
    stage.append(section);
    stage.focus();
    hes.one("#stage-place").textContent = `${at + 1} of ${slides.length}`;
  }

  /** @param {number} index */
  function go(index) {
    if (isPresenting() && !isLeaving && index !== at && slides[index]) show(index);
  }

  /** Have the server compute the next slide while the speaker talks about this one.
   * @param {Section} section */
  async function prepareNext(section) {
    const next = slides[at + 1];
    if (!next || section.prepares) return;
    section.prepares = true;
    const url = `/_live/slide/${encodeURIComponent(next.figure)}?${new URLSearchParams(next.keys)}`;
    const headers = { "X-Tab": `${section.dataset.watcher} next`, "X-Seen": "0" };
    for (let reply = null; section.isConnected && !reply?.finished && !reply?.problems.length; ) {
      headers["X-Seen"] = `${reply?.revision ?? 0}`;
      reply = await fetch(url, { headers })
        .then((response) => response.json())
        .catch(() => hes.UNANSWERED);
    }
  }

  document.addEventListener("hes:filled", () => {
    const section = document.querySelector("#stage [data-section]");
    if (!section?.answered || section.busy) return;
    // A page has places for figures that some studies lack, which shows only once it is computed.
    const slot = hes.one(".staged", section);
    if (isTalk || !slot.hidden || slot.dataset.kind || slides.length < 2)
      return prepareNext(section);
    slides.splice(at, 1);
    show(Math.max(0, Math.min(direction < 0 ? at - 1 : at, slides.length - 1)));
  });

  const figuresOfPage = () =>
    hes
      .all(".page .slot:is(.chart, .tabular, .slide)")
      .filter((slot) => hes.canBeSlide(slot) && !slot.closest(".fold, .unasked"))
      .filter((slot) => slot.deferred || !slot.hidden);

  hes.present = (first = null) => {
    if (isPresenting()) return;
    const [talk, figures] = [hes.slides(), figuresOfPage()];
    isTalk = talk.length > 0;
    slides = isTalk ? talk : figures.map(hes.slideOf);
    if (!slides.length) return hes.toast("This page has no figure to present.", true);
    const shown = isTalk ? 0 : Math.max(figures.findIndex(hes.isShown), 0);
    hes.one("#toast").replaceChildren();
    classList.add("presenting");
    classList.remove("controls-open");
    document.documentElement.requestFullscreen?.().catch(() => {}); // otherwise, fill the window
    [at, isLeaving] = [0, false];
    show(Math.min(first ?? shown, slides.length - 1));
  };

  // Presenting is a step in the browser's history, so the Back button also ends it.
  function leave() {
    if (!isPresenting() || isLeaving) return;
    isLeaving = true;
    history.back();
  }

  document.addEventListener("hes:returned", () => {
    classList.remove("presenting", "controls-open");
    hes.one("#stage").replaceChildren();
    if (document.fullscreenElement) document.exitFullscreen();
    hes.one("[data-action=present]").focus({ preventScroll: true });
  });

  // A reload, or the Forward button, returns to the slide that was shown.
  const resume = () => history.state?.slide === undefined || hes.present(history.state.slide);
  hes.whenAdded(".page", resume);
  document.addEventListener("hes:state", () => queueMicrotask(resume));

  hes.actions.present = () => hes.present();
  hes.actions.next = () => go(at + 1);
  hes.actions.previous = () => go(at - 1);
  hes.actions.leave = leave;

  function jump() {
    clearTimeout(jumping);
    if (digits) go(Number(digits) - 1);
    digits = "";
  }

  /** Jump at once, unless another digit could follow.
   * @param {string} digit */
  function type(digit) {
    digits += digit;
    clearTimeout(jumping);
    if (10 * Number(digits) > slides.length) jump();
    else jumping = setTimeout(jump, DIGIT_PAUSE_MS);
  }

  /** Return what a key does, unless the focused control needs that key itself.
   * @param {string} key @param {Element} target @returns {(() => unknown) | undefined} */
  function actionOf(key, target) {
    const [next, previous] = [() => go(at + 1), () => go(at - 1)];
    /** @type {Record<string, () => unknown>} */
    const keys = { Escape: leave, PageDown: next, PageUp: previous };
    if (target.matches("input:not([type=range], [type=checkbox])")) return keys[key];
    keys.s = keys.S = () => hes.actions.controls(document.body);
    if (target.matches(".sidebar *") && !usesPointer) return keys[key];
    Object.assign(keys, { ArrowRight: next, ArrowDown: next, ArrowLeft: previous });
    Object.assign(keys, { ArrowUp: previous, Backspace: previous });
    Object.assign(keys, { Home: () => go(0), End: () => go(slides.length - 1) });
    if (usesPointer || !target.closest("button")) keys[" "] = next;
    if (digits) keys.Enter = jump;
    return /^\d$/.test(key) ? () => type(key) : keys[key];
  }

  document.addEventListener(
    "keydown",
    (event) => {
      const { key, target, altKey, ctrlKey, metaKey } = event;
      if (!isPresenting() || altKey || ctrlKey || metaKey || !(target instanceof Element)) return;
      usesPointer &&= key !== "Tab";
      // Once a value is typed, the arrow keys belong to the slides again.
      if (key === "Enter" && target.matches("input")) setTimeout(() => hes.one("#stage").focus());
      const action = actionOf(key, target);
      if (!action) return;
      event.preventDefault();
      event.stopPropagation(); // otherwise Page Down would also move a slider
      action();
    },
    true,
  );
  document.addEventListener("pointerdown", () => {
    usesPointer = true;
  });
  document.addEventListener("fullscreenchange", () => document.fullscreenElement || leave());
})();
