// Opens a file that is picked or dropped anywhere on the page, and saves downloads.
"use strict";
(() => {
  let last = null; // kept so that it can be read again with an option

  const send = (reading) => ris.ask("open", ris.request({ points: null, pinned: null, ...last, reading }));

  ris.actions.reread = () => {
    const boxes = [...document.querySelectorAll("#file-options input")];
    send(Object.fromEntries(boxes.map((box) => [box.name, box.value])));
  };

  function open(file) {
    if (!file || !ris.byId("file")) return;
    if (document.activeElement.type === "text") document.activeElement.blur();
    if (file.size > ris.boot.maxBytes) {
      const size = (file.size / 2 ** 20).toFixed(1);
      return ris.setError("open", `${file.name} is ${size} MB, over the 5 MB limit; remove rows or unused columns.`);
    }
    const reader = new FileReader();
    reader.onerror = () => ris.setError("open", `${file.name} cannot be read; choose a file.`);
    reader.onload = () => {
      const contents = reader.result.split(",")[1] ?? "";
      last = { name: file.name, contents };
      send({});
    };
    reader.readAsDataURL(file);
  }

  document.addEventListener("change", (event) => {
    if (event.target.type !== "file") return;
    open(event.target.files[0]);
    event.target.value = ""; // so that the same file can be opened again once it is mended
  });
  document.addEventListener("dragover", (event) => event.preventDefault());
  document.addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    open(event.dataTransfer.files[0]);
  });

  ris.save = ({ name, contents }) => {
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([Uint8Array.from(atob(contents), (byte) => byte.charCodeAt(0))]));
    link.download = name;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  };

  ris.actions.dropPoints = () => {
    ris.fill("file-options", "");
    ris.adopt({ points: null });
  };
})();
