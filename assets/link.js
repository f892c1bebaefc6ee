// The URL always holds the scenario. Points are too large for it, and stay in the tab's storage.
"use strict";
(() => {
  let query = "";
  let pageQuery = ""; // what only this page understands
  let timer = null;

  const linkTo = (page, extra) => {
    const full = [query, extra, ris.state.points ? "points=omitted" : ""].filter(Boolean).join("&");
    return new URL(`./${page}${full ? "?" + full : ""}`, location.href).href;
  };

  function write() {
    timer = null;
    for (const link of document.querySelectorAll("a[data-page]")) link.href = linkTo(link.dataset.page);
    history.replaceState(null, "", linkTo(ris.boot.page, pageQuery) + location.hash);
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
    if (!ris.boot.hasPoints) return;
    ris.state.points = ris.remember("sessionStorage", "points");
    if (ris.state.points) return;
    ris.notify("This link leaves out the points that its author uploaded, so it shows random users. Ask for their scenario file.");
  });
})();
