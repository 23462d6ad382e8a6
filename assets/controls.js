// Keeps the controls and the scenario in step. The server checks every value; this checks none.
"use strict";

(() => {
  const TYPING_PAUSE_MS = 400;
  const setProps = (id, props) => window.dash_clientside.set_props(id, props);
  const valueOf = (control) => hes.state.get(control.dataset.key) ?? control.dataset.default;

  function set(control, text, source) {
    hes.change({ [control.dataset.key]: text === control.dataset.default ? null : text }, source);
  }

  function show(control, source) {
    const text = valueOf(control);
    if (text === (control.shown ?? control.dataset.default)) return;
    control.shown = text;
    const box = control.querySelector("[id^='control-']");
    if (box !== source) {
      const isOn = ["1", "true", "yes", "on"].includes(text.toLowerCase());
      setProps(box.id, { value: box.type === "checkbox" ? isOn : text });
    }
    if (control.dataset.slider && control !== source) moveSlider(control, text);
  }

  // A rating's slider rescales by tens to hold the value, so 500 MW and 50 kW both drag well.
  function moveSlider(control, text) {
    const value = Number(text);
    if (!text.trim() || !(value >= 0 && value < 1e7)) return;
    let [min, max, step] = control.dataset.slider.split(",").map(Number);
    if (control.dataset.unit && value > 0 && (value > max || value < max / 50)) {
      const power = Math.max(Math.ceil(Math.log10(value / max)), -6);
      [max, step] = [max, step].map((number) => Number(`${number}e${power}`));
    }
    control.slid = Math.min(Math.max(value, min), max);
    setProps({ slider: control.dataset.key }, { max, step, value: control.slid });
  }

  function inWords(control) {
    const [{ label, unit }, value] = [control.dataset, valueOf(control)];
    const option = [...control.querySelectorAll("option")].find((each) => each.value === value);
    return `${label}: ${option?.text ?? (value === "true" ? "on" : value)} ${unit}`.trim();
  }

  function showSummary() {
    const [changed, assumed] = ["#more", ".assumptions"].map((place) =>
      [...document.querySelectorAll(`${place} [data-key]`)].filter(
        (control) => valueOf(control) !== control.dataset.default,
      ),
    );
    const count = document.getElementById("more-count");
    if (count) count.textContent = changed.length ? ` (${changed.length} changed)` : "";

    // For a presentation, which hides the controls.
    const summary = document.getElementById("scenario-summary");
    const stated = [...document.querySelectorAll(".sliders [data-key]"), ...changed, ...assumed];
    if (summary) summary.textContent = stated.map(inWords).join(" · ");

    const presets = document.getElementById("preset");
    if (!presets) return;
    const isCurrent = ({ value }) =>
      Object.entries(hes.parseChanges(value)).every(([key, text]) => hes.state.get(key) === text);
    presets.value = [...presets.options].find(isCurrent).value;
  }

  function commit(box) {
    const control = box.closest("[data-key]");
    clearTimeout(box.typing);
    const text = box.type === "checkbox" ? String(box.checked) : box.value.trim();
    if (control && text !== valueOf(control)) set(control, text, box);
  }

  document.addEventListener("input", ({ target }) => {
    if (!target.matches("[data-key] .form-control")) return;
    clearTimeout(target.typing);
    target.typing = setTimeout(() => commit(target), TYPING_PAUSE_MS);
  });

  document.addEventListener(
    "change",
    ({ target }) => {
      if (target.matches("#preset, [data-chooser]")) hes.apply(target.value);
      else if (target.id.startsWith("control-")) commit(target);
    },
    true,
  );

  document.addEventListener("hes:state", ({ detail: source }) => {
    document.querySelectorAll("[data-key]").forEach((control) => show(control, source));
    showSummary();
  });

  hes.whenAdded("[data-key]", show);
  hes.whenAdded(".sidebar, .page", showSummary);
  hes.whenAdded("[data-key] [role=slider]", (thumb) =>
    thumb.setAttribute("aria-label", thumb.closest("[data-key]").dataset.label),
  );

  window.dash_clientside = window.dash_clientside || {};
  window.dash_clientside.hes = {
    slid(value, id) {
      const control = document.querySelector(`[data-key="${id.slider}"]`);
      if (value === null || value === control.slid) return; // our own move, coming back
      control.slid = value;
      set(control, String(Number(value.toPrecision(12))), control);
    },
  };
})();
