// The state as an address, and the browser's history. components/shell.py reads an address.
(() => {
  const dash = window.dash_clientside ?? {};
  window.dash_clientside = dash;

  // What this tab keeps from page to page. Storage may be forbidden; the page then works on without.
  function kept(key, value) {
    try {
      if (value !== undefined) sessionStorage.setItem(`ris-${key}`, JSON.stringify(value));
      return JSON.parse(sessionStorage.getItem(`ris-${key}`));
    } catch {
      return null;
    }
  }

  function scenarioQuery({ settings, method }) {
    // A study may have an N of its own, which a set one overrides even if that is the default.
    const isSet = (name) => name in settings && (name === "elements" || settings[name] !== defaults[name]);
    const { defaults } = dash.state.constants;
    const pairs = Object.keys(defaults)
      .filter(isSet)
      .map((name) => [name, settings[name] ?? ""]);
    return String(new URLSearchParams(method === "paper" ? pairs : [...pairs, ["method", method]]));
  }

  function fieldsQuery({ page }) {
    const { fields } = dash.state.constants;
    const isSet = (key) => key in page && (fields[key].alwaysLinked || `${page[key]}` !== `${fields[key].usual}`);
    const keys = Object.keys(fields).filter(isSet);
    return String(new URLSearchParams(keys.map((key) => [key, page[key]])));
  }

  // Every link is made here. By default it has the state's scenario and files, and the fields that
  // the page at `path` last had.
  function address(path, state, { scenario = scenarioQuery(state), query = kept("fields")?.[path], files } = {}) {
    const open = Object.entries(state.marks ?? dash.files.marks(state));
    const marks = new URLSearchParams(open.filter(([kind]) => (files ?? kind).includes(kind)));
    const all = [scenario, query, String(marks)].filter(Boolean).join("&");
    // Servers and proxies refuse a long query, and never see a fragment.
    const rest = all && (all.length > 2000 ? "#" : "?") + all;
    return new URL(`./${path}${rest}`, location.origin + dash.state.constants.prefix).href;
  }

  const here = (state) => address(dash.state.constants.path, state, { query: fieldsQuery(state) });

  // Explore and Studies share the visitor's own scenario. A lesson or a slide leaves it alone.
  const isAtWork = (path = dash.state.constants.path) => ["", "studies"].includes(path);
  const mine = () => kept("shown") ?? { settings: {}, method: "paper", marks: {} };

  // Where a link of components/shell.py leads.
  function target({ page: path, carries, ...parts }) {
    const state = dash.state.now();
    if (carries === undefined && !isAtWork(path))
      return kept("places")?.[path] ?? address(path, { marks: {} }, { scenario: "" });
    if (carries === undefined) return address(path, isAtWork() ? state : mine(), parts);
    const fields = carries
      .split(" ")
      .filter((key) => key in state.page)
      .map((key) => [key, state.page[key]]);
    const asked = Object.fromEntries([...new URLSearchParams(parts.query), ...fields]);
    const edits = new URLSearchParams((path === "slide" && kept(`slide-${asked.view}`)) || "");
    const query = new URLSearchParams({ ...asked, ...Object.fromEntries(edits) });
    return address(path, state, { ...parts, query: String(query) });
  }

  function renew(link) {
    if (link && dash.state.now()) link.href = target(link.dataset);
  }

  function write(state, isStep) {
    kept("fields", { ...kept("fields"), [dash.state.constants.path]: fieldsQuery(state) });
    kept("places", { ...kept("places"), [dash.state.constants.path]: here(state) });
    const isNew = isStep && here(state) !== location.href;
    history[isNew ? "pushState" : "replaceState"]({ state, at: Date.now() }, "", here(state));
    document.querySelectorAll("a[data-page]").forEach(renew);
  }

  // Files belong to the tab: an entry of the history that is older than the last change to them
  // gets them as they are now, and with them the place of the source.
  async function withSite(state, at) {
    const site = kept("site");
    if (
      !isAtWork() ||
      !site ||
      !(at < site.at) ||
      JSON.stringify(site.marks) === JSON.stringify(dash.files.marks(state))
    )
      return state;
    dash.messages.notify("Your files stay as they are when you go back. Undo, under Open, changes them.");
    const { source_latitude_deg: _, source_longitude_deg: __, ...settings } = state.settings;
    return { ...state, settings: { ...settings, ...site.source }, files: await dash.files.find(site.marks) };
  }

  function go(link) {
    kept("following", link);
    location.assign(link);
  }

  function copy(what, link) {
    const hasFiles = Object.values(dash.state.now().files).some(Boolean);
    const left = hasFiles
      ? " It leaves out your points and buildings: to share them, save the scenario in Explore."
      : "";
    // The old way, because the new one and dcc.Clipboard need HTTPS, which a classroom may lack.
    const focused = document.activeElement;
    const box = document.body.appendChild(Object.assign(document.createElement("textarea"), { value: link }));
    box.select();
    const copied = document.execCommand("copy");
    box.remove();
    focused.focus();
    dash.messages.notify(copied ? `${what} copied.${left}` : `Copy this: ${link}${left}`, { lasts: !copied });
  }

  // Before Dash hears of it, and builds the whole page again.
  addEventListener("popstate", (event) => {
    event.stopImmediatePropagation();
    if (!event.state?.state) return location.reload();
    dash.state.inTurn(async () => {
      const { state, at } = event.state;
      dash.state.replace(await withSite({ ...state, files: await dash.files.find(dash.files.marks(state)) }, at));
    });
  });
  addEventListener("pageshow", ({ persisted }) => persisted && location.reload());
  document.addEventListener("pointerover", (event) => renew(event.target.closest?.("a[data-page]")));
  document.addEventListener("click", (event) => {
    if (event.target.id === "copy-link") dash.state.inTurn(() => copy("Link", here(dash.state.now())));
    const link = event.target.closest?.("a[data-page]");
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    dash.state.inTurn(() => go(target(link.dataset)));
  });

  const arrivedAt = history.state?.at;
  const isOwnLink = kept("following") === location.href;
  kept("following", null);

  dash.address = {
    kept,
    write,
    here,
    copy,
    isAtWork,
    mine,
    explore: (files, scenario) => dash.state.inTurn(() => go(address("", { files }, { scenario, query: "" }))),
    // Neither Back, a reload nor one of the page's own links.
    cameByLink: !isOwnLink && !arrivedAt,

    async arrive(state) {
      if (!arrivedAt && isAtWork()) dash.files.noteLoss(state);
      return withSite(state, arrivedAt);
    },

    keepSite(state) {
      const source = Object.entries(state.settings).filter(([name]) => /^source_l.*_deg$/.test(name));
      kept("site", { marks: dash.files.marks(state), source: Object.fromEntries(source), at: Date.now() });
      write(state);
    },
  };
})();
