// Keeps the controls and the study in step. Only the server checks the values.
"use strict";

(() => {
  const TYPING_PAUSE_MS = 400;
  /** @type {WeakMap<Element, number>} */
  const typing = new WeakMap();

  /** @param {Control} control */
  const defaultOf = (control) =>
    hes.market().defaults[control.dataset.key] ?? control.dataset.default;
  /** @param {Control} control */
  const textOf = (control) => hes.state.get(control.dataset.key) ?? defaultOf(control);
  /** @param {Control} control */
  const isChanged = (control) => !control.hidden && textOf(control) !== defaultOf(control);

  /** @param {Control} control @param {string} text @param {Element} source */
  function set(control, text, source) {
    hes.change({ [control.dataset.key]: text === defaultOf(control) ? null : text }, source);
  }

  /** @param {Control} control @param {Element | null} [source] */
  function show(control, source) {
    const text = textOf(control);
    if (text === (control.shown ?? control.dataset.default)) return;
    control.shown = text;
    const box = hes.one("select, input", control);
    if (box !== source) {
      const isOn = ["1", "true", "yes", "on"].includes(text.toLowerCase());
      const value = box.type === "checkbox" ? isOn : text;
      queueMicrotask(() => dash_clientside.set_props(box.id, { value })); // send requests first
    }
    if (control.slider && control.slider !== source) moveSlider(control, control.slider, text);
  }

  /** Use the browser's own slider. Dash's slider would take a seventh of the time between a move
   * and the redrawn chart.
   * @param {Control} control */
  function addSlider(control) {
    if (!control.dataset.slider) return;
    const slider = hes.make("input", { type: "range", ariaLabel: control.dataset.label });
    slider.role = "slider";
    slider.oninput = () => {
      paint(slider);
      set(control, slider.value, slider);
    };
    control.slider = hes.one(".track", control).appendChild(slider);
    moveSlider(control, slider, control.dataset.default);
  }

  /** @param {HTMLInputElement} slider */
  function paint(slider) {
    const [value, min, max] = [slider.value, slider.min, slider.max].map(Number);
    slider.style.setProperty("--share", `${(100 * (value - min)) / (max - min)}%`);
    slider.ariaValueNow = slider.value;
  }

  /** A rating's slider rescales by powers of ten, so that it suits both 500 MW and 50 kW.
   * @param {Control} control @param {HTMLInputElement} slider @param {string} text */
  function moveSlider(control, slider, text) {
    const value = Number(text);
    if (!text.trim() || !(value >= 0 && value < 1e7)) return;
    let [min, max, step] = control.dataset.slider.split(",").map(Number);
    if (control.dataset.unit && value > 0 && (value > max || value < max / 50)) {
      const power = Math.max(Math.ceil(Math.log10(value / max)), -6);
      [max, step] = [max, step].map((number) => Number(`${number}e${power}`));
    }
    Object.assign(slider, { min, max, step, value });
    paint(slider);
  }

  /** @param {Control} control */
  function inWords(control) {
    const text = textOf(control);
    const option = hes.all("option", control).find((each) => each.value === text);
    const unit = Number.isNaN(Number(text))
      ? ""
      : control.dataset.unit.replace("$", hes.market().currency);
    const words = option?.text ?? { true: "on", false: "off" }[text] ?? text;
    return `${control.dataset.label}: ${words} ${unit}`.trim();
  }

  function showSummary() {
    for (const fold of hes.all(".fold")) {
      const count = hes.all("[data-key]", fold).filter(isChanged).length;
      hes.one(".fold-count", fold).textContent = count ? ` (${count} changed)` : "";
    }

    // Summarise the sidebar in one line, for phones and presentations, where it is hidden.
    const chosen = [
      hes.market().label,
      ...hes.all(".source select").map((list) => list.selectedOptions[0]?.text),
    ];
    hes.one("#settings-summary").textContent = chosen.join(" · ");
    const stated = hes
      .all(".sidebar [data-key], .page .fold [data-key]")
      .filter(
        (control) =>
          !control.hidden &&
          !control.closest(".market") &&
          (control.dataset.slider || isChanged(control)),
      );
    hes.one("#scenario-summary").textContent = [...chosen, ...stated.map(inWords)].join(" · ");

    const presets = hes.one(".presets select");
    const current = [...presets.options].find(({ value }) =>
      Object.entries(hes.parseChanges(value)).every(([key, text]) => hes.state.get(key) === text),
    );
    presets.value = current?.value ?? "";
  }

  /** @param {HTMLInputElement} box */
  function commit(box) {
    const control = box.type === "range" ? null : box.closest("[data-key]");
    clearTimeout(typing.get(box));
    const text = box.type === "checkbox" ? String(box.checked) : box.value.trim();
    if (control && text !== textOf(control)) set(control, text, box);
  }

  hes.on("input", "[data-key] input", (box) => {
    clearTimeout(typing.get(box));
    typing.set(box, setTimeout(commit, TYPING_PAUSE_MS, box));
  });
  hes.on("change", "[data-key] select, [data-key] input", commit, true);
  hes.on(
    "change",
    ".presets select, .chooser select",
    (list) => {
      const changes = hes.parseChanges(list.value);
      // An entry that leads to another page must not stay selected.
      if (changes.page) for (const option of list.options) option.selected = option.defaultSelected;
      hes.apply(changes);
    },
    true,
  );

  document.addEventListener("hes:state", ({ detail: source }) => {
    for (const control of hes.all("[data-key]")) show(control, source);
    showSummary();
  });

  document.addEventListener("hes:filled", showSummary);
  hes.whenAdded("[data-key]", addSlider);
  hes.whenAdded("[data-key]", show);
  hes.whenAdded(".sidebar, .page", showSummary);
})();
