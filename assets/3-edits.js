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

  /** Return the key of a figure's edit. Each subject of a figure has its own, but an edit under the
   * figure's plain name, as older links have it, holds for whatever the figure shows.
   * @param {Slot} slot */
  function keyOf({ dataset: { slot: name }, figure }) {
    const subject = figure?.original.subject;
    return subject && !all()?.[name] ? `${name}/${subject}` : name;
  }

  /** Return the change to the study that stores these edits.
   * @param {Record<string, Edit>} edits */
  function stored(edits) {
    const text = JSON.stringify(pruned(edits));
    return { edits: text === "{}" ? null : text };
  }

  /** @param {Slot} slot @param {Edit} edit */
  function store(slot, edit) {
    const [{ edits }, old] = [
      stored({ ...all(), [keyOf(slot)]: pruned(edit) }),
      hes.state.get("edits"),
    ];
    if (edits && edits.length > Math.max(MOST_CHARACTERS, old?.length ?? 0)) {
      hes.toast("The link has no room for more edits. Reset a figure that you don't need.", true);
    } else if (edits !== old) {
      hes.change({ edits }, slot);
    }
  }

  /** Return the edits of some figures, whatever their subjects.
   * @param {string[]} names */
  const ofFigures = (names) =>
    Object.fromEntries(
      Object.entries(all() ?? {}).filter(([key]) => names.includes(key.split("/")[0])),
    );

  hes.edits = {
    // The server checks each edit. An edit that the server has refused is ignored.
    of: (slot) => (!slot.figure?.original.problem && all()?.[keyOf(slot)]) || {},
    change: (slot, changes) => store(slot, { ...hes.edits.of(slot), ...changes }),
    reset: (slot) => store(slot, {}),

    mapped: (change) =>
      stored(
        Object.fromEntries(
          Object.entries(all() ?? {}).map(([key, edit]) => [key, change(key, edit)]),
        ),
      ),

    // A chart that has not been drawn yet has no known subject, so it takes the edits of them all.
    keysOf(slot) {
      const own = slot.figure
        ? { [keyOf(slot)]: hes.edits.of(slot) }
        : ofFigures([slot.dataset.slot]);
      return pruned({ edits: stored(own).edits ?? "" });
    },

    joined: (keys) => stored({ ...all(), ...JSON.parse(keys.edits ?? "{}") }),

    // Send only this section's edits, so that editing one figure does not reload other sections.
    query(section) {
      const own = ofFigures(hes.all(".slot", section).map((slot) => slot.dataset.slot));
      const edits = all() ? stored(own).edits : hes.state.get("edits");
      return edits ? `&${new URLSearchParams({ edits })}` : "";
    },
  };

  // Tie an older link's edit to the subject that it came with, before the user chooses another.
  document.addEventListener("hes:drawn", ({ target: { dataset, figure } }) => {
    const [name, subject, edits] = [dataset.slot, figure.original.subject, all()];
    if (subject && edits?.[name])
      hes.update(stored({ ...edits, [name]: {}, [`${name}/${subject}`]: edits[name] }));
  });
})();
