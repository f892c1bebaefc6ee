// The browser's half of components/gate.py: pass the newest values on, but only to an idle panel.
(() => {
  const dash = window.dash_clientside ?? {};
  window.dash_clientside = dash;

  const digests = (files) =>
    Object.fromEntries(Object.entries(files ?? {}).map(([kind, file]) => [kind, file && { digest: file.digest }]));

  const gate =
    (holdsBack) =>
    async (busy, again, scenario, files, pinned, dragging, ...rest) => {
      const last = rest.pop();
      if (busy === "true" || !scenario || holdsBack({ dragging, files, last })) return dash.no_update;
      const [status, ...inputs] = dash.callback_context.inputs_list;
      const [store] = dash.callback_context.states_list;
      const request = {
        settings: scenario.settings,
        method: scenario.method,
        files: digests(files),
        pinned: pinned && { ...pinned, files: digests(pinned.files) },
        options: Object.fromEntries(inputs.slice(5).map(({ id }, i) => [id, rest[i]])),
      };
      const key = JSON.stringify(request);
      const asked = again && again.serial === last?.serial && !(again.after_drag && dragging) ? again : null;
      if (key === last?.key && !asked) return dash.no_update;

      if (key === last?.key) request.more = asked.more;
      if (asked?.attach) Object.assign(request, { files, pinned });
      if (key === last?.key && asked.pause_ms) await new Promise((done) => setTimeout(done, asked.pause_ms));
      if (!document.getElementById(status.id)) return dash.no_update; // its fold has closed
      dash.set_props(store.id, { data: { ...request, dragging, drawn: dash.plots.drawn(), key, serial: Date.now() } });
      return document.getElementById(status.id).textContent ? null : dash.no_update;
    };

  dash.gate = {
    always: gate(() => false),
    unhurried: gate(({ dragging, last }) => dragging && Date.now() - last?.serial < 1000),
    afterDrag: gate(({ dragging }) => dragging),
    withFiles: gate(({ dragging, files, last }) => dragging || !(last || Object.values(files).some(Boolean))),
  };
})();
