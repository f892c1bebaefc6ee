// Draws figures: in the current theme, with the camera kept and the axes held during a drag.
"use strict";
(() => {
  const figures = {};
  const waiting = {}; // for Plotly to load
  const bypassed = new Set();
  let held = {}; // by id: the layout whose ranges last until the drag ends
  let cameraChosen = false;
  const UP = { x: 0, y: 0, z: 1 };
  const CAMERAS = {
    top: { eye: { x: 0, y: -0.001, z: 2.7 }, center: { x: 0, y: 0, z: 0 }, up: UP },
    side: { eye: { x: 0, y: -2.9, z: 0 }, center: { x: 0, y: 0, z: 0 }, up: UP },
  };

  const plotOf = (id) => ris.byId(id)?.querySelector(".js-plotly-plot");

  // A narrow box needs a more distant eye to show the whole scene.
  function fitted(id, camera) {
    const { clientWidth, clientHeight } = ris.byId(id);
    const cramped = clientWidth < 33 * parseFloat(getComputedStyle(document.documentElement).fontSize);
    const scale = Math.max(0.85, ((cramped ? 1.2 : 1.07) * clientHeight) / clientWidth);
    const eye = Object.fromEntries(Object.entries(camera.eye).map(([axis, v]) => [axis, v * scale]));
    return { up: UP, ...camera, eye };
  }

  // uirevision alone loses the first rotation. This is private API, so Plotly's version is pinned.
  function keptCamera(id) {
    const camera = plotOf(id)?._fullLayout?.scene?._scene?.getCamera();
    if (camera) camera.eye.x += 1e-9;
    return camera;
  }

  // After a rotation Dash plots again with the old camera, and Plotly saves the new one in a stale
  // layout, so a resize would undo it. We take that event over.
  ris.onPlot.push((id, plot) => {
    if (id !== "scene") return;
    plot.removeAllListeners("plotly_relayout");
    plot.on("plotly_relayout", (edit) => {
      if (!edit["scene.camera"]) return;
      plot.layout.scene.camera = structuredClone(edit["scene.camera"]);
      cameraChosen = true;
    });
  });

  function paint(id, { refit } = {}) {
    const plot = plotOf(id);
    if (!plot?._fullLayout) return void (waiting[id] ??= setTimeout(() => (delete waiting[id], paint(id)), 30));
    const layout = { autosize: true, ...structuredClone(figures[id].layout), template: ris.template() };
    if (layout.scene) layout.scene.camera = (!refit && keptCamera(id)) || fitted(id, layout.scene.camera);
    if (layout.scene && ris.dragging) layout.scene.hovermode = false; // hovering reads pixels back each frame
    for (const axis of ["xaxis", "yaxis"]) {
      const range = held[id]?.[axis]?.range;
      if (range && held[id][axis].title.text === layout[axis]?.title?.text) layout[axis].range = [...range];
    }
    const data = figures[id].data.map(ris.themed);
    // Going around Dash gives a drag more repaints. Dash hears of the last figure on release.
    if (ris.dragging) Plotly.react(plot, data, layout);
    else ris.setProps(id, { figure: { data, layout } });
    if (ris.dragging) bypassed.add(id);
    if (!plot.risSeen) ris.onPlot.forEach((step) => step(id, plot));
    plot.risSeen = true;
  }

  // Plotly gives an inner element the id "scene", which is ours.
  ris.onPlot.push((_, plot) => plot.on("plotly_afterplot", () => plot.querySelector("#scene")?.removeAttribute("id")));

  ris.draw = (id, figure) => {
    if (!ris.byId(id)) return;
    // Grabbing d_G widens the beam's axis once, to hold every distance.
    const widens = id === "beam" && ris.dragging === "distance_m";
    if (ris.dragging && ["beam", "cdf"].includes(id)) held[id] ??= (widens ? figure : (figures[id] ?? figure)).layout;
    figures[id] = figure;
    paint(id);
  };

  ris.drawn = () => Object.keys(waiting).length === 0;

  ris.redraw = () => Object.keys(figures).forEach((id) => paint(id, { refit: !cameraChosen }));

  ris.releaseAxes = () => {
    const ids = [...bypassed];
    held = {};
    bypassed.clear();
    ids.forEach((id) => paint(id));
  };

  ris.onBoot.push(() => {
    const context = document.createElement("canvas").getContext("webgl");
    context?.getExtension("WEBGL_lose_context")?.loseContext();
    ris.state.flat = !context;
    document.querySelector(".cameras")?.toggleAttribute("hidden", !context);
  });

  ris.actions.camera = (name) => {
    const oblique = figures.scene?.layout.scene?.camera;
    if (oblique) Plotly.relayout(plotOf("scene"), { "scene.camera": fitted("scene", CAMERAS[name] ?? oblique) });
  };
})();
