// The light and dark themes and the large type, remembered in this browser.
"use strict";
(() => {
  const root = document.documentElement;
  const prefersDark = matchMedia("(prefers-color-scheme: dark)").matches;
  const modes = {
    theme: (ris.remember("localStorage", "theme") ?? String(prefersDark)) === "true",
    largeType: ris.remember("localStorage", "largeType") === "true",
  };

  function show() {
    root.classList.toggle("dark", modes.theme);
    root.classList.toggle("large", modes.largeType);
    for (const [name, on] of Object.entries(modes)) {
      document.querySelector(`[data-action="${name}"]`)?.setAttribute("aria-pressed", on);
    }
  }

  for (const name of Object.keys(modes)) {
    ris.actions[name] = () => {
      ris.remember("localStorage", name, (modes[name] = !modes[name]));
      show();
      ris.redraw();
    };
  }

  // A line that should recede names its color for the dark theme.
  ris.themed = (trace) => (modes.theme && trace.meta?.dark ? { ...trace, line: { ...trace.line, color: trace.meta.dark } } : trace);

  ris.template = () => {
    const template = structuredClone(ris.boot.templates[modes.theme ? "dark" : "light"]);
    if (modes.largeType) template.layout.font.size = 16;
    return template;
  };

  show();
  ris.onBoot.push(show);
})();
