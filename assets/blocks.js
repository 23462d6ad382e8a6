// Draws one block of content into its slot. The exported report uses this file too.
"use strict";

(() => {
  const CONFIG = {
    displaylogo: false,
    showSendToCloud: false,
    showTips: false,
    doubleClick: false,
    modeBarButtons: [["zoom2d", "pan2d"]],
    displayModeBar: false,
  };

  const FRAME = `<div class="block-head"><h2></h2><div class="block-tools">
    <button type="button" class="btn btn-sm action unzoom" hidden>Reset zoom</button></div></div>
    <p class="finding"></p><div class="plot" role="img"></div><div class="block-body"></div><p class="caption"></p>`;

  /** @type {Hes["one"]} */
  const part = (selector, slot) => /** @type {Json} */ (slot?.querySelector(selector));

  /** Update a node in place to match a fresh one, so that typing or clicking is not interrupted.
   * @param {ChildNode} old @param {ChildNode} fresh */
  function patch(old, fresh) {
    if (old.isEqualNode(fresh)) return;
    if (!(old instanceof Element && fresh instanceof Element) || old.tagName !== fresh.tagName) {
      return old.replaceWith(fresh);
    }
    if (old instanceof HTMLInputElement && fresh instanceof HTMLInputElement) {
      const isTyping = old === document.activeElement && old.value !== old.defaultValue;
      if (old.defaultValue !== fresh.value && !isTyping) old.value = fresh.value;
    }
    const chosen = fresh instanceof HTMLSelectElement && fresh.value;
    for (const name of old.getAttributeNames())
      if (!fresh.hasAttribute(name)) old.removeAttribute(name);
    for (const { name, value } of fresh.attributes) old.setAttribute(name, value);
    const [had, wanted] = [[...old.childNodes], [...fresh.childNodes]];
    for (const [at, node] of wanted.entries()) had[at] ? patch(had[at], node) : old.append(node);
    for (const node of had.slice(wanted.length)) node.remove();
    if (old instanceof HTMLSelectElement && chosen !== false) old.value = chosen;
  }

  /** @param {HTMLElement & {html?: string}} element @param {string} html */
  function setHtml(element, html) {
    if (element.html === html) return;
    if (element.querySelector("[data-box]")) {
      element.html = html;
      const fresh = /** @type {Element} */ (element.cloneNode());
      fresh.innerHTML = html;
      return patch(element, fresh);
    }
    const controls = () =>
      /** @type {HTMLElement[]} */ ([...element.querySelectorAll("button, select")]);
    const focused = controls().indexOf(/** @type {HTMLElement} */ (document.activeElement));
    element.innerHTML = element.html = html;
    if (focused < 0) return;
    element.tabIndex = -1; // so that the focus stays here even if the button is gone
    (controls()[focused] ?? element).focus({ preventScroll: true });
  }

  // In the dashboard, a figure's edits are part of the study. An exported report has no study, so
  // it keeps the edits in the slot.
  /** @type {Pick<Hes["edits"], "of" | "change">} */
  const ownEdits = {
    of: (slot) => slot.edit ?? {},
    change: (slot, changes) => Object.assign(slot, { edit: { ...slot.edit, ...changes } }),
  };
  const edits = () => hes.edits ?? ownEdits;

  const layoutKey = (/** @type {string} */ axis) => `${axis[0]}axis${axis.slice(1)}`;

  /** Return the original names of the series behind a legend entry, which may be renamed.
   * @param {Slot} slot @param {string} shown @returns {string[]} */
  function namesBehind(slot, shown) {
    const { names } = edits().of(slot);
    const originals = slot.figure.original.parts.map((/** @type {string[]} */ [name]) => name);
    return originals.filter((/** @type {string} */ name) => (names?.[name] || name) === shown);
  }

  /** Draw the server's figure. Zooming and hiding are applied here, so that they show at once.
   * @param {Slot} slot */
  function draw(slot) {
    const { data, layout, zoomKeys } = slot.figure;
    const { ranges = {}, hidden = [], names } = edits().of(slot);
    const shown = structuredClone(layout);
    for (const [name, range] of Object.entries(ranges)) {
      const axis = shown[layoutKey(name)];
      if (axis?.type === (typeof range[0] === "number" ? "linear" : "date"))
        axis.range = [...range];
    }
    if (slot.closest("#stage") && slot.clientWidth > 600) enlarge(shown);
    if (matchMedia("(pointer: coarse)").matches) shown.dragmode = false; // a touch scrolls the page
    const escaped = (/** @type {string} */ text) =>
      text
        .replaceAll("&", "&amp;")
        .replaceAll("<", "&lt;")
        .replaceAll(">", "&gt;")
        .replaceAll("%{", "%&#123;");
    const unseen = hidden.map((name) => names?.[name] || name);
    for (const entry of slot.querySelectorAll(".legend-entry")) {
      entry.ariaPressed = String(!unseen.includes(entry.getAttribute("data-series") ?? ""));
    }
    const zoomed =
      Object.keys(ranges).length ||
      zoomKeys?.some((/** @type {string} */ key) => hes.state?.has(key));
    part(".unzoom", slot).hidden = !zoomed;
    const switched = (/** @type {Json} */ mark) => ({
      ...mark,
      visible: !unseen.map(escaped).includes(mark.name),
    });
    shown.shapes = shown.shapes.map(switched);
    slot.drawn = pictureOf(slot);
    return Plotly.react(part(".plot", slot), data.map(switched), shown, CONFIG);
  }

  /** @param {Slot} slot */
  const pictureOf = (slot) => JSON.stringify([slot.figure, edits().of(slot)]);

  /** @param {Json} layout */
  function enlarge(layout) {
    layout.font.size = 16;
    Object.assign(layout.margin, {
      l: layout.margin.l * 1.3,
      b: layout.margin.b * 1.3,
      t: layout.margin.t + 6,
    });
    for (const note of layout.annotations) note.font.size += 4;
    for (const [key, axis] of Object.entries(layout)) {
      if (/^[xy]axis/.test(key)) axis.title.font.size = 16;
    }
  }

  hes.zoomTo = (slot, ranges) => {
    const keys = hes.state && slot.figure.zoomKeys;
    if (keys) {
      // The server resamples this chart along x, so the range of x has its own URL keys.
      const { x, ...others } = ranges;
      const [from, to] = x?.map(String) ?? [null, null];
      if (x || !Object.keys(others).length) hes.change({ [keys[0]]: from, [keys[1]]: to }, slot);
      edits().change(slot, { ranges: others });
    } else {
      edits().change(slot, { ranges });
    }
    if (Object.keys(ranges).length) part(".unzoom", slot).hidden = false;
    else draw(slot);
  };

  /** Round a dragged range to about the precision of a pixel.
   * @param {Json[]} range */
  function rounded(range) {
    if (typeof range[0] !== "number") return range.map((time) => time.replace(/\.\d+$/, ""));
    const digits = 3 - Math.floor(Math.log10(range[1] - range[0]));
    return range.map((end) => Number(end.toFixed(Math.min(Math.max(digits, 0), 20))));
  }

  /** @param {Slot} slot */
  function listen(slot) {
    const plot = part(".plot", slot);
    plot.on("plotly_relayout", (change) => {
      const moved = Object.keys(change).flatMap((key) => key.match(/^\w+(?=\.range)/) ?? []);
      const ranges = moved.map((key) => [
        plot.layout[key].matches ?? key.replace("axis", ""),
        rounded(plot.layout[key].range),
      ]);
      const kept = edits().of(slot).ranges;
      if (moved.length) hes.zoomTo(slot, { ...kept, ...Object.fromEntries(ranges) });
    });
    plot.on("plotly_doubleclick", () => hes.zoomTo(slot, {}));
    // Plotly finds the point under the pointer at most every 50 ms, and reports clicks on the last
    // point found. Clearing that point forces a new search, so a quick click picks the right cell.
    plot.addEventListener("pointerdown", () => Plotly.Fx.unhover(plot));
    plot.on("plotly_click", ({ points }) => {
      if (points[0].customdata) hes.apply?.(points[0].customdata);
    });
    slot.addEventListener("click", ({ target }) => {
      if (!(target instanceof Element)) return;
      if (target.closest(".unzoom")) hes.zoomTo(slot, {});
      const series = target.closest(".legend-entry")?.dataset.series;
      if (series === undefined) return;
      const [names, hidden] = [namesBehind(slot, series), edits().of(slot).hidden ?? []];
      const others = hidden.filter((name) => !names.includes(name));
      edits().change(slot, {
        hidden: others.length < hidden.length ? others : [...hidden, ...names],
      });
      draw(slot);
    });
    let size = `${plot.clientWidth} ${plot.clientHeight}`;
    const resizing = new ResizeObserver(() => {
      const now = `${plot.clientWidth} ${plot.clientHeight}`;
      if (!plot.isConnected) {
        resizing.disconnect();
        Plotly.purge(plot);
      } else if (plot.clientWidth && now !== size) {
        size = now;
        Plotly.Plots.resize(plot);
      }
    });
    resizing.observe(plot);
  }

  /** A caption includes the caveats, for the sake of exported files. On the page, remove those
   * that already stand above the chart.
   * @param {Slot} slot @param {Block} block */
  function onPage(slot, { caption, tip = "" }) {
    const around = slot.closest("[role=tabpanel], [data-section]");
    const said = around ? hes.all(".opening .note > span", around) : [];
    const rest = said.reduce((words, note) => words.replace(note.textContent ?? "", ""), caption);
    const hint = hes.make("span", { className: "tip", textContent: ` ${tip}` });
    return [rest.replace(/ +/g, " ").trim(), ...(tip ? [hint] : [])].filter(Boolean);
  }

  /** Whether a sentence that stands above the slot already gives its finding.
   * @param {Slot} slot @param {string} finding */
  function isSaid(slot, finding) {
    const openings = slot.closest(".page")?.querySelectorAll(".opening") ?? [];
    return [...openings].some(
      (opening) =>
        opening.parentElement?.contains(slot) &&
        opening.textContent?.replace(/\s+/g, " ").includes(finding),
    );
  }

  // Resolves to true if a chart had to be drawn.
  hes.fill = async (slot, block) => {
    slot.hidden = false;
    if (block.kind === "answer") {
      for (const [key, hint] of Object.entries(block.hints ?? {})) {
        document.getElementById(`control-${key}`)?.setAttribute("placeholder", hint);
      }
      setHtml(slot, block.body);
      return false;
    }
    const isNew = !slot.dataset.kind;
    if (isNew) {
      slot.dataset.kind = block.kind;
      slot.innerHTML = FRAME;
      slot.dispatchEvent(new CustomEvent("hes:framed", { bubbles: true }));
    }
    part("h2", slot).textContent = slot.dataset.title || block.title;
    part(".finding", slot).textContent = isSaid(slot, block.finding) ? "" : block.finding;
    const caption = hes.state ? onPage(slot, block) : [block.caption];
    part(":scope > .caption", slot).replaceChildren(...caption);
    setHtml(part(".block-body", slot), block.body);
    // A slide sets a large table in smaller type.
    slot.style.setProperty("--rows", `${slot.querySelectorAll("tr").length}`);
    slot.style.setProperty("--columns", `${slot.querySelectorAll("th").length}`);
    if (block.kind !== "chart") return false;
    part(".plot", slot).setAttribute("aria-label", block.title);
    slot.figure = block.figure;
    if (slot.drawn === pictureOf(slot)) return false;
    await draw(slot);
    if (isNew) listen(slot);
    slot.dispatchEvent(new Event("hes:drawn", { bubbles: true }));
    return true;
  };
})();
