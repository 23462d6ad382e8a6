// The figure editor. Its preview is the same PNG file that the user would download.
"use strict";

(() => {
  const { make } = hes;
  const LEGENDS = {
    auto: "Automatic",
    above: "Above",
    below: "Below",
    right: "On the right",
    "upper left": "Inside, upper left",
    "upper right": "Inside, upper right",
    "lower left": "Inside, lower left",
    "lower right": "Inside, lower right",
    none: "None",
  };
  const TIME = /^[12]\d{3}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d(\.\d+)?)?)?$/;
  const BODY = `<form class="editor-form" novalidate>
      <fieldset class="editor-words"><legend>Title and legend</legend></fieldset>
      <fieldset class="editor-axes"><legend>Axes: label, from, to</legend></fieldset>
      <fieldset class="editor-parts"><legend>Series and bands</legend></fieldset>
    </form>
    <div class="editor-preview">
      <div class="sheet-row editor-view"></div>
      <div class="editor-paper" aria-busy="true"><img alt="The figure as it will be printed" hidden></div>
      <p class="note note-danger" role="alert" hidden></p>
    </div>
    <div class="sheet-row sheet-foot"></div>`;
  let size = "column";

  /** @param {string} ariaLabel @param {unknown} value @param {string} placeholder */
  const box = (ariaLabel, value, placeholder) =>
    make("input", {
      className: "form-control form-control-sm",
      autocomplete: "off",
      maxLength: 200,
      value: String(value ?? ""),
      ariaLabel,
      placeholder,
    });

  /** @param {string} ariaLabel @param {boolean} checked */
  const tick = (ariaLabel, checked) =>
    make("input", { type: "checkbox", className: "form-check-input", checked, ariaLabel });

  /** @param {string} ariaLabel @param {Record<string, string>} choices @param {string} chosen */
  function list(ariaLabel, choices, chosen) {
    const select = make("select", { className: "form-select form-select-sm", ariaLabel });
    for (const [value, label] of Object.entries(choices)) {
      select.append(new Option(label, value, false, value === chosen));
    }
    return select;
  }

  /** @param {"div" | "label"} tag @param {(Node | string)[]} children */
  function row(tag, ...children) {
    const line = make(tag, { className: "sheet-row" });
    line.append(...children);
    return line;
  }

  /** @param {string} words */
  const named = (words) => make("span", { className: "editor-name", textContent: words });

  /** Change one entry of a table in the figure's edit; an empty value removes the entry.
   * @param {Slot} slot @param {"labels" | "names" | "colors"} table
   * @param {string} key @param {string} value */
  const put = (slot, table, key, value) =>
    hes.edits.change(slot, {
      [table]: { ...hes.edits.of(slot)[table], [key]: value || undefined },
    });

  /** Make a box for a title or label. It starts with the current text, to save retyping.
   * @param {string} name @param {string | undefined} edited @param {string} original
   * @param {(words: string) => void} keep */
  function wording(name, edited, original, keep) {
    const input = box(name, edited || original, original);
    input.oninput = () => keep(input.value === original ? "" : input.value);
    return input;
  }

  /** @param {Slot} slot */
  function titleRows(slot) {
    const [edit, { original }] = [hes.edits.of(slot), slot.figure];
    const titled = tick("Print the title", edit.titled ?? Boolean(edit.title));
    titled.oninput = () => hes.edits.change(slot, { titled: titled.checked });
    const title = wording("Title", edit.title, original.title, (words) => {
      hes.edits.change(slot, { title: words });
      titled.checked = hes.edits.of(slot).titled ?? Boolean(words);
    });
    const sides = original.sides.map((/** @type {string[]} */ [key, words]) => {
      const keep = (/** @type {string} */ typed) => put(slot, "labels", key, typed);
      return row(
        "div",
        named(`(${key})`),
        wording(`Title of (${key})`, edit.labels?.[key], words, keep),
      );
    });
    const legend = list("Legend in print", LEGENDS, edit.legend ?? "auto");
    legend.oninput = () => hes.edits.change(slot, { legend: legend.value.replace("auto", "") });
    return [
      row("div", title, row("label", titled, "Print")),
      ...sides,
      row("label", "Legend in print", legend),
    ];
  }

  /** @param {Slot} slot @param {string} axis @param {string} label */
  function axisRow(slot, axis, label) {
    const edit = hes.edits.of(slot);
    const drawn = hes.one(".plot", slot).layout[`${axis[0]}axis${axis.slice(1)}`];
    const isTime = drawn.type === "date";
    /** @type {string[]} */
    const now = drawn.range.map((/** @type {Json} */ end) =>
      isTime ? end.replace("T", " ").slice(0, 16) : String(Number(end.toPrecision(4))),
    );
    const ends = ["from", "to"].map((end, n) =>
      box(`${axis} ${end}`, edit.ranges?.[axis]?.[n], now[n]),
    );
    function keepRange() {
      const texts = ends.map((end, n) => end.value.trim().replace("−", "-") || now[n]);
      const [low, high] = texts.map((text) =>
        isTime ? (TIME.test(text) ? Date.parse(`${text.replace(" ", "T")}Z`) : NaN) : Number(text),
      );
      const isRange = -1e15 < low && low < high && high < 1e15;
      const form = isTime ? "times such as 2025-07-16 08:30" : "numbers such as 12.5";
      for (const end of ends) {
        end.setCustomValidity(isRange ? "" : `Enter two ${form}, the lower one first.`);
        end.classList.toggle("is-invalid", !isRange);
      }
      if (!isRange) return;
      const { [axis]: _, ...others } = hes.edits.of(slot).ranges ?? {};
      const isGiven = ends.some((end) => end.value.trim());
      hes.zoomTo(slot, isGiven ? { ...others, [axis]: isTime ? texts : [low, high] } : others);
    }
    for (const end of ends) {
      end.classList.add(isTime ? "editor-time" : "editor-end");
      end.oninput = keepRange;
      end.onkeydown = ({ key }) => key !== "Enter" || end.reportValidity();
    }
    const keep = (/** @type {string} */ words) => put(slot, "labels", axis, words);
    return row(
      "div",
      named(axis),
      wording(`${axis} label`, edit.labels?.[axis], label, keep),
      ...ends,
    );
  }

  /** Make the row for one series. A heat map has no single colour, and cannot be hidden.
   * @param {Slot} slot @param {string} name @param {string | null} color */
  function partRow(slot, name, color) {
    const edit = hes.edits.of(slot);
    const keep = (/** @type {string} */ words) => put(slot, "names", name, words);
    const words = wording(`Name of ${name}`, edit.names?.[name], name, keep);
    if (!color) return row("div", words);
    const shown = tick(`Show ${name}`, !edit.hidden?.includes(name));
    shown.oninput = () => {
      const others = hes.edits.of(slot).hidden?.filter((each) => each !== name) ?? [];
      hes.edits.change(slot, { hidden: shown.checked ? others : [...others, name] });
    };
    const ink = make("input", { type: "color", ariaLabel: `Colour of ${name}` });
    ink.value = edit.colors?.[name] ?? color;
    ink.oninput = () => put(slot, "colors", name, ink.value === color ? "" : ink.value);
    return row("div", shown, ink, words);
  }

  /** @param {HTMLElement} dialog @param {Slot} slot */
  function fillForm(dialog, slot) {
    const { axes, parts } = slot.figure.original;
    for (const [selector, rows] of Object.entries({
      ".editor-words": titleRows(slot),
      ".editor-axes": axes.map((/** @type {string[]} */ [n, label]) => axisRow(slot, n, label)),
      ".editor-parts": parts.map((/** @type {string[]} */ [n, color]) => partRow(slot, n, color)),
    })) {
      const group = hes.one(selector, dialog);
      group.replaceChildren(hes.one("legend", group), ...rows);
      group.hidden = !rows.length;
    }
  }

  /** Return a function that updates the preview. Only one request is open at a time.
   * @param {HTMLElement} dialog @param {Slot} slot */
  function previewer(dialog, slot) {
    const [paper, picture] = [hes.one(".editor-paper", dialog), hes.one("img", dialog)];
    const wanted = () => hes.url(hes.exportPath(slot, `png/${size}`));
    let [shown, isBusy] = ["", false];
    /** @param {string} url @returns {Promise<string>} a warning or error to show, if any */
    async function show(url) {
      const response = await fetch(url);
      if (!response.ok) return (await response.json()).problems.join(" ");
      const old = picture.src;
      Object.assign(picture, { src: URL.createObjectURL(await response.blob()), hidden: false });
      await picture.decode();
      picture.style.width = `${picture.naturalWidth / 2}px`; // 1.5 times the printed size
      URL.revokeObjectURL(old);
      return decodeURIComponent(response.headers.get("X-Warning") ?? "");
    }
    return async () => {
      if (isBusy) return;
      [isBusy, paper.ariaBusy] = [true, "true"];
      while (dialog.isConnected && shown !== wanted()) {
        shown = wanted();
        const textContent = await show(shown).catch(() => hes.UNANSWERED.problems[0]);
        Object.assign(hes.one(".note", dialog), { textContent, hidden: !textContent });
      }
      [isBusy, paper.ariaBusy] = [false, "false"];
    };
  }

  /** @param {Slot} slot */
  function open(slot) {
    const dialog = hes.dialog("Edit the figure", "editor", BODY);
    const refresh = previewer(dialog, slot);
    const sizes = list("Size", hes.PRINT_SIZES, size);
    sizes.oninput = () => {
      size = sizes.value;
    };
    const grey = tick("Greyscale", false);
    grey.oninput = () => hes.one("img", dialog).classList.toggle("grey", grey.checked);
    hes.one(".editor-view", dialog).append(sizes, row("label", grey, "Check in greyscale"));
    /** @param {string} textContent @param {() => unknown} onclick */
    const button = (textContent, onclick, style = "outline-secondary") =>
      make("button", {
        type: "button",
        className: `btn btn-sm btn-${style}`,
        textContent,
        onclick,
      });
    const reset = () => {
      hes.zoomTo(slot, {});
      hes.edits.reset(slot);
      fillForm(dialog, slot);
      refresh();
    };
    const downloads = ["svg", "pdf", "png"].map((suffix) =>
      button(suffix.toUpperCase(), () => hes.download(hes.exportPath(slot, `${suffix}/${size}`))),
    );
    hes
      .one(".sheet-foot", dialog)
      .append(button("Reset", reset), make("span", { textContent: "Download" }), ...downloads);
    hes.one(".sheet-foot", dialog).append(button("Done", () => dialog.close(), "primary"));
    dialog.addEventListener("input", refresh);
    fillForm(dialog, slot);
    refresh();
  }

  document.addEventListener("hes:framed", ({ target: slot }) => {
    if (slot.dataset.kind !== "chart") return;
    const pencil = hes.iconButton("pencil", "Edit the figure", () => open(slot));
    pencil.classList.add("edit");
    hes.one(".unzoom", slot).after(pencil);
  });

  // A filled pencil marks a figure that has been edited.
  document.addEventListener("hes:filled", () => {
    for (const slot of hes.all(".slot")) {
      const isEdited = Object.keys(hes.edits.of(slot)).length > 0;
      slot
        .querySelector(".edit i")
        ?.setAttribute("class", `bi bi-pencil${isEdited ? "-fill" : ""}`);
    }
  });
})();
