// Controls → state → controls. A control only ever shows the state, or what is being typed into it.
(() => {
  const dash = window.dash_clientside ?? {};
  window.dash_clientside = dash;

  const given = {}; // by id: the value that a control was last given, or gave
  const clamp = (value, [low, high]) => Math.min(Math.max(value, low), high);
  const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);

  // A callback's own argument may be a late echo of a value that has since been replaced.
  function props(id) {
    try {
      return window.dash_component_api.getLayout(id)?.props;
    } catch {
      return undefined; // Dash throws for a control in a closed fold
    }
  }

  let typing = null; // the box with text that is not in the state yet
  let refused = null; // a box whose text was refused; it keeps that until something else changes

  function give(id, value, isField = false) {
    const control = props(id);
    if (!control) return void delete given[id];
    const hasNews = id in given && !same(control.value, given[id]); // which `changed` is about to hear
    if ((hasNews && (isField || control.type !== "text")) || id === typing?.id || id === refused) return;
    given[id] = control.type === "text" ? String(value ?? "") : value;
    if (!same(control.value, given[id])) dash.set_props(id, { value: given[id] });
    if (control.className === "invalid") dash.set_props(id, { className: "" });
  }

  let shown = null;

  function show(state, dragging) {
    if (!state) return;
    const { defaults, sliders, fields } = dash.state.constants;
    if (state !== shown) refused = null;
    shown = state;
    for (const [name, value] of Object.entries({ ...defaults, ...state.settings, method: state.method })) {
      if (dragging && name !== dragging && !dash.state.isBusy() && dragging !== "place") continue;
      if (sliders[name]) give(`${name}-box`, value);
      if (name !== dragging) give(name, sliders[name] ? clamp(value, sliders[name]) : value);
    }
    for (const [key, { control, usual }] of Object.entries(fields)) {
      if (control && control !== dragging) give(control, state.page[key] ?? usual, true);
    }
  }

  // A slider, a menu, a row of buttons, or a box of a page's own fields.
  function changed() {
    const { id } = dash.callback_context.inputs_list[0];
    const { value, type } = props(id) ?? {};
    if (value === undefined || !dash.state.constants || same(value, given[id])) return;
    const { sliders, fields } = dash.state.constants;
    const key = Object.keys(fields).find((one) => fields[one].control === id);
    if (type === "text" && !key) return; // a setting's box, which `enter` reads
    given[id] = value;
    if (fields[key]?.step) dash.state.act({ action: fields[key].step, key, value }, { isStep: false });
    else if (key) dash.state.change({ page: { [key]: value } });
    else if (sliders[id]) dash.state.change({ settings: { [id]: value } });
    else dash.state.act({ action: "choose", changes: { [id]: value } }, { isStep: false });
  }

  // Straight from the DOM's events, so that it comes before the click that ended the typing.
  async function enter(box) {
    typing = null;
    const changes = { [box.closest("[data-setting]").dataset.setting]: box.value };
    const { error } = await dash.state.act(
      () => {
        refused = box.id;
        return { action: "choose", changes };
      },
      { isStep: false },
    );
    if (error && refused === box.id) return dash.set_props(box.id, { className: "invalid" });
    if (refused === box.id) refused = null;
    if (!dash.state.isBusy()) show(dash.state.now());
  }

  function pin(button) {
    const isPinned = button.getAttribute("aria-pressed") !== "true";
    dash.set_props("pinned", { data: isPinned ? dash.state.now() : null });
    dash.set_props(button.id, { "aria-pressed": String(isPinned) });
  }

  async function enterLesson({ settings, method, marks }) {
    const page = { lesson: dash.state.now().page.lesson };
    dash.state.replace({ settings, method, page, files: await dash.files.find(marks) }, { isStep: true });
  }

  function useMine() {
    const mine = dash.address.mine();
    const isUsual = !Object.keys({ ...mine.settings, ...mine.marks }).length;
    if (isUsual) dash.messages.notify("You have no scenario of your own yet. Make one in Explore.");
    return enterLesson(mine);
  }

  const isBox = (element) => element.matches?.("[data-setting] input[type=text]");
  const listeners = {
    input({ target }) {
      if (isBox(target)) typing = target;
    },
    keydown: ({ key, target }) => key === "Enter" && isBox(target) && enter(target),
    focusout: ({ target }) => target === typing && enter(target),
    // A slider or a plot takes a press without taking the focus first.
    pointerdown: ({ target }) => typing && target !== typing && enter(typing),
    click({ target }) {
      const step = target.closest?.("[data-action]")?.dataset.action;
      if (step) dash.state.act(JSON.parse(step));
      if (target.id === "lesson-reset")
        dash.state.inTurn(() => enterLesson({ settings: {}, method: "paper", marks: {} }));
      if (target.id === "lesson-mine") dash.state.inTurn(useMine);
      if (target.id === "pin") dash.state.inTurn(() => pin(target));
    },
  };
  for (const [type, listener] of Object.entries(listeners)) document.addEventListener(type, listener, true);

  dash.controls = {
    show,
    changed,
    // A fold's controls were made for the state as it was when the fold was opened.
    mounted: () => void (dash.state.isBusy() || show(dash.state.now())),

    // A fold's plots come late, and until then the page is too short to scroll to it.
    reveal(id) {
      const fold = document.getElementById(id).parentElement;
      const growing = new ResizeObserver(() => fold.scrollIntoView());
      growing.observe(fold);
      const stop = () => growing.disconnect();
      for (const type of ["pointerdown", "wheel", "keydown"]) addEventListener(type, stop, { once: true });
    },

    // The outputs of components/panels/presets.py. A changed preset may no longer make its point.
    presetPoint(state, presets) {
      if (!presets[state.page.preset]) return [true, "point", "", ""];
      const [title, point, settings, method] = presets[state.page.preset];
      const { defaults } = dash.state.constants;
      const isAsGiven =
        same({ ...defaults, ...settings }, { ...defaults, ...state.settings }) &&
        method === state.method &&
        !Object.values(state.files).some(Boolean);
      return [false, isAsGiven ? "point" : "point changed", title, point];
    },

    // A menu of steps, which is emptied so that the same one can be taken again.
    take(name) {
      const { id } = dash.callback_context.inputs_list[0];
      if (!name) return;
      dash.set_props(id, { value: null });
      dash.state.act({ action: id, name });
    },
  };
})();
