// Users' files: choosing and dropping them, keeping them in this browser, and undoing a change to them.
// The state names a file by its digest. Its record here has the text, and how it was read.
(() => {
  const dash = window.dash_clientside ?? {};
  window.dash_clientside = dash;

  const KINDS = ["points", "buildings"];
  const KEEP_MS = 7 * 24 * 3600 * 1000;
  const LEFT_OUT =
    "This link leaves out the points or buildings that its author uploaded, so its numbers are not theirs. " +
    "Ask for their scenario file, open that in Explore, and then open this link again.";
  const CUT_DOWN =
    "Cut a city down to the site: select that in QGIS and export the selection; or give the whole file and the " +
    "source's latitude and longitude to Python, and open the scenario that it saves.";
  const OWN_TOWN =
    "Choose footprints with heights, such as GeoJSON from OpenStreetMap or a zipped shapefile. " +
    "With no file at hand, try Add a city.";
  const NOT_KEPT = "The browser cannot store your files, so a reload would lose them. Save the scenario to keep them.";

  const records = {}; // by mark
  const mark = (file) => `omitted-${file.digest.slice(0, 8)}`;
  const marks = ({ files }) => Object.fromEntries(KINDS.filter((k) => files[k]).map((k) => [k, mark(files[k])]));
  const named = ({ digest, source }) => ({ digest, source });
  const kept = (...values) => dash.address.kept(...values);

  const done = (request) =>
    new Promise((resolve, reject) => {
      request.onsuccess = request.oncomplete = () => resolve(request.result);
      request.onerror = request.onabort = () => reject(request.error);
    });
  let database = null;

  async function shelf() {
    if (!database) {
      const opening = indexedDB.open("ris-backhaul");
      opening.onupgradeneeded = () => opening.result.createObjectStore("files").createIndex("at", "at");
      database = done(opening);
    }
    return (await database).transaction("files", "readwrite").objectStore("files");
  }

  async function store(record) {
    records[mark(record)] = record;
    try {
      const files = await shelf();
      files.put({ ...record, at: Date.now() }, mark(record));
      for (const old of await done(files.index("at").getAllKeys(IDBKeyRange.upperBound(Date.now() - KEEP_MS)))) {
        files.delete(old);
      }
      await done(files.transaction);
    } catch {
      dash.messages.notify(NOT_KEPT, { lasts: true });
    }
  }

  // The state's files for some marks.
  async function find(wanted) {
    const files = {};
    for (const kind of KINDS.filter((one) => wanted[one])) {
      const name = wanted[kind];
      records[name] ??= await shelf()
        .then((all) => done(all.get(name)))
        .catch(() => undefined);
      if (records[name]?.at < Date.now() - KEEP_MS / 7) store(records[name]); // it is still in use
      if (records[name]) files[kind] = named(records[name]);
      else dash.messages.notify(LEFT_OUT, { lasts: true, id: "left-out" });
    }
    return files;
  }

  let refused = null; // an upload that cannot be read without an option
  let asking = "{}";

  // By kind, the records of the open files that have options; and the refused one.
  function rereadable({ files }) {
    const open = KINDS.map((kind) => [kind, files[kind] && records[mark(files[kind])]]);
    return Object.fromEntries([["refused", refused], ...open].filter(([, record]) => record?.upload));
  }

  function show(state) {
    const forms = Object.entries(rereadable(state)).map(([name, { error, asks, options, fields, doubted, digest }]) => [
      name,
      { error, asks, options, fields, doubted, digest },
    ]);
    const now = JSON.stringify(Object.fromEntries(forms));
    if (now !== asking && document.getElementById("file-options")) dash.set_props("asking", { data: JSON.parse(now) });
    asking = now;
    document.getElementById("undo-file")?.replaceChildren(undoable(state).at(-1)?.label ?? "");
    kept("shown", { marks: marks(state), settings: state.settings, method: state.method });
  }

  // `after` has the settings that the step left, unless it replaced all of them and the method.
  function remember(label, { settings, method }, before, after) {
    const entry = { label: `Undo: ${label}`, marks: before, settings, method, after };
    kept("undo", [...(kept("undo") ?? []), entry].slice(-50));
  }

  // Without those on top that would change nothing.
  function undoable(state) {
    const stack = kept("undo") ?? [];
    while (stack.at(-1)?.after && JSON.stringify(stack.at(-1).marks) === JSON.stringify(marks(state))) stack.pop();
    return stack;
  }

  // The files in the reply to a step, as the state names them.
  async function take({ files: news, method, settings }, state, upload) {
    if (!news) return undefined;
    const files = {};
    for (const [kind, record] of Object.entries(news)) {
      const old = state.files[kind] && records[mark(state.files[kind])];
      if (record?.edited)
        Object.assign(record, { before: old?.edited ? old.before : old && mark(old), source: old?.source });
      if (record?.asks?.length || Object.keys(record?.options ?? {}).length) record.upload = upload;
      if (record) await store(record);
      files[kind] = record && named(record);
    }
    const label = upload
      ? `${upload.again ? "reread" : "open"} ${upload.name}`
      : news.points?.edited
        ? "the last edit"
        : `remove the ${Object.keys(news)}`;
    remember(label, state, marks(state), method ? null : (settings ?? state.settings));
    if (upload) document.getElementById("left-out")?.remove();
    return files;
  }

  function restore(files, more = {}) {
    dash.state.replace({ ...dash.state.now(), ...more, files }, { isStep: true });
    dash.address.keepSite(dash.state.now());
  }

  // A scenario's settings go back with it, and a source that a file placed, unless it has been corrected.
  async function undo() {
    const now = dash.state.now();
    const stack = undoable(now);
    const last = stack.pop();
    if (!last) return;
    kept("undo", stack);
    const { settings, method } = structuredClone(last.after ? now : last);
    const source = ["source_latitude_deg", "source_longitude_deg"];
    if (last.after && source.every((name) => settings[name] === last.after[name])) {
      for (const name of source) {
        if (name in last.settings) settings[name] = last.settings[name];
        else delete settings[name];
      }
    }
    restore(await find(last.marks), { settings, method });
  }

  async function undoEdits() {
    const state = dash.state.now();
    const record = state.files.points && records[mark(state.files.points)];
    if (!record?.edited) return dash.messages.notify("There are no edits to undo.");
    remember("drop my edits", state, marks(state), state.settings);
    restore(await find({ ...marks(state), points: record.before }));
  }

  function open(name, read, options = {}) {
    const upload = { name, again: Object.keys(options).length > 0 };
    async function step() {
      upload.contents = await read();
      return { action: "open_file", file: { ...upload, options } };
    }
    dash.state.act(step, { working: `Reading ${name}…`, upload }).then((reply) => {
      if (reply.asking) refused = { ...reply.asking, options, upload };
      else if (!reply.error && (reply.files?.points || refused?.upload.name === name)) refused = null;
      show(dash.state.now());
    });
  }

  function openAll(files) {
    const most = Number(document.getElementById("open-file")?.dataset.mostBytes);
    if (files.length && !most) dash.messages.notify("Files open in Explore. Go there, and drop it again.");
    for (const file of most ? files : []) {
      const reading = () =>
        new Promise((onload, onerror) => Object.assign(new FileReader(), { onload, onerror }).readAsDataURL(file));
      const [size, limit] = [file.size, most].map((bytes) => Math.ceil((10 * bytes) / 2 ** 20) / 10);
      const refusal = `${file.name} is ${size} MB, over the ${limit} MB limit. ${CUT_DOWN}`;
      if (file.size > most) dash.state.inTurn(() => dash.messages.fail(refusal));
      else open(file.name, async () => (await reading()).target.result.split(",")[1] ?? "");
    }
  }

  function reread(form) {
    const { upload } = rereadable(dash.state.now())[form.dataset.file];
    const boxes = [...form.querySelectorAll("input, select")];
    open(upload.name, () => upload.contents, Object.fromEntries(boxes.map(({ name, value }) => [name, value])));
  }

  const picker = Object.assign(document.createElement("input"), { type: "file", multiple: true, hidden: true });
  document.body.append(picker);
  picker.addEventListener("change", () => {
    openAll([...picker.files]);
    picker.value = ""; // so that the same file can be opened twice
  });

  const buttons = {
    "open-file": () => picker.click(),
    "open-town"() {
      dash.messages.notify(OWN_TOWN);
      picker.click();
    },
    "undo-file": () => dash.state.inTurn(undo),
    "undo-edits": () => dash.state.inTurn(undoEdits),
    "leave-file"() {
      refused = null;
      show(dash.state.now());
    },
  };
  document.addEventListener("click", ({ target }) => {
    if (target.matches(".reread")) reread(target.closest("[data-file]"));
    else buttons[target.closest("button")?.id]?.();
  });
  document.addEventListener("keydown", ({ key, target }) => {
    if (key === "Enter" && target.matches("#file-options input")) reread(target.closest("[data-file]"));
  });
  document.addEventListener("dragover", (event) => event.preventDefault());
  document.addEventListener("drop", (event) => {
    if (event.dataTransfer.files.length) event.preventDefault();
    openAll([...event.dataTransfer.files]);
  });

  dash.files = {
    mark,
    marks,
    find,
    show,
    take,
    withText: (files) =>
      Object.fromEntries(
        Object.entries(files).map(([k, one]) => [k, one && { ...one, text: records[mark(one)].text }]),
      ),

    // For a link that was followed, and lacks files that this tab had open.
    noteLoss(state) {
      const last = kept("shown");
      const lost = KINDS.filter((kind) => last?.marks[kind] && last.marks[kind] !== marks(state)[kind]);
      if (!lost.length) return;
      remember(`leave out my ${lost.join(" and ")}`, last, last.marks, state.settings);
      dash.messages.notify(`This leaves out your ${lost.join(" and ")}. In Explore, Undo brings them back.`, {
        lasts: true,
      });
    },

    save({ name, contents }) {
      const bytes = Uint8Array.from(atob(contents), (letter) => letter.charCodeAt(0));
      const href = URL.createObjectURL(new Blob([bytes]));
      Object.assign(document.createElement("a"), { href, download: name }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60000);
    },
  };
})();
