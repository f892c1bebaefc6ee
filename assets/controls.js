// Keeps the controls and the state in step.
"use strict";
(() => {
  const onScreen = {}; // by id

  const valueOf = (name) => (name in ris.state.settings ? ris.state.settings[name] : ris.boot.defaults[name]);
  const buttonsOf = (group) => [...group.querySelectorAll("input")];

  function show(id, value) {
    const element = ris.byId(id);
    if (!element || onScreen[id] === value) return;
    onScreen[id] = value;
    if (element.matches("input, select")) element.value = value;
    else if (!element.matches(".segments")) ris.setProps(id, { value });
    else for (const button of buttonsOf(element)) button.checked = [value].flat().includes(JSON.parse(button.value));
  }

  // What each of a setting's controls should hold.
  function controlValues(name) {
    const value = valueOf(name);
    const slider = ris.boot.sliders[name];
    if (!slider) return { [name]: value };
    const position = String(value).trim() && Number.isFinite(Number(value)) ? Number(value) : onScreen[name];
    return { [name]: Math.min(Math.max(position, slider[0]), slider[1]), [`${name}-box`]: value };
  }

  ris.showControls = () => {
    const values = Object.assign({ method: ris.state.method }, ris.state.options, ...Object.keys(ris.boot.defaults).map(controlValues));
    for (const [id, value] of Object.entries(values)) show(id, value);
  };

  ris.settingValue = valueOf;

  ris.change = (settings) => {
    Object.assign(ris.state.settings, settings);
    ris.showControls();
    ris.refresh();
  };

  function changed(id, value) {
    if (!(id in onScreen) || onScreen[id] === value) return;
    onScreen[id] = value;
    if (id === "method") ris.state.method = value;
    else if (id in ris.state.options) ris.state.options[id] = value;
    else ris.state.settings[id.replace(/-box$/, "")] = value;
    ris.setError("open", null);
    ris.change({});
  }

  document.addEventListener("change", ({ target }) => {
    const group = target.closest(".segments");
    if (!group) return changed(target.id, target.value);
    const chosen = buttonsOf(group).filter((button) => button.checked).map((button) => JSON.parse(button.value));
    changed(group.id, target.type === "radio" ? chosen[0] : chosen);
  });

  window.dash_clientside.ris.slide = () => {
    const id = window.dash_clientside.callback_context.triggered_id;
    // The callback's own argument may be a late echo of a value that we have since replaced.
    if (id) changed(id, window.dash_component_api.getLayout(id).props.value);
  };

  ris.markInvalid = (name) => {
    document.querySelector("[aria-invalid]")?.removeAttribute("aria-invalid");
    (ris.byId(`${name}-box`) ?? ris.byId(name))?.setAttribute("aria-invalid", "true");
  };

  ris.actions.newDrop = () => {
    ris.change({ drop: (Number(valueOf("drop")) + 1) % 1e6 });
    if (ris.state.points) ris.notify("With your own points, a new drop changes only the direct link's shadowing.", 8);
  };
  ris.actions.set = (json) => ris.change(JSON.parse(json));
  ris.actions.method = (method) => ris.adopt({ method });
  ris.actions.reset = () => ris.adopt({ settings: {}, method: "paper" });
  ris.actions.preset = (name) => {
    const { title, point, settings, method, opens } = ris.boot.presets[name];
    ris.adopt({ settings: { ...settings }, method });
    ris.notify(`${title}. ${point}` + (ris.state.points ? " (Your points stay, so yours may differ.)" : ""), 15, "preset");
    if (opens) ris.byId(`${opens}-fold`)?.setAttribute("open", "");
  };

  // Dash loads its sliders late, and gives their handles no telling name.
  function whenSlidersAreIn() {
    const tracks = [...document.querySelectorAll("[data-slider]")];
    const handles = tracks.map((track) => track.querySelector("[role=slider]"));
    if (!handles.every(Boolean)) return setTimeout(whenSlidersAreIn, 30);
    handles.forEach((handle, i) => handle.setAttribute("aria-label", tracks[i].dataset.label));
    ris.showControls();
  }

  ris.onBoot.push(ris.showControls, whenSlidersAreIn);
})();
