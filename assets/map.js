// The browser's half of components/panels/power_map.py: handles that move the RIS and the source.
// Places here count from where the source began, since the city stands still in those meters. The
// settings count from where it is now, and the map from where it was when that was drawn.
(() => {
  const dash = window.dash_clientside ?? {};
  window.dash_clientside = dash;

  const STEPS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
  const find = (selector) => document.querySelector(`.map ${selector}`);
  let watched = null;
  let pressed = null; // { handle, isTap, grip }; the grip is the pointer's offset from the handle
  let clickedAt = null;

  const drawn = () => find(".js-plotly-plot").layout.meta;
  const plus = (a, b) => [0, 1].map((i) => a[i] + b[i]);
  const minus = (a, b) => [0, 1].map((i) => Number((a[i] - b[i]).toFixed(6)));

  // Each axis as its range in meters and its ends on the screen.
  function axes() {
    const [layout, area] = [find(".js-plotly-plot")?.layout, find(".nsewdrag")?.getBoundingClientRect()];
    if (!layout?.meta?.extent || !area) return null;
    const [west, south, east, north] = layout.meta.extent;
    return [
      { range: [west, east], ends: [area.left, area.right] },
      { range: [south, north], ends: [area.bottom, area.top] },
    ];
  }

  const rescale = (value, [a, b], [c, d]) => c + ((value - a) * (d - c)) / (b - a);

  const onScreen = (point) => axes().map(({ range, ends }, i) => rescale(point[i], range, ends));
  const pointed = (pixels) => axes().map(({ range, ends }, i) => rescale(pixels[i], ends, range));
  const onMap = (point) => axes().map(({ range }, i) => Math.min(Math.max(point[i], range[0]), range[1]));

  // Both go by the state, so that a map that arrives late cannot pull them back.
  const source = {
    button: () => find("#map-source"),
    place() {
      const { settings } = dash.state.now();
      return [settings.source_east_m ?? 0, settings.source_north_m ?? 0];
    },
    moveTo(point) {
      const [east, north] = point.map(Math.round);
      const settings = { source_east_m: east, source_north_m: north };
      if (dash.state.now().method === "manual")
        [settings.ris_x_m, settings.ris_y_m] = minus(ris.place(), [east, north]);
      dash.state.change({ settings });
    },
  };

  const ris = {
    button: () => find("#map-handle"),
    place() {
      const { method, settings } = dash.state.now();
      if (method !== "manual") return plus(drawn().place, drawn().sourceMove);
      return plus([settings.ris_x_m ?? 0, settings.ris_y_m ?? 0], source.place());
    },
    moveTo(point) {
      const [x, y] = minus(onMap(point), source.place()).map(Math.round);
      const { method, settings: now } = dash.state.now();
      const settings = { ris_x_m: x, ris_y_m: y };
      // The map is at the height that a search chose, so the RIS stays there.
      if (method === "optimized" && now.free_height) settings.height_m = Math.round(drawn().place[2] * 10) / 10;
      dash.state.change({ settings, method: "manual" });
    },
  };

  function show() {
    if (!axes()) return;
    const { x, y } = find("").getBoundingClientRect();
    for (const handle of [source, ris]) {
      const [left, top] = minus(onScreen(onMap(handle.place())), [x, y]).map((pixels) => `${pixels}px`);
      Object.assign(handle.button().style, { left, top, visibility: "visible" });
    }
    if (!pressed) source.button().classList.toggle("above", roomForName(-1) > roomForName(1));
  }

  // The RIS and the star are often next to the source, so its name goes under it or above.
  function roomForName(down) {
    const name = plus(onScreen(source.place()), [0, 16 * down]);
    const star = find(".js-plotly-plot").data.find((trace) => trace.name === "Best");
    const others = [ris.place(), ...(star ? [plus([star.x[0], star.y[0]], drawn().sourceMove)] : [])];
    return Math.min(40, ...others.map((point) => Math.hypot(...minus(onScreen(point), name))));
  }

  function move(handle, point) {
    handle.moveTo(point);
    show();
  }

  // The place that the tooltip names. Half a cell from it can be in a building's shadow.
  function cellAt(event) {
    const [{ x, y }] = find(".js-plotly-plot").data;
    const point = minus(pointed([event.x, event.y]), drawn().sourceMove);
    const nearest = (middles, at) => middles.reduce((a, b) => (Math.abs(b - at) < Math.abs(a - at) ? b : a));
    return plus([nearest(x, point[0]), nearest(y, point[1])], drawn().sourceMove);
  }

  // Where the handles overlap, the RIS has its own disc, as far as that is the nearer.
  function isOnSource({ x, y }) {
    if (!document.elementsFromPoint(x, y).some((element) => source.button().contains(element))) return false;
    const away = (handle) => Math.hypot(...minus(onScreen(handle.place()), [x, y]));
    return away(ris) >= Math.min(away(source), ris.button().offsetWidth / 2);
  }

  const listeners = {
    pointerdown(event) {
      if (event.button || !event.target.closest?.(".map") || !axes()) return;
      if (isOnSource(event)) {
        pressed = { handle: source, grip: minus([event.x, event.y], onScreen(source.place())) };
        clickedAt = event;
        return;
      }
      const onHandle = event.target.matches(".map:not(.fixed) > button");
      if (!onHandle && !event.target.matches(".map:not(.fixed) .nsewdrag")) return;
      // A finger on the map may be scrolling the page, so it counts only once it is lifted.
      pressed = { handle: ris, isTap: !onHandle && event.pointerType === "touch", grip: [0, 0] };
      clickedAt = onHandle ? null : event;
      if (!onHandle && !pressed.isTap) move(ris, cellAt(event));
    },
    pointermove(event) {
      // A hand trembles in a click.
      if (clickedAt && Math.hypot(event.x - clickedAt.x, event.y - clickedAt.y) > 3) clickedAt = null;
      if (!pressed || pressed.isTap || clickedAt || !axes()) return;
      move(pressed.handle, onMap(pointed(minus([event.x, event.y], pressed.grip))));
    },
    pointerup(event) {
      if (pressed?.isTap) move(ris, cellAt(event));
      pressed?.handle.button()?.focus({ preventScroll: true });
      pressed = null;
    },
    pointercancel() {
      pressed = null;
    },
    // The keys can take the source past the map's edge, and the map then grows.
    keydown(event) {
      const handle = [source, ris].find(({ button }) => button() === event.target);
      if (!handle || !STEPS[event.key] || !axes()) return;
      event.preventDefault();
      const step = STEPS[event.key].map((way) => way * (event.shiftKey ? 1 : 10));
      move(handle, plus(handle.place(), step));
    },
  };
  for (const [type, listener] of Object.entries(listeners)) document.addEventListener(type, listener);

  dash.map = {
    follow() {
      const plot = find(".js-plotly-plot");
      if (!plot?.on) return void (find("") && setTimeout(dash.map.follow, 50));
      if (watched !== plot) plot.on("plotly_afterplot", show);
      watched = plot;
      show();
    },
  };
})();
