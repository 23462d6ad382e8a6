// The study's talk: adding a figure to it, and the dialog that arranges its slides. The slides are
// stored under one key of the study, which hescore/study/talk.py reads.
"use strict";

(() => {
  const { make, iconButton } = hes;
  const [MOST_SLIDES, MOST_CHARACTERS] = [40, 40_000];
  const BODY = `<ol class="talk-slides"></ol>
    <p class="caption">While you present, the arrow keys step, a number jumps to its slide, S shows
      the sliders and Esc leaves. <strong>Save study</strong> keeps the talk.</p>
    <div class="sheet-row sheet-foot"><span>Download</span></div>`;

  hes.slides = () => {
    try {
      const slides = JSON.parse(hes.state.get("talk") || "[]");
      if (slides.every((/** @type {Json} */ slide) => typeof slide.figure === "string"))
        return slides;
    } catch {} // the server explains this when the dialog is opened
    return [];
  };

  /** Write the slides to the study, or return false if they do not fit.
   * @param {Slide[]} slides @param {Element} [source] */
  function write(slides, source) {
    const text = JSON.stringify(slides);
    const grows = text.length > (hes.state.get("talk") ?? "").length;
    if (grows && (slides.length > MOST_SLIDES || text.length > MOST_CHARACTERS)) {
      hes.toast("The talk is full. Remove a slide first.", true);
      return false;
    }
    hes.change({ talk: slides.length ? text : null }, source);
    return true;
  }

  hes.canBeSlide = (slot) => Boolean(slot.closest("[data-section]")?.matches("[data-exported]"));

  // A slide names its signal, as a link does.
  hes.slideOf = (slot) => {
    const own = slot.closest("[data-section]")?.dataset.keys.split(" ") ?? [];
    const keys = [...hes.named()].filter(([key]) => own.includes(key));
    return {
      figure: slot.dataset.slot,
      name: slot.querySelector("h2")?.textContent ?? "",
      tab: slot.closest("[role=tabpanel]")?.id.replace("panel-", ""),
      keys: { ...Object.fromEntries(keys), ...hes.edits.keysOf(slot) },
    };
  };

  /** @param {Slot} slot */
  function add(slot) {
    const section = slot.closest("[data-section]");
    if (section?.matches(".refused")) return hes.toast("Correct the marked setting first.", true);
    if (section?.matches(".unasked"))
      return hes.toast("Run this again with the new settings.", true);
    const slides = [...hes.slides(), hes.slideOf(slot)];
    let fits = false;
    const undo = hes.reversibly(() => {
      fits = write(slides);
    });
    if (fits) hes.offerUndo(`Added to the talk as slide ${slides.length}.`, undo);
  }

  document.addEventListener("hes:framed", ({ target: slot }) => {
    if (!hes.canBeSlide(slot)) return;
    const button = iconButton(
      "plus-square",
      "Add to talk",
      (event) => hes.isRepeat(event) || add(slot),
    );
    button.append(make("span", { className: "action-label", textContent: "Add to talk" }));
    hes.one(".block-tools", slot).prepend(button);
  });

  /** Put a slide's settings and edits into the study, and go to its figure.
   * @param {Slide} slide @param {SlideFacts} facts */
  function openOnPage({ keys = {}, tab = null }, facts) {
    const own = Object.fromEntries(facts.keys.map((key) => [key, keys[key] ?? null]));
    const undo = hes.reversibly(() =>
      hes.replaceStudy({ ...Object.fromEntries(hes.state), ...own, ...hes.edits.joined(keys) }),
    );
    hes.goTo(facts.page, tab);
    hes.offerUndo("The study now has the slide's settings.", undo);
  }

  /** List the slides in the dialog, and keep the list and the study in step.
   * @param {HTMLDialogElement} dialog @param {{slide: Slide, facts: SlideFacts}[]} entries */
  function arrange(dialog, entries) {
    const list = hes.one("ol", dialog);
    /** @param {Element} [source] */
    const keep = (source) =>
      write(
        entries.map(({ slide }) => slide),
        source,
      );

    /** Move a slide. The focus follows it, so that the keyboard can move it further.
     * @param {number} from @param {number} by */
    function move(from, by) {
      if (!entries[from + by]) return;
      entries.splice(from + by, 0, ...entries.splice(from, 1));
      keep();
      fill();
      hes.all("button", list.children[from + by])[by < 0 ? 0 : 1].focus();
    }

    /** The slide's row gives way to an Undo button, because a dialog covers the usual one.
     * @param {number} index */
    function remove(index) {
      const [entry] = entries.splice(index, 1);
      keep();
      fill();
      const textContent = `“${entry.slide.title || entry.slide.name || entry.slide.figure}” was removed.`;
      const undo = make("button", { className: "btn btn-sm btn-primary", textContent: "Undo" });
      undo.onclick = (event) => {
        if (hes.isRepeat(event)) return;
        entries.splice(index, 0, entry);
        keep();
        fill();
      };
      const row = make("li", { className: "note" });
      row.append(make("span", { textContent }), undo);
      list.insertBefore(row, list.children[index] ?? null);
      undo.focus();
    }

    /** @param {(typeof entries)[0]} entry @param {number} index */
    function row({ slide, facts }, index) {
      const [number, usual] = [index + 1, slide.name || slide.figure];
      const title = make("input", {
        className: "form-control form-control-sm",
        ariaLabel: `Title of slide ${number}`,
        value: slide.title || usual,
        placeholder: usual,
        maxLength: 200,
        autocomplete: "off",
      });
      title.oninput = () => {
        slide.title = title.value === usual ? undefined : title.value.trim() || undefined;
        keep(title);
      };
      const leaveFor = (/** @type {() => unknown} */ action) => () => {
        dialog.close();
        action();
      };
      const buttons = [
        iconButton("arrow-up", `Move slide ${number} up`, () => move(index, -1)),
        iconButton("arrow-down", `Move slide ${number} down`, () => move(index, 1)),
        iconButton(
          "easel",
          `Present from slide ${number}`,
          leaveFor(() => hes.present(index)),
        ),
        iconButton(
          "box-arrow-in-right",
          `Open slide ${number} on its page`,
          leaveFor(() => openOnPage(slide, facts)),
        ),
        iconButton(
          "trash",
          `Remove slide ${number}`,
          (event) => hes.isRepeat(event) || remove(index),
        ),
      ];
      buttons[0].ariaDisabled = String(index === 0);
      buttons[1].ariaDisabled = String(number === entries.length);
      buttons[3].disabled = Boolean(facts.problem);
      const tools = make("div", { className: "block-tools" });
      tools.append(...buttons);
      const className = facts.problem ? "note note-danger" : "caption";
      const line = make("li");
      line.append(make("strong", { textContent: `${number}` }), title, tools);
      line.append(make("p", { className, textContent: facts.problem ?? facts.words }));
      return line;
    }

    function fill() {
      list.replaceChildren(...entries.map(row));
      for (const button of hes.all(".sheet-foot button", dialog))
        button.toggleAttribute("disabled", !entries.length);
    }
    fill();
  }

  hes.actions.talk = async () => {
    const [slides, talk] = [hes.slides(), hes.state.get("talk") ?? ""];
    const reply = await hes.call(`/_talk?${new URLSearchParams({ talk })}`);
    if (!reply || document.querySelector("dialog")) return;
    hes.one("#toast").replaceChildren(); // its Undo would also undo what is done here
    const dialog = hes.dialog("The talk", "talk", BODY);
    for (const [textContent, style, action] of /** @type {const} */ ([
      ["PDF", "outline-secondary", () => hes.download("/_export/talk.pdf")],
      ["PowerPoint", "outline-secondary", () => hes.download("/_export/talk.pptx")],
      ["Present", "primary", () => hes.present(0)],
    ])) {
      const button = make("button", { className: `btn btn-sm btn-${style}`, textContent });
      button.onclick = () => {
        dialog.close();
        action();
      };
      hes.one(".sheet-foot", dialog).append(button);
    }
    arrange(
      dialog,
      slides.map((slide, index) => ({ slide, facts: reply.slides[index] })),
    );
  };

  function showCount() {
    const button = document.querySelector("[data-action=talk]");
    if (!button || hes.isDragging || document.body.matches(".presenting")) return;
    button.hidden = !hes.state.get("talk");
    button.dataset.count = String(hes.slides().length || "");
  }
  document.addEventListener("hes:state", showCount);
  hes.whenAdded(".top", showCount);
})();
