// The dialog in which the user chooses what to export.
"use strict";

(() => {
  const { make } = hes;
  const FORMATS = { svg: "SVG", pdf: "PDF", png: "PNG", xlsx: "Excel", csv: "CSV", tex: "LaTeX" };
  const BODY = `<div class="export-pages"></div>
    <fieldset class="sheet-row export-formats"><legend>Formats</legend></fieldset>
    <fieldset class="sheet-row export-sizes"><legend>Sizes</legend></fieldset>
    <div class="sheet-row sheet-foot">
      <button type="button" class="btn btn-sm btn-outline-secondary export-all">All pages</button>
      <span role="status"></span>
      <button type="button" class="btn btn-sm btn-primary export-go">Export</button>
    </div>`;
  // The formats and sizes that were chosen last are offered again for the next export.
  let kept = ["svg", "pdf", "xlsx", "double"];

  /** @param {string} name @param {string} value @param {string} words @param {boolean} checked */
  function choice(name, value, words, checked) {
    const label = make("label", { className: "sheet-row" });
    const className = "form-check-input";
    label.append(make("input", { type: "checkbox", className, name, value, checked }), words);
    return label;
  }

  /** Return the figure's title if it is on this page, or else its name written as words.
   * @param {string} name @param {string} kind */
  function titleOf(name, kind) {
    const spelt = name[0].toUpperCase() + name.slice(1).replaceAll("-", " ");
    const title = document.querySelector(`#slot-${name} .block-head h2`)?.textContent;
    return (title || spelt.replace(/\bsoc\b/i, "SoC")) + (kind === "table" ? " (table)" : "");
  }

  /** @param {string} folder @param {{name: string, blocks: string[][]}} page
   * @param {boolean} checked */
  function pageGroup(folder, { name, blocks }, checked) {
    const [group, legend] = [make("fieldset"), make("legend")];
    legend.append(choice("page", folder, name, checked));
    const each = blocks.map(([n, kind]) =>
      choice("only", `${folder}/${n}`, titleOf(n, kind), checked),
    );
    group.append(legend, ...each);
    const [whole, ...parts] = hes.all("input", group);
    group.oninput = ({ target }) => {
      if (target === whole) for (const part of parts) part.checked = whole.checked;
      else whole.checked = parts.every((part) => part.checked);
      whole.indeterminate = !whole.checked && parts.some((part) => part.checked);
    };
    return group;
  }

  hes.actions.export = async () => {
    const reply = await hes.call("/_export/choices");
    if (!reply || document.querySelector("dialog")) return;
    const dialog = hes.dialog("Export the study", "export-study", BODY);
    const here = document.querySelector(".top .nav-link.active")?.textContent;
    const isListed = reply.pages.some((/** @type {Json} */ [, page]) => page.name === here);
    for (const [folder, page] of reply.pages) {
      const checked = page.name === here || !isListed;
      hes.one(".export-pages", dialog).append(pageGroup(folder, page, checked));
    }
    if (hes.state.get("talk")) {
      const talk = { name: "The talk, as PDF and PowerPoint", blocks: [] };
      hes.one(".export-pages", dialog).append(pageGroup("talk", talk, true));
    }
    for (const [name, choices] of Object.entries({ formats: FORMATS, sizes: hes.PRINT_SIZES })) {
      const ticks = Object.entries(choices).map(([v, words]) =>
        choice(name, v, words, kept.includes(v)),
      );
      hes.one(`.export-${name}`, dialog).append(...ticks);
    }
    /** @param {string} name */
    const ticked = (name) =>
      hes
        .all("input", dialog)
        .filter((input) => input.name === name && input.checked)
        .map((input) => input.value);
    function tell() {
      const [count, formats] = [ticked("only").length, ticked("formats")];
      const lacks = Object.entries({
        "a figure or table": !count && !ticked("page").length,
        "a format": !formats.length,
        "a size": !ticked("sizes").length && formats.some((f) => /svg|pdf|png/.test(f)),
      }).find(([, isLacking]) => isLacking);
      hes.one("[role=status]", dialog).textContent = lacks
        ? `Choose ${lacks[0]}.`
        : `${count + Number(ticked("page").includes("talk"))} chosen, with the report and the study file.`;
      hes.one(".export-go", dialog).toggleAttribute("disabled", Boolean(lacks));
    }
    dialog.oninput = tell;
    hes.one(".export-all", dialog).onclick = () => {
      for (const input of hes.all(".export-pages input", dialog)) {
        Object.assign(input, { checked: true, indeterminate: false });
      }
      tell();
    };
    hes.one(".export-go", dialog).onclick = () => {
      const [pages, formats, sizes] = ["page", "formats", "sizes"].map(ticked);
      const singles = ticked("only").filter((name) => !pages.includes(name.split("/")[0]));
      kept = [...formats, ...sizes];
      dialog.close();
      const only = [...pages, ...singles].join();
      const choices = { only, formats: formats.join(), sizes: sizes.join() };
      hes.download("/_export/study.zip", { ...choices, page: location.pathname });
    };
    tell();
  };
})();
