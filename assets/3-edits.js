// The user's edits to each figure. They are stored under one key of the study, so links and study
// files include them. On the server, hescore/figures/edits.py applies them.
"use strict";

(() => {
  const MOST_CHARACTERS = 20_000;

  /** Return the edits of all figures, or null if the link's value is not a JSON object.
   * @returns {Record<string, Edit> | null} */
  function all() {
    try {
      const edits = JSON.parse(hes.state.get("edits") || "{}");
      return edits?.constructor === Object ? edits : null;
    } catch {
      return null;
    }
  }

  /** @param {unknown} value */
  const isEmpty = (value) =>
    value === undefined || value === "" || ["{}", "[]"].includes(JSON.stringify(value));

  /** @param {object} object @returns {Json} */
  const pruned = (object) =>
    Object.fromEntries(Object.entries(object).filter(([, value]) => !isEmpty(value)));

  /** @param {Slot} slot @param {Edit} edit */
  function store(slot, edit) {
    const text = JSON.stringify(pruned({ ...all(), [slot.dataset.slot]: pruned(edit) }));
    if (text.length > MOST_CHARACTERS && text.length > (hes.state.get("edits") ?? "").length) {
      hes.toast("The link has no room for more edits. Reset a figure that you don't need.", true);
    } else if (text !== (hes.state.get("edits") ?? "{}")) {
      hes.change({ edits: text === "{}" ? null : text }, slot);
    }
  }

  hes.edits = {
    // The server checks each edit. An edit that the server has refused is ignored.
    of: (slot) => (!slot.figure?.original.problem && all()?.[slot.dataset.slot]) || {},
    change: (slot, changes) => store(slot, { ...hes.edits.of(slot), ...changes }),
    reset: (slot) => store(slot, {}),

    // Send only this section's edits, so that editing one figure does not reload other sections.
    query(section) {
      const edits = all();
      const own = hes.all(".slot", section).map(({ dataset: { slot } }) => [slot, edits?.[slot]]);
      const text = edits ? JSON.stringify(Object.fromEntries(own)) : hes.state.get("edits");
      return text === "{}" ? "" : `&${new URLSearchParams({ edits: text ?? "" })}`;
    },
  };
})();
