// The Plant control, and the controls that stand below it while the plant uses them.
"use strict";

(() => {
  const [PROFILE, FORECAST] = ["gen-profile", "gen-forecast"];
  const presets = () => hes.one(".presets select");
  /** The settings beyond the plant that an entry needs, such as its weather.
   * @param {HTMLOptionElement} option */
  const extrasOf = (option) => hes.parseChanges(option.dataset.extras ?? "");

  /** Choose a plant. The study records which extras were filled in, so that the next choice takes
   * back those that the user has left alone. A value of the user's own is always kept.
   * @param {HTMLSelectElement} list */
  function choose(list) {
    const { record = "", labels = "{}" } = list.dataset;
    const changes = hes.parseChanges(list.value);
    for (const key of hes.state.get(record)?.split(",") ?? []) {
      const text = hes.state.get(key);
      if ([...list.options].some((option) => extrasOf(option)[key] === text)) changes[key] = null;
    }
    const extras = extrasOf(list.selectedOptions[0]);
    // A forecast needs a profile, and a synthetic forecast goes only with its own profile.
    const profile = hes.state.get(PROFILE);
    if (PROFILE in changes) {
      if (!extras[PROFILE] || hes.state.get(FORECAST) === profile) changes[FORECAST] = null;
    } else if (profile && profile !== extras[PROFILE]) {
      delete extras[FORECAST];
    }
    const filled = Object.keys(extras).filter((key) => key in changes || !hes.state.get(key));
    for (const key of filled) changes[key] = extras[key];
    hes.change({ ...changes, [record]: filled.join() || null });

    const kept = Object.keys(extras).filter((key) => hes.state.get(key) !== extras[key]);
    const names = kept.map((key) => `“${JSON.parse(labels)[key]}”`).join(", ");
    if (names) hes.toast(`This plant keeps what you chose for ${names}.`);
  }

  /** Whether the plant is an entry's plant, and each extra has the entry's value or the user's.
   * The forecast may be left out.
   * @param {HTMLOptionElement} option */
  function isShowing(option) {
    const plant = Object.entries(hes.parseChanges(option.value));
    const extras = Object.entries(extrasOf(option)).filter(([key]) => key !== FORECAST);
    return (
      plant.every(([key, text]) => hes.state.get(key) === text) &&
      extras.every(([key, text]) => hes.state.get(key) || hes.market().defaults[key] === text)
    );
  }

  function recognise() {
    presets().value = [...presets().options].find(isShowing)?.value ?? "";
  }

  /** Each movable control, with a mark at its place under More and one at its place above.
   * @type {[Control, Comment, Comment][]} */
  const movable = [];

  /** @param {HTMLElement} above */
  function markPlaces(above) {
    const keys = above.dataset.movable?.split(" ") ?? [];
    for (const control of hes.all(".sidebar [data-key]")) {
      if (!keys.includes(control.dataset.key)) continue;
      const below = new Comment();
      control.after(below);
      movable.push([control, below, above.appendChild(new Comment())]);
    }
  }

  // Put the controls that have a value above More, and the others under it.
  function arrange() {
    for (const [control, below, above] of movable) {
      const place = hes.state.has(control.dataset.key) ? above : below;
      const isInUse = control.contains(document.activeElement);
      if (control.nextSibling !== place && !isInUse) place.before(control);
    }
    document.dispatchEvent(new Event("hes:arranged"));
  }

  hes.on("change", ".presets select", choose, true);
  hes.on("toggle", "#more", arrange, true);
  document.addEventListener("hes:state", ({ detail: source }) => {
    if (hes.isDragging) return;
    recognise();
    // While the user works among the sidebar's boxes, none of them moves.
    if (!source?.closest(".sidebar")) arrange();
  });
  hes.whenAdded("#in-use", (above) => {
    markPlaces(above);
    recognise();
    arrange();
  });
})();
