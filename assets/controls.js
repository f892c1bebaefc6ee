// Keeps the controls and the state in step.
"use strict";
(() => {
  const onScreen = {}; // by id: a change to the same value is our own echo

  const valueOf = (name) => (name in ris.state.settings ? ris.state.settings[name] : ris.boot.defaults[name]);

  function show(id, value) {
    if (onScreen[id] === value || !ris.byId(id)) return;
    if (id === `${ris.dragging}-box`) return void (ris.byId(id).value = value); // Dash hears on release
    onScreen[id] = value;
    if (ris.byId(id).tagName === "SELECT") ris.byId(id).value = value;
    else ris.setProps(id, { value });
  }

  // What each of a setting's controls should hold.
  function controlValues(name) {
    const value = valueOf(name);
    const text = value === null ? "" : String(value);
    const slider = ris.boot.sliders[name];
    if (!slider) return { [name]: ris.boot.choices.includes(name) ? value : text };
    const position = text.trim() && Number.isFinite(Number(text)) ? Number(text) : onScreen[name];
    return { [name]: Math.min(Math.max(position, slider[0]), slider[1]), [`${name}-box`]: text };
  }

  function allValues() {
    const settings = Object.keys(ris.boot.defaults).map(controlValues);
    return Object.assign({ method: ris.state.method }, ris.state.options, ...settings);
  }

  ris.showControls = () => Object.entries(allValues()).forEach(([id, value]) => show(id, value));

  ris.settingValue = valueOf;

  ris.change = (settings) => {
    Object.assign(ris.state.settings, settings);
    ris.showControls();
    ris.refresh();
  };

  window.dash_clientside.ris.control = () => {
    const id = window.dash_clientside.callback_context.triggered_id;
    if (!id || !(id in onScreen)) return;
    // The callback's own argument may be a late echo of a value that we have since replaced.
    changed(id, window.dash_component_api.getLayout(id).props.value);
  };

  document.addEventListener("change", ({ target }) => target.tagName === "SELECT" && changed(target.id, target.value));

  function changed(id, value) {
    if (onScreen[id] === value) return;
    onScreen[id] = value;
    const name = id.replace(/-box$/, "");
    if (id === "method") ris.state.method = value;
    else if (id in ris.state.options) ris.state.options[id] = value;
    else {
      ris.state.settings[name] = value;
      for (const [other, same] of Object.entries(controlValues(name))) if (other !== id) show(other, same);
    }
    ris.setError("open", null);
    ris.refresh();
  }

  ris.markInvalid = (name) => {
    document.querySelector("[aria-invalid]")?.removeAttribute("aria-invalid");
    (ris.byId(`${name}-box`) ?? ris.byId(name))?.setAttribute("aria-invalid", "true");
  };

  ris.actions.newDrop = () => ris.change({ drop: (Number(valueOf("drop")) + 1) % 1e6 });
  ris.actions.set = (json) => ris.change(JSON.parse(json));
  ris.actions.method = (method) => ris.adopt({ method });
  ris.actions.preset = (name) => {
    const { title, point, settings, method, opens } = ris.boot.presets[name];
    ris.adopt({ settings: { ...settings }, method });
    ris.notify(`${title}. ${point}` + (ris.state.points ? " (Your points stay, so yours may differ.)" : ""), 15);
    if (opens) ris.byId(`${opens}-fold`)?.setAttribute("open", "");
  };
  ris.actions.reset = () => ris.adopt({ settings: {}, method: "paper" });

  ris.onBoot.push(() => {
    Object.assign(onScreen, allValues());
    for (const list of document.querySelectorAll("select")) list.value = onScreen[list.id];
  });
})();
