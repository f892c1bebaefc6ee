// The header's menus, pinning, and copying a link.
"use strict";
(() => {
  const closeMenus = (except) =>
    document.querySelectorAll(".menu[open]").forEach((menu) => {
      if (menu === except) return;
      if (menu.contains(document.activeElement)) menu.firstChild.focus();
      menu.open = false;
    });

  document.addEventListener("click", (event) => closeMenus(event.target.closest("summary")?.parentNode));
  document.addEventListener("keydown", (event) => event.key === "Escape" && closeMenus());

  ris.actions.pin = (_, button) => {
    const { settings, method, points, pinned } = structuredClone(ris.state);
    button.setAttribute("aria-pressed", !pinned);
    ris.adopt({ pinned: pinned ? null : { settings, method, points } });
  };

  ris.actions.export = (name) => ris.ask("export", ris.request({ name, pinned: null }));

  ris.actions.copyLink = async () => {
    const left = ris.state.points ? " It leaves out your points: to share them, save the scenario." : "";
    try {
      await navigator.clipboard.writeText(location.href);
      ris.notify(`Link copied.${left}`, left ? 15 : 4);
    } catch {
      // Browsers offer the clipboard only over HTTPS or on localhost.
      const box = document.body.appendChild(Object.assign(document.createElement("textarea"), { value: location.href }));
      box.select();
      const copied = document.execCommand("copy");
      box.remove();
      ris.notify(copied ? `Link copied.${left}` : `Copy this link: ${location.href}${left}`, 15);
    }
  };
})();
