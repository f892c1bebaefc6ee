// The browser's half of a slide: the teacher's words, the line of HTML, and a presenter's keys.
(() => {
  const dash = window.dash_clientside ?? {};
  window.dash_clientside = dash;

  const find = (id) => document.getElementById(id);

  function embedLine(state) {
    const frame = Object.assign(document.createElement("iframe"), { src: dash.address.here(state) });
    Object.assign(frame, { title: find("slide-title").textContent, width: "100%", height: 540 });
    return frame.outerHTML;
  }

  document.addEventListener("click", ({ target }) => {
    if (target.id === "copy-embed") dash.state.inTurn(() => dash.address.copy("HTML", embedLine(dash.state.now())));
  });

  // A remote control sends these two keys, which a focused slider would take too.
  function turnPage(event) {
    if (event.key === "Escape") find("slide-editor")?.removeAttribute("open");
    const link = find({ PageDown: "slide-next", PageUp: "slide-previous" }[event.key]);
    if (!link) return;
    event.preventDefault();
    event.stopPropagation();
    link.click();
  }
  document.addEventListener("keydown", turnPage, true);

  // Inside another site's page there is nothing to edit or to close.
  document.documentElement.classList.toggle("framed", window.top !== window);

  // So that the panel's button opens the teacher's own words again, but not those of a link.
  let opened;
  function keepEdits(page) {
    const own = Object.entries(page).filter(([key]) => ["title", "note", "sliders", "sweeps"].includes(key));
    const words = String(new URLSearchParams(own.sort()));
    opened ??= words;
    if (words !== opened && !page.lecture) dash.address.kept(`slide-${page.view}`, words);
  }

  dash.slide = {
    show(state) {
      const title = find("slide-title");
      if (!title) return;
      title.textContent = state.page.title || title.dataset.usual;
      document.title = title.textContent;
      find("slide-note").textContent = state.page.note ?? "";
      find("slide-embed").textContent = embedLine(state);
      find("slide-no-files").hidden = !Object.values(state.files).some(Boolean);
      keepEdits(state.page);
    },
  };
})();
