// Mends what Dash's controls tell a screen reader.
"use strict";
(() => {
  // Dash loads its sliders late, and gives their handles no telling name.
  function nameSliders() {
    const tracks = [...document.querySelectorAll("[data-slider]")];
    const handles = tracks.map((track) => track.querySelector("[role=slider]"));
    if (!handles.every(Boolean)) return setTimeout(nameSliders, 100);
    handles.forEach((handle, i) => handle.setAttribute("aria-label", tracks[i].dataset.label));
  }

  // Dash dresses radio buttons as a list box, which hides the buttons themselves.
  function undress(group) {
    for (const element of [group, ...group.querySelectorAll("label")]) {
      element.removeAttribute("role");
      element.removeAttribute("aria-selected");
    }
  }

  ris.onBoot.push(nameSliders, () => {
    for (const group of document.querySelectorAll("[role=group], fieldset")) {
      const mend = () => group.querySelectorAll(".segments").forEach(undress);
      new MutationObserver(mend).observe(group, { subtree: true, childList: true, attributeFilter: ["aria-selected"] });
      mend();
    }
  });
})();
