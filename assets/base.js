// The browser's state, and the helpers that the other scripts share. Dash loads this one first.
"use strict";
window.dash_clientside = window.dash_clientside || {};
window.dash_clientside.ris = {};

window.ris = {
  boot: null, // what the server said when the page opened
  state: { settings: {}, method: "paper", points: null, options: {} },
  dragging: null, // the name of the slider being held
  playing: null, // the play button that is down
  actions: {}, // run by buttons with data-action
  onBoot: [],
  onAdopt: [], // called with the parts of the state that were replaced
  onPlot: [], // called once for each plot, with its id and element

  byId: (id) => document.getElementById(id),

  // For a Dash component or a plain element.
  setProps(id, props) {
    if (ris.byId(id)?.closest("[data-html]")) Object.assign(ris.byId(id), props);
    else window.dash_clientside.set_props(id, props);
  },

  // The HTML comes from ris_core/markup.py, which escapes all text.
  fill(id, html) {
    const element = ris.byId(id);
    if (!element || element.risHtml === html) return;
    const typing = document.activeElement.type === "text" && element.contains(document.activeElement);
    if (typing) element.risHtml = null;
    else element.innerHTML = element.risHtml = html;
  },

  // Storage may be full or forbidden; the page then works on without it.
  remember(area, key, value) {
    try {
      if (value === undefined) return window[area].getItem(`ris-${key}`);
      if (value === null) window[area].removeItem(`ris-${key}`);
      else window[area].setItem(`ris-${key}`, value);
      return true;
    } catch {
      return null;
    }
  },
};

window.dash_clientside.ris.boot = (boot) => {
  ris.boot = boot;
  Object.assign(ris.state, structuredClone(boot.state));
  requestAnimationFrame(function whenMounted() {
    if (!document.querySelector("main")) return requestAnimationFrame(whenMounted);
    for (const holder of document.querySelectorAll("[data-html]")) holder.innerHTML = holder.dataset.html;
    ris.onBoot.forEach((step) => step());
    ris.refresh();
  });
  return true;
};

document.addEventListener("click", (event) => {
  const button = event.target.closest("[data-action]");
  if (button) ris.actions[button.dataset.action](button.dataset.value, button);
});
