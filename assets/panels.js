// Asks the live panels for replies when the state changes, and puts replies on the page.
"use strict";
(() => {
  const asked = {}; // by panel: what it was last asked
  const shown = {}; // by component: the props last set
  let good = null; // the last settings that the server accepted

  ris.request = (extra) => {
    const request = structuredClone(ris.state);
    // The same points need not travel twice.
    if (request.pinned?.points && request.pinned.points === request.points) request.pinned.points = true;
    return { ...request, ...extra };
  };

  // Ask each live panel whose request has changed, but for `except`, and `again` in any case.
  ris.refresh = ({ except, again } = {}) => {
    delete asked[again];
    for (const element of document.querySelectorAll("[data-panel]")) {
      const name = element.dataset.panel;
      const { waits, reads } = ris.boot.panels[name];
      if (name === except || element.closest("details:not([open])") || (waits && ris.dragging)) continue;
      const options = Object.fromEntries(reads.map((key) => [key, ris.state.options[key]]));
      const request = ris.request({ options, dragging: ris.dragging === "distance_m" ? ris.dragging : null });
      const key = JSON.stringify(request);
      if (asked[name] === key) continue;
      asked[name] = key;
      if (waits) element.setAttribute("aria-busy", "true");
      ris.ask(name, request);
    }
  };

  // Replace parts of the state, as a preset or a file does.
  ris.adopt = (parts) => {
    Object.assign(ris.state, parts);
    ris.onAdopt.forEach((step) => step(parts));
    ris.showControls();
    ris.refresh();
  };

  ris.apply = (name, reply, request, latest) => {
    const element = document.querySelector(`[data-panel="${name}"]`);
    const leads = element?.hasAttribute("data-leads");
    if (latest && !reply.more) element?.removeAttribute("aria-busy");
    if (name === "open" && !reply.error) ris.forgetEdits();
    if (reply.error) return refuse(name, reply, leads, latest);
    ris.setError(name, null);
    ris.fill(`${name}-error`, "");
    for (const [id, html] of Object.entries(reply.html)) ris.fill(id, html);
    for (const [id, props] of Object.entries(reply.props)) {
      if (shown[id] !== (shown[id] = JSON.stringify(props))) ris.setProps(id, props);
    }
    for (const [id, figure] of Object.entries(reply.figures)) ris.draw(id, figure);
    if (reply.file) ris.save(reply.file);
    if (reply.notice) ris.notify(reply.notice, 12);
    if (leads) {
      good = request.settings;
      ris.markInvalid(null);
      ris.showAddress(reply.query, reply.page_query);
    }
    if (reply.adopt && (latest || !leads)) ris.adopt(reply.adopt);
    else if (leads && latest) ris.showControls();
  };

  function refuse(name, reply, leads, latest) {
    const own = ris.byId(`${name}-error`);
    if (own) {
      own.risHtml = null;
      own.textContent = reply.error;
    } else if (leads || !(name in asked)) ris.setError(name, reply.error);
    if (!(leads && latest && reply.setting)) return;
    // The last good picture stays, and so do its settings: other controls go on working.
    ris.markInvalid(reply.setting);
    ris.state.settings = structuredClone(good ?? ris.boot.state.settings);
    ris.refresh({ except: name });
    asked[name] = null;
  }

  document.addEventListener("toggle", () => ris.boot && ris.refresh(), true);
})();
