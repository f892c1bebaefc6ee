// The scene's camera: fitted to its box until the visitor turns it, and from then on left alone.
(() => {
  const dash = window.dash_clientside ?? {};
  window.dash_clientside = dash;

  let view = "oblique"; // null once it is turned by hand
  let cameras = null; // as the server fitted them to a box of some aspect
  const plotOf = (id) => document.querySelector(`#${id} .js-plotly-plot`);

  // A narrower box needs a more distant eye to show the whole scene.
  function fitted(id) {
    const { clientWidth, clientHeight } = document.getElementById(id) ?? {};
    const scale = Math.max(1, (cameras.aspect * clientHeight) / clientWidth || 1);
    const { eye, center, up } = cameras.cameras[view];
    const moved = Object.keys(eye).map((axis) => [axis, center[axis] + (eye[axis] - center[axis]) * scale]);
    return { eye: Object.fromEntries(moved), center: { ...center }, up: { ...up } };
  }

  // uirevision alone loses the first rotation. This is private API, so Plotly's version is pinned.
  function kept(id) {
    const camera = plotOf(id)._fullLayout.scene._scene.getCamera();
    camera.eye.x += 1e-9;
    return camera;
  }

  // Plotly resizes with the camera in its layout, which misses a turn let go outside the scene.
  function refit(id) {
    if (!plotOf(id)?._fullLayout?.scene?._scene) return;
    if (view) Plotly.relayout(plotOf(id), { "scene.camera": fitted(id) });
    else plotOf(id).layout.scene.camera = kept(id);
  }

  function watch(id) {
    const plot = plotOf(id);
    if (!plot?._fullLayout?.scene?._scene) return void setTimeout(watch, 100, id);
    plot.removeAllListeners("plotly_relayout"); // or Dash would plot again with the old camera
    plot.on("plotly_relayouting", () => {
      view = null;
    });
    for (const type of ["wheel", "touchmove"]) {
      plot.addEventListener(type, () => plot.emit("plotly_relayouting", {}), { capture: true, passive: true });
    }
    // Our Plotly prepares for hovering only under the pointer (components/server/libraries.py).
    plot.addEventListener("mouseenter", () => {
      const glplot = plot._fullLayout.scene?._scene.glplot;
      // Or a drone's body would hide the stem that carries its words.
      for (const one of glplot?.objects ?? []) if (one._trace.data.hoverinfo === "skip") one.drawPick = null;
      glplot?.redraw();
    });
    // Plotly gives an inner element the id "scene", which is ours.
    const unname = () => plot.querySelector("#scene")?.removeAttribute("id");
    plot.on("plotly_afterplot", unname);
    unname();
    new ResizeObserver(() => refit(id)).observe(plot);
  }

  dash.camera = {
    // For a new figure.
    choose(id, meta) {
      if (!cameras) watch(id);
      cameras = meta;
      return view ? fitted(id) : kept(id);
    },

    // Without a GPU, filling pixels is most of a repaint, so a drag fills a quarter as many.
    coarsen(id, dragging) {
      const scene = plotOf(id)?._fullLayout?.scene?._scene;
      if (scene?.pixelRatio === 1) scene.glplot.pixelRatio = dragging ? 0.5 : 1;
    },

    move(...values) {
      view = dash.callback_context.triggered_id.replace("camera-", "");
      refit(values.at(-1));
    },
  };
})();
