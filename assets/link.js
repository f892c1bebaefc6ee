// The URL always holds the scenario. Points are too large for it, and stay in the tab's storage.
"use strict";
(() => {
  let query = null;
  let pageQuery = ""; // what only this page understands
  let timer = null;

  // Names the points that a link leaves out, so that other points in this tab are not taken for them.
  function mark(points) {
    let hash = 0;
    for (let i = 0; i < points.length; i++) hash = (Math.imul(hash, 31) + points.charCodeAt(i)) >>> 0;
    return `omitted-${hash.toString(36)}`;
  }

  function write() {
    timer = null;
    if (query === null) return;
    const points = ris.state.points && `points=${mark(ris.state.points)}`;
    const address = (page, ...parts) => {
      const full = [...parts, points].filter(Boolean).join("&");
      // Servers and proxies refuse a long query, and never see a fragment.
      return new URL(`./${page}${full && (full.length > 2000 ? "#" : "?") + full}`, document.baseURI).href;
    };
    for (const link of document.querySelectorAll("a[data-page]")) {
      link.href = address(link.dataset.page, link.dataset.scenario ?? query, link.dataset.query);
    }
    history.replaceState(null, "", address(ris.boot.page, query, pageQuery));
  }

  // Browsers refuse more than a few history writes a second.
  ris.showAddress = (latest, own) => {
    [query, pageQuery] = [latest, new URLSearchParams(own).toString()];
    if (ris.dragging) timer ??= setTimeout(write, 350);
    else write();
  };

  ris.onAdopt.push((parts) => {
    if (!("points" in parts)) return;
    write();
    if (ris.remember("sessionStorage", "points", ris.state.points) || !ris.state.points) return;
    ris.remember("sessionStorage", "points", null);
    ris.notify("The browser cannot store these points, so a reload would lose them. Save the scenario to keep them.");
  });

  ris.onBoot.push(() => {
    if (ris.boot.omitted === null) return;
    const stored = ris.remember("sessionStorage", "points");
    if (stored && mark(stored) === ris.boot.omitted) ris.state.points = stored;
    else ris.notify("This link leaves out the points that its author uploaded, so it shows random users. Ask for their scenario file.");
  });
})();
