// The one home of the state that components/state.py describes. Every change goes through here, in
// the order in which it was made, and from here to the address, the controls and the panels.
(() => {
  const dash = window.dash_clientside ?? {};
  window.dash_clientside = dash;

  let state = null;
  let dragging = null; // the name of the slider that is held
  let settledAt = 0;
  let moves = 0; // so that a drag that ends where it began still counts as a change
  let waiting = 0; // how many steps are not done yet
  let begin;
  let queue = new Promise((done) => {
    begin = done;
  });

  function publish({ isStep = false } = {}) {
    const data = { ...state, moves };
    dash.set_props("state", { data });
    if (waiting <= 1) dash.controls.show(state, dragging);
    if (dragging && !isStep && Date.now() - settledAt < 1000) return;
    settledAt = Date.now();
    dash.set_props("settled", { data });
    dash.address.write(state, isStep);
    if (dash.address.isAtWork()) dash.files.show(state);
  }

  // Runs `work` once all earlier steps are done.
  function inTurn(work) {
    if (!waiting++) dash.messages.clearError();
    queue = queue
      .then(work)
      .catch((error) => dash.messages.fail(`That did not work (${error.message}); try again.`))
      .then(() => --waiting || dash.controls.show(state, dragging));
    return queue;
  }

  // Values of null are kept, and those that are undefined leave.
  const merged = (old, news) =>
    Object.fromEntries(Object.entries({ ...old, ...news }).filter(([, v]) => v !== undefined));

  function apply({ settings, page, files, method = state.method }, options) {
    const before = state;
    state = {
      settings: merged(state.settings, settings),
      page: merged(state.page, page),
      files: { ...state.files, ...files },
      method,
    };
    if (JSON.stringify(state) === JSON.stringify(before)) return;
    if (dragging) moves++;
    publish(options);
  }

  // What must change to turn `before` into `after`, which leaves a slider moved meanwhile alone.
  function changes(before, after = before) {
    const keys = Object.keys({ ...before, ...after });
    return Object.fromEntries(keys.filter((key) => before[key] !== after[key]).map((key) => [key, after[key]]));
  }

  async function ask(step, files = state.files) {
    const body = JSON.stringify({ ...state, files, ...step });
    const options = { method: "POST", headers: { "Content-Type": "application/json" }, body };
    const response = await fetch(`${dash.state.constants.prefix}_dash-action`, options);
    if (!response.ok) throw new Error(`the server's answer was ${response.status}`);
    const reply = await response.json();
    return reply.attach && files === state.files ? ask(step, dash.files.withText(files)) : reply;
  }

  async function take(step, { isStep = true, working = "Working…", upload }) {
    const before = state;
    const reply = await dash.messages.during(working, ask(step));
    if (reply.error) dash.messages.fail(reply.error);
    if (reply.error || reply.asking) return reply;
    const files = await dash.files.take(reply, before, upload);
    apply({ ...reply, settings: changes(before.settings, reply.settings), files }, { isStep });
    if (files) dash.address.keepSite(state);
    for (const notice of reply.notices) dash.messages.notify(notice);
    for (const [id, props] of Object.entries(reply.props ?? {})) dash.set_props(id, props);
    if (reply.reveal) dash.controls.reveal(reply.reveal);
    if (reply.download) dash.files.save(reply.download);
    return reply;
  }

  dash.state = {
    constants: null, // from the server, with this page's `path` and `fields`
    now: () => state,
    isBusy: () => waiting > 0,
    inTurn,

    async open({ marks, notices, path, fields, own, ...linked }, constants) {
      const [defaults, sliders] = ["defaults", "sliders"].map((key) => ({ ...constants[key], ...own[key] }));
      dash.state.constants = { ...constants, defaults, sliders, path, fields };
      for (const notice of notices) dash.messages.notify(notice, { lasts: true });
      state = await dash.address.arrive({ ...linked, files: await dash.files.find(marks) });
      publish();
      begin();
      dash.studies.arrive(state);
      return null;
    },

    // A change that needs no check shows at once, and again after any steps that came before it.
    change(change) {
      if (state) apply(change);
      if (waiting || !state) inTurn(() => apply(change));
      else dash.messages.clearError();
    },

    // A step of components/actions.py. `step` may be a function that gives it when its turn comes.
    act(step, options = {}) {
      let reply = { error: true };
      if (!waiting) dash.messages.clearNotices();
      return inTurn(async () => {
        reply = await take(typeof step === "function" ? await step() : step, options);
      }).then(() => reply);
    },

    // For Back, Forward and Undo, within a turn.
    replace(whole, options) {
      state = whole;
      publish(options);
    },

    hold(slider) {
      dragging = slider;
      settledAt = slider ? Date.now() : 0;
      dash.set_props("dragging", { data: slider });
      if (!slider && state) publish();
    },
  };
})();
