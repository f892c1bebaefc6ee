// The browser's half of components/plot.py: the theme, the camera, and axes held during a drag.
(() => {
  const dash = window.dash_clientside ?? {};
  window.dash_clientside = dash;

  const UP = { x: 0, y: 0, z: 1 };
  const CENTER = { x: 0, y: 0, z: 0 };
  const CAMERAS = [
    null,
    { eye: { x: 0, y: -0.001, z: 2.7 }, center: CENTER },
    { eye: { x: 0, y: -2.9, z: 0 }, center: CENTER },
  ];
  const memory = {}; // by graph: its `first` camera, and the axes that are `held`
  const plotOf = (id) => document.querySelector(`#${id} .js-plotly-plot`);

  // Storage may be forbidden; the page then works on without it.
  function remembered(key, value) {
    try {
      if (value !== undefined) localStorage.setItem(`ris-${key}`, value);
      return JSON.parse(localStorage.getItem(`ris-${key}`));
    } catch {
      return null;
    }
  }

  const modes = {
    theme: remembered("theme") ?? matchMedia("(prefers-color-scheme: dark)").matches,
    largeType: remembered("largeType") ?? false,
  };

  function showModes() {
    document.documentElement.classList.toggle("dark", modes.theme);
    document.documentElement.classList.toggle("large", modes.largeType);
  }

  // A narrow box needs a more distant eye to show the whole scene.
  function fitted(id, camera) {
    const { clientWidth, clientHeight } = document.getElementById(id) ?? { clientWidth: 1, clientHeight: 1 };
    const scale = Math.max(0.85, (1.1 * clientHeight) / clientWidth);
    const eye = Object.fromEntries(Object.entries(camera.eye).map(([axis, value]) => [axis, value * scale]));
    return { up: UP, ...camera, eye };
  }

  // uirevision alone loses the first rotation. This is private API, so Plotly's version is pinned.
  function keptCamera(id) {
    const plot = plotOf(id);
    const camera = plot?._fullLayout?.scene?._scene?.getCamera();
    if (camera) camera.eye.x += 1e-9;
    if (camera && memory[id].watched !== plot) watch(id, plot);
    return camera;
  }

  // After a rotation Dash plots again with the old camera, and Plotly saves the new one in a stale
  // layout, so a resize would undo it. We take that event over.
  function watch(id, plot) {
    memory[id].watched = plot;
    plot.removeAllListeners("plotly_relayout");
    plot.on("plotly_relayout", (edit) => {
      if (edit["scene.camera"]) plot.layout.scene.camera = structuredClone(edit["scene.camera"]);
    });
    // Plotly gives an inner element the id "scene", which is ours.
    const unname = () => plot.querySelector("#scene")?.removeAttribute("id");
    plot.on("plotly_afterplot", unname);
    unname();
  }

  function watchWhenDrawn(id) {
    if (!keptCamera(id) && document.querySelector(".scene")) setTimeout(watchWhenDrawn, 100, id);
  }

  function holdAxes(own, layout, dragging) {
    // Grabbing d_G widens an axis once, to hold every distance.
    own.held = dragging ? (own.held ?? (dragging === "distance_m" ? layout : (own.last ?? layout))) : null;
    own.last = layout;
    for (const axis of ["xaxis", "yaxis"]) {
      const before = own.held?.[axis];
      if (before?.range && before.title?.text === layout[axis]?.title?.text) layout[axis].range = [...before.range];
    }
  }

  dash.plots = {
    look() {
      const pressed = dash.callback_context.inputs_list.findIndex(
        ({ id }) => id === dash.callback_context.triggered_id,
      );
      const name = Object.keys(modes)[pressed];
      if (name) modes[name] = !modes[name];
      if (name) remembered(name, modes[name]);
      showModes();
      return [{ ...modes }, String(modes.theme), String(modes.largeType)];
    },

    lacksWebGl() {
      const context = document.createElement("canvas").getContext("webgl");
      context?.getExtension("WEBGL_lose_context")?.loseContext();
      return !context;
    },

    draw(text, _look, dragging, { templates }) {
      if (!text) return dash.no_update;
      const { id } = dash.callback_context.outputs_list;
      const { data, layout } = JSON.parse(text);
      memory[id] ??= {};
      layout.autosize = true;
      layout.template = structuredClone(templates[modes.theme ? "dark" : "light"]);
      if (modes.largeType) layout.template.layout.font.size = 16;
      // A line that should recede names its color for the dark theme.
      for (const trace of data) if (modes.theme && trace.meta?.dark) trace.line.color = trace.meta.dark;
      if (layout.scene) {
        if (!memory[id].first) watchWhenDrawn(id);
        memory[id].first = layout.scene.camera;
        layout.scene.camera = keptCamera(id) ?? fitted(id, layout.scene.camera);
        if (dragging) layout.scene.hovermode = false; // hovering reads pixels back each frame
      } else holdAxes(memory[id], layout, dragging);
      return { data, layout };
    },

    moveCamera(...values) {
      const id = values.at(-1);
      const pressed = dash.callback_context.inputs_list.findIndex(
        (input) => input.id === dash.callback_context.triggered_id,
      );
      if (memory[id]?.first)
        Plotly.relayout(plotOf(id), { "scene.camera": fitted(id, CAMERAS[pressed] ?? memory[id].first) });
    },
  };

  showModes();
})();
