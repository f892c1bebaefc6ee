// The browser's half of components/gate.py: pass the newest values on, but only to an idle panel.
(() => {
  const dash = window.dash_clientside ?? {};
  window.dash_clientside = dash;

  const digests = (files) =>
    Object.fromEntries(Object.entries(files ?? {}).map(([kind, file]) => [kind, file && { digest: file.digest }]));

  const sleeping = {}; // by gate: the serial of the request whose pause is running

  function wakeLater(status, store, asked) {
    if (sleeping[status] === asked.serial) return;
    sleeping[status] = asked.serial;
    setTimeout(() => {
      const isOpen = document.getElementById(status) && sleeping[status] === asked.serial;
      if (isOpen) dash.set_props(store, { data: { ...asked, pause_ms: 0 } });
    }, asked.pause_ms);
  }

  const waiting = {}; // by gate: a timer

  // Dims what a panel shows once that has been out of date for a while.
  function markLate(status, soon) {
    const mark = (late) => document.getElementById(status)?.classList.toggle("late", late);
    if (!soon) {
      clearTimeout(waiting[status]);
      mark(false);
    }
    waiting[status] = soon ? (waiting[status] ?? setTimeout(mark, 1000, true)) : null;
  }

  let opened = false;

  // Drawing begins as soon as Plotly has arrived, and holds up this timer until it is done.
  function beforeFirstPicture(store) {
    function open() {
      if (opened) return;
      opened = true;
      dash.set_props(store, { data: {} });
    }
    if (!opened) Promise.resolve(window.Plotly).then(() => setTimeout(open, 300));
    return !opened;
  }

  const gate =
    (holdsBack) =>
    (busy, again, scenario, files, pinned, dragging, ...rest) => {
      const last = rest.pop();
      const [status, againStore, ...inputs] = dash.callback_context.inputs_list;
      if (busy !== "true" && !(again?.refusals && again.serial === last?.serial)) markLate(status.id, false);
      if (busy === "true" || !scenario || holdsBack({ dragging, files, last, again: againStore.id }))
        return dash.no_update;
      const [store] = dash.callback_context.states_list;
      const request = {
        settings: scenario.settings,
        method: scenario.method,
        files: digests(files),
        pinned: pinned && { ...pinned, files: digests(pinned.files) },
        options: Object.fromEntries(inputs.slice(4).map(({ id }, i) => [id, rest[i]])),
      };
      const key = JSON.stringify([request, scenario.movedAt]);
      const asked = again && again.serial === last?.serial && !(again.after_drag && dragging) ? again : null;
      if (key === last?.key && !asked) return dash.no_update;

      if (asked?.pause_ms && (key === last.key || asked.refusals)) {
        wakeLater(status.id, againStore.id, asked);
        return dash.no_update;
      }

      if (key === last?.key) request.more = asked.more;
      if (asked?.attach) Object.assign(request, { files, pinned });
      request.turn = dragging && dash.sliders.isMoving() ? (last?.turn ?? 0) + 1 : 0; // counts the requests of a drag
      request.refusals = asked?.refusals;
      if (!request.more) markLate(status.id, true);
      dash.set_props(status.id, { "aria-busy": "true" }); // `running` comes a few ticks too late
      dash.set_props(store.id, { data: { ...request, dragging, drawn: dash.plots.drawn(), key, serial: Date.now() } });
      return document.getElementById(status.id)?.textContent ? null : dash.no_update;
    };

  dash.gate = {
    always: gate(() => false),
    unhurried: gate(({ again }) => beforeFirstPicture(again)), // it follows the settled scenario
    afterDrag: gate(({ dragging }) => dragging),
    withFiles: gate(({ dragging, files, last }) => dragging || !(last || Object.values(files).some(Boolean))),
  };
})();
