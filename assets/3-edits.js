// What the user changed in each figure. It is one key of the study, so the link and the file hold it.
// hescore/figures/editing.py is the other half.
"use strict";

(() => {
  const MOST_CHARACTERS = 20_000;

  /** All figures' edits, or null if the link has something else under that key.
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
    // The server checks an edit, and one that it refused counts for nothing.
    of: (slot) => (!slot.figure?.original.problem && all()?.[slot.dataset.slot]) || {},
    change: (slot, changes) => store(slot, { ...hes.edits.of(slot), ...changes }),
    reset: (slot) => store(slot, {}),

    // Only a section's own, so that an edit leaves the other sections alone.
    query(section) {
      const edits = all();
      const own = hes.all(".slot", section).map(({ dataset: { slot } }) => [slot, edits?.[slot]]);
      const text = edits ? JSON.stringify(Object.fromEntries(own)) : hes.state.get("edits");
      return text === "{}" ? "" : `&${new URLSearchParams({ edits: text ?? "" })}`;
    },
  };
})();
