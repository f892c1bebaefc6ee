// The browser's half of components/plot.py: the theme, meshes sent once, and axes held during a drag.
(() => {
  const dash = window.dash_clientside ?? {};
  window.dash_clientside = dash;

  const memory = {}; // by graph: its last `traces` by key, its `meta`, and the axes that are `held`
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

  function holdAxes(own, layout, dragging) {
    // Dragging d_G widens an axis once, to hold every distance.
    if (layout.meta?.wide && !own.held?.meta?.wide) own.held = layout;
    own.held = dragging ? (own.held ?? own.last ?? layout) : null;
    own.last = layout;
    for (const axis of ["xaxis", "yaxis"]) {
      const before = own.held?.[axis];
      if (before?.range && before.title?.text === layout[axis]?.title?.text) layout[axis].range = [...before.range];
    }
  }

  // Plotly would decode a mesh's arrays again in every repaint.
  function decoded(trace) {
    const kinds = { f4: Float32Array, u4: Uint32Array, u2: Uint16Array, u1: Uint8Array };
    for (const [key, value] of Object.entries(trace)) {
      if (!value?.bdata) continue;
      const text = atob(value.bdata);
      const bytes = new Uint8Array(text.length);
      for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
      trace[key] = new kinds[value.dtype](bytes.buffer);
    }
    return trace;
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

    // Whether there is no WebGL; and the scene's config, sharper where a GPU draws it.
    probeWebGl(_id, config) {
      const context = document.createElement("canvas").getContext("webgl");
      const info = context?.getExtension("WEBGL_debug_renderer_info");
      const software =
        !info || /swiftshader|llvmpipe|software/i.test(context.getParameter(info.UNMASKED_RENDERER_WEBGL));
      context?.getExtension("WEBGL_lose_context")?.loseContext();
      return [!context, { ...config, scrollZoom: false, plotGlPixelRatio: software ? 1 : 2 }];
    },

    // For each request: the meshes that need not be sent again, where a search has put the RIS, and
    // what the scene and the map have room for. Places count from where the source began.
    drawn() {
      const { place, sourceMove: move } = (memory.beam ?? memory.scene ?? memory["power-map"])?.meta ?? {};
      const { extent, region, sourceMove } = plotOf("power-map")?.layout?.meta ?? {};
      return {
        keys: Object.values(memory).flatMap(({ traces }) => Object.keys(traces)),
        place: place?.map((meters, i) => meters + (move?.[i] ?? 0)),
        held: memory.scene?.meta?.held,
        map: { extent, region, sourceMove },
      };
    },

    drawWave(figure) {
      const element = document.getElementById("wave");
      const onMove = (place) => dash.state.change({ page: { receiver: String(place) } });
      if (figure && element) window.risWave.show(element, figure, onMove);
    },

    draw(text, look, dragging, { templates }) {
      if (!text) return dash.no_update;
      const { id } = dash.callback_context.outputs_list;
      const own = memory[id] ?? { traces: {} };
      memory[id] = own;
      // A grab needs no drawing, and a release only after a figure that was simplified for the drag.
      const isNew = text !== own.text || look !== own.look || !plotOf(id)?.data?.length;
      if (!isNew && (dragging || !own.drawnInDrag)) return dash.no_update;
      Object.assign(own, { text, look, drawnInDrag: Boolean(dragging) });
      const { data: sent, layout: plain } = JSON.parse(text);
      // The one before stays too, since the next request may have left before this was drawn.
      const kept = (key) => own.traces[key] ?? own.before[key];
      const whole = sent.map((trace) => {
        if (!trace.type) return kept(trace.meta.key);
        if (!trace.meta?.faces || trace.i) return decoded(trace);
        const { i, j, k } = kept(trace.meta.faces);
        return { ...decoded(trace), i, j, k };
      });
      const meshes = whole.filter(({ meta }) => meta?.key);
      const keyed = meshes.flatMap((trace) => [trace.meta.key, trace.meta.faces].map((key) => [key, trace]));
      own.before = own.traces;
      own.traces = Object.fromEntries(keyed);
      own.meta = plain.meta;
      // Dash replaces the graph's element once its script has loaded, but the frame stays.
      const frame = document.getElementById(`${id}-frame`);
      frame?.toggleAttribute("data-moves", Boolean(plain.meta?.hasMoves));
      const width = frame?.clientWidth;
      const { data, layout } = window.risFigures.dress(whole, plain, { templates, isDark: modes.theme, width });
      if (layout.scene) {
        Object.assign(layout.scene, { camera: dash.camera.choose(layout.meta), dragmode: false });
        layout.uirevision = undefined;
        if (dragging) layout.scene.annotations = layout.scene.annotations.filter(({ name }) => name === "moving");
        if (dragging) layout.scene.hovermode = false; // hovering reads pixels back each frame
      } else if (!layout.meta?.free) holdAxes(own, layout, dragging);
      if (!layout.scene && !dragging && plotOf(id)?.data) Plotly.Fx.unhover(plotOf(id)); // or old words would stay
      if (layout.meta?.free) return { data, layout }; // its axes follow its curves, even in a drag
      return dash.fastPath?.(plotOf(id), data, layout, dragging) ? dash.no_update : { data, layout };
    },
  };

  // A slide's type grows with the screen, and its plots must follow.
  let resizing;
  addEventListener("resize", () => {
    clearTimeout(resizing);
    if (document.querySelector(".slide"))
      resizing = setTimeout(() => dash.set_props("look", { data: { ...modes } }), 200);
  });

  showModes();
})();
