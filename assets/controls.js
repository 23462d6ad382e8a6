// Keeps the controls and the study in step. Only the server checks the values.
"use strict";

(() => {
  const TYPING_PAUSE_MS = 400;
  const REST_MS = 250; // a slider that is held still for this long has come to rest
  /** @type {WeakMap<Element, number>} */
  const typing = new WeakMap();

  /** @param {Control} control */
  const defaultOf = (control) =>
    hes.market().defaults[control.dataset.key] ?? control.dataset.default;
  /** @param {Control} control */
  const textOf = (control) => hes.state.get(control.dataset.key) ?? defaultOf(control);
  /** @param {Control} control */
  const isChanged = (control) => !control.hidden && textOf(control) !== defaultOf(control);

  /** A value at its default leaves the URL, unless another market would then replace it.
   * @param {Control} control @param {string} text @param {Element} source */
  function set(control, text, source) {
    const { key } = control.dataset;
    const isNeedless = text === defaultOf(control) && !hes.market().supplied.includes(key);
    hes.change({ [key]: isNeedless ? null : text }, source);
  }

  // A drag begins with the second move under a pressed pointer, so a click gets no draft.
  let [moves, resting] = [Number.NEGATIVE_INFINITY, 0];
  /** @param {HTMLInputElement} slider */
  function rest(slider) {
    if (!hes.isDragging) return;
    hes.isDragging = false;
    hes.announce(slider);
  }

  /** @param {Control} control @param {Element | null} [source] */
  function show(control, source) {
    const text = textOf(control);
    if (text === (control.shown ?? control.dataset.default)) return;
    if (hes.isDragging && control.slider === source) {
      hes.one("input", control).value = text; // Dash is slow to do this, and is told at the end
      return;
    }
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
    slider.onpointerdown = () => {
      moves = 0;
    };
    slider.onchange = slider.onpointerup = () => {
      moves = Number.NEGATIVE_INFINITY;
      rest(slider);
    };
    slider.oninput = () => {
      hes.isDragging = ++moves > 1;
      clearTimeout(resting);
      resting = setTimeout(rest, REST_MS, slider);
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

  /** A rating's slider rescales by powers of ten, so that it suits both 500 MW and 50 kW. It
   * keeps its usual scale for any value that it could have been dragged to.
   * @param {Control} control @param {HTMLInputElement} slider @param {string} text */
  function moveSlider(control, slider, text) {
    const value = Number(text.replace(",", "."));
    if (!text.trim() || !(value >= 0 && value < 1e7)) return;
    let [min, max, step] = control.dataset.slider.split(",").map(Number);
    const isOnStep = Math.abs(value / step - Math.round(value / step)) < 1e-9;
    if (control.dataset.unit && (value > max || (value < max / 50 && !isOnStep))) {
      const power = Math.max(Math.ceil(Math.log10(value / max)), -6);
      [max, step] = [max, step].map((number) => Number(`${number}e${power}`));
    }
    Object.assign(slider, { min, max, step, value });
    paint(slider);
  }

  // Put a control's value into words. Null stands for its default.
  hes.inWords = (control, given) => {
    const text = given ?? defaultOf(control);
    const option = hes.all("option", control).find((each) => each.value === text);
    const isNumber = text && !Number.isNaN(Number(text.replace(",", ".")));
    const unit = isNumber ? control.dataset.unit.replace("$", hes.market().currency) : "";
    return `${option?.text ?? { true: "on", false: "off" }[text] ?? text} ${unit}`.trim();
  };

  function showSummary() {
    if (hes.isDragging) return;
    for (const fold of hes.all(".fold")) {
      const count = hes.all("[data-key]", fold).filter(isChanged).length;
      hes.one(".fold-count", fold).textContent = count ? ` (${count} changed)` : "";
    }

    // Summarise the sidebar in one line, for phones, where it is hidden.
    const chosen = [
      hes.market().label,
      ...hes
        .all(".source .slot:not([hidden])")
        .flatMap((slot) => hes.all("select", slot))
        .map((list) => list.selectedOptions[0]?.text),
    ];
    hes.one("#settings-summary").textContent = chosen.join(" · ");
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
    ".chooser select",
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
  document.addEventListener("hes:arranged", showSummary);
  hes.whenAdded("[data-key]", addSlider);
  hes.whenAdded("[data-key]", show);
  hes.whenAdded(".sidebar, .page", showSummary);
})();
