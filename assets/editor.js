// The table of UAVs. Every change sends the whole table, which the server checks like a file.
"use strict";
(() => {
  let undo = null; // the points from before the first edit

  const rows = () => [...document.querySelectorAll("#editor tbody tr")];
  const read = (box) => (box.value === box.defaultValue ? box.dataset.exact : box.value);

  function send() {
    undo ??= { points: ris.state.points };
    const cells = rows().map((row) => [...row.querySelectorAll("input")].map(read));
    ris.ask("edit", ris.request({ rows: cells, points: null, pinned: null }));
  }

  document.addEventListener("change", (event) => event.target.closest("#editor") && send());

  ris.actions.addUav = () => {
    const last = rows().at(-1);
    if (!last) return;
    const row = last.parentNode.appendChild(last.cloneNode(true));
    const [label, x] = row.querySelectorAll("input");
    label.value = `New ${rows().length}`;
    x.value = Math.round(Number(read(x)) + 50);
    x.focus();
    send();
  };

  ris.actions.removeUav = (_, button) => {
    if (rows().length === 1) return ris.notify("Keep at least one UAV.", 6);
    button.closest("tr").remove();
    ris.byId("add-uav").focus();
    send();
  };

  ris.actions.undoEdits = () => {
    ris.byId("editor").risHtml = null;
    ris.fill("edit-error", "");
    if (undo) ris.adopt(undo);
    undo = null;
    ris.refresh({ again: "editor" });
  };

  ris.forgetEdits = () => (undo = null);
})();
