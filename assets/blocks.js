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
    <div class="plot" role="img"></div><div class="block-body"></div><p class="caption"></p>`;

  function setHtml(element, html) {
    if (element.html === html) return;
    const controls = () => [...element.querySelectorAll("button, select")];
    const focused = controls().indexOf(document.activeElement);
    element.innerHTML = element.html = html;
    if (focused < 0) return;
    element.tabIndex = -1; // so that the keyboard keeps its place even if the button is gone
    (controls()[focused] ?? element).focus({ preventScroll: true });
  }

  // The server sends each figure whole; what the user zoomed to or hid is laid over it here.
  function draw(slot) {
    const { data, layout, zoomKeys } = slot.figure;
    const shown = structuredClone(layout);
    for (const [axis, range] of Object.entries(slot.zoom)) {
      if (shown[axis]) shown[axis].range = [...range];
    }
    if (document.body.classList.contains("presenting")) enlarge(shown);
    if (matchMedia("(pointer: coarse)").matches) shown.dragmode = false; // let fingers scroll
    const escaped = (text) =>
      text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
    const hidden = new Set([...slot.unseen].map(escaped));
    for (const entry of slot.querySelectorAll(".legend-entry")) {
      entry.setAttribute("aria-pressed", !slot.unseen.has(entry.dataset.series));
    }
    const zoomed = Object.keys(slot.zoom).length || zoomKeys?.some((key) => hes.state?.has(key));
    slot.querySelector(".unzoom").hidden = !zoomed;
    const traces = data.map((trace) => ({ ...trace, visible: !hidden.has(trace.name) }));
    return Plotly.react(slot.querySelector(".plot"), traces, shown, CONFIG);
  }

  function enlarge(layout) {
    layout.font.size = 16;
    Object.assign(layout.margin, { l: layout.margin.l * 1.3, b: layout.margin.b * 1.3, t: layout.margin.t + 6 });
    for (const note of layout.annotations) note.font.size += 4;
    for (const [key, axis] of Object.entries(layout)) {
      if (/^[xy]axis/.test(key)) axis.title.font.size = 16;
    }
  }

  function zoomTo(slot, ranges) {
    const keys = hes.update && slot.figure.zoomKeys;
    if (keys) {
      // The server resamples this chart, so its zoom is part of the URL.
      const [from, to] = ranges.xaxis ?? [null, null];
      hes.change({ [keys[0]]: from, [keys[1]]: to });
    } else {
      slot.zoom = ranges;
      slot.querySelector(".unzoom").hidden = false;
    }
    if (!Object.keys(ranges).length) draw(slot);
  }

  function listen(slot) {
    const plot = slot.querySelector(".plot");
    plot.on("plotly_relayout", (change) => {
      const moved = Object.keys(change).flatMap((key) => key.match(/^\w+(?=\.range)/) ?? []);
      const ranges = moved.map((axis) => [axis, [...plot.layout[axis].range]]);
      if (moved.length) zoomTo(slot, { ...slot.zoom, ...Object.fromEntries(ranges) });
    });
    plot.on("plotly_doubleclick", () => zoomTo(slot, {}));
    // Plotly looks under the pointer at most every 50 ms, and reports a click on what it saw last.
    // Forgetting that makes it look again, so a quick click can't take a cell that was only passed.
    plot.addEventListener("pointerdown", () => Plotly.Fx.unhover(plot));
    plot.on("plotly_click", ({ points }) => {
      if (points[0].customdata) hes.apply?.(points[0].customdata);
    });
    slot.addEventListener("click", ({ target }) => {
      if (target.closest(".unzoom")) zoomTo(slot, {});
      const series = target.closest(".legend-entry")?.dataset.series;
      if (series === undefined) return;
      if (!slot.unseen.delete(series)) slot.unseen.add(series);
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

  hes.redraw = () =>
    document.querySelectorAll(".slot").forEach((slot) => slot.figure && !slot.hidden && draw(slot));

  // Resolves to true if a chart had to be drawn.
  hes.fill = async (slot, block) => {
    slot.hidden = false;
    if (block.kind === "answer") {
      for (const [key, hint] of Object.entries(block.hints)) {
        document.getElementById(`control-${key}`)?.setAttribute("placeholder", hint);
      }
      return setHtml(slot, block.body);
    }
    const isNew = !slot.dataset.kind;
    if (isNew) {
      slot.dataset.kind = block.kind;
      slot.innerHTML = FRAME;
      Object.assign(slot, { zoom: {}, unseen: new Set() });
      slot.dispatchEvent(new CustomEvent("hes:framed", { bubbles: true }));
    }
    slot.querySelector("h2").textContent = block.title;
    slot.querySelector(":scope > .caption").textContent =
      `${block.caption} ${(hes.update && block.tip) || ""}`.trim();
    setHtml(slot.querySelector(".block-body"), block.body);
    if (block.kind !== "chart") return;
    slot.querySelector(".plot").setAttribute("aria-label", block.title);
    const drawn = JSON.stringify(block.figure);
    if (drawn === slot.drawn) return;
    Object.assign(slot, { drawn, figure: block.figure });
    await draw(slot);
    if (isNew) listen(slot);
    return true;
  };
})();
